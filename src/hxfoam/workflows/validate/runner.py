"""Running the shipped example cases, with overrides, through hxfoam's public functions."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hxfoam._resources import shipped
from hxfoam.model.case import Case
from hxfoam.results.keys.case import Result
from hxfoam.workflows.load import load
from hxfoam.workflows.rate import rate
from hxfoam.workflows.run import run

Record = dict[str, Any]
COARSE = {"mesh.cell_size": "60 mm"}


def example(name: str, changes: Record | None = None) -> Case:
    """Load a shipped case, set to start from uniform fields.

    From the usual initial guess, a solver that did nothing would pass.
    """
    return load(shipped("cases") / f"{name}.toml", {"solver.start": "uniform"} | (changes or {}))


def radiator(changes: Record | None = None, **core: Any) -> Case:
    """Load the reference radiator. Keyword arguments override keys of its core, with `__` for a dot."""
    core_changes = {f"cores.radiator.{key.replace('__', '.')}": value for key, value in core.items()}
    return example("radiator", (changes or {}) | core_changes)


def only_core(result: Result) -> Record:
    """Return the record of a result's only core."""
    (core,) = result["cores"].values()
    return dict(core)


def rated(case: Case) -> Record:
    """Rate a case without CFD, and return the record of its only core."""
    return only_core(rate(case))


@dataclass(frozen=True)
class GroupRunner:
    """The folder in which one group of comparisons writes its tables and CFD runs."""

    folder: Path
    openfoam: str | None = None  # the OpenFOAM release to solve with

    def path(self, label: str) -> Path:
        """Return the path in this folder for a label."""
        self.folder.mkdir(parents=True, exist_ok=True)
        return self.folder / re.sub(r"[^a-z0-9.]+", "-", label.lower()).strip("-")

    def table(self, name: str, lines: list[str]) -> Path:
        """Write lines to a CSV file in this folder, and return its path."""
        path = self.path(f"{name}.csv")
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return path

    def run(self, label: str, case: Case, ranks: int = 1) -> Result:
        """Solve a case in CFD, in the sub-folder for `label`."""
        return run(case, self.path(label), ranks, openfoam=self.openfoam)

    def solved(self, label: str, case: Case, ranks: int = 1) -> Record:
        """Solve a case in CFD, and return the record of its only core."""
        return only_core(self.run(label, case, ranks))
