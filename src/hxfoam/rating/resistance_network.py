"""A network of flow resistances that estimates how the air is distributed in a partly obstructed duct.

The duct is a sequence of *stages* (blockages, planes of cores, a shroud's plate) with *gaps* between them, all divided
into the same cells in y and z. Air passes each stage cell by cell, and flows sideways only in the gaps.

Air enters a gap of depth h normal to the upstream face with the mass flux a, and leaves it with the mass flux b. If its
lateral velocity grows linearly across the gap to twice its mean v, the momentum balance gives the lateral gradient of
total pressure as

    ∂p/∂s = −v·(4·a + 2·b)/(3·h)

Arrays have the axes (stage or gap, y, z, point). All quantities are in SI units.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hxfoam.physics.numerics import Array, Ints, floats
from hxfoam.physics.points import Batched, PerPoint
from hxfoam.rating.duct_stages import BLOCKED, OPEN, DuctStage
from hxfoam.rating.gap_balances import LateralLinks, gap_pressures

CELLS = (-3, -2)  # the y and z axes, for sums over a cross-section

# Loss coefficients of jets, in dynamic pressures of their mean velocity. They exceed 1 because a jet contracts. They
# were calibrated against the CFD, on the cases listed in docs/validation.md. The first is that of an opening beside a
# blockage, all of which is recovered on the next face.
BLOCKAGE_JET_LOSS = 1.6
# For an opening beside cores, K = max(1 + BYPASS_LOSS_SLOPE·(open fraction of the plane), NARROW_SLOT_LOSS). It is
# recovered only where the jet meets another opening.
BYPASS_LOSS_SLOPE = 4.0
NARROW_SLOT_LOSS = 1.5
FAN_JET_RECOVERY = 1.3  # the dynamic pressures that a pushing fan's jet exerts on the first face
# The contraction coefficient of an opening in a shroud, taken as a sharp-edged orifice: Kirchhoff's π/(π + 2).
CONTRACTION = 0.611
# Stagnant air is given the resistance that it would have at this fraction of the mean mass flux. That keeps the
# linearised network regular.
STAGNANT_FRACTION = 0.02


@dataclass(frozen=True, eq=False)
class PressureDropLaw(Batched):
    """The pressure-drop law Δp = linear·g + quadratic·g·|g|, in Pa, for a mass flux g in kg/(m²·s)."""

    linear: PerPoint
    quadratic: PerPoint

    def dp(self, flux: PerPoint) -> PerPoint:
        return (self.linear + self.quadratic * np.abs(flux)) * flux

    def slope(self, flux: PerPoint) -> PerPoint:
        """Return the derivative dΔp/dg."""
        return self.linear + 2 * self.quadratic * np.abs(flux)


@dataclass(frozen=True, eq=False)
class ThermalState:
    """The inputs of the network that depend on the air's temperatures, and so on the cores' duties."""

    laws: tuple[PressureDropLaw, ...]  # the pressure-drop law of each core
    densities: Array  # in kg/m³, upstream of each stage and downstream of the last; axes (plane, point)


@dataclass(frozen=True, eq=False)
class FlowDistribution:
    """The flows and pressures in the network. Pressures are in Pa above the outlet's."""

    flux: Array  # mass flux through each cell of each stage, in kg/(m²·s)
    lateral: LateralLinks  # mass flows within the gaps, in kg/s
    pressure: Array  # in each cell of each gap
    inlet_pressure: PerPoint  # upstream of the first stage
    bypass_flow: PerPoint = 0.0  # around a shroud's frame, in kg/s; negative if the air recirculates

    def halfway_to(self, other: "FlowDistribution") -> "FlowDistribution":
        """Return the mean of the two sets of flows, with the pressures of `other`."""
        lateral = LateralLinks(
            (self.lateral.in_y + other.lateral.in_y) / 2, (self.lateral.in_z + other.lateral.in_z) / 2
        )
        bypass_flow = (self.bypass_flow + other.bypass_flow) / 2
        return FlowDistribution(
            (self.flux + other.flux) / 2, lateral, other.pressure, other.inlet_pressure, bypass_flow
        )

    def scaled(self, factor: PerPoint) -> "FlowDistribution":
        """Return the same distribution for `factor` times the mass flow. Pressures scale with its square."""
        lateral = LateralLinks(self.lateral.in_y * factor, self.lateral.in_z * factor)
        squared = factor**2
        return FlowDistribution(
            self.flux * factor,
            lateral,
            self.pressure * squared,
            self.inlet_pressure * squared,
            self.bypass_flow * factor,
        )


