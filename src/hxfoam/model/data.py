"""The kinds of data that can describe a core: measured tables, given coefficients, or its geometry.

In the classes for measured data, each array has one element for each measured point. Temperatures are in K.
"""

from dataclasses import dataclass

from hxfoam.model.table import Table
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.numerics import Array
from hxfoam.physics.refrigerant import RefrigerantInlet
from hxfoam.surfaces.construction import Construction


@dataclass(frozen=True, eq=False)
class AirDpData:
    """Measured pressure drops on the air side."""

    table: Table
    air: Fluid  # at the pressure of the test
    mass_flux: Array  # in kg/(m²·s)
    dp: Array  # in Pa
    air_inlet: Array  # temperature
    air_outlet: Array  # temperature; equal to the inlet's in an isothermal test
    coolant_inlet: Array | None  # temperature, if the table gives it
    coolant_outlet: Array | None


@dataclass(frozen=True)
class PorousCoefficients:
    """Darcy–Forchheimer coefficients that the user gives directly."""

    viscous: float  # G, in 1/m²
    inertial: float  # H, in 1/m


@dataclass(frozen=True)
class CorrectionSettings:
    """The case's settings for correcting a heat-transfer table to other coolant properties."""

    is_wanted: bool = False
    stated_temperature: float | None = None  # of the coolant in the test, if a case-file key gives it


@dataclass(frozen=True, eq=False)
class HeatData:
    """Measured heat transfer of a core with a single-phase coolant."""

    table: Table
    air: Fluid
    coolant: Fluid
    air_flow: Array  # in kg/s
    coolant_flow: Array  # in kg/s
    air_inlet: Array  # temperature
    coolant_inlet: Array  # temperature
    kind: str  # what `values` holds: "duty_per_kelvin" between the inlets (W/K), "effectiveness" or "ua" (W/K)
    values: Array
    width: float  # of the tested core, in m
    height: float
    correction: CorrectionSettings = CorrectionSettings()

    @property
    def states_temperature(self) -> bool:
        """Whether `coolant_inlet` is known from the test. A table of UA, for example, need not give it."""
        is_implied = "duty" in self.table and "inlet_difference" in self.table
        return bool(self.correction.stated_temperature) or "coolant_inlet_temperature" in self.table or is_implied


@dataclass(frozen=True)
class GivenUA:
    """A conductance in W/K that holds at any flow."""

    ua: float


@dataclass(frozen=True)
class GivenEffectiveness:
    """An effectiveness that holds at any flow."""

    effectiveness: float


@dataclass(frozen=True, eq=False)
class CondenserData:
    """Measured duties of a condenser."""

    table: Table
    air: Fluid
    air_flow: Array  # in kg/s
    air_inlet: Array  # temperature
    coolant_flow: Array  # in kg/s
    supplies: tuple[RefrigerantInlet, ...]  # the refrigerant's inlet state at each point
    duty: Array  # in W
    width: float  # of the tested core, in m
    height: float


@dataclass(frozen=True, eq=False)
class ReferenceCore:
    """A tested core with similar fins, against which the correlations for a core's geometry are calibrated."""

    construction: Construction
    heat: HeatData | CondenserData
    dp: AirDpData
    accuracy: float  # of the test, as a fraction


@dataclass(frozen=True, eq=False)
class Geometry:
    """A core that is given by its dimensions, and computed from correlations."""

    construction: Construction
    air: Fluid
    reference: ReferenceCore | None


@dataclass(frozen=True, eq=False)
class CoolantDpData:
    """Measured pressure drops on the coolant side."""

    table: Table
    fluid: Fluid
    mass_flow: Array  # in kg/s
    dp: Array  # in Pa
    temperature: Array | None  # if None, the table is taken to hold at any temperature
    includes_tanks: bool | None = None  # whether it was measured across the core's `tanks`, if that is stated


# The kinds of data for a core's air pressure drop, and for its heat transfer.
AirDpSource = AirDpData | PorousCoefficients | Geometry
HeatTransfer = HeatData | GivenUA | GivenEffectiveness | Geometry
