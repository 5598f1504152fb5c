"""The commands for designing a core from its geometry."""

from pathlib import Path
from typing import Annotated

import typer

import hxfoam
from hxfoam.cli import printing
from hxfoam.cli.commands import CaseFile, Json, Settings, app
from hxfoam.results.keys.geometry import CompareResult

CoreName = Annotated[str | None, typer.Option(metavar="NAME", help="The core's name, if the case has several.")]


@app.command()
def compare(
    case: CaseFile,
    core: CoreName = None,
    side: Annotated[str, typer.Option(metavar="air|coolant", help="The side whose correlations are compared.")] = "air",
    plot: Annotated[
        Path | None,
        typer.Option(metavar="PNG", help="The file for the plot. [default: CASE-compare.png, unless --json]"),
    ] = None,
    settings: Settings = None,
    json: Json = False,
) -> None:
    """Compare all correlations that apply to a core's geometry."""
    plot = plot or (None if json else Path(f"{case.stem}-compare.png"))
    record = hxfoam.compare(hxfoam.load(case, settings or ()), core=core, side=side, plot=plot)
    printing.show(record, json, _print_correlations, plot and f"Plot: {plot}")


def _print_correlations(record: CompareResult) -> None:
    def number(value: float | None, digits: int = 4) -> str:
        return "–" if value is None else f"{value:.{digits}g}"

    rows = [
        [
            row["name"],
            *map(number, (row["j"], row["f"], row["j_over_f"])),
            number(row["duty_W"], digits=5),
            number(row["dp_Pa"]),
            "yes" if row["in_range"] else "no",
        ]
        for row in record["correlations"]
    ]
    printing.table([f"{record['core']}, {record['side']} side", "j", "f", "j/f", "Duty, W", "Δp, Pa", "In range"], rows)


@app.command()
def size(
    case: CaseFile,
    duty: Annotated[str, typer.Option(metavar="Q", help='The required duty, such as "30 kW".')],
    vary: Annotated[str, typer.Option(metavar="width|height|depth", help="The dimension to vary.")] = "height",
    max_air_dp: Annotated[str | None, typer.Option(metavar="DP", help="The limit on the air's pressure drop.")] = None,
    max_coolant_dp: Annotated[
        str | None, typer.Option(metavar="DP", help="The limit on the coolant's pressure drop.")
    ] = None,
    core: CoreName = None,
    settings: Settings = None,
    json: Json = False,
) -> None:
    """Find the smallest width, height or depth that meets a duty within pressure-drop limits."""
    loaded_case = hxfoam.load(case, settings or ())
    result = hxfoam.size(loaded_case, duty, vary=vary, core=core, max_air_dp=max_air_dp, max_coolant_dp=max_coolant_dp)
    printing.show(result, json, printing.summary)
