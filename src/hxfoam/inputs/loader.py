"""Builds a `Case` from a case file, or reports all errors in it at once."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

from hxfoam.inputs.air_path.core_boxes import place_cores
from hxfoam.inputs.air_path.duct import read_blockage, read_duct
from hxfoam.inputs.air_path.fan import read_fan
from hxfoam.inputs.air_path.fan_switch import read_fan_switches
from hxfoam.inputs.air_path.inlet import read_air
from hxfoam.inputs.air_path.obstacles import read_obstacle
from hxfoam.inputs.air_path.shroud import check_clear_of
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.coolants.case_coolants import read_case_coolants
from hxfoam.inputs.coolants.circuit import check_resistances
from hxfoam.inputs.coolants.interface import CoreCoolant
from hxfoam.inputs.cores.core import CoreReader
from hxfoam.inputs.cores.core_types import check_types, located_as_written, unused_type_warnings, with_types_merged
from hxfoam.inputs.document import CaseSource, Overrides, open_document, with_overrides
from hxfoam.inputs.names import safe_names
from hxfoam.inputs.plausibility import case_warnings
from hxfoam.inputs.saved_air.reader import NOMINAL_VELOCITY as NOMINAL_VELOCITY
from hxfoam.inputs.saved_air.reader import check_sizes, is_on_saved_air, keys_for_rating, read_saved_air
from hxfoam.inputs.schema.air import AIR_FLOW_KEYS, AirKeys
from hxfoam.inputs.schema.case import CaseKeys
from hxfoam.inputs.schema.core import CoreKeys
from hxfoam.inputs.schema.mesh import MeshKeys, SolverKeys
from hxfoam.inputs.target import read_target
from hxfoam.inputs.user_mesh.ambient_pressure import implied_pressure
from hxfoam.inputs.user_mesh.core_faces import equivalent_size, fill_of, with_shape
from hxfoam.inputs.user_mesh.core_stack import stack_cores
from hxfoam.inputs.user_mesh.own_mesh import read_own_mesh
from hxfoam.inputs.user_mesh.user_flow import read_user_flow
from hxfoam.keys import Toml, need
from hxfoam.mesh.shaped_frame import ShapedFrame, envelope
from hxfoam.mesh.zone_shape import Placement
from hxfoam.model.case import Case, CaseInputs, MeshChoices, ResolvedInputs, SolverChoices
from hxfoam.model.core import Box, Core
from hxfoam.model.duct import Duct, UserMesh
from hxfoam.model.saved_air import SavedAir, SavedShape
from hxfoam.model.user_flow import UserFlow
from hxfoam.physics.numerics import Array
from hxfoam.units import ATMOSPHERE

MOST_CORES = 200  # in the user's OpenFOAM case
# In a duct, every core's edges cut the whole cross-section, and OpenFOAM solves each coolant as a region of its own.
MOST_CORES_IN_A_DUCT = 20

T = TypeVar("T")


def load_case(source: CaseSource, overrides: Overrides = ()) -> Case:
    """Load a case from a case file, or from a mapping with the same keys.

    Paths in a mapping start from the current folder.
    """
    document, path = open_document(source)
    document = with_overrides(document, overrides, str(path))
    return build_case(document, str(path), locator(path))


def locator(path: Path) -> Callable[[str], Path]:
    """Return a function that finds the files which the case file at `path` names."""

    def locate(name: str) -> Path:
        """Return the path of a named file. A case written on Windows may separate folders with backslashes."""
        portable = path.parent / name.replace("\\", "/")
        return portable if os.path.exists(portable) else path.parent / name  # noqa: PTH110 - never raises

    return locate


def as_case(case: Case | CaseSource) -> Case:
    """Return the case that a command was given, loading it first if it is a path or a mapping."""
    return case if isinstance(case, Case) else load_case(case)


def rebuild_case(case: Case, document: Toml) -> Case:
    """Build a case from a changed document, reusing the files that `case` has already read."""
    return build_case(document, case.source.file, Path, case.source.files)


def with_air_along(case: Case, flows: Mapping[str, Array]) -> Case:
    """Return a case with [flow] in which the air passes these cores on the side that their vectors point to."""
    source = case.source
    folder = need(case.flow).folder  # all other files have been read
    turned = build_case(source.document, source.file, lambda _: folder, source.files, found_flows=flows)
    return replace(turned, source=source)


def build_case(
    document: Toml,
    file: str,
    locate: Callable[[str], Path],
    files: dict[str, bytes] | None = None,
    *,
    stored: ResolvedInputs | None = None,
    old_format: int | None = None,
    found_flows: Mapping[str, Array] | None = None,
) -> Case:
    """Build a case from the document of the case file `file`.

    A file that it names is taken from `files`, or found by `locate`.

    The `stored` inputs of an output folder replace the table files and the current defaults. Older folders store none;
    the tables of one in an `old_format` are read as they were when it was solved.
    """
    check_types(document, file)
    merged = with_types_merged(document)
    reader = CaseReader(file, locate, files=dict(files or {}), old_format=old_format, document=merged)
    reader.found_flows = found_flows or {}
    reader.warnings += unused_type_warnings(document, merged)
    if stored:
        reader.stored_tables = stored.tables
        reader.stored_defaults = stored.defaults
    case = reader.attempt(_read_case, reader, merged)
    if case is None or reader.problems:
        raise located_as_written(reader.problems, document)
    case = replace(case, source=replace(case.source, document=document))
    return replace(case, warnings=tuple(dict.fromkeys([*case_warnings(case), *case.warnings])))


@dataclass(frozen=True, eq=False)
class _CorePositions:
    """The positions of the cores, and the duct or mesh around them. A field is None if it is absent or invalid."""

    own_mesh: UserMesh | None
    boxes: dict[str, Box] | None
    duct: Duct | None
    flow: UserFlow | None = None
    shapes: dict[str, SavedShape] = field(default_factory=dict)  # of the cores on saved air


def _read_case(reader: CaseReader, document: Toml) -> Case:
    """Read all sections of the case. Each is attempted before any result is needed, so that all errors are found."""
    keys = reader.section(CaseKeys, document, "")
    saved_air = None
    if is_on_saved_air(document):
        saved_air = reader.attempt(read_saved_air, reader, keys)
        keys = keys_for_rating(keys, saved_air)
    air_keys = reader.attempt(lambda: reader.section(AirKeys, _with_air_flow(keys), "air"))
    core_keys = reader.attempt(_core_keys, reader, keys) or {}
    mesh_keys = reader.attempt(lambda: reader.section(MeshKeys, keys.mesh, "mesh"))
    if is_on_saved_air(document):
        layout = _layout_on_saved_air(reader, keys, core_keys, saved_air)
    else:
        layout = _read_layout(reader, keys, mesh_keys, core_keys)
    if layout.flow and air_keys:
        air_keys = reader.attempt(_at_pressure_of, reader, layout.flow, air_keys)
    inflow = reader.attempt(lambda: read_air(reader, need(air_keys), layout.duct, has_fan=keys.fan is not None))
    coolants, circuits = read_case_coolants(reader, keys, core_keys)
    cores = reader.attempt(_read_cores, reader, core_keys, coolants, layout, air_keys)
    for circuit in filter(None, circuits if cores else ()):
        check_resistances(reader, circuit, need(cores))
    blockages = reader.attempt(lambda: _read_each(reader, read_blockage, keys.blockages, layout))
    fan = reader.attempt(lambda: None if keys.fan is None else read_fan(reader, keys.fan, layout.duct, layout.boxes))
    if fan and fan.shroud and blockages:
        reader.attempt(check_clear_of, reader, fan.shroud, blockages)
    obstacles = reader.attempt(lambda: _read_each(reader, read_obstacle, keys.obstacles, layout))
    solver = reader.section(SolverKeys, keys.solver, "solver")
    fan_switches = read_fan_switches(reader, need(cores), tuple(map(need, circuits)))

    air, inlet = need(inflow)
    mesh = need(mesh_keys)
    mesh_source = None
    if layout.flow:
        mesh_source = layout.flow.folder
    elif mesh.file:
        mesh_source = reader.locate(mesh.file)
    case = Case(
        name=keys.name or Path(reader.file).stem,
        air=air,
        inlet=inlet,
        ram_pressure=need(air_keys).ram_pressure or 0.0,
        relative_humidity=need(air_keys).relative_humidity,
        fan=fan,
        cores=need(cores),
        duct=need(layout.duct),
        blockages=need(blockages),
        obstacles=need(obstacles),
        user_mesh=layout.own_mesh,
        flow=None if keys.flow is None else need(layout.flow),
        target=None,
        mesh=MeshChoices(mesh.cell_size, mesh.core_layers, mesh.growth),
        solver=SolverChoices(solver.max_iterations, solver.tolerance, solver.start),
        tables=tuple(reader.tables.values()),
        warnings=tuple(reader.all_warnings()),
        source=CaseInputs(reader.file, document, reader.files, mesh_source, reader.resolved, keys.cores),
        circuits=tuple(map(need, circuits)),
        fan_switches=fan_switches,
        saved_air=saved_air,
    )
    return case if keys.target is None else replace(case, target=read_target(reader, keys.target, case))


def _with_air_flow(keys: CaseKeys) -> Toml:
    """Return the [air] section, with a nominal velocity if the flow is left to the user's OpenFOAM case."""
    if keys.flow is None or any(key in keys.air for key in (*AIR_FLOW_KEYS, "ram_pressure")):
        return keys.air
    return keys.air | {"velocity": NOMINAL_VELOCITY}


