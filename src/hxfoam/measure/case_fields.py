"""A solved case's fields in SI units, whether its solver uses kinematic pressure or not, and gravity or not."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from hxfoam.cfd.user_case.dictionaries import read_dictionary
from hxfoam.cfd.user_case.frozen_air import TURBULENT_PRANDTL
from hxfoam.measure.external_fluid import CaseProperties
from hxfoam.measure.schemes import Schemes
from hxfoam.mesh.field import FoamField
from hxfoam.mesh.foamfile import exists
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.model.stream import Stream
from hxfoam.physics.fluids import Fluid, constant_fluid
from hxfoam.physics.library import library_fluid
from hxfoam.physics.numerics import Array, floats
from hxfoam.units import ATMOSPHERE

ROOM = 293.15  # K; used where neither the case nor the case file gives a temperature
AIR_PRANDTL = 0.71
# The temperatures at which a case's specific heat is tabulated, in K.
TEMPERATURES = np.arange(100.0, 2501.0)
# Far outside its range a polynomial may fall below zero. The table keeps above this, in J/(kg·K).
LEAST_SPECIFIC_HEAT = 1.0
_NO_MESH = PolyMesh(np.zeros((0, 3)), np.zeros(1, int), np.zeros(0, int), np.zeros(0, int), np.zeros(0, int), ())

# Reads a field by name at chosen cells and boundary faces. It also tells whether the field's dimensions include mass.
Reader = Callable[[str], tuple[Array, bool]]


class UnknownDensity(ValueError):
    """A field is kinematic (divided by the density), and no density was given."""


@dataclass(frozen=True, eq=False)
class SolvedCase:
    """The equations and the fluid of one region of a solved case. `SolvedAir` describes the arguments."""

    subdomains: Subdomains
    suffix: str
    air: Stream | None
    stated_density: float | None
    stated_specific_heat: float | None

    @property
    def folder(self) -> Path:
        """Return the case directory, which holds system/."""
        root = self.subdomains.roots[0]
        is_processor = root.name.startswith("processor") and root.name[9:].removeprefix("s").isdecimal()
        return root.parent if is_processor else root

    def name_of(self, *names: str) -> str | None:
        """Return the first of these fields that exists, preferring its time average. None if none exists."""
        return next(
            (name + end for name in names for end in (self.suffix, "") if self.subdomains.has(name + end)), None
        )

    @cached_property
    def is_kinematic(self) -> bool:
        """Tell whether the solver's equations are divided by a constant density, as simpleFoam's are."""
        subdomains = self.subdomains
        pressure = subdomains.open(
            0, subdomains.time, subdomains.region, self.name_of("p", "p_rgh") or "p"
        ).dictionary()
        return not FoamField(pressure, _NO_MESH, is_vector=False).has_mass

    @cached_property
    def schemes(self) -> Schemes | None:
        return Schemes.read(self.folder, self.subdomains.region)

    @cached_property
    def properties(self) -> CaseProperties:
        return CaseProperties.read(self.folder, self.subdomains.region, self.is_kinematic)

    @property
    def energy_field(self) -> str:
        """Return the variable of the energy equation: T, h or e."""
        if self.is_kinematic:
            return "T"
        return "e" if self.properties.solves_internal_energy else "h"

    @cached_property
    def gravity(self) -> Array:
        """Return the gravity vector in m/s². It is zero unless the solver has p_rgh, since other solvers ignore it."""
        names = [Path("constant", self.subdomains.region, "g"), Path("constant/g")]
        name = next((name for name in names if exists(self.folder / name)), None)
        if name is None or self.name_of("p_rgh") is None:
            return np.zeros(3)
        entries = read_dictionary(self.folder, str(name))
        if entries.numbers("value").shape != (3,):
            raise entries.error("value", "is not a vector")
        return entries.numbers("value")

    @property
    def air_temperature(self) -> float:
        return float(self.air.temperature) if self.air else ROOM

    @property
    def density(self) -> float:
        """Return the density by which kinematic fields are multiplied, in kg/m³."""
        if self.stated_density is not None:
            return self.stated_density
        if self.air is None:
            raise UnknownDensity("pressure or flux is kinematic, so the density is needed")
        return float(self.air.fluid.density(self.air.temperature))

    @property
    def real_fluid(self) -> Fluid:
        """Return real air, which supplies the properties that the case does not state."""
        return self.air.fluid if self.air else library_fluid("Air", ATMOSPHERE)

    @cached_property
    def own_specific_heats(self) -> Array | None:
        """Return c_p at `TEMPERATURES` from the case's thermophysical properties, or None if they lack it."""
        heats = self.properties.specific_heat(TEMPERATURES)
        return None if heats is None else np.maximum(heats, LEAST_SPECIFIC_HEAT)

    @cached_property
    def fluid(self) -> Fluid:
        """Return the fluid with the solver's c_p(T).

        Its density has the right trend only, and the rest are placeholders.

        An equation for T conserves ṁ·T, so its c_p is a constant: that at the air's temperature.
        """
        stated = self.stated_specific_heat
        if self.is_kinematic:
            return constant_fluid(1, stated or float(self.real_fluid.specific_heat(self.air_temperature)), 1, 1)
        heats = np.full(len(TEMPERATURES), stated) if stated else self.own_specific_heats
        if heats is None:
            return self.real_fluid
        ones = np.ones(len(TEMPERATURES))
        densities = ones if self.properties.has_constant_density else 1 / TEMPERATURES
        return Fluid("the case's fluid", TEMPERATURES, densities, heats, ones, ones)


