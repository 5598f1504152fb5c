"""Terminal output. Results go to standard output; progress and warnings go to standard error."""

import contextlib
import json
import logging
import math
import re
import shlex
import sys
import time
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

from hxfoam.errors import NotConvergedError
from hxfoam.report.overview import Overview, circuits_table, fans_table, parameters_of, units_table
from hxfoam.report.parts_table import parts_table
from hxfoam.report.selection import detailed_cores, has_many_cores
from hxfoam.report.summary import case_sentences, core_sentences, independence_sentences, model_table, percent
from hxfoam.report.verdicts import verdicts
from hxfoam.results.keys.case import CoreRecord, Result
from hxfoam.results.keys.fit import FitResult
from hxfoam.results.keys.zone import ZoneRecord, ZoneResult

if TYPE_CHECKING:
    from rich.console import Console

    from hxfoam.solving.flow_source import Progress

# Output whose keys are not declared, because no public function returns it.
Record = Mapping[str, Any]
R = TypeVar("R", bound=Record)
FIT_ROWS = 40  # a longer table is sampled down to at most this many rows
COLOURS = {"good": "green", "check": "yellow", "bad": "red"}
_CHECK_MARKS = {True: " ok", False: " !!", None: ""}  # by whether a check passed; None where there is no check


def _without_control_characters(text: str) -> str:
    """Replace control characters, so that text from a user's files cannot send commands to the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "?", text)


def _console() -> "Console":
    from rich.console import Console

    return Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 120)


def say(text: str, style: str | None = None) -> None:
    """Print a line to standard output, optionally in a `rich` style."""
    _console().print(_without_control_characters(text), style=style, soft_wrap=True)


def complain(text: str) -> None:
    """Print a line to standard error."""
    print(_without_control_characters(text), file=sys.stderr, flush=True)


def table(headers: Iterable[str], rows: Iterable[Iterable[str]], left: int = 1, is_narrow: bool = False) -> None:
    """Print a table. The first `left` columns are aligned left, and the others right.

    If `is_narrow`, the columns stand closer together.
    """
    from rich import box
    from rich.table import Table

    grid = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=is_narrow)
    for index, header in enumerate(headers):
        grid.add_column(
            _without_control_characters(header), justify="left" if index < left else "right", overflow="fold"
        )
    for row in rows:
        grid.add_row(*map(_without_control_characters, row))
    _console().print(grid)


def show(
    record: R, as_json: bool, print_text: Callable[[R], None], footer: object = None, shown: Collection[str] = ()
) -> None:
    """Print a record as JSON, or else with `print_text` and a footer. Then print its warnings not yet `shown`."""
    if as_json:
        print(json.dumps(record, indent=2), flush=True)
    else:
        print_text(record)
        if footer:
            say(str(footer))
    for warning in record.get("warnings", ()):
        if (line := f"warning: {warning}") not in shown:
            complain(line)


class _LoggedLines(logging.Handler):
    """Prints what the library logs, such as the warnings before a solve, and remembers it."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        self.lines.add(record.getMessage())
        complain(record.getMessage())


@contextlib.contextmanager
def logged_lines() -> Iterator[set[str]]:
    """Print what the library logs within the block, and yield the set of those lines."""
    handler = _LoggedLines()
    logging.getLogger("hxfoam").addHandler(handler)
    try:
        yield handler.lines
    finally:
        logging.getLogger("hxfoam").removeHandler(handler)


@contextlib.contextmanager
def even_if_not_converged(as_json: bool, folder: Path | None) -> Iterator[Callable[[Result | ZoneResult], None]]:
    """Yield the function that prints a result.

    If the block raises NotConvergedError, print its result before passing it on.
    """

    def show_result(result: Result | ZoneResult) -> None:
        show(result, as_json, summary, folder and f"Report: {folder / 'report.html'}", shown)

    try:
        with logged_lines() as shown:
            yield show_result
    except NotConvergedError as error:
        show_result(cast(Result, error.result))
        raise


@contextlib.contextmanager
def live_progress() -> Iterator[Callable[["Progress"], None]]:
    """Yield a callback that shows the solver's progress.

    On a terminal one line is updated in place; elsewhere a new line is printed every second.
    """
    is_terminal = sys.stderr.isatty()
    next_print_time = 0.0
    pending_line = ""

    def update(step: "Progress") -> None:
        nonlocal next_print_time, pending_line
        duty = "–" if math.isnan(step.duty) else f"{step.duty / 1e3:.3f}"
        pressure_drop = "–" if math.isnan(step.drop) else f"{step.drop:.2f}"
        pending_line = f"iteration {step.iteration:4d}   duty {duty:>9} kW   Δp {pressure_drop:>8} Pa"
        if is_terminal:
            print(f"\r{pending_line}", end="", file=sys.stderr, flush=True)
        elif time.monotonic() >= next_print_time:
            complain(pending_line)
            next_print_time = time.monotonic() + 1
            pending_line = ""

    try:
        with contextlib.redirect_stdout(sys.stderr):  # whatever a library prints is not the result
            yield update
    finally:
        if pending_line:
            complain("" if is_terminal else pending_line)


def summary(result: Result | ZoneResult) -> None:
    """Print the verdicts and the first page's tables, and then, unless there are many cores, each core's models."""
    for index, (level, sentence) in enumerate(verdicts(result)):
        say(sentence if index else f"{result['name']}: {sentence}", f"bold {COLOURS[level]}")
    if result["status"] == "measured":
        _print_zone(cast(ZoneResult, result))
    else:
        _print_case(cast(Result, result))


