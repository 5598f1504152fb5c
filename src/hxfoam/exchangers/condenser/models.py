"""The analytic and elements models of a condenser, for a batch of points."""

from dataclasses import replace
from functools import partial

import numpy as np

from hxfoam.exchangers.characteristic.conductance import ConstantUA
from hxfoam.exchangers.characteristic.core import Characteristic
from hxfoam.exchangers.condenser.march import AirSide, PassElements, RefrigerantResult, condense
from hxfoam.exchangers.condenser.slabs import Slabs
from hxfoam.exchangers.condenser.tubes import Tubes
from hxfoam.exchangers.element_grid import ElementGrid, build_element_grid
from hxfoam.exchangers.face import FACE, FaceResult, Inflow
from hxfoam.exchangers.performance import PassResult, Performance, ResolvedPerformance, rounded_effectiveness
from hxfoam.exchangers.single_phase.analytic import capacity_of, outlet_of
from hxfoam.model.core import Core
from hxfoam.model.data import Geometry
from hxfoam.model.stream import RefrigerantStream, Stream
from hxfoam.physics.numerics import TINY, Array, Values, floats, solve_from
from hxfoam.physics.points import PerPoint
from hxfoam.physics.porous import heating_profile
from hxfoam.physics.refrigerant import Isobar, RefrigerantInlet

STATIONS = 32  # along the tubes of each pass
# The nominal C_refrigerant/C_air. Outside the march, the refrigerant's capacity rate is treated as infinite.
INFINITE_CAPACITY_RATIO = 1e9
# The number of iterations between the air's mean temperature and the duty.
PROPERTY_ITERATIONS = 3
# The relative tolerance on the duty in the search for a stated subcooling, for one slab and for several.
TOLERANCE, TOLERANCE_OF_SLABS = 1e-9, 1e-6
# During that search, the air temperatures between slabs need only give each trial's residual within this fraction.
TRIAL_ERROR = 0.05


def tubes_of(characteristic: Characteristic) -> Tubes | None:
    """Return the tube side of a condenser that is given by its geometry, or None if it is given by its UA."""
    geometry = characteristic.core.heat
    if characteristic.sides and isinstance(geometry, Geometry):
        return Tubes(characteristic.sides, geometry.construction)
    return None


def rate_zones(characteristic: Characteristic, air: Stream, coolant: RefrigerantStream) -> Performance:
    """Rate a condenser with the classic three-zone model, all at the inlet pressure.

    Each zone is an ε-NTU exchanger with its own fraction of the area and of the air.
    """
    core = characteristic.core
    ones = np.ones((1, 1, 1))
    passes = len(core.arrangement.pass_fractions) * _passes_per_slab(core)
    mean = air.temperature
    tube_side = None
    for _ in range(1 if air.fluid.is_constant else PROPERTY_ITERATIONS):
        capacity = ones * air.mass_flow * air.fluid.specific_heat(mean)
        resistance = _air_resistance(characteristic, air, ones * air.mass_flow, mean)
        whole = AirSide(ones * air.temperature, capacity, resistance, ones)
        tube_side = _solve_refrigerant(characteristic, coolant, [whole], tube_side, lumped=passes)
        result = performance_of(air, tube_side, tube_side.duty, 0.0, has_drop=False)
        mean = result.state.air_temperature
    air_dp = _air_dp(characteristic, air, air.mass_flow / core.area, air.temperature, result.air_outlet, result.ntu)
    return replace(result, air_dp=air_dp)


def rate_tubes(
    characteristic: Characteristic,
    air: Stream,
    inflow: Inflow,
    coolant: RefrigerantStream,
    stations: int = STATIONS,
    guess: RefrigerantResult | None = None,
) -> ResolvedPerformance:
    """Rate a condenser with the elements model, in which each row of the face is a tube.

    `guess` is a similar result, from which the search for a stated subcooling starts.
    """
    core = characteristic.core
    lumped = rate_zones(characteristic, air, coolant)
    grid = build_element_grid(_front_slab(core), inflow, 1, stations)
    flux = grid.spread(inflow.mass_flux)
    backflow_temperature = (
        lumped.air_outlet if inflow.outlet_face_temperature is None else grid.spread(inflow.outlet_face_temperature)
    )
    entering = np.where(flux < 0, backflow_temperature, grid.spread(inflow.temperature))
    flows = np.maximum(np.abs(flux) * grid.areas, TINY)
    air_side = AirSide(
        temperature=entering,
        capacity=flows * air.fluid.specific_heat(entering + (lumped.air_outlet - lumped.air_inlet) / 2),
        resistance=_air_resistance(characteristic, air, np.abs(flux) * core.area, lumped.state.air_temperature),
        area_fraction=grid.areas / core.area,
        relative_length=grid.relative_lengths,
    )
    if core.arrangement.in_depth:
        slabs = Slabs(air_side, core.arrangement.pass_fractions, [block[2] for block in grid.passes], flux < 0)
        if characteristic.sides and characteristic.bridge:
            side = characteristic.sides.air
            film = side.film(np.abs(flux) * core.area / side.free_flow_area, air.fluid.at(lumped.state.air_temperature))
            slabs = replace(slabs, bridge=characteristic.bridge, film=film)
        tube_side = _solve_refrigerant(characteristic, coolant, [air_side], guess or lumped.detail, slabs=slabs)
        elements = slabs.columns(tube_side)
    else:
        tube_side = _solve_refrigerant(
            characteristic, coolant, [air_side.part(block[1:]) for block in grid.passes], guess or lumped.detail
        )
        elements = _joined(grid, tube_side, flux.shape)

    heated = air.fluid.heated(entering, elements.duty / flows)
    ntu = -np.log1p(-np.minimum(elements.transfer / air_side.capacity, 1 - 1e-12))
    air_dp = np.average(_air_dp(characteristic, air, flux, entering, heated, ntu), FACE, flows)
    total = performance_of(air, tube_side, tube_side.duty, air_dp, has_drop=characteristic.sides is not None)

    header_temperatures = floats(tube_side.temperatures)
    temperature_bounds = (
        np.minimum(header_temperatures.min(axis=0), entering.min(axis=FACE)),
        np.maximum(header_temperatures.max(axis=0), entering.max(axis=FACE)),
    )
    face = _face_map(grid, inflow, air_side, elements, (entering, heated))
    face = replace(face, coolant=np.clip(floats(face.coolant), *temperature_bounds))  # for cells with almost no air
    passes = _pass_results(tube_side, _passes_per_slab(core))
    coolant_range = header_temperatures.min(axis=0), header_temperatures.max(axis=0)
    return ResolvedPerformance(total.with_backflow(air, face), face, coolant_range, passes)


