"""The keys of a core and its coolant."""

from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator, StrictBool

from hxfoam.errors import BadValue, quoted
from hxfoam.keys import (
    Conductivity,
    Count,
    Direction,
    Gap,
    KeySchema,
    Length,
    MassFlow,
    Point,
    Position,
    Pressure,
    Temperature,
    Text,
    Toml,
    Volume,
    direction,
    quantity,
    signed,
)
from hxfoam.units import to_si

# The parts of a core's data that are valid for one core size only.
DataPart = Literal["heat", "pressure_drop", "coolant_pressure_drop", "reference"]
# The keys that only apply to a core in the user's own mesh or case.
IN_A_MESH = ("zone", "box", "corners", "stl", "air_direction", "coolant_direction", "mirrored", "seal")


def _passes(value: object) -> int | list[float]:
    if type(value) is int:
        return value
    if not isinstance(value, list):
        raise BadValue(f"{quoted(value)} is neither a count nor a list", "Give 2, or fractions as in [0.6, 0.4]")
    return [to_si(fraction, "fraction") for fraction in value]


def _tube_direction(value: object) -> tuple[float, ...] | str:
    if not isinstance(value, str):
        return direction(value)
    if value not in ("horizontal", "vertical"):
        raise BadValue(f"{quoted(value)} is not a direction", 'Give "horizontal", "vertical", or three numbers')
    return value


def _surface(value: object) -> str | Toml:
    if not isinstance(value, str | dict):
        raise BadValue(
            f"{quoted(value)} is not a file's name", 'Give "core.stl", or { file = "core.stl", unit = "mm" }'
        )
    return value


class CoreKeys(KeySchema):
    """The keys of [cores.NAME]."""

    alternatives = (
        (("zone",), ("box",)),
        (("box",), ("corners",), ("stl",)),
        (("gap",), ("beside",)),
        (("heat",), ("geometry",)),
    )
    type: Text | None = None  # its keys are merged in before the core is read
    group: Annotated[Text, Field(min_length=1)] | None = None
    width: Length | None = None
    height: Length | None = None
    depth: Length | None = None
    zone: Text | None = None
    box: Annotated[list[Point], Field(min_length=2, max_length=2)] | None = None
    corners: Annotated[list[Point], Field(min_length=3, max_length=3)] | None = None
    stl: Annotated[str | Toml, PlainValidator(_surface)] | None = None
    air_direction: Direction | None = None
    coolant_direction: Annotated[tuple[float, ...] | str, PlainValidator(_tube_direction)] | None = None
    seal: StrictBool = False
    mirrored: StrictBool = False
    gap: Gap = 0.02
    offset: Position = (0.0, 0.0)
    beside: Text | None = None
    passes: Annotated[int | list[float], PlainValidator(_passes)] = 1
    pass_layout: Literal["side_by_side", "front_to_back"] = "side_by_side"
    tubes: Literal["horizontal", "vertical"] = "horizontal"
    coolant_mixed: StrictBool = False
    coolant_pressure_drop: Toml | None = None
    tanks: Toml | None = None
    tube_count: Count | None = None
    test_width: Length | None = None
    test_height: Length | None = None
    coolant: Toml = {}  # a core in a circuit needs none
    pressure_drop: Toml | None = None
    heat: Toml | None = None
    geometry: Toml | None = None
    heat_capacity: Annotated[float, quantity("heat capacity", zero=True)] | None = None
    given_for: dict[DataPart, Any] = {}


class SurfaceKeys(KeySchema):
    """The keys of [cores.NAME.stl], for a surface that is not in metres."""

    file: str
    unit: str = "m"


class GivenForKeys(KeySchema):
    """The keys of [cores.NAME.given_for.PART]: the core that a part of the data was measured on.

    hxfoam writes this section itself when overrides change the core.
    """

    width: Length | None = None
    height: Length | None = None
    depth: Length | None = None
    geometry: Toml | None = None  # the original geometry, for the part "reference" only
    # Whether the size is only assumed, because the data came with the overrides and stated no test size.
    assumed: StrictBool = False


class CoolantKeys(KeySchema):
    """The keys of [cores.NAME.coolant]."""

    alternatives = (
        (("mass_flow",), ("volume_flow",)),
        (("temperature",), ("duty",), ("fed_by",), ("superheat",), ("quality",)),
        (("pressure",), ("saturation_temperature",)),
    )
    fluid: Any = None
    temperature: Temperature | None = None
    duty: Annotated[float, signed("power")] | None = None
    fed_by: Text | None = None
    limit: Temperature | None = None
    mass_flow: MassFlow | None = None
    volume_flow: Volume | None = None
    pressure: Pressure | None = None
    distribution: Any = None  # read with the core, whose tubes it describes
    saturation_temperature: Temperature | None = None
    superheat: Annotated[float, quantity("temperature difference", zero=True)] | None = None
    quality: Annotated[float, quantity("fraction", zero=True), Field(le=1)] | None = None
    subcooling: Annotated[float, quantity("temperature difference", zero=True)] | None = None


class ConstantFluidKeys(KeySchema):
    """The keys of a `fluid`, air or coolant, that has constant properties."""

    density: Annotated[float, quantity("density")]
    specific_heat: Annotated[float, quantity("specific heat")]
    viscosity: Annotated[float, quantity("viscosity")] | None = None
    conductivity: Conductivity | None = None
