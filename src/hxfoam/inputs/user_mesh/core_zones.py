"""Finds a core in a user's mesh: its cells, their position, and which part of the real core they represent."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from hxfoam.cfd.user_case.gravity import gravity_of
from hxfoam.errors import InputError, quoted
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.names import safe_names
from hxfoam.inputs.schema.core import CoreKeys
from hxfoam.inputs.user_mesh.core_directions import AirHint, DirectionReader
from hxfoam.inputs.user_mesh.core_shapes import LARGEST, SMALLEST, read_core_shape
from hxfoam.keys import need
from hxfoam.mesh.bent_zone import find_bent_frame
from hxfoam.mesh.core_shape import CoreShape, ShapeSelection
from hxfoam.mesh.foamfile import FoamFileError
from hxfoam.mesh.frame import Frame, ZoneBoundary, find_zone_boundary, measure_frame
from hxfoam.mesh.polymesh import Cells, PolyMesh
from hxfoam.mesh.shaped_frame import ShapedFrame, is_bent
from hxfoam.mesh.submesh import CellSelection
from hxfoam.mesh.zone_outline import find_shaped_frame
from hxfoam.mesh.zone_shape import Placement, SymmetryCut, find_cuts, is_flat
from hxfoam.model.directions import Directions
from hxfoam.physics.numerics import Array, Ints, floats
from hxfoam.warning import LabelledWarning, Severity

DIMENSIONS = "depth", "width", "height"
# A warning is given if a stated size differs from the zone's by more than this fraction.
DEPTH_TOLERANCE = 0.5
FACE_TOLERANCE = 0.03
# A zone with less than the first fraction of its volume in its core's shape gets a warning; below the second, an error.
IN_SHAPE, ELSEWHERE = 0.95, 0.5
# A zone that is longer than this many times its core's shape is that shape and its mirror image, and the reverse.
NEARLY_DOUBLE = 1.5


def listed(names: Iterable[str]) -> str:
    """Return up to 50 names, quoted, for a message."""
    return ", ".join(map(quoted, list(names)[:50])) or "none"


@dataclass(frozen=True, eq=False)
class ZoneReader:
    """Reads the keys that locate one core in a mesh, and checks the cells that they select."""

    reader: CaseReader
    name: str
    word: str  # the name as an OpenFOAM word
    keys: CoreKeys
    case: Path | None = None  # the OpenFOAM case, which is in metres and may have gravity; None for mesh.file

    @classmethod
    def for_cores(
        cls, reader: CaseReader, cores: Mapping[str, CoreKeys], case: Path | None = None
    ) -> dict[str, "ZoneReader"]:
        """Return the reader of each core, by its name."""
        words = safe_names(list(cores))
        return {name: cls(reader, name, words[name], keys, case) for name, keys in cores.items()}

    @cached_property
    def shape(self) -> CoreShape | None:
        """The shape that the core's `corners` or `stl` give, if it has one of these keys."""
        return read_core_shape(self.reader, self.name, self.keys)

    @property
    def place(self) -> str:
        return f"cores.{self.name}"

    @property
    def _direction_reader(self) -> DirectionReader:
        return DirectionReader(self.reader, self.name, self.keys, self.shape, self._up)

    def _up(self) -> Array:
        """Return the unit vector against the case's gravity, or along z where there is none."""
        try:
            gravity = gravity_of(self.case) if self.case else None
        except FoamFileError as error:
            remedy = "Give the direction of the first pass, as in [0, 1, 0]"
            raise self.reader.error(f"{self.place}.coolant_direction", f"up is unknown: {error}", remedy) from None
        return floats([0, 0, 1]) if gravity is None or not gravity.any() else -gravity / np.linalg.norm(gravity)

    def selection(self, zones: Collection[str] = ()) -> CellSelection:
        """Return how the core's cells are selected: by a cell zone, a box or its shape.

        A core with a shape takes its `zone`, or else that of its own name, if that is among the mesh's `zones`.
        """
        self._direction_reader.check_keys()
        if self.shape:
            names = (self.name, self.word) if self.keys.zone is None else (self.keys.zone,)
            own_zone = next((name for name in names if name in zones), None)
            return CellSelection(own_zone) if own_zone else ShapeSelection(None, shape=self.shape)
        if self.reader.one_of(self.keys, self.place, "zone", "box", "corners", "stl") == "zone":
            return CellSelection(self.keys.zone)
        return CellSelection(None, floats(need(self.keys.box)), self._direction_reader.box_axes())

    def directions(self, mesh: PolyMesh, cells: Cells, rim: ZoneBoundary, hint: AirHint | None) -> Directions:
        """Return the core's directions. Without `air_direction`, the `hint` says on which side the air enters."""
        if self.shape and not (self.reader.is_stored and self.case is None):  # hxfoam may have mirrored that mesh
            self._compare_with_shape(self.shape, cells)
        return self._direction_reader.find(mesh, cells, rim, hint, self._bent(mesh, cells, rim))

    @property
    def _may_be_shaped(self) -> bool:
        """Whether the core may be other than a box. One that an output folder was solved with as a box stays one."""
        if self.reader.is_stored:
            return f"{self.place}.is_shaped" in self.reader.stored_defaults
        return not (self.shape and self.shape.is_box)

    def _bent(self, mesh: PolyMesh, cells: Cells, rim: ZoneBoundary) -> ShapedFrame | None:
        return find_bent_frame(mesh, cells, rim, self._direction_reader.air) if self._may_be_shaped else None

    def shaped_frame(self, mesh: PolyMesh, cells: Cells, rim: ZoneBoundary, axes: Array) -> ShapedFrame | None:
        """Return the frame of a zone that is bent or whose face is no rectangle, or None for any other."""
        frame = find_shaped_frame(mesh, cells, rim, axes) if self._may_be_shaped else None
        if frame:
            self.reader.defaults[f"{self.place}.is_shaped"] = True
        return frame

    def _compare_with_shape(self, shape: CoreShape, cells: Cells) -> None:
        """Check that the zone lies where the core's shape does. A mesh may have been made before the core was moved."""
        local = shape.frame.local(cells.centres)
        if shape.has_entry_corner and self.keys.air_direction is None:
            local[:, 0] = np.abs(local[:, 0])
        outside = np.maximum(-local, local - shape.frame.size).max(axis=1)
        inside = cells.volumes[outside < np.cbrt(cells.volumes) / 2].sum() / cells.volumes.sum()
        key = "corners" if shape.has_entry_corner else "stl"
        finding = f"{1 - inside:.0%} of its zone in the mesh, {_span(cells.centres)}, lies outside its `{key}`"
        remedy = "Mesh it again with `hxfoam mesh`, or correct its position"
        if inside < ELSEWHERE:
            raise self.reader.error(f"{self.place}.{key}", finding, remedy)
        if inside < IN_SHAPE:
            self.reader.warnings.append(LabelledWarning(f"{finding}.", f"{remedy}.", subject=self.name))

    def cells(self, mesh: PolyMesh, labels: Ints) -> Cells:
        """Return the selected cells. Raise an error if there are none, or they are inverted or disconnected."""
        error = self.reader.error
        if not len(labels) and self.keys.zone is not None and not self.shape:
            cause = f"the mesh has no cell zone {quoted(self.keys.zone)}"
            raise error(
                f"{self.place}.zone", cause, f"Choose among {listed(sorted(set(mesh.zones) - {self.keys.zone}))}"
            )
        if not len(labels) and self.shape:
            key = "corners" if self.shape.has_entry_corner else "stl"
            cause = f"the mesh has no cells in the core, which spans {_span(self.shape.frame.corners)}"
            raise error(f"{self.place}.{key}", cause, "Check its position and unit, or mesh it with `hxfoam mesh`")
        if not len(labels):
            raise error(f"{self.place}.box", "no cell lies in this box", "Check its corners, their unit, and mesh.unit")
        cells = mesh.cells(labels)
        if cells.volumes.min() <= 0:
            raise error(self.place, "its zone has cells of no volume, or inside out", "Repair the mesh")
        if (pieces := cells.pieces()) > 1 and not self._bent(mesh, cells, find_zone_boundary(mesh, cells)):
            remedy = "Give each piece a core of its own, or mesh it finer"
            raise error(
                self.place, f"its cells form {pieces} separate pieces, which are not the slabs of one V", remedy
            )
        return cells

    def frame(self, mesh: PolyMesh, cells: Cells, rim: ZoneBoundary, axes: Array) -> tuple[Frame, InputError | None]:
        """Return the zone's frame along `axes`, and an error for the caller to raise unless its parts are flat."""
        shaped = self.shaped_frame(mesh, cells, rim, axes)
        frame = shaped or measure_frame(mesh, cells, rim, axes)
        if not all(side.any() for side in rim.sides(frame)[:2]):
            remedy = "Check air_direction, and that the zone shares its faces with cells upstream and downstream of it"
            raise self.reader.error(self.place, "air cannot enter at its front and leave at its back", remedy)
        if not SMALLEST < frame.size.max() < LARGEST:
            cause = f"{self.name} would be {frame.size.max():.4g} m across"
            if self.case:
                raise self.reader.error(self.place, cause, "Check its zone or box, and that the mesh is in metres")
            raise self.reader.error("mesh.unit", cause, "State the mesh's unit of length")
        if shaped or is_flat(cells, rim, frame.axes[0]):
            return frame, None
        zone = quoted(self.keys.zone or self.name)
        cause = f"the zone {zone} is neither a flat slab, nor an open shape that is bent about one axis"
        remedy = "Split it into flat zones with a core for each, or measure it as it is with `hxfoam post --zone`"
        return frame, self.reader.error(self.place, cause, remedy)

    def real_size(self, measured: Array, axes: Array) -> Array:
        """Return the real core's depth, width and height in m: as stated, or else as `measured` on its whole zone."""
        return floats([self._stated(axis, axes, length) or length for axis, length in enumerate(measured)])

    def placement(self, mesh: PolyMesh, cells: Cells, frame: Frame) -> Placement:
        """Return how the zone relates to the real core: as all of it, as a mirrored half, or as a 2D slice.

        Warn if the zone seems to be only a part of the core, or differs from the stated size.
        """
        cuts = find_cuts(mesh, cells, frame)
        placement = self._half(frame, cuts) if self.keys.mirrored else self._slice(frame, cuts)
        for cut in cuts:
            if self._stated(cut.axis, frame.axes) is None and cut != placement.cut:
                self.reader.warnings.append(self._partial_zone_warning(cut, frame))
        self._compare_sizes(placement.whole_frame.size, frame.axes, cuts)
        return placement

    def _stated(self, axis: int, axes: Array, measured: float = 0.0) -> float | None:
        """Return the size along one of the core's `axes` that a key or its shape states, in m.

        A shape does not count where the whole zone is `measured` to be twice as long, since it is then a mirrored half.
        """
        stated: float | None = getattr(self.keys, DIMENSIONS[axis])
        if stated is None and self.shape and self.shape.is_box:
            length = float(self.shape.frame.size[np.argmax(np.abs(self.shape.frame.axes @ axes[axis]))])
            return None if axis and measured > NEARLY_DOUBLE * length else length
        return stated

    def _half(self, frame: Frame, cuts: list[SymmetryCut]) -> Placement:
        """Return the placement of a mirrored half core.

        Among several symmetry planes, the mirror is the one across which the stated size is about twice the zone's.
        """
        planes = [cut for cut in cuts if not cut.is_slice]
        if len(planes) > 1:
            halving = [
                cut
                for cut in planes
                if (self._stated(cut.axis, frame.axes) or 0) > NEARLY_DOUBLE * frame.size[cut.axis]
            ]
            planes = halving if len(halving) == 1 else planes
        if len(planes) != 1:
            ending = f"it ends on {listed(dict.fromkeys(cut.patch for cut in planes))}" if planes else "it ends on none"
            cause = f"the zone must be halved by one patch of type symmetry or symmetryPlane, but {ending}"
            raise self.reader.error(f"{self.place}.mirrored", cause, "State the whole core's size, or remove the key")
        if isinstance(frame, ShapedFrame) and is_bent(frame) and planes[0].axis == frame.bend_axis:
            cause = f"the zone is bent, and {quoted(planes[0].patch)} does not cut it across its fold"
            remedy = "Remove the key, and give this half as a core of its own, with its part of the coolant and the UA"
            raise self.reader.error(f"{self.place}.mirrored", cause, remedy)
        return Placement(frame, planes[0], 2.0)

    def _slice(self, frame: Frame, cuts: list[SymmetryCut]) -> Placement:
        """Return the placement of a zone that is not mirrored.

        A 2D slice is scaled to the core's size, if that is stated.
        """
        for cut in cuts:
            if cut.is_slice and (stated := self._stated(cut.axis, frame.axes)):
                return Placement(frame, cut, stated / frame.size[cut.axis])
        return Placement(frame)

    def _partial_zone_warning(self, cut: SymmetryCut, frame: Frame) -> str:
        """Return the warning for a zone that ends on a symmetry plane or empty patch, but is taken as
        the whole core.
        """
        key = DIMENSIONS[cut.axis]
        taken = (
            f"is taken as the whole core, with a {key} of {frame.size[cut.axis] * 1e3:.4g} mm and all of the coolant"
        )
        if cut.is_slice:
            return (
                f"{self.name}: its zone is a 2D slice between the empty faces of {cut.patch}, and {taken}. "
                f"State the real core's {key}."
            )
        return (
            f"{self.name}: its zone ends on the symmetry plane {cut.patch}, and {taken}. "
            f"If it is half, set mirrored = true; if whole, state its {key}."
        )

    def _compare_sizes(self, size: Array, axes: Array, cuts: list[SymmetryCut]) -> None:
        for axis, key in enumerate(DIMENSIONS):
            stated = self._stated(axis, axes, size[axis])
            if stated and abs(size[axis] / stated - 1) > (FACE_TOLERANCE if axis else DEPTH_TOLERANCE):
                planes = [cut.patch for cut in cuts if cut.axis == axis and not self.keys.mirrored]
                remedy = f"If that is not intended, correct the zone or the {key}."
                if planes:
                    remedy = f"If the symmetry plane {planes[0]} halves it, set mirrored = true."
                finding = (
                    f"its {key} is {size[axis] * 1e3:.4g} mm in the mesh, not {stated * 1e3:.4g} mm; "
                    "Δp and UA are kept true to the stated one."
                )
                # A zone is often meshed deeper than its core on purpose, but a wrong face changes the air's flow.
                severity = Severity.CAUTION if axis else Severity.MINOR
                self.reader.warnings.append(
                    LabelledWarning(finding, remedy, severity=severity, size=size[axis] / stated - 1, subject=self.name)
                )


def _span(points: Array) -> str:
    ends = zip("xyz", points.min(axis=0), points.max(axis=0), strict=True)
    return ", ".join(f"{axis} = {low:.4g} to {high:.4g} m" for axis, low, high in ends)


def refuse_shared_cells(reader: CaseReader, zones: Iterable[Ints]) -> None:
    """Raise an error if a cell belongs to more than one core."""
    labels = np.concatenate(list(zones))
    if len(np.unique(labels)) < len(labels):
        raise reader.error("cores", "two cores share cells", "Give each its own zone")
