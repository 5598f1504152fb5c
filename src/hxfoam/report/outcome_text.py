"""Outcomes and rankings in words, for the terminal and the reports of `sweep` and `diff`."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from hxfoam.results import outcome as keys
from hxfoam.results.outcome import COOLANT_INLET, DUTY, MARGIN, Figures, Outcome
from hxfoam.results.ranking import Ranking

NAMED_ITEMS = 6  # a sentence names at most this many points or cores, and counts the others
UPPER_BOUND = "≤"
STOPPED = "stop where the coolant boils or its data end"  # said of figures


@dataclass(frozen=True)
class ShownFigure:
    """How a figure is shown in tables and charts."""

    title: str
    unit: str
    decimals: int
    factor: float = 1.0  # converts the result key's unit to `unit`

    @property
    def heading(self) -> str:
        return f"{self.title}, {self.unit}"

    def text(self, value: float | None, sign: str = "") -> str:
        """Return a value in this unit, without the unit. With `sign` as "+", a positive value gets its sign too."""
        if value is None:
            return "–"
        value *= self.factor
        if not sign and self.unit in ("kg/s", "kW") and 0 < abs(value) < 10 ** (2 - self.decimals):
            return f"{value:#.3g}".replace("-", "−")
        rounded = round(value, self.decimals) + 0.0
        return f"{rounded:{sign if rounded else ''}.{self.decimals}f}".replace("-", "−")


SHOWN = {
    keys.AIR_FLOW: ShownFigure("Air flow", "kg/s", 3),
    keys.INTAKE: ShownFigure("Intake", "°C", 1),
    keys.HIGHEST_INTAKE: ShownFigure("Highest intake", "°C", 1),
    keys.AIR_DP: ShownFigure("Air Δp", "Pa", 1),
    DUTY: ShownFigure("Duty", "kW", 2, 1e-3),
    COOLANT_INLET: ShownFigure("Coolant in", "°C", 1),
    keys.COOLANT_OUTLET: ShownFigure("Coolant out", "°C", 1),
    MARGIN: ShownFigure("Margin", "K", 1),
}


@dataclass(frozen=True)
class TextRow:
    """One row of a table."""

    cells: list[str]
    starts_block: bool = True  # whether it is the first row of its point
    is_failed: bool = False
    link: str = ""  # where its first cell leads
    is_bold: bool = False


@dataclass(frozen=True)
class TextTable:
    """A table that both the terminal and a report show. Its first `left` columns hold words, and the others numbers."""

    headers: list[str]
    rows: list[TextRow] = field(default_factory=list)
    left: int = 1


def listing(names: Sequence[str]) -> str:
    """Join names for a sentence, and count those beyond the first few.

    >>> listing(["a", "b", "c"]), listing(list("abcdefgh"))
    ('a, b and c', 'a, b, c, d, e, f and 2 more')
    """
    shown = [*names[:NAMED_ITEMS], f"{len(names) - NAMED_ITEMS} more"] if len(names) > NAMED_ITEMS else list(names)
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))


def figure_text(figures: Figures, key: str) -> str:
    """Return one figure of a core or group, with the margin marked where it is only an upper bound."""
    text = SHOWN[key].text(figures.values.get(key))
    return f"{UPPER_BOUND} {text}" if key == MARGIN and figures.stopped_at_boiling else text


def least_margin_text(outcomes: Sequence[Outcome], names_point: bool = True) -> str:
    """Return the least margin of these outcomes and where it is, as "3.2 K, in radiator at hill"; or "" if none."""
    worst = min((o for o in outcomes if o.margin is not None), key=lambda o: o.margin or 0.0, default=None)
    if worst is None or worst.worst_core is None:
        return ""
    figures = worst.cores_and_circuits[worst.worst_core]
    place = f"in {worst.worst_core} at {worst.label}" if names_point else f"in {worst.worst_core}"
    boiling = f"; the figures there {STOPPED}" if figures.stopped_at_boiling else ""
    return f"{figure_text(figures, MARGIN)} K, {place}{boiling}"


def _kelvin(value: float) -> str:
    return f"{value:.{1 if abs(value) >= 1 else 2}f} K".replace("-", "−")


def ranking_sentence(ranking: Ranking) -> str:
    """Say which variant is better and by how much, or why the figures do not show it."""
    first, second = ranking.first, ranking.second
    best, next_best = ranking.scores[first], ranking.scores[second]
    is_pair = len(ranking.scores) == 2
    figure = {MARGIN: "least margin", COOLANT_INLET: "coolant inlet temperature", DUTY: "total duty"}[ranking.figure]
    if ranking.figure == DUTY:
        lead, spread = (f"{watts / 1e3:.3g} kW" for watts in (ranking.lead, ranking.spread))
        lead += f" ({100 * ranking.lead / next_best.value:.2g} %)" if next_best.value else ""
        lead += " on average" if ranking.points > 1 else ""
    else:
        lead, spread = _kelvin(ranking.lead), _kelvin(ranking.spread)
    if best.is_upper_bound:
        return f"No variant is shown to be better: the figures of {first}, the best, {STOPPED}."
    if ranking.is_tie:
        return f"{first} and {second} are {'equal' if is_pair else 'equally the best'} in {figure}."
    if ranking.better is None:
        return (
            f"No variant is shown to be better: {first} leads {second} in {figure} by {lead}, which is within the "
            f"runs' own oscillation of ±{spread}."
        )
    at_least = "at least " if next_best.is_upper_bound else ""
    merit = "better" if is_pair else f"the best of {len(ranking.scores)}, ahead of"
    sentence = f"{first} is {merit}{' than' if is_pair else ''} {second} in {figure}, by {at_least}{lead}."
    if ranking.points > 1 and ranking.wins == ranking.points:
        return f"{sentence} It is ahead at every point."
    if ranking.losses:
        return f"{sentence} But it is behind at {ranking.losses} of the {ranking.points} points."
    return sentence
