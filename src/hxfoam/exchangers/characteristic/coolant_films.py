"""Inference of the coolant's film resistance from a measured heat-transfer table.

A table shows how UA changes with the coolant's flow, but not the geometry of the channels. Many candidate Nusselt
correlations are therefore fitted, and all are retained that match the table about as well as the best one.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from hxfoam.exchangers.characteristic.heat_points import HeatPoints
from hxfoam.exchangers.characteristic.series import (
    AIR_EXPONENTS,
    COOLANT,
    USUAL_AIR_EXPONENT,
    WALL,
    count_levels,
    non_negative,
)
from hxfoam.physics.fluids import Fluid, Properties
from hxfoam.physics.numerics import TINY, Array, Ints, Values, floats
from hxfoam.physics.points import PerPoint
from hxfoam.surfaces.channel_flow import TURBULENT_START, developing_nusselt, through_transition, turbulent_nusselt
from hxfoam.surfaces.plain import turbulent_friction
from hxfoam.surfaces.varying_properties import OIL_PRANDTL, effective_ratio, film_factor

# The candidate smooth channels: their Re at the table's median flow, and their length over hydraulic diameter.
REYNOLDS = np.geomspace(100, 50_000, 64)
SLENDERNESS = 60.0, 200.0, 600.0
# The fully developed laminar Nu and the Lévêque constant of a flat tube of aspect ratio 1:10 (Shah and London).
DEVELOPED_NUSSELT = 5.9
LEVEQUE = 1.77
# The candidate channels with turbulators, dimples or strips have no transition: Nu ∝ Re^m·Pr^⅓, with these m.
POWERS = np.linspace(0.35, 0.85, 21)
# A candidate is retained if its rms error in duty is below ERROR_RATIO times the best one's, plus LEAST_ERROR.
ERROR_RATIO = 1.25
LEAST_ERROR = 0.001
# Any candidate can match two coolant flows. This many distinct flows are needed to choose between them.
LEAST_LEVELS = 3
# If the table shows no effect of the coolant's flow, its film is taken to be at most this fraction of 1/UA.
MOST_FILM_FRACTION = 0.6
MOST_POINTS = 200  # a longer table is thinned to this many points
MOST_FILMS = 24  # at most this many candidates are retained
AIR_EXPONENT_STEPS = 25
# Candidates are ranked by their response to a typical change of coolant: these factors on μ and k.
TRIAL_VISCOSITY = 2.0
TRIAL_CONDUCTIVITY = 0.65


@dataclass(frozen=True, eq=False)
class FilmConditions:
    """A coolant in a core, with its mean temperature and the air's, in K."""

    fluid: Fluid
    temperature: PerPoint
    air_temperature: PerPoint

    @cached_property
    def bulk(self) -> Properties:
        """The coolant's properties at its mean temperature."""
        return self.fluid.at(self.temperature)

    def wall_factor(self, fraction: Array) -> Values:
        """Return the factor on an oil's h for its viscosity at the wall, if its film is this `fraction` of 1/UA."""
        if not np.any(self.bulk.prandtl > OIL_PRANDTL[0]):
            return 1.0
        wall = self.temperature - fraction * (self.temperature - self.air_temperature)
        return film_factor(effective_ratio(self.fluid.viscosity(wall) / self.bulk.viscosity, self.bulk.prandtl))


