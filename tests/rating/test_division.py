"""How `rate` divides the air in a stack. tests/cfd holds it to the CFD."""

import numpy as np
import pytest
from support import AIR_FLOW, plain_core, radiator, straight_fan

import hxfoam
from hxfoam.rating.system import rate_case

DENSITY, VISCOSITY = 1.18415, 1.855e-5  # of the reference radiator's air, which comes at 2 m/s


def viscous(permeance, **keys):
    return plain_core(300, 90, 4000, pressure_drop={"G": permeance, "H": 0}, **keys)


@pytest.mark.parametrize("gap", [0.002, 0.005, 0.02, 0.5])
def test_sideways_flow_in_a_gap(gap):
    """Two halves differ by a small share in resistance R, before a third core of the same R.

    Linearised, the gap's pressure obeys p″ = (p − p∞)/λ², with λ² = R·h²/(4·ρ·W) for R in Pa per m/s. Far from their
    border the halves keep their own air, and on average they pass on tanh(L/λ)/(L/λ) of what they could.
    """
    permeance, share = 2e8, 0.02
    cores = {
        "easy": viscous(permeance * (1 - share), width=0.3),
        "hard": viscous(permeance * (1 + share), width=0.3, beside="easy", offset=[0.3, 0]),
        "rear": viscous(permeance, gap=gap),
    }
    found = hxfoam.rate(radiator({"cores": cores}))["cores"]["easy"]["elements"]["air_mass_flow_kg_s"]
    resistance = permeance * VISCOSITY * 0.03 + DENSITY * 2  # with the slope of the dynamic pressure on the face
    reach = gap * np.sqrt(resistance / (4 * DENSITY * 2)) / 0.3
    excess = share * permeance * VISCOSITY * 0.03 / resistance * (1 + reach * np.tanh(1 / reach)) / 2
    assert found / (AIR_FLOW / 2) - 1 == pytest.approx(excess, rel=0.025)


def random_pack(seed, folder, mirrored=False):
    random = np.random.default_rng(seed)

    def law():
        return {"G": 10 ** random.uniform(6, 7.5), "H": 10 ** random.uniform(1.3, 2.7)}

    def left(y, width):
        return 0.6 - width - y if mirrored else y

    width = round(random.uniform(0.1, 0.55), 2)
    corner = np.array([left(round(random.uniform(0, 0.6 - width), 2), width), 0.1])
    cores = {
        "front": plain_core(300, 150, 300, width=width, height=random.uniform(0.1, 0.6), pressure_drop=law()),
        "rear": plain_core(
            1500, 90, 1e9, offset=(-corner).tolist(), gap=10 ** random.uniform(-3, -1), pressure_drop=law()
        ),
    }
    fan = {"position": ["pulling", "pushing"][seed % 2], "table_density": DENSITY}
    changes = {
        "cores": cores,
        "duct.loss_coefficient": random.uniform(0, 8),
        "air.ram_pressure": random.uniform(0, 150),
    }
    if seed % 3:
        centre = [left(random.uniform(0.2, 0.4), 0), 0.4] - corner
        flap = {"width": 0.3, "height": 0.1, "offset": ([left(0, 0.3), 0] - corner).tolist()}
        fan |= {"diameter": 0.38, "gap": 10 ** random.uniform(-2, -0.7), "centres": [centre.tolist()]}
        fan |= {"openings": {"flap": flap}} if seed % 3 == 1 else {}
    if seed % 4 < 2:
        changes |= {"blockages.beam": {"height": random.uniform(0.05, 0.3), "gap": 0.25}, "duct.bypass.top": 0.02}
    return radiator(straight_fan(folder, **fan) | changes)


@pytest.mark.parametrize("seed", [*range(6), 44])
def test_any_pack_keeps_its_heat_and_its_mirror_image_is_alike(tmp_path, seed):
    result, mirrored = (hxfoam.rate(random_pack(seed, tmp_path, side)) for side in (False, True))
    duct = result["duct"]["elements"]
    duty = sum(core["elements"]["duty_W"] for core in result["cores"].values())
    assert duct["air_mass_flow_kg_s"] * 1003.62 * (duct["air_outlet_C"] - 20) == pytest.approx(duty, rel=1e-5)
    for name, core in result["cores"].items():
        other = mirrored["cores"][name]["elements"]
        assert core["elements"]["air_mass_flow_kg_s"] == pytest.approx(other["air_mass_flow_kg_s"], rel=1e-4)


def test_a_core_in_a_wake_is_rated_with_a_warning(tmp_path):
    """As much air goes back through it as forwards. What goes forwards can at most reach the coolant's 150 °C."""
    case = random_pack(275, tmp_path)
    result = hxfoam.rate(case)
    forward = np.maximum(rate_case(case).cores[0].elements.face.inflow.flows, 0).sum()
    assert forward < result["duct"]["elements"]["air_mass_flow_kg_s"] * case.cores[0].area / case.duct.area
    assert 0 < result["cores"]["front"]["elements"]["duty_W"] < forward * 1003.62 * (150 - 20)
    assert any("front: by this estimate it gets next to no air" in warning for warning in result["warnings"])
