"""The air's fields for hxfoam's heat solver, made from the user's frozen flow one subdomain at a time."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from hxfoam.cfd.user_case.fields import (
    CONSTRAINED,
    FRACTION,
    MASS_FLUX,
    PRESSURE,
    TEMPERATURE,
    VELOCITY,
    BoundaryCondition,
    FieldType,
    write_field,
)
from hxfoam.mesh.field import FoamField
from hxfoam.mesh.polymesh import Patch, PolyMesh
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.model.stream import Stream
from hxfoam.physics.numerics import Array, Ints, Mask

TURBULENT_PRANDTL = 0.85
C_MU = 0.09
NO_DIFFUSION = 1e-12  # kg/(m·s)
# A face is closed if its flux is below this fraction of the largest one. Moving walls have a flux of round-off size.
CLOSED = 1e-9
# A field T outside this range, in K, is some other scalar.
AIR_TEMPERATURES = (150.0, 2000.0)
# The keyword that marks a field T as an earlier result of hxfoam, whose boundary conditions are not the user's.
HXFOAM_RESULT_KEY = "leftByHxfoam"
ADIABATIC = ("zeroGradient", "slip", "calculated")
_FIXED = re.compile("fixedValue|totalTemperature", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class FrozenFlow:
    """The flow fields of the user's case on which heat is transported."""

    subdomains: Subdomains
    suffix: str  # ends the names of the averaged fields, as in UMean; empty if there are none
    air: Stream  # gives the density for kinematic fields, and the default temperature at inlets
    corrected_flux: str | None = None  # the name of the field that replaces the case's own flux
    # The turbulent diffusivity fields that the user's solver updates. The first that exists is used.
    eddy_fields: tuple[str, ...] = ("nut",)

    @property
    def flux_name(self) -> str:
        return self.corrected_flux or self.name_of("phi") or "phi"

    def name_of(self, *names: str) -> str | None:
        """Return the name of the first of these fields that exists, preferring its averaged form."""
        return next(
            (name + end for name in names for end in (self.suffix, "") if self.subdomains.has(name + end)), None
        )

    @property
    def density(self) -> float:
        """The air's density at its stated temperature, in kg/m³."""
        return float(self.air.fluid.density(self.air.temperature))


@dataclass(frozen=True, eq=False)
class Tracer:
    """A passive scalar that is 0 in fresh air."""

    name: str
    fixed_values: Mapping[str, float]  # by cell zone
    carries_heat: bool = False  # whether it is also fixed on the walls that have a fixed temperature
    one_on: str | None = None  # the patch on which it is 1 in place of 0
    heated_zone: str | None = None  # the cell zone in which it has a source of 1 per second


@dataclass(frozen=True, eq=False)
class PatchFaces:
    """The faces of one patch in one subdomain on which the temperature is fixed."""

    entering: Mask  # because air enters through them
    held: Mask  # although no air crosses them
    temperatures: Array  # on all those faces, in K


def sets_heat_flow(condition: str) -> bool:
    """Return whether this type of condition for T sets a wall's heat flow, and not its temperature."""
    return condition not in ADIABATIC and not _FIXED.search(condition)


