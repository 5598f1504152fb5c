"""The record of a generated case's structure, which is stored in the case as system/layout.json."""

import json
from dataclasses import dataclass
from pathlib import Path

from hxfoam.cfd.dialects import Dialect, Release, dialect_of, release_named
from hxfoam.cfd.templates import save
from hxfoam.errors import InputError, bad_input

RECORD = "system/layout.json"


@dataclass(frozen=True)
class CaseLayout:
    """The choices that a generated case was written with, and that are needed to resume or measure it."""

    release: Release  # the release that the case was written for
    flow_apart: bool  # whether the air's flow is solved in a case of its own, without the energy equation
    damped: bool = False  # whether momentum has been switched to first-order upwind
    # The `Core.word` of each core that is a heat source. Output folders of format 1 to 3 list none.
    sources: tuple[str, ...] = ()

    @property
    def dialect(self) -> Dialect:
        return dialect_of(self.release)


def write_layout(case: Path, layout: CaseLayout) -> None:
    record = {
        "openfoam": str(layout.release),
        "flow_apart": layout.flow_apart,
        "damped": layout.damped,
        "sources": layout.sources,
    }
    save(case / RECORD, json.dumps(record, indent=2) + "\n")


def read_layout(case: Path) -> CaseLayout:
    """Read a case's record. Raises InputError if it is missing or damaged."""
    try:
        record = json.loads((case / RECORD).read_bytes())
        sources = tuple(record.get("sources", ()))
        layout = CaseLayout(release_named(record["openfoam"]), record["flow_apart"], record["damped"], sources)
        if isinstance(layout.flow_apart, bool) and isinstance(layout.damped, bool):
            return layout
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError, InputError):
        pass
    cause = "this record of how the case is laid out is missing or damaged"
    raise bad_input(case / RECORD, "", cause, "Put it back, or run the case into a new folder")
