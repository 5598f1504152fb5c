"""The `sweep` command."""

import contextlib
import math
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import hxfoam
from hxfoam.cli import printing
from hxfoam.cli.commands import CaseFile, Json, OpenFoam, Ranks, Settings, app
from hxfoam.results.keys.sweep import SweepResult, SweepRow

if TYPE_CHECKING:
    from hxfoam.report.outcome_text import TextTable

SHOWN_ROWS = 30
SHOWN_ERRORS = 5
COLOURS = {"good": "green", "check": "yellow", "bad": "red"}  # by the level of a verdict


@app.command()
def sweep(
    case: CaseFile,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The output folder: new, empty, or a sweep's.")],
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUES", help="V1,V2,… or START:STOP:COUNT, then a unit. Several make a grid."),
    ] = None,
    points: Annotated[
        Path | None, typer.Option(metavar="CSV", help="A table with a column for each key and a row for each point.")
    ] = None,
    model: Annotated[
        str, typer.Option(metavar="rate|cfd", help="Whether each point is only rated, or solved in CFD.")
    ] = "rate",
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="How many points to solve at once. [default: use all processors]")
    ] = None,
    ranks: Ranks = 1,
    openfoam: OpenFoam = None,
    executor: Annotated[str, typer.Option(metavar="local|slurm", help="Where the points are solved.")] = "local",
    partition: Annotated[str | None, typer.Option(metavar="NAME", help="The Slurm partition.")] = None,
    account: Annotated[str | None, typer.Option(metavar="NAME", help="The Slurm account.")] = None,
    limit: Annotated[
        str | None,
        typer.Option("--time", metavar="T", help="Each Slurm job's time limit: minutes or HH:MM:SS. [default: 60]"),
    ] = None,
    wait: Annotated[
        bool, typer.Option(help="Wait for the Slurm jobs. Otherwise the same command collects them later.")
    ] = True,
    settings: Settings = None,
    json: Json = False,
) -> None:
    """Solve a case at many points, into one table and one report."""
    with printing.logged_lines(), _progress() as progress:
        record = hxfoam.sweep(
            case,
            out,
            vary or (),
            points=points,
            overrides=settings or (),
            model=model,
            jobs=jobs,
            np=ranks,
            executor=executor,
            partition=partition,
            account=account,
            time=limit,
            wait=wait,
            progress=progress,
            openfoam=openfoam,
        )
    footer = f"Table: {out / 'sweep.csv'}\nReport: {out / 'report.html'}"
    printing.show(record, json, partial(_print_findings, out), footer)
    if warned_count := sum(bool(row["warnings"]) for row in record["points"]):
        printing.complain(f"warning: there are warnings at {warned_count} of the points; see the report.")
    numbered = enumerate(record["points"], 1)
    errors = [f"error: {_point_name(number, row)}: {row['error']}" for number, row in numbered if row["error"]]
    for line in errors[:SHOWN_ERRORS]:
        printing.complain(line)
    if len(errors) > SHOWN_ERRORS:
        printing.complain("The other errors are in sweep.csv.")
    raise typer.Exit(record["exit_status"])


@contextlib.contextmanager
def _progress() -> Iterator[Callable[[int, int, int], None]]:
    """Yield a callback that prints how many points are done, and how many have failed."""
    is_terminal = sys.stderr.isatty()
    next_print_time = 0.0

    def update(done: int, failed: int, total: int) -> None:
        nonlocal next_print_time
        if time.monotonic() >= next_print_time or (done == total and next_print_time < math.inf):
            line = f"{done} of {total} points"
            if failed:
                line += f", {failed} failed"
            print(f"\r{line}" if is_terminal else line, end="" if is_terminal else "\n", file=sys.stderr, flush=True)
            next_print_time = math.inf if done == total else time.monotonic() + (0.1 if is_terminal else 1)

    try:
        with contextlib.redirect_stdout(sys.stderr):  # whatever a library prints is not the result
            yield update
    finally:
        if is_terminal and next_print_time:
            printing.complain("")


def _print_findings(folder: Path, record: SweepResult) -> None:
    """Print what the points found, and then the verdict."""
    from hxfoam.workflows.sweep.findings import Findings
    from hxfoam.workflows.sweep.stored import finished_sweep

    findings = Findings(finished_sweep(folder, record))
    rows = record["points"]
    if len(rows) <= SHOWN_ROWS:
        print_table(findings.table(range(len(rows))))
    elif findings.worst_point is not None:
        print_table(findings.table([findings.worst_point]))
    verdict = findings.verdict(has_warnings=any(row["warnings"] for row in rows))
    printing.say(f"{record['name']}: {verdict.headline}", f"bold {COLOURS[verdict.level]}")
    for sentence in verdict.sentences:
        printing.say(sentence)
    if record["status"] == "queued":
        printing.say("Run the same command again to collect the queued points.")


def print_table(table: "TextTable") -> None:
    """Print a table that a report shows too, and a blank line."""
    headers = [*table.headers[: table.left], *map(_stacked, table.headers[table.left :])]
    printing.table(headers, (row.cells for row in table.rows), left=table.left)
    printing.say("")


def _stacked(header: str) -> str:
    """Put a header's words and its unit on lines of their own, to keep its column narrow."""
    title, comma, unit = header.rpartition(", ")
    return "\n".join([*title.split(maxsplit=1), unit]) if comma else header


def _point_name(number: int, row: SweepRow) -> str:
    return f"point {number} ({row['name']})" if row.get("name") else f"point {number}"
