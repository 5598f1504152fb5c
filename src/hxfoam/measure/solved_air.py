"""The one reader of the air in a solved case: ours or anyone's, kinematic or not, averaged or not."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from hxfoam.measure.foreign_fluid import has_constant_density, solved_specific_heat
from hxfoam.measure.zone import AirFields
from hxfoam.mesh.excerpt import Excerpt
from hxfoam.mesh.foamfile import FoamFile, exists
from hxfoam.mesh.parts import Parts
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.model.stream import Stream
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.library import library_fluid
from hxfoam.physics.numerics import Array
from hxfoam.units import ATMOSPHERE

ROOM = 293.15  # K, which stands in for a temperature that is not known and not shown
# The temperatures at which a case's specific heat is tabulated, in K.
TEMPERATURES = np.arange(100.0, 2501.0)


class UnknownDensity(ValueError):
    """A field is kinematic, and nothing gives the density."""


def case_folder(parts: Parts) -> Path:
    """The folder that holds system/ and the dictionaries of constant/."""
    root = parts.roots[0]
    is_decomposed = root.name.removeprefix("processors").removeprefix("processor").isdecimal()
    return root.parent if is_decomposed and root.name.startswith("processor") else root


@dataclass(frozen=True, eq=False)
class SolvedAir:
    """Reading raises FoamFileError on a damaged file, and UnknownDensity."""

    state: Parts  # the flow: flux, pressure and U; and T, if the case has it and `heat` is None
    air: Stream | None = None  # the density of kinematic fields, and the fluid and temperature if the case has none
    suffix: str = ""  # of averaged fields, which are preferred where they exist
    heat: Parts | None = None  # a case that carried heat on this flux: T, its schemes and diffusivity are read there
    flux_name: str | None = None  # a corrected flux that stands in for phi
    stated_density: float | None = None  # kg/m³; overrules that of `air`
    stated_specific_heat: float | None = None  # J/(kg·K); overrules the case's
    ignore_temperature: bool = False  # take the flow as cold, even if the case has a field T

    def name_of(self, *names: str) -> str | None:
        """The first of these fields that the flow has, averaged if possible."""
        return next((name + end for name in names for end in (self.suffix, "") if self.state.has(name + end)), None)

    @property
    def has_temperature(self) -> bool:
        return not self.ignore_temperature and (self.heat is not None or self.name_of("T") is not None)

    @property
    def density(self) -> float:
        """That of kinematic fields, in kg/m³."""
        if self.stated_density is not None:
            return self.stated_density
        if self.air is None:
            raise UnknownDensity("pressure or flux is kinematic, so the density is needed")
        return float(self.air.fluid.density(self.air.temperature))

    @cached_property
    def is_kinematic(self) -> bool:
        """Whether pressure and flux are divided by the density."""
        return not self.state.field(0, self._flux_name, self.state.topology(0)).has_mass

    @property
    def _flux_name(self) -> str:
        return self.flux_name or self.name_of("phi") or "phi"

    @property
    def _constant(self) -> Path:
        heated = self.heat or self.state
        return case_folder(heated) / "constant" / heated.region

    @cached_property
    def own_specific_heats(self) -> Array | None:
        """c_p at `TEMPERATURES` by the case's thermophysical properties, if they give it."""
        return solved_specific_heat(self._constant, TEMPERATURES)

    @cached_property
    def fluid(self) -> Fluid:
        """With c_p(T) as the solver had it. Of its other properties, only how the density varies is known."""
        heats = self.own_specific_heats
        if self.stated_specific_heat is not None:
            heats = np.full(len(TEMPERATURES), self.stated_specific_heat)
        if heats is None:
            return self.air.fluid if self.air else library_fluid("Air", ATMOSPHERE)
        ones = np.ones(len(TEMPERATURES))
        expands = not self.is_kinematic and not has_constant_density(self._constant)
        return Fluid("the case's fluid", TEMPERATURES, 1 / TEMPERATURES if expands else ones, heats, ones, ones)

    def fields(self, excerpt: Excerpt) -> AirFields:
        """The air in an excerpt of the case's mesh, in SI units."""
        flux, by_mass = excerpt.flux(self.state, self._flux_name)
        pressure = self._pressure(excerpt)
        temperature = np.full(len(pressure), self.air.temperature if self.air else ROOM)
        if self.has_temperature:
            temperature = excerpt.values(self.heat or self.state, "T" if self.heat else self.name_of("T") or "T")[0]
        enthalpy = self.fluid.enthalpy(temperature)
        if by_mass and self.has_temperature and not self.heat and (velocity := self.name_of("U")):
            enthalpy += np.sum(excerpt.values(self.state, velocity)[0] ** 2, axis=1) / 2
        steep = np.zeros(len(pressure), bool)
        steep[np.concatenate(list(excerpt.selected.values()))] = True
        return AirFields(excerpt.mesh, flux * (1 if by_mass else self.density), temperature, pressure, enthalpy, steep)

    def _pressure(self, excerpt: Excerpt) -> Array:
        knows_density = self.air is not None or self.stated_density is not None
        name = (self.name_of("p", "p_rgh") if knows_density else self.name_of("p_rgh", "p")) or "p"
        pressure, in_pascal = excerpt.values(self.state, name)
        pressure = pressure * (1 if in_pascal else self.density)
        if self.name_of("p_rgh") not in (None, name):
            pressure -= self.density * _hydrostatic_head(excerpt.mesh, case_folder(self.state) / "constant")
        return pressure


def _hydrostatic_head(mesh: PolyMesh, constant: Path) -> Array:
    """g·x in m²/s², in the cells and then on the boundary faces, by the case's constant/g."""
    gravity = FoamFile.open(constant / "g").dictionary().numbers("value") if exists(constant / "g") else np.zeros(3)
    boundary = mesh.face_geometry(np.arange(len(mesh.neighbour), len(mesh.owner)))[0]
    return np.concatenate([mesh.cells(np.arange(mesh.cell_count)).centres, boundary]) @ gravity
