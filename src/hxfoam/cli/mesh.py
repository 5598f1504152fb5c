"""The `mesh` command."""

import os
import shlex
from pathlib import Path
from typing import Annotated

import typer

import hxfoam
from hxfoam.cli import printing
from hxfoam.cli.commands import CaseFile, Json, OpenFoam, Settings, app
from hxfoam.results.keys.mesh import MeshedZone, MeshResult


@app.command()
def mesh(
    case: CaseFile,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the copy: new, empty, or an earlier copy.")],
    run: Annotated[bool, typer.Option("--run", help="Also mesh the copy, and check the cores in it.")] = False,
    openfoam: OpenFoam = None,
    settings: Settings = None,
    json: Json = False,
) -> None:
    """Copy your snappyHexMesh case, so that its own commands mesh the cores and fans too."""
    result = hxfoam.prepare_mesh(case, out, run, overrides=settings or (), openfoam=openfoam)
    from_case_file = shlex.quote(f"flow.case={os.path.relpath(out.resolve(), case.parent.resolve())}")
    solve = f"hxfoam run {shlex.quote(str(case))} --set {from_case_file} --out out"
    script = shlex.quote(str(out / result["script"]))
    printing.show(result, json, _print_zones, f"Next: {solve}" if run else f"Next: {script}\nThen: {solve}")


def _print_zones(result: MeshResult) -> None:
    headers = ["", "cell zone", "patch", "level", "cell size, mm", "cells, about"]
    rows = [_row(name, zone) for name, zone in (*result["cores"].items(), *result["fans"].items())]
    if result["meshed"]:
        headers += ["layers", "open sides"]
        for row, core in zip(rows, result["cores"].values(), strict=False):
            if core["layers"] is not None and core["open_side_fraction"] is not None:
                row += [f"{core['layers']:.3g}", f"{core['open_side_fraction']:.1%}"]
    printing.table(headers, rows, left=3)
    for note in result["notes"]:
        printing.say(note)
    printing.say(
        f"{'Meshed' if result['meshed'] else 'Wrote'} {result['out']}. Its system/hxfoam/ holds the new entries."
    )


def _row(name: str, zone: MeshedZone) -> list[str]:
    cells = float(f"{zone['estimated_cells']:.2g}")
    return [
        name,
        zone["zone"],
        zone["patch"] or "",
        str(zone["level"]),
        f"{1e3 * zone['cell_size_m']:.3g}",
        f"{cells:.0f}",
    ]
