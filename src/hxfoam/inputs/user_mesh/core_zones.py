"""Finds a core in a user's mesh: its cells, their position, and which part of the real core they represent."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hxfoam.errors import InputError, quoted
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.names import safe_names
from hxfoam.inputs.schema.core import CoreKeys
from hxfoam.inputs.user_mesh.core_shapes import LARGEST, SMALLEST, read_core_shape
from hxfoam.keys import need
from hxfoam.mesh.core_shape import CoreShape, ShapeSelection
from hxfoam.mesh.frame import Frame, axes_from, find_zone_boundary, measure_frame
from hxfoam.mesh.polymesh import Cells, PolyMesh
from hxfoam.mesh.submesh import CellSelection
from hxfoam.mesh.zone_shape import Placement, SymmetryCut, find_cuts, is_flat
from hxfoam.physics.numerics import Array, Ints, Mask, floats
from hxfoam.warning import LabelledWarning, Severity

DIMENSIONS = "depth", "width", "height"
# A warning is given if a stated size differs from the zone's by more than this fraction.
DEPTH_TOLERANCE = 0.5
FACE_TOLERANCE = 0.03
# The largest cosine allowed between the directions of the air and of the coolant.
MAX_COSINE = 0.1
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
    is_in_metres: bool = False  # true for an OpenFOAM case, which has no mesh.unit

    @classmethod
    def for_cores(
        cls, reader: CaseReader, cores: Mapping[str, CoreKeys], is_in_metres: bool = False
    ) -> dict[str, "ZoneReader"]:
        """Return the reader of each core, by its name."""
        words = safe_names(list(cores))
        return {name: cls(reader, name, words[name], keys, is_in_metres) for name, keys in cores.items()}

    @cached_property
    def shape(self) -> CoreShape | None:
        """The shape that the core's `corners` or `stl` give, if it has one of these keys."""
        return read_core_shape(self.reader, self.name, self.keys)

    @property
    def place(self) -> str:
        return f"cores.{self.name}"

    def axes(self) -> Array:
        """Return the core's axes as the rows of a matrix: along the air, along the first pass, and across the tubes."""
        keys = self.keys
        error = self.reader.error
        if self.shape and self.shape.has_entry_corner:
            return self.shape.frame.axes
        for key in ("air_direction", "coolant_direction"):
            if getattr(keys, key) is None:
                raise error(f"{self.place}.{key}", "in your own mesh a core needs this key", "Add it, as in [1, 0, 0]")
        air = floats(need(keys.air_direction))
        coolant = floats(need(keys.coolant_direction))
        if self.shape and self.shape.is_slab:
            normal, *edges = self.shape.frame.axes
            along_tubes = max(edges, key=lambda edge: abs(edge @ coolant))
            air, coolant = normal * np.sign(normal @ air), along_tubes * np.copysign(1, along_tubes @ coolant)
        if abs(air @ coolant) > MAX_COSINE * np.linalg.norm(air) * np.linalg.norm(coolant):
            raise error(f"{self.place}.coolant_direction", "it is not square to air_direction", "Correct one of them")
        if keys.tubes == "vertical":
            cause = "this key is for generated meshes"
            raise error(f"{self.place}.tubes", cause, "Remove it; coolant_direction tells how the tubes run")
        return axes_from(air, coolant)

    def selection(self, zones: Collection[str] = ()) -> CellSelection:
        """Return how the core's cells are selected: by a cell zone, a box or its shape.

        A core with a shape takes the zone of its own name, if that is among the mesh's `zones`.
        """
        key = self.reader.one_of(self.keys, self.place, "zone", "box", "corners", "stl")
        axes = self.axes()
        if self.shape:
            own_zone = next((name for name in (self.name, self.word) if name in zones), None)
            return CellSelection(own_zone) if own_zone else ShapeSelection(None, shape=self.shape)
        return (
            CellSelection(self.keys.zone) if key == "zone" else CellSelection(None, floats(need(self.keys.box)), axes)
        )

    def cells(self, mesh: PolyMesh, labels: Ints) -> Cells:
        """Return the selected cells. Raise an error if there are none, or they are inverted or disconnected."""
        error = self.reader.error
        if not len(labels) and self.keys.zone is not None:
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
        if (pieces := cells.pieces()) > 1:
            remedy = "Give each piece a core of its own, or mesh it finer"
            raise error(self.place, f"its cells form {pieces} separate pieces", remedy)
        return cells

    def frame(self, mesh: PolyMesh, cells: Cells, is_open: Mask) -> tuple[Frame, InputError | None]:
        """Return the oriented box that the cells fill, and an error for the caller to raise if the zone is not flat.

        `is_open` marks the boundary faces that air can cross.
        """
        rim = find_zone_boundary(mesh, cells, is_open)
        frame = measure_frame(mesh, cells, rim, self.axes())
        if not all(side.any() for side in rim.sides(frame)[:2]):
            remedy = "Check air_direction, and that the zone shares its faces with cells upstream and downstream of it"
            raise self.reader.error(self.place, "air cannot enter at its front and leave at its back", remedy)
        if not SMALLEST < frame.size.max() < LARGEST:
            cause = f"{self.name} would be {frame.size.max():.4g} m across"
            if self.is_in_metres:
                raise self.reader.error(self.place, cause, "Check its zone or box, and that the mesh is in metres")
            raise self.reader.error("mesh.unit", cause, "State the mesh's unit of length")
        if is_flat(cells, rim, frame.axes[0]):
            return frame, None
        cause = f"the zone {quoted(self.keys.zone or self.name)} is not a flat slab, but bent or a V"
        remedy = "Split it into flat zones with a core for each, or measure it as it is with `hxfoam post --zone`"
        return frame, self.reader.error(self.place, cause, remedy)

    def real_size(self, measured: Array) -> Array:
        """Return the real core's depth, width and height in m: as stated, or else as `measured` on its whole zone."""
        return floats([self._stated(axis, length) or length for axis, length in enumerate(measured)])

    def placement(self, mesh: PolyMesh, cells: Cells, frame: Frame) -> Placement:
        """Return how the zone relates to the real core: as all of it, as a mirrored half, or as a 2D slice.

        Warn if the zone seems to be only a part of the core, or differs from the stated size.
        """
        cuts = find_cuts(mesh, cells, frame)
        placement = self._half(frame, cuts) if self.keys.mirrored else self._slice(frame, cuts)
        for cut in cuts:
            if self._stated(cut.axis) is None and cut != placement.cut:
                self.reader.warnings.append(self._partial_zone_warning(cut, frame))
        self._compare_sizes(placement.whole_frame.size, cuts)
        return placement

    def _stated(self, axis: int, measured: float = 0.0) -> float | None:
        """Return the size that a key or the core's shape states, in m.

        A shape does not count where the whole zone is `measured` to be twice as long, since it is then a mirrored half.
        """
        stated: float | None = getattr(self.keys, DIMENSIONS[axis])
        if stated is None and self.shape and self.shape.is_box:
            length = float(self.shape.frame.size[axis])
            return None if axis and measured > NEARLY_DOUBLE * length else length
        return stated

    def _half(self, frame: Frame, cuts: list[SymmetryCut]) -> Placement:
        """Return the placement of a mirrored half core.

        Among several symmetry planes, the mirror is the one across which the stated size is about twice the zone's.
        """
        planes = [cut for cut in cuts if not cut.is_slice]
        if len(planes) > 1:
            halving = [cut for cut in planes if (self._stated(cut.axis) or 0) > NEARLY_DOUBLE * frame.size[cut.axis]]
            planes = halving if len(halving) == 1 else planes
        if len(planes) != 1:
            ending = f"it ends on {listed(dict.fromkeys(cut.patch for cut in planes))}" if planes else "it ends on none"
            cause = f"the zone must be halved by one patch of type symmetry or symmetryPlane, but {ending}"
            raise self.reader.error(f"{self.place}.mirrored", cause, "State the whole core's size, or remove the key")
        return Placement(frame, planes[0], 2.0)

    def _slice(self, frame: Frame, cuts: list[SymmetryCut]) -> Placement:
        """Return the placement of a zone that is not mirrored.

        A 2D slice is scaled to the core's size, if that is stated.
        """
        for cut in cuts:
            if cut.is_slice and (stated := self._stated(cut.axis)):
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

    def _compare_sizes(self, size: Array, cuts: list[SymmetryCut]) -> None:
        for axis, key in enumerate(DIMENSIONS):
            stated = self._stated(axis, size[axis])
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
