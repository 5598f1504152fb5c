import pytest
from support import CORE, RADIATOR, SMALL, command, flags, only_core, radiator

import hxfoam


def test_all_problems_are_listed_at_once_and_nothing_is_written(tmp_path):
    faults = {
        f"{CORE}.width": "-600 mm",
        f"{CORE}.depth": "nan",
        "air.velocity": "2 kg/s",
        f"{CORE}.coolant.mass_flow": 0,
        f"{CORE}.coolant.temperature": "140 degC",
        f"{CORE}.heat.table": "absent.csv",
        "mesh.growth": 0.5,
    }
    done = command("run", RADIATOR, "--out", tmp_path / "out", *flags(faults | {f"{CORE}.coolant.fluid": "Water"}))
    assert done.returncode == 2
    assert [key for key in faults if f"radiator.toml: {key}: " not in done.stderr] == []
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("air", "coolant", "words"),
    [
        ({}, {"fluid": "Water", "temperature": "105 degC", "pressure": "1 bar"}, "would boil"),
        ({}, {"fluid": "MEG-50%", "temperature": "-45 degC"}, "would freeze"),
        ({}, {"fluid": "MEG-50%", "temperature": "160 degC", "pressure": "10 bar"}, "outside its property data"),
        (
            {"air.temperature": "-30 degC"},
            {"fluid": "Water", "temperature": "10 degC", "mass_flow": 0.1},
            "inside the core.*would freeze",
        ),
        ({"air.fluid": "Air", "air.temperature": "3000 K"}, {}, "outside its property data"),
        ({"air.velocity": "300 m/s"}, {}, "of the air's pressure"),
    ],
)
def test_impossible_states(air, coolant, words):
    with pytest.raises(hxfoam.InputError, match=words):
        hxfoam.rate(radiator(air, **{f"coolant__{key}": value for key, value in coolant.items()}))


@pytest.mark.parametrize(
    "mesh", [{"mesh.cell_size": "0.01 mm"}, {"mesh.cell_size": 1e-12}, {"duct.downstream": "1000 km"}]
)
def test_a_mesh_over_the_limit_is_refused(tmp_path, mesh):
    with pytest.raises(hxfoam.InputError, match="limit is 20 million"):
        hxfoam.generate(radiator(mesh), tmp_path)


@pytest.mark.openfoam
def test_equal_inlet_temperatures_give_no_duty(tmp_path):
    core = only_core(hxfoam.run(radiator(SMALL, coolant__temperature="20 degC"), tmp_path))
    assert core["analytic"]["duty_W"] == 0
    assert (core["elements"]["duty_W"], core["cfd"]["duty_W"]) == pytest.approx((0, 0), abs=0.1)
    assert core["cfd"]["effectiveness"] == pytest.approx(core["analytic"]["effectiveness"])
