"""What a heat table says of the coolant's film.

A table shows how UA changes with the coolant's flow, but not the passages that make it so. Many kinds are therefore
tried, and all are kept that explain the table about as well as the best.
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
from hxfoam.surfaces.channel_flow import TURBULENT_START, developing_nusselt, through_transition, turbulent_nusselt
from hxfoam.surfaces.plain import turbulent_friction
from hxfoam.surfaces.varying_properties import OIL_PRANDTL, effective_ratio, film_factor

# The smooth channels that are tried: Re in the middle of the table, and length over hydraulic diameter.
REYNOLDS = np.geomspace(100, 50_000, 64)
SLENDERNESS = 60.0, 200.0, 600.0
# Laminar Nu∞ and Lévêque's constant of a flat tube, with sides of 1 to 10 (Shah and London).
DEVELOPED = 5.9
LEVEQUE = 1.77
# Turbulators, dimples and strips have no transition: Nu ∝ Re^k·Pr^⅓, with these k.
POWERS = np.linspace(0.35, 0.85, 21)
# A film explains the table if its rms error in duty is under this multiple of the best one's, plus this much.
AS_GOOD = 1.25
LEAST_ERROR = 0.001
# Two coolant flows bound the film, but any of the laws meets both: it takes this many to choose one.
LEAST_LEVELS = 3
# The film's share of the resistance is taken to be at most this, where the table shows nothing of it.
MOST_SHARE = 0.6
MOST_POINTS = 200
MOST_FILMS = 24
AIR_EXPONENT_STEPS = 25
# Films are ranked by what they make of a typical change of coolant: these factors on viscosity and conductivity.
TRIAL_VISCOSITY = 2.0
TRIAL_CONDUCTIVITY = 0.65


@dataclass(frozen=True, eq=False)
class Conditions:
    """A coolant in a core, with its own mean temperature and the air's."""

    fluid: Fluid
    temperature: Array
    air_temperature: Array

    @cached_property
    def bulk(self) -> Properties:
        return self.fluid.at(self.temperature)

    def wall_factor(self, share: Array) -> Values:
        """On an oil's h, for its viscosity at the wall, if its film has this `share` of the resistance."""
        if not np.any(self.bulk.prandtl > OIL_PRANDTL[0]):
            return 1.0
        wall = self.temperature - share * (self.temperature - self.air_temperature)
        return film_factor(effective_ratio(self.fluid.viscosity(wall) / self.bulk.viscosity, self.bulk.prandtl))


@dataclass(frozen=True, eq=False)
class Films:
    """Laws 1/UA = air·ṁ_air^−n + wall + coolant/(k·Nu), in K/W. Each array has the axes (law, 1)."""

    reynolds_scale: Array  # Re over ṁ/μ
    slenderness: Array  # of a smooth channel
    power: Array  # of Re in Nu; 0 for a smooth channel
    air: Array
    air_exponent: Array
    wall: Array
    coolant: Array

    def only(self, index: Ints) -> "Films":
        return Films(*(getattr(self, entry.name)[index] for entry in fields(self)))

    def reynolds(self, flow: Values, fluid: Properties) -> Array:
        return floats(self.reynolds_scale * np.maximum(flow, TINY) / fluid.viscosity)

    def is_turbulent(self, flow: Values, fluid: Properties) -> Array:
        """Whether each law's flow is past the transition, or has none."""
        return floats((self.power > 0) | (self.reynolds(flow, fluid) >= TURBULENT_START))

    def inside(self, flow: Values, fluid: Properties) -> Array:
        """The resistance of the coolant's film at this mass flow, with the axes (law, point)."""
        reynolds = self.reynolds(flow, fluid)
        prandtl = fluid.prandtl
        nusselt = reynolds**self.power * np.cbrt(prandtl)
        if not self.power.all():
            smooth = through_transition(
                reynolds,
                laminar=lambda re: developing_nusselt(DEVELOPED, LEVEQUE, re * prandtl / self.slenderness, prandtl),
                turbulent=lambda re: turbulent_nusselt(re, prandtl, turbulent_friction(re), self.slenderness),
            )
            nusselt = np.where(self.power > 0, nusselt, smooth)
        return floats(self.coolant / (fluid.conductivity * nusselt))

    def outside(self, air_flow: Values) -> Array:
        """The resistance of the air's film and the wall."""
        return floats(self.air * np.maximum(air_flow, TINY) ** -self.air_exponent + self.wall)

    def carried(
        self, ua: Array, air_flow: Values, tested_flow: Values, tested: Conditions, flow: Values, own: Conditions
    ) -> Array:
        """UA with the `own` coolant at its mass `flow`, from the `ua` with the `tested` one at its.

        A worse film adds its further resistance, so that scatter in `ua` fades as that film takes over. A better one
        scales `ua` as it does the law's, which cannot take away more resistance than was measured.
        """
        outside = self.outside(air_flow)
        before = self.inside(tested_flow, tested.bulk)
        after = self.inside(flow, own.bulk)
        after = after * tested.wall_factor(before / (outside + before)) / own.wall_factor(after / (outside + after))
        worse = 1 / (1 / ua + np.maximum(after - before, 0))
        return np.where(after > before, worse, ua * (outside + before) / (outside + after))


