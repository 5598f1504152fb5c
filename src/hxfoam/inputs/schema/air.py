"""The keys of the air and its path: inlet, fan, duct, blockages and obstacles."""

from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator, StrictInt

from hxfoam.keys import (
    Direction,
    Gap,
    KeySchema,
    Length,
    MassFlow,
    Number,
    Point,
    Position,
    Pressure,
    RotationalSpeed,
    TableKeys,
    Text,
    Toml,
    Volume,
    positive,
    quantity,
    signed,
)
from hxfoam.units import ATMOSPHERE

AIR_FLOW_KEYS = "velocity", "mass_flow", "volume_flow"
MOST_FANS = 24


def _or_profile(kind: str) -> PlainValidator:
    """Return the validator of a key that holds either one value for the whole inlet or the section of a profile."""
    return PlainValidator(lambda value: value if isinstance(value, dict) else positive(value, kind))


class AirKeys(KeySchema):
    """The keys of [air]."""

    alternatives = ((("velocity",), ("mass_flow",), ("volume_flow",), ("ram_pressure",)),)
    temperature: Annotated[float | Toml, _or_profile("temperature")]
    velocity: Annotated[float | Toml | None, _or_profile("velocity")] = None
    ram_pressure: Annotated[float, signed("pressure difference")] | None = None
    mass_flow: MassFlow | None = None
    volume_flow: Volume | None = None
    pressure: Pressure = ATMOSPHERE
    fluid: Any = "Air"
    relative_humidity: Annotated[float, quantity("fraction", zero=True), Field(le=1)] | None = None


class ProfileKeys(TableKeys):
    """The keys of [air.temperature] and [air.velocity], where they vary over the inlet."""

    alternatives = ((tuple(TableKeys.model_fields), ("expression",)),)
    expression: Text | None = None
    unit: str | None = None


class FanCurveKeys(TableKeys):
    """The keys that every fan has: its table, its speed and its size."""

    table_speed: RotationalSpeed | None = None
    table_density: Annotated[float, quantity("density")] = 1.2
    speed: Annotated[float, quantity("rotational speed", zero=True)] | None = None
    diameter: Length | None = None
    hub_diameter: Gap = 0.0
    stopped_loss_coefficient: Annotated[Number, Field(ge=0)] = 1.0
    switch: Toml | None = None


class FanKeys(FanCurveKeys):
    """The keys of [fan]."""

    position: Literal["pushing", "pulling"] = "pushing"
    centres: Annotated[list[Position], Field(min_length=1, max_length=MOST_FANS)] | None = None
    gap: Length | None = None
    openings: Toml = {}
    efficiency: Annotated[float, quantity("fraction"), Field(ge=0.1, le=1)] | None = None


class InstalledFanKeys(FanCurveKeys):
    """The keys of [fans.NAME]: a fan on a baffle or in a cell zone of the user's case."""

    alternatives = ((("patch",), ("zone", "direction")),)
    patch: Text | None = None
    zone: Text | None = None
    direction: Direction | None = None
    centre: Point | None = None
    axis: Direction | None = None
    count: Annotated[Number, Field(ge=0.01, le=1e4)] | None = None


class OpeningKeys(KeySchema):
    """The keys of [fan.openings.NAME]: an open flap or a leak in the shroud."""

    width: Length
    height: Length
    offset: Position


class DuctKeys(KeySchema):
    """The keys of [duct]."""

    upstream: Length | None = None
    downstream: Length | None = None
    bypass: Toml = {}
    inclination: Annotated[float, signed("angle")] = 0.0
    walls: Literal["slip", "no_slip"] | None = None
    turbulence: Literal["auto", "laminar", "kOmegaSST"] = "auto"
    turbulence_intensity: Annotated[float, quantity("fraction"), Field(le=0.5)] = 0.05
    loss_coefficient: Annotated[Number, Field(ge=0)] = 0.0


class BypassKeys(KeySchema):
    """The keys of [duct.bypass]: the open gap on each side of the cores."""

    left: Gap = 0.0
    right: Gap = 0.0
    bottom: Gap = 0.0
    top: Gap = 0.0


class BlockageKeys(KeySchema):
    """The keys of [blockages.NAME]: a disc or rectangle upstream of the cores."""

    width: Length | None = None
    height: Length | None = None
    offset: Position | None = None
    diameter: Length | None = None
    centre: Position | None = None
    depth: Length = 0.02
    gap: Gap = 0.02


class ObstacleKeys(KeySchema):
    """The keys of [obstacles.NAME]: an STL surface in the duct."""

    file: str
    unit: str = "m"
    offset: Point = (0.0, 0.0, 0.0)
    refinement: Annotated[StrictInt, Field(ge=0, le=5)] = 1
