"""The `cycle` command: read the trace, integrate it, and write the result, the series and the report."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from hxfoam._files import write_atomically
from hxfoam.errors import BadValue, bad_input, quoted, suggestion
from hxfoam.inputs.air_path.fan_switch import STEADY_FAN
from hxfoam.inputs.document import CaseSource, setting_texts
from hxfoam.inputs.loader import as_case
from hxfoam.inputs.tables.flags import TableFlags
from hxfoam.inputs.trace import Trace, read_trace
from hxfoam.keys import positive
from hxfoam.model.case import Case
from hxfoam.model.stream import RefrigerantStream, check_state
from hxfoam.rating.cycle.solution import solve_cycle
from hxfoam.rating.feasibility import air_path_errors
from hxfoam.results.cycle import CycleResults
from hxfoam.results.keys.cycle import CycleResult
from hxfoam.results.record import as_json
from hxfoam.warning import labelled
from hxfoam.workflows.arguments import PathLike
from hxfoam.workflows.cycle.series_file import series_csv
from hxfoam.workflows.cycle.traced_case import TracedCase
from hxfoam.workflows.output.folder import CASE_FOLDER, REPORT, SERIES, stage_for
from hxfoam.workflows.output.locking import claim
from hxfoam.workflows.output.manifest import RESULT

_START = "--start-temperature"


def cycle(
    case: Case | CaseSource,
    trace: PathLike,
    out: PathLike | None = None,
    *,
    start_temperature: str | Sequence[str] | Mapping[str, str] = (),
    sheet: str | None = None,
    columns: Sequence[str] = (),
    decimal: str | None = None,
    units: Sequence[str] = (),
    select: Sequence[str] = (),
    ignore: Sequence[str] = (),
) -> CycleResult:
    """Integrate a trace of operating keys in time. The air is quasi-steady; circuits and cores store heat.

    Args:
        case: what `load` returned, or what it takes.
        trace: a table or a logger's file with the time, and a column for each key that varies.
        out: a folder for result.json, cycle.csv and the report: new, empty, or written by hxfoam.
        start_temperature: that of all circuits and cores, or `NAME=TEMPERATURE` for single ones. The others start from
            the steady state of the first row.
        sheet: the worksheet to read from a workbook.
        columns: `KEY=HEADER` for each column whose header is not its key.
        decimal: the decimal mark, if it is ambiguous in the trace.
        units: `KEY=UNIT` for each column whose header has no unit.
        select: `HEADER=VALUE` to keep only some rows.
        ignore: the headers of columns to leave out.

    Raises:
        InputError: if the case or the trace cannot be used, or the cycle reaches an impossible state.
    """
    stated = as_case(case)
    if not isinstance(trace, str | Path) and not hasattr(trace, "__fspath__"):
        raise bad_input("", "--trace", f"a {type(trace).__name__} is not a file's name", "Save the trace as a CSV file")
    traced = TracedCase(stated, read_trace(Path(trace), TableFlags(sheet, decimal, columns, units, select, ignore)))
    _check_case(stated)
    case = traced.case
    for error in air_path_errors(case):
        raise error
    schedule = traced.schedule()
    start = _start_temperatures(case, start_temperature)
    warnings = [warning for warning in case.warnings if labelled(warning).cause != STEADY_FAN]

    def solve() -> CycleResults:
        inputs = dict(zip(traced.keys, traced.trace.columns.values(), strict=True))
        return CycleResults(solve_cycle(case, schedule, start), inputs, start, (*traced.trace.warnings, *warnings))

    if out is None:
        return solve().record
    with claim(Path(out), CASE_FOLDER) as folder:
        results = solve()
        _write(folder, stated, traced.trace, results)
    return results.record


def _check_case(case: Case) -> None:
    file = case.source.file
    if case.target:
        remedy = "Remove [target], and give what it varies as a column of the trace"
        raise bad_input(file, "target", "a cycle has no controller but thermostats and the switches of fans", remedy)
    if case.flow and not case.flow.states_air_flow:
        remedy = "Run or sweep the case, and name that output folder as flow.results in place of flow.case"
        raise bad_input(file, "flow.case", "a cycle runs no CFD, and so does not know the air's flow", remedy)
    for switch in case.fan_switches:
        if case.flow:
            remedy = "Name a sweep over the fan's speed as flow.results"
            raise bad_input(file, f"{switch.place}.switch", "estimated air does not follow a fan in your case", remedy)


def _start_temperatures(case: Case, given: str | Sequence[str] | Mapping[str, str]) -> dict[int, float]:
    """Return the start temperatures in K by the index of the core. A circuit's holds for all its cores."""
    if isinstance(given, Mapping):
        pairs: list[tuple[str, object]] = [(str(name), value) for name, value in given.items()]
    elif isinstance(given, str | list | tuple):
        pairs = [(name.strip(), value) for name, _, value in (t.rpartition("=") for t in setting_texts(given, _START))]
    else:
        pairs = [] if given is None else [("", given)]
    single_phase = [index for index, core in enumerate(case.cores) if not isinstance(core.coolant, RefrigerantStream)]
    named = {"": single_phase}
    named |= {case.cores[index].name: [index] for index in single_phase if not _is_in_named_circuit(case, index)}
    named |= {circuit.name: list(circuit.members) for circuit in case.circuits if circuit.name}
    temperatures = {}
    for name, value in sorted(pairs, key=lambda pair: bool(pair[0])):
        try:
            if name not in named:
                cause = f"{quoted(name)} is neither a circuit, nor a core outside the circuits that can store heat"
                raise BadValue(cause, suggestion(name, filter(None, named)))
            for index in named[name]:
                temperatures[index] = positive(value, "temperature")
                check_state(case.cores[index].coolant.fluid, temperatures[index])
        except BadValue as error:
            raise error.at("", _START) from None
    return temperatures


def _is_in_named_circuit(case: Case, index: int) -> bool:
    return any(index in circuit.members for circuit in case.circuits)


def _write(folder: Path, case: Case, trace: Trace, results: CycleResults) -> None:
    """Write the files into the output folder, with copies of the case's inputs and of the trace: all or none."""
    from hxfoam.report.cycle_page import render_cycle

    files = {SERIES: series_csv(results.record), REPORT: render_cycle(results), RESULT: as_json(results.record)}
    source = replace(case.source, files=case.source.files | {trace.table.file: trace.content})
    stage = stage_for(folder, source)
    stage.start(source)
    for name, text in files.items():
        write_atomically(stage.path / name, text)
    stage.publish()
