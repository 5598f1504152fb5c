"""The user's own solver, with the cores added."""

import shutil

import pytest
from support import CORE, RADIATOR, SMALL, exact_duty, only_core
from tutorials import foam, is_org
from user_cases import DENSITY, SPECIFIC_HEAT, duct, fingerprint, in_case, law, shipped_core, simple_core, write

import hxfoam

pytestmark = pytest.mark.openfoam

DUTY = exact_duty(1500, 2 * 0.42 * DENSITY * SPECIFIC_HEAT, 2000, 80)
MODELS = "constant/fvModels" if is_org() else "constant/fvOptions"


@pytest.fixture(scope="module")
def in_our_duct(tmp_path_factory):
    case = hxfoam.load(RADIATOR, SMALL | {"air.fluid": "Air"})
    return only_core(hxfoam.run(case, tmp_path_factory.mktemp("ours") / "out"))["cfd"]


@pytest.mark.xdist_group("their solver")
@pytest.mark.parametrize("solver", ["simpleFoam", "rhoSimpleFoam", "buoyantSimpleFoam"])
def test_the_reference_radiator_with_real_air(tmp_path, in_our_duct, solver):
    """The duct stands 5 m above the origin, where p_rgh falls by 10 Pa less across the hot core."""
    case = duct(tmp_path / "case", solver, iterations=100, moved=lambda point: (point[0], point[1], point[2] + 5))
    result = hxfoam.run(in_case(case, {"radiator": shipped_core("radiator")}, air="Air"), tmp_path / "out")
    cfd = only_core(result)["cfd"]
    assert cfd["duty_W"] == pytest.approx(in_our_duct["duty_W"], rel=0.005)
    assert cfd["air_dp_Pa"] == pytest.approx(in_our_duct["air_dp_Pa"], rel=0.03)
    assert cfd["heating_factor"] > 1.1
    assert (tmp_path / "out/foam/flow" / f"{result['flow']['time']:g}" / "T").is_file()


def test_a_compressible_solver_gets_hot_inlets_and_heated_zones(tmp_path):
    blocks = [(0.05, 3, ""), (0.05, 3, "heater"), (0.04, 4, "radiator"), (0.1, 5, "")]
    case = duct(tmp_path / "case", "rhoSimpleFoam", blocks, iterations=100, across=(3, 1))
    keys = in_case(case, air="Air", temperatures={"inlet": "50 degC"}, heat={"heater": "9 kW"})
    cfd = only_core(hxfoam.run(keys, tmp_path / "out"))["cfd"]
    flow = 2 * 0.42 * 101325 / (287.1 * 323.15)
    assert cfd["air_mass_flow_kg_s"] == pytest.approx(flow, rel=0.003)
    assert cfd["air_inlet_C"] == pytest.approx(50 + 9000 / (flow * 1008), abs=0.1)
    theirs = only_core(hxfoam.post(shutil.copytree(tmp_path / "out/foam/flow", tmp_path / "theirs"), zone="radiator"))
    assert theirs["cfd"]["air_outlet_C"] == pytest.approx(cfd["air_outlet_C"], abs=0.3)


def test_a_resistance_is_never_added_twice(tmp_path):
    case = duct(tmp_path / "case", across=(3, 1))
    exported = hxfoam.export(in_case(case), "openfoam-org" if is_org() else "openfoam", case)
    assert [name for name in exported["files"] if name != "README.txt"] == [MODELS]
    (case / MODELS).rename(case / "constant/cores")
    write(case, MODELS, '#include "cores"')
    result = hxfoam.run(in_case(case), tmp_path / "out")
    assert "so none was added" in " ".join(result["warnings"])
    assert only_core(result)["cfd"]["air_dp_Pa"] == pytest.approx(law(2), rel=0.4)  # their viscosity is not the air's
    assert only_core(result)["cfd"]["air_dp_Pa"] < law(2)

    (case / MODELS).unlink()
    first = only_core(hxfoam.run(in_case(case), tmp_path / "first"))["cfd"]
    warmer = hxfoam.load(in_case(tmp_path / "first/foam/flow"), {"air.temperature": "60 degC"})
    again = only_core(hxfoam.run(warmer, tmp_path / "again"))["cfd"]
    assert again["duty_W"] == pytest.approx(DUTY / 2, rel=0.003)
    assert [first["air_dp_Pa"], again["air_dp_Pa"]] == pytest.approx([law(2)] * 2, rel=0.03)


