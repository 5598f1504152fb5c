"""Which of several variants is better, when each was solved at the same operating points.

The variant with the greatest least margin is better. If the margins are equal or missing, the one whose hottest coolant
is coolest at a fixed duty is better. If that does not decide either, the one with the greatest duty is.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from hxfoam.results.outcome import COOLANT_INLET, DUTY, MARGIN, Outcome

# Scores closer than this are equal: in K, and as a fraction of the duty. It is half of the last digit that is shown.
EQUAL_KELVIN = 0.005
EQUAL_DUTY = 5e-5


class Score(NamedTuple):
    """How good a variant is by one figure. A greater value is better."""

    value: float
    spread: float  # the standard deviation of its oscillation
    is_upper_bound: bool = False


@dataclass(frozen=True)
class Ranking:
    """The variants in order of merit, by the first figure in which the best two differ."""

    figure: str  # the result key that decides
    scores: dict[str, Score]  # by variant, the best first
    is_tie: bool
    wins: int  # at how many points the best variant is ahead of the second
    losses: int  # at how many it is behind
    points: int

    @property
    def first(self) -> str:
        return next(iter(self.scores))

    @property
    def second(self) -> str:
        return list(self.scores)[1]

    @property
    def lead(self) -> float:
        """The best variant's lead over the second, in the figure's unit."""
        return self.scores[self.first].value - self.scores[self.second].value

    @property
    def spread(self) -> float:
        """The sum of the best two variants' standard deviations."""
        return self.scores[self.first].spread + self.scores[self.second].spread

    @property
    def better(self) -> str | None:
        """The best variant, or None if the figures do not show one."""
        is_undecided = self.is_tie or self.lead <= self.spread or self.scores[self.first].is_upper_bound
        return None if is_undecided else self.first


def _margin_score(outcomes: Sequence[Outcome]) -> Score | None:
    """Score a variant by the least margin of any core or circuit at any point."""
    cores = [core for outcome in outcomes for core in outcome.cores_and_circuits.values() if MARGIN in core.values]
    if not cores:
        return None
    worst = min(cores, key=lambda core: core.values[MARGIN])
    return Score(worst.values[MARGIN], worst.spread.get(MARGIN, 0.0), any(core.stopped_at_boiling for core in cores))


def _temperature_score(outcomes: Sequence[Outcome]) -> Score | None:
    """Score a variant by its hottest coolant at a fixed duty. Where the air is cooled, the coldest counts instead."""
    scores = [
        Score(
            -core.values[COOLANT_INLET] if core.values[DUTY] >= 0 else core.values[COOLANT_INLET],
            core.spread.get(COOLANT_INLET, 0.0),
            core.stopped_at_boiling,
        )
        for outcome in outcomes
        for name, core in outcome.cores.items()
        if name in outcome.fixed_duty and {COOLANT_INLET, DUTY} <= core.values.keys()
    ]
    return min(scores, default=None)


def _duty_score(outcomes: Sequence[Outcome]) -> Score | None:
    """Score a variant by the total duty of its cores, averaged over the points."""
    cores = [core for outcome in outcomes for core in outcome.cores.values() if DUTY in core.values]
    if not cores:
        return None
    duty = sum(abs(core.values[DUTY]) for core in cores)
    return Score(duty / len(outcomes), sum(core.spread.get(DUTY, 0.0) for core in cores) / len(outcomes))


_SCORES: dict[str, Callable[[Sequence[Outcome]], Score | None]] = {
    MARGIN: _margin_score,
    COOLANT_INLET: _temperature_score,
    DUTY: _duty_score,
}


def rank(variants: Mapping[str, Sequence[Outcome]]) -> Ranking | None:
    """Rank two or more variants, whose outcomes are of the same points in the same order.

    Return None if no figure is known for all of them.
    """
    # A duty that was given says nothing about a variant, however closely the solver met it.
    is_duty_given = all(o.cores.keys() <= o.fixed_duty for outcomes in variants.values() for o in outcomes)
    rankings = [
        ranking
        for figure in _SCORES
        if not (figure == DUTY and is_duty_given) and (ranking := _ranking_by(figure, variants))
    ]
    return next((ranking for ranking in rankings if not ranking.is_tie), rankings[0] if rankings else None)


def _ranking_by(figure: str, variants: Mapping[str, Sequence[Outcome]]) -> Ranking | None:
    score_of = _SCORES[figure]
    scores = {name: score for name, outcomes in variants.items() if (score := score_of(outcomes))}
    if len(scores) < len(variants):
        return None
    scores = dict(sorted(scores.items(), key=lambda item: -item[1].value))
    first, second, *_ = scores
    resolution = EQUAL_DUTY * scores[first].value if figure == DUTY else EQUAL_KELVIN
    by_point = [(score_of([a]), score_of([b])) for a, b in zip(variants[first], variants[second], strict=True)]
    leads = [a.value - b.value for a, b in by_point if a and b]
    # Two bounds at the boiling point are equal, but say nothing of which variant would boil more.
    is_tie = scores[first].value - scores[second].value <= resolution and not scores[first].is_upper_bound
    wins = sum(lead > resolution for lead in leads)
    losses = sum(lead < -resolution for lead in leads)
    return Ranking(figure, scores, is_tie, wins, losses, len(by_point))
