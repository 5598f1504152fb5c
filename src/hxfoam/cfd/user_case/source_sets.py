"""A source that differs from cell to cell, as a sum of OpenFOAM's semi-implicit sources, each uniform on a cell set.

Each coefficient is rounded to a whole number of steps, and that number is written in binary. The cells whose n-th digit
is 1 form a set, which gets 2ⁿ steps. So about 16 sets give every cell of every core its own two coefficients.

openfoam.com's source treats a negative implicit coefficient explicitly, which diverges where the conductance K exceeds
the air's capacity rate C. But relaxing an equation replaces its diagonal by the diagonal's magnitude. So a further pair
of sources in the energy variable ψ, +P·ψ (implicit) and −P·ψ (explicit), cancels in the solution and leaves the
diagonal |C − P|, which damps the iteration.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hxfoam.cfd import templates
from hxfoam.cfd.couplings.cell_source import CellSource, PlannedSource
from hxfoam.cfd.user_case.dictionaries import HXFOAM_PREFIX
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.mesh.submesh import SubMesh
from hxfoam.physics.numerics import TINY, Array, Ints

SET_NAME = f"{HXFOAM_PREFIX}source."
# The rounding steps, as fractions of the mean K and of the mean heat per volume in the core where each is least.
CONDUCTANCE_STEP = 0.01
HEAT_STEP = 0.004
MOST_DIGITS = 14
# K is kept so large that one step of heat moves even still air by no more than this many kelvin.
STILL_AIR_ERROR = 5.0


@dataclass(frozen=True, eq=False)
class EnergyVariable:
    """The variable ψ of a solver's energy equation in a sub-mesh's cells, as a linear function of the temperature.

    Its `values` are read from the solver, since the datum of h and e differs between releases and models.
    """

    field: str  # h, e or T
    values: Array
    temperatures: Array  # the temperatures at which ψ has those values, in K
    slope: Array  # ∂ψ/∂T
    watts: float  # the power of one unit of source in that equation, in W: 1 for h or e, and ρ·c_p for T

    def at(self, cells: Ints, temperature: Array) -> Array:
        """Return ψ in these cells at the given temperatures."""
        return self.values[cells] + self.slope[cells] * (temperature - self.temperatures[cells])


@dataclass(frozen=True, eq=False)
class CoreSource:
    """A core's heat source, with its cells in the sub-mesh and their volumes in m³."""

    cells: Ints
    volumes: Array
    source: PlannedSource


@dataclass(frozen=True, eq=False)
class UniformSource:
    """The source S = explicit + implicit·ψ per volume on one cell set, in the units of the energy equation."""

    cells: Ints  # labels in the sub-mesh
    explicit: float
    implicit: float


@dataclass(frozen=True, eq=False)
class SourceSets:
    """The uniform sources that add up to the cores' heat, in the equation for `field`."""

    field: str
    sets: tuple[UniformSource, ...]

    def as_solved(self, cells: Ints, energy: EnergyVariable) -> CellSource:
        """Return the sum of the sets in these cells. It is exact at the solution that `energy` was read from."""
        explicit = np.zeros(len(energy.values))
        implicit = np.zeros(len(energy.values))
        for uniform in self.sets:
            explicit[uniform.cells] += uniform.explicit
            implicit[uniform.cells] += uniform.implicit
        heat = (explicit + implicit * energy.values)[cells] * energy.watts
        conductance = np.maximum(-(implicit * energy.slope)[cells] * energy.watts, TINY)
        air = energy.temperatures[cells]
        return CellSource(conductance, air + heat / conductance)

    def write(self, subdomains: Subdomains, submesh: SubMesh) -> None:
        """Write the cell sets into each subdomain, replacing those of an earlier source."""
        for root, addressing in zip(subdomains.roots, submesh.addressing, strict=True):
            folder = root / "constant/polyMesh/sets"
            remove_sets(root)
            for number, uniform in enumerate(self.sets):
                templates.write(
                    folder / f"{SET_NAME}{number}", "polyMesh/cellSet", cells=addressing.own_labels(uniform.cells)
                )


