"""The result of `diff` as tables, which the terminal and the report share."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import cast

from hxfoam.report.outcome_text import SHOWN, UPPER_BOUND, TextRow, TextTable, listing
from hxfoam.results.keys.diff import Change, Changes, Comparison, DiffResult
from hxfoam.results.outcome import AIR_DP, AIR_FLOW, DUTY, HIGHEST_INTAKE, INTAKE, MARGIN, circuit_label

WITHIN_SPREAD = "~"
SPREAD_NOTE = f"{WITHIN_SPREAD} marks a change that is within the runs' own oscillation."
# Of more comparisons than this, the tables list those with the least margin or else the greatest change in duty.
LISTED_COMPARISONS = 30
LISTED_INPUTS = 40
LONGEST_LABEL = 12  # characters; a longer one is not repeated in the rows of a table
_LIMIT_WORDS = {True: "pass", False: "FAIL", None: "–"}


@dataclass(frozen=True)
class VariantTables:
    """One variant against the baseline."""

    title: str
    inputs: TextTable
    changes: TextTable
    notes: list[str]


def sides_table(result: DiffResult) -> TextTable:
    """Return a row for each side, with its least margin if any side has limits."""
    sides = result["sides"]
    has_limits = any(side["margin_K"] is not None for side in sides)
    table = TextTable(["Side", "Kind", "Case", "Model", *(["Least margin, K", "Limits"] if has_limits else [])], left=4)
    for side in sides:
        label = f"{side['label']} (baseline)" if side is sides[0] else side["label"]
        boils = any(
            side["label"] in c["stopped_at_boiling"]
            for one in result["comparisons"]
            for c in cores_and_circuits(one).values()
        )
        margin = f"{UPPER_BOUND} " * boils + SHOWN[MARGIN].text(side["margin_K"])
        limits = [margin, _LIMIT_WORDS[side["limits_passed"]]] if has_limits else []
        cells = [label, side["kind"], side["name"], side["model"], *limits]
        table.rows.append(TextRow(cells, is_failed=side["limits_passed"] is False))
    return table


def variant_tables(result: DiffResult, with_grouped_cores: bool) -> list[VariantTables]:
    """Return the tables of each variant. Where there are groups, the cores are listed only `with_grouped_cores`."""
    baseline, *variants = (side["label"] for side in result["sides"])
    tables = []
    for variant in variants:
        comparisons = [one for one in result["comparisons"] if one["variant"] == variant]
        listed = most_telling(comparisons, LISTED_COMPARISONS)
        inputs = _inputs_table(comparisons, baseline, variant)
        changes = _changes_table(listed, baseline, variant, with_grouped_cores)
        notes = []
        if len(listed) < len(comparisons):
            notes.append(f"These are {len(listed)} of {len(comparisons)} points. --json gives all of them.")
        if any(WITHIN_SPREAD in cell for row in changes.rows for cell in row.cells[changes.left :]):
            notes.append(SPREAD_NOTE)
        if comparisons and not inputs.rows:
            notes.append("No input is known to differ.")
        tables.append(VariantTables(f"{variant} against {baseline}", inputs, changes, notes))
    return tables


def cores_and_circuits(comparison: Comparison) -> dict[str, Changes]:
    """Return the changes in all that may have a limit."""
    return comparison["cores"] | _labelled_circuits(comparison)


def _labelled_circuits(comparison: Comparison) -> dict[str, Changes]:
    return {circuit_label(name): changes for name, changes in comparison["circuits"].items()}


def change_of(changes: Changes, key: str) -> Change | None:
    return cast(Change | None, changes.get(key))


def interest(changes: Changes) -> tuple[float, float]:
    """Return a sort key that puts first the core with the least margin, or else the greatest change in duty."""
    margin, duty = change_of(changes, MARGIN), change_of(changes, DUTY)
    margins = [value for value in (margin["baseline"], margin["value"]) if value is not None] if margin else []
    return min(margins, default=float("inf")), -abs(duty["change"] or 0.0) if duty else 0.0


def most_telling(comparisons: list[Comparison], limit: int) -> list[Comparison]:
    """Return at most `limit` comparisons in their own order, chosen by the `interest` of their cores."""
    keys = [min(map(interest, cores_and_circuits(one).values()), default=(float("inf"), 0.0)) for one in comparisons]
    return [comparisons[index] for index in sorted(sorted(range(len(keys)), key=keys.__getitem__)[:limit])]


def point_label(comparison: Comparison) -> str:
    """Return the name of a comparison's point, or both names if they differ. It is empty for two runs."""
    return " → ".join(dict.fromkeys(filter(None, (comparison["baseline_point"], comparison["point"]))))


