"""The export formats, and the files that each one consists of."""

from dataclasses import dataclass

import numpy as np

from hxfoam.cfd.dialects.com import SOURCE_RENAMED
from hxfoam.cfd.dialects.release import Release
from hxfoam.errors import bad_input, quoted, suggestion
from hxfoam.physics.numerics import Array
from hxfoam.workflows.export.core_export import CoreExport
from hxfoam.workflows.export.rendering import render


@dataclass(frozen=True, eq=False)
class ExportFormat:
    """A target solver's file format.

    The flow ratios are the nodes of its heat table, as multiples of the operating flows, and include 1.
    """

    name: str
    air_flow_ratios: Array
    coolant_flow_ratios: Array
    case_files: dict[str, str]  # the template of each file that is written once, by its path
    core_files: dict[str, str]  # the same for the files of each core; {} stands for the core's name

    @property
    def is_openfoam(self) -> bool:
        return self.name.startswith("openfoam")

    def files(
        self, entries: list[CoreExport], warnings: list[str], release: Release | None, with_heat: bool = True
    ) -> dict[str, str]:
        """Return the text of each file by its path.

        `release` is the OpenFOAM release, if the format is for OpenFOAM.
        """
        context = {"entries": entries, "renamed": SOURCE_RENAMED, "with_heat": with_heat}
        files = {"README.txt": render(f"{self.name}/README", release, warnings=warnings, **context)}
        case_files = list(self.case_files.items())
        if not with_heat:  # the other files differ from the first only in the heat source
            case_files = case_files[:1]
        for path, template in case_files:
            files[path] = render(f"{self.name}/{template}", release, **context)
        for entry in entries if with_heat else ():
            for path, template in self.core_files.items():
                files[path.format(entry.core.word)] = render(f"{self.name}/{template}", release, entry=entry)
        return files


def _powers_of_two(lowest: int, highest: int, steps: int) -> Array:
    """Return a geometric series from 2^lowest to 2^highest, with `steps` steps for each doubling."""
    return 2.0 ** (np.arange(lowest * steps, highest * steps + 1) / steps)


FORMATS = {
    export_format.name: export_format
    for export_format in (
        ExportFormat(
            "openfoam",
            _powers_of_two(-3, 2, 4),
            _powers_of_two(-2, 1, 2),
            {
                "constant/fvOptions": "fvOptions",
                "constant/fvOptions.heatExchangerSource": "heatExchangerSource",
                "constant/fvOptions.effectivenessHeatExchangerSource": "effectivenessHeatExchangerSource",
            },
            {"constant/{}.effectiveness": "effectiveness"},
        ),
        # openfoam.org needs evenly spaced nodes and stops if a flow leaves the table, so the table starts at zero flow.
        ExportFormat("openfoam-org", np.arange(33) / 8, np.arange(9) / 4, {"constant/fvModels": "fvModels"}, {}),
        # Fluent's table has few nodes, because they are typed into a dialog.
        ExportFormat(
            "fluent",
            _powers_of_two(-2, 2, 2),
            _powers_of_two(-2, 1, 1),
            {},
            {"{}-settings.txt": "settings", "{}-heat.csv": "heat"},
        ),
        ExportFormat(
            "star-ccm",
            _powers_of_two(-3, 2, 2),
            _powers_of_two(-2, 1, 2),
            {},
            {"{}-settings.txt": "settings", "{}-q-table.csv": "q-table", "{}-q-map.csv": "q-map"},
        ),
        # The files of saved air are written by `air_tables`.
        ExportFormat("tables", _powers_of_two(-3, 3, 2), _powers_of_two(-2, 1, 2), {}, {}),
    )
}
TABLES = FORMATS["tables"]
_ALIASES = {"csv": "tables", "starccm": "star-ccm", "starccm+": "star-ccm", "star-ccm+": "star-ccm"}


def format_for(release: Release) -> ExportFormat:
    """Return the format that an OpenFOAM release reads."""
    return FORMATS["openfoam-org" if release.is_org else "openfoam"]


def format_named(name: str) -> ExportFormat:
    """Return the format that `--format` names. Raise InputError if there is none."""
    lower_case = str(name).lower()
    if export_format := FORMATS.get(_ALIASES.get(lower_case, lower_case)):
        return export_format
    raise bad_input("--format", "", f"{quoted(name)} is not a format", suggestion(lower_case, FORMATS))
