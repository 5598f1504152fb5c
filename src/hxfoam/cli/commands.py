"""The main commands and the options that they share.

Each command imports its libraries when it runs, so that `--help` appears at once.
"""

from pathlib import Path
from typing import Annotated

import typer

import hxfoam
from hxfoam.cli import printing

app = typer.Typer(
    help="Heat-exchanger cores in OpenFOAM: from a pressure-drop curve and a heat-rejection table to a report.",
    epilog="Exit status: 0 done, 2 bad input, 3 OpenFOAM missing or failed, 4 not converged.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="The case file (TOML).")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The output folder: new, empty, or written by hxfoam.")]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a key of the case. Repeatable.")
]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON, and nothing else.")]
Units = Annotated[
    list[str] | None, typer.Option(metavar="QUANTITY=UNIT", help="The unit of a column whose header has none.")
]
Selections = Annotated[
    list[str] | None, typer.Option(metavar="HEADER=VALUE", help="Keep only the rows that have this value.")
]
Ranks = Annotated[int, typer.Option("--np", metavar="N", help="The number of MPI ranks for the solver.")]
OpenFoam = Annotated[
    str | None,
    typer.Option(
        "--openfoam",
        metavar="RELEASE",
        help="The OpenFOAM release, such as v2412 or 13. [default: the sourced or installed one]",
    ),
]


def _version(wanted: bool) -> None:
    if wanted:
        print(f"hxfoam {hxfoam.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version and exit.")
    ] = False,
) -> None:
    pass


@app.command()
def new(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]")] = None,
    folder: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path(),
    json: Json = False,
) -> None:
    """Copy an example to edit, or list the examples."""
    from hxfoam.workflows.new import copy_example, list_examples

    if name is None:
        printing.show(list_examples(), json, printing.examples)
    else:
        printing.show({"case": str(copy_example(name, folder))}, json, printing.copied)


@app.command()
def fit(
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="A table of air pressure drop against flow.")],
    depth: Annotated[str, typer.Option(metavar="D", help='The core\'s depth, such as "40 mm".')],
    air_temperature: Annotated[str, typer.Option(metavar="T", help="The air temperature in the test.")] = "20 degC",
    air_pressure: Annotated[
        str | None, typer.Option(metavar="P", help="The air pressure in the test. [default: 1 atm]")
    ] = None,
    fluid: Annotated[
        str | None, typer.Option(help="The test fluid, as for air.fluid in a case file. [default: Air]")
    ] = None,
    width: Annotated[
        str | None, typer.Option(metavar="W", help="The face width, for a table against mass or volume flow.")
    ] = None,
    height: Annotated[
        str | None, typer.Option(metavar="H", help="The face height, for a table against mass or volume flow.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The worksheet to read from a workbook.")] = None,
    column: Annotated[
        list[str] | None, typer.Option(metavar="QUANTITY=HEADER", help="The column that holds a quantity.")
    ] = None,
    decimal: Annotated[str | None, typer.Option(metavar="MARK", help="The decimal mark, if it is ambiguous.")] = None,
    unit: Units = None,
    select: Selections = None,
    ignore: Annotated[list[str] | None, typer.Option(metavar="HEADER", help="Leave this column out.")] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="PNG", help="The file for the plot. [default: TABLE-fit.png, unless --json]")
    ] = None,
    json: Json = False,
) -> None:
    """Fit the Darcy-Forchheimer coefficients G and H to a pressure-drop table."""
    plot = plot or (None if json else Path(f"{table.stem}-fit.png"))
    result = hxfoam.fit(
        table,
        depth,
        air_temperature=air_temperature,
        air_pressure=air_pressure,
        fluid=fluid,
        width=width,
        height=height,
        sheet=sheet,
        columns=column or (),
        decimal=decimal,
        plot=plot,
        units=unit or (),
        select=select or (),
        ignore=ignore or (),
    )
    printing.show(result, json, printing.fit, plot and f"Plot: {plot}")


@app.command()
def rate(
    case: CaseFile,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Also write the report and maps here.")] = None,
    settings: Settings = None,
    json: Json = False,
) -> None:
    """Rate a case with the analytic and elements models. Needs no OpenFOAM."""
    result = hxfoam.rate(hxfoam.load(case, settings or ()), out)
    printing.show(result, json, printing.summary, out and f"Report: {out / 'report.html'}")


@app.command()
def generate(
    case: CaseFile, out: Out, ranks: Ranks = 1, openfoam: OpenFoam = None, settings: Settings = None, json: Json = False
) -> None:
    """Write the OpenFOAM case without solving it."""
    loaded_case = hxfoam.load(case, settings or ())
    foam = hxfoam.generate(loaded_case, out, ranks, openfoam=openfoam)
    record = {"foam": str(foam), "warnings": hxfoam.rate(loaded_case)["warnings"]}
    printing.show(record, json, printing.generated)


@app.command()
def run(
    case: CaseFile,
    out: Out,
    ranks: Ranks = 1,
    mesh_study: Annotated[bool, typer.Option("--mesh-study", help="Also solve a coarser and a finer mesh.")] = False,
    openfoam: OpenFoam = None,
    settings: Settings = None,
    json: Json = False,
) -> None:
    """Rate a case, generate and solve it in OpenFOAM, and write the report."""
    loaded_case = hxfoam.load(case, settings or ())
    with printing.even_if_not_converged(json, out) as show, printing.live_progress() as progress:
        result = hxfoam.run(loaded_case, out, ranks, progress, mesh_study=mesh_study, openfoam=openfoam)
    show(result)


@app.command()
def post(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The --out of a run; with --zone, any OpenFOAM case.")],
    zone: Annotated[str | None, typer.Option(metavar="NAME", help="The cell zone to measure.")] = None,
    region: Annotated[str | None, typer.Option(metavar="R", help="The air region of a multi-region case.")] = None,
    time: Annotated[str | None, typer.Option(metavar="T", help="The time to measure. [default: the latest]")] = None,
    density: Annotated[
        str | None, typer.Option(metavar="RHO", help="The air density, if the pressure is kinematic.")
    ] = None,
    specific_heat: Annotated[
        str | None, typer.Option(metavar="CP", help="The specific heat of the air. [default: the case's own]")
    ] = None,
    case: Annotated[
        Path | None, typer.Option(metavar="TOML", help="Rate this case's core on the measured flow.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="With --zone: write the report and maps here.")
    ] = None,
    settings: Settings = None,
    json: Json = False,
) -> None:
    """Measure a run's solution again and rewrite its report, or measure a zone of any finished case."""
    from hxfoam.inputs.document import CaseWithOverrides

    with printing.even_if_not_converged(json, out if zone else folder) as show:
        result = hxfoam.post(
            folder,
            zone=zone,
            region=region,
            time=time,
            density=density,
            specific_heat=specific_heat,
            case=CaseWithOverrides(case, settings or ()) if case else None,
            out=out,
        )
    show(result)


@app.command()
def doctor(json: Json = False) -> None:
    """Show what is installed, what is missing and how to get it."""
    from hxfoam.workflows.doctor import examine

    findings = examine()
    printing.show(findings, json, printing.findings)
    if not findings["ready"]:
        raise typer.Exit(hxfoam.SolverError.exit_status)
