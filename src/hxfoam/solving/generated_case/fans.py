"""What round fans do in a solution, and the settings that would put each on its curve."""

from dataclasses import dataclass

import numpy as np

from hxfoam.cfd.fans import FanSettings
from hxfoam.cfd.names import discharge_patch, intake_patch, skin_zone
from hxfoam.exchangers.core_cells import Mismatch
from hxfoam.measure.air_fields import AirFields
from hxfoam.measure.shroud_heat import ShroudHeat, inlet_warming, shroud_heat
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.mesh.region import Region
from hxfoam.model.case import Case
from hxfoam.model.shroud import Shroud
from hxfoam.physics.numerics import TINY, Array, Mask, floats
from hxfoam.rating.air_path import AirPath, FanPoint
from hxfoam.rating.drive import Drive
from hxfoam.rating.rated import Rating
from hxfoam.solving.generated_case.settings import FLOW

# A fan's intake reaches this many diameters from its disc. Nearer to the rim no mesh keeps the total pressure.
REACH = 0.15
# Swirl lowers the mean pressure on a fan's discharge by this many of its dynamic pressures, as found in the CFD.
VORTEX = 0.35
# A temperature that is handed on may be off by this share of the air's rise.
HANDED_ON = 0.005
# Slopes are taken over this share of the flow, and no round changes a fan's flow by more than the other.
PROBE, LONGEST_STEP = 0.01, 0.3


@dataclass(frozen=True)
class MeasuredFan:
    """In SI units."""

    volume_flow: float
    rise: float  # static pressure behind, less total pressure ahead, as a catalogue defines it
    density: float
    taken_in: float  # the temperatures on its two faces
    given_out: float


@dataclass(frozen=True, eq=False)
class MeasuredShroud:
    path: AirPath
    better: FanSettings
    mismatches: list[Mismatch]


def measure_shroud(rating: Rating, air: Region, fields: AirFields) -> MeasuredShroud:
    """The air's path through a case with round fans. Its Δp is what the fans and the ram pressure overcome."""
    case = rating.case
    assert case.shroud is not None
    centres = air.mesh.rough_centres(air.mesh.face_geometry(np.arange(len(air.mesh.owner)))[0])
    ahead = _pressures_ahead(case, case.shroud, air, fields, centres)
    fans = [_measure_fan(rating.drive, air, fields, index, total) for index, total in enumerate(ahead)]
    mass_flow = float(-air.flux[air.mesh.patch("inlet").faces].sum())
    inlet_pressure = _inlet_pressure(case, air)
    heat = shroud_heat(case, case.shroud, fields, centres, mass_flow)
    point = FanPoint(*np.mean([(fan.volume_flow, fan.rise, fan.density, fan.taken_in) for fan in fans], axis=0))
    curve = rating.paths["elements"].drop_at
    path = AirPath(mass_flow, point.rise + inlet_pressure, heat.outlet, curve, point, heat.recirculation)
    return MeasuredShroud(path, *_called_for(rating, air, fans, path, heat))


def _called_for(
    rating: Rating, air: Region, fans: list[MeasuredFan], path: AirPath, heat: ShroudHeat
) -> tuple[FanSettings, list[Mismatch]]:
    """The settings that a solution calls for, and how far off those were that it was solved with."""
    case = rating.case
    assert case.shroud is not None and path.fan is not None
    inlet_pressure = _inlet_pressure(case, air)
    wanted_pressure = float(rating.drive.without_fan(path.mass_flow))
    flows = floats([fan.volume_flow for fan in fans])
    steps = _flow_steps(rating, fans, wanted_pressure - inlet_pressure)
    warming, wanted_warming = inlet_warming(case, air)
    unreturned = wanted_warming - warming
    taken_in = floats([fan.taken_in for fan in fans]) + (0.0 if case.shroud.pulls else unreturned)
    better = FanSettings(flows + steps, taken_in, wanted_pressure, heat.behind, wanted_warming)

    heating = max(abs(heat.behind - case.air.temperature), 1.0)
    handed_on = max(abs(fan.taken_in - fan.given_out) for fan in fans) / heating
    off_inlet = (inlet_pressure - wanted_pressure) / max(abs(path.drop), abs(path.fan.rise), 1.0)
    mismatches = [
        Mismatch("a fan's flow is off its operating point", float(np.abs(steps / flows).max()), FLOW),
        Mismatch("the air leaving a fan is off the temperature of that entering", handed_on, HANDED_ON),
        Mismatch("the inlet's pressure is off the ram pressure less the duct's loss", off_inlet, 2 * FLOW),
        Mismatch("the air that comes back is off the temperature of that leaving", heat.excess / heating, FLOW),
        Mismatch("the heat that blows out of the inlet is off that returned there", unreturned / heating, FLOW),
    ]
    return better, mismatches


