"""What the terminal shows. Results go to standard output; progress and warnings to standard error."""

import contextlib
import json
import math
import re
import shlex
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

from hxfoam.errors import NotConvergedError
from hxfoam.report.summary import model_table, percent, sought, verdict
from hxfoam.results.keys.case import CoreRecord, Result
from hxfoam.results.keys.fit import FitResult
from hxfoam.results.keys.zone import ZoneResult

if TYPE_CHECKING:
    from rich.console import Console

    from hxfoam.solving.flow_source import Progress

# What a command prints that no verb returns, and that therefore has no declared keys.
Record = Mapping[str, Any]
R = TypeVar("R", bound=Record)
FIT_ROWS = 40  # of a longer table, a sample is shown
_COLOURS = {"good": "green", "check": "yellow", "bad": "red"}


def _safe(text: str) -> str:
    """Users' text cannot steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "?", text)


def _console() -> "Console":
    from rich.console import Console

    return Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 120)


def say(text: str, style: str | None = None) -> None:
    _console().print(_safe(text), style=style, soft_wrap=True)


def complain(text: str) -> None:
    print(_safe(text), file=sys.stderr, flush=True)


def table(headers: Iterable[str], rows: Iterable[Iterable[str]], left: int = 1) -> None:
    from rich import box
    from rich.table import Table

    grid = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for index, header in enumerate(headers):
        grid.add_column(_safe(header), justify="left" if index < left else "right", overflow="fold")
    for row in rows:
        grid.add_row(*map(_safe, row))
    _console().print(grid)


def show(record: R, as_json: bool, for_people: Callable[[R], None], footer: object = None) -> None:
    """Print a record as JSON or `for_people`, and then its warnings."""
    if as_json:
        print(json.dumps(record, indent=2), flush=True)
    else:
        for_people(record)
        if footer:
            say(str(footer))
    for warning in record.get("warnings", ()):
        complain(f"warning: {warning}")


@contextlib.contextmanager
def even_if_not_converged(as_json: bool, folder: Path | None) -> Iterator[Callable[[Result | ZoneResult], None]]:
    """Gives the function that shows a result, and calls it itself with one that did not converge."""

    def show_result(result: Result | ZoneResult) -> None:
        show(result, as_json, summary, folder and f"Report: {folder / 'report.html'}")

    try:
        yield show_result
    except NotConvergedError as error:
        show_result(cast(Result, error.result))
        raise


@contextlib.contextmanager
def live_progress() -> Iterator[Callable[["Progress"], None]]:
    """One line that rewrites itself on a terminal; elsewhere a new line every second."""
    live = sys.stderr.isatty()
    due = 0.0
    unshown = ""

    def update(step: "Progress") -> None:
        nonlocal due, unshown
        duty = "–" if math.isnan(step.duty) else f"{step.duty / 1e3:.3f}"
        drop = "–" if math.isnan(step.drop) else f"{step.drop:.2f}"
        unshown = f"iteration {step.iteration:4d}   duty {duty:>9} kW   Δp {drop:>8} Pa"
        if live:
            print(f"\r{unshown}", end="", file=sys.stderr, flush=True)
        elif time.monotonic() >= due:
            complain(unshown)
            due = time.monotonic() + 1
            unshown = ""

    try:
        with contextlib.redirect_stdout(sys.stderr):  # whatever a library prints is not the result
            yield update
    finally:
        if unshown:
            complain("" if live else unshown)


def summary(result: Result | ZoneResult) -> None:
    level, sentence = verdict(result)
    say(f"{result['name']}: {sentence}", f"bold {_COLOURS[level]}")
    for name, core in result["cores"].items():
        models = model_table(core)
        rows = [
            [row.label, *row.values, row.deviation + {True: " ok", False: " !!", None: ""}[row.passed]]
            for row in models.rows
        ]
        say("")
        if result["status"] != "measured":
            say(_as_understood(name, cast(Result, result)["cores"][name]))
        table([name, *models.models, models.compared], rows)
    say("")
    if result["status"] == "measured":
        measured = cast(ZoneResult, result)["run"]
        say(f"{measured['cells']} cells, time {measured['time']:g}")
    else:
        _closing_lines(cast(Result, result))


def _as_understood(name: str, core: CoreRecord) -> str:
    """A core's size, fluid and flows, where a wrong unit shows at a glance."""
    depth, width, height = (1e3 * metres for metres in core["size_m"])
    flows = core["analytic"]
    coolant = f"{core['coolant_fluid']} at {flows['coolant_mass_flow_kg_s']:.4g} kg/s"
    size = f"{width:.6g} mm wide, {height:.6g} mm high, {depth:.6g} mm deep"
    return f"{name}: {size}; {coolant}; air at {flows['air_mass_flow_kg_s']:.4g} kg/s"


def _closing_lines(result: Result) -> None:
    for line in sought(result):
        say(line)
    if run := result.get("run"):
        say(f"{run['cells']} cells, {run['iterations']} iterations, OpenFOAM {run['openfoam']}")


def fit(record: FitResult) -> None:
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


def _interval(ends: list[float] | None) -> str:
    return f"   95 % interval {ends[0]:.4g} to {ends[1]:.4g}" if ends else ""


def examples(titles: dict[str, str]) -> None:
    table(["Example", "What it is"], titles.items(), left=2)
    say("\nCopy one with: hxfoam new NAME DIR")


def copied(record: dict[str, str]) -> None:
    script = Path(record["case"]).with_name("Allmesh")
    first = f"sh {shlex.quote(str(script))} && " if script.exists() else ""
    say(f"Wrote {record['case']}. Next: {first}hxfoam run {shlex.quote(record['case'])} --out out")


def generated(record: Record) -> None:
    foam = Path(record["foam"])
    say(f"Wrote {foam}. Solve it with its Allrun, then: hxfoam post {shlex.quote(str(foam.parent))}")


def findings(record: Record) -> None:
    table(["", "Found"], ([item["name"], item["found"] or "missing"] for item in record["items"]), left=2)
    if releases := record["releases"]:
        say("\nReleases of OpenFOAM. The first is used unless --openfoam names another.")
        table(["Release", "Found"], ([one["release"] or "unknown", one["place"]] for one in releases), left=2)
        for note in filter(None, (one["note"] for one in releases)):
            say(f"{note.removesuffix('.')}.")
    for item in record["items"]:
        if item["remedy"]:
            say(f"\n{item['name']}: {item['remedy']}")
    say("\nReady to run." if record["ready"] else "\nNot ready to run.")
