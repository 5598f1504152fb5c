"""The verb `compare`: every correlation that applies to one side of a core, side by side."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from hxfoam._version import __version__
from hxfoam.errors import BadValue
from hxfoam.exchangers.characteristic.geometry import BuiltConductance
from hxfoam.exchangers.kinds import exchanger_of
from hxfoam.exchangers.performance import CoreState
from hxfoam.inputs.document import CaseSource
from hxfoam.inputs.loader import loaded
from hxfoam.model.case import Case
from hxfoam.model.core import Core
from hxfoam.model.data import Geometry
from hxfoam.physics.fluids import Fluid
from hxfoam.rating.rated import CoreRating
from hxfoam.rating.system import rate_case
from hxfoam.results.construction import construction_record
from hxfoam.results.keys.geometry import CompareResult, CorrelationCurve, CorrelationRecord
from hxfoam.results.record import FORMAT, plain
from hxfoam.surfaces.core_geometry import Choice
from hxfoam.surfaces.core_side import Side
from hxfoam.workflows.arguments import PathLike

# A curve's flows, as multiples of the case's own, which is the middle one.
CURVE_FLOWS = np.geomspace(0.25, 4, 25)


def compare(
    case: Case | CaseSource, *, core: str | None = None, side: str = "air", plot: PathLike | None = None
) -> CompareResult:
    """Rate a core with each correlation for one of its sides, without any reference's correction.

    Args:
        case: what `load` returned, or what it takes.
        core: the core's name, if the case has several.
        side: `air` or `coolant`.
        plot: a PNG file to draw j, f and j/f in.

    Raises:
        InputError: if the case cannot be used, or no correlation applies to that side.
    """
    case = loaded(case)
    index = case.index_of(core, "--core")
    geometry = _comparable_geometry(case, case.cores[index], side)
    correlations = [
        _correlation_record(name, choice, side, _rated_as(case, index, _variant(geometry, choice, side)))
        for name, choice in geometry.construction.choices(side).items()
    ]
    record = plain(
        CompareResult(
            format=FORMAT, version=__version__, core=case.cores[index].name, side=side, correlations=correlations
        )
    )
    if plot is not None:
        from hxfoam.report.data_figures import correlations_figure
        from hxfoam.report.drawing import png, save_png

        save_png(Path(plot), png(correlations_figure, record["correlations"]))
    return record


def _comparable_geometry(case: Case, core: Core, side: str) -> Geometry:
    """The core's geometry. Raises InputError unless there are correlations to compare on this side."""
    geometry = core.heat
    try:
        if (
            not isinstance(geometry, Geometry)
            or side not in ("air", "coolant")
            or not geometry.construction.choices(side)
        ):
            remedy = "Give the core a geometry; the sides are air and coolant"
            raise BadValue(f"there are no correlations to compare on its {side} side", remedy)
        if side == "coolant":
            remedy = "Sweep geometry.condensation or geometry.two_phase_friction instead"
            exchanger_of(core).require_one_phase("a condensing stream has no j and f", remedy)
    except BadValue as error:
        raise error.at(case.source.file, f"cores.{core.name}") from None
    return geometry


def _variant(geometry: Geometry, choice: Choice, side: str) -> Geometry:
    """The geometry with this choice on one side, and without that side's own j and f or a tested sibling."""
    return Geometry(geometry.construction.without_table(side).with_choice(choice, side), geometry.air, None)


def _rated_as(case: Case, index: int, geometry: Geometry) -> CoreRating:
    """One core of the case, rated in its place with another geometry."""
    cores = list(case.cores)
    cores[index] = replace(cores[index], heat=geometry, pressure_drop=geometry)
    return rate_case(replace(case, cores=tuple(cores))).cores[index]


def _correlation_record(name: str, choice: Choice, side: str, rated: CoreRating) -> CorrelationRecord:
    law = rated.characteristic.conductance
    assert isinstance(law, BuiltConductance)
    result = rated.elements.performance
    built = construction_record(rated.exchanger, law.sides, law.air, result)
    figures = built["air"] if side == "air" else built["coolant"]
    j = figures["j"] if choice.heat else None
    f = figures["f"] if choice.friction else None
    drop = result.air_drop if side == "air" else result.coolant_drop
    in_use = _in_use(law, side, result.state)
    return {
        "name": name,
        "source": figures["source"] if choice.heat else figures["friction_source"],
        "j": j,
        "f": f,
        "j_over_f": j / f if j and f else None,
        "duty_W": result.duty if choice.heat else None,
        "dp_Pa": drop if choice.friction else None,
        "in_range": in_use.is_in_range(name),
        "curve": in_use.curve(choice),
    }


@dataclass(frozen=True, eq=False)
class _SideInUse:
    """One side of a core at its operating point."""

    side: Side
    per_metre: float  # its Reynolds number on a length of 1 m
    prandtl: float

    def is_in_range(self, name: str) -> bool:
        laws = (law for law in (self.side.heat, self.side.friction) if law.name == name)
        return not any(law.violations(law.reynolds(np.array([self.per_metre])), self.prandtl) for law in laws)

    def curve(self, choice: Choice) -> CorrelationCurve:
        per_metre = self.per_metre * CURVE_FLOWS
        return {
            "reynolds": (per_metre * self.side.hydraulic_diameter).tolist(),
            "j": self.side.heat(per_metre, self.prandtl).tolist() if choice.heat else None,
            "f": self.side.fanning(per_metre).tolist() if choice.friction else None,
        }


def _in_use(law: BuiltConductance, side: str, state: CoreState) -> _SideInUse:
    def at(own: Side, flow: float, fluid: Fluid, temperature: float) -> _SideInUse:
        per_metre = flow / own.flow_area / float(fluid.viscosity(temperature))
        return _SideInUse(own, per_metre, float(fluid.at(temperature).prandtl))

    if side == "air":
        return at(law.sides.air, state.air_flow, law.air, state.air_temperature)
    return at(law.sides.coolant, state.coolant_flow, law.coolant, state.coolant_temperature)
