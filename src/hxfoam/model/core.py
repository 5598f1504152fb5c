"""`Core`: one heat exchanger's position, its coolant, and the data that describes it."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from hxfoam.model.coolant_split import CoolantSplit
from hxfoam.model.data import AirDpSource, CoolantDpData, HeatTransfer
from hxfoam.model.profile import Outline
from hxfoam.model.stream import Stream
from hxfoam.physics.arrangement import Arrangement
from hxfoam.physics.face_outline import FaceOutline
from hxfoam.physics.numerics import Array

# The generated mesh has a thin layer of cells on each face of a core, whose thickness is this fraction of the core's
# depth. No other part may touch that layer.
SKIN_FRACTION = 0.001


@dataclass(frozen=True, eq=False)
class Box:
    """An axis-aligned box in the frame of the stack: x along the air flow, y across the faces, z up them."""

    low: Array  # the corner with the lowest coordinates, in m
    size: Array  # in m

    @property
    def high(self) -> Array:
        return self.low + self.size

    def overlap(self, other: "Box") -> Array:
        """Return the length in m that two boxes have in common along each axis. It is negative where there is a gap."""
        return np.minimum(self.high, other.high) - np.maximum(self.low, other.low)


def outline_of(boxes: Collection[Box]) -> Outline:
    """Return the bounding rectangle of these boxes in y and z."""
    _, left, bottom = np.min([box.low for box in boxes], axis=0).tolist()
    _, right, top = np.max([box.high for box in boxes], axis=0).tolist()
    return (left, right), (bottom, top)


@dataclass(frozen=True, eq=False)
class Core:
    """One heat exchanger of a case. Lengths are in metres."""

    name: str
    word: str  # the name as a valid OpenFOAM word, for zones and regions
    box: Box
    arrangement: Arrangement  # the coolant's passes and mixing
    coolant: Stream  # its temperature is only a first guess if the duty is fixed or another core feeds this one
    fixed_duty: float | None  # in W; if given, the coolant's inlet temperature is solved for
    fed_by: str | None  # the name of the core upstream in the coolant circuit
    pressure_drop: AirDpSource  # the data for the air side
    transverse_factor: float  # the porous resistance across the air flow, divided by that along it
    heat: HeatTransfer  # the heat-transfer data
    coolant_dp_data: CoolantDpData | None  # the measured coolant pressure drop, if any
    split: CoolantSplit | None = None  # None if the coolant is distributed uniformly over the tubes
    coolant_limit: float | None = None  # the highest inlet temperature allowed, in K
    group: str | None = None  # the unit whose totals the core counts in
    heat_capacity: float | None = None  # of its metal and contents as stated, in J/K
    # With an outline the face is no rectangle, and the `box` has the mean length of the tubes as its width.
    outline: FaceOutline | None = None
    slabs: tuple[float, ...] = (
        0.0,
        1.0,
    )  # the fractions of the height that bound the slabs of a V, which are in parallel

    @property
    def depth(self) -> float:
        return float(self.box.size[0])

    @property
    def width(self) -> float:
        return float(self.box.size[1])

    @property
    def height(self) -> float:
        return float(self.box.size[2])

    @property
    def area(self) -> float:
        """The frontal area, in m²."""
        return self.width * self.height

    @property
    def overall_size(self) -> Array:
        """The depth, and the width and height of the rectangle around the face, in m."""
        return self.box.size / [1, self.outline.fill, 1] if self.outline else self.box.size

    @property
    def has_passes_in_slabs(self) -> bool:
        """Whether several slabs are in parallel on the coolant, each with all the passes side by side."""
        return len(self.slabs) > 2 and len(self.arrangement.pass_fractions) > 1 and not self.arrangement.in_depth
