"""A source for each cell, as a sum of uniform ones."""

import numpy as np
import pytest

from hxfoam.cfd.couplings.cell_source import PlannedSource
from hxfoam.cfd.user_case.source_sets import CoreSource, EnergyVariable, source_sets


@pytest.mark.parametrize("seed", range(8))
def test_the_sets_add_up_to_each_cells_source_whatever_the_datum(seed):
    random = np.random.default_rng(seed)
    air = random.uniform(280, 340, 400)
    specific_heat = 1000.0
    values = specific_heat * (air - random.choice([0, 298.15]))
    energy = EnergyVariable("h", values, air, np.full(400, specific_heat), watts=1.0)
    cores = []
    for cells, coolant in ((np.arange(150), 380.0), (np.arange(200, 400), 275.0)):
        conductance = 10 ** random.uniform(3, 5) * random.uniform(0.2, 2, len(cells))
        source = PlannedSource(conductance, coolant + random.normal(0, 1, len(cells)), air[cells], conductance, 1.0)
        cores.append(CoreSource(cells, random.uniform(1e-6, 8e-6, len(cells)), source))

    sets = source_sets(cores, energy, is_damped=bool(seed % 2))

    assert len(sets.sets) <= 32
    assert not any(np.isin(one.cells, np.arange(150, 200)).any() for one in sets.sets)
    for core in cores:
        found = sets.as_solved(core.cells, energy)
        wanted = core.source.heat(air[core.cells])
        assert found.heat(air[core.cells]) @ core.volumes == pytest.approx(wanted @ core.volumes, rel=1e-9)
        assert found.heat(air[core.cells]) == pytest.approx(wanted, abs=0.05 * np.abs(wanted).mean())
        assert found.conductance == pytest.approx(core.source.conductance, abs=0.05 * core.source.conductance.mean())