@dataclass(frozen=True, eq=False)
class FilmLaws:
    """A set of candidate laws for a core's thermal resistance in K/W. Each array has the axes (law, 1).

    1/UA = air·ṁ_air^−air_exponent + wall + coolant/(k·Nu)
    """

    reynolds_scale: Array  # Re/(ṁ/μ), in 1/m
    slenderness: Array  # length over hydraulic diameter, for a smooth channel
    power: Array  # the exponent of Re in Nu; 0 marks a smooth channel
    air: Array
    air_exponent: Array
    wall: Array
    coolant: Array

    def only(self, index: Ints) -> "FilmLaws":
        """Return the laws with these indices."""
        return FilmLaws(*(getattr(self, entry.name)[index] for entry in fields(self)))

    def reynolds(self, flow: Values, fluid: Properties) -> Array:
        return floats(self.reynolds_scale * np.maximum(flow, TINY) / fluid.viscosity)

    def is_turbulent(self, flow: Values, fluid: Properties) -> Array:
        """Return 1 for each law whose flow is past the transition, or that has no transition, and otherwise 0."""
        return floats((self.power > 0) | (self.reynolds(flow, fluid) >= TURBULENT_START))

    def film_resistance(self, flow: Values, fluid: Properties) -> Array:
        """Return the resistance of the coolant's film in K/W at this mass flow, with the axes (law, point)."""
        reynolds = self.reynolds(flow, fluid)
        prandtl = fluid.prandtl
        nusselt = reynolds**self.power * np.cbrt(prandtl)
        if not self.power.all():
            smooth = through_transition(
                reynolds,
                laminar=lambda re: developing_nusselt(
                    DEVELOPED_NUSSELT, LEVEQUE, re * prandtl / self.slenderness, prandtl
                ),
                turbulent=lambda re: turbulent_nusselt(re, prandtl, turbulent_friction(re), self.slenderness),
            )
            nusselt = np.where(self.power > 0, nusselt, smooth)
        return floats(self.coolant / (fluid.conductivity * nusselt))

    def outer_resistance(self, air_flow: Values) -> Array:
        """Return the resistance of the air's film and the wall together, in K/W."""
        return floats(self.air * np.maximum(air_flow, TINY) ** -self.air_exponent + self.wall)

    def corrected_ua(
        self,
        ua: Array,
        air_flow: Values,
        tested_flow: Values,
        tested: FilmConditions,
        flow: Values,
        actual: FilmConditions,
    ) -> Array:
        """Return UA in W/K for the `actual` coolant at `flow`, from the measured `ua` of the `tested` one.

        If the film gets poorer, its extra resistance is added to 1/UA, so that scatter in `ua` fades as the film comes
        to dominate. If it gets better, `ua` is scaled in the same ratio as the law's own UA, which can never remove
        more resistance than was measured.
        """
        outer_resistance = self.outer_resistance(air_flow)
        before = self.film_resistance(tested_flow, tested.bulk)
        after = self.film_resistance(flow, actual.bulk)
        tested_wall_factor = tested.wall_factor(before / (outer_resistance + before))
        actual_wall_factor = actual.wall_factor(after / (outer_resistance + after))
        after = after * tested_wall_factor / actual_wall_factor
        with_poorer_film = 1 / (1 / ua + np.maximum(after - before, 0))
        return np.where(after > before, with_poorer_film, ua * (outer_resistance + before) / (outer_resistance + after))


@dataclass(frozen=True, eq=False)
class FilmFit:
    """The laws that are consistent with a table."""

    possible: FilmLaws  # all of them, which span the uncertainty
    central: FilmLaws | None  # the median one; None if the table cannot separate the two sides' resistances


