"""Warnings about a rating on saved air: where it leaves its map, and what its saved flow does not follow.

Each warning is a `ConditionalMessage`, which applies to those operating points of a batch where its condition holds.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from hxfoam.exchangers.exchanger import Exchanger
from hxfoam.exchangers.kinds import exchanger_of
from hxfoam.keys import need
from hxfoam.model.case import Case
from hxfoam.model.data import Geometry
from hxfoam.model.operating_point import OperatingPoint
from hxfoam.model.saved_air import MapAxis
from hxfoam.physics.map_interpolation import NEGLIGIBLE
from hxfoam.physics.numerics import Array, floats
from hxfoam.physics.points import ConditionalMessage, at_every_point
from hxfoam.physics.porous import pressure_drop_terms
from hxfoam.rating.result import Rating
from hxfoam.rating.saved_inflow import SavedInflow, leaving_temperatures
from hxfoam.warning import LabelledWarning, Severity

NOTABLE_FLOW_ERROR = 0.01  # a smaller relative error in a core's air flow gets no warning
SERIOUS_FLOW_ERROR = 0.05
# Beyond the map by more than this fraction of its extent, the air's flow is no more than a guess.
FAR_OUTSIDE = 0.25
# A point is warned of if the saved points with more than this weight differ by more than this in recirculation.
NOTABLE_WEIGHT, STEEP_RECIRCULATION = 0.05, 0.2


def saved_air_warnings(batch: Rating) -> Iterator[ConditionalMessage[str]]:
    """Yield all warnings that saved air gives rise to."""
    air = SavedInflow(batch.case, batch.point)
    yield from map_warnings(batch.case, batch.point)
    yield from resistance_warnings(batch)
    for index, errors in enumerate(heating_errors(batch, air)):
        rated = batch.cores[index]
        is_found = batch.case.has_given_heat(index)
        rise = rated.elements.performance.coolant_inlet - air.ambient
        compose = partial(_heating_warning, rated.core.name, is_found)
        yield ConditionalMessage(np.abs(errors) > NOTABLE_FLOW_ERROR, compose, errors, rise)


def map_warnings(case: Case, points: OperatingPoint) -> Iterator[ConditionalMessage[str]]:
    """Yield the warnings for points outside the map, and for those that take air from an unsound solution."""
    air = SavedInflow(case, points)
    saved = air.saved
    if saved.axes:
        nearest = saved.interpolation.nearest(air.places.T).T
        distances = np.abs(air.places - nearest) / np.ptp(saved.interpolation.points, axis=0)[:, None]
        is_outside = distances.max(axis=0) > 10 * NEGLIGIBLE
        yield ConditionalMessage(is_outside, partial(_outside_warning, saved.axes), air.places, nearest, distances)
        yield _steep_recirculation_warning(air)
    for point, weights in zip(saved.points, air.weights, strict=True):
        if point.faults:
            warning = LabelledWarning(
                f"The saved air is in part that of {point.name!r}, but {'; and '.join(point.faults)}.",
                "See that run's report, and solve it again.",
                cause="unsound saved point",
                severity=Severity.UNRELIABLE,
            )
            yield ConditionalMessage(weights > 0, partial(LabelledWarning.changed, warning))


def _steep_recirculation_warning(air: SavedInflow) -> ConditionalMessage[str]:
    """Return the warning for points between saved ones whose recirculation differs much."""
    fractions = floats([point.recirculation.max() for point in air.saved.points])[:, None]
    is_used = air.weights > NOTABLE_WEIGHT
    least, most = np.where(is_used, fractions, 1.0).min(axis=0), np.where(is_used, fractions, 0.0).max(axis=0)

    def compose(least: float, most: float) -> str:
        return LabelledWarning(
            f"The saved points around this one recirculate from {least:.0%} to {most:.0%} of a core's air, so its "
            "intake temperatures may be some kelvin off.",
            "Add CFD points between them.",
            cause="steep recirculation on the saved map",
            size=most - least,
        )

    return ConditionalMessage(most - least > STEEP_RECIRCULATION, compose, least, most)


def _outside_warning(axes: tuple[MapAxis, ...], place: Array, nearest: Array, distances: Array) -> str:
    parts = [
        f"{axis.label} is {axis.shown(own)}, and the nearest on the map {axis.shown(near)}"
        for axis, own, near, distance in zip(axes, place, nearest, distances, strict=True)
        if distance > NEGLIGIBLE
    ]
    return LabelledWarning(
        f"This point is outside the saved air's map: {'; '.join(parts)}. The air's flow is extrapolated where the "
        "map gives it a slope, and its distribution and recirculation are those at the map's edge.",
        "Add CFD points there.",
        cause="outside the saved map",
        severity=Severity.SERIOUS if distances.max() > FAR_OUTSIDE else Severity.CAUTION,
        size=distances.max(),
    )


def heating_errors(batch: Rating, air: SavedInflow) -> Array:
    """Return by how much each core's air flow may differ from the saved one, as a fraction; axes (core, point).

    The saved flow felt the heat of the CFD's own loads. A fan behind a core moves a given volume, so its mass flow is
    inversely proportional to the absolute outlet temperature. Where a pressure drives the air, its flow falls by less.
    """
    points = air.saved.points
    if points[0].is_flow_given:
        return np.zeros(air.flows.shape)
    saved_ratios = air.mixed(floats([[face.mean_leaving / point.ambient for face in point.faces] for point in points]))
    leaving = [
        np.average(leaving_temperatures(rated.elements), (0, 1), np.abs(air.fluxes[index]) * face.areas[..., None])
        for index, (rated, face) in enumerate(zip(batch.cores, points[0].faces, strict=True))
    ]
    # An ambient that the flow does not follow in full, as in a closed room, changes the density that is left over.
    ambients = air.mixed(floats([[point.ambient] * len(leaving) for point in points]))
    unfollowed = (ambients / air.ambient) ** (points[0].density_exponent == 0)
    return floats(saved_ratios * air.ambient * unfollowed / floats(leaving) - 1)


def _heating_warning(core: str, has_found_coolant: bool, error: float, rise: float) -> str:
    """Return the warning for a relative `error` in the air flow. `rise` is the coolant's over the ambient, in K."""
    effect = f"its duty up to {abs(error):.1%} {'lower' if error < 0 else 'higher'}"
    if has_found_coolant:
        change = rise * (1 / (1 + error) - 1)
        effect = f"its coolant up to {abs(change):.1f} K {'hotter' if change > 0 else 'colder'}"
    return LabelledWarning(
        f"its air is {'hotter' if error < 0 else 'colder'} than in the CFD, but the saved flow is held. The real flow "
        f"may be up to {abs(error):.1%} {'less' if error < 0 else 'more'}, and {effect}.",
        "For less error, save the air at loads like these.",
        cause="saved flow does not follow the heat",
        severity=Severity.SERIOUS if abs(error) > SERIOUS_FLOW_ERROR else Severity.CAUTION,
        size=abs(error),
        subject=core,
    )


