"""What a sweep found, in words and tables: the first page of its report, and what the terminal shows."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from hxfoam.inputs.key_values import flattened
from hxfoam.report.outcome_text import (
    SHOWN,
    TextRow,
    TextTable,
    figure_text,
    least_margin_text,
    listing,
    ranking_sentence,
)
from hxfoam.report.summary import SETTING_KEYS, setting_text
from hxfoam.results.outcome import (
    AIR_DP,
    AIR_FLOW,
    COOLANT_INLET,
    DUTY,
    HIGHEST_INTAKE,
    INTAKE,
    MARGIN,
    Figures,
    Outcome,
    limit_passed,
)
from hxfoam.results.ranking import Ranking, rank
from hxfoam.workflows.sweep.stored import StoredSweep
from hxfoam.workflows.sweep.variants import Variants, find_variants

LISTED_VARIANTS = 8
# Air temperatures that differ by less than this, in K, are shown as one.
SAME_TEMPERATURE = 0.05
_FLOW_KEYS = "air.mass_flow", "air.velocity", "air.volume_flow"
_LIMIT_WORDS = {True: "pass", False: "FAIL", None: ""}


@dataclass(frozen=True)
class SweepVerdict:
    """The answer to a sweep's question."""

    level: str  # good, check or bad
    headline: str
    sentences: list[str]


