"""The `fit` command, which fits the Darcy–Forchheimer law to a pressure-drop table without a case file."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from hxfoam._version import __version__
from hxfoam.errors import BadValue
from hxfoam.exchangers.characteristic.air_dp_table import fit_air_dp, fit_warnings
from hxfoam.inputs.cores.standalone_table import read_standalone_table
from hxfoam.inputs.document import as_toml
from hxfoam.inputs.tables.flags import TableFlags
from hxfoam.model.data import AirDpData
from hxfoam.physics.porous import PorousFit
from hxfoam.results.curves import pressure_drop_curve
from hxfoam.results.keys.fit import FitPoint, FitResult
from hxfoam.results.record import FORMAT, plain, porous_record
from hxfoam.units import celsius
from hxfoam.workflows.arguments import PathLike


def fit(
    table: PathLike,
    depth: str | float,
    *,
    air_temperature: str | float = "20 degC",
    air_pressure: str | float | None = None,
    fluid: str | Mapping[str, str | float] | None = None,
    width: str | float | None = None,
    height: str | float | None = None,
    sheet: str | None = None,
    columns: Sequence[str] = (),
    decimal: str | None = None,
    plot: PathLike | None = None,
    units: Sequence[str] = (),
    select: Sequence[str] = (),
    ignore: Sequence[str] = (),
) -> FitResult:
    """Fit Darcy–Forchheimer G and H to a table of the air's pressure drop against its flow.

    Args:
        table: a CSV file or a workbook.
        depth: the core's depth, such as "40 mm".
        air_temperature: the air temperature in the test.
        air_pressure: the air pressure in the test. By default 1 atm.
        fluid: the test fluid, as for `air.fluid` in a case file. By default air.
        width: the face width, for a table against mass or volume flow.
        height: the face height, for the same tables.
        sheet: the worksheet to read from a workbook.
        columns: `QUANTITY=HEADER` for each column that is not recognised by its header.
        decimal: the decimal mark, if it is ambiguous in the table.
        plot: a PNG file to draw the fit in.
        units: `QUANTITY=UNIT` for each column whose header has no unit.
        select: `HEADER=VALUE` to keep only some rows, where the table holds several curves.
        ignore: the header of each column that is to be left out.

    Raises:
        InputError: if the table or an argument cannot be used.
    """
    arguments = {
        "depth": depth,
        "air_temperature": air_temperature,
        "air_pressure": air_pressure,
        "fluid": fluid,
        "test_width": width,
        "test_height": height,
    }
    try:
        options = as_toml(arguments)
    except BadValue as error:
        raise error.at("fit", "") from None
    standalone = read_standalone_table(Path(table), options, TableFlags(sheet, decimal, columns, units, select, ignore))
    porous_fit = fit_air_dp(standalone.data, standalone.depth)
    if plot is not None:
        from hxfoam.report.data_figures import pressure_drop_figure
        from hxfoam.report.drawing import png, save_png

        save_png(
            Path(plot), png(pressure_drop_figure, pressure_drop_curve(standalone.data, porous_fit, standalone.depth))
        )
    return _record(standalone.data, porous_fit, standalone.depth, standalone.transverse_factor, standalone.warnings)


def _record(
    data: AirDpData, porous_fit: PorousFit, depth: float, transverse_factor: float, warnings: list[str]
) -> FitResult:
    density = data.air.density(data.air_inlet)
    points = [
        FitPoint(velocity_m_s=velocity, dp_Pa=dp, fit_Pa=dp * (1 + error), error=error)
        for velocity, dp, error in sorted(zip(data.mass_flux / density, data.dp, porous_fit.errors, strict=True))
    ]

    def vector(along: float) -> str:
        across = along * transverse_factor
        return f"({along:.6g} {across:.6g} {across:.6g})"

    coefficients = f'G = "{porous_fit.viscous:.6g} 1/m^2"\nH = "{porous_fit.inertial:.6g} 1/m"'
    record: FitResult = {
        "format": FORMAT,
        "version": __version__,
        **porous_record(porous_fit),
        "depth_m": depth,
        "air": f"{data.air.name} at {celsius(float(data.air_inlet.mean()))}, {density.mean():.4f} kg/m³",
        "points": points,
        "warnings": warnings + fit_warnings(data, porous_fit),
        "case_block": f"[cores.NAME.pressure_drop]\n{coefficients}",
        "openfoam_block": f"d   {vector(float(porous_fit.viscous))};\nf   {vector(float(porous_fit.inertial))};",
    }
    return plain(record)