@dataclass(frozen=True, eq=False)
class FilmFit:
    possible: Films
    central: Films | None  # one law; None if the table cannot tell the two sides apart


def fit_films(points: HeatPoints, fluid: Properties) -> FilmFit:
    """`fluid` has the coolant's properties at each point. A long log is thinned evenly."""
    kept = _evenly(np.argsort(points.coolant_flow, kind="stable"), MOST_POINTS)
    points = HeatPoints(*(getattr(points, entry.name)[kept] for entry in fields(points)))
    fluid = Properties(*(getattr(fluid, entry.name)[kept] for entry in fields(fluid)))
    candidates = _candidates(float(np.median(points.coolant_flow / fluid.viscosity)))
    films, errors = _fitted(candidates, points, fluid, [COOLANT, WALL])
    _, (without_film,) = _fitted(candidates.only(np.arange(1)), points, fluid, [WALL])
    limit = AS_GOOD * errors.min() + LEAST_ERROR
    levels = count_levels(points.coolant_flow)
    is_seen = levels > 1 and without_film > limit
    is_told = is_seen and levels >= LEAST_LEVELS
    films = films.only(np.flatnonzero(errors <= limit)) if is_seen else _at_most(candidates, points, fluid)

    other = replace(
        fluid, viscosity=TRIAL_VISCOSITY * fluid.viscosity, conductivity=TRIAL_CONDUCTIVITY * fluid.conductivity
    )
    before, after = (films.outside(points.air_flow) + films.inside(points.coolant_flow, one) for one in (fluid, other))
    ranked = np.argsort((before / after).mean(axis=1))
    return FilmFit(films.only(_evenly(ranked, MOST_FILMS)), films.only(ranked[[len(ranked) // 2]]) if is_told else None)


def _evenly(indices: Ints, most: int) -> Ints:
    """At most so many of them, with the first and the last."""
    return indices[np.linspace(0, len(indices) - 1, min(most, len(indices))).round().astype(int)]


def _candidates(flow_over_viscosity: float) -> Films:
    """Every kind of passage, not yet fitted, for a table with this ṁ/μ in its middle."""
    channels = [(reynolds, slenderness, 0.0) for reynolds in REYNOLDS for slenderness in SLENDERNESS]
    inserts = [(REYNOLDS[0], SLENDERNESS[0], power) for power in POWERS]
    reynolds, slenderness, power = floats(channels + inserts).T[..., None]
    one = np.ones(power.shape)
    return Films(reynolds / flow_over_viscosity, slenderness, power, one, USUAL_AIR_EXPONENT * one, 0 * one, one)


def _fitted(films: Films, points: HeatPoints, fluid: Properties, terms: list[int]) -> tuple[Films, Array]:
    """Each law with its best coefficients for the air and these other `terms`, and its rms error in duty."""
    exponents = np.linspace(*AIR_EXPONENTS, AIR_EXPONENT_STEPS)
    if count_levels(points.air_flow) < 3:
        exponents = floats([USUAL_AIR_EXPONENT]) if count_levels(points.air_flow) < 2 else exponents[::2]
    inside = films.inside(points.coolant_flow, fluid)
    scale = inside.mean(axis=1, keepdims=True)
    weights = np.maximum(points.sensitivity, 1e-3)
    columns = points.air_flow ** -exponents[:, None], (inside / scale)[:, None], 1.0
    design = np.stack(np.broadcast_arrays(*columns), axis=-1) * (points.ua * weights)[:, None]
    costs, solutions = non_negative(design, weights, terms)
    best = costs.argmin(axis=1)
    air, coolant, wall = solutions[np.arange(len(best)), best].T[..., None]
    fitted = replace(films, air=air, air_exponent=exponents[best, None], wall=wall, coolant=coolant / scale)
    return fitted, np.sqrt(costs.min(axis=1) / len(weights))


def _at_most(films: Films, points: HeatPoints, fluid: Properties) -> Films:
    """Each law with `MOST_SHARE` of the table's median resistance in the coolant's film."""
    resistance = np.median(1 / points.ua)
    inside = np.median(films.inside(points.coolant_flow, fluid), axis=1, keepdims=True)
    outside = np.median(films.outside(points.air_flow), axis=1, keepdims=True)
    return replace(films, air=(1 - MOST_SHARE) * resistance / outside, coolant=MOST_SHARE * resistance / inside)