def resistance_of(exchanger: Exchanger) -> Array:
    """Return a core's G and H, both times its depth. A geometry's are those before any fit to its air."""
    core = exchanger.core
    law = (exchanger_of(core) if isinstance(core.heat, Geometry) else exchanger).characteristic.porous
    return floats([law.viscous, law.inertial]) * core.depth


def resistance_warnings(batch: Rating) -> Iterator[ConditionalMessage[str]]:
    """Yield a warning for each core whose pressure drop is not the one that the air was solved with."""
    for index in range(len(batch.cores)):
        yield from _resistance_warning(batch, index)


def _resistance_warning(batch: Rating, index: int) -> Iterator[ConditionalMessage[str]]:
    rated = batch.cores[index]
    saved = need(batch.case.saved_air).points[0]
    flux = saved.faces[index].flows.sum() / rated.core.area
    terms = pressure_drop_terms(batch.case.air.fluid, flux, 1.0, saved.ambient, saved.ambient)
    per_coefficient = floats([terms.viscous, terms.inertial]).ravel()
    change = float(
        resistance_of(rated.exchanger).ravel() @ per_coefficient / (saved.resistances[index] @ per_coefficient) - 1
    )
    if abs(change) > NOTABLE_FLOW_ERROR:
        finding = (
            f"its pressure drop is {abs(change):.0%} {'higher' if change > 0 else 'lower'} than the one that the saved "
            "air was solved with, and the air's flow and distribution do not follow that."
        )
        severity = Severity.UNRELIABLE if abs(change) > 2 * SERIOUS_FLOW_ERROR else Severity.CAUTION
        yield at_every_point(
            LabelledWarning(
                finding,
                "Solve the CFD with this core.",
                cause="saved flow does not follow the resistance",
                severity=Severity.CAUTION if saved.is_flow_given else severity,
                size=abs(change),
                subject=rated.core.name,
            )
        )
