"""Whether a solution fits the settings that it was solved with, and what they should be if not."""

from collections.abc import Iterator

from hxfoam.cfd.coolants import Settings
from hxfoam.exchangers.core_cells import MeasuredCore, Mismatch
from hxfoam.keys import need
from hxfoam.model.case import Case
from hxfoam.model.stream import Stream
from hxfoam.rating.air_path import AirPath
from hxfoam.rating.inverse import next_inlet
from hxfoam.rating.rated import Rating

# A solution that is further off than these does not count as converged.
DENSITY, FLOW, DUTY = 0.005, 0.002, 0.001


def compare(rating: Rating, cores: list[MeasuredCore], path: AirPath) -> tuple[Settings, list[Mismatch]]:
    """The settings that a solution calls for, and how far off those were that it was solved with."""
    case = rating.case
    flow = case.air.mass_flow
    found = []
    if case.shroud:
        flow = path.mass_flow
    elif case.is_driven:
        flow = rating.drive.flow(path.drop_at, case.air.temperature, path.outlet, path.mass_flow)
        found.append(Mismatch("the air flow is off its operating point", path.mass_flow / flow - 1, FLOW))
    for index, measured in enumerate(cores):
        found += [*measured.mismatches, *_coolant_mismatches(case, cores, index)]
    coolants = tuple(_wanted_coolant(case, cores, index) for index in range(len(cores)))
    return Settings(flow, coolants, tuple(need(measured.wanted) for measured in cores)), found


def _coolant_mismatches(case: Case, cores: list[MeasuredCore], index: int) -> Iterator[Mismatch]:
    """What a sought or handed-on inlet temperature is off by, as a share of the duty."""
    core, result = case.cores[index], cores[index].cfd.performance
    if core.fixed_duty is not None:
        yield Mismatch(f"{core.name} misses its duty", (result.duty - core.fixed_duty) / result.duty_scale, DUTY)
    if (feeder := case.feeder_of(core)) is not None:
        step = result.coolant_inlet - cores[feeder].cfd.performance.coolant_outlet
        size = step * result.effectiveness * result.weaker_capacity / result.duty_scale
        yield Mismatch(f"the coolant entering {core.name} is off that leaving {core.fed_by}", size, DUTY)


def _wanted_coolant(case: Case, cores: list[MeasuredCore], index: int) -> Stream:
    """A feeder's outlet is corrected for the change that its own inlet is about to get."""
    core, measured = case.cores[index], cores[index]
    if core.fixed_duty is not None:
        return measured.coolant.at(next_inlet(core.coolant.fluid, measured.cfd.performance, core.fixed_duty))
    if (feeder := case.feeder_of(core)) is None:
        return core.coolant
    result, source = cores[feeder].cfd.performance, _wanted_coolant(case, cores, feeder)
    passed_on = 1 - result.effectiveness * result.weaker_capacity / result.coolant_capacity
    outlet = result.coolant_outlet + passed_on * (source.temperature - result.coolant_inlet)
    return core.coolant.fed(outlet, source.mass_flow)
