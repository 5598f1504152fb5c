"""`Characteristic`: the common form into which any data about a core is converted, and which all models use."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from hxfoam.exchangers.characteristic.air_dp_table import fit_air_dp, fit_warnings
from hxfoam.exchangers.characteristic.conductance import Conductance, ConstantEffectiveness, ConstantUA
from hxfoam.exchangers.characteristic.coolant_dp import CoolantDpLaw, fit_coolant_dp
from hxfoam.exchangers.characteristic.geometry import AirSideRange, GeometryConductance, GeometryCoolantDp, fit_air_side
from hxfoam.exchangers.characteristic.heat_table import MeasuredConductance, measured_conductance
from hxfoam.exchangers.characteristic.ranges import LocalFlow, outside
from hxfoam.exchangers.characteristic.similarity import ReduceTest, corrected
from hxfoam.exchangers.characteristic.tube_flows import law_without_tanks, tube_flows
from hxfoam.exchangers.performance import CoreState, Performance, ResolvedPerformance, TubeFlows
from hxfoam.model.core import Core
from hxfoam.model.data import AirDpData, Geometry, GivenEffectiveness, GivenUA, PorousCoefficients
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.manifold import MIN_RELATIVE_FLOW
from hxfoam.physics.numerics import Array, Values
from hxfoam.physics.points import Batched, ConditionalMessage, PerPoint, at_every_point
from hxfoam.physics.porous import PorousFit, pressure_drop_terms
from hxfoam.surfaces.core_side import CoreSides
from hxfoam.surfaces.fin_bridge import FinBridge


@dataclass(frozen=True, eq=False)
class Characteristic(Batched):
    """A core's pressure drops and conductance as functions of the two flows. One fit serves every operating point."""

    core: Core
    porous: PorousFit  # the Darcy–Forchheimer coefficients of the air side: G in 1/m² and H in 1/m
    conductance: Conductance
    coolant_dp_law: CoolantDpLaw | None  # for uniform flow, and without the core's `tanks`; None if unknown
    sides: CoreSides | None  # the air side and coolant side, if the core is given by its geometry

    def air_dp(
        self,
        air: Fluid,
        flux: Values,
        inlet: Values,
        outlet: Values,
        inside: Array | None = None,
        depth_fraction: Values = 1.0,
    ) -> Array:
        """Return the air's pressure drop in Pa through this fraction of the depth, at a mass flux in kg/(m²·s).

        `inlet`, `outlet` and `inside` are air temperatures in K, as for `pressure_drop_terms`.
        """
        terms = pressure_drop_terms(air, flux, self.core.depth * depth_fraction, inlet, outlet, inside)
        return terms.total(self.porous.viscous, self.porous.inertial)

    def tube_flows(self, state: CoreState, pressure: PerPoint) -> TubeFlows | None:
        """Return the coolant's distribution over the tubes, or None if uniform. `pressure` is the inlet's, in Pa."""
        split = self.core.split
        return tube_flows(split, self.core.coolant.fluid, self.coolant_dp_law, state, pressure) if split else None

    def coolant_flow(self, state: CoreState, pressure: PerPoint) -> tuple[TubeFlows | None, PerPoint | None]:
        """Return the result of `tube_flows`, and the coolant's total pressure drop in Pa or None if unknown."""
        if tubes := self.tube_flows(state, pressure):
            return tubes, tubes.dp.total if tubes.dp else None
        return None, self.coolant_dp_law(state, pressure) if self.coolant_dp_law else None

    @property
    def bridge(self) -> FinBridge | None:
        """The fins that conduct heat between passes that lie one behind the other, if there are any."""
        return self.sides.bridge if self.sides and self.core.arrangement.in_depth else None

    def refitted(self, result: ResolvedPerformance) -> "Characteristic":
        """Return the characteristic with G and H refitted over the inflow of `result`, if they come from geometry."""
        if not (self.sides and isinstance(geometry := self.core.pressure_drop, Geometry)):
            return self
        air_range = AirSideRange.covering(result, self.core.area)
        return replace(self, porous=fit_air_side(self.core, self.sides.air, geometry.air, air_range))

    @property
    def remarks(self) -> list[str]:
        """Remarks for the report on how the data was used. Unlike warnings, they do not question the result."""
        return self.conductance.remarks() if isinstance(self.conductance, MeasuredConductance) else []

    def warnings(self, result: ResolvedPerformance) -> Iterator[ConditionalMessage[str]]:
        """Yield warnings where the characteristic fits its data poorly, or is used outside their range."""
        inflow = result.face.inflow
        state = result.performance.state
        areas = inflow.areas.ravel()
        flux = LocalFlow(np.abs(inflow.mass_flux).reshape(len(areas), -1), areas / areas.sum())
        if isinstance(data := self.core.pressure_drop, AirDpData):
            yield from map(at_every_point, fit_warnings(data, self.porous))
            density = float(np.mean(data.air.density(data.air_inlet)))
            name = "face velocity at the test's air density"
            yield outside(name, flux.scaled(1 / density), data.mass_flux / density, "m/s", data.table.file, "Δp")
        coolant_flow = self._coolant_flows(result.performance)
        yield from self.conductance.warnings(flux.scaled(self.core.area), coolant_flow, state)
        if self.coolant_dp_law:
            yield from self.coolant_dp_law.warnings(coolant_flow)

    def _coolant_flows(self, result: Performance) -> LocalFlow:
        """Return, for each open tube, the core's coolant flow in kg/s if all tubes carried as much as that one."""
        split = self.core.split
        if split is None or result.tubes is None:
            return LocalFlow.uniform(result.coolant_flow)
        widths = split.widths[split.is_open]
        relative = np.maximum(result.tubes.signed_relative[split.is_open], MIN_RELATIVE_FLOW)
        return LocalFlow(relative * result.coolant_flow, widths / widths.sum())


