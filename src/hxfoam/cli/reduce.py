"""The `reduce` command."""

from pathlib import Path
from typing import Annotated

import typer

import hxfoam
from hxfoam.cli import printing
from hxfoam.cli.commands import Json, Selections, Settings, Units, app
from hxfoam.errors import bad_input
from hxfoam.results.keys.reduction import ReduceResult


@app.command()
def reduce(
    log: Annotated[
        Path, typer.Argument(metavar="LOG", help="A time log, or a table with one row for each steady point.")
    ],
    case: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A case file that gives the fluids, face, passes and geometry.")
    ] = None,
    core: Annotated[str | None, typer.Option(metavar="NAME", help="The core's name, if the case has several.")] = None,
    side: Annotated[
        str, typer.Option(metavar="air|coolant", help="The side whose film coefficient is sought.")
    ] = "air",
    coolant: Annotated[str | None, typer.Option(metavar="FLUID", help="The coolant, if there is no --case.")] = None,
    width: Annotated[str | None, typer.Option(metavar="W", help="The face width, for a log of air velocity.")] = None,
    height: Annotated[str | None, typer.Option(metavar="H", help="The face height, for a log of air velocity.")] = None,
    window: Annotated[str, typer.Option(metavar="T", help="How long the rig must be steady.")] = "60 s",
    flow_tolerance: Annotated[
        str, typer.Option(metavar="X", help="The drift and scatter that a flow may have in a window.")
    ] = "2 %",
    temperature_tolerance: Annotated[
        str, typer.Option(metavar="DT", help="The drift and scatter that a temperature may have in a window.")
    ] = "0.3 K",
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The worksheet to read from a workbook.")] = None,
    column: Annotated[
        list[str] | None, typer.Option(metavar="QUANTITY=HEADER", help="The column that holds a quantity.")
    ] = None,
    decimal: Annotated[str | None, typer.Option(metavar="MARK", help="The decimal mark, if it is ambiguous.")] = None,
    unit: Units = None,
    select: Selections = None,
    air_flow: Annotated[
        str | None, typer.Option(metavar="FLOW", help="The constant air flow, if it was not logged.")
    ] = None,
    coolant_flow: Annotated[
        str | None, typer.Option(metavar="FLOW", help="The constant coolant flow, if it was not logged.")
    ] = None,
    interval: Annotated[
        str | None, typer.Option(metavar="T", help="The time between samples, if no time was logged.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write points.csv and the report here.")] = None,
    settings: Settings = None,
    json: Json = False,
) -> None:
    """Reduce a test rig's log to steady points, UA, j and f."""
    if settings and case is None:
        raise bad_input("", "--set", "there is no case to change", "Add --case")
    result = hxfoam.reduce(
        log,
        hxfoam.load(case, settings or ()) if case else None,
        out,
        core=core,
        side=side,
        coolant=coolant,
        width=width,
        height=height,
        window=window,
        flow_tolerance=flow_tolerance,
        temperature_tolerance=temperature_tolerance,
        sheet=sheet,
        columns=column or (),
        decimal=decimal,
        units=unit or (),
        select=select or (),
        air_flow=air_flow,
        coolant_flow=coolant_flow,
        interval=interval,
    )
    printing.show(result, json, _print_summary, out and f"Table: {out / 'points.csv'}\nReport: {out / 'report.html'}")


def _print_summary(result: ReduceResult) -> None:
    from hxfoam.workflows.reduce.display import fit_lines, tables

    if result["steady"] is None:
        printing.say("The log has no time axis, so each row is a point.\n")
    for title, headers, rows in tables(result):
        printing.say(title, "bold")
        printing.table(headers, rows)
        printing.say("")
    for line in fit_lines(result):
        printing.say(line)
