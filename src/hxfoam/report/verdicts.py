"""The verdicts that open a report and the terminal's output: on the coolants' limits, and on the figures' trust."""

from collections.abc import Mapping
from typing import Any, cast

from hxfoam.report.summary import Verdict, best_figures, verdict
from hxfoam.results.keys.case import Result
from hxfoam.results.keys.zone import ZoneResult
from hxfoam.results.outcome import circuit_label

NAMED_FAILURES = 4  # the verdict names at most this many cores that fail


def verdicts(result: Result | ZoneResult) -> list[Verdict]:
    """Return the verdict on the limits, if the case has any, and that on whether the figures can be trusted.

    If they cannot, that comes first, and the limits are not shown as passed.
    """
    trust = verdict(result)
    limits = limits_verdict(result)
    if limits is None:
        return [trust]
    if trust.level == "bad":
        return [trust, Verdict("check", f"By these doubtful figures: {limits.sentence}")]
    return [limits, trust]


def limits_verdict(result: Result | ZoneResult) -> Verdict | None:
    """Return whether the coolants stay within their limits, by how much and where; or None if none has a limit."""
    circuits = cast(Mapping[str, Any], result.get("circuits", {}))
    cores: Mapping[str, Any] = {**result["cores"], **{circuit_label(name): one for name, one in circuits.items()}}
    figures = {name: best_figures(core) for name, core in cores.items() if "coolant_limit_C" in core}
    if not figures:
        return None
    ranked = sorted(figures, key=lambda name: figures[name]["margin_K"])
    failed = [name for name in ranked if not figures[name]["limit_passed"]]
    if not failed:
        return Verdict("good", _passed_sentence(ranked[0], figures, cores[ranked[0]]["coolant_limit_C"]))
    excesses = [_excess(name, figures[name], cores[name]["coolant_limit_C"]) for name in failed[:NAMED_FAILURES]]
    start = "Limit failed" if len(figures) == 1 else f"{len(failed)} of {len(figures)} limits failed"
    others = f"; and {len(failed) - NAMED_FAILURES} more" if len(failed) > NAMED_FAILURES else ""
    sentence = f"{start}: {'; '.join(excesses)}{others}."
    if any(figures[name]["stopped_at_boiling"] for name in failed):
        sentence += " The figures stop where the coolant boils or its data end."
    return Verdict("bad", sentence)


def _passed_sentence(name: str, figures: Mapping[str, Mapping[str, Any]], limit: float) -> str:
    margin = _kelvin(figures[name]["margin_K"])
    if len(figures) == 1:
        return f"Limit passed: {name} is {margin} below its limit of {limit:.4g} °C."
    return f"All {len(figures)} limits passed. The closest is {name}, {margin} below its limit of {limit:.4g} °C."


def _excess(name: str, figures: Mapping[str, Any], limit: float) -> str:
    bound = "at least " if figures["stopped_at_boiling"] else ""
    return f"{name} is {bound}{_kelvin(figures['margin_K'])} above its limit of {limit:.4g} °C"


def _kelvin(margin: float) -> str:
    """Format the size of a margin, with a second decimal where one would show none."""
    return f"{abs(margin):.{1 if abs(margin) >= 0.1 else 2}f} K"
