"""A single-region OpenFOAM case that tests the export, built with standard tools as a user would build it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hxfoam.cfd.dialects import Dialect
from hxfoam.cfd.running.installation import ReleaseName, find_openfoam
from hxfoam.cfd.running.process import run_command
from hxfoam.cfd.thermo import Thermo, fit_thermo
from hxfoam.errors import bad_input
from hxfoam.mesh.region import read_region
from hxfoam.model.case import Case
from hxfoam.physics.numerics import Array
from hxfoam.rating.result import Rating
from hxfoam.rating.system import rate_case
from hxfoam.workflows.export.core_export import CoreExport, core_exports
from hxfoam.workflows.export.destination import write_files
from hxfoam.workflows.export.formats import format_for
from hxfoam.workflows.export.rendering import render

DUCT_CELLS = 4  # cells along the flow in the inlet duct, and in the outlet duct
GAP_CELLS = 2  # cells along the flow between two cores
SYSTEM_FILES = "blockMeshDict", "topoSetDict", "controlDict", "fvSchemes", "fvSolution"


@dataclass(frozen=True, eq=False)
class BuiltinSourceResult:
    """The results for all cores together. They are means over iterations, since the built-in source may oscillate."""

    duty: float  # W
    pressure_drop: float  # Pa, from the duct's inlet to its outlet
    mass_flow: float  # kg/s
    y_edges: Array  # of the cells across the width, in m
    z_edges: Array  # of the cells across the height, in m
    air_outlet: Array  # K, in the cells just downstream of the last core; indexed by (width, height)


@dataclass(frozen=True)
class _DuctSegment:
    """A length of the duct along the flow, in m, and its number of cells."""

    length: float
    cells: int


def run_builtin_case(
    case: Case,
    folder: Path,
    cells: tuple[int, int] = (6, 6),
    layers: int = 4,
    iterations: int = 400,
    openfoam: ReleaseName | None = None,
) -> BuiltinSourceResult:
    """Build the case in a new folder, solve it, and average over the second half of the run.

    `cells` are the numbers of cells across the width and the height, and `layers` the number through each core.
    `iterations` must be even. The cores must be upright and fill the duct.
    """
    if case.is_obstructed or case.duct.inclination or case.duct.no_slip:
        cause = "the single-region case is a plain duct with slip walls, filled by upright cores"
        raise bad_input(case.source.file, "duct", cause, "Remove blockages, bypass, inclination and no-slip walls")
    if folder.is_dir() and any(folder.iterdir()):
        raise bad_input(folder, "", "this folder is not empty", "Choose a new one")
    foam = find_openfoam(release=openfoam)
    dialect = foam.dialect
    y_edges, z_edges = (np.linspace(*case.duct.outline[axis], cells[axis] + 1) for axis in (0, 1))
    builtin_case = _BuiltinSourceCase(dialect, rate_case(case), y_edges, z_edges, _duct_segments(case, layers))
    write_files(folder, builtin_case.files(iterations=1, with_heat=False))
    for program in ("blockMesh", "topoSet"):
        run_command(foam, folder.resolve(), [program])
    if dialect.lumped_source_needs_flow:
        run_command(foam, folder.resolve(), [dialect.flow_solver])
    write_files(folder, builtin_case.files(iterations))
    run_command(foam, folder.resolve(), [dialect.flow_solver])
    return _measure(folder, iterations, y_edges, z_edges)


def _duct_segments(case: Case, layers: int) -> list[_DuctSegment]:
    segments = [_DuctSegment(case.duct.upstream, DUCT_CELLS)]
    previous_end = case.cores[0].box.low[0]
    for core in case.cores:
        if (gap := core.box.low[0] - previous_end) > 1e-9:
            segments.append(_DuctSegment(gap, GAP_CELLS))
        segments.append(_DuctSegment(core.depth, layers))
        previous_end = core.box.high[0]
    return [*segments, _DuctSegment(case.duct.downstream, DUCT_CELLS)]


@dataclass(frozen=True, eq=False)
class _BuiltinSourceCase:
    """The mesh and the operating point from which the case's files are written."""

    dialect: Dialect
    rating: Rating
    y_edges: Array
    z_edges: Array
    segments: list[_DuctSegment]

    def files(self, iterations: int, with_heat: bool = True) -> dict[str, str]:
        """Return the text of each file by its path, the exported files included."""
        case = self.rating.case
        release = self.dialect.release
        target = format_for(release)
        entries = core_exports(self.rating, target.air_flow_ratios, target.coolant_flow_ratios)
        flux, temperature = case.inlet.sample(self.y_edges, self.z_edges)
        flux = flux * self.rating.paths["analytic"].mass_flow / (flux.mean() * case.duct.area)
        thermo = _air_thermo(case, entries, temperature)
        speeds = flux / thermo.density(temperature)
        context = {
            "case": case,
            "entries": entries,
            "thermo": thermo,
            "turbulence": None,
            "segments": self.segments,
            "x": (case.cores[0].box.low[0] - case.duct.upstream, case.cores[-1].box.high[0] + case.duct.downstream),
            "y": self.y_edges,
            "z": self.z_edges,
            "margin": min(segment.length / segment.cells for segment in self.segments) / 4,
            "iterations": iterations,
            "speed": speeds.mean(),
            # blockMesh numbers the inlet's faces with y running fastest.
            "speeds": speeds.T.ravel(),
            "temperatures": temperature.T.ravel(),
        }
        case_files = {
            path: render(name, release, object=Path(path).name, **context) for path, name in self._templates.items()
        }
        return case_files | target.files(entries, [], release, with_heat)

    @property
    def _templates(self) -> dict[str, str]:
        return {
            **{f"system/{name}": f"builtin_case/{name}" for name in SYSTEM_FILES},
            **{f"0/{name}": f"builtin_case/{name}" for name in ("U", "T", "p")},
            f"constant/{self.dialect.properties_file}": "properties",
            f"constant/{self.dialect.turbulence_file}": "turbulence",
        }


