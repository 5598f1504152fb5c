"""The interface between a family of cores, such as plate-fin or tube bank, and everything else."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated, ClassVar, Literal, NamedTuple, Self

from pydantic import Field, StrictBool, StrictInt

from hxfoam.errors import quoted, suggestion
from hxfoam.keys import Conductivity, KeyReader, Length, Section, TableKeys, Toml, quantity
from hxfoam.physics.arrangement import Arrangement
from hxfoam.surfaces.core_side import Sides
from hxfoam.surfaces.tabulated import MeasuredSurface

# What is stacked may exceed the core's size by this share, for side plates and rounding.
SLACK = 0.03
MOST_PASSES_PER_SLAB = 12
# Every family spells two sorts of key alike, so that a tested sibling can be derived from a core's own keys.
# These say what kind of thing a table describes: two tables that differ in them have nothing in common.
KIND_KEYS = "type", "surface"
# These say how a core is computed, not how it is built: a tested sibling shares them.
METHOD_KEYS = frozenset(
    {"correlation", "friction_correlation", "condensation", "two_phase_friction", "hydraulic_diameter", "accuracy"}
    | {"correct_properties"}
    | TableKeys.model_fields.keys()
)

Fouling = Annotated[float, quantity("fouling", zero=True)]
Condensation = Literal["kim-mudawar", "shah", "cavallini"]
TwoPhaseFriction = Literal["kim-mudawar", "mishima-hibiki", "friedel"]


class GeometryKeys(Section):
    """The keys of [cores.NAME.geometry] that every family has. A family adds its own in a subclass."""

    type: str | None = None
    wall: Length
    conductivity: Conductivity
    air_fouling: Fouling = 0.0
    coolant_fouling: Fouling = 0.0
    condensation: Condensation = "kim-mudawar"
    two_phase_friction: TwoPhaseFriction = "kim-mudawar"
    correct_properties: StrictBool = True
    header_diameter: Length | None = None
    passes_per_slab: Annotated[StrictInt, Field(ge=1, le=MOST_PASSES_PER_SLAB)] = 1
    reference: Toml | None = None


class Envelope(NamedTuple):
    """A core's outer size in metres, whichever way its tubes run."""

    depth: float  # along the air
    length: float  # along the tubes
    across: float  # across both

    @property
    def face_area(self) -> float:
        """What the air approaches over."""
        return self.length * self.across

    @property
    def end_area(self) -> float:
        """What the coolant approaches over."""
        return self.depth * self.across


class Extent(IntEnum):
    """One of the three sizes of an `Envelope`, and its index there."""

    DEPTH = 0
    LENGTH = 1
    ACROSS = 2


@dataclass(frozen=True)
class Pieces:
    """An extent that comes in whole channels, rows or tubes: it is `start` + `count` × `pitch`, in metres."""

    count: int
    pitch: float
    start: float = 0.0


@dataclass(frozen=True)
class Choice:
    """The names of a side's correlations for j and for f; None for the default."""

    heat: str | None
    friction: str | None


@dataclass(frozen=True)
class GeometrySource:
    """What a family needs to read its keys."""

    reader: KeyReader
    place: str  # the dotted key of the geometry
    size: Envelope
    arrangement: Arrangement
    read_surface: Callable[[TableKeys, str], MeasuredSurface]  # the user's j and f, from these keys at this place

    def correlation_named(self, name: str | None, known: Sequence[str], place: str) -> str | None:
        """The name as `known` spells it, or None if none is given."""
        if name is not None and name.lower() not in known:
            cause = f"there is no such correlation as {quoted(name)} for this"
            raise self.reader.error(place, cause, suggestion(name, known))
        return name and name.lower()

    def default_correlation(self, known: Sequence[str], place: str) -> str | None:
        """For a key at `place` that is left out: the one that an output folder has stored, or else the first known."""
        return self.correlation_named(self.reader.default(place, known[0]), known, place) if known else None


class CoreGeometry(ABC):
    """One core of a family. A subclass is a frozen dataclass, listed in `families.FAMILIES`.

    A `side` is "air" or "coolant". Lengths are in metres.
    """

    keys: ClassVar[type[GeometryKeys]]
    # For each extent that comes in whole pieces, the key that counts them. The key that counts across the face must
    # default to as many as fit, which is what a tested sibling of another size is given.
    count_keys: ClassVar[Mapping[Extent, str]] = {}
    # For an extent that is continuous, the dotted key of a length that grows by as much, if the case states it.
    growing_keys: ClassVar[Mapping[Extent, str]] = {}

    @classmethod
    @abstractmethod
    def read(cls, keys: GeometryKeys, source: GeometrySource) -> Self:
        """From an instance of `cls.keys`. Raise `source.reader.error` for a core that cannot be built."""

    @abstractmethod
    def sides(self, shares: tuple[float, ...]) -> Sides:
        """Areas, laws and the wall's resistance, when clean. `shares` are those of the coolant's passes."""

    @abstractmethod
    def choices(self, side: str) -> dict[str, Choice]:
        """By name, each correlation that applies to a side. One that has only j or only f leaves the other None."""

    @abstractmethod
    def with_choice(self, choice: Choice, side: str) -> Self:
        """The same core, computed with other correlations on one side."""

    def without_table(self, side: str) -> Self:
        """The same core, with published correlations in place of any j and f that the user gave for a side."""
        return self

    def coolant_inserts_key(self) -> str | None:
        """The dotted key that puts interrupted fins or a turbulator in the coolant's way; None if its way is smooth."""
        return None

    def pieces(self, extent: Extent) -> Pieces:
        """The sizing steps of an extent in `count_keys`."""
        raise NotImplementedError(f"{type(self).__name__} counts its {extent.name}, so it must define `pieces`")