@dataclass(frozen=True, eq=False)
class LinearisedNetwork:
    """The network, linearised for one Newton step.

    The mass flow through each cell of a stage is intercept + conductance·Δp. The solution is then linear in the inlet
    pressure, which is the pressure upstream of the first stage.
    """

    areas: Array  # of the cells, in m²
    intercept: Array  # each cell's mass flow at Δp = 0, in kg/s
    conductance: Array  # its derivative with respect to Δp, in kg/(s·Pa)
    lateral: LateralLinks  # conductances within the gaps, in kg/(s·Pa)
    pressure: Array  # in the gaps at zero inlet pressure, in Pa
    pressure_gain: Array  # the derivative of that pressure with respect to the inlet pressure

    @property
    def inflow(self) -> PerPoint:
        """The mass flow into the first stage at zero inlet pressure, in kg/s."""
        return np.sum(self.intercept[0] - self.conductance[0] * self.pressure[:1].sum(axis=0), axis=CELLS)

    @property
    def inflow_per_pascal(self) -> PerPoint:
        """The derivative of that mass flow with respect to the inlet pressure, in kg/(s·Pa)."""
        return np.sum(self.conductance[0] * (1 - self.pressure_gain[:1].sum(axis=0)), axis=CELLS)

    def distribution(self, inlet_pressure: PerPoint) -> FlowDistribution:
        """Return the flows and pressures at this inlet pressure, in Pa."""
        in_gaps = self.pressure + inlet_pressure * self.pressure_gain
        ones = np.ones(self.intercept[:1].shape)
        dp = -np.diff(np.concatenate([ones * inlet_pressure, in_gaps, ones * 0]), axis=0)
        return FlowDistribution(
            (self.intercept + self.conductance * dp) / self.areas,
            self.lateral.driven_by(in_gaps),
            in_gaps,
            inlet_pressure,
        )


