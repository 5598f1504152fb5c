"""The keys of a core's data: measured tables with the conditions of their tests, or coefficients in their place."""

from typing import Annotated, Any

from pydantic import Field, StrictBool

from hxfoam.keys import Accuracy, Length, MassFlow, Number, Pressure, TableKeys, Temperature, Toml, Volume, quantity
from hxfoam.units import ATMOSPHERE


class TestKeys(TableKeys):
    """The keys of a table that was measured on a core, with the conditions of the test."""

    air_temperature: Temperature | None = None
    air_pressure: Pressure = ATMOSPHERE
    test_width: Length | None = None
    test_height: Length | None = None


_TEST = tuple(TestKeys.model_fields)


class PressureDropKeys(TestKeys):
    """The keys of [cores.NAME.pressure_drop]: a table, or the viscous and inertial coefficients G and H."""

    alternatives = ((_TEST, ("G", "H")),)
    G: Annotated[float, quantity("inverse area", zero=True)] | None = None
    H: Annotated[float, quantity("inverse length", zero=True)] | None = None
    transverse_factor: Annotated[Number, Field(ge=1, le=1e4)] = 20.0


class HeatKeys(TestKeys):
    """The keys of [cores.NAME.heat]: a table of tests, a fixed UA, or a fixed effectiveness."""

    alternatives = (
        ((*_TEST, "coolant_temperature", "coolant_fluid", "correct_properties"), ("ua",), ("effectiveness",)),
        (("coolant_mass_flow",), ("coolant_volume_flow",)),
    )
    coolant_mass_flow: MassFlow | None = None
    coolant_volume_flow: Volume | None = None
    coolant_pressure: Pressure | None = None
    coolant_temperature: Temperature | None = None
    coolant_fluid: Any = None
    correct_properties: StrictBool = True
    ua: Annotated[float, quantity("conductance", zero=True)] | None = None
    effectiveness: Annotated[float, quantity("fraction")] | None = None


class CoolantPressureDropKeys(TableKeys):
    """The keys of [cores.NAME.coolant_pressure_drop]."""

    coolant_temperature: Temperature | None = None
    coolant_fluid: Any = None
    includes_tanks: StrictBool | None = None


class ReferenceKeys(HeatKeys):
    """The keys of [cores.NAME.geometry.reference]: a tested core that equals this one except as stated here."""

    test_depth: Length | None = None
    geometry: Toml = Field(default_factory=dict)
    accuracy: Accuracy = 0.05
