"""Reads a test rig's log, and the description of the rig that is needed to reduce it."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from hxfoam.errors import BadValue, InputError, bad_input, quoted
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.coolants.kinds import kind_of
from hxfoam.inputs.cores.heat_transfer import INLETS, OUTLETS, TEST_PRESSURE
from hxfoam.inputs.document import parse_value
from hxfoam.inputs.fluids import read_fluid
from hxfoam.inputs.plausibility import SIDE, fluid_warnings, table_warnings
from hxfoam.inputs.rig.dropouts import with_codes_as_gaps, without_gaps, without_spikes
from hxfoam.inputs.tables.flags import TableFlags, at_its_flag
from hxfoam.inputs.tables.log_time import CLOCK, DAY
from hxfoam.inputs.tables.roles import AIR_FLOWS, COOLANT_FLOWS, quantity_of
from hxfoam.keys import TableKeys
from hxfoam.model.case import Case, CaseInputs
from hxfoam.model.core import Core
from hxfoam.model.table import Column, Table, listed
from hxfoam.physics.arrangement import Arrangement
from hxfoam.physics.fluids import Fluid
from hxfoam.units import ATMOSPHERE, KINDS, split_quantity, to_si

PRESSURE_DROP_ROLES = "air_pressure_drop", "coolant_pressure_drop"
# A sensor counts as dead if more than this fraction of its readings failed.
MOST_FAILED = 0.5
# Clock readings that run backwards in more than this fraction of the rows are not a time axis.
_MOST_BACKWARD = 0.05


@dataclass(frozen=True, eq=False)
class Rig:
    """The fluids and the core of a test."""

    air: Fluid
    coolant: Fluid
    arrangement: Arrangement
    area: float  # of the core's face, in m²; NaN if it is not known
    core: Core | None = None  # if a case describes it

    def fluid(self, side: str) -> Fluid:
        """Return the fluid of the side "air" or "coolant"."""
        return self.air if side == "air" else self.coolant


def positive_option(flag: str, value: str | float, kind: str) -> float:
    """Return the value of a command-line option in SI. Raise an input error unless it is positive."""
    try:
        number = to_si(value, kind)
    except BadValue as error:
        raise error.at("", flag) from None
    if number <= 0:
        raise bad_input("", flag, f"{quoted(value)} is not above zero", "Give more")
    return number


def rig_of_case(case: Case, name: str | None) -> Rig:
    """Return the rig for the case's core of this name. The name may be None if the case has only one core."""
    core = case.cores[case.index_of(name, "--core")]
    kind_of(core.coolant).check_rig(CaseReader(case.source.file, Path), f"cores.{core.name}")
    return Rig(case.air.fluid, core.coolant.fluid, core.arrangement, core.area, core)


def rig_from_options(
    reader: CaseReader, coolant: str | None, width: str | float | None, height: str | float | None
) -> Rig:
    """Return a rig described by options alone: air at one atmosphere, and a liquid in one unmixed pass."""
    if coolant is None:
        raise bad_input("", "--coolant", "the log's coolant is not known", "Add --coolant FLUID or --case CASE")
    fluid = read_fluid(reader, parse_value(coolant), "--coolant", TEST_PRESSURE)
    if fluid.molar_mass:
        raise bad_input("", "--coolant", f"{fluid.name} is a gas, whose pressure matters", "Use --case, and give it")
    sizes = {"--width": width, "--height": height}
    metres = {flag: np.nan if size is None else positive_option(flag, size, "length") for flag, size in sizes.items()}
    reader.warnings += [warning for flag, size in metres.items() for warning in SIDE.warnings_for(flag, size)]
    area = np.prod(list(metres.values()))
    return Rig(read_fluid(reader, "Air", "", ATMOSPHERE), fluid, Arrangement(), float(area))


@dataclass(frozen=True)
class UnloggedValues:
    """The options that the user gives in place of columns that the log lacks, each as it was typed."""

    air_flow: str | float | None = None
    coolant_flow: str | float | None = None
    interval: str | float | None = None


def read_log(reader: CaseReader, log: Path, rig: Rig, flags: TableFlags, unlogged: UnloggedValues) -> Table:
    """Return the log's valid rows in time order. One flow may be missing if the heat balance determines it."""
    keys = reader.section(TableKeys, flags.as_keys(log), "")
    table = reader.attempt(reader.table, keys, "", "rig log")
    if table is None or reader.problems:
        raise InputError(*(at_its_flag(problem, "LOG") for problem in reader.problems))
    table = _with_unlogged(_without_dead_signals(with_codes_as_gaps(table)), unlogged)
    air_flow = table.first_of("air_mass_flow", "air_volume_flow", *AIR_FLOWS)
    coolant_flow = table.first_of(*COOLANT_FLOWS)
    heat = [role for role in OUTLETS if role in table] or ["duty"]
    table = table.requiring(*INLETS, *heat).keeping(
        air_flow, coolant_flow, *INLETS, *heat, *PRESSURE_DROP_ROLES, "time"
    )
    table = _checked_for_balance(table, air_flow, coolant_flow)
    if air_flow and not air_flow.endswith("flow") and np.isnan(rig.area):
        raise table.error("", "an air velocity or flux needs the size of the face", "Add --width and --height")
    table = _in_time_order(without_gaps(table))
    table = reader.record_table(without_spikes(table) if "time" in table else table)
    implausible = [*fluid_warnings("the coolant", rig.coolant), *table_warnings(table, rig.area)]
    return replace(table, warnings=(*implausible, *reader.all_warnings()))


