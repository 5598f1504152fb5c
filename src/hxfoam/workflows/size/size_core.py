"""The `size` command: check the request, search for the size, and explain the failure if no size is enough."""

import math
from dataclasses import replace
from typing import cast

from hxfoam.errors import BadValue, bad_input
from hxfoam.inputs.cores.original_size import DIMENSIONS
from hxfoam.inputs.document import CaseSource
from hxfoam.inputs.loader import as_case
from hxfoam.model.case import Case
from hxfoam.model.data import AirDpData, Geometry, HeatData
from hxfoam.results.case_results import CaseResults
from hxfoam.results.keys.case import SizeRecord, SizeResult
from hxfoam.results.record import plain, result_record
from hxfoam.units import to_si
from hxfoam.workflows.size.dimension import SizedDimension
from hxfoam.workflows.size.search import Requirements, SizeSearch


def size(
    case: Case | CaseSource,
    duty: float | str,
    *,
    vary: str = "height",
    core: str | None = None,
    max_air_dp: float | str | None = None,
    max_coolant_dp: float | str | None = None,
) -> SizeResult:
    """Find the smallest width, height or depth that meets a duty within limits on both pressure drops.

    Args:
        case: what `load` returned, or what it takes.
        duty: the required duty, such as "30 kW".
        vary: `width`, `height` or `depth`.
        core: the core's name, if the case has several.
        max_air_dp: the limit on the air's pressure drop, such as "150 Pa".
        max_coolant_dp: the limit on the coolant's pressure drop.

    Raises:
        InputError: if the case cannot be used, or no size meets all that is asked.
    """
    case = as_case(case)
    dimension = SizedDimension(case, case.index_of(core, "--core"), vary)
    place = f"cores.{dimension.core.name}"
    requirements = Requirements(
        duty=_quantity(duty, "power", "--duty"),
        air_drop=_limit(max_air_dp, "--max-air-dp"),
        coolant_drop=_limit(max_coolant_dp, "--max-coolant-dp"),
    )
    if problem := _request_error(dimension, requirements) or _data_error(dimension, requirements):
        raise problem.at(case.source.file, place)
    search = SizeSearch(dimension, requirements)
    if (count := search.smallest()) is None:
        remedy = "Relax that limit, or change another dimension or a flow"
        raise bad_input(case.source.file, f"{place}.{vary}", _failure_cause(search), remedy)
    return {**result_record(CaseResults(search.rating(count))), "size": plain(_size_record(search, count))}


def _size_record(search: SizeSearch, count: int) -> SizeRecord:
    dimension = search.dimension
    record = SizeRecord(
        core=dimension.core.name,
        vary=dimension.name,
        size_m=dimension.size(count),
        set_by=search.misses(count - 1) if count > 1 else [],
        keys=dimension.overrides(count),
    )
    counted = {dimension.count_key: count} if dimension.count_key else {}  # under the geometry's own key
    return cast(SizeRecord, {**record, **counted})


def _quantity(value: object, kind: str, option: str) -> float:
    try:
        return to_si(value, kind)
    except BadValue as error:
        raise error.at(option, "") from None


def _limit(value: object, option: str) -> float:
    """Return a limit on the pressure drop in Pa, which is infinite if none is given."""
    limit = math.inf if value is None else _quantity(value, "pressure difference", option)
    if limit <= 0:
        raise bad_input(option, "", "no core has a Δp of zero or less", "Give more, or leave the limit out")
    return limit


def _request_error(dimension: SizedDimension, requirements: Requirements) -> BadValue | None:
    """Return the error if the request makes no sense for this case, or else None."""
    if dimension.name not in DIMENSIONS:
        return BadValue(f"{dimension.name!r} is not a dimension", "Vary width, height or depth")
    if requirements.duty == 0:
        return BadValue("the duty is zero", "Give the duty to meet")
    if dimension.case.user_mesh is not None:
        return BadValue("its size is fixed by mesh.file", "Size it in a generated duct")
    circuit = dimension.case.circuit_of(dimension.case.index_of(dimension.core.name, "--core"))
    if circuit and circuit.name is not None and circuit.stated.heat is not None:
        cause = f"its duty follows from the heat of circuits.{circuit.name}"
        return BadValue(cause, "Give that circuit the highest allowed `temperature` in place of its `heat`")
    if dimension.core.fixed_duty is not None or dimension.case.target is not None:
        return BadValue("its duty is fixed already", "Give its coolant a temperature")
    return None


def _data_error(dimension: SizedDimension, requirements: Requirements) -> BadValue | None:
    """Return the error if the core's data cannot be scaled as requested.

    Tables scale with face area, but not with depth.
    """
    core = dimension.core
    has_geometry = isinstance(core.heat, Geometry)
    is_depth = dimension.name == "depth"
    if not has_geometry and (is_depth or not isinstance(core.heat, HeatData)):
        return BadValue(f"its data does not tell what another {dimension.name} would do", "Give its geometry")
    is_across_tubes = dimension.name == DIMENSIONS[core.arrangement.across_axis]
    if core.split and core.split.is_numbered and is_across_tubes:
        remedy = "Give the distribution by position and no tube_count, or vary another dimension"
        return BadValue(f"its tubes are numbered, and another {dimension.name} has other tubes", remedy)
    if requirements.coolant_drop < math.inf and (not has_geometry or core.coolant_dp_data is not None):
        remedy = "Give its geometry and no coolant_pressure_drop, or leave that limit out"
        return BadValue("its coolant Δp at another size is unknown", remedy)
    if requirements.air_drop < math.inf and is_depth and isinstance(core.pressure_drop, AirDpData):
        remedy = "Remove pressure_drop, or leave that limit out"
        return BadValue("its table does not tell the air's Δp at another depth", remedy)
    return None


def _failure_cause(search: SizeSearch) -> str:
    """Describe which requirement no size meets."""
    name = search.dimension.name

    def millimetres(count: int) -> str:
        return f"{search.dimension.size(count) * 1e3:.4g} mm"

    for_duty_alone = replace(
        search, requirements=Requirements(search.requirements.duty)
    )  # reuses the sizes already rated
    count = for_duty_alone.smallest()
    if count is None or (result := search.performance(count)) is None:
        best = min(search.tried, key=for_duty_alone.shortfall)
        nearest = search.performance(best)
        best_duty = (
            f"the most is {nearest.duty / 1e3:.4g} kW, at {millimetres(best)}" if nearest else "no size can be rated"
        )
        return f"no {name} up to {millimetres(search.largest)} meets the duty: {best_duty}"
    pressure_drops = f"air Δp is {result.air_dp:.4g} Pa"
    if result.coolant_dp:
        pressure_drops += f" and coolant Δp {result.coolant_dp:.4g} Pa"
    limits = " and ".join(search.misses(count))
    need = f"the duty needs {millimetres(count)}, where {pressure_drops}"
    return f"the limit on {limits} prevents it: {need}, and no larger {name} meets all limits"
