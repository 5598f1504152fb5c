"""Reads [circuits.NAME]: a heat source, its cores, and what drives and divides their coolant."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from hxfoam.errors import quoted, suggestion
from hxfoam.inputs.air_path.fan import fan_speed
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.coolants.interface import CoreCoolant
from hxfoam.inputs.coolants.pump import read_pump
from hxfoam.inputs.coolants.single_phase import SinglePhaseCoolant
from hxfoam.inputs.schema.circuit import CircuitKeys, PumpKeys, ResistanceKeys, ThermostatKeys
from hxfoam.inputs.schema.core import CoolantKeys
from hxfoam.keys import Toml, need
from hxfoam.model.circuit import Circuit, CircuitPoint, Resistance, Thermostat
from hxfoam.model.core import Core
from hxfoam.model.data import Geometry
from hxfoam.model.stream import Stream
from hxfoam.model.table import listed
from hxfoam.units import celsius
from hxfoam.warning import LabelledWarning, Severity

# The least span between a thermostat's two temperatures, in K. One that snaps open has no steady state.
NARROWEST_RANGE = 0.1


def cores_in_circuits(raw: object) -> dict[str, str]:
    """Return the circuit of each core that [circuits] names, even if the section has errors."""

    def names(entry: object) -> Iterator[str]:
        if isinstance(entry, list):
            yield from (name for inner in entry for name in names(inner))
        elif type(entry) in (str, int):
            yield str(entry)

    circuits = raw.items() if isinstance(raw, dict) else ()
    return {core: name for name, keys in circuits if isinstance(keys, dict) for core in names(keys.get("cores"))}


def read_circuits(
    reader: CaseReader, raw: Toml, coolant_tables: Mapping[str, Toml | None]
) -> tuple[list[Circuit | None], dict[str, CoreCoolant]]:
    """Return the circuits, with None for one that has errors, and their cores' coolants by the core's name.

    `coolant_tables` holds the `coolant` section of every core, in the case's order.
    """
    names = list(coolant_tables)
    circuits = []
    coolants = {}
    taken: dict[str, str] = {}
    for name, section in raw.items():
        keys = reader.attempt(reader.section, CircuitKeys, section, f"circuits.{name}")
        one = None if keys is None else CircuitReader(reader, name, keys)
        if one:
            reader.attempt(one.check_members, coolant_tables, taken)
        circuit = reader.attempt(one.read, names) if one else None
        circuits.append(circuit)
        if one and circuit:
            keys_of_core = CoolantKeys.model_construct(fluid=one.keys.fluid, pressure=one.keys.pressure)
            for index, stream in first_guesses(circuit, circuit.stated).items():
                coolants[names[index]] = CoreCoolant(one.place, keys_of_core, stream)
    return circuits, coolants


def first_guesses(circuit: Circuit, conditions: CircuitPoint) -> dict[int, Stream]:
    """Return a first guess of each core's coolant: the source's, divided equally among cores in parallel."""
    coolant = conditions.coolant
    return {
        index: replace(coolant, mass_flow=coolant.mass_flow / len(stage), by_volume=False)
        for stage in circuit.stages
        for index in stage
    }


@dataclass(frozen=True, eq=False)
class CircuitReader:
    """Reads one [circuits.NAME]."""

    reader: CaseReader
    name: str
    keys: CircuitKeys

    @property
    def place(self) -> str:
        return f"circuits.{self.name}"

    def read(self, core_names: Sequence[str]) -> Circuit:
        """Return the circuit. Every part is attempted, so that all errors are found."""
        reader = self.reader
        keys = self.keys
        coolant = reader.attempt(self._coolant)
        thermostat = reader.attempt(self._thermostat, coolant)
        lines, bypass = (reader.attempt(self._resistance, key) for key in ("lines", "bypass"))
        stated = CircuitPoint(need(coolant), keys.heat)
        pump = None
        if keys.pump is not None:
            density = float(stated.coolant.fluid.density(stated.coolant.temperature))
            pump, speed = read_pump(reader, keys.pump, f"{self.place}.pump", density)
            guess = density * float(pump.curve.flows[[0, -1]].mean())
            stated = CircuitPoint(replace(stated.coolant, mass_flow=guess), keys.heat, speed)
        indices = {name: index for index, name in enumerate(core_names)}
        stages = tuple(tuple(need(indices.get(name)) for name in stage) for stage in keys.cores)
        return Circuit(
            self.name, stages, stated, pump, thermostat, lines, bypass, keys.heat_capacity or 0.0, keys.limit
        )

    def conditions(self, circuit: Circuit) -> CircuitPoint:
        """Return the conditions that these keys state, for a `circuit` that was read at another operating point."""
        coolant = self._coolant()
        self._thermostat(coolant)
        if circuit.pump is None:
            return CircuitPoint(coolant, self.keys.heat)
        keys = self.reader.section(PumpKeys, self.keys.pump, f"{self.place}.pump")
        guess = replace(coolant, mass_flow=circuit.stated.coolant.mass_flow)
        return CircuitPoint(guess, self.keys.heat, fan_speed(keys) / circuit.pump.speed)

    def check_members(self, coolant_tables: Mapping[str, Toml | None], taken: dict[str, str]) -> None:
        """Report cores that do not exist, or that have another coolant too. `taken` collects each core's circuit."""
        report = self.reader.add_problem
        for name in (name for stage in self.keys.cores for name in stage):
            if name not in coolant_tables:
                report(f"{self.place}.cores", f"there is no core {quoted(name)}", suggestion(name, coolant_tables))
            elif name in taken:
                report(f"{self.place}.cores", f"{name} is in {taken[name]} already", "List each core once")
            elif own := [key for key in coolant_tables[name] or () if key != "distribution"]:
                cause = f"this core has its coolant from {self.place}"
                report(f"cores.{name}.coolant", cause, f"Remove {listed(own)} here, or take the core out of it")
            taken[name] = self.place

    def _coolant(self) -> Stream:
        """Return the coolant at the source's outlet. With a pump, its flow is only a placeholder."""
        reader = self.reader
        keys = self.keys
        flow_key = reader.attempt(reader.one_of, keys, self.place, "mass_flow", "volume_flow", "pump")
        reader.one_of(keys, self.place, "heat", "temperature")
        as_of_a_core = CoolantKeys.model_construct(
            fluid=keys.fluid,
            pressure=keys.pressure,
            duty=keys.heat,
            temperature=keys.temperature,
            mass_flow=1.0 if need(flow_key) == "pump" else keys.mass_flow,
            volume_flow=keys.volume_flow,
        )
        coolant = need(SinglePhaseCoolant().read_stream(reader, as_of_a_core, self.place))
        if coolant.fluid.is_gas(coolant.temperature) or coolant.is_supercritical:
            cause = f"a circuit carries a liquid, which {coolant.fluid.name} at {coolant.pressure / 1e5:.3g} bar is not"
            raise reader.error(f"{self.place}.fluid", cause, "Give each core a coolant table instead")
        return replace(coolant, by_volume=flow_key == "volume_flow")

    def _thermostat(self, coolant: Stream | None) -> Thermostat | None:
        if self.keys.thermostat is None:
            return None
        place = f"{self.place}.thermostat"
        keys = self.reader.section(ThermostatKeys, self.keys.thermostat, place)
        if round(keys.full - keys.opens, 9) < NARROWEST_RANGE:
            cause = f"it must be at least {NARROWEST_RANGE:g} K above `opens`, which is {celsius(keys.opens)}"
            raise self.reader.error(f"{place}.full", cause, "Give the temperature at which the valve is fully open")
        if (self.keys.heat or 0.0) < 0:
            cause = "it shuts as the coolant gets colder, so it cannot serve a source that takes heat out"
            raise self.reader.error(place, cause, "Remove it, or give a positive heat")
        fluid = need(coolant).fluid
        if keys.opens >= fluid.highest:
            cause = f"it would never open: above {celsius(fluid.highest)}, {fluid.name} {fluid.above}"
            raise self.reader.error(f"{place}.opens", cause, "Lower it, or raise the circuit's pressure")
        return Thermostat(keys.opens, keys.full)

    def _resistance(self, key: str) -> Resistance | None:
        if getattr(self.keys, key) is None:
            return None
        place = f"{self.place}.{key}"
        if self.keys.pump is None:
            raise self.reader.error(place, "a resistance has no effect on a stated flow", "Remove it, or give a pump")
        if key == "bypass" and self.keys.thermostat is None:
            raise self.reader.error(place, "only a thermostat opens the bypass", "Remove it, or give a thermostat")
        keys = self.reader.section(ResistanceKeys, getattr(self.keys, key), place)
        if self.reader.one_of(keys, place, "mass_flow", "volume_flow") == "mass_flow":
            return Resistance(keys.pressure_drop, need(keys.mass_flow), by_volume=False)
        volume = need(keys.volume_flow)
        if volume.molar_density is not None:
            raise self.reader.error(f"{place}.volume_flow", "a liquid has no standard volume", "Use L/min or m3/h")
        return Resistance(keys.pressure_drop, volume.value, by_volume=True)