def _inputs_table(comparisons: list[Comparison], baseline: str, variant: str) -> TextTable:
    """List each differing input once, with its points unless it differs in this way at all of them."""
    points: dict[tuple[str, str, str], list[str]] = {}
    for comparison in comparisons:
        for change in comparison["inputs"]:
            before, after = ("not given" if text is None else text for text in (change["baseline"], change["value"]))
            points.setdefault((change["key"], before, after), []).append(point_label(comparison))
    has_points = any(len(labels) < len(comparisons) for labels in points.values())
    headers = ["Input", baseline, variant, *(["At"] if has_points else [])]
    table = TextTable(headers, left=len(headers))
    for cells, labels in list(points.items())[:LISTED_INPUTS]:
        where = "every point" if len(labels) == len(comparisons) else listing(labels)
        table.rows.append(TextRow([*cells, *([where] if has_points else [])]))
    if len(points) > LISTED_INPUTS:
        table.rows.append(
            TextRow([f"{len(points) - LISTED_INPUTS} more, which --json gives", *[""] * (len(headers) - 1)])
        )
    return table


def _units(comparison: Comparison, with_grouped_cores: bool) -> dict[str, Changes]:
    """Return the circuits, groups and cores that have rows. A core without a counterpart always has."""
    groups = {f"group {name}": changes for name, changes in comparison["groups"].items()}
    cores = comparison["cores"].items()
    return (
        _labelled_circuits(comparison)
        | groups
        | {name: c for name, c in cores if with_grouped_cores or c["only_in"] or "group" not in c}
    )


def _changes_table(comparisons: list[Comparison], baseline: str, variant: str, with_grouped_cores: bool) -> TextTable:
    """Return three rows for each core or group: the baseline's figures, the variant's, and the changes."""
    units = [(one, *unit) for one in comparisons for unit in _units(one, with_grouped_cores).items()]
    keys = [key for key in SHOWN if any(_is_worth_showing(key, changes) for *_, changes in units)]
    has_points = len(comparisons) > 1
    words = [*(["Point"] if has_points else []), "Core", ""]
    table = TextTable([*words, *(SHOWN[key].heading for key in keys)], left=len(words))
    row_labels = (baseline, variant) if max(len(baseline), len(variant)) <= LONGEST_LABEL else ("baseline", "variant")
    for comparison, name, changes in units:
        first = [*([point_label(comparison)] if has_points else []), name]
        blank = [""] * len(first)
        for label, side in ((baseline, "baseline"), (variant, "value")):
            cells = [_value_text(changes, key, side, label) for key in keys]
            lead = [*first, row_labels[0]] if side == "baseline" else [*blank, row_labels[1]]
            table.rows.append(TextRow([*lead, *cells], starts_block=side == "baseline"))
        table.rows.append(
            TextRow([*blank, "change", *(_change_text(changes, key) for key in keys)], False, is_bold=True)
        )
    return table


def _is_worth_showing(key: str, changes: Changes) -> bool:
    """Return whether a core has this figure. The highest intake temperature counts only if it is not the mean."""
    change, mean = change_of(changes, key), change_of(changes, INTAKE)
    if change and mean and key == HIGHEST_INTAKE:
        pairs = (change["baseline"], mean["baseline"]), (change["value"], mean["value"])
        return any(highest is not None and SHOWN[key].text(highest) != SHOWN[key].text(own) for highest, own in pairs)
    return change is not None


def _value_text(changes: Changes, key: str, side: str, label: str) -> str:
    value = cast(Mapping[str, float | None], change_of(changes, key) or {}).get(side)
    is_bound = key == MARGIN and label in changes["stopped_at_boiling"]
    return f"{UPPER_BOUND} {SHOWN[key].text(value)}" if is_bound else SHOWN[key].text(value)


def _change_text(changes: Changes, key: str) -> str:
    """Return a change: of a flow, duty or pressure drop in percent, unless the baseline has next to none."""
    change = change_of(changes, key)
    if change is None or change["change"] is None:
        return "–"
    text = SHOWN[key].text(change["change"], sign="+")
    if key in (AIR_FLOW, DUTY, AIR_DP) and abs(change["change"]) < 10 * abs(baseline := change["baseline"] or 0.0):
        percent = round(100 * change["change"] / baseline, 1) + 0.0
        text = f"{percent:{'+' if percent else ''}.1f} %".replace("-", "−")
    return f"{WITHIN_SPREAD} {text}" if change["within_spread"] else text
