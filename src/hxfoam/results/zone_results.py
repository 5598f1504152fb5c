"""The results of `post --zone`, which measures one cell zone of any finished OpenFOAM case, and their record."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hxfoam._version import __version__
from hxfoam.exchangers.face import FaceResult
from hxfoam.measure.external_zone import ExternalZone
from hxfoam.physics.fluids import Fluid
from hxfoam.physics.points import messages_by_point, stack
from hxfoam.rating.feasibility import core_errors
from hxfoam.rating.measured_air import isothermal_dp
from hxfoam.rating.result import CoreRating, Rating
from hxfoam.rating.warnings import circuit_warnings, core_warnings
from hxfoam.results.checks import OBSTRUCTED, UNHEATED, Check
from hxfoam.results.circuits import circuit_records, limit_record
from hxfoam.results.keys.model import FaceUniformity
from hxfoam.results.keys.shared import FORMAT
from hxfoam.results.keys.zone import ZoneFigures, ZoneRecord, ZoneResult
from hxfoam.results.record import check_record, elements_record, performance_record, plain, porous_record
from hxfoam.results.shapes import add_shape
from hxfoam.results.tubes import tubes_record
from hxfoam.units import ZERO_CELSIUS
from hxfoam.warning import LabelledWarning, Severity, grouped

# A zone that passes less than this fraction of its core's duty was solved without that core's heat.
UNHEATED_FRACTION = 0.02
# A pressure drop that differs from the core's law by this fraction comes from another resistance. A coarse mesh alone
# may cause half as much.
PRESSURE_DROP_LIMIT = 0.1


@dataclass(frozen=True, eq=False)
class ZoneResults:
    """The measurement of a cell zone, and the rating of a core on its air if a case file was given."""

    name: str  # the name of the case's folder
    zone_name: str
    time: str
    cells: int
    zone: ExternalZone
    fluid: Fluid  # only its specific heat, and how its density varies, are known
    has_temperature: bool
    rating: Rating | None  # its first core is the zone's, on the air that was measured
    case_warnings: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def rated(self) -> CoreRating | None:
        return self.rating.cores[0] if self.rating else None

    @property
    def is_heated(self) -> bool:
        """Whether the case was solved with heat in this zone."""
        least_duty = UNHEATED_FRACTION * abs(float(self.rated.elements.performance.duty)) if self.rated else 0.0
        return self.has_temperature and abs(self.zone.air.duty.sum()) >= least_duty

    @property
    def face(self) -> FaceResult:
        """The map for the files in maps/. It is the measured one, or the elements model's if the zone is unheated."""
        measured = self.zone.face
        if self.rated and not self.is_heated:
            return self.rated.elements.face
        if self.has_temperature:
            return measured
        unknown = np.full(measured.duty.shape, np.nan)
        return FaceResult(replace(measured.inflow, temperature=unknown), unknown, unknown, None)

    @cached_property
    def checks(self) -> list[Check]:
        """The checks of a heated zone against the elements model, or of an unheated zone's pressure drop alone."""
        if self.rating is None:
            return []
        rated = self.rating.cores[0]
        model = rated.elements.performance
        air = self.zone.air
        if not self.is_heated:
            law = isothermal_dp(rated, rated.elements.face.inflow.mean(self.rating.case.air))
            return [Check("air Δp", "cfd", UNHEATED, air.dp / law - 1, OBSTRUCTED.pressure_drop)]
        return [
            Check("duty", "cfd", "elements", (air.duty.sum() - model.duty) / model.duty_scale, OBSTRUCTED.duty),
            Check("air Δp", "cfd", "elements", air.dp / model.air_dp - 1, OBSTRUCTED.pressure_drop),
        ]

    def warnings(self) -> Iterator[str]:
        yield from self.case_warnings
        yield from self.zone.warnings()
        if self.rating is None:
            return
        batch = stack([self.rating])
        name = self.rating.cores[0].core.name
        yield from (
            LabelledWarning(f"Do not trust these figures. {error}", severity=Severity.UNRELIABLE)
            for error in messages_by_point(core_errors(batch), 1)[0]
        )
        yield from self.rating.case.warnings
        yield from messages_by_point([*core_warnings(batch, 0), *circuit_warnings(batch)], 1)[0]
        if abs(deviation := float(self.checks[-1].deviation)) > PRESSURE_DROP_LIMIT:
            air = "unheated air" if self.checks[-1].reference == UNHEATED else "heated air"
            yield LabelledWarning(
                f"{name}: the zone's Δp is {deviation:+.0%} from the core's law for {air} at this flow. The flow was "
                "solved with another resistance, or has not converged, so it is not the flow that this core "
                "would have.",
                "Solve it with the coefficients from `hxfoam export`, or use `hxfoam run` with [flow].",
            )


