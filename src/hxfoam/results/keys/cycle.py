"""The keys of `cycle`. A *series* is a list with one value for each of `time_s`."""

from typing import Annotated, NotRequired, TypedDict

from hxfoam.results.keys import shared

Series = list[float]


class CyclePeak(TypedDict):
    """The figures of a circuit's source outlet, or of a core's coolant inlet, over a cycle."""

    peak_C: Annotated[float, "°C", "the highest temperature of the source's outlet, or of the core's coolant inlet"]
    peak_time_s: Annotated[float, "s", "the time at which it is first reached"]
    boiling_time_s: Annotated[
        float, "s", "for how long the coolant is held at its boiling point or the end of its data"
    ]
    limit_C: NotRequired[Annotated[float, "°C", "the stated limit, or the boiling point if that is lower"]]
    margin_K: NotRequired[Annotated[Series, "K", "series: the limit less the temperature"]]
    time_above_limit_s: NotRequired[Annotated[float, "s", "for how long the limit fails, in all"]]
    limit_passed: NotRequired[Annotated[bool, "whether the limit is kept throughout"]]


class CycleCircuit(CyclePeak):
    """One circuit over a cycle."""

    heat_capacity_J_K: Annotated[float, "J/K", "as stated, or 0; without that of the cores"]
    source_outlet_C: Annotated[Series, "°C", "series: the coolant's temperature as it leaves the heat source"]
    source_inlet_C: Annotated[Series, "°C", "series: the temperature of the cores' outlet, mixed with the bypass"]
    mass_flow_kg_s: Annotated[Series, "kg/s", "series: the flow through the heat source"]
    thermostat_opening: Annotated[Series, "series: from 0 to 1; 1 without a thermostat"]
    heat_W: Annotated[Series, "W", "series: the source's heat"]


class CycleCore(CyclePeak):
    """One core over a cycle."""

    heat_capacity_J_K: Annotated[float, "J/K", "of its metal and contents"]
    heat_capacity_from: Annotated[str, "`stated`, `none`, `refrigerant`, or `geometry` with the materials assumed"]
    duty_W: Annotated[Series, "W", "series: the heat to the air"]
    coolant_inlet_C: Annotated[Series, "°C", "series: the coolant's inlet temperature"]
    coolant_outlet_C: Annotated[Series, "°C", "series: its outlet temperature; with no flow, that of the entering air"]
    mean_temperature_C: Annotated[Series, "°C", "series: the core's mean temperature, at which it stores heat"]
    coolant_mass_flow_kg_s: Annotated[Series, "kg/s", "series: the coolant's mass flow"]
    air_inlet_C: Annotated[Series, "°C", "series: the air's mixed-mean inlet temperature"]
    air_outlet_C: Annotated[Series, "°C", "series: the air's mixed-mean outlet temperature"]
    air_mass_flow_kg_s: Annotated[Series, "kg/s", "series: the air's mass flow"]


class CycleFan(TypedDict):
    """One fan with a `switch`."""

    sensor: Annotated[str, "the circuit or core on whose temperature it switches"]
    on: Annotated[list[int], "series: 1 while it is switched on, and otherwise 0"]
    starts: Annotated[int, "how often it is switched on after the start of the cycle"]
    running_time_s: Annotated[float, "s", "for how long it is switched on, in all"]


class CycleInput(TypedDict):
    """One column of the trace."""

    header: Annotated[str, "as it stands in the file"]
    unit: Annotated[str, "the unit of the values, as in the file"]
    values: Annotated[Series, "series: the key's value"]


class CycleEnergy(TypedDict):
    """The energy balance of a cycle, whose terms are found independently of each other."""

    supplied_J: Annotated[float, "J", "by the sources, and by the coolants whose inlet temperature is stated"]
    to_air_J: Annotated[float, "J", "the cores' duties"]
    stored_J: Annotated[float, "J", "in the circuits and the cores, at the end less at the start"]
    vented_J: Annotated[float, "J", "the heat that the cores could not take while a coolant boiled"]
    imbalance: Annotated[float, "the supplied heat less the other three, over the largest of them"]
    passed: Annotated[bool, "whether the imbalance is within 0.1 %"]


class CycleInterpolation(TypedDict):
    """The check of the interpolated responses against the elements model, at moments of the cycle."""

    ratings: Annotated[int, "the number of moments at which the cores were rated"]
    checked: Annotated[int, "the number of moments of the last check"]
    rms_error: Annotated[float, "the root mean square over the time of the relative error in duty or temperature"]
    max_error: Annotated[float, "the largest such error"]
    passed: Annotated[bool, "whether those are within 0.05 % and 0.5 %"]


class CycleResult(TypedDict):
    """What `cycle` returns. A series is a list with one value for each of `time_s`."""

    format: shared.Format
    version: shared.Version
    name: shared.CaseName
    status: Annotated[str, "`integrated`"]
    warnings: shared.Warnings
    trace: Annotated[str, "the file's name"]
    start: Annotated[str, "`steady state`, `given` or `partly given`"]
    limits_passed: NotRequired[Annotated[bool, "with any limit: whether all are kept throughout"]]
    energy: Annotated[CycleEnergy, "the energy balance"]
    interpolation: Annotated[CycleInterpolation, "the error of the cores' interpolated responses"]
    time_s: Annotated[Series, "s", "the trace's times and more between them; twice at a step and where a fan switches"]
    inputs: Annotated[dict[str, CycleInput], "the trace's columns, by key"]
    circuits: Annotated[dict[str, CycleCircuit], "the circuits, by name"]
    cores: Annotated[dict[str, CycleCore], "the cores, by name"]
    fans: Annotated[dict[str, CycleFan], "the switched fans, by name; `[fan]` is called `fan`"]