def fit_films(points: HeatPoints, fluid: Properties) -> FilmFit:
    """Fit all candidate laws to a table. `fluid` holds the coolant's properties at each of its points."""
    sample = _thinned(np.argsort(points.coolant_flow, kind="stable"), MOST_POINTS)
    points = HeatPoints(*(getattr(points, entry.name)[sample] for entry in fields(points)))
    fluid = Properties(*(getattr(fluid, entry.name)[sample] for entry in fields(fluid)))
    candidates = _candidates(float(np.median(points.coolant_flow / fluid.viscosity)))
    films, errors = _fitted(candidates, points, fluid, [COOLANT, WALL])
    _, (without_film,) = _fitted(candidates.only(np.arange(1)), points, fluid, [WALL])
    limit = ERROR_RATIO * errors.min() + LEAST_ERROR
    levels = count_levels(points.coolant_flow)
    film_is_visible = levels > 1 and without_film > limit
    film_is_determined = film_is_visible and levels >= LEAST_LEVELS
    if film_is_visible:
        films = films.only(np.flatnonzero(errors <= limit))
    else:
        films = _with_largest_film(candidates, points, fluid)

    other = replace(
        fluid, viscosity=TRIAL_VISCOSITY * fluid.viscosity, conductivity=TRIAL_CONDUCTIVITY * fluid.conductivity
    )
    before, after = (
        films.outer_resistance(points.air_flow) + films.film_resistance(points.coolant_flow, properties)
        for properties in (fluid, other)
    )
    ranked = np.argsort((before / after).mean(axis=1))
    central = films.only(ranked[[len(ranked) // 2]]) if film_is_determined else None
    return FilmFit(films.only(_thinned(ranked, MOST_FILMS)), central)


def _thinned(indices: Ints, most: int) -> Ints:
    """Return at most `most` evenly spaced entries of `indices`, including the first and the last."""
    return indices[np.linspace(0, len(indices) - 1, min(most, len(indices))).round().astype(int)]


def _candidates(flow_over_viscosity: float) -> FilmLaws:
    """Return all candidate laws, not yet fitted, for a table with this median ṁ/μ."""
    channels = [(reynolds, slenderness, 0.0) for reynolds in REYNOLDS for slenderness in SLENDERNESS]
    inserts = [(REYNOLDS[0], SLENDERNESS[0], power) for power in POWERS]
    reynolds, slenderness, power = floats(channels + inserts).T[..., None]
    one = np.ones(power.shape)
    return FilmLaws(reynolds / flow_over_viscosity, slenderness, power, one, USUAL_AIR_EXPONENT * one, 0 * one, one)


def _fitted(films: FilmLaws, points: HeatPoints, fluid: Properties, terms: list[int]) -> tuple[FilmLaws, Array]:
    """Fit each law's air term and the other given `terms`. Return the fitted laws and their rms errors in duty."""
    exponents = np.linspace(*AIR_EXPONENTS, AIR_EXPONENT_STEPS)
    if count_levels(points.air_flow) < 3:
        exponents = floats([USUAL_AIR_EXPONENT]) if count_levels(points.air_flow) < 2 else exponents[::2]
    film_resistance = films.film_resistance(points.coolant_flow, fluid)
    scale = film_resistance.mean(axis=1, keepdims=True)
    weights = np.maximum(points.sensitivity, 1e-3)
    columns = points.air_flow ** -exponents[:, None], (film_resistance / scale)[:, None], 1.0
    design = np.stack(np.broadcast_arrays(*columns), axis=-1) * (points.ua * weights)[:, None]
    costs, solutions = non_negative(design, weights, terms)
    best = costs.argmin(axis=1)
    air, coolant, wall = solutions[np.arange(len(best)), best].T[..., None]
    fitted = replace(films, air=air, air_exponent=exponents[best, None], wall=wall, coolant=coolant / scale)
    return fitted, np.sqrt(costs.min(axis=1) / len(weights))


def _with_largest_film(films: FilmLaws, points: HeatPoints, fluid: Properties) -> FilmLaws:
    """Return the laws scaled so that the coolant's film is `MOST_FILM_FRACTION` of the table's median resistance."""
    resistance = np.median(1 / points.ua)
    film_resistance = np.median(films.film_resistance(points.coolant_flow, fluid), axis=1, keepdims=True)
    outer_resistance = np.median(films.outer_resistance(points.air_flow), axis=1, keepdims=True)
    return replace(
        films,
        air=(1 - MOST_FILM_FRACTION) * resistance / outer_resistance,
        coolant=MOST_FILM_FRACTION * resistance / film_resistance,
    )