def zone_record(results: ZoneResults) -> ZoneResult:
    """Return the result of `post --zone`."""
    zone = results.zone
    core: ZoneRecord = {
        "size_m": zone.chart.size.tolist(),
        "air_direction": zone.direction.tolist(),
        "cfd": _measured(results),
        "checks": [check_record(check) for check in results.checks],
    }
    add_shape(core, zone.chart.frame, float(zone.air.inflow.areas.sum()), results.face)
    if results.rating:
        rated = results.rating.cores[0]
        core["porous"] = porous_record(rated.characteristic.porous)
        core["analytic"] = performance_record(rated.exchanger, rated.analytic)
        core["elements"] = elements_record(rated, results.rating.case.air.fluid)
        if rated.core.split and (tubes := rated.elements.performance.tubes):
            core["tubes"] = tubes_record(rated.core.split, tubes)
    time = float(results.time)
    record: ZoneResult = {
        "format": FORMAT,
        "version": __version__,
        "name": results.name,
        "status": "measured",
        "warnings": [group.warning for group in grouped(results.warnings())],
        "run": {"cells": results.cells, "iterations": int(time), "time": time, "openfoam": "unknown"},
        "cores": {results.zone_name: core},
    }
    if results.rated and (limit := results.rated.elements.performance.limit):
        core["coolant_limit_C"] = float(limit.temperature - ZERO_CELSIUS)
        record["limits_passed"] = bool(limit.passed)
    if results.rating and results.rating.case.circuits:
        record["circuits"] = circuit_records(results.rating)
        if checks := results.rating.limit_checks:
            record["limits_passed"] = all(check.passed for check in checks)
    return plain(record)


def _measured(results: ZoneResults) -> ZoneFigures:
    """Return the measured values. Without a temperature field, all that depend on it are undefined."""
    air = results.zone.air

    def if_temperature_known(value: float) -> float:
        return value if results.has_temperature else np.nan

    inlet, outlet = results.zone.mixed_ends()
    indices = results.zone.face.uniformity(results.fluid)
    implied = None
    if results.rating and results.is_heated:
        rated = results.rating.cores[0]
        entering = replace(results.rating.case.air, temperature=inlet, mass_flow=air.inflow.net_flow)
        coolant = rated.elements.performance.coolant_stream(rated.core.coolant)
        implied = rated.exchanger.implied(entering, coolant, float(air.duty.sum()), air.dp)
    return {
        "duty_W": if_temperature_known(air.duty.sum()),
        "air_mass_flow_kg_s": float(air.inflow.net_flow),
        "air_inlet_C": if_temperature_known(inlet - ZERO_CELSIUS),
        "air_inlet_max_C": if_temperature_known(max(float(air.inflow.highest_temperature), inlet) - ZERO_CELSIUS),
        "air_outlet_C": if_temperature_known(outlet - ZERO_CELSIUS),
        "air_dp_Pa": air.dp,
        "coolant_inlet_C": float(implied.coolant_inlet - ZERO_CELSIUS) if implied else None,
        "coolant_outlet_C": float(implied.coolant_outlet - ZERO_CELSIUS) if implied else None,
        "coolant_duty_W": None,
        "effectiveness": float(implied.effectiveness) if implied else None,
        "ntu": float(implied.ntu) if implied else None,
        "ua_W_K": float(implied.ua) if implied else None,
        **limit_record(results.rated.elements.performance.limit if results.rated and implied else None),
        "uniformity": FaceUniformity(
            inlet_velocity=float(indices["inlet_velocity"]),
            inlet_temperature=if_temperature_known(float(indices["inlet_temperature"])),
            outlet_temperature=if_temperature_known(float(indices["outlet_temperature"])),
        ),
    }