def _without_dead_signals(table: Table) -> Table:
    """Drop a Δp, or one of two outlet temperatures, whose readings mostly failed, so that those rows are kept."""
    for role in (*PRESSURE_DROP_ROLES, *OUTLETS):
        is_dispensable = role in PRESSURE_DROP_ROLES or all(outlet in table for outlet in OUTLETS)
        if is_dispensable and role in table and np.isnan(table.columns[role].written).mean() > MOST_FAILED:
            warning = f"{table.file}: {quoted(table.columns[role].header)} has no reading in most rows."
            table = replace(table.without(role), warnings=(*table.warnings, warning))
    return table


def _with_unlogged(table: Table, unlogged: UnloggedValues) -> Table:
    """Add a column for each constant flow, and one for the time if only the sampling interval is known."""
    columns = {}
    for flag, given, roles in (
        ("--air-flow", unlogged.air_flow, ("air_mass_flow", "air_volume_flow", "air_velocity", "air_mass_flux")),
        ("--coolant-flow", unlogged.coolant_flow, COOLANT_FLOWS),
        ("--interval", unlogged.interval, ("time",)),
    ):
        if given is None:
            continue
        if logged := table.first_of(*roles):
            cause = f"{flag} is given, but the log has the column {quoted(table.columns[logged].header)}"
            raise table.error("", cause, f"Leave out {flag}")
        role, column = _constant(flag, given, roles, len(table))
        columns[role] = (
            replace(column, written=np.cumsum(column.written) - column.written) if role == "time" else column
        )
    return replace(table, columns=table.columns | columns)


def _constant(flag: str, given: str | float, roles: Sequence[str], rows: int) -> tuple[str, Column]:
    """Return a constant column with an option's value, and the first of these roles that its unit fits."""
    for role in roles:
        kind = quantity_of(role).kind
        with contextlib.suppress(BadValue):
            unit = replace(split_quantity(given, kind)[1], factor=1.0)
            values = np.full(rows, positive_option(flag, given, kind))
            return role, Column(flag, kind, KINDS[kind][0], unit, values)
    kinds = [quantity_of(role).kind for role in roles]
    raise bad_input("", flag, f"{quoted(given)} is no {' or '.join(kinds)}", f"Give a number in {KINDS[kinds[0]][1]}")


def _checked_for_balance(table: Table, air_flow: str | None, coolant_flow: str | None) -> Table:
    """Check that both flows are known, or that the missing one follows from the heat balance.

    The balance needs the other flow and both outlet temperatures, and adds a warning.
    """
    missing = [side for side, role in (("air", air_flow), ("coolant", coolant_flow)) if role is None]
    if not missing:
        return table
    flags = " or ".join(f"--{side}-flow" for side in missing)
    if len(missing) > 1 or not all(role in table for role in OUTLETS):
        cause = f"no column is recognised as the {' or the '.join(missing)} flow"
        cause += f"; not understood are {listed(list(map(quoted, table.ignored)))}" if table.ignored else ""
        remedy = f'Give a constant one with {flags}, or name its column with --column "{missing[0]}_mass_flow=HEADER"'
        raise table.error("", cause, remedy)
    warning = (
        f"{table.file}: no column is recognised as the {missing[0]} flow, so it is found from the heat balance, "
        f"which nothing then checks. A constant one can be given with {flags}."
    )
    return replace(table, warnings=(*table.warnings, warning))


def _in_time_order(table: Table) -> Table:
    """Return the log in time order. A log with its newest row first is reversed."""
    if "time" not in table:
        return table
    time = table.columns["time"]
    if time.unit.factor == DAY and time.written.max() <= 1:  # a time of day, which starts again at midnight
        midnights = np.append(0, np.cumsum(np.rint(-np.diff(time.written))))
        table = replace(table, columns=table.columns | {"time": replace(time, written=time.written + midnights)})
    steps = np.diff(table.values("time"))
    is_shuffled = min((steps < 0).mean(), (steps > 0).mean()) > _MOST_BACKWARD
    if time.unit_text == CLOCK and (is_shuffled or not steps.any()):
        return table.without("time")  # these only note when each point was taken
    if not steps.any():
        raise table.error("", "the time never advances", "Correct the time, or remove its column")
    if (steps <= 0).all():
        return table.only(np.arange(len(table))[::-1])
    table.refuse(np.append(False, steps < 0), "the time runs backwards", "Give all runs one rising time")
    return table


def source_of(reader: CaseReader, log: Path, case: Case | None) -> CaseInputs:
    """Return the inputs that the output folder stores: the log, and the case if there is one."""
    if case is None:
        return CaseInputs(str(log), {}, reader.files, None)
    return replace(case.source, files=case.source.files | reader.files)
