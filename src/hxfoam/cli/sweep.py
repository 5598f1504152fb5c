"""The `sweep` command."""

import contextlib
import math
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated

import typer

import hxfoam
from hxfoam.cli import printing
from hxfoam.cli.commands import CaseFile, Json, OpenFoam, Ranks, Settings, app
from hxfoam.results.keys.sweep import SweepResult

SHOWN_ROWS = 30
SHOWN_ERRORS = 5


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
    with _progress() as progress:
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
    printing.show(record, json, _print_summary, f"Table: {out / 'sweep.csv'}\nReport: {out / 'report.html'}")
    if warned_count := sum(bool(row["warnings"]) for row in record["points"]):
        printing.complain(f"warning: there are warnings at {warned_count} of the points; see the report.")
    errors = [f"error: point {n}: {row['error']}" for n, row in enumerate(record["points"], 1) if row["error"]]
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


def _print_summary(record: SweepResult) -> None:
    rows = record["points"]
    suffix = ".cfd.duty_W" if record["model"] == "cfd" else ".elements.duty_W"
    printing.say(f"{record['name']}: {', '.join(f'{n} {status}' for status, n in record['counts'].items())}", "bold")
    if len(rows) <= SHOWN_ROWS:
        text_columns = [*record["keys"], "status"]
        duty_columns = [key for key in rows[0] if key.endswith(suffix)]
        cells = (
            [str(r[k]) for k in text_columns] + ["–" if r[k] is None else f"{r[k]:.0f}" for k in duty_columns]
            for r in rows
        )
        printing.table(text_columns + duty_columns, cells, left=len(text_columns))
    if record["status"] == "queued":
        printing.say("Run the same command again to collect the queued points.")
