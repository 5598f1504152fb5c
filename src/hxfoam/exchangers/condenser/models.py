"""The analytic and elements models of a condenser, for a batch of points."""

from dataclasses import replace
from functools import partial

import numpy as np

from hxfoam.exchangers.characteristic.conductance import ConstantUA
from hxfoam.exchangers.characteristic.core import Characteristic
from hxfoam.exchangers.condenser.march import AirSide, Condensed, PassElements, condense
from hxfoam.exchangers.condenser.slabs import Slabs
from hxfoam.exchangers.condenser.tubes import Tubes
from hxfoam.exchangers.element_grid import ElementGrid, lay_out
from hxfoam.exchangers.face import FACE, FaceMap, Inflow
from hxfoam.exchangers.performance import PassResult, Performance, Resolved, rounded_effectiveness
from hxfoam.exchangers.single_phase.analytic import capacity_of, outlet_of
from hxfoam.model.core import Core
from hxfoam.model.data import Geometry
from hxfoam.model.stream import RefrigerantStream, Stream
from hxfoam.physics.numerics import TINY, Array, floats, solve_from
from hxfoam.physics.points import PerPoint
from hxfoam.physics.porous import heating_profile
from hxfoam.physics.refrigerant import Isobar, Supply

STATIONS = 32
# The refrigerant's capacity rate, in the air's: for every purpose but the march it is unbounded.
UNBOUNDED = 1e9
# The air's mean temperature and the duty are found in turn so often.
PROPERTY_ROUNDS = 3
# The search for a subcooling ends when the duty is off by less than this fraction, without and with slabs.
TOLERANCE, TOLERANCE_OF_SLABS = 1e-9, 1e-6
# On the way, the air between slabs need only give a trial's miss within this fraction of it.
TRIAL_ERROR = 0.05


def tubes_of(characteristic: Characteristic) -> Tubes | None:
    """None if the condenser is known by its UA alone."""
    geometry = characteristic.core.heat
    if characteristic.sides and isinstance(geometry, Geometry):
        return Tubes(characteristic.sides, geometry.construction)
    return None


def rate_zones(characteristic: Characteristic, air: Stream, coolant: RefrigerantStream) -> Performance:
    """The classic three zones: each an ε-NTU exchanger with its share of area and air, all at the inlet pressure."""
    core = characteristic.core
    one = np.ones((1, 1, 1))
    passes = len(core.arrangement.shares) * _passes_per_slab(core)
    mean = air.temperature
    condensed = None
    for _ in range(1 if air.fluid.is_constant else PROPERTY_ROUNDS):
        capacity = one * air.mass_flow * air.fluid.specific_heat(mean)
        resistance = _air_resistance(characteristic, air, one * air.mass_flow, mean)
        whole = AirSide(one * air.temperature, capacity, resistance, one)
        condensed = _solved(characteristic, coolant, [whole], condensed, lumped=passes)
        result = performance_of(air, condensed, condensed.duty, 0.0, has_drop=False)
        mean = result.state.air_temperature
    drop = _air_drops(characteristic, air, air.mass_flow / core.area, air.temperature, result.air_outlet, result.ntu)
    return replace(result, air_drop=drop)