@dataclass
class ThermalBoundaries:
    """A record of the temperature conditions that the patches of all subdomains were given."""

    entering: list[Array] = field(default_factory=list)  # the temperature on each face through which fresh air enters
    held: list[Array] = field(default_factory=list)  # the temperature on each other face that has a fixed one
    held_patches: set[str] = field(default_factory=set)  # the patches with a fixed temperature on closed faces
    # The type of each condition that was taken from the user's T, by patch.
    user_conditions: dict[str, str] = field(default_factory=dict)
    # For each inlet that returns an outlet's air, that outlet.
    mapped_from: dict[str, str] = field(default_factory=dict)
    faces: list[dict[str, PatchFaces]] = field(default_factory=list)  # for each subdomain, by patch

    @property
    def entering_temperatures(self) -> Array:
        return np.concatenate([np.zeros(0), *self.entering])

    @property
    def temperatures(self) -> Array:
        """All inlet temperatures and fixed temperatures, in K."""
        return np.concatenate([self.entering_temperatures, *self.held])

    def heat_flow_patches(self) -> dict[str, tuple[str, ...]]:
        """Return the patches whose own condition sets a heat flow, which a fixed temperature does not reproduce.

        Each maps to all the patches that this heat crosses.
        """
        walls = [
            name for name, kind in self.user_conditions.items() if name in self.held_patches and sets_heat_flow(kind)
        ]
        return {name: (name,) for name in walls} | {name: (name, outlet) for name, outlet in self.mapped_from.items()}

    @property
    def fixed_walls(self) -> set[str]:
        """The patches whose closed faces keep their temperature, whatever that of the air."""
        return self.held_patches - self.heat_flow_patches().keys()

    def fixed_temperatures(self) -> dict[str, Array]:
        """Return the temperatures in K on the faces of each inlet or wall that keeps them, whatever the air's."""
        others = self.heat_flow_patches()
        found: dict[str, list[Array]] = {}
        for name, own in (item for patches in self.faces for item in patches.items()):
            if len(own.temperatures) and name not in others:
                found.setdefault(name, []).append(own.temperatures)
        return {name: np.concatenate(found[name]) for name in sorted(found)}

    def write_tracers(self, folder: Path, rank: int, mesh: PolyMesh, tracers: Sequence[Tracer]) -> None:
        """Write the tracers' fields into a time directory of one subdomain."""
        walls = self.fixed_walls

        def condition(tracer: Tracer, patch: Patch) -> BoundaryCondition:
            if outlet := self.mapped_from.get(patch.name):  # both spellings, for older and newer releases
                return BoundaryCondition(
                    "outletMappedUniformInlet", {"outletPatch": outlet, "outlets": f"{{ {outlet} {{}} }}"}
                )
            faces = self.faces[rank][patch.name]
            fixed = faces.entering | faces.held if tracer.carries_heat and patch.name in walls else faces.entering
            return _fixed_where(fixed, float(patch.name == tracer.one_on))

        for tracer in tracers:
            write_field(folder / tracer.name, FRACTION, mesh, 0.0, partial(condition, tracer))


@dataclass(frozen=True, eq=False)
class _PatchTemperature:
    """The temperature on the faces of one patch, in K."""

    values: Array
    is_held: bool  # whether it is also fixed on faces that no air crosses