def characterise(core: Core, reduce_test: ReduceTest) -> Characteristic:
    """Fit the characteristic to a core's data. `reduce_test` is used if its geometry has a tested reference core."""
    sides = _sides(core, reduce_test)
    coolant_drop: CoolantDpLaw | None = None
    if core.coolant_dp_data and core.coolant_dp_data.includes_tanks and core.split and core.split.tanks:
        coolant_drop = law_without_tanks(core.coolant_dp_data, core.split, core.coolant.fluid)
    elif core.coolant_dp_data:
        coolant_drop = fit_coolant_dp(core.coolant_dp_data, core.coolant.fluid)
    elif sides:
        coolant_drop = GeometryCoolantDp(sides.coolant, core.coolant.fluid)
    conductance = _conductance(core, sides)
    return Characteristic(core, _porous(core, sides), conductance, coolant_drop, sides)


def _sides(core: Core, reduce_test: ReduceTest) -> CoreSides | None:
    """Return the two sides of a core that is given by its geometry, calibrated against any reference core."""
    if not isinstance(geometry := core.heat, Geometry):
        return None
    sides = geometry.construction.sides(core.arrangement.pass_fractions)
    return corrected(sides, core, geometry.reference, reduce_test) if geometry.reference else sides


def _conductance(core: Core, sides: CoreSides | None) -> Conductance:
    """Return the conductance law for the kind of data that the core has."""
    match core.heat:
        case GivenUA(ua=ua):
            return ConstantUA(ua)
        case GivenEffectiveness(effectiveness=effectiveness):
            return ConstantEffectiveness(effectiveness, core.arrangement)
        case Geometry(air=air):
            assert sides is not None
            return GeometryConductance(sides, air, core.coolant.fluid)
        case table:
            return measured_conductance(table, core)


def _porous(core: Core, sides: CoreSides | None) -> PorousFit:
    """Return the Darcy–Forchheimer coefficients for the kind of data that the core has."""
    match core.pressure_drop:
        case PorousCoefficients(viscous=viscous, inertial=inertial):
            return PorousFit(viscous, inertial)
        case Geometry(air=air):
            assert sides is not None
            return fit_air_side(core, sides.air, air, AirSideRange())
        case table:
            return fit_air_dp(table, core.depth)