def _at_pressure_of(reader: CaseReader, flow: UserFlow, air: AirKeys) -> AirKeys:
    """Return the air's keys with the ambient pressure that the user's case implies, unless `air.pressure` is given."""
    if "pressure" in air.model_fields_set or not isinstance(air.fluid, str):
        return air
    pressure = reader.default("air.pressure", implied_pressure(flow.folder, flow.states[0]) or air.pressure)
    if pressure != ATMOSPHERE:
        reader.warnings.append(
            f"The air's density in your case is that at {pressure / 1e3:.1f} kPa, so the cores are rated in such air. "
            "For other air, state air.pressure."
        )
    return air.model_copy(update={"pressure": pressure})


def _core_keys(reader: CaseReader, keys: CaseKeys) -> dict[str, CoreKeys]:
    most = MOST_CORES if "flow" in reader.document else MOST_CORES_IN_A_DUCT
    if not 1 <= len(keys.cores) <= most:
        remedy = f"Describe 1 to {most}, as [cores.NAME]"
        if keys.cores and most < MOST_CORES:
            remedy += (
                ". In a duct each core divides the whole cross-section and has a coolant region of its own; "
                f"your own OpenFOAM case, named under [flow], can have {MOST_CORES}"
            )
        raise reader.error("cores", f"the case has {len(keys.cores)} cores", remedy)
    return {name: reader.section(CoreKeys, raw, f"cores.{name}") for name, raw in keys.cores.items()}


