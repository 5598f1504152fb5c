"""The `compare` command, which rates a core with every correlation that applies to its air or coolant side."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from hxfoam._version import __version__
from hxfoam.errors import BadValue
from hxfoam.exchangers.characteristic.geometry import GeometryConductance
from hxfoam.exchangers.kinds import exchanger_of
from hxfoam.exchangers.performance import CoreState
from hxfoam.inputs.document import CaseSource
from hxfoam.inputs.loader import as_case
from hxfoam.model.case import Case
from hxfoam.model.core import Core
from hxfoam.model.data import Geometry
from hxfoam.physics.fluids import Fluid
from hxfoam.rating.circuit_results import require_coolant_flow
from hxfoam.rating.limits import without_limits
from hxfoam.rating.result import CoreRating
from hxfoam.rating.system import rate_case
from hxfoam.results.construction import construction_record
from hxfoam.results.keys.geometry import CompareResult, CorrelationCurve, CorrelationRecord
from hxfoam.results.record import FORMAT, plain
from hxfoam.surfaces.core_geometry import CorrelationChoice
from hxfoam.surfaces.core_side import CoreSide
from hxfoam.workflows.arguments import PathLike

# The flows at which the j and f curves are evaluated, as multiples of the case's flow.
CURVE_FLOW_RATIOS = np.geomspace(0.25, 4, 25)


def compare(
    case: Case | CaseSource, *, core: str | None = None, side: str = "air", plot: PathLike | None = None
) -> CompareResult:
    """Rate a core with each correlation for one of its sides, without the correction from any reference test.

    Args:
        case: what `load` returned, or what it takes.
        core: the core's name, if the case has several.
        side: `air` or `coolant`.
        plot: a PNG file to draw j, f and j/f in.

    Raises:
        InputError: if the case cannot be used, or no correlation applies to that side.
    """
    case = as_case(case)
    index = case.index_of(core, "--core")
    geometry = _comparable_geometry(case, case.cores[index], side)
    correlations = [
        _correlation_record(
            name, choice, side, _rate_with_geometry(case, index, _geometry_with(geometry, choice, side))
        )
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
    """Return the core's geometry. Raise InputError if this side has no correlations to compare."""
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
            exchanger_of(core).require_single_phase("a condensing stream has no j and f", remedy)
    except BadValue as error:
        raise error.at(case.source.file, f"cores.{core.name}") from None
    return geometry


def _geometry_with(geometry: Geometry, choice: CorrelationChoice, side: str) -> Geometry:
    """Return the geometry with this correlation on one side, without that side's j and f table or a reference test."""
    return Geometry(geometry.construction.without_table(side).with_choice(choice, side), geometry.air, None)


def _rate_with_geometry(case: Case, index: int, geometry: Geometry) -> CoreRating:
    """Rate the whole case with another geometry for the core at `index`, and return that core's rating."""
    cores = list(case.cores)
    cores[index] = replace(cores[index], heat=geometry, pressure_drop=geometry)
    rating = rate_case(without_limits(replace(case, cores=tuple(cores))))
    require_coolant_flow(rating, [index], "compare")
    return rating.cores[index]


def _correlation_record(name: str, choice: CorrelationChoice, side: str, rated: CoreRating) -> CorrelationRecord:
    conductance = rated.characteristic.conductance
    assert isinstance(conductance, GeometryConductance)
    result = rated.elements.performance
    construction = construction_record(rated.exchanger, conductance.sides, conductance.air, result)
    figures = construction["air"] if side == "air" else construction["coolant"]
    j = figures["j"] if choice.heat else None
    f = figures["f"] if choice.friction else None
    pressure_drop = result.air_dp if side == "air" else result.coolant_dp
    operating_side = _side_at_operating_point(conductance, side, result.state)
    return {
        "name": name,
        "source": figures["source"] if choice.heat else figures["friction_source"],
        "j": j,
        "f": f,
        "j_over_f": j / f if j and f else None,
        "duty_W": float(result.duty) if choice.heat else None,
        "dp_Pa": float(pressure_drop) if choice.friction and pressure_drop is not None else None,
        "in_range": operating_side.is_in_range(name),
        "curve": operating_side.curve(choice),
    }


@dataclass(frozen=True, eq=False)
class _SideAtOperatingPoint:
    """One side of a core, with the flow conditions of the operating point."""

    side: CoreSide
    reynolds_per_metre: float  # mass flux / viscosity, in 1/m
    prandtl: float

    def is_in_range(self, name: str) -> bool:
        """Return whether the operating point lies in the validity range of the correlation `name`."""
        correlations = (used for used in (self.side.heat, self.side.friction) if used.name == name)
        reynolds_per_metre = np.array([self.reynolds_per_metre])
        return not any(used.violations(used.reynolds(reynolds_per_metre), self.prandtl) for used in correlations)

    def curve(self, choice: CorrelationChoice) -> CorrelationCurve:
        """Return j and f against Re, around the operating point."""
        reynolds_per_metre = self.reynolds_per_metre * CURVE_FLOW_RATIOS
        return {
            "reynolds": (reynolds_per_metre * self.side.hydraulic_diameter).tolist(),
            "j": self.side.heat(reynolds_per_metre, self.prandtl).tolist() if choice.heat else None,
            "f": self.side.fanning(reynolds_per_metre).tolist() if choice.friction else None,
        }


def _side_at_operating_point(conductance: GeometryConductance, side: str, state: CoreState) -> _SideAtOperatingPoint:
    """Return the air or coolant side with its Reynolds and Prandtl numbers at the core's mean state."""

    def at(core_side: CoreSide, flow: float, fluid: Fluid, temperature: float) -> _SideAtOperatingPoint:
        reynolds_per_metre = flow / core_side.pass_flow_area / float(fluid.viscosity(temperature))
        return _SideAtOperatingPoint(core_side, reynolds_per_metre, float(fluid.at(temperature).prandtl))

    if side == "air":
        return at(conductance.sides.air, float(state.air_flow), conductance.air, float(state.air_temperature))
    return at(
        conductance.sides.coolant, float(state.coolant_flow), conductance.coolant, float(state.coolant_temperature)
    )
