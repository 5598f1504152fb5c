"""The error of a case's own fans in an incompressible solver, where they move heated air as if it were ambient air.

A real fan moves a volume. In air of density ρ in place of ρ₀, its rise at the same mass flow is (ρ/ρ₀)·Δp(Q·ρ₀/ρ).
"""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hxfoam.cfd.user_case.baffles import Baffle
from hxfoam.cfd.user_case.user_models import MomentumSource
from hxfoam.measure.installed_fans import FanMesh, FanPosition
from hxfoam.measure.solved_air import SolvedAir
from hxfoam.mesh.foamfile import Dictionary, FoamFileError
from hxfoam.mesh.submesh import CellSelection, extract_submesh
from hxfoam.model.installed_fan import FanAir
from hxfoam.physics.numerics import TINY
from hxfoam.rating.measured_air import rate_on, with_flow_scaled
from hxfoam.rating.result import CoreRating
from hxfoam.solving.user_case.installed_cores import RatedAir
from hxfoam.units import celsius
from hxfoam.warning import LabelledWarning

NOTABLE_DENSITY = 0.02  # the relative difference from the solver's density at which a fan gets a warning
STEP = 0.02  # the relative change of flow over which slopes are taken

# A fan's pressure rise over the solver's density, in m²/s², against its volume flow in m³/s.
Curve = Callable[[float], float]


@dataclass(frozen=True, eq=False)
class OwnFan:
    """A fan of the case itself, with the air that passes it."""

    name: str
    air: FanAir
    curve: Curve | None  # None if it cannot be read

    def real_rise(self, flow_factor: float = 1.0) -> float:
        """Return its rise in the real air, in Pa, at a multiple of its mass flow. An unknown curve is taken as flat."""
        air = self.air
        rise = air.jump / air.solver_density
        if self.curve:
            solved, real = air.mass_flow / air.solver_density, flow_factor * air.mass_flow / air.density
            rise += self.curve(real) - self.curve(solved)
        return rise * air.density


def hot_fan_warnings(
    air: SolvedAir, cores: RatedAir, field: str, baffles: Sequence[Baffle], sources: Sequence[MomentumSource]
) -> Iterator[str]:
    """Yield a warning for each fan among these `baffles` and `sources` whose air is not of the solver's density."""
    if not (air.flow_case.is_kinematic and air.has_temperature):
        return
    fans = [fan for fan in _own_fans(air, field, baffles, sources) if fan.air.mass_flow > 0]
    drop, slope = _system_of(cores, sum(fan.air.mass_flow for fan in fans) or TINY)
    for fan in fans:
        if abs(fan.air.density / fan.air.solver_density - 1) < NOTABLE_DENSITY:
            continue
        dynamic = float(fan.air.dynamic_pressure(fan.air.mass_flow))
        if not fan.air.jump:  # a source whose force is unknown is taken to drive the air alone
            fan = replace(fan, air=replace(fan.air, jump=drop + dynamic))
        fan_slope = max((fan.real_rise(1 - STEP) - fan.real_rise(1 + STEP)) / (2 * STEP), 0.0)
        change = max((fan.real_rise() - fan.air.jump) / (slope + 2 * dynamic + fan_slope), -0.5)
        yield _warning(fan, change, cores)


def _warning(fan: OwnFan, change: float, cores: RatedAir) -> str:
    """Word the warning, for the relative `change` of the mass flow that real air would bring."""
    about = "about" if fan.curve else "at least"
    finding = (
        f"this fan of the case works in air of {celsius(fan.air.temperature)}, but the solver gives it the ambient "
        f"density. At this mass flow it would give {fan.real_rise():.0f} Pa, not {fan.air.jump:.0f} Pa, and so it "
        f"would move {about} {abs(change):.0%} {'less' if change < 0 else 'more'} air."
    )
    if warmings := _coolant_warmings(cores, 1 + change):
        core, kelvin = max(warmings.items(), key=lambda item: abs(item[1]))
        finding += f" The coolant of {core} is then {about} {abs(kelvin):.1f} K too {'cool' if kelvin > 0 else 'warm'}."
    remedy = "Give its curve under [fans], which allows for the heated air."
    return LabelledWarning(finding, remedy, cause="own fan in heated air", size=change, subject=fan.name)


def _system_of(cores: RatedAir, fan_flow: float) -> tuple[float, float]:
    """Return the cores' pressure drop as the fans feel it, and its derivative by the logarithm of the flow, in Pa.

    Each core counts by its mass flow over `fan_flow`, which is right for cores in series and in parallel.
    """
    drop = slope = 0.0
    for rated, faster, air in zip(cores.rating.cores, _rated_at(cores, 1 + STEP), cores.air, strict=True):
        result = rated.elements.performance
        weight = min(float(result.air_flow) / air.zone.placement.factor / fan_flow, 1.0)
        drop += weight * float(result.air_dp)
        slope += weight * float(faster.elements.performance.air_dp - result.air_dp) / STEP
    return drop, slope


