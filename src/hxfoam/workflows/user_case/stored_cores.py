"""The cores' cells and their fields as a small case of its own, so that an output folder needs no linked mesh."""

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
from hxfoam.cfd.user_case.fields import CONDUCTANCE, SHARE, TEMPERATURE, write_field
from hxfoam.cfd.user_case.heat_solver import tracer_of
from hxfoam.exchangers.core_cells import MeasuredCore
from hxfoam.keys import need
from hxfoam.measure.solved_air import SolvedAir
from hxfoam.measure.stored_air import keep_air
from hxfoam.measure.views.views import Views, load_views, save_views
from hxfoam.mesh.reading import read_mesh
from hxfoam.mesh.region import Region
from hxfoam.model.case import Case
from hxfoam.results.flow import FlowResults
from hxfoam.solving.user_case.installed_cores import InstalledCores, InstalledSolution, RatedAir, elements_of
from hxfoam.solving.user_case.run_summary import FlowFacts

TIME = "1"
FACTS = "flow.json"
VIEWS = "views.npz"
# The fields of the cores' sources, K·(T_source − T).
SOURCE_CONDUCTANCE, SOURCE_TEMPERATURE = "K_source", "T_source"


def keep_cores(results: FlowResults, views: Views | None, folder: Path) -> None:
    air = results.solution.air
    mesh = air.fields.mesh
    keep_air(air.fields, folder, TIME)
    conductance = np.zeros(mesh.cell_count)
    temperature = air.fields.temperature[: mesh.cell_count].copy()
    for own, source in zip(air.air, results.solution.sources, strict=True):
        core = own.zone.core
        conductance[own.zone.cells.cells.labels] = source.conductance
        temperature[own.zone.cells.cells.labels] = source.temperature
        write_field(folder / TIME / tracer_of(core), SHARE, mesh, results.tracers[core.name])
    write_field(folder / TIME / SOURCE_CONDUCTANCE, CONDUCTANCE, mesh, conductance)
    write_field(folder / TIME / SOURCE_TEMPERATURE, TEMPERATURE, mesh, temperature)
    if views:
        save_views(views, folder / VIEWS)
    write_atomically(folder / FACTS, json.dumps(asdict(results.facts), indent=1) + "\n")


def measure_kept(case: Case) -> FlowResults:
    """From a case whose flow is a folder that `keep_cores` wrote. Whether that run converged is among its facts."""
    flow = need(case.flow)
    submesh = flow.submesh
    subdomains = flow.states[0]
    facts = FlowFacts(**read_json(flow.folder / FACTS))
    air = InstalledCores.of(case, submesh).in_air(SolvedAir(subdomains, case.air).fields(submesh))
    if subdomains.has(SOURCE_CONDUCTANCE):
        conductance, temperature = (
            submesh.values(subdomains, name)[0] for name in (SOURCE_CONDUCTANCE, SOURCE_TEMPERATURE)
        )
        labels = [own.zone.cells.cells.labels for own in air.air]
        sources = tuple(CellSource(conductance[cells], temperature[cells]) for cells in labels)
        cores = air.measured(sources)
    else:
        sources, cores = _from_coolant_regions(air, flow.folder / "coolants")
    solution = InstalledSolution(air.rating, cores, (), facts.run, air, sources, tuple(facts.faults))
    return FlowResults(
        solution, facts, {core.name: submesh.values(subdomains, tracer_of(core))[0] for core in case.cores}
    )


def kept_views(case: Case) -> Views | None:
    """None in a folder that has none."""
    path = need(case.flow).folder / VIEWS
    return load_views(path) if path.exists() else None


def _from_coolant_regions(air: RatedAir, folder: Path) -> tuple[tuple[CellSource, ...], tuple[MeasuredCore, ...]]:
    """Formats 2 and 3 solved each coolant in a region, with only its part of the flow in a half or a slice."""
    sources = []
    cores = []
    for index, (rated, own) in enumerate(zip(air.rating.cores, air.air, strict=True)):
        kept = folder / region_of(rated.core)
        region = Region(read_mesh(kept / "polyMesh"), kept, flux_factor=own.zone.placement.factor)
        cells = own.zone.cells
        temperature = air.fields.temperature[cells.cells.labels]
        entering = own.inflow.mean(air.rating.case.air)
        solved = SolvedCore(cells, own.found, entering, temperature, region, is_adopted=True)
        sources.append(source_in(solved))
        cores.append(unlisted_coupling(rated).measure(rated, elements_of(air.rating, index), solved))
    return tuple(sources), tuple(cores)