@dataclass(frozen=True, eq=False)
class CaseFields:
    """A case's fields at the cells and faces that `read` covers. Each field is read when it is first needed."""

    case: SolvedCase
    read: Reader

    def _with_mass(self, *names: str) -> Array | None:
        """Return the first of these fields that exists, multiplied by the density if it is kinematic."""
        if (name := self.case.name_of(*names)) is None:
            return None
        values, has_mass = self.read(name)
        return values if has_mass else values * self.case.density

    @cached_property
    def pressure(self) -> Array:
        """Return the pressure in Pa: p, or p_rgh if the case has only that."""
        pressure = self._with_mass("p", "p_rgh")
        return self.read("p")[0] if pressure is None else pressure

    @cached_property
    def temperature(self) -> Array:
        name = self.case.name_of("T")
        return self.read(name)[0] if name else np.full(len(self.pressure), self.case.air_temperature)

    @cached_property
    def velocity(self) -> Array:
        name = self.case.name_of("U")
        return self.read(name)[0] if name else np.zeros((len(self.pressure), 3))

    @cached_property
    def density(self) -> Array:
        """Return the density of the momentum equation's inertia terms, in kg/m³."""
        case = self.case
        if case.is_kinematic:
            return np.full(len(self.pressure), case.density)
        if name := case.name_of("rho"):
            return self.read(name)[0]
        own = case.properties.density(self.pressure, self.temperature)
        if own is not None:
            return own
        if case.stated_density:
            return np.full(len(self.pressure), case.stated_density)
        return case.real_fluid.density(self.temperature)

    @cached_property
    def buoyant_density(self) -> Array:
        """Return the density on which gravity acts. In a Boussinesq solver it is ρ·(1 − β·(T − T_ref))."""
        expansion, reference = map(self.case.properties.constant, ("beta", "TRef"))
        if expansion is None or reference is None:
            return self.density
        return self.density * (1 - expansion * (self.temperature - reference))

    @cached_property
    def viscosity(self) -> Array:
        """Return the effective viscosity μ + ρ·ν_t, in Pa·s."""
        return self._laminar_viscosity + self._eddy_viscosity

    @cached_property
    def diffusivity(self) -> Array:
        """Return the effective diffusivity Γ = k/c_p + α_t, in kg/(m·s). The heat flux is −Γ·∇h."""
        return self._laminar_diffusivity + self._eddy_diffusivity

    @cached_property
    def kinetic_energy(self) -> Array:
        """Return U²/2 in J/kg, or zero if the energy equation omits it."""
        if self.case.is_kinematic:
            return np.zeros(len(self.temperature))
        return floats(np.sum(self.velocity**2, axis=1) / 2)

    @cached_property
    def flow_work(self) -> Array:
        """Return the flow work p/ρ, in J/kg."""
        return self.pressure / self.density

    @property
    def _laminar_viscosity(self) -> Array:
        properties = self.case.properties
        if (kinematic := properties.constant("nu")) is not None:
            return kinematic * self.density
        own = properties.viscosity(self.temperature)
        return np.nan_to_num(self.case.real_fluid.viscosity(self.temperature)) if own is None else own

    @property
    def _eddy_viscosity(self) -> Array:
        name = self.case.name_of("nut")
        return self.density * self.read(name)[0] if name else np.zeros(len(self.temperature))

    @property
    def _laminar_diffusivity(self) -> Array:
        properties = self.case.properties
        specific_heat = self.case.fluid.specific_heat(self.temperature)
        conductivity = properties.conductivity(self.temperature, specific_heat)
        if conductivity is None:
            return self._laminar_viscosity / (properties.constant("Pr") or AIR_PRANDTL)
        return conductivity / specific_heat

    @property
    def _eddy_diffusivity(self) -> Array:
        """Return the field alphat, or ρ·ν_t/Pr_t if the solver does not maintain that field."""
        properties = self.case.properties
        has_energy_equation = not self.case.is_kinematic or properties.constant("Pr") is not None
        eddies = self._with_mass("alphat") if has_energy_equation else None
        if eddies is None:
            return self._eddy_viscosity / (properties.constant("Prt") or TURBULENT_PRANDTL)
        if properties.is_org and properties.solves_internal_energy:  # its flux is −α_t·∇e
            return eddies * (1 - properties.expansion_work / self.case.fluid.specific_heat(self.temperature))
        return eddies
