"""Finds a core's directions in a user's mesh, from its zone or shape, its keys, and the flow."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hxfoam.errors import InputError
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.schema.core import CoreKeys
from hxfoam.mesh.bent_zone import LEAST_COSINE, with_tubes
from hxfoam.mesh.core_shape import CoreShape
from hxfoam.mesh.flat_faces import FlatFaces, find_flat_faces
from hxfoam.mesh.frame import ZoneBoundary, axes_from
from hxfoam.mesh.polymesh import Cells, PolyMesh
from hxfoam.mesh.shaped_frame import ShapedFrame
from hxfoam.mesh.zone_axes import SQUARE_ON, angle_between, choose_normal
from hxfoam.model.directions import Directions, SideSource, as_text
from hxfoam.physics.numerics import Array, floats
from hxfoam.warning import LabelledWarning, Severity

# The largest cosine allowed between the two directions that a `box` is aligned with.
MAX_COSINE = 0.1
# Angles in degrees.
NEAREST_EDGE = 40.0  # a coolant direction names the edge of the face that is within this angle
LEAST_TO_AIR = 45.0  # it must be at least this far from the air's direction
LEAST_SLOPE = 10.0  # a face that slopes less has no vertical edge
NOTABLE = 0.05  # a smaller correction is round-off


@dataclass(frozen=True, eq=False)
class AirHint:
    """A vector that goes through a zone the way that the air does, and what it was taken from."""

    vector: Array
    source: SideSource


@dataclass(frozen=True, eq=False)
class DirectionReader:
    """Reads one core's `air_direction` and `coolant_direction`, and completes or corrects them."""

    reader: CaseReader
    name: str
    keys: CoreKeys
    shape: CoreShape | None
    up: Callable[[], Array]  # returns the unit vector against gravity

    @property
    def air(self) -> Array | None:
        return None if self.keys.air_direction is None else floats(self.keys.air_direction)

    @property
    def coolant(self) -> Array | None:
        """The stated coolant direction, if it is a vector."""
        stated = self.keys.coolant_direction
        return None if stated is None or isinstance(stated, str) else floats(stated)

    def _error(self, key: str, cause: str, remedy: str) -> InputError:
        return self.reader.error(f"cores.{self.name}.{key}", cause, remedy)

    def check_keys(self) -> None:
        """Raise an error if the keys do not say how the tubes run."""
        if self.keys.tubes == "vertical":
            raise self._error("tubes", "this key is for generated meshes", 'Give coolant_direction = "vertical"')
        if self.keys.coolant_direction is None and self.keys.corners is None:
            remedy = 'Give "horizontal", "vertical", or the direction of the first pass, as in [0, 1, 0]'
            raise self._error("coolant_direction", "in your own mesh a core needs this key", remedy)

    def box_axes(self) -> Array:
        """Return the directions of the edges of a `box`: the stated ones, or without an air direction the mesh's."""
        if (air := self.air) is None:
            return np.eye(3)
        coolant = self._rough_coolant(air)
        if abs(np.cos(np.radians(angle_between(air, coolant)))) > MAX_COSINE and self.coolant is not None:
            raise self._error("coolant_direction", "it is not square to air_direction", "Correct one of them")
        return axes_from(air, coolant)

    def find(
        self, mesh: PolyMesh, cells: Cells, rim: ZoneBoundary, hint: AirHint | None, bent: ShapedFrame | None
    ) -> Directions:
        """Return the core's directions, and warn of any correction. The `hint` counts only without `air_direction`.

        `bent` is the frame of a bent zone. Its directions are means over its parts, which correct nothing.
        """
        self.check_keys()
        hint = hint if self.air is None and hint and np.any(hint.vector) else None
        axes = self._stored_axes()
        if axes is None:
            axes = self._axes_of_bent(bent) if bent else self._measured_axes(mesh, cells, rim, hint)
        if hint and hint.vector @ axes[0] < 0:
            axes = self._from_other_side(axes)
        self.reader.defaults[f"cores.{self.name}.axes"] = (axes + 0.0).tolist()
        source: SideSource = "air_direction" if self.air is not None else hint.source if hint else "assumed"
        directions = Directions(axes, source, _correction(self.air, axes[0]), self._coolant_correction(axes))
        if bent is None:
            self._warn(directions, cells)
        return directions

    def _stored_axes(self) -> Array | None:
        """Return the axes that an output folder was solved with. An older one used the stated ones as they were."""
        reader = self.reader
        place = f"cores.{self.name}.axes"
        if place in reader.stored_defaults:
            try:
                axes = np.array(reader.stored_defaults[place], float).reshape(3, 3)
            except (TypeError, ValueError):
                axes = np.zeros((3, 3))
            if not np.allclose(axes @ axes.T, np.eye(3)):
                raise reader.error(place, "its stored directions cannot be used", "Run the case again")
            return axes
        if reader.is_stored and self.air is not None and self.coolant is not None:
            return axes_from(self.air, self.coolant)
        return None

    def _from_other_side(self, axes: Array) -> Array:
        """Return the axes for air that enters through the other face.

        Corners fix where the coolant enters, and horizontal tubes have their first pass at the bottom. Otherwise the
        first pass keeps its direction, and the axes stay right-handed.
        """
        is_horizontal = self.keys.coolant_direction == "horizontal"
        signs = [-1, 1, 1] if self.keys.corners else [-1, -1, 1] if is_horizontal else [-1, 1, -1]
        return axes * floats(signs)[:, None]

    def _measured_axes(self, mesh: PolyMesh, cells: Cells, rim: ZoneBoundary, hint: AirHint | None) -> Array:
        shape = self.shape
        if shape and shape.has_entry_corner:
            return self._axes_of_corners(shape, cells)
        if self.keys.box and self.air is not None:
            return self.box_axes()
        pairs = find_flat_faces(mesh, cells, rim, self.air)
        if shape and shape.is_slab:
            normal = self._pointed(shape.frame.axes[0])
            faces = next((pair for pair in pairs if abs(pair.normal @ normal) > np.cos(np.pi / 6)), None)
        else:
            normal, faces = self._normal_among(pairs, hint)
        coolant = self._rough_coolant(normal)
        if abs(90 - angle_between(normal, coolant)) > 90 - LEAST_TO_AIR:
            cause = f"it is not square to the air's direction, {as_text(normal)}"
            raise self._error("coolant_direction", cause, "Give a direction along the core's face")
        edges = faces.edges_near(normal, coolant) if faces else None
        if shape and shape.is_box:
            edges = shape.frame.axes[1:]
        axes = axes_from(normal, coolant)
        return axes if edges is None else axes_from(normal, self._nearest_edge(edges, axes[1]))

    def _axes_of_bent(self, frame: ShapedFrame) -> Array:
        """Return the mean axes of a bent core. Horizontal tubes run along a horizontal fold, and round any other."""
        normal = frame.axes[0]
        fold = frame.axes[3 - frame.bend_axis]
        if self.air is not None and normal @ self.air < LEAST_COSINE * np.linalg.norm(self.air):
            cause = "the zone is bent, and this direction enters some of its parts as it leaves others"
            raise self._error("air_direction", cause, f"Give its mean normal, {as_text(normal)}, or the opposite")
        if self.coolant is not None:
            coolant = self.coolant
        elif self.keys.coolant_direction == "vertical":
            coolant = -self.up()
        else:
            is_level = abs(90 - angle_between(fold, self.up())) < LEAST_SLOPE
            coolant = _forwards(fold) if is_level else floats(np.cross(self.up(), normal))
        if (turned := with_tubes(frame, coolant)) is None:
            cause = "the zone is bent, and this direction leads neither along its fold nor from one end to the other"
            ways = f"{as_text(fold)} for tubes along the fold, or {as_text(frame.axes[frame.bend_axis])} round the bend"
            raise self._error("coolant_direction", cause, f"Give {ways}, or the opposite")
        return turned.axes

    def _normal_among(self, pairs: list[FlatFaces], hint: AirHint | None) -> tuple[Array, FlatFaces | None]:
        """Return the air's direction and the faces that it crosses. A zone without flat ones keeps the rough one."""
        rough = self.air
        chosen = choose_normal(pairs, rough, self.keys.depth)
        if chosen is None and hint and hint.source == "flow":
            rough = hint.vector
            chosen = choose_normal(pairs, rough, None)
        if chosen is not None:
            faces = pairs[chosen]
            is_exact = self.air is not None and not faces.resolves_tilt(self.air)
            return self._pointed(self.air if is_exact and self.air is not None else faces.normal), faces
        if rough is not None and len(pairs) < 2:
            return rough / np.linalg.norm(rough), None
        if len(pairs) < 2:
            cause = "the zone is no thin, flat slab, so its shape does not tell which way the air crosses it"
            raise self._error("air_direction", cause, "Give the direction, as in [1, 0, 0]")
        ways = " or ".join(f"{as_text(_forwards(pair.normal))} ({pair.distance * 1e3:.4g} mm deep)" for pair in pairs)
        cause = f"the air could cross the zone along {ways}"
        raise self._error("air_direction", cause, "Give one of these, or its opposite, to within 30°")

    def _pointed(self, normal: Array) -> Array:
        """Return the unit normal on the side that `air_direction` picks; without one, the same for parallel cores."""
        unit = normal / np.linalg.norm(normal)
        if self.air is None:
            return _forwards(unit)
        return unit if unit @ self.air > 0 else -unit

    def _rough_coolant(self, normal: Array) -> Array:
        """Return the stated direction of the first pass. It runs down vertical tubes, and otherwise along up × air."""
        if self.coolant is not None:
            return self.coolant
        up = self.up()
        if abs(90 - angle_between(normal, up)) > 90 - LEAST_SLOPE:
            cause = f"the core lies flat, with {as_text(up)} as up, so all its edges are horizontal"
            raise self._error("coolant_direction", cause, "Give the direction of the first pass, as in [0, 1, 0]")
        return -up if self.keys.coolant_direction == "vertical" else floats(np.cross(up, normal))

    def _nearest_edge(self, edges: Array, direction: Array) -> Array:
        nearest = max((*edges, *-edges), key=lambda edge: float(edge @ direction))
        if angle_between(nearest, direction) > NEAREST_EDGE:
            cause = f"it lies between the face's edges, {as_text(edges[0])} and {as_text(edges[1])}"
            raise self._error("coolant_direction", cause, "Give one of these, or its opposite")
        return floats(nearest)

    def _axes_of_corners(self, shape: CoreShape, cells: Cells) -> Array:
        """Return the axes of the corners, with the air's pointing into the zone unless `air_direction` says how."""
        axes = shape.frame.axes
        if self.air is None and shape.frame.local(cells.centres)[:, 0].mean() < 0:
            axes = self._from_other_side(axes)
        if self.keys.coolant_direction is not None:
            stated = axes_from(axes[0], self._rough_coolant(axes[0]) + 1e-9 * axes[2])[1]
            cosine = stated @ axes[1] if self.coolant is not None else abs(stated @ axes[1])
            if cosine < np.cos(np.radians(NEAREST_EDGE)):
                cause = f"the first pass runs along {as_text(axes[1])}, from the first of the corners to the second"
                raise self._error("coolant_direction", cause, "Remove this key, or put the corners in another order")
        return axes

    def _coolant_correction(self, axes: Array) -> float | None:
        """Return the angle by which the coolant's direction was turned within the face, in degrees."""
        return None if self.coolant is None else _correction(axes_from(axes[0], self.coolant)[1], axes[1])

    def _warn(self, directions: Directions, cells: Cells) -> None:
        corrections = (
            ("air_direction", directions.air_correction, "the normal", directions.axes[0]),
            ("coolant_direction", directions.coolant_correction, "an edge", directions.axes[1]),
        )
        for key, angle, line, used in corrections:
            if angle:
                finding = f"its {key} was corrected by {angle:.1f}° to {line} of its face, {as_text(used)}."
                remedy = "If that is not how the core stands, correct its zone."
                warning = LabelledWarning(finding, remedy, severity=Severity.MINOR, size=angle, subject=self.name)
                self.reader.warnings.append(warning.changed(cause=f"{key} corrected"))
        corner = self.shape.frame.origin if self.shape and self.shape.has_entry_corner else None
        if corner is not None and (cells.centres.mean(axis=0) - corner) @ directions.axes[0] < 0:
            finding = "the air leaves through the face that its corners give, so it may lie one depth out of place."
            remedy = "Give the corners of the inlet face, and an air_direction."
            self.reader.warnings.append(LabelledWarning(finding, remedy, subject=self.name))


def _forwards(normal: Array) -> Array:
    """Return the normal or its opposite: the one whose first large component is positive."""
    return normal if normal[np.argmax(np.abs(normal) > np.cos(np.radians(SQUARE_ON)))] > 0 else -normal


def _correction(stated: Array | None, used: Array) -> float | None:
    if stated is None:
        return None
    angle = angle_between(stated, used)
    return angle if angle > NOTABLE else 0.0
