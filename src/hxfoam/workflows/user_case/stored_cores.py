"""Storing the cores' cells and fields as a small OpenFOAM case, so that an output folder needs no link to the user's
mesh.
"""

import contextlib
import json
from dataclasses import asdict
from pathlib import Path

import numpy as np

from hxfoam._files import read_json, write_atomically
from hxfoam.cfd.couplings.cell_source import CellSource
from hxfoam.cfd.couplings.choice import unlisted_coupling
from hxfoam.cfd.couplings.coupling import SolvedCore
from hxfoam.cfd.couplings.heat_source import source_in
from hxfoam.cfd.names import region_of
from hxfoam.cfd.user_case.fields import CONDUCTANCE, TEMPERATURE, write_field
from hxfoam.errors import bad_input
from hxfoam.exchangers.core_cells import MeasuredCore
from hxfoam.keys import need
from hxfoam.measure.solved_air import SolvedAir
from hxfoam.measure.stored_air import store_air
from hxfoam.measure.views.views import Views, load_views, save_views
from hxfoam.mesh.reading import read_mesh
from hxfoam.mesh.region import Region
from hxfoam.model.case import Case
from hxfoam.model.target import Setting
from hxfoam.rating.measured_air import elements_of
from hxfoam.results.flow import FlowResults
from hxfoam.solving.user_case.air_origins import AirOrigins
from hxfoam.solving.user_case.fan_control import with_fan_speed
from hxfoam.solving.user_case.installed_cores import InstalledCores, InstalledSolution, RatedAir
from hxfoam.solving.user_case.run_summary import RunSummary

TIME = "1"
FACTS = "flow.json"
VIEWS = "views.npz"
ORIGINS = "air_origins.json"
# The names of the fields K and T_source in the cores' heat source, K·(T_source − T).
SOURCE_CONDUCTANCE, SOURCE_TEMPERATURE = "K_source", "T_source"


def store_cores(results: FlowResults, views: Views | None, folder: Path) -> None:
    """Write the cores' sub-mesh and fields, the report's views and the run's summary to `folder`."""
    air = results.solution.air
    mesh = air.fields.mesh
    store_air(air.fields, folder, TIME)
    conductance = np.zeros(mesh.cell_count)
    temperature = air.fields.temperature[: mesh.cell_count].copy()
    for core_air, source in zip(air.air, results.solution.sources, strict=True):
        conductance[core_air.zone.cells.cells.labels] = source.conductance
        temperature[core_air.zone.cells.cells.labels] = source.temperature
    write_field(folder / TIME / SOURCE_CONDUCTANCE, CONDUCTANCE, mesh, conductance)
    write_field(folder / TIME / SOURCE_TEMPERATURE, TEMPERATURE, mesh, temperature)
    origins = {"recirculation": results.origins.recirculation, "air_from": need(results.origins.air_from)}
    write_atomically(folder / ORIGINS, json.dumps({key: values.tolist() for key, values in origins.items()}) + "\n")
    if views:
        save_views(views, folder / VIEWS)
    write_atomically(folder / FACTS, json.dumps(asdict(results.facts), indent=1) + "\n")


def measure_stored_cores(case: Case) -> FlowResults:
    """Measure the cores again in a folder that `store_cores` wrote.

    Whether the run converged is read from its summary.
    """
    flow = need(case.flow)
    submesh = flow.submesh
    subdomains = flow.states[0]
    facts = RunSummary(**read_json(flow.folder / FACTS))
    air = InstalledCores.of(case, submesh).in_air(SolvedAir(subdomains, case.air).fields(submesh))
    if subdomains.has(SOURCE_CONDUCTANCE):
        conductance, temperature = (
            submesh.values(subdomains, name)[0] for name in (SOURCE_CONDUCTANCE, SOURCE_TEMPERATURE)
        )
        labels = [core_air.zone.cells.cells.labels for core_air in air.air]
        sources = tuple(CellSource(conductance[cells], temperature[cells]) for cells in labels)
        cores = air.measured(sources)
    else:
        sources, cores = _from_coolant_regions(air, flow.folder / "coolants")
    solution = InstalledSolution(air.rating, cores, (), facts.run, air, sources, tuple(facts.faults))
    if facts.fan_speed is not None:
        solution = with_fan_speed(solution, Setting(facts.fan_speed, facts.fan_bound))
    return FlowResults(solution, facts, _stored_origins(case, air))


def _stored_origins(case: Case, air: RatedAir) -> AirOrigins:
    """Return where the cores' air has come from.

    An older folder has a field for each core, of the air that has passed it. That gives only a lone core's `air_from`.
    """
    flow = need(case.flow)
    count = len(case.cores)
    if flow.states[0].has(f"through_{case.cores[0].word}"):
        fields = (flow.submesh.values(flow.states[0], f"through_{core.word}")[0] for core in case.cores)
        fractions = np.clip([core.entering(passed) for core, passed in zip(air.air, fields, strict=True)], 0, 1)
        return AirOrigins(fractions, fractions[:, None] if count == 1 else None)
    stored = read_json(flow.folder / ORIGINS)
    with contextlib.suppress(KeyError, TypeError, ValueError):
        recirculation = np.array(stored["recirculation"], float).reshape(count)
        air_from = np.array(stored["air_from"], float).reshape(count, count)
        if all(np.all((fractions >= 0) & (fractions <= 1)) for fractions in (recirculation, air_from)):
            return AirOrigins(recirculation, air_from)
    raise bad_input(flow.folder / ORIGINS, "", "this file is missing or damaged", "Run the case again")


def stored_views(case: Case) -> Views | None:
    """Return the report's stored views, or None if the folder has none."""
    path = need(case.flow).folder / VIEWS
    return load_views(path) if path.exists() else None


def _from_coolant_regions(air: RatedAir, folder: Path) -> tuple[tuple[CellSource, ...], tuple[MeasuredCore, ...]]:
    """Return the heat sources and measured cores of a folder of format 2 or 3.

    Those formats solved each coolant in a mesh region, which has only its fraction of the flow in a half model or a 2D
    slice.
    """
    sources = []
    cores = []
    for index, (rated, core_air) in enumerate(zip(air.rating.cores, air.air, strict=True)):
        region_folder = folder / region_of(rated.core)
        region = Region(
            read_mesh(region_folder / "polyMesh"), region_folder, flux_factor=core_air.zone.placement.factor
        )
        cells = core_air.zone.cells
        temperature = air.fields.temperature[cells.cells.labels]
        entering = core_air.inflow.mean(air.rating.case.air)
        solved = SolvedCore(cells, core_air.found, entering, temperature, region, is_adopted=True)
        sources.append(source_in(solved))
        cores.append(unlisted_coupling(rated).measure(rated, elements_of(air.rating, index), solved))
    return tuple(sources), tuple(cores)
