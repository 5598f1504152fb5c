"""`post --zone`, which measures one cell zone of any finished OpenFOAM case and can rate a core on its inflow.

A core's *feeders* are the cores that its coolant passes through first.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from hxfoam.errors import BadValue, bad_input, quoted
from hxfoam.exchangers.face import Inflow
from hxfoam.exchangers.kinds import exchanger_of
from hxfoam.inputs.user_mesh.core_directions import AirHint
from hxfoam.inputs.user_mesh.core_zones import FACE_TOLERANCE, ZoneReader, listed
from hxfoam.inputs.user_mesh.zone_case import ZoneCase
from hxfoam.measure.air_fields import AirFields
from hxfoam.measure.case_fields import UnknownDensity
from hxfoam.measure.core_zone import open_faces
from hxfoam.measure.external_zone import ExternalZone, divergence_in, flow_axes
from hxfoam.measure.face_chart import bent_chart, flat_chart
from hxfoam.measure.solved_air import SolvedAir
from hxfoam.measure.stored_air import is_stored
from hxfoam.measure.zone import ZoneFaces
from hxfoam.mesh.flat_faces import find_flat_faces
from hxfoam.mesh.frame import ZoneBoundary, axes_from, find_zone_boundary, measure_frame
from hxfoam.mesh.polymesh import Cells, PolyMesh
from hxfoam.mesh.reading import NON_CONFORMAL
from hxfoam.mesh.subdomains import Subdomains, regions_of, stored_states
from hxfoam.mesh.submesh import CellSelection, SubMesh, extract_submesh
from hxfoam.mesh.through_flow import mean_flow
from hxfoam.mesh.zone_axes import choose_normal
from hxfoam.mesh.zone_outline import find_shaped_frame
from hxfoam.mesh.zone_shape import Placement, is_flat
from hxfoam.model.case import Case
from hxfoam.model.core import Core
from hxfoam.model.stream import Stream
from hxfoam.physics.numerics import Array, Ints
from hxfoam.rating.limiting_ambient import measured_air_notes, with_limits_on_measured_air
from hxfoam.rating.limits import without_limits
from hxfoam.rating.measured_air import heating_factor, rate_on
from hxfoam.rating.result import Rating
from hxfoam.rating.system import rate_case
from hxfoam.results.directions import direction_notes
from hxfoam.results.zone_results import ZoneResults
from hxfoam.units import to_si
from hxfoam.warning import LabelledWarning, Severity


@dataclass(frozen=True)
class ZoneRequest:
    """The arguments of `post --zone`, as `hxfoam.post` describes them."""

    zone: str
    region: str | None = None
    time: str | None = None
    density: float | str | None = None
    specific_heat: float | str | None = None
    case: ZoneCase | None = None

    def number(self, name: str) -> float | None:
        """Return the argument `density` or `specific_heat` in SI units, or None if it is not given."""
        if (stated := getattr(self, name)) is None:
            return None
        try:
            if (value := to_si(stated, name.replace("_", " "))) <= 0:
                raise BadValue(f"{quoted(stated)} is not above zero", "Correct it")
        except BadValue as error:
            raise error.at(f"--{name.replace('_', '-')}", "") from None
        return value


def survey(folder: Path, request: ZoneRequest) -> ZoneResults:
    """Measure the requested zone of the case in `folder`. Raise InputError if the case cannot be read."""
    try:
        return _ZoneSurvey(folder, request, _solved_state(folder, request)).results()
    except UnknownDensity as error:
        raise bad_input(folder, "", str(error), 'Add --density "1.2 kg/m3"') from None
    except (OSError, ValueError, IndexError) as error:
        raise bad_input(folder, "", f"the case cannot be read: {error}", "Check that its run finished") from None


def _solved_state(folder: Path, request: ZoneRequest) -> Subdomains:
    """Return the requested region and time.

    The defaults are the air region and the latest time with a pressure field.
    """
    regions = regions_of(folder)
    if not regions:
        raise bad_input(folder, "", "this is not an OpenFOAM case with a mesh", "Name the folder that holds constant/")
    default_regions: list[str] = [name for name in ("", "air", "fluid") if name in regions]
    if not default_regions and len(regions) == 1:
        default_regions = regions
    region = request.region or next(iter(default_regions), None)
    if region is None or region not in regions:
        cause = f"there is no region {quoted(region)}" if region else "the case has several regions"
        raise bad_input(folder, "--region", cause, f"Choose among {', '.join(filter(None, regions)) or 'none'}")
    solved = [state for state in stored_states(folder, region, ("p", "p_rgh")) if float(state.time) > 0]
    wanted = [state for state in solved if request.time in (None, state.time)]
    if not wanted:
        times = ", ".join(dict.fromkeys(state.time for state in reversed(solved)))
        cause = "there is no such solved time" if request.time else "there is no solved time"
        raise bad_input(folder, "", cause, f"Choose --time among {times}" if solved else "Run the case first")
    if not wanted[0].has("phi"):
        raise bad_input(folder, f"time {wanted[0].time}", "there is no face flux phi", "Let the solver write it")
    return wanted[0]


def _refuse_couples(folder: Path, mesh: PolyMesh, cells: Cells) -> None:
    """Raise InputError if the zone touches a non-conformal couple, whose flux is on faces that the mesh files lack."""
    for patch in mesh.patches:
        if patch.kind == NON_CONFORMAL and np.isin(patch.faces, cells.faces).any():
            cause = f"the zone touches {quoted(patch.name)}, which a non-conformal couple joins"
            raise bad_input(folder, "--zone", cause, "Leave a layer of cells between them")


def _along_normal(mesh: PolyMesh, cells: Cells, rim: ZoneBoundary, axes: Array) -> Array:
    """Return the axes turned onto the zone's normal, if it has flat faces that the flow along `axes[0]` crosses."""
    pairs = find_flat_faces(mesh, cells, rim, axes[0])
    chosen = choose_normal(pairs, axes[0], None)
    if chosen is None or not pairs[chosen].resolves_tilt(axes[0]):
        return axes
    normal = pairs[chosen].normal * np.sign(pairs[chosen].normal @ axes[0])
    return axes_from(normal, np.cross(np.eye(3)[2 if abs(normal[2]) < 0.9 else 1], normal))