def check_resistances(reader: CaseReader, circuit: Circuit, cores: Sequence[Core]) -> None:
    """Report the pressure drops that the circuit's flows depend on but that the case lacks."""
    place = f"circuits.{circuit.name}"
    remedy = "Give each its coolant_pressure_drop, or its geometry"

    def unknown_among(indices: Sequence[int]) -> list[str]:
        members = (cores[index] for index in indices)
        return [core.name for core in members if not (core.coolant_dp_data or isinstance(core.heat, Geometry))]

    def warn(finding: str, remedy: str, severity: Severity = Severity.CAUTION) -> None:
        reader.warnings.append(LabelledWarning(f"{place}: {finding}", f"{remedy}.", severity=severity))

    for stage in (stage for stage in circuit.stages if len(stage) > 1):
        if len(unknown := unknown_among(stage)) == len(stage):
            warn(f"the flow is divided equally among {listed(unknown)}, whose coolant Δp is unknown.", remedy)
        elif unknown:
            cause = f"how the flow divides depends on the coolant's Δp in {listed(unknown)}, which is unknown"
            reader.add_problem(f"{place}.cores", cause, remedy)
    if circuit.pump is None:
        return
    unknown = unknown_among(circuit.in_loop)
    if len(unknown) == len(circuit.in_loop) and (circuit.bypass or not circuit.lines):
        cause = f"the pump's flow depends on the coolant's Δp in {listed(unknown)}, which is unknown"
        reader.add_problem(f"{place}.pump", cause, remedy if circuit.bypass else f"{remedy}; or count it in `lines`")
    elif unknown:
        warn(
            f"the coolant's Δp in {listed(unknown)} is unknown, and counts as zero.", f"{remedy}, unless `lines` has it"
        )
    if circuit.lines is None:
        finding = "the pump works against the cores alone, without the heat source and the pipes."
        warn(finding, "Give their Δp as `lines`")
    if circuit.thermostat and circuit.bypass is None:
        warn("the bypass is taken to resist as much as the cores.", "Give its Δp as `bypass`", Severity.MINOR)
