"""A source that differs from cell to cell, as a sum of OpenFOAM's stock sources, each uniform on a set of cells.

Each coefficient is rounded to a whole number of steps, and that number is written in binary. The cells whose n-th
digit is 1 form a set, which gets 2ⁿ steps. So some 16 sets give every cell of every core its own two coefficients.

openfoam.com's source takes a negative implicit coefficient explicitly, which diverges where K exceeds the air's own
capacity rate. But relaxing an equation replaces its diagonal by that one's magnitude. So a further pair of sources,
+P·ψ (implicit) and −P·ψ (explicit), cancels in the solution and leaves the diagonal |C − P|, which damps it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hxfoam.cfd import templates
from hxfoam.cfd.couplings.cell_source import CellSource, PlannedSource
from hxfoam.cfd.user_case.dictionaries import OURS
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.mesh.submesh import SubMesh
from hxfoam.physics.numerics import TINY, Array, Ints

SET_NAME = f"{OURS}source."
# The steps, as fractions of the mean K and of the mean heat per volume in the core where each is least.
CONDUCTANCE_STEP = 0.01
HEAT_STEP = 0.004
MOST_DIGITS = 14
# K is kept so large that one step of heat moves even still air by no more than this many kelvin.
STILL_AIR_ERROR = 5.0


@dataclass(frozen=True, eq=False)
class EnergyVariable:
    """The variable ψ of a solver's energy equation in an submesh's cells, as a linear function of the temperature.

    Its `values` are read from the solver, since the datum of h and e differs between releases and models.
    """

    field: str  # h, e or T
    values: Array
    temperatures: Array  # at which it has them
    slope: Array  # ∂ψ/∂T
    watts: float  # for one unit of a source in that equation: 1, or ρ·c_p for T

    def at(self, cells: Ints, temperature: Array) -> Array:
        return self.values[cells] + self.slope[cells] * (temperature - self.temperatures[cells])


@dataclass(frozen=True, eq=False)
class CoreSource:
    """A core's source, and its cells in the submesh."""

    cells: Ints
    volumes: Array
    source: PlannedSource


@dataclass(frozen=True, eq=False)
class UniformSource:
    """S = explicit + implicit·ψ per volume, in the units of the equation."""

    cells: Ints  # of the submesh
    explicit: float
    implicit: float


@dataclass(frozen=True, eq=False)
class SourceSets:
    field: str
    sets: tuple[UniformSource, ...]

    def as_solved(self, cells: Ints, energy: EnergyVariable) -> CellSource:
        """The sum of the sets in these cells, exact at the solution that `energy` was read from."""
        explicit = np.zeros(len(energy.values))
        implicit = np.zeros(len(energy.values))
        for one in self.sets:
            explicit[one.cells] += one.explicit
            implicit[one.cells] += one.implicit
        heat = (explicit + implicit * energy.values)[cells] * energy.watts
        conductance = np.maximum(-(implicit * energy.slope)[cells] * energy.watts, TINY)
        air = energy.temperatures[cells]
        return CellSource(conductance, air + heat / conductance)

    def write(self, subdomains: Subdomains, submesh: SubMesh) -> None:
        """Each rank's cells of each set, in place of those of an earlier source."""
        for root, share in zip(subdomains.roots, submesh.shares, strict=True):
            folder = root / "constant/polyMesh/sets"
            remove_sets(root)
            for number, one in enumerate(self.sets):
                templates.write(folder / f"{SET_NAME}{number}", "polyMesh/cellSet", cells=share.own_labels(one.cells))


def remove_sets(root: Path) -> None:
    for file in (root / "constant/polyMesh/sets").glob(f"{SET_NAME}*"):
        file.unlink()


def source_sets(cores: Sequence[CoreSource], energy: EnergyVariable, is_damped: bool) -> SourceSets:
    """S = r − k·(ψ − ψ₀). Each core gets its least k and r as one source, and the digits hold the rest.

    r makes up for the rounding of k at the expected temperatures, and each core's total for the rounding of r.
    """
    cells = np.concatenate([core.cells for core in cores])
    owners = np.repeat(np.arange(len(cores)), [len(core.cells) for core in cores])
    volumes = np.concatenate([core.volumes for core in cores])
    air = np.concatenate([core.source.air_temperature for core in cores])
    heat = np.concatenate([core.source.heat(core.source.air_temperature) for core in cores]) / energy.watts
    per_kelvin = energy.slope[cells] * energy.watts
    expected = energy.at(cells, air)

    def mean_by_core(values: Array) -> Array:
        return np.bincount(owners, values * volumes) / np.bincount(owners, volumes)

    heat_step = HEAT_STEP * mean_by_core(np.abs(heat)).min()
    k = np.concatenate([core.source.conductance for core in cores]) / per_kelvin
    k = np.maximum(k, heat_step / (STILL_AIR_ERROR * energy.slope[cells]))
    k_digits = _Digits.of(k, owners, CONDUCTANCE_STEP * mean_by_core(k).min())
    k = k_digits.rounded
    datum = float(np.average(expected + heat / k, weights=k * volumes))
    r = heat + k * (expected - datum)
    r_digits = _Digits.of(r, owners, heat_step)
    r_bases = r_digits.bases + mean_by_core(r - r_digits.rounded)

    sets = []
    for index, core in enumerate(cores):
        own = owners == index
        damping = _damping(core.source, k[own], per_kelvin[own]) if is_damped else 0.0
        base = float(k_digits.bases[index])
        sets.append(UniformSource(core.cells, float(r_bases[index]) + base * datum, -base - damping))
        sets += [UniformSource(core.cells, 0.0, damping)] if is_damped else []
    sets += [UniformSource(cells[members], value * datum, -value) for members, value in k_digits.sets()]
    sets += [UniformSource(cells[members], value, 0.0) for members, value in r_digits.sets()]
    return SourceSets(energy.field, tuple(sets))


def _damping(source: PlannedSource, k: Array, per_kelvin: Array) -> float:
    """P, in the units of k. Where the air's capacity rate C is below P/2, the iteration is monotonic.

    P = 2·K keeps it stable at any flow. A further 3·C keeps it monotonic up to 1.5 times the expected flow. But it does
    not overshoot anyway where the core's NTU is below 1, so 2·NTU·C will do if that is less.
    """
    capacity = float(np.mean(source.capacity / per_kelvin))
    return 2 * float(k.max()) + min(3.0, 2 * source.ntu) * capacity


@dataclass(frozen=True, eq=False)
class _Digits:
    """Values as their core's least one, plus a whole number of steps."""

    bases: Array  # by core
    owners: Ints
    counts: Ints
    step: float

    @classmethod
    def of(cls, values: Array, owners: Ints, step: float) -> "_Digits":
        bases = np.full(owners.max() + 1, np.inf)
        np.minimum.at(bases, owners, values)
        excess = values - bases[owners]
        step = max(step, float(excess.max()) / (2**MOST_DIGITS - 1), TINY)
        return cls(bases, owners, np.rint(excess / step).astype(int), step)

    @property
    def rounded(self) -> Array:
        return self.bases[self.owners] + self.counts * self.step

    def sets(self) -> list[tuple[Ints, float]]:
        """For each binary digit that is 1 anywhere: the places where it is, and its value."""
        places = (np.flatnonzero(self.counts >> digit & 1) for digit in range(MOST_DIGITS))
        return [(members, self.step * 2**digit) for digit, members in enumerate(places) if len(members)]