@pytest.mark.parametrize("handler", ["uncollated", "collated"])
def test_a_case_that_is_only_decomposed_keeps_its_ranks(tmp_path, handler):
    case = duct(tmp_path / "case", iterations=40)
    write(
        case, "system/decomposeParDict", "numberOfSubdomains 2; method simple; simpleCoeffs { n (1 2 1); delta 0.001; }"
    )
    foam(case, "decomposePar", "-fileHandler", handler)
    for folder in ("0", "constant/polyMesh"):
        shutil.rmtree(case / folder)
    before = fingerprint(case)
    with pytest.raises(hxfoam.InputError, match="only decomposed for 2 ranks"):
        hxfoam.run(in_case(case), tmp_path / "out", np=3)
    assert only_core(hxfoam.run(in_case(case), case / "out"))["cfd"]["duty_W"] == pytest.approx(DUTY, rel=0.003)
    assert (case / "out/foam/heat/processor1").is_dir()
    shutil.rmtree(case / "out")
    assert fingerprint(case) == before


def test_a_flow_that_still_drifts_is_not_converged(tmp_path):
    case = duct(tmp_path / "case", across=(3, 1))
    text = (case / "0/U").read_text()
    ramp = "type uniformFixedValue; uniformValue table ((0 (2 0 0)) (60 (4 0 0)));"
    (case / "0/U").write_text(text.replace("type fixedValue;", ramp))
    with pytest.raises(hxfoam.NotConvergedError, match="the mean flow through radiator still moved") as caught:
        hxfoam.run(in_case(case) | {"solver": {"max_iterations": 60}}, tmp_path / "out")
    cfd = only_core(caught.value.result)["cfd"]
    # The last 16 of 60 iterations are averaged, in which the speed rises evenly by 1/30 m/s each.
    assert cfd["air_mass_flow_kg_s"] == pytest.approx((2 + 52.5 / 30) * 0.42 * DENSITY, rel=0.005)
    assert cfd["spread"]["air_mass_flow_kg_s"] == pytest.approx(16 / 30 / 12**0.5 * 0.42 * DENSITY, rel=0.05)


@pytest.fixture(scope="module")
def meshed(tmp_path_factory):
    return duct(tmp_path_factory.mktemp("meshed") / "case", across=(2, 2))


@pytest.mark.xdist_group("meshed")
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"flow.case": "nowhere"}, "flow.case: 'nowhere' is not an OpenFOAM case"),
        ({"flow.solve": False}, "is no finished flow"),
        ({"flow.temperatures.inlat": "300 K"}, "no inlet or wall 'inlat'. Choose among 'inlet'"),
        ({"flow.heat.engine": "5 kW"}, "flow.heat.engine: the mesh has no such cell zone"),
        ({f"{CORE}.zone": "core"}, "no cell zone 'core'. Choose among 'radiator'"),
        ({f"{CORE}.mirrored": True}, "mirrored: the zone must be halved"),
        ({"duct.upstream": 1}, r"duct: with \[flow\]"),
        ({"mesh.file": "x"}, r"mesh: with \[flow\]"),
    ],
)
def test_refusals_write_nothing(meshed, tmp_path, changes, message):
    with pytest.raises(hxfoam.InputError, match=message):
        hxfoam.run(hxfoam.load(in_case(meshed), changes), tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.xdist_group("meshed")
def test_what_needs_an_air_flow_says_so(meshed, tmp_path):
    with pytest.raises(hxfoam.InputError, match="known only once the case is solved"):
        hxfoam.rate(in_case(meshed))
    with pytest.raises(hxfoam.InputError, match="Use `hxfoam run`"):
        hxfoam.generate(in_case(meshed), tmp_path)
    rated = hxfoam.rate(hxfoam.load(in_case(meshed), {"air.velocity": 2}))
    assert only_core(rated)["analytic"]["duty_W"] == pytest.approx(DUTY, rel=1e-6)
    with pytest.raises(hxfoam.InputError, match=r"air_direction: -0\.99. kg/s pass the core in this direction"):
        hxfoam.run(in_case(meshed, {"radiator": simple_core(air_direction=[-1, 0, 0])}), tmp_path / "out")
