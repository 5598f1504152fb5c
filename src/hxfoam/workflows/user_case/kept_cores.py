"""The cores' cells and their fields as a small case of its own, so that an output folder needs no linked mesh."""

import json
import shutil
from dataclasses import asdict
from pathlib import Path

from hxfoam.cfd.meshing.mesh_files import write_mesh
from hxfoam.cfd.names import region_of
from hxfoam.cfd.user_case.fields import SHARE, write_field
from hxfoam.cfd.user_case.heat_solver import tracer_of
from hxfoam.exchangers.kinds import exchanger_of
from hxfoam.keys import need
from hxfoam.measure.core_zone import CoreZone
from hxfoam.measure.kept_air import keep_air
from hxfoam.measure.solved_air import SolvedAir
from hxfoam.measure.user_case import FlowFacts, HeatedCores
from hxfoam.measure.views.views import Views, load_views, save_views
from hxfoam.mesh.reading import read_mesh
from hxfoam.mesh.region import Region
from hxfoam.model.case import Case
from hxfoam.workflows.output.files import read_json, write_atomically
from hxfoam.workflows.user_case.heat import HeatRounds

TIME = "1"
FACTS = "flow.json"
VIEWS = "views.npz"


def keep_cores(heat: HeatRounds, facts: FlowFacts, views: Views | None, folder: Path) -> None:
    fields = need(heat.last).fields
    mesh = heat.solver.excerpt.mesh
    keep_air(fields, folder, TIME)
    for coolant in heat.coolants:
        write_field(folder / TIME / tracer_of(coolant.core), SHARE, mesh, need(heat.last).tracers[coolant.core.name])
        solved = heat.solver.coolant_region(coolant)
        kept = folder / "coolants" / region_of(coolant.core)
        write_mesh(solved.mesh, kept / "polyMesh")
        for name in ("T", "phi", "conductance"):
            shutil.copyfile(solved.elsewhere.get(name, solved.fields / name), kept / name)
    if views:
        save_views(views, folder / VIEWS)
    write_atomically(folder / FACTS, json.dumps(asdict(facts), indent=1) + "\n")


def measure_kept(case: Case) -> tuple[HeatedCores, FlowFacts]:
    """From a case whose flow is a folder that `keep_cores` wrote."""
    flow = need(case.flow)
    excerpt = flow.excerpt
    parts = flow.states[0]
    fields = SolvedAir(parts, case.air).fields(excerpt)
    tracers = {core.name: excerpt.values(parts, tracer_of(core))[0] for core in case.cores}
    folders = [flow.folder / "coolants" / region_of(core) for core in case.cores]
    regions = [Region(read_mesh(folder / "polyMesh"), folder) for folder in folders]
    zones = [CoreZone(core, flow.placements[core.name], excerpt) for core in case.cores]
    heated = HeatedCores.measure(case, list(map(exchanger_of, case.cores)), zones, fields, tracers, regions)
    return heated, FlowFacts(**read_json(flow.folder / FACTS))


def kept_views(case: Case) -> Views | None:
    """None in a folder that has none."""
    path = need(case.flow).folder / VIEWS
    return load_views(path) if path.exists() else None