@dataclass(frozen=True, eq=False)
class FrozenSubdomain:
    """The air in one subdomain."""

    flow: FrozenFlow
    rank: int
    mesh: PolyMesh  # its topology only, without points
    in_cores: Ints  # the labels of the cores' cells

    def write(self, folder: Path, stated: Mapping[str, float], into: ThermalBoundaries) -> None:
        """Write all fields into a time directory, and add the temperature conditions to the record `into`.

        `stated` holds the temperatures of `flow.temperatures` by patch, in K.
        """
        mesh = self.mesh
        air = self.flow.air
        flux = self._mass_flux()
        closed = np.abs(flux) <= CLOSED * np.abs(flux).max(initial=0)
        entering = (flux < 0) & ~closed
        on_patches = self._patch_temperatures(stated, into)
        held = np.zeros(len(flux), bool)
        for patch in mesh.patches:
            held[patch.faces] = patch.name in on_patches and on_patches[patch.name].is_held and closed[patch.faces]
        diffusivity = self._diffusivity(held)
        mapped_from = into.mapped_from

        def temperature(patch: Patch) -> BoundaryCondition:
            return _fixed_where((entering | held)[patch.faces], on_patches[patch.name].values)

        write_field(folder / "T", TEMPERATURE, mesh, air.temperature, temperature)
        write_field(folder / "phi", MASS_FLUX, mesh, flux)
        self._write_diffusivity(folder, diffusivity)
        write_field(folder / "U", VELOCITY, mesh, np.zeros(3), _fixed)  # so that the solver adds no kinetic energy
        for name in ("p", "p_rgh"):
            write_field(folder / name, PRESSURE, mesh, air.pressure, _fixed)
        into.faces.append({})
        for patch in (patch for patch in mesh.patches if patch.name in on_patches):
            fixed = on_patches[patch.name].values[entering[patch.faces] | held[patch.faces]]
            into.faces[-1][patch.name] = PatchFaces(entering[patch.faces], held[patch.faces], fixed)
            record = into.held if patch.name in mapped_from else into.entering
            record.append(on_patches[patch.name].values[entering[patch.faces]])
            into.held.append(on_patches[patch.name].values[held[patch.faces]])
            if held[patch.faces].any():
                into.held_patches.add(patch.name)

    def _read(self, name: str) -> FoamField:
        return self.flow.subdomains.field(self.rank, name, self.mesh)

    def _mass_flux(self) -> Array:
        flux = self._read(self.flow.flux_name)
        return flux.on_faces() * (1 if flux.has_mass else self.flow.density)

    def _patch_temperatures(self, stated: Mapping[str, float], into: ThermalBoundaries) -> dict[str, _PatchTemperature]:
        """Return each patch's temperature: from the case file, else from the user's field T, else `air.temperature`."""
        name = self.flow.name_of("T")
        user_field = self._read(name) if name else None
        conditions = self._read("T") if user_field and self.flow.subdomains.has("T") else None
        if user_field and not np.all(
            (user_field.in_cells() > AIR_TEMPERATURES[0]) & (user_field.in_cells() < AIR_TEMPERATURES[1])
        ):
            conditions = None
        if conditions and HXFOAM_RESULT_KEY in conditions.entries:
            conditions = None
        on_patches = {}
        for patch in (patch for patch in self.mesh.patches if patch.kind not in CONSTRAINED):
            if conditions and patch.name not in stated and (outlet := _mapped_outlet(conditions, patch)):
                into.mapped_from[patch.name] = outlet
            kind = conditions.condition(patch) if conditions else None
            on_patches[patch.name] = _PatchTemperature(
                np.full(patch.size, stated.get(patch.name, self.flow.air.temperature)), False
            )
            if patch.name in stated:
                on_patches[patch.name] = _PatchTemperature(on_patches[patch.name].values, True)
            elif user_field and conditions and kind and kind not in ADIABATIC:
                entering = conditions.entry("inletValue", patch)
                on_patches[patch.name] = _PatchTemperature(
                    user_field.on_patch(patch) if entering is None else entering, entering is None
                )
                into.user_conditions[patch.name] = kind
        return on_patches

    def _diffusivity(self, held: Mask) -> Array:
        """Return the thermal diffusivity Γ = α_t + k/c_p in kg/(m·s), in the cells and then on the boundary faces.

        α_t is the case's own, or ρ·ν_t/Pr_t. No heat diffuses in a core, or through a face without a fixed temperature.
        """
        mesh = self.mesh
        air = self.flow.air
        boundary = slice(len(mesh.neighbour), None)
        diffusivity = np.zeros(mesh.cell_count + len(held[boundary]))
        if name := self.flow.name_of(*self.flow.eddy_fields):
            eddy_field = self._read(name)
            factor = (1 if eddy_field.has_mass else self.flow.density) / (TURBULENT_PRANDTL if "nut" in name else 1)
            diffusivity = factor * np.maximum(np.concatenate([eddy_field.in_cells(), eddy_field.on_boundary()]), 0)
        diffusivity += air.fluid.conductivity(air.temperature) / air.fluid.specific_heat(air.temperature)
        diffusivity[self.in_cores] = NO_DIFFUSION
        on_faces = diffusivity[mesh.cell_count :]
        on_faces[~held[boundary] | np.isin(mesh.owner[boundary], self.in_cores)] = NO_DIFFUSION
        for patch in (patch for patch in mesh.patches if patch.kind in CONSTRAINED):
            on_faces[patch.faces - len(mesh.neighbour)] = diffusivity[mesh.owner[patch.faces]]
        return diffusivity

    def _write_diffusivity(self, folder: Path, diffusivity: Array) -> None:
        """Write Γ as the fields of a k–ε model that is never solved.

        With ε = 1 and Pr_t = 1, its α_t = ρ·C_μ·k² is Γ.
        """
        viscosity = diffusivity / self.flow.density
        for name, dimensions, values, condition in (
            ("k", "0 2 -2 0 0 0 0", np.sqrt(viscosity / C_MU), BoundaryCondition("fixedValue")),
            ("epsilon", "0 2 -3 0 0 0 0", 1.0, BoundaryCondition("fixedValue")),
            ("nut", "0 2 -1 0 0 0 0", viscosity, BoundaryCondition()),
            ("alphat", "1 -1 -1 0 0 0 0", diffusivity, BoundaryCondition()),
        ):
            quantity = FieldType("volScalarField", dimensions)
            write_field(folder / name, quantity, self.mesh, values, lambda _, own=condition: own)  # type: ignore[misc]


def _mapped_outlet(temperature: FoamField, patch: Patch) -> str | None:
    """Return the outlet whose air this inlet returns, as across a server rack, or None."""
    entries = temperature.entries.child("boundaryField").matching(patch.name)
    if not (entries and entries.word("type").startswith("outletMapped")):
        return None
    if "outletPatch" in entries:
        return entries.word("outletPatch")
    return next(iter(entries.child("outlets").entries), None) if "outlets" in entries else None


def _fixed(_: Patch) -> BoundaryCondition:
    return BoundaryCondition("fixedValue")


def _fixed_where(fixed: Mask, values: Array | float) -> BoundaryCondition:
    """Return a condition with fixed values on the `fixed` faces, and zero gradient on the others."""
    return BoundaryCondition("mixed", {"refValue": values, "refGradient": 0.0, "valueFraction": fixed.astype(float)})
