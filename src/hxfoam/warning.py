"""Warnings that know their cause, severity, subject and remedy, and the grouping of warnings by cause.

A warning is a `str` everywhere. `LabelledWarning` is a `str` with labels, and each function accepts a plain one too.
"""

import enum
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

NAMED_SUBJECTS = 30  # a grouped warning names at most this many cores, and counts the others
_NUMBER = re.compile(r"[-+−]?\d+(\.\d+)?(e[-+]?\d+)?")
_KEY = re.compile(r"(cores|fans|circuits)\.\S+")


class Severity(enum.IntEnum):
    """How much a warning bears on the results. The most serious comes first."""

    UNRELIABLE = 0  # the figures should not be used, and the verdict says so
    SERIOUS = 1  # the design fails, or a figure is known to be in error
    CAUTION = 2  # the figures may be in error, or the design is at risk
    MINOR = 3  # an input was not used, or was completed in a way that the user should confirm


class LabelledWarning(str):
    """The text "subject: finding remedy", with its parts and labels as attributes.

    `finding` and `remedy` are whole sentences. Warnings with the same `cause` are grouped; by default it is the finding
    without its numbers. Of those, the one with the greatest `size` is quoted as the worst. `subject` is the name of the
    core or fan, and is usually added later with `about`.

    >>> about("front", LabelledWarning("9% of its air leaks.", "Seal its sides.", cause="leak", size=0.09))
    'front: 9% of its air leaks. Seal its sides.'
    """

    finding: str
    remedy: str
    cause: str
    severity: Severity
    size: float | None
    subject: str

    def __new__(
        cls,
        finding: str,
        remedy: str = "",
        *,
        cause: str = "",
        severity: Severity = Severity.CAUTION,
        size: float | None = None,
        subject: str = "",
    ) -> "LabelledWarning":
        text = f"{subject}: {finding}" if subject else finding
        self = super().__new__(cls, f"{text} {remedy}" if remedy else text)
        self.finding = str(finding)
        self.remedy = remedy
        self.cause = cause
        self.severity = Severity(severity)
        self.size = None if size is None else float(size)
        self.subject = subject
        return self

    def __getnewargs_ex__(self) -> tuple[tuple[()], dict[str, Any]]:
        """Return the arguments from which pickle and copy make this warning again."""
        return (), vars(self)

    def changed(self, **labels: Any) -> "LabelledWarning":
        """Return a copy with other values for some of its parts or labels."""
        return LabelledWarning(**(vars(self) | labels))


def labelled(warning: str, subjects: Collection[str] = ()) -> LabelledWarning:
    """Return a warning with its labels.

    If its text begins with "NAME: ", where NAME is one of `subjects` or the key of a core or fan, that is its subject.
    """
    if not isinstance(warning, LabelledWarning):
        warning = LabelledWarning(warning, severity=_severity(warning))
    name, colon, finding = warning.finding.partition(": ")
    if colon and not warning.subject and (name in subjects or _KEY.fullmatch(name)):
        return warning.changed(subject=name, finding=finding)
    return warning


def about(subject: str, warning: str) -> LabelledWarning:
    """Return a warning with the name of its core or fan in front. Unlike an f-string, this keeps its labels."""
    inner = labelled(warning)
    finding = f"{inner.subject}: {inner.finding}" if inner.subject else inner.finding
    return inner.changed(subject=subject, finding=finding)


def to_stored(warnings: Iterable[str]) -> list[Any]:
    """Return warnings in a form that keeps their labels in JSON. A plain warning stays a string."""
    return [
        vars(warning) | {"severity": warning.severity.name.lower()} if isinstance(warning, LabelledWarning) else warning
        for warning in warnings
    ]


def from_stored(stored: Iterable[str | Mapping[str, Any]]) -> list[str]:
    """Return the warnings that `to_stored` was given. Older output folders hold plain strings.

    An entry that is neither raises ValueError.
    """
    try:
        return [entry if isinstance(entry, str) else _from_labels(entry) for entry in stored]
    except (KeyError, TypeError, AttributeError) as error:
        raise ValueError("a stored warning is damaged") from error


def _from_labels(entry: Mapping[str, Any]) -> LabelledWarning:
    texts = {key: str(entry[key]) for key in ("finding", "remedy", "cause", "subject")}
    return LabelledWarning(**texts, severity=Severity[entry["severity"].upper()], size=entry["size"])


@dataclass(frozen=True)
class WarningGroup:
    """One warning, or the warnings that several cores or fans have from one cause."""

    members: tuple[LabelledWarning, ...]

    @property
    def subjects(self) -> list[str]:
        return list(dict.fromkeys(member.subject for member in self.members if member.subject))

    @property
    def worst(self) -> LabelledWarning:
        """The most severe member, and among those the largest, or else the first."""
        return min(self.members, key=lambda member: (member.severity, -abs(member.size or 0.0)))

    @property
    def warning(self) -> LabelledWarning:
        """The one warning that stands for the group. It names the subjects, and quotes the worst."""
        worst = self.worst
        if len(self.members) == 1:
            return worst
        subjects = self.subjects
        names = ", ".join(subjects[:NAMED_SUBJECTS])
        if len(subjects) > NAMED_SUBJECTS:
            names += f" and {len(subjects) - NAMED_SUBJECTS} more"
        if any(member.finding != worst.finding for member in self.members):
            names += f"; {'for example' if worst.size is None else 'worst in'} {worst.subject}"
        return worst.changed(subject=names, cause=cause_of(worst))


def grouped(warnings: Iterable[str], subjects: Collection[str] = ()) -> list[WarningGroup]:
    """Return the warnings grouped by cause, most serious first, and otherwise in the order given.

    Warnings are merged only if they are about different subjects. `subjects` are the names of the cores and fans, by
    which the subject of an unlabelled warning is recognised.

    >>> leaks = [about(name, LabelledWarning(f"{size}% leaks.", size=size)) for name, size in [("a", 2), ("b", 9)]]
    >>> [group.warning for group in grouped(leaks)]
    ['a, b; worst in b: 9% leaks.']
    """
    by_cause: dict[str, list[LabelledWarning]] = {}
    positions: dict[str, int] = {text: position for position, text in enumerate(dict.fromkeys(warnings))}
    for text in positions:
        warning = labelled(text, subjects)
        by_cause.setdefault(cause_of(warning), []).append(warning)
    groups = []
    for members in by_cause.values():
        if len({member.subject for member in members if member.subject}) > 1:
            groups.append(WarningGroup(tuple(member for member in members if member.subject)))
            groups += [WarningGroup((member,)) for member in members if not member.subject]
        else:
            groups += [WarningGroup((member,)) for member in members]
    return sorted(groups, key=lambda group: (group.worst.severity, positions[group.members[0]]))


def grouped_warnings(warnings: Iterable[str], subjects: Collection[str]) -> list[str]:
    """Return the one warning of each group. This is quick for one core, since a sweep calls it at every point."""
    if len(subjects) == 1:
        return sorted(dict.fromkeys(warnings), key=_severity)
    return [group.warning for group in grouped(warnings, subjects)]


def _severity(warning: str) -> Severity:
    """Return a warning's severity. That of an unlabelled one is judged from its words."""
    if isinstance(warning, LabelledWarning):
        return warning.severity
    return Severity.UNRELIABLE if "Do not trust" in warning else Severity.CAUTION


def cause_of(warning: LabelledWarning) -> str:
    """Return the stated cause, or else the finding without its numbers."""
    return warning.cause or _NUMBER.sub("#", warning.finding)
