"""The `check` command."""

from pathlib import Path
from typing import Annotated

import typer

import hxfoam
from hxfoam.cli import printing
from hxfoam.cli.commands import CaseFile, Json, OpenFoam, Ranks, Settings, app
from hxfoam.errors import Problem
from hxfoam.results.keys.check import CheckResult

SHOWN_GAPS = 24  # rows


@app.command()
def check(
    case: CaseFile,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Also draw the cores in the case, here.")] = None,
    ranks: Ranks = 1,
    openfoam: OpenFoam = None,
    settings: Settings = None,
    json: Json = False,
) -> None:
    """Measure the cores in their mesh, and say what run would add, leave out and refuse. Solves nothing."""
    from hxfoam.inputs.document import CaseWithOverrides

    show_check(hxfoam.check(CaseWithOverrides(case, settings or ()), out, ranks, openfoam=openfoam), json, out)


def show_check(result: CheckResult, as_json: bool, out: Path | None) -> None:
    """Print the result, and raise InputError with its refusals if it has any."""
    printing.show(result, as_json, print_findings, out and f"Report: {out / 'report.html'}")
    if result["refusals"]:
        raise hxfoam.InputError(*(Problem(**refusal) for refusal in result["refusals"]))


def print_findings(result: CheckResult) -> None:
    from hxfoam.report import check_tables as text

    level, sentence = text.verdict(result)
    printing.say(f"{result['name']}: {sentence}", f"bold {printing.COLOURS[level]}")
    printing.say(text.mesh_sentence(result))
    if result["cores"]:
        printing.say("")
        printing.table(text.CORE_HEADERS, text.core_rows(result))
    for note in text.core_notes(result):
        printing.say(note)
    if gaps := text.leak_rows(result):
        printing.say("")
        printing.table(text.LEAK_HEADERS, gaps[:SHOWN_GAPS], left=2)
        if len(gaps) > SHOWN_GAPS:
            printing.say("The report and --json give the other gaps.")
    for title, items in (("add", result["added"]), ("replace or leave out", result["left_out"])):
        if items:
            printing.say(f"\n`run` would {title}:", "bold")
            printing.say("\n".join(f"- {item}" for item in items))