def _pressures_ahead(case: Case, shroud: Shroud, air: Region, fields: AirFields, centres: Array) -> list[float]:
    """For each fan, the total pressure of the air as it enters the intake, as a mean by mass flow.

    What it loses from there on is the intake's own loss, which the fan's curve includes.
    """
    mesh = air.mesh
    radii = floats([np.linalg.norm(centres[:, 1:] - centre, axis=1) for centre in shroud.centres])
    before = shroud.position - centres[:, 0]
    is_ahead = before > 0
    if shroud.pulls:
        is_ahead &= (before < shroud.gap) & shroud.encloses(centres[:, 1], centres[:, 2])
    distances = np.hypot(before, np.maximum(radii.min(axis=0) - shroud.diameter / 2, 0))
    is_intake = _with_discs_not_cores(case, shroud, mesh, is_ahead & (distances < REACH * shroud.diameter))

    flux = air.flux[: len(mesh.neighbour)]
    sides = mesh.owner[: len(flux)], mesh.neighbour
    source, target = np.where(flux > 0, sides, sides[::-1])
    enters = is_intake[target] & ~is_intake[source] & (before[source] > 0)
    cells = source[enters]
    flows = np.abs(flux[enters])
    density = case.air.fluid.density(fields.temperature[cells])
    total = fields.pressure[cells] + density * np.sum(air.cells("U")[cells] ** 2, axis=1) / 2
    nearest = radii.argmin(axis=0)[target[enters]]
    return [float(np.average(total, weights=flows * (nearest == index) + TINY)) for index in range(shroud.count)]


def _with_discs_not_cores(case: Case, shroud: Shroud, mesh: PolyMesh, cells: Mask) -> Mask:
    """These cells, with all that touch a fan's intake, and without those of the cores."""
    cells = cells.copy()
    for index in range(shroud.count):
        cells[mesh.owner[mesh.patch(intake_patch(index)).faces]] = True
    for core in case.cores:
        cells[mesh.zones[core.word]] = False
        cells[mesh.zones[skin_zone(core)]] = False
    return cells


def _measure_fan(drive: Drive, air: Region, fields: AirFields, index: int, total_ahead: float) -> MeasuredFan:
    """A pulling fan blows into the open, so the pressure behind it is the outlet's.

    A pushing one's is that at its disc, without the suction of its swirl: the fan had that in its test too.
    """
    case = drive.case
    assert case.fan is not None
    mesh = air.mesh
    fluid = case.air.fluid
    intake = mesh.patch(intake_patch(index))
    discharge = mesh.patch(discharge_patch(index))
    ahead = mesh.owner[intake.faces]
    flows = np.abs(air.flux[intake.faces]) + TINY
    densities = fluid.density(fields.temperature[ahead])
    behind = np.average(fields.pressure[mesh.owner[discharge.faces]], weights=np.abs(air.flux[discharge.faces]) + TINY)
    volume_flow = np.sum(flows / densities)
    density = flows.sum() / volume_flow
    suction = VORTEX * density * drive.swirl(volume_flow, density) ** 2 / 2
    rise = (case.air.pressure if case.fan.pulling else behind + suction) - total_ahead
    return MeasuredFan(
        volume_flow=float(volume_flow),
        rise=float(rise),
        density=float(density),
        taken_in=float(fluid.mixed(flows, fields.temperature[ahead])),
        given_out=float(np.mean(air.on_patch("T", discharge))),
    )


def _inlet_pressure(case: Case, air: Region) -> float:
    """The total pressure of the air that enters, above the outlet's static one."""
    inlet = air.mesh.patch("inlet")
    dynamic = case.air.fluid.density(air.on_patch("T", inlet)) * np.sum(air.on_patch("U", inlet) ** 2, axis=1) / 2
    entering = np.maximum(-air.flux[inlet.faces], 0) + TINY
    return float(np.average(air.on_patch("p_rgh", inlet) + dynamic, weights=entering) - case.air.pressure)


def _flow_steps(rating: Rating, fans: list[MeasuredFan], more_ram: float) -> Array:
    """Newton's step in each fan's flow, if the inlet is about to get `more_ram` pressure.

    A fan's excess of pressure falls along its own curve, with its lead over the others, and with the flow through the
    cores. Each is taken to have its own part of those, as in a shallow shroud; sharing them would make the steps
    overshoot there. That slope is the rated one, and sets only how fast the search ends.
    """
    drive = rating.drive
    shroud = rating.case.shroud
    assert shroud is not None
    flows = floats([fan.volume_flow for fan in fans])
    densities = floats([fan.density for fan in fans])
    rises = floats([fan.rise for fan in fans])
    on_curve = drive.rise(flows, densities)
    falling = np.maximum(on_curve - drive.rise(flows * (1 + PROBE), densities), 0) / (PROBE * flows)
    at_disc = shroud.dynamic_pressure(flows, densities) / flows
    shared = _system_slope(rating)
    slopes = np.diag(falling + at_disc + len(fans) * shared) - at_disc.mean() / len(fans)
    steps = np.linalg.solve(slopes, on_curve + more_ram - rises)
    return np.clip(steps, -LONGEST_STEP * flows, LONGEST_STEP * flows)


def _system_slope(rating: Rating) -> float:
    """The rise that the fans must add to move more air, in Pa per m³/s of all of them."""
    path = rating.paths["elements"]
    drive = rating.drive
    point = drive.point_on(path)
    volume_flows = drive.fan_count * point.volume_flow * floats([1, 1 + PROBE])
    needed = path.drop_at(volume_flows * point.density) - drive.without_fan(volume_flows * point.density)
    return max(float(np.diff(needed)[0] / np.diff(volume_flows)[0]), 0.0)
