import ht
import numpy as np
import pytest

from hxfoam.physics import effectiveness as e

RELATIONS = {
    "parallel": e.parallel_flow,
    "counterflow": e.counterflow,
    "crossflow": e.crossflow_unmixed,
    "crossflow, mixed Cmin": e.crossflow_cmin_mixed,
    "crossflow, mixed Cmax": e.crossflow_cmax_mixed,
}
RANDOM = np.random.default_rng(1)
NTU, RATIO = 10 ** RANDOM.uniform(-2, 0.9, 60), RANDOM.uniform(0.02, 1, 60)
each_relation = pytest.mark.parametrize("name", RELATIONS)


@each_relation
def test_agrees_with_ht(name):
    expected = [ht.effectiveness_from_NTU(n, r, name) for n, r in zip(NTU, RATIO, strict=True)]
    assert RELATIONS[name](NTU, RATIO) == pytest.approx(expected, rel=1e-8)


@each_relation
def test_stable_at_both_ends_of_the_capacity_ratio(name):
    relation = RELATIONS[name]
    for ratio in (0.0, 1e-13):
        assert relation(NTU, ratio) == pytest.approx(1 - np.exp(-NTU), rel=1e-11)
    assert relation(NTU, 1 - 1e-13) == pytest.approx([ht.effectiveness_from_NTU(n, 1.0, name) for n in NTU], rel=1e-8)
    assert relation(0.0, 1.0) == 0


@each_relation
@pytest.mark.parametrize("ratio", [RATIO, 0.0, 1.0])
def test_inverse(name, ratio):
    relation = RELATIONS[name]
    assert e.ntu_from_effectiveness(relation, relation(NTU, ratio), ratio) == pytest.approx(NTU, rel=1e-7)


def test_unreachable_effectiveness_has_no_inverse():
    assert np.isnan(e.ntu_from_effectiveness(e.parallel_flow, np.array([0.51, 1.0, -0.1]), 1.0)).all()


def test_bounded_by_parallel_and_counterflow_and_rising_to_large_ntu():
    ntu = np.geomspace(1e-3, 1e5, 200)
    for ratio in (0.3, 1.0):
        cross = e.crossflow_unmixed(ntu, ratio)
        assert np.all(e.parallel_flow(ntu, ratio) <= cross + 1e-11)
        assert np.all(cross <= e.counterflow(ntu, ratio) + 1e-11)
        assert np.all(np.diff(cross) > -1e-11)


@pytest.mark.parametrize(
    ("relation", "duty"), [(e.parallel_flow, 20652), (e.counterflow, 21183), (e.crossflow_cmax_mixed, 20916)]
)
def test_petrik_table_2_by_both_methods(relation, duty):
    air, coolant, ua, difference = 0.38 * 1006, 1.91 * 3559, 701, 66.67
    effectiveness = float(relation(ua / air, air / coolant))
    found = effectiveness * air * difference
    assert found == pytest.approx(duty, abs=1.5)
    mean = e.log_mean(difference - found / air, difference - found / coolant)
    assert mean == pytest.approx(ht.LMTD(difference, difference - found / coolant, 0, found / air))
    assert ua * e.correction_factor(relation, effectiveness, air / coolant) * mean == pytest.approx(duty, abs=1.5)