def rate_tubes(
    characteristic: Characteristic,
    air: Stream,
    inflow: Inflow,
    coolant: RefrigerantStream,
    stations: int = STATIONS,
    guess: Condensed | None = None,
) -> Resolved:
    """Each row of the face is a tube. A `guess` starts the search for a subcooling."""
    core = characteristic.core
    lumped = rate_zones(characteristic, air, coolant)
    grid = lay_out(_front_slab(core), inflow, 1, stations)
    flux = grid.spread(inflow.mass_flux)
    behind = lumped.air_outlet if inflow.behind is None else grid.spread(inflow.behind)
    entering = np.where(flux < 0, behind, grid.spread(inflow.temperature))
    flows = np.maximum(np.abs(flux) * grid.areas, TINY)
    offered = AirSide(
        temperature=entering,
        capacity=flows * air.fluid.specific_heat(entering + (lumped.air_outlet - lumped.air_inlet) / 2),
        resistance=_air_resistance(characteristic, air, np.abs(flux) * core.area, lumped.state.air_temperature),
        share=grid.areas / core.area,
    )
    if core.arrangement.in_depth:
        slabs = Slabs(offered, core.arrangement.shares, [block[2] for block in grid.passes], flux < 0)
        if characteristic.sides and characteristic.bridge:
            side = characteristic.sides.air
            film = side.film(np.abs(flux) * core.area / side.section, air.fluid.at(lumped.state.air_temperature))
            slabs = replace(slabs, bridge=characteristic.bridge, film=film)
        condensed = _solved(characteristic, coolant, [offered], guess or lumped.detail, slabs=slabs)
        elements = slabs.columns(condensed)
    else:
        condensed = _solved(
            characteristic, coolant, [offered.part(block[1:]) for block in grid.passes], guess or lumped.detail
        )
        elements = _joined(grid, condensed, flux.shape)

    heated = air.fluid.heated(entering, elements.duty / flows)
    ntu = -np.log1p(-np.minimum(elements.transfer / offered.capacity, 1 - 1e-12))
    drop = np.average(_air_drops(characteristic, air, flux, entering, heated, ntu), FACE, flows)
    total = performance_of(air, condensed, condensed.duty, drop, has_drop=characteristic.sides is not None)

    tanks = floats(condensed.temperatures)
    possible = (
        np.minimum(tanks.min(axis=0), entering.min(axis=FACE)),
        np.maximum(tanks.max(axis=0), entering.max(axis=FACE)),
    )
    face = _face_map(grid, inflow, offered, elements, (entering, heated))
    face = replace(face, coolant=np.clip(floats(face.coolant), *possible))  # guards cells with next to no air
    passes = _pass_results(condensed, _passes_per_slab(core))
    return Resolved(total.with_backflow(air, face), face, (tanks.min(axis=0), tanks.max(axis=0)), passes)


def _passes_per_slab(core: Core) -> int:
    return core.heat.construction.passes_per_slab if isinstance(core.heat, Geometry) else 1


def _front_slab(core: Core) -> Core:
    """The core with only the passes that lie side by side."""
    if not core.arrangement.in_depth:
        return core
    count = _passes_per_slab(core)
    return replace(core, arrangement=replace(core.arrangement, shares=(1 / count,) * count, in_depth=False))


def _pass_results(condensed: Condensed, per_slab: int) -> tuple[PassResult, ...]:
    """One for each of the core's `passes`: those within a slab count as one."""
    tanks = condensed.temperatures[::per_slab]
    duties = -np.diff(condensed.enthalpies[::per_slab], axis=0) * condensed.mass_flow
    return tuple(map(PassResult, duties, tanks[:-1], tanks[1:]))


def performance_of(air: Stream, condensed: Condensed, duty: PerPoint, drop: PerPoint, has_drop: bool) -> Performance:
    """The effectiveness is against the refrigerant's inlet temperature. `has_drop` tells if its Δp is known."""
    outlet = outlet_of(air, duty)
    capacity = capacity_of(air, outlet)
    tanks = condensed.temperatures
    difference = tanks[0] - air.temperature
    return Performance(
        duty=duty,
        air_flow=air.mass_flow,
        forward_flow=air.mass_flow,
        air_inlet=air.temperature,
        air_outlet=outlet,
        air_drop=drop,
        coolant_flow=condensed.mass_flow,
        coolant_inlet=tanks[0],
        coolant_outlet=tanks[-1],
        coolant_drop=condensed.isobars[0].pressure - condensed.isobars[-1].pressure if has_drop else None,
        air_capacity=capacity,
        coolant_capacity=UNBOUNDED * capacity,
        effectiveness=rounded_effectiveness(duty / (capacity * np.where(difference == 0, np.inf, difference))),
        ua=condensed.ua,
        detail=condensed,
    )


def excess_enthalpy(supply: Supply, condensed: Condensed) -> PerPoint:
    """How far the outlet is above the stated subcooling, in J/kg."""
    subcooling = 0.0 if supply.subcooling is None else supply.subcooling
    return condensed.enthalpies[-1] - condensed.isobars[-1].subcooled(subcooling)


