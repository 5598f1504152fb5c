"""The `diff` command."""

from pathlib import Path
from typing import Annotated

import typer

import hxfoam
from hxfoam.cli import printing
from hxfoam.cli.commands import Json, app
from hxfoam.cli.sweep import print_table
from hxfoam.results.keys.diff import DiffResult


@app.command()
def diff(
    folders: Annotated[
        list[str],
        typer.Argument(
            metavar="A B ...",
            help="Output folders of runs or sweeps, the baseline first. SWEEP:POINT is a point, by name or number.",
        ),
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write a report with difference maps here.")
    ] = None,
    json: Json = False,
) -> None:
    """Set runs or sweeps side by side, and say which is better. Needs no OpenFOAM."""
    result = hxfoam.diff(*folders, out=out)
    printing.show(result, json, _print_changes, out and f"Report: {out / 'report.html'}")


def _print_changes(result: DiffResult) -> None:
    from hxfoam.report.diff_tables import sides_table, variant_tables

    for variant in variant_tables(result, with_grouped_cores=False):
        printing.say(variant.title, "bold")
        for table in (variant.inputs, variant.changes):
            if table.rows:
                print_table(table)
        if variant.notes:
            printing.say(" ".join(variant.notes) + "\n")
    print_table(sides_table(result))
    printing.say(result["verdict"], "bold")