@dataclass
class _ZoneSurvey:
    """The measurement of one zone, which collects warnings and notes as it goes."""

    folder: Path
    request: ZoneRequest
    state: Subdomains
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @cached_property
    def zone_readers(self) -> dict[str, ZoneReader]:
        """The zone readers of the zone's core and its feeders, by name.

        It is empty unless the case file places them in a mesh.
        """
        case = self.request.case
        if case is None or not case.is_in_mesh(name := case.core_in(self.request.zone)):
            return {}
        return {core_name: case.zone_reader(core_name, self.folder) for core_name in case.with_feeders(name)}

    @cached_property
    def air(self) -> Stream | None:
        """The air stream of the case file, read without regard to the size of its cores.

        It is None without a case file.
        """
        case = self.request.case
        if case is None:
            return None
        return case.air() if self.zone_readers else self.duct_case.air

    @cached_property
    def duct_case(self) -> Case:
        """The case as its file states it, for a file that describes a generated duct."""
        assert self.request.case is not None
        return self.request.case.as_written()

    @cached_property
    def solved(self) -> SolvedAir:
        """The solved air, with the density and specific heat that the user stated."""
        density, specific_heat = map(self.request.number, ("density", "specific_heat"))
        return SolvedAir(self.state, self.air, stated_density=density, stated_specific_heat=specific_heat)

    def results(self) -> ZoneResults:
        """Measure the zone, and rate the core on its inflow if there is a case file."""
        readers: list[ZoneReader | None] = [*self.zone_readers.values()] or [None]
        feeders = {
            reader.place: reader.selection(self.state.zone_names) for reader in list(self.zone_readers.values())[1:]
        }
        submesh = self._submesh(feeders)
        fields = self.solved.fields(submesh)
        self.notes += self._assumptions(fields)
        zones = [
            self._measure(fields, submesh.selected[name], reader)
            for name, reader in zip(submesh.selected, readers, strict=True)
        ]
        rating = self._rate(zones) if self.request.case else None
        if self.state.has("UMean"):
            self.warnings.append(
                "This is the instantaneous flow, not the case's time average. For that, run with flow.solve = false."
            )
        return ZoneResults(
            name=self.folder.resolve().name,
            zone_name=self.request.zone,
            time=self.state.time,
            cells=submesh.whole_cells,
            zone=zones[0],
            fluid=self.solved.fluid,
            has_temperature=self.state.has("T"),
            rating=rating,
            case_warnings=(*divergence_in(self.state), *self.solved.warnings(), *self.warnings),
            notes=tuple(self.notes),
        )

    def _submesh(self, others: dict[str, CellSelection]) -> SubMesh:
        """Extract the sub-mesh of the zone and of `others`.

        A region's name selects the cells in that region's bounding box.
        """
        zone = self.request.zone
        regions = regions_of(self.folder)
        submesh = extract_submesh(self.state, {"": CellSelection(zone)} | others)
        if not len(submesh.selected[""]) and zone in regions:
            overlapping = replace(self.state.at(self.state.time), region=zone)
            points = np.concatenate([overlapping.mesh(rank).points for rank in range(overlapping.count)])
            bounds = CellSelection(None, np.array([points.min(axis=0), points.max(axis=0)]))
            submesh = extract_submesh(self.state, {"": bounds} | others)
        if not len(submesh.selected[""]):
            names = [name for name in (*submesh.mesh.zones, *regions) if name not in ("", zone)]
            remedy = f"Choose among {listed(names)}" if names else "Make one with topoSet"
            raise bad_input(self.folder, "--zone", f"there is no cell zone {quoted(zone)}", remedy)
        return submesh

    def _assumptions(self, fields: AirFields) -> Iterator[str]:
        """Yield notes that say where the density and the specific heat came from."""
        solved = self.solved
        if solved.flow_case.is_kinematic:
            yield f"Kinematic fields were multiplied by a density of {solved.flow_case.density:.5g} kg/m³."
        if not solved.has_temperature:
            return
        source = "the case's own thermophysical properties"
        if solved.stated_specific_heat:
            source = "--specific-heat"
        elif not is_stored(self.state) and solved.flow_case.own_specific_heats is None:
            source = f"{solved.flow_case.real_fluid.name}, since the case states none (see --specific-heat)"
        specific_heat = solved.fluid.mean_specific_heat(fields.temperature.min(), fields.temperature.max())
        yield f"The specific heat, {specific_heat:.5g} J/(kg·K), is from {source}."

    def _measure(self, fields: AirFields, labels: Ints, reader: ZoneReader | None) -> ExternalZone:
        """Measure a zone along its normal, with the case file's directions if it gives any, and else the flow's."""
        mesh = fields.mesh
        cells = reader.cells(mesh, labels) if reader and not len(labels) else mesh.cells(labels)
        _refuse_couples(self.folder, mesh, cells)
        is_open = open_faces(mesh, fields.flux)
        faces = ZoneFaces(fields, cells, find_zone_boundary(mesh, cells, is_open))
        keys = reader and reader.keys
        is_directed = keys and (keys.air_direction or keys.coolant_direction or keys.corners)
        if reader and is_directed:
            directions = reader.directions(mesh, cells, faces.rim, AirHint(mean_flow(cells, fields.flux), "flow"))
            self.notes += direction_notes({reader.name: directions})
            axes = directions.axes
        else:
            axes = _along_normal(mesh, cells, faces.rim, flow_axes(cells, faces.rim, faces.outflow))
        if reader and is_directed:
            shaped = reader.shaped_frame(mesh, cells, faces.rim, axes)
        else:
            shaped = find_shaped_frame(mesh, cells, faces.rim, axes, has_tubes=False)
        if not (shaped or is_flat(cells, faces.rim, axes[0])):
            self.notes.append(
                "The zone cannot be split into flat parts. Its face is the mean of its front and back, unrolled."
            )
            if reader and reader.keys.mirrored:
                raise reader.reader.error(f"{reader.place}.mirrored", "the zone is bent", "Measure the half as it is")
            chart = bent_chart(cells, faces.rim, faces.outflow, axes[1] if is_directed else None)
            return ExternalZone(faces, chart, axes[0], None)
        frame = shaped or measure_frame(mesh, cells, faces.rim, axes)
        if self.request.case and not (reader or shaped) and self._is_on_its_side(frame.size):
            frame = measure_frame(mesh, cells, faces.rim, axes_from(axes[0], axes[2]))
        placement = reader.placement(mesh, cells, frame) if reader else Placement(frame)
        if placement.cut:
            whole = fields.stretched(placement.stretched(mesh), placement.factor)
            cells = whole.mesh.cells(labels)
            faces = ZoneFaces(whole, cells, find_zone_boundary(whole.mesh, cells, is_open))
        chart = flat_chart(faces.air.mesh, cells, faces.rim, placement.whole_frame)
        return ExternalZone(faces, chart, axes[0], placement)

    @cached_property
    def _duct_core(self) -> Core:
        """The core of `duct_case` that the zone stands for."""
        assert self.request.case is not None
        return self.duct_case.cores[self.duct_case.index_of(self.request.case.core_in(self.request.zone), "cores")]

    def _is_on_its_side(self, size: Array) -> bool:
        """Return whether the zone's height is the core's width, and its width the core's height."""
        face = self._duct_core.box.size[1:]
        return bool(np.allclose(size[:0:-1], face, FACE_TOLERANCE) and not np.allclose(size[1:], face, FACE_TOLERANCE))

    def _rate(self, zones: list[ExternalZone]) -> Rating:
        """Rate the case file's core, and its feeders, on the measured inflow of their zones."""
        assert self.request.case is not None
        if self.zone_readers:
            placements = {name: zone.placement for name, zone in zip(self.zone_readers, zones, strict=True)}
            sizes = {
                name: reader.real_size(zone.chart.size, zone.placement.frame.axes if zone.placement else np.eye(3))
                for (name, reader), zone in zip(self.zone_readers.items(), zones, strict=True)
            }
            case = self.request.case.with_zones(sizes, placements)
            self.warnings += self.request.case.reader.warnings
        else:
            case = self._duct_core_alone(zones[0])
        inflows = [self._onto_core_face(zone.inflow, core) for zone, core in zip(zones, case.cores, strict=True)]
        rating = with_limits_on_measured_air(rate_on(case, list(map(exchanger_of, case.cores)), inflows))
        self.notes += measured_air_notes(case)
        if not self.state.has("T"):
            dp_change = heating_factor(rating.cores[0], case.air) - 1
            self.notes.append(
                "The flow is cold, so the air enters at air.temperature, and nothing recirculates. Heating changes "
                f"the core's Δp by {dp_change:+.0%}. A run with [flow] takes both into account."
            )
            if len(self.request.case.cores) > 1:
                self.warnings.append(
                    LabelledWarning(
                        "The flow is cold, so no other core preheats this one's air.",
                        "To include that, use `hxfoam run` with [flow].",
                    )
                )
        return rating

    def _duct_core_alone(self, zone: ExternalZone) -> Case:
        """Return the case with only the zone's core.

        If its coolant depends on other cores, that coolant's inlet comes from rating the whole case.
        """
        case = self.duct_case
        core = self._duct_core
        circuit = case.circuit_of(case.cores.index(core))
        named = circuit if circuit and circuit.name is not None else None
        is_shared = named is not None and len(named.members) > 1
        if named and is_shared:
            finding = f"The coolant of circuits.{named.name} is that of `hxfoam rate`, and no limit of it is checked."
            self.warnings.append(LabelledWarning(finding, "Give each of its cores a `zone`, to measure them all."))
        if core.fed_by or is_shared:
            # A core that is rated alone cannot show that its feeder overheats, so that is refused.
            estimate = rate_case(without_limits(case)).cores[case.cores.index(core)]
            coolant = estimate.analytic.coolant_stream(core.coolant)
            core = replace(core, coolant=coolant, fed_by=None)
        if abs((area := float(zone.air.inflow.areas.sum())) / core.area - 1) > FACE_TOLERANCE:
            self.warnings.append(
                LabelledWarning(
                    f"The zone's face is {area:.4g} m², but that of {core.name} is {core.area:.4g} m².",
                    "Check the core's width and height, and the zone.",
                )
            )
        if case.target:
            self.warnings.append(
                LabelledWarning(
                    "[target] is not used: the air flow is that of the solved case.",
                    "Remove it.",
                    severity=Severity.MINOR,
                )
            )
        self.notes.append(
            "The case file gives no coolant_direction, so the core's width is taken to lie along the map's."
        )
        circuits = (replace(named, stages=((0,),)),) if named and not is_shared else ()
        return replace(case, cores=(core,), circuits=circuits, target=None)

    def _onto_core_face(self, inflow: Inflow, core: Core) -> Inflow:
        """Map the measured inflow onto a face of the core's own size.

        Without a T field, the temperature downstream of the core is unknown.
        """
        behind = inflow.outlet_face_temperature if self.state.has("T") else None
        return replace(inflow.on_core(core), outlet_face_temperature=behind)