def _read_layout(
    reader: CaseReader, keys: CaseKeys, mesh: MeshKeys | None, cores: dict[str, CoreKeys]
) -> _CorePositions:
    """Locate the cores in the user's mesh if there is one; otherwise stack them in a duct that fits them."""
    if reader.attempt(lambda: keys.flow is not None):
        return _layout_in_user_case(reader, keys, cores)
    if reader.attempt(lambda: keys.fans):
        reader.add_problem("fans", "these stand in your own OpenFOAM case", "Add [flow], or give one fan as [fan]")
    if reader.attempt(lambda: need(mesh).file):
        own_mesh = reader.attempt(_read_own_mesh, reader, keys, need(mesh), cores)
        boxes = reader.attempt(lambda: _stacked(_placements(own_mesh), need(own_mesh).sizes, need(own_mesh).sealed))
    else:
        own_mesh = None
        boxes = reader.attempt(place_cores, reader, cores) or None
    duct = reader.attempt(lambda: read_duct(reader, keys.duct, boxes, own_mesh))
    return _CorePositions(own_mesh, boxes, duct)


def _layout_in_user_case(reader: CaseReader, keys: CaseKeys, cores: dict[str, CoreKeys]) -> _CorePositions:
    """Locate the cores in the user's OpenFOAM case. The duct is a nominal one around them, for the rating only."""
    flow = reader.attempt(lambda: read_user_flow(reader, keys, need(cores or None)))
    if flow is None:
        return _CorePositions(None, None, None)
    boxes = _stacked(flow.placements, flow.sizes, ())
    return _CorePositions(None, boxes, read_duct(reader, {}, boxes, None), flow)


