"""The `Exchanger` of a core whose coolant is a condensing refrigerant."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from hxfoam.errors import BadValue
from hxfoam.exchangers.characteristic.similarity import AirSideTest
from hxfoam.exchangers.condenser.march import ZONES, RefrigerantResult
from hxfoam.exchangers.condenser.models import excess_enthalpy, rate_tubes, rate_zones, tubes_of
from hxfoam.exchangers.condenser.reference import tested_condensing
from hxfoam.exchangers.condenser.tubes import Tubes
from hxfoam.exchangers.exchanger import Exchanger, Lmtd
from hxfoam.exchangers.face import Inflow
from hxfoam.exchangers.performance import Performance, ResolvedPerformance
from hxfoam.exchangers.phase_change import PhaseChange, RefrigerantStates
from hxfoam.model.core import Core
from hxfoam.model.data import CondenserData, Geometry, GivenEffectiveness, PorousCoefficients, ReferenceCore
from hxfoam.model.stream import RefrigerantStream, Stream
from hxfoam.physics.arrangement import Arrangement
from hxfoam.physics.fluids import constant_fluid
from hxfoam.physics.numerics import floats
from hxfoam.physics.points import ConditionalMessage, PerPoint, at_every_point
from hxfoam.physics.refrigerant import BUBBLE, DEW
from hxfoam.surfaces.condensing import DIAMETERS, FRICTION_DIAMETERS, MAX_REDUCED_PRESSURE, accuracy
from hxfoam.surfaces.core_side import CoreSides, SideFigures
from hxfoam.surfaces.validity import FRICTION_DRIFT, HEAT_DRIFT
from hxfoam.units import ZERO_CELSIUS, celsius
from hxfoam.warning import LabelledWarning

# A stated subcooling counts as met if the outlet enthalpy is within this of it, in J/kg.
ENTHALPY_TOLERANCE = 20.0
# C_coolant/C_air of the single-phase core that replaces a condenser in an export.
STAND_IN_RATIO = 1000


def _refrigerant(coolant: Stream) -> RefrigerantStream:
    assert isinstance(coolant, RefrigerantStream)
    return coolant


@dataclass(frozen=True, eq=False)
class Condenser(Exchanger):
    """A condenser. The `detail` of each of its `Performance` results is a `RefrigerantResult`."""

    @property
    def lumped_is_exact(self) -> bool:
        return False  # the three-zone model at one pressure is only an estimate

    @classmethod
    def reduce_test(cls, reference: ReferenceCore, tested: Core, sides: CoreSides) -> AirSideTest:
        if isinstance(reference.heat, CondenserData):
            return tested_condensing(reference.heat, tested, Tubes(sides, reference.construction))
        return super().reduce_test(reference, tested, sides)

    def lumped(self, air: Stream, coolant: Stream) -> Performance:
        return rate_zones(self.characteristic, air, _refrigerant(coolant))

    def resolved(
        self, air: Stream, inflow: Inflow, coolant: Stream, guess: ResolvedPerformance | None = None
    ) -> ResolvedPerformance:
        return rate_tubes(
            self.characteristic, air, inflow, _refrigerant(coolant), guess=guess.performance.detail if guess else None
        )

    def uniform_inflow_duty(self, air: Stream, result: ResolvedPerformance, coolant: Stream) -> PerPoint:
        inflow = result.face.inflow
        if np.all(inflow.is_uniform):
            return result.performance.duty
        return self.resolved(air, inflow.made_uniform(air.temperature), coolant).performance.duty

    def warnings(self, result: ResolvedPerformance, coolant: Stream) -> Iterator[ConditionalMessage[str]]:
        def near_critical(reduced_pressure: float) -> str:
            return LabelledWarning(
                f"the refrigerant is at {reduced_pressure:.0%} of its critical pressure, outside the range of "
                f"the correlations for its film and friction, which ends at {MAX_REDUCED_PRESSURE:.0%}.",
                "Check the duty against a test, or lower the pressure.",
                size=reduced_pressure,
            )

        if tubes := tubes_of(self.characteristic):
            yield from map(at_every_point, tubes.warnings())
            critical = _refrigerant(coolant).supply.refrigerant.critical_pressure
            reduced = result.performance.detail.isobars[0].pressure / critical
            yield ConditionalMessage(reduced > MAX_REDUCED_PRESSURE, near_critical, reduced)
        if self.core.arrangement.in_depth:
            yield at_every_point(
                LabelledWarning(
                    "`analytic` takes its slabs as one, and so misses their counterflow.", "Use `elements`."
                )
            )

    def errors(self, result: ResolvedPerformance, coolant: Stream) -> Iterator[ConditionalMessage[BadValue]]:
        supply = _refrigerant(coolant).supply
        tube_side: RefrigerantResult = result.performance.detail
        inlet = tube_side.isobars[0]
        outlet = tube_side.isobars[-1]

        def evaporates(dew_point: float, air: float) -> BadValue:
            cause = f"{supply.refrigerant.name} saturates at {celsius(dew_point)}, below the air's {celsius(air)}"
            return BadValue(f"{cause}, so it is evaporating; evaporators are not modelled", "Raise its pressure")

        def chokes() -> BadValue:
            return BadValue("the refrigerant would lose over half its pressure", "Lower its flow, or use fewer passes")

        def leaves_table(temperature: float) -> BadValue:
            cause = f"{supply.refrigerant.name} would be cooled below {celsius(temperature)}"
            return BadValue(f"{cause}, where it freezes or its property data end", "Raise its flow, or warm the air")

        def misses(wanted: float, pressure: float, flow: float, achieved: float) -> BadValue:
            nearest = f"at {pressure / 1e5:.4g} bar and {flow:.3g} kg/s it is {achieved:.3g} K"
            cause = f"no {str(supply.sought).replace('_', ' ')} gives {wanted:g} K of subcooling: {nearest}"
            return BadValue(cause, "Ask for less, or give more air or a larger core")

        if supply.sought != "pressure":
            air = result.performance.air_inlet
            yield ConditionalMessage(inlet.dew_point <= air, evaporates, inlet.dew_point, air)
        yield ConditionalMessage(
            outlet.pressure <= np.maximum(inlet.pressure / 2, supply.refrigerant.pressures[0]), chokes
        )
        yield ConditionalMessage(
            tube_side.enthalpies[-1] < outlet.enthalpies[0] + ENTHALPY_TOLERANCE,
            leaves_table,
            tube_side.temperatures[-1],
        )
        if supply.subcooling is not None:
            is_missed = np.abs(excess_enthalpy(supply, tube_side)) > ENTHALPY_TOLERANCE
            yield ConditionalMessage(
                is_missed, misses, supply.subcooling, inlet.pressure, tube_side.mass_flow, tube_side.subcooling
            )

    def implied(self, air: Stream, coolant: Stream, duty: float, air_dp: float) -> None:
        return None

    def extra_result_keys(self, result: Performance) -> dict[str, object]:
        tube_side: RefrigerantResult = result.detail
        inlet = tube_side.isobars[0]
        outlet = tube_side.isobars[-1]
        total = tube_side.zone_duties.sum(axis=0)
        duty_fractions = tube_side.zone_duties / np.where(total == 0, np.inf, total)
        zones = reversed(list(zip(ZONES, tube_side.zone_areas, duty_fractions, strict=True)))
        return {
            "coolant_inlet_pressure_Pa": inlet.pressure,
            "saturation_C": inlet.dew_point - ZERO_CELSIUS,
            "outlet_quality": np.clip(outlet.quality(tube_side.enthalpies[-1]), 0, 1),
            "subcooling_K": tube_side.subcooling,
            "charge_kg": tube_side.charge,
            "capacity_ratio": 0.0,
            "zones": {name: {"area_share": area, "duty_share": duty} for name, area, duty in zones},
        }

    def phase_change(self, result: ResolvedPerformance) -> PhaseChange:
        tube_side: RefrigerantResult = result.performance.detail
        refrigerant = _refrigerant(self.core.coolant).supply.refrigerant
        enthalpies = refrigerant.states[:, 0]  # by pressure and node
        dome = RefrigerantStates(
            np.concatenate([enthalpies[:, BUBBLE], enthalpies[::-1, DEW]]),
            np.concatenate([refrigerant.pressures, refrigerant.pressures[::-1]]),
        )
        return PhaseChange(
            fluid=refrigerant.name,
            zone_names=ZONES,
            zones=np.digitize(result.face.extra_maps["quality"], [0, 1]),
            dome=dome,
            path=RefrigerantStates(*tube_side.path.T),
            headers=RefrigerantStates(
                floats(tube_side.enthalpies), floats([isobar.pressure for isobar in tube_side.isobars])
            ),
        )

    def lmtd(self, result: Performance) -> Lmtd:
        return Lmtd(math.nan, math.nan, math.nan)

    def coolant_side(self, sides: CoreSides, result: Performance) -> SideFigures:
        """Return the film coefficient averaged over all zones. There is no single Re, j or f."""
        geometry = self.core.heat
        assert isinstance(geometry, Geometry)
        heat = geometry.construction.condensation
        friction = geometry.construction.two_phase_friction
        resistance = result.detail.resistance - sides.wall_resistance
        diameter = sides.coolant.hydraulic_diameter
        return SideFigures(
            heat_law=heat,
            heat_source=heat,
            heat_accuracy=accuracy(diameter, DIAMETERS[heat], HEAT_DRIFT),
            friction_law=friction,
            friction_source=friction,
            friction_accuracy=accuracy(diameter, FRICTION_DIAMETERS[friction], FRICTION_DRIFT),
            film=1 / (resistance * sides.coolant.area),
            resistance=resistance,
        )

    def single_phase_equivalent(self, result: Performance) -> Core:
        """Return a core whose coolant stays close to the dew point, with the effectiveness that gives the same duty."""
        inlet = result.detail.isobars[0]
        temperature = max(float(inlet.dew_point), float(result.air_outlet) + 1)
        specific_heat = float(STAND_IN_RATIO * result.air_capacity / result.coolant_flow)
        fluid = constant_fluid(1000, specific_heat, 1e-3, 0.1)
        effectiveness = float(result.duty / (result.air_capacity * (temperature - result.air_inlet)))
        porous = self.characteristic.porous
        return replace(
            self.core,
            arrangement=Arrangement(vertical=self.core.arrangement.vertical),
            coolant=Stream(fluid, temperature, result.coolant_flow, inlet.pressure),
            pressure_drop=PorousCoefficients(float(porous.viscous), float(porous.inertial)),
            heat=GivenEffectiveness(effectiveness),
        )

    def require_single_phase(self, cause: str, remedy: str) -> None:
        raise BadValue(cause, remedy)
