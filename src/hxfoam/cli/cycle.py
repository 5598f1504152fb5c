"""The `cycle` command."""

from pathlib import Path
from typing import Annotated

import typer

import hxfoam
from hxfoam.cli import printing
from hxfoam.cli.commands import CaseFile, Json, Selections, Settings, app
from hxfoam.report.cycle_summary import cycle_tables, cycle_verdicts
from hxfoam.results.keys.cycle import CycleResult


@app.command()
def cycle(
    case: CaseFile,
    trace: Annotated[
        Path, typer.Option(metavar="FILE", help="A table or a logger's file: the time, and keys of the case.")
    ],
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write cycle.csv and the report here.")] = None,
    start_temperature: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[NAME=]T",
            help="The temperature at which all circuits and cores start, or a named one. [default: steady state]",
        ),
    ] = None,
    column: Annotated[
        list[str] | None, typer.Option(metavar="KEY=HEADER", help="The column that holds a key, or the time.")
    ] = None,
    unit: Annotated[
        list[str] | None, typer.Option(metavar="KEY=UNIT", help="The unit of a column whose header has none.")
    ] = None,
    ignore: Annotated[list[str] | None, typer.Option(metavar="HEADER", help="Leave this column out.")] = None,
    select: Selections = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The worksheet to read from a workbook.")] = None,
    decimal: Annotated[str | None, typer.Option(metavar="MARK", help="The decimal mark, if it is ambiguous.")] = None,
    settings: Settings = None,
    json: Json = False,
) -> None:
    """Integrate a trace of load, speed and ambient in time."""
    result = hxfoam.cycle(
        hxfoam.load(case, settings or ()),
        trace,
        out,
        start_temperature=start_temperature or (),
        sheet=sheet,
        columns=column or (),
        decimal=decimal,
        units=unit or (),
        select=select or (),
        ignore=ignore or (),
    )
    printing.show(result, json, _print_summary, out and f"Series: {out / 'cycle.csv'}\nReport: {out / 'report.html'}")


def _print_summary(result: CycleResult) -> None:
    for title, headers, rows in cycle_tables(result):
        printing.table([title, *headers[1:]], rows)
        printing.say("")
    for verdict in cycle_verdicts(result):
        printing.say(verdict.sentence, f"bold {printing.COLOURS[verdict.level]}")