def _solved(
    characteristic: Characteristic,
    coolant: RefrigerantStream,
    passes: list[AirSide],
    guess: Condensed | None,
    lumped: int = 0,
    slabs: Slabs | None = None,
) -> Condensed:
    """With the pressure or flow that gives the stated subcooling, or comes nearest to it. A `guess` starts the search.

    With `slabs`, `passes` has only the air that enters the core.
    """
    supply = coolant.supply
    tubes = tubes_of(characteristic)
    march = partial(condense, tubes=tubes, lumped=lumped)
    if supply.sought is None:
        given = partial(march, supply, coolant.mass_flow)
        return slabs.condensed(given)[0] if slabs else given(passes)

    seeks_flow = supply.sought == "mass_flow"
    air_capacity = sum(air.capacity.sum(axis=FACE) for air in passes)
    trials: list[Condensed] = []
    rises = None

    def leeway(trial: Condensed) -> PerPoint:
        return TRIAL_ERROR * np.abs(excess_enthalpy(supply, trial)) * trial.mass_flow / air_capacity

    def miss(logarithm: Array) -> Array:
        """The heat that is left in the refrigerant, as a fraction of the wanted duty; signed so that it rises."""
        nonlocal rises
        value = np.exp(logarithm)
        own, flow = (supply, value) if seeks_flow else (replace(supply, pressure=value), coolant.mass_flow)
        if slabs:
            trial, rises = slabs.condensed(partial(march, own, flow), rises, leeway)
        else:
            trial = march(own, flow, passes)
        trials[:] = [trial]
        left = excess_enthalpy(supply, trial) / _wanted_fall(supply, trial.isobars[0])
        return left if seeks_flow else -left

    coldest = np.min([np.where(air.share > 0, air.temperature, np.inf).min(axis=FACE) for air in passes], axis=0)
    if seeks_flow:
        high = _greatest_flow(supply, air_capacity, coldest)
        low = 1e-4 * high
        start = guess.mass_flow if guess else high
    else:  # between condensing at the air's temperature and at the inlet's, or the table's end
        hottest = supply.value if supply.given == "temperature" else np.full(coldest.shape, np.inf)
        low, high = np.sort(supply.refrigerant.pressure_at(floats([coldest, hottest])), axis=0)
        start = guess.isobars[0].pressure if guess else supply.pressure
    solve_from(miss, np.log(start), np.log(low), np.log(high), TOLERANCE_OF_SLABS if slabs else TOLERANCE)
    return trials[-1]


def _wanted_fall(supply: Supply, inlet: Isobar) -> PerPoint:
    """The refrigerant's loss of enthalpy from the inlet to the stated subcooling, in J/kg."""
    return np.maximum(supply.enthalpy(inlet) - inlet.subcooled(floats(supply.subcooling)), 1e3)


def _greatest_flow(supply: Supply, air_capacity: PerPoint, coldest: PerPoint) -> PerPoint:
    """The flow that the air could subcool if all of it reached the refrigerant's inlet temperature."""
    isobar = supply.refrigerant.at(supply.pressure)
    duty = air_capacity * np.maximum(isobar.temperature(supply.enthalpy(isobar)) - coldest, 0.01)
    return duty / _wanted_fall(supply, isobar)


def _air_resistance(characteristic: Characteristic, air: Stream, flows: Array, temperature: PerPoint) -> Array:
    """1/(η·h·A) of the air side; all of 1/UA where that is given."""
    if characteristic.sides:
        return 1 / np.maximum(characteristic.sides.air.conductance(flows, air.fluid, temperature), TINY)
    assert isinstance(characteristic.conductance, ConstantUA)
    return np.full(flows.shape, 1 / max(characteristic.conductance.ua, TINY))


def _air_drops(
    characteristic: Characteristic, air: Stream, flux: Array, inlet: Array, outlet: Array, ntu: Array
) -> Array:
    inside = None if air.fluid.is_constant else heating_profile(inlet, outlet, np.minimum(ntu, 50), 0.0, 16)
    return characteristic.air_drop(air.fluid, flux, inlet, outlet, inside)


def _joined(grid: ElementGrid, condensed: Condensed, shape: tuple[int, ...]) -> PassElements:
    """The elements of all passes on the grid's own stations and tubes."""
    whole = PassElements(np.empty(shape), np.empty(shape), np.empty(shape))
    for block, part in zip(grid.passes, condensed.elements, strict=True):
        whole.duty[block[1:]] = part.duty
        whole.transfer[block[1:]] = part.transfer
        whole.quality[block[1:]] = part.quality
    return whole


def _face_map(
    grid: ElementGrid, inflow: Inflow, air: AirSide, elements: PassElements, ends: tuple[Array, Array]
) -> FaceMap:
    """`ends` are the air's temperatures as it enters and leaves. The refrigerant's is T_air + duty / transfer."""
    entering, leaving = ends
    returning = grid.spread(inflow.mass_flux) < 0
    duty = grid.gathered(elements.duty)
    transfer = grid.gathered(elements.transfer + TINY)
    return FaceMap(
        replace(inflow, temperature=grid.averaged(np.where(returning, leaving, entering))),
        air_outlet=grid.averaged(np.where(returning, entering, leaving)),
        duty=duty,
        coolant=(grid.gathered(air.temperature * (elements.transfer + TINY)) + duty) / transfer,
        own={"quality": grid.averaged(elements.quality)},
    )
