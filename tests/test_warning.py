"""Labelled warnings, and their grouping by cause."""

import copy
import json
import pickle
import random

import pytest

from hxfoam.warning import LabelledWarning, Severity, about, from_stored, grouped, to_stored


def leak(core: str, percent: int) -> LabelledWarning:
    return about(core, LabelledWarning(f"{percent}% leaks.", "Seal it.", cause="leak", size=percent))


def texts(warnings, subjects=()):
    return [group.warning for group in grouped(warnings, subjects)]


@pytest.mark.parametrize(
    "round_trip",
    [
        copy.deepcopy,
        lambda warnings: pickle.loads(pickle.dumps(warnings)),
        lambda warnings: from_stored(json.loads(json.dumps(to_stored(warnings)))),
    ],
)
def test_labels_survive_copying_and_storage(round_trip):
    original = leak("front", 9).changed(severity=Severity.SERIOUS)
    restored, plain = round_trip([original, "As an older folder has it."])
    assert restored == "front: 9% leaks. Seal it."
    assert vars(restored) == vars(original)
    assert plain == "As an older folder has it."


@pytest.mark.parametrize("entry", [3, None, {"finding": "x"}, to_stored([leak("a", 1)])[0] | {"severity": "odd"}])
def test_a_damaged_stored_warning_is_refused(entry):
    with pytest.raises(ValueError, match="damaged"):
        from_stored([entry])


def test_one_cause_in_several_cores_is_one_warning_with_the_worst_figure():
    assert texts([leak("a", 2), leak("b", 9), leak("c", 4)]) == ["a, b, c; worst in b: 9% leaks. Seal it."]
    assert texts([leak("a", 2), leak("b", 2)]) == ["a, b: 2% leaks. Seal it."]
    assert texts([leak("a", 2), leak("a", 3)]) == ["a: 2% leaks. Seal it.", "a: 3% leaks. Seal it."]


def test_unlabelled_warnings_are_grouped_by_their_words():
    warnings = ["a: 2.5% leaks.", "t1.csv: not used.", "t2.csv: not used.", "b: 11% leaks.", "b: it is wet."]
    assert texts(warnings, {"a", "b"}) == ["a, b; for example a: 2.5% leaks.", *warnings[1:3], "b: it is wet."]


def test_grouping_loses_no_warning_and_puts_the_most_serious_first():
    draw = random.Random(1)
    for _ in range(50):
        warnings = [
            LabelledWarning(
                f"finding {number}.",
                cause=draw.choice("uvw"),
                severity=draw.choice(list(Severity)),
                subject=draw.choice(["", "a", "b", "c"]),
            )
            for number in range(draw.randrange(12))
        ]
        groups = grouped(warnings)
        assert sorted(member for group in groups for member in group.members) == sorted(warnings)
        severities = [group.warning.severity for group in groups]
        assert severities == sorted(severities) == [min(one.severity for one in group.members) for group in groups]