def _coolant_warmings(cores: RatedAir, factor: float) -> dict[str, float]:
    """Return how much the coolant of each core with a given heat warms at `factor` times the air flow, in K."""
    case = cores.rating.case
    if not any(map(case.has_given_heat, range(len(case.cores)))):
        return {}
    return {
        rated.core.name: float(other.elements.performance.coolant_inlet - rated.elements.performance.coolant_inlet)
        for index, (rated, other) in enumerate(zip(cores.rating.cores, _rated_at(cores, factor), strict=True))
        if case.has_given_heat(index)
    }


def _rated_at(cores: RatedAir, factor: float) -> Sequence[CoreRating]:
    """Rate the cores at `factor` times their air flow, with the same heat in the air that reaches them."""
    case = cores.rating.case
    inflows = []
    for inflow in cores.inflows:
        temperature = case.air.temperature + (inflow.temperature - case.air.temperature) / factor
        inflows.append(replace(with_flow_scaled(inflow, factor), temperature=temperature))
    return rate_on(case, [rated.exchanger for rated in cores.rating.cores], inflows).cores


def _own_fans(air: SolvedAir, field: str, baffles: Sequence[Baffle], sources: Sequence[MomentumSource]) -> list[OwnFan]:
    on_baffles = {baffle.owner: baffle for baffle in baffles if baffle.kind(field).startswith("fan")}
    in_zones = {one.name: one for one in sources if len(one.zones) == 1 and one.zones[0] in air.state.zone_names}
    positions = {
        name: FanPosition(None, baffle=baffle, is_reversed=_is_reversed(baffle.conditions[field]))
        for name, baffle in on_baffles.items()
    }
    positions |= dict(_zone_positions(air, in_zones))
    if not positions:
        return []
    forces = {name: source.force * air.flow_case.density for name, source in in_zones.items()}
    fans = []
    for name, own in FanMesh.extract(air.state, positions).measure(air, field, forces).items():
        entries = on_baffles[name].conditions[field] if name in on_baffles else in_zones[name].entries
        fans.append(OwnFan(name, own, _curve_in(entries, own.area)))
    return fans


def _zone_positions(air: SolvedAir, sources: dict[str, MomentumSource]) -> Iterator[tuple[str, FanPosition]]:
    """Yield the position of each source whose air moves. Its direction is that of its mean velocity."""
    if not (sources and (field := air.flow_case.name_of("U"))):
        return
    submesh = extract_submesh(air.state, {name: CellSelection(source.zones[0]) for name, source in sources.items()})
    for name, cells in submesh.selected.items():
        velocity = submesh.values(air.state, field)[0][cells].sum(axis=0) if len(cells) else np.zeros(3)
        if velocity.any():
            yield name, FanPosition(sources[name].zones[0], direction=velocity / np.linalg.norm(velocity))


def _is_reversed(condition: Dictionary) -> bool:
    return "reverse" in condition and condition.word("reverse") in ("true", "yes", "on", "1")


def _curve_in(entries: Dictionary, area: float) -> Curve | None:
    """Return the table or polynomial that a fan's entries state, or None if they state its curve in another way."""
    with contextlib.suppress(FoamFileError, ValueError):
        mode = entries.word("mode") if "mode" in entries else ""
        is_scaled = "nonDimensional" in entries and entries.word("nonDimensional") in ("true", "yes", "on", "1")
        if is_scaled or mode == "nonDimensional":
            return None
        key = "fanCurve" if "fanCurve" in entries else "jumpTable"
        per_flow = 1.0 if key == "fanCurve" or mode == "volumeFlowRate" else 1 / area
        if isinstance(function := entries.entries.get(key), Dictionary):
            kind, rows = function.word("type"), function.numbers("values" if "values" in function else "coeffs")
        elif isinstance(coefficients := entries.entries.get(f"{key}Coeffs"), Dictionary):
            kind, rows = entries.word(key), coefficients.numbers("values" if "values" in coefficients else "coeffs")
        else:
            kind, rows = str(entries.items(key)[0]), entries.numbers(key)
        first, second = rows.reshape(-1, 2).T
        if kind == "table":
            return lambda flow: float(np.interp(flow * per_flow, first, second))
        if kind == "polynomial" and rows.ndim == 2:
            return lambda flow: float(first @ (flow * per_flow) ** second)
    return None