def _print_zone(result: ZoneResult) -> None:
    for name, core in result["cores"].items():
        say("")
        _print_models(name, core)
    say(f"\n{result['run']['cells']} cells, time {result['run']['time']:g}")


def _print_case(result: Result) -> None:
    if parameters := parameters_of(result):
        say(f"Parameters: {', '.join(f'{name} = {text}' for name, text in parameters.items())}")
    for overview in filter(None, (units_table(result), circuits_table(result), fans_table(result))):
        _print_overview(overview)
    for sentence in case_sentences(result):
        say(sentence)
    if has_many_cores(result):
        say(
            f"\nThe report shows {', '.join(detailed_cores(result))} in detail. --json gives all figures of every core."
        )
    else:
        _print_cores(result)
    if run := result.get("run"):
        say(f"{run['cells']} cells, {run['iterations']} iterations, OpenFOAM {run['openfoam']}")


def _print_overview(overview: Overview) -> None:
    columns = [column for column in overview.columns if column.is_in_terminal]
    headers = ["\n".join([*column.title.split(maxsplit=1), column.unit]) for column in columns]
    rows = [[row.name, *(row.cells[column.key] for column in columns)] for row in overview.rows]
    say("")
    table([overview.heading, *headers], rows, is_narrow=True)
    for note in overview.notes:
        say(note)


def _print_cores(result: Result) -> None:
    for name, core in result["cores"].items():
        say(f"\n{_input_summary(name, core)}")
        _print_models(name, core)
        for sentence in core_sentences(result, name):
            say(sentence)
    say("")
    for sentence in independence_sentences(result):
        say(sentence)


def _print_models(name: str, core: CoreRecord | ZoneRecord) -> None:
    models = model_table(core)
    rows = [[row.label, *row.values, row.deviation + _CHECK_MARKS[row.passed]] for row in models.rows]
    table([name, *models.models, models.compared], rows)
    if parts := parts_table(core):
        say("")
        table(parts[0], parts[1:])


def _input_summary(name: str, core: CoreRecord) -> str:
    """Return a line with a core's size, fluid and flows, so that a wrong unit shows at a glance."""
    depth, width, height = (1e3 * metres for metres in core["size_m"])
    flows = core["analytic"]
    coolant = f"{core['coolant_fluid']} at {flows['coolant_mass_flow_kg_s']:.4g} kg/s"
    size = f"{width:.6g} mm wide, {height:.6g} mm high, {depth:.6g} mm deep"
    return f"{name}: {size}; {coolant}; air at {flows['air_mass_flow_kg_s']:.4g} kg/s"


def fit(record: FitResult) -> None:
    """Print the fitted Darcy–Forchheimer coefficients, the residuals, and entries to paste into a case."""
    say(f"Δp/L = G·μ·v + ½·H·ρ·v²   (L = {record['depth_m'] * 1e3:g} mm; {record['air']})\n")
    say(f"G = {record['G_per_m2']:.5g} 1/m²{_interval(record['G_interval_per_m2'])}", "bold")
    say(f"H = {record['H_per_m']:.5g} 1/m{_interval(record['H_interval_per_m'])}", "bold")
    say(f"Largest error: {100 * record['max_fit_error']:.1f} %\n")
    points = record["points"][:: 1 + len(record["points"]) // FIT_ROWS]
    rows = [
        [f"{p['velocity_m_s']:.3f}", f"{p['dp_Pa']:.2f}", f"{p['fit_Pa']:.2f}", percent(p["error"], 1)] for p in points
    ]
    table(["v, m/s", "Δp, Pa", "fit, Pa", "residual"], rows, left=0)
    say(f"\nFor a case file:\n\n{record['case_block']}\n")
    say(f"For OpenFOAM's DarcyForchheimer, with the air along e1:\n\n{record['openfoam_block']}\n")


def _interval(bounds: list[float] | None) -> str:
    return f"   95 % interval {bounds[0]:.4g} to {bounds[1]:.4g}" if bounds else ""


def examples(titles: dict[str, str]) -> None:
    """Print the name and title of each shipped example."""
    table(["Example", "What it is"], titles.items(), left=2)
    say("\nCopy one with: hxfoam new NAME DIR")


def copied(record: dict[str, str]) -> None:
    """Print where an example was copied to, and the command that runs it."""
    script = Path(record["case"]).with_name("Allmesh")
    mesh_command = f"sh {shlex.quote(str(script))} && " if script.exists() else ""
    say(f"Wrote {record['case']}. Next: {mesh_command}hxfoam run {shlex.quote(record['case'])} --out out")


def generated(record: Record) -> None:
    """Print where the OpenFOAM case was written, and how to solve it."""
    foam = Path(record["foam"])
    say(f"Wrote {foam}. Solve it with its Allrun, then: hxfoam post {shlex.quote(str(foam.parent))}")


def findings(record: Record) -> None:
    """Print what `hxfoam doctor` found, with a remedy for each missing item."""
    table(["", "Found"], ([item["name"], item["found"] or "missing"] for item in record["items"]), left=2)
    if releases := record["releases"]:
        say("\nReleases of OpenFOAM. The first is used unless --openfoam names another.")
        table(
            ["Release", "Found"], ([release["release"] or "unknown", release["place"]] for release in releases), left=2
        )
        for note in filter(None, (release["note"] for release in releases)):
            say(f"{note.removesuffix('.')}.")
    for item in record["items"]:
        if item["remedy"]:
            say(f"\n{item['name']}: {item['remedy']}")
    say("\nReady to run." if record["ready"] else "\nNot ready to run.")