def _layout_on_saved_air(
    reader: CaseReader, keys: CaseKeys, cores: dict[str, CoreKeys], saved: SavedAir | None
) -> _CorePositions:
    """Give the cores the sizes that their air was solved with. The duct is for an inlet profile and the maps only."""
    if saved is None or not cores:
        return _CorePositions(None, None, None)
    check_sizes(reader, saved, cores)
    shapes = dict(zip(cores, saved.points[0].shapes, strict=True))
    boxes = {name: shape.box for name, shape in shapes.items()}
    duct = reader.attempt(lambda: read_duct(reader, keys.duct, boxes, None))
    return _CorePositions(None, boxes, duct, shapes=shapes)


def _placements(own_mesh: UserMesh | None) -> dict[str, Placement]:
    return {name: Placement(frame) for name, frame in need(own_mesh).frames.items()}


def _stacked(placements: dict[str, Placement], sizes: dict[str, Array], sealed: tuple[str, ...]) -> dict[str, Box]:
    """Stack the equivalent rectangles of the cores of a user's mesh, by the space that each takes up there."""
    frames = {name: envelope(placement.whole_frame) for name, placement in placements.items()}
    boxes = stack_cores(frames, {name: equivalent_size(sizes[name], placements[name]) for name in frames}, sealed)
    first = next(iter(boxes))
    if not isinstance(placements[first].frame, ShapedFrame):
        return boxes
    corner = boxes[first].low * [0, 1, 1]  # so that the first core's maps begin at zero, as a plain box's do
    return {name: replace(box, low=box.low - corner) for name, box in boxes.items()}


def _read_own_mesh(reader: CaseReader, keys: CaseKeys, mesh: MeshKeys, cores: dict[str, CoreKeys]) -> UserMesh:
    shaping = [key for key in ("blockages", "obstacles") if getattr(keys, key)]
    shaping += [f"duct.{key}" for key in ("bypass", "inclination") if key in keys.duct]
    for place in shaping:
        reader.add_problem(place, "this shapes a generated mesh, but mesh.file is given", "Remove one of them")
    return read_own_mesh(reader, mesh, need(cores or None))


def _read_cores(
    reader: CaseReader,
    keys: dict[str, CoreKeys],
    coolants: dict[str, CoreCoolant],
    layout: _CorePositions,
    air: AirKeys | None,
) -> tuple[Core, ...]:
    boxes = layout.boxes or {}
    placements = layout.flow.placements if layout.flow else _placements(layout.own_mesh) if layout.own_mesh else {}

    def read(name: str, word: str) -> Core:
        placement = placements.get(name)
        saved = layout.shapes.get(name)
        fill = saved.fill if saved else fill_of(placement)
        core = CoreReader(reader, name, word, keys[name], boxes.get(name), air, coolants.get(name), fill).read()
        return replace(core, outline=saved.outline, slabs=saved.slabs) if saved else with_shape(reader, core, placement)

    cores = [reader.attempt(read, name, word) for name, word in safe_names(list(keys)).items()]
    return tuple(map(need, cores))


def _read_each(
    reader: CaseReader,
    read: Callable[[CaseReader, str, object, Duct | None, dict[str, Box] | None], T],
    tables: Toml,
    layout: _CorePositions,
) -> tuple[T, ...]:
    """Read all blockages or all obstacles, each from its name and its section."""
    found = [reader.attempt(read, reader, name, raw, layout.duct, layout.boxes) for name, raw in tables.items()]
    return tuple(map(need, found))
