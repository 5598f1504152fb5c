"""The `validate` command."""

import contextlib
import sys
from typing import Annotated

import typer

from hxfoam.cli import printing
from hxfoam.cli.commands import Json, OpenFoam, Out, app
from hxfoam.errors import HxfoamError

_ONLY_HELP = "Run only this group, or this kind of group: verification, validation or comparison. Repeatable."


@app.command()
def validate(
    out: Out,
    only: Annotated[list[str] | None, typer.Option(metavar="NAME", help=_ONLY_HELP)] = None,
    openfoam: OpenFoam = None,
    json: Json = False,
) -> None:
    """Rerun the verification and validation cases. Exits with 1 if any fails."""
    from hxfoam.workflows import validate as validation

    with contextlib.redirect_stdout(sys.stderr):  # whatever a library prints is not the result
        result = validation.validate(out, only or (), printing.complain, openfoam=openfoam)
    printing.show(result, json, _print_summary, f"Report: {out / 'report.html'}")
    if failed := [group["name"] for group in result["groups"] if group["status"] == "failed"]:
        raise HxfoamError(f"these groups failed: {', '.join(failed)}. See {out / 'report.html'}.")


def _print_summary(result: printing.Record) -> None:
    from hxfoam.workflows.validate.display import HEADERS, cells, section_of, verdict

    for group in result["groups"]:
        printing.say(f"{group['name']} ({section_of(group)}): {group['title']}: {group['status']}", "bold")
        if group["findings"]:
            printing.table(HEADERS, map(cells, group["findings"]), left=3)
        if group["fault"]:
            printing.say(f"It did not finish: {group['fault']}", "red")
        printing.say("")
    printing.say(verdict(result), "bold red" if result["status"] == "failed" else "bold")
