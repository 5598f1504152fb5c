"""Validation against the shipped measurements."""

from collections.abc import Iterator

from hxfoam._resources import shipped
from hxfoam.surfaces.catalogue import correlations_for
from hxfoam.workflows.validate.findings import AIR_DP, DUTY, Finding, compared
from hxfoam.workflows.validate.runner import GroupRunner, Record, example, radiator, rated

Tolerances = tuple[float | None, float | None]  # the relative tolerances of duty and of Δp


def _lines(name: str) -> list[str]:
    return (shipped("cases") / f"{name}.csv").read_text(encoding="utf-8").splitlines()


def drop_table(_: GroupRunner) -> Iterator[Finding]:
    """Compare the fitted pressure-drop law with the radiator's measured table."""
    for line in _lines("radiator-dp")[1:]:
        speed, pressure_drop = map(float, line.split(","))
        core = rated(radiator({"air.fluid": "Air", "air.velocity": speed}, coolant__temperature="20 degC"))
        yield from compared(f"{speed:g} m/s", core, AIR_DP, pressure_drop, analytic=0.075)


def heat_table(_: GroupRunner) -> Iterator[Finding]:
    """Check that the elements model reproduces each point of the radiator's heat table."""
    header, *rows = (line.split(",") for line in _lines("radiator-q"))
    for air, *duties in (map(float, row) for row in rows):
        for flow, duty in zip(map(float, header[1:]), duties, strict=True):
            coolant = {"fluid": "MEG-50%", "temperature": "115.56 degC", "mass_flow": flow, "pressure": "3 bar"}
            core = rated(radiator({"air.mass_flow": air, "air.temperature": "48.89 degC"}, coolant=coolant))
            yield from compared(f"air {air:g}, coolant {flow:g} kg/s", core, DUTY, duty, elements=5e-4)


def _fibres(name: str, line: str, changes: Record, model: str, tolerances: Tolerances) -> Iterator[Finding]:
    """Compare a model with one measured point of the hollow-fibre core, given as a line of its CSV file."""
    speed, air_inlet, _, pressure_drop, flow, coolant_inlet, _, _, duty = map(float, line.split(","))
    point = {"air.velocity": speed, "air.temperature": f"{air_inlet} degC"}
    point |= {
        "cores.bundle.coolant.volume_flow": f"{flow} L/min",
        "cores.bundle.coolant.temperature": f"{coolant_inlet} degC",
    }
    label = f"{speed:.0f} m/s, {flow:.0f} L/min"
    core = rated(example(name, point | changes))
    yield from compared(label, core, DUTY, 1e3 * duty, **{model: tolerances[0]})
    yield from compared(label, core, AIR_DP, pressure_drop, **{model: tolerances[1]})


def fibres_left_out(runner: GroupRunner) -> Iterator[Finding]:
    """Predict each measured point of the hollow-fibre core from the other points."""
    header, *lines = _lines("hollow-fibre-rg021")
    speeds = [round(float(line.split(",")[0])) for line in lines]
    for index, (line, speed) in enumerate(zip(lines, speeds, strict=True)):
        table = runner.table(f"without {index + 1}", [header, *lines[:index], *lines[index + 1 :]])
        changes = {"cores.bundle.heat.table": table, "cores.bundle.pressure_drop.table": table}
        tolerances = (0.02, 0.035) if min(speeds) < speed < max(speeds) else (0.03, 0.05)
        yield from _fibres("hollow-fibre", line, changes, "analytic", tolerances)


def fibres_from_geometry(_: GroupRunner) -> Iterator[Finding]:
    """Predict the hollow-fibre core's measured points from its geometry alone."""
    for line in _lines("hollow-fibre-rg021")[1:]:
        yield from _fibres("hollow-fibre-geometry", line, {}, "elements", (None, None))


def _plate_bar(line: str, changes: Record, tolerances: Tolerances) -> Iterator[Finding]:
    """Compare the elements model with one measured point of a plate-and-bar cooler, given as a line of its CSV file."""
    channel, air, air_inlet, _, pressure_drop, flow, coolant_inlet, _, _, duty = line.split(",")
    point = {"air.volume_flow": f"{air} m3/h", "air.temperature": f"{air_inlet} degC"}
    point |= {
        "cores.cooler.coolant.volume_flow": f"{flow} L/min",
        "cores.cooler.coolant.temperature": f"{coolant_inlet} degC",
    }
    core = rated(example("plate-bar" if channel == "plain" else "plate-bar-turbulator", point | changes))
    yield from compared(f"{channel}, {air} m³/h", core, DUTY, float(duty), elements=tolerances[0])
    yield from compared(f"{channel}, {air} m³/h", core, AIR_DP, float(pressure_drop), elements=tolerances[1])


def plate_bar_from_geometry(_: GroupRunner) -> Iterator[Finding]:
    """Predict the plate-and-bar coolers' measured points from their geometry."""
    for line in _lines("plate-bar")[1:]:
        yield from _plate_bar(line, {}, (0.13, 0.20))


def plate_bar_with_defaults(_: GroupRunner) -> Iterator[Finding]:
    """Predict the same points with the default friction correlation, in place of the one chosen for these coolers."""
    default = next(correlation.name for correlation in correlations_for("louvered") if correlation.f)
    for line in _lines("plate-bar")[1:]:
        yield from _plate_bar(line, {"cores.cooler.geometry.air.friction_correlation": default}, (0.13, None))


def plate_bar_scaled(runner: GroupRunner) -> Iterator[Finding]:
    """Predict each cooler's middle point from its geometry, corrected to its slowest and fastest points."""
    header, *lines = _lines("plate-bar")
    for slowest, middle, fastest in (lines[:3], lines[3:]):
        table = runner.table(middle.split(",")[0], [header, slowest, fastest])
        yield from _plate_bar(middle, {"cores.cooler.geometry.reference.table": table}, (0.03, 0.05))