def _passes_per_slab(core: Core) -> int:
    return core.heat.construction.passes_per_slab if isinstance(core.heat, Geometry) else 1


def _front_slab(core: Core) -> Core:
    """Return the core with only those passes that lie side by side in one slab."""
    if not core.arrangement.in_depth:
        return core
    count = _passes_per_slab(core)
    return replace(core, arrangement=replace(core.arrangement, pass_fractions=(1 / count,) * count, in_depth=False))


def _pass_results(tube_side: RefrigerantResult, per_slab: int) -> tuple[PassResult, ...]:
    """Return one result for each of the core's `passes`. The passes within one slab count as one."""
    header_temperatures = tube_side.temperatures[::per_slab]
    duties = -np.diff(floats(tube_side.enthalpies[::per_slab]), axis=0) * tube_side.mass_flow
    return tuple(map(PassResult, duties, header_temperatures[:-1], header_temperatures[1:]))


def performance_of(
    air: Stream, tube_side: RefrigerantResult, duty: PerPoint, air_dp: PerPoint, has_drop: bool
) -> Performance:
    """Return the overall results. The effectiveness is based on the refrigerant's inlet temperature.

    `air_dp` is in Pa. `has_drop` tells whether the refrigerant's pressure drop is known.
    """
    outlet = outlet_of(air, duty)
    capacity = capacity_of(air, outlet)
    header_temperatures = tube_side.temperatures
    difference = header_temperatures[0] - air.temperature
    return Performance(
        duty=duty,
        air_flow=air.mass_flow,
        forward_flow=air.mass_flow,
        air_inlet=air.temperature,
        air_outlet=outlet,
        air_dp=air_dp,
        coolant_flow=tube_side.mass_flow,
        coolant_inlet=header_temperatures[0],
        coolant_outlet=header_temperatures[-1],
        coolant_dp=tube_side.isobars[0].pressure - tube_side.isobars[-1].pressure if has_drop else None,
        air_capacity=capacity,
        coolant_capacity=INFINITE_CAPACITY_RATIO * capacity,
        effectiveness=rounded_effectiveness(duty / (capacity * np.where(difference == 0, np.inf, difference))),
        ua=tube_side.ua,
        detail=tube_side,
    )


def excess_enthalpy(supply: RefrigerantInlet, tube_side: RefrigerantResult) -> PerPoint:
    """Return the outlet enthalpy less that at the stated subcooling, in J/kg."""
    subcooling = 0.0 if supply.subcooling is None else supply.subcooling
    return tube_side.enthalpies[-1] - tube_side.isobars[-1].subcooled(subcooling)