def remove_sets(root: Path) -> None:
    """Delete hxfoam's cell sets from one subdomain."""
    for file in (root / "constant/polyMesh/sets").glob(f"{SET_NAME}*"):
        file.unlink()


def source_sets(cores: Sequence[CoreSource], energy: EnergyVariable, is_damped: bool) -> SourceSets:
    """Return the sets for the cores' sources, each written as S = r − k·(ψ − ψ₀).

    Each core gets its least k and r as one source, and the binary digits hold the rest. r compensates the rounding of k
    at the expected temperatures, and each core's total compensates the rounding of r.
    """
    cells = np.concatenate([core.cells for core in cores])
    core_index = np.repeat(np.arange(len(cores)), [len(core.cells) for core in cores])
    volumes = np.concatenate([core.volumes for core in cores])
    air = np.concatenate([core.source.air_temperature for core in cores])
    heat = np.concatenate([core.source.heat(core.source.air_temperature) for core in cores]) / energy.watts
    per_kelvin = energy.slope[cells] * energy.watts
    expected = energy.at(cells, air)

    def mean_by_core(values: Array) -> Array:
        return np.bincount(core_index, values * volumes) / np.bincount(core_index, volumes)

    heat_step = HEAT_STEP * mean_by_core(np.abs(heat)).min()
    k = np.concatenate([core.source.conductance for core in cores]) / per_kelvin
    k = np.maximum(k, heat_step / (STILL_AIR_ERROR * energy.slope[cells]))
    k_digits = _Digits.of(k, core_index, CONDUCTANCE_STEP * mean_by_core(k).min())
    k = k_digits.rounded
    datum = float(np.average(expected + heat / k, weights=k * volumes))
    r = heat + k * (expected - datum)
    r_digits = _Digits.of(r, core_index, heat_step)
    r_bases = r_digits.bases + mean_by_core(r - r_digits.rounded)

    sets = []
    for index, core in enumerate(cores):
        in_core = core_index == index
        damping = _damping(core.source, k[in_core], per_kelvin[in_core]) if is_damped else 0.0
        base = float(k_digits.bases[index])
        sets.append(UniformSource(core.cells, float(r_bases[index]) + base * datum, -base - damping))
        sets += [UniformSource(core.cells, 0.0, damping)] if is_damped else []
    sets += [UniformSource(cells[members], value * datum, -value) for members, value in k_digits.sets()]
    sets += [UniformSource(cells[members], value, 0.0) for members, value in r_digits.sets()]
    return SourceSets(energy.field, tuple(sets))


def _damping(source: PlannedSource, k: Array, per_kelvin: Array) -> float:
    """Return the damping coefficient P, in the units of k.

    The iteration is monotonic where the air's capacity rate C is below P/2. P = 2·K keeps it stable at any flow, and a
    further 3·C keeps it monotonic up to 1.5 times the expected flow. It does not overshoot anyway where the core's NTU
    is below 1, so 2·NTU·C is used in place of 3·C if that is less.
    """
    capacity = float(np.mean(source.capacity / per_kelvin))
    return 2 * float(k.max()) + min(3.0, 2 * source.ntu) * capacity


@dataclass(frozen=True, eq=False)
class _Digits:
    """Each cell's value as the least value in its core, plus a whole number of steps."""

    bases: Array  # the least value in each core
    core_index: Ints
    counts: Ints
    step: float

    @classmethod
    def of(cls, values: Array, core_index: Ints, step: float) -> "_Digits":
        bases = np.full(core_index.max() + 1, np.inf)
        np.minimum.at(bases, core_index, values)
        excess = values - bases[core_index]
        step = max(step, float(excess.max()) / (2**MOST_DIGITS - 1), TINY)
        return cls(bases, core_index, np.rint(excess / step).astype(int), step)

    @property
    def rounded(self) -> Array:
        return self.bases[self.core_index] + self.counts * self.step

    def sets(self) -> list[tuple[Ints, float]]:
        """Return, for each binary digit that is 1 in any cell, the indices of those cells and the digit's value."""
        places = (np.flatnonzero(self.counts >> digit & 1) for digit in range(MOST_DIGITS))
        return [(members, self.step * 2**digit) for digit, members in enumerate(places) if len(members)]
