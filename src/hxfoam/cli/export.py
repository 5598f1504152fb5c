"""The `export` command."""

from pathlib import Path
from typing import Annotated

import typer

import hxfoam
from hxfoam.cli import printing
from hxfoam.cli.commands import CaseFile, Json, OpenFoam, Settings, app


@app.command()
def export(
    case: CaseFile,
    target: Annotated[
        str, typer.Option("--format", metavar="NAME", help="openfoam, openfoam-org, fluent, star-ccm or tables.")
    ] = "openfoam",
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the files here instead of printing.")] = None,
    openfoam: OpenFoam = None,
    resistance_only: Annotated[
        bool, typer.Option("--resistance-only", help="Leave out the heat source. [default for an incompressible case]")
    ] = False,
    settings: Settings = None,
    json: Json = False,
) -> None:
    """Export the cores' porous resistance and heat tables for your own solver set-up."""
    loaded_case = hxfoam.load(case, settings or ())
    printing.show(
        hxfoam.export(loaded_case, target, out, openfoam=openfoam, resistance_only=resistance_only), json, _print_files
    )


def _print_files(record: printing.Record) -> None:
    for name, text in record["files"].items():
        printing.say(f"Wrote {Path(record['out']) / name}" if record["out"] else f"// ==> {name} <==\n{text}")
