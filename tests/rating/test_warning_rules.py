"""Which extrapolations are too small for a warning, and that each warning has a remedy."""

import numpy as np
import pytest
from support import CASES

import hxfoam
from hxfoam.exchangers.characteristic.ranges import LocalFlow, outside
from hxfoam.physics.points import messages_by_point
from hxfoam.rating.system import rate_case
from hxfoam.results.case_results import CaseResults
from hxfoam.warning import labelled


@pytest.mark.parametrize(
    ("flows", "tested", "is_warned"),
    [
        ([1.06], [1], False),
        ([1.3], [1], True),
        ([0.8], [1, 3], True),
        (np.linspace(0.7, 1.2, 20), [1], False),  # a datasheet's one row, in non-uniform air
        (np.linspace(0.4, 1.0, 20), [1], True),
        ([0.0] + [2.0] * 19, [1, 3], False),  # a still corner
        ([0.0] * 5 + [2.0] * 15, [1, 3], True),
    ],
)
def test_only_an_extrapolation_that_may_matter_is_warned_of(flows, tested, is_warned):
    flow = LocalFlow(np.reshape(flows, (-1, 1)), np.full(len(flows), 1 / len(flows)))
    warning = outside("air flow", flow, np.array(tested, float), "kg/s", "q.csv", "UA")
    assert bool(messages_by_point([warning], 1)[0]) is is_warned


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("radiator", {"air.velocity": 45, "cores.radiator.coolant.mass_flow": 0.2}),
        ("louvered-radiator", {"air.velocity": 0.2}),
        ("fan-shroud", {"fan.speed": 0, "air.ram_pressure": 200}),
    ],
)
def test_each_warning_ends_with_a_remedy(name, changes):
    warnings = CaseResults(rate_case(hxfoam.load(CASES / f"{name}.toml", changes))).warnings
    assert warnings
    for warning in map(labelled, warnings):
        assert warning.remedy and warning.endswith(warning.remedy)
