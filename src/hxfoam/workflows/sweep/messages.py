"""A sweep's warnings and errors, grouped by cause across its points."""

from collections import defaultdict
from collections.abc import Sequence

from hxfoam._files import read_json
from hxfoam.report.outcome_text import listing
from hxfoam.warning import LabelledWarning, Severity, about, grouped, labelled
from hxfoam.workflows.output.manifest import RESULT
from hxfoam.workflows.sweep.stored import StoredSweep


def labelled_warnings(sweep: StoredSweep, index: int, warnings: list[str]) -> list[str]:
    """Return a point's warnings with their severity, which a stored point keeps only in its order.

    A CFD point's result.json has the severity of each, and the findings of each core. Of any other point that fails a
    limit, the first warning says so.
    """
    if not warnings or isinstance(warnings[0], LabelledWarning):
        return warnings
    folder = sweep.rows[index].get("folder")
    result = read_json(sweep.folder / str(folder) / RESULT) if folder else {}
    details = dict(zip(result.get("warnings", ()), result.get("warning_details", ()), strict=False))
    restored: list[str] = []
    for text in warnings:
        detail = details.get(text, {})
        by_core = [about(core, one) for core, findings in detail.get("findings", {}).items() for one in findings]
        for warning in by_core or [labelled(text, sweep.core_names)]:
            restored.append(warning.changed(severity=Severity[detail["severity"].upper()]) if detail else warning)
    outcome = sweep.outcomes[index]
    if outcome.limits_passed is False and not details:
        restored[0] = labelled(restored[0]).changed(severity=Severity.SERIOUS, size=outcome.margin)
    return restored


def grouped_messages(by_point: Sequence[Sequence[str]], labels: Sequence[str], subjects: Sequence[str]) -> list[str]:
    """Return the warnings or errors of all points, one for each cause, most serious first.

    Each names its points and cores, and quotes the worst of them. `subjects` are the names of the cores.
    """
    points_with: dict[str, list[int]] = defaultdict(list)
    for index, texts in enumerate(by_point):
        for text in texts:
            points_with[text].append(index)
    texts = list(points_with)
    warnings = [labelled(text, subjects) for text in texts]
    # `grouped` merges warnings of different subjects, so each one gets its place in the list as a subject.
    groups = grouped(warning.changed(subject=str(place)) for place, warning in enumerate(warnings))
    lines: list[str] = []
    for group in groups:
        places = [int(member.subject) for member in group.members]
        points = sorted({index for place in places for index in points_with[texts[place]]})
        where = "every point" if 1 < len(points) == len(labels) else listing([labels[index] for index in points])
        worst = warnings[int(group.worst.subject)]
        if len(cores := list(dict.fromkeys(warnings[place].subject for place in places))) > 1:
            where += f", in {listing([name for name in cores if name])}"
        if len(places) > 1 and len(points) > 1:
            first_point = labels[points_with[texts[int(group.worst.subject)]][0]]
            where += f"; {'for example' if worst.size is None else 'worst'} at {first_point}"
        lines.append(about(f"At {where}", worst))
    return lines