@dataclass(frozen=True, eq=False)
class Findings:
    """A sweep's verdict and tables."""

    sweep: StoredSweep

    @cached_property
    def variants(self) -> Variants | None:
        return find_variants(self.sweep.keys, self.sweep.rows)

    @cached_property
    def _compared(self) -> dict[str, list[Outcome]]:
        """Each variant's outcomes, at the operating points that all the variants with any result have solved."""
        if not self.variants:
            return {}
        outcomes = self.sweep.outcomes
        shared = self.variants.shared
        solved = {
            name: points
            for name, points in self.variants.points.items()
            if any(outcomes[points[point]].cores for point in shared)
        }
        shared = [point for point in shared if all(outcomes[points[point]].cores for points in solved.values())]
        return {name: [outcomes[points[point]] for point in shared] for name, points in solved.items()}

    @cached_property
    def ranking(self) -> Ranking | None:
        return rank(self._compared) if len(self._compared) > 1 else None

    @cached_property
    def worst_point(self) -> int | None:
        """The index of the point with the least margin, or None if there are no limits."""
        margins = {index: o.margin for index, o in enumerate(self.sweep.outcomes) if o.margin is not None}
        return min(margins, key=margins.__getitem__, default=None)

    def verdict(self, has_warnings: bool) -> SweepVerdict:
        """Say whether every point is within its limits, where the worst is, and which variant is better."""
        outcomes = self.sweep.outcomes
        counts = Counter(outcome.status for outcome in outcomes)
        statuses = ", ".join(f"{count} {status}" for status, count in counts.items())
        failing = [outcome.label for outcome in outcomes if outcome.limits_passed is False]
        unknown = [o.label for o in outcomes if o.limits_passed is None or o.status == "not converged"]
        level = "bad" if failing or counts.keys() & {"failed", "not converged"} else "good"
        if level == "good" and (has_warnings or "queued" in counts):
            level = "check"
        missed = [outcomes[index].label for index in self._at_bound]
        target = [f"The target is not met within its bounds at {listing(missed)}."] if missed else []
        if self.worst_point is None:
            return SweepVerdict(level, f"Points: {statuses}.", [*target, *self._extremes(), *self._variant_sentences()])
        if failing:
            headline = f"A limit is exceeded at {len(failing)} of {len(outcomes)} points: {listing(failing)}."
        elif unknown:
            level = "check" if level == "good" else level
            headline = f"Not shown to be within its limits at {listing(unknown)}."
        else:
            headline = "Within its limits at every point."
        least = f"The least margin is {least_margin_text(outcomes)}."
        return SweepVerdict(level, headline, [least, *target, *self._variant_sentences(), f"Points: {statuses}."])

    def _extremes(self) -> Iterator[str]:
        """Without limits, name the point with the hottest coolant at a fixed duty, or else the range of the duty."""
        solved = [outcome for outcome in self.sweep.outcomes if outcome.cores]
        temperatures = [
            (core.values[COOLANT_INLET], f"in {name} at {outcome.label}")
            for outcome in solved
            for name, core in outcome.cores.items()
            if name in outcome.fixed_duty and core.values.get(DUTY, 0) > 0
        ]
        if temperatures:
            hottest, place = max(temperatures)
            yield f"The coolant is hottest {place}, where it enters at {SHOWN[COOLANT_INLET].text(hottest)} °C."
        elif len(solved) > 1 and not self._has_target:
            totals = sorted((sum(abs(core.values.get(DUTY, 0)) for core in o.cores.values()), o.label) for o in solved)
            least, most = (f"{SHOWN[DUTY].text(duty)} kW at {label}" for duty, label in (totals[0], totals[-1]))
            yield f"The total duty ranges from {least} to {most}."

    def _variant_sentences(self) -> Iterator[str]:
        if not self.variants:
            return
        if self.worst_point is not None:
            outcomes = self.sweep.outcomes
            passing = [
                name
                for name, points in self.variants.points.items()
                if all(outcomes[i].limits_passed and outcomes[i].status != "not converged" for i in points.values())
            ]
            if 0 < len(passing) < len(self.variants.points):
                yield f"Within the limits at every point: {listing(passing)}."
        if not self.ranking:
            yield "The variants cannot be compared, since no operating point was solved for all of them."
            return
        if not self._has_target:
            yield ranking_sentence(self.ranking)
        compared = [outcome for outcomes in self._compared.values() for outcome in outcomes]
        if left_out := sum(map(len, self.variants.points.values())) - len(compared):
            yield f"That leaves out {left_out} of the points, which not every variant has solved."
        if doubtful := [outcome.label for outcome in compared if outcome.status == "not converged"]:
            yield f"Do not rely on it: {listing(doubtful)} did not converge."

    @cached_property
    def _given(self) -> set[str]:
        """The keys that the case file or any point gives."""
        return {*dict(flattened(self.sweep.description.case)), *self.sweep.keys}

    @property
    def _has_target(self) -> bool:
        return "target.vary" in self._given

    @cached_property
    def _at_bound(self) -> list[int]:
        """The indices of the points whose target is not met, because what it varies is at a bound."""
        return [index for index, row in enumerate(self.sweep.rows) if row.get("target.at_bound")]

    @property
    def _meets_a_duty(self) -> bool:
        return "target.duty" in self._given and "target.air_outlet" not in self._given and not self._at_bound

    def _setting_text(self, index: int) -> str:
        """Return the value that a point's target has given to what it varies."""
        row = self.sweep.rows[index]
        figures = {key: value for key in SETTING_KEYS if (value := row.get(f"target.{key}")) is not None}
        text = setting_text(figures) if figures else ""
        return f"{text}, at its bound" if index in self._at_bound else text

    @cached_property
    def has_groups(self) -> bool:
        return any(outcome.groups for outcome in self.sweep.outcomes)

    def units(self, outcome: Outcome) -> dict[str, Figures]:
        """Return what has a row in the table: each circuit, each group, and each core that is in no group."""
        ungrouped = {name: core for name, core in outcome.cores.items() if name not in outcome.group_of}
        groups = {f"{name} (group)" if name in ungrouped else name: group for name, group in outcome.groups.items()}
        return outcome.labelled_circuits | groups | ungrouped

    @cached_property
    def found(self) -> list[str]:
        """The result keys of the figures that were found, and not given."""
        solved = [outcome for outcome in self.sweep.outcomes if outcome.cores]
        units = [figures.values for outcome in solved for figures in self.units(outcome).values()]
        has_fixed_duty = any(outcome.fixed_duty for outcome in solved)
        is_alone = all(len(outcome.cores) == 1 for outcome in solved)
        is_in_user_case = "flow.case" in self._given and self.sweep.model == "cfd"
        has_given_air = is_alone and not is_in_user_case and not self._has_target
        has_given_air = has_given_air and not self._given.isdisjoint(_FLOW_KEYS)
        left_out = {
            AIR_FLOW: has_given_air and "air.mass_flow" in self._given and self._given.isdisjoint(_FLOW_KEYS[1:]),
            INTAKE: has_given_air,
            HIGHEST_INTAKE: all(
                values.get(HIGHEST_INTAKE, -math.inf) < values.get(INTAKE, 0) + SAME_TEMPERATURE for values in units
            ),
            DUTY: all(o.cores.keys() <= o.fixed_duty and not o.circuits for o in solved)
            or (is_alone and self._meets_a_duty),
            COOLANT_INLET: not (has_fixed_duty or self.sweep.circuit_names)
            and not any(key.endswith(".fed_by") for key in self._given),
            AIR_DP: len(self.sweep.core_names) > 1,
        }
        return [key for key in SHOWN if not left_out.get(key) and any(key in values for values in units)]

    def table(self, indices: Iterable[int]) -> TextTable:
        """Return what these points found, with a row for each group or core. A point without a name has its values."""
        sweep = self.sweep
        varying = self._identifying_keys
        unit_heading = ["Group" if self.has_groups else "Core"] if len(sweep.core_names) > 1 else []
        unit_heading = ["Unit"] if sweep.circuit_names else unit_heading
        has_remarks = self.worst_point is not None or any(
            o.status not in ("rated", "converged") for o in sweep.outcomes
        )
        words = ["Point", *(key.removeprefix("cores.") for key in varying), *unit_heading]
        headings = [*(SHOWN[key].heading for key in self.found), *(["For the target"] if self._has_target else [])]
        table = TextTable([*words, *headings, *(["Result"] if has_remarks else [])], left=len(words))
        for index in indices:
            outcome, row = sweep.outcomes[index], sweep.rows[index]
            point = [str(row.get("name") or index + 1), *(str(row[key]) for key in varying)]
            link = f"{row['folder']}/report.html" if row.get("folder") and outcome.cores else ""
            for place, (name, figures) in enumerate((self.units(outcome) or {"": Figures({})}).items()):
                cells = [*(point if place == 0 else [""] * len(point)), *([name] if unit_heading else [])]
                cells += [figure_text(figures, key) for key in self.found]
                cells += [self._setting_text(index) if place == 0 else ""] if self._has_target else []
                cells += [self._result_words(index, figures)] if has_remarks else []
                is_failed = limit_passed(figures) is False or outcome.status in ("failed", "not converged")
                table.rows.append(TextRow(cells, place == 0, is_failed, link if place == 0 else ""))
        return table

    @cached_property
    def _identifying_keys(self) -> list[str]:
        """The keys in which points of the same name, or points without one, differ."""
        rows = self.sweep.rows
        names = len({row.get("name") for row in rows})
        return [key for key in self.sweep.keys if len({(row.get("name"), row[key]) for row in rows}) > names]

    def chart_label(self, index: int) -> str:
        """Return a point's name, and those of its values that tell it from the others."""
        row = self.sweep.rows[index]
        parts = [str(row[key]) for key in ("name", *self._identifying_keys) if row.get(key)]
        return ", ".join(parts) or self.sweep.labels[index]

    def _result_words(self, index: int, figures: Figures) -> str:
        outcome = self.sweep.outcomes[index]
        is_worst = index == self.worst_point and figures.values.get(MARGIN) == outcome.margin
        words = (
            _LIMIT_WORDS[limit_passed(figures)],
            "stopped" if figures.stopped_at_boiling else "",
            "worst" if is_worst else "",
            "" if outcome.status in ("rated", "converged") else outcome.status,
        )
        return ", ".join(filter(None, words))

    def variant_table(self) -> TextTable | None:
        """Return the best variants with their least margins, if there are variants and limits."""
        if not self.variants or not self.ranking or self.worst_point is None:
            return None
        table = TextTable(["Variant", "Least margin", "Points within the limits"], left=2)
        for name in list(dict.fromkeys([*self.ranking.scores, *self.variants.points]))[:LISTED_VARIANTS]:
            outcomes = [self.sweep.outcomes[index] for index in self.variants.points[name].values()]
            passed = sum(bool(outcome.limits_passed) for outcome in outcomes)
            cells = [name, least_margin_text(outcomes) or "–", f"{passed} of {len(outcomes)}"]
            table.rows.append(TextRow(cells, is_failed=passed < len(outcomes)))
        return table
