"""The keys that say how a core's coolant divides among its tubes."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PlainValidator

from hxfoam.errors import BadValue, quoted
from hxfoam.keys import Count, KeySchema, Length, Number, TableKeys, Text, Toml, positive, quantity


def _shares(value: object) -> list[float]:
    if not isinstance(value, list) or not value:
        raise BadValue(f"{quoted(value)} is not a list of shares", "Give one for each tube, as in [1, 1, 0, 0.8]")
    return [positive(fraction, "fraction", zero=True) for fraction in value]


class DistributionKeys(TableKeys):
    """The keys of [cores.NAME.coolant.distribution]. `shares` holds the relative flow of each tube."""

    alternatives = ((tuple(TableKeys.model_fields), ("expression",), ("shares",)),)
    expression: Text | None = None
    shares: Annotated[list[float], PlainValidator(_shares)] | None = None
    blocked: Annotated[list[Count], BeforeValidator(lambda value: value if isinstance(value, list) else [value])] = []


def distribution_table(value: object) -> object:
    """Expand the short form of a distribution, a bare list or expression, to its table of keys."""
    if isinstance(value, list):
        return {"shares": value}
    return {"expression": value} if isinstance(value, str) else value


class TankSizeKeys(KeySchema):
    """The inside dimensions of a tank and its nozzle, given for both tanks or for one."""

    alternatives = ((("diameter",), ("width", "depth"), ("area",)),)
    diameter: Length | None = None
    width: Length | None = None
    depth: Length | None = None
    area: Annotated[float, quantity("area")] | None = None
    nozzle_diameter: Length | None = None


class TanksKeys(TankSizeKeys):
    """The keys of [cores.NAME.tanks]."""

    layout: Annotated[Literal["U", "Z"], BeforeValidator(lambda value: str(value).upper())] | None = None
    inlet: Toml = Field(default_factory=dict)
    outlet: Toml = Field(default_factory=dict)


class PortKeys(TankSizeKeys):
    """The keys of [cores.NAME.tanks.inlet] and [cores.NAME.tanks.outlet]."""

    position: Any = None
    loss_coefficient: Annotated[Number, Field(ge=0, le=100)] | None = None