@dataclass(frozen=True, eq=False)
class ResistanceNetwork:
    """The geometry of the network: the stages of a duct on one grid of cells."""

    y: Array  # the cells' edges across the duct, in m
    z: Array  # the cells' edges up the duct, in m
    stages: tuple[DuctStage, ...]

    @cached_property
    def areas(self) -> Array:
        """The area of each cell in m², with the axes (y, z, 1)."""
        return np.outer(np.diff(self.y), np.diff(self.z))[..., None]

    @cached_property
    def contents(self) -> Ints:
        """What fills each cell of each stage: a core's index, OPEN or BLOCKED."""
        return np.array([stage.contents for stage in self.stages])

    @property
    def is_one_cell(self) -> bool:
        """Whether the cross-section is a single cell, so that the flow is one-dimensional."""
        return self.areas.size == 1

    @property
    def has_gaps(self) -> bool:
        """Whether air can flow sideways between stages."""
        return len(self.stages) > 1 and not self.is_one_cell

    def total(self, flux: Array) -> Array:
        """Return the integral over the cross-section. For a mass flux, that is the mass flow in kg/s."""
        return np.sum(flux * self.areas, axis=CELLS)

    def uniform(self, mass_flow: Array) -> FlowDistribution:
        """Return a first guess: a uniform mass flux through all unblocked cells, and no lateral flow."""
        flux = (self.contents != BLOCKED)[..., None] * mass_flow / self.areas.sum()
        zeros = np.zeros(flux[1:].shape)
        return FlowDistribution(flux, LateralLinks(zeros[:, 1:], zeros[:, :, 1:]), zeros, 0 * mass_flow)

    def linearise(self, flux: Array, mean_flux: Array, thermal: ThermalState) -> LinearisedNetwork:
        """Linearise the network about the mass flux `flux`. Blocked cells keep their flux, as fixed sources.

        Air at `mean_flux` passes an opening of the duct without loss: only the dynamic pressure in excess of that
        counts.
        """
        densities = thermal.densities[:-1, None, None]
        quadratic = self._entry_loss / (2 * densities)
        entry_law = PressureDropLaw(self._is_open * STAGNANT_FRACTION * mean_flux * quadratic, quadratic)
        cores = self._core_laws(thermal)
        dp_at_mean_flux = entry_law.dp(mean_flux) * self._is_duct
        recovered = self.recovered_pressure(flux, mean_flux, thermal)
        dp = cores.dp(flux) + entry_law.dp(flux) - dp_at_mean_flux - recovered
        is_blocked = (self.contents == BLOCKED)[..., None]
        conductance = np.where(is_blocked, 0.0, self.areas / (cores.slope(flux) + entry_law.slope(flux) + 1e-12))
        intercept = flux * self.areas - dp * conductance

        inlet_sources = np.zeros(intercept[1:].shape)
        inlet_sources[:1] = conductance[:1]
        lateral = self._conductances(flux, mean_flux, densities[1:])
        sources = np.array([intercept[:-1] - intercept[1:], inlet_sources])
        pressure, pressure_gain = gap_pressures(conductance, lateral, sources)
        return LinearisedNetwork(self.areas, intercept, conductance, lateral, pressure, pressure_gain)

    def recovered_pressure(self, flux: Array, mean_flux: Array, thermal: ThermalState) -> Array:
        """Return the pressure in Pa that arriving jets recover on each stage's face, above that in the upstream gap."""
        arriving = np.concatenate([np.zeros(flux[:1].shape), np.maximum(flux[:-1], 0)])
        return self._recovery_coefficients * (arriving**2 - mean_flux**2) / (2 * thermal.densities[:-1, None, None])

    def viscous_power(self, flux: Array, thermal: ThermalState) -> PerPoint:
        """Return Σ ṁ·Δp over the linear (Darcy) terms of the cores' pressure-drop laws, in Pa·kg/s."""
        return self.total(self._core_laws(thermal).linear * flux**2).sum(axis=0)

    def _core_laws(self, thermal: ThermalState) -> PressureDropLaw:
        """Return the pressure-drop law of the core in each cell of each stage. It is zero where there is no core."""
        one_per_point = thermal.densities[0]
        terms = floats([np.broadcast_arrays(law.linear, law.quadratic, one_per_point)[:2] for law in thermal.laws])
        linear, quadratic = terms.swapaxes(0, 1)[:, np.maximum(self.contents, 0)] * (self.contents >= 0)[..., None]
        return PressureDropLaw(linear, quadratic)

    def _conductances(self, flux: Array, mean_flux: Array, densities: Array) -> LateralLinks:
        """Return the conductance of each lateral link in the gaps, in kg/(s·Pa), by the module's momentum balance."""
        axial_flux = (4 * np.abs(flux[:-1]) + 2 * np.abs(flux[1:])) / 3 + 2 * STAGNANT_FRACTION * mean_flux
        resistivity = axial_flux / (densities * self._gap_depths**2)
        widths = np.diff(self.y)[:, None, None]
        heights = np.diff(self.z)[:, None]
        in_y = resistivity * widths / (2 * heights)  # of half a cell
        in_z = resistivity * heights / (2 * widths)
        return LateralLinks(1 / (in_y[:, 1:] + in_y[:, :-1]), 1 / (in_z[:, :, 1:] + in_z[:, :, :-1]))

    @cached_property
    def _gap_depths(self) -> Array:
        """The depth of each gap between two stages, in m."""
        starts = floats([stage.start for stage in self.stages])[:, None, None]
        ends = floats([stage.ends for stage in self.stages])
        return (starts[1:] - ends[:-1])[..., None]

    @cached_property
    def _is_open(self) -> Array:
        """1 for each cell that is neither blocked nor part of a core, and 0 for the others."""
        return floats(self.contents == OPEN)[..., None]

    @cached_property
    def _is_duct(self) -> Array:
        """1 for each stage, except 0 for a shroud's plate."""
        return floats([stage.kind != "plate" for stage in self.stages])[:, None, None, None]

    @cached_property
    def _entry_loss(self) -> Array:
        """The loss coefficient for entering each cell of each stage, in dynamic pressures.

        With a single stage, the mixing of its jets downstream recovers about as much as the contraction and the cores'
        faces cost. Only the openings' own dynamic pressure then counts.
        """
        if len(self.stages) == 1:
            return self._is_open
        factors = [np.where(stage.contents == OPEN, self._jet_loss(stage), 1.0) for stage in self.stages]
        return floats(factors)[..., None]

    @cached_property
    def _recovery_coefficients(self) -> Array:
        """The pressure recovery coefficient of each cell, in dynamic pressures of the arriving air."""
        factors = np.zeros(self.contents.shape)
        for index, (upstream, stage) in enumerate(zip(self.stages, self.stages[1:], strict=False), start=1):
            jet_continues = (upstream.contents == OPEN) & (stage.contents == OPEN) & (stage.kind == "cores")
            if upstream.kind == "plate":
                factors[index] = FAN_JET_RECOVERY
            else:
                factors[index] = self._jet_loss(upstream) * (jet_continues | (upstream.kind == "blockages"))
        return factors[..., None]

    def _jet_loss(self, stage: DuctStage) -> float:
        """Return the loss coefficient of a stage's openings, in dynamic pressures."""
        if stage.kind != "cores":
            return BLOCKAGE_JET_LOSS if stage.kind == "blockages" else 1 / CONTRACTION**2
        open_fraction = float(self.areas[stage.contents == OPEN].sum() / self.areas.sum())
        return max(1 + BYPASS_LOSS_SLOPE * open_fraction, NARROW_SLOT_LOSS)
