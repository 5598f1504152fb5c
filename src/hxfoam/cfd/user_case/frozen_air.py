"""The air's fields for the heat solver, made from the user's flow one rank at a time."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from hxfoam.cfd.user_case.fields import (
    CONSTRAINED,
    MASS_FLUX,
    PRESSURE,
    SHARE,
    TEMPERATURE,
    VELOCITY,
    Condition,
    Quantity,
    write_field,
)
from hxfoam.mesh.field import Field
from hxfoam.mesh.polymesh import Patch, PolyMesh
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.model.stream import Stream
from hxfoam.physics.numerics import Array, Ints, Mask

TURBULENT_PRANDTL = 0.85
C_MU = 0.09
NO_MIXING = 1e-12  # kg/(m·s)
# A face is closed if its flux is below this share of the largest one. Moving walls have some round-off.
CLOSED = 1e-9
# A field T outside this range, in K, is some other scalar.
AIR_TEMPERATURES = (150.0, 2000.0)
OUR_TEMPERATURE = "leftByHxfoam"  # a key in a field T that is an earlier result, and no condition of the user's
ADIABATIC = ("zeroGradient", "slip", "calculated")
_FIXED = re.compile("fixedValue|totalTemperature", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class FrozenFlow:
    """The fields of the user's case that carry heat."""

    subdomains: Subdomains
    suffix: str  # of the averaged fields, where there are such
    air: Stream  # gives the density of kinematic fields, and the temperature of what enters unless it is stated
    corrected_flux: str | None = None  # the field that stands in for the case's own flux
    eddy_fields: tuple[str, ...] = ("nut",)  # that its solver keeps up to date; the first that exists mixes heat

    @property
    def flux_name(self) -> str:
        return self.corrected_flux or self.name_of("phi") or "phi"

    def name_of(self, *names: str) -> str | None:
        """The first of these fields that there is, averaged if possible."""
        return next(
            (name + end for name in names for end in (self.suffix, "") if self.subdomains.has(name + end)), None
        )

    @property
    def density(self) -> float:
        return float(self.air.fluid.density(self.air.temperature))


@dataclass
class Boundaries:
    """What the ranks' boundaries were given."""

    entering: list[Array] = field(default_factory=list)  # the temperature on each face through which fresh air enters
    held: list[Array] = field(default_factory=list)  # on each other face that is held at one
    held_patches: set[str] = field(default_factory=set)
    taken_over: dict[str, str] = field(default_factory=dict)  # the types of the user's own conditions for T, by patch
    mapped_from: dict[str, str] = field(default_factory=dict)  # the outlet whose air an inlet returns, by inlet

    @property
    def entering_temperatures(self) -> Array:
        return np.concatenate([np.zeros(0), *self.entering])

    @property
    def temperatures(self) -> Array:
        """All that enter or are held."""
        return np.concatenate([self.entering_temperatures, *self.held])

    def that_set_their_heat(self) -> dict[str, tuple[str, ...]]:
        """The patches whose own condition sets a flow of heat, which holding their temperature does not keep.

        Each comes with all the patches that this heat crosses.
        """
        walls = [
            name for name, kind in self.taken_over.items() if name in self.held_patches and not _FIXED.search(kind)
        ]
        return {name: (name,) for name in walls} | {name: (name, outlet) for name, outlet in self.mapped_from.items()}


@dataclass(frozen=True, eq=False)
class _Given:
    """The temperature of one patch."""

    values: Array
    is_held: bool  # whether it holds where no air crosses, too