def _solve_refrigerant(
    characteristic: Characteristic,
    coolant: RefrigerantStream,
    passes: list[AirSide],
    guess: RefrigerantResult | None,
    lumped: int = 0,
    slabs: Slabs | None = None,
) -> RefrigerantResult:
    """March through the condenser. If the case states a subcooling, search for the pressure or flow that gives it.

    Where it cannot be reached, the nearest result is returned. The search starts from `guess`. With `slabs`, `passes`
    holds only the air that enters the core.
    """
    supply = coolant.supply
    tubes = tubes_of(characteristic)
    march = partial(condense, tubes=tubes, lumped=lumped)
    if supply.sought is None:
        given = partial(march, supply, coolant.mass_flow)
        return slabs.tube_side(given)[0] if slabs else given(passes)

    seeks_flow = supply.sought == "mass_flow"
    air_capacity = sum(air.capacity.sum(axis=FACE) for air in passes)
    trials: list[RefrigerantResult] = []
    rises = None

    def allowed_error(trial: RefrigerantResult) -> PerPoint:
        """Return the error in the air temperatures between slabs, in K, that this trial can tolerate."""
        return TRIAL_ERROR * np.abs(excess_enthalpy(supply, trial)) * trial.mass_flow / air_capacity

    def residual(logarithm: Array) -> Array:
        """Return the heat left in the refrigerant as a fraction of the required duty, signed to be increasing."""
        nonlocal rises
        value = np.exp(logarithm)
        trial_supply, flow = (supply, value) if seeks_flow else (replace(supply, pressure=value), coolant.mass_flow)
        if slabs:
            trial, rises = slabs.tube_side(partial(march, trial_supply, flow), rises, allowed_error)
        else:
            trial = march(trial_supply, flow, passes)
        trials[:] = [trial]
        excess = excess_enthalpy(supply, trial) / _required_enthalpy_drop(supply, trial.isobars[0])
        return floats(excess if seeks_flow else -excess)

    coldest = np.min(
        [np.where(air.area_fraction > 0, air.temperature, np.inf).min(axis=FACE) for air in passes], axis=0
    )
    if seeks_flow:
        high = _greatest_flow(supply, air_capacity, coldest)
        low = 1e-4 * high
        start = guess.mass_flow if guess else high
    else:  # between condensing at the air's temperature and at the inlet's, or the table's end
        hottest = supply.value if supply.given == "temperature" else np.full(coldest.shape, np.inf)
        low, high = np.sort(supply.refrigerant.pressure_at(floats([coldest, hottest])), axis=0)
        start = guess.isobars[0].pressure if guess else supply.pressure
    solve_from(residual, np.log(start), np.log(low), np.log(high), TOLERANCE_OF_SLABS if slabs else TOLERANCE)
    return trials[-1]


def _required_enthalpy_drop(supply: RefrigerantInlet, inlet: Isobar) -> PerPoint:
    """Return the refrigerant's enthalpy drop from the inlet to the stated subcooling, in J/kg."""
    return np.maximum(supply.enthalpy(inlet) - inlet.subcooled(floats(supply.subcooling)), 1e3)


def _greatest_flow(supply: RefrigerantInlet, air_capacity: PerPoint, coldest: PerPoint) -> PerPoint:
    """Return the refrigerant flow in kg/s that could be subcooled if all air reached its inlet temperature."""
    isobar = supply.refrigerant.at(supply.pressure)
    duty = air_capacity * np.maximum(isobar.temperature(supply.enthalpy(isobar)) - coldest, 0.01)
    return duty / _required_enthalpy_drop(supply, isobar)


def _air_resistance(characteristic: Characteristic, air: Stream, flows: Array, temperature: PerPoint) -> Array:
    """Return the air-side resistance 1/(η·h·A) in K/W. For a condenser given by its UA, return all of 1/UA."""
    if characteristic.sides:
        return 1 / np.maximum(characteristic.sides.air.conductance(flows, air.fluid, temperature), TINY)
    assert isinstance(characteristic.conductance, ConstantUA)
    return np.full(flows.shape, 1 / max(characteristic.conductance.ua, TINY))


def _air_dp(
    characteristic: Characteristic, air: Stream, flux: Values, inlet: Values, outlet: Values, ntu: Values
) -> Array:
    """Return the air's pressure drop in Pa at this mass flux, these end temperatures and this air-side NTU."""
    inside = None if air.fluid.is_constant else heating_profile(inlet, outlet, np.minimum(ntu, 50), 0.0, 16)
    return characteristic.air_dp(air.fluid, flux, inlet, outlet, inside)


def _joined(grid: ElementGrid, tube_side: RefrigerantResult, shape: tuple[int, ...]) -> PassElements:
    """Assemble the elements of all passes on the grid's stations and tubes."""
    whole = PassElements(np.empty(shape), np.empty(shape), np.empty(shape))
    for block, part in zip(grid.passes, tube_side.elements, strict=True):
        whole.duty[block[1:]] = part.duty
        whole.transfer[block[1:]] = part.transfer
        whole.quality[block[1:]] = part.quality
    return whole


def _face_map(
    grid: ElementGrid, inflow: Inflow, air: AirSide, elements: PassElements, ends: tuple[Array, Array]
) -> FaceResult:
    """Return the face map. `ends` holds the temperatures at which the air enters and leaves each element.

    The refrigerant's temperature is recovered as T_air + duty/transfer.
    """
    entering, leaving = ends
    returning = grid.spread(inflow.mass_flux) < 0
    duty = grid.gathered(elements.duty)
    transfer = grid.gathered(elements.transfer + TINY)
    return FaceResult(
        replace(inflow, temperature=grid.averaged(np.where(returning, leaving, entering))),
        air_outlet=grid.averaged(np.where(returning, entering, leaving)),
        duty=duty,
        coolant=(grid.gathered(air.temperature * (elements.transfer + TINY)) + duty) / transfer,
        extra_maps={"quality": grid.averaged(elements.quality)},
    )