def _air_thermo(case: Case, entries: list[CoreExport], inlet: Array) -> Thermo:
    """Fit OpenFOAM's air properties over the temperatures that occur. `inlet` are the inlet temperatures in K."""
    air = [inlet.min(), inlet.max(), *(entry.point.air_outlet for entry in entries)]
    reachable = air + [entry.point.coolant_inlet for entry in entries]
    return fit_thermo(
        case.air.fluid,
        (float(min(air)), float(max(air))),
        (float(min(reachable)), float(max(reachable))),
        solves_flow=True,
    )


def _measure(folder: Path, iterations: int, y_edges: Array, z_edges: Array) -> BuiltinSourceResult:
    flow = float(_monitor_means(folder, "flow", iterations)[0])
    inlet_pressure, inlet_enthalpy = _monitor_means(folder, "inlet", iterations)
    outlet_pressure, outlet_enthalpy = _monitor_means(folder, "outlet", iterations)
    temperature = read_region(folder, "", iterations).cells("TMean").reshape(len(z_edges) - 1, len(y_edges) - 1, -1)
    duty = flow * float(outlet_enthalpy - inlet_enthalpy)
    pressure_drop = float(inlet_pressure - outlet_pressure)
    return BuiltinSourceResult(duty, pressure_drop, flow, y_edges, z_edges, temperature[:, :, -DUCT_CELLS].T)


def _monitor_means(folder: Path, name: str, iterations: int) -> Array:
    """Return the mean of each column of a function object's output over the second half of the iterations."""
    files = (folder / "postProcessing" / name).glob("*/surfaceFieldValue.dat")
    rows = np.concatenate([np.loadtxt(file, ndmin=2) for file in files])
    return rows[rows[:, 0] > iterations // 2, 1:].mean(axis=0)