@dataclass(frozen=True, eq=False)
class RankAir:
    """One rank's part of the air."""

    flow: FrozenFlow
    rank: int
    mesh: PolyMesh  # without points
    in_cores: Ints

    def write(self, folder: Path, stated: Mapping[str, float], tracers: Sequence[str], into: Boundaries) -> None:
        """All fields into a time folder, and what the boundaries were given `into` the record."""
        mesh = self.mesh
        air = self.flow.air
        flux = self._mass_flux()
        closed = np.abs(flux) <= CLOSED * np.abs(flux).max(initial=0)
        entering = (flux < 0) & ~closed
        given = self._given_temperatures(stated, into)
        held = np.zeros(len(flux), bool)
        for patch in mesh.patches:
            held[patch.faces] = patch.name in given and given[patch.name].is_held and closed[patch.faces]
        mixing = self._mixing(held)
        mapped_from = into.mapped_from

        def temperature(patch: Patch) -> Condition:
            return _fixed_where((entering | held)[patch.faces], given[patch.name].values)

        def tracer(patch: Patch) -> Condition:
            if outlet := mapped_from.get(patch.name):  # both spellings, for older and newer releases
                return Condition("outletMappedUniformInlet", {"outletPatch": outlet, "outlets": f"{{ {outlet} {{}} }}"})
            return _fixed_where(entering[patch.faces], 0.0)

        write_field(folder / "T", TEMPERATURE, mesh, air.temperature, temperature)
        for name in tracers:
            write_field(folder / name, SHARE, mesh, 0.0, tracer)
        write_field(folder / "phi", MASS_FLUX, mesh, flux)
        self._write_mixing(folder, mixing)
        write_field(folder / "U", VELOCITY, mesh, np.zeros(3), _fixed)  # so that the solver adds no kinetic energy
        for name in ("p", "p_rgh"):
            write_field(folder / name, PRESSURE, mesh, air.pressure, _fixed)
        for patch in (patch for patch in mesh.patches if patch.name in given):
            record = into.held if patch.name in mapped_from else into.entering
            record.append(given[patch.name].values[entering[patch.faces]])
            into.held.append(given[patch.name].values[held[patch.faces]])
            if held[patch.faces].any():
                into.held_patches.add(patch.name)

    def _read(self, name: str) -> Field:
        return self.flow.subdomains.field(self.rank, name, self.mesh)

    def _mass_flux(self) -> Array:
        flux = self._read(self.flow.flux_name)
        return flux.on_faces() * (1 if flux.has_mass else self.flow.density)

    def _given_temperatures(self, stated: Mapping[str, float], into: Boundaries) -> dict[str, _Given]:
        """As stated in the case file; else as in the case's own T; else the air's, for what enters."""
        name = self.flow.name_of("T")
        own = self._read(name) if name else None
        conditions = self._read("T") if own and self.flow.subdomains.has("T") else None
        if own and not np.all((own.in_cells() > AIR_TEMPERATURES[0]) & (own.in_cells() < AIR_TEMPERATURES[1])):
            conditions = None
        if conditions and OUR_TEMPERATURE in conditions.entries:
            conditions = None
        given = {}
        for patch in (patch for patch in self.mesh.patches if patch.kind not in CONSTRAINED):
            if conditions and patch.name not in stated and (outlet := _mapped_outlet(conditions, patch)):
                into.mapped_from[patch.name] = outlet
            kind = conditions.condition(patch) if conditions else None
            given[patch.name] = _Given(np.full(patch.size, stated.get(patch.name, self.flow.air.temperature)), False)
            if patch.name in stated:
                given[patch.name] = _Given(given[patch.name].values, True)
            elif own and conditions and kind and kind not in ADIABATIC:
                entering = conditions.entry("inletValue", patch)
                given[patch.name] = _Given(own.on_patch(patch) if entering is None else entering, entering is None)
                into.taken_over[patch.name] = kind
        return given

    def _mixing(self, held: Mask) -> Array:
        """Γ = α_t + k/c_p in kg/(m·s), in the cells and then on the boundary faces.

        α_t is the case's own, or ρ·ν_t/Pr_t. No heat is mixed in a core, or through a boundary that is not held.
        """
        mesh = self.mesh
        air = self.flow.air
        boundary = slice(len(mesh.neighbour), None)
        mixing = np.zeros(mesh.cell_count + len(held[boundary]))
        if name := self.flow.name_of(*self.flow.eddy_fields):
            eddies = self._read(name)
            factor = (1 if eddies.has_mass else self.flow.density) / (TURBULENT_PRANDTL if "nut" in name else 1)
            mixing = factor * np.maximum(np.concatenate([eddies.in_cells(), eddies.on_boundary()]), 0)
        mixing += air.fluid.conductivity(air.temperature) / air.fluid.specific_heat(air.temperature)
        mixing[self.in_cores] = NO_MIXING
        on_faces = mixing[mesh.cell_count :]
        on_faces[~held[boundary] | np.isin(mesh.owner[boundary], self.in_cores)] = NO_MIXING
        for patch in (patch for patch in mesh.patches if patch.kind in CONSTRAINED):
            on_faces[patch.faces - len(mesh.neighbour)] = mixing[mesh.owner[patch.faces]]
        return mixing

    def _write_mixing(self, folder: Path, mixing: Array) -> None:
        """As a k–ε model that is never solved: with ε = 1 and Pr_t = 1, its α_t = ρ·C_μ·k² is the mixing."""
        viscosity = mixing / self.flow.density
        for name, dimensions, values, condition in (
            ("k", "0 2 -2 0 0 0 0", np.sqrt(viscosity / C_MU), Condition("fixedValue")),
            ("epsilon", "0 2 -3 0 0 0 0", 1.0, Condition("fixedValue")),
            ("nut", "0 2 -1 0 0 0 0", viscosity, Condition()),
            ("alphat", "1 -1 -1 0 0 0 0", mixing, Condition()),
        ):
            quantity = Quantity("volScalarField", dimensions)
            write_field(folder / name, quantity, self.mesh, values, lambda _, own=condition: own)  # type: ignore[misc]


def _mapped_outlet(temperature: Field, patch: Patch) -> str | None:
    """The outlet whose air this inlet returns, as behind a rack of servers."""
    entries = temperature.entries.child("boundaryField").matching(patch.name)
    if not (entries and entries.word("type").startswith("outletMapped")):
        return None
    if "outletPatch" in entries:
        return entries.word("outletPatch")
    return next(iter(entries.child("outlets").entries), None) if "outlets" in entries else None


def _fixed(_: Patch) -> Condition:
    return Condition("fixedValue")


def _fixed_where(fixed: Mask, values: Array | float) -> Condition:
    """Zero gradient on the other faces."""
    return Condition("mixed", {"refValue": values, "refGradient": 0.0, "valueFraction": fixed.astype(float)})
