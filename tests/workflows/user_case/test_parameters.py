"""flow.parameters: what is written into the working copy, and what the solver then gets."""

import random
import shutil

import pytest
from tutorials import foam
from user_cases import DENSITY, duct, fingerprint, in_case, write, write_field

import hxfoam
from hxfoam.cfd.user_case.assignments import assigned, fitted
from hxfoam.cfd.user_case.entries import entries_in
from hxfoam.cfd.user_case.working_copy import copy_case
from hxfoam.errors import BadValue
from hxfoam.inputs.user_mesh.parameters import parameter_of
from hxfoam.mesh.foamfile import FoamFile
from hxfoam.workflows.user_case.plan import plan_run

FACE = 0.6 * 0.7  # of the duct, in m²


@pytest.mark.parametrize(
    ("entry", "value", "written"),
    [
        ("U 1;", "90 km/h", "25"),
        ("T 1;", "25 degC", "298.15"),
        ("k 1;", "3 cm2/s2", "0.0003"),
        ("n 1;", 100.0, "100"),
        ("on false;", True, "true"),
        ("U (1 0 0);", ["36 km/h", 0, -1], "(10 0 -1)"),
        ("value uniform ($U 0 0);", "(36 0 0) km/h", "uniform (10 0 0)"),
        ("value nonuniform List<scalar> 2(1 2);", 3, "uniform 3"),
        ("internalField uniform 0; value $internalField;", 3, "uniform 3"),
        ("nu nu [0 2 -1 0 0 0 0] 1e-5;", "20 cSt", "nu [0 2 -1 0 0 0 0] 2e-05"),
        ("omega 2600 [rpm];", 3000, "3000 [rpm]"),
        ("depth 5 [mm];", "1 cm", "0.01"),
        ("U #eval{ 2*$a };", 3, "3"),
        ("d { div(phi,U) Gauss upwind; }", "Gauss linear", "Gauss linear"),
    ],
)
def test_a_value_is_written_in_the_form_of_its_entry(entry, value, written):
    *earlier, last = (one for one in entries_in(entry.encode()) if one.tokens)
    assert fitted(parameter_of(value), last, earlier) == written


@pytest.mark.parametrize(
    "value",
    ["30 deg", "2600 rpm", "3 rad/s", "5 parsec", "1; b 2", "$p", "#calc x", "a //", '"a"', "(1 2", "", [], {"a": 1}],
)
def test_angles_and_anything_but_a_value_are_refused(value):
    with pytest.raises(BadValue):
        parameter_of(value)


@pytest.mark.parametrize(("entry", "value"), [("U 1;", "fast"), ("U 1;", [1, 0, 0]), ("U (1 0 0);", [1, 0])])
def test_a_value_of_another_kind_is_refused(entry, value):
    with pytest.raises(BadValue):
        fitted(parameter_of(value), next(entries_in(entry.encode())), [])


def test_no_accepted_text_adds_or_changes_another_entry(tmp_path):
    rng = random.Random(24)
    pieces = [*'();{}#$"/*\n ', "a", "1", "b 2", " ", "(", ")", " m"]
    accepted = 0
    for _ in range(1500):
        try:
            text = parameter_of("".join(rng.choices(pieces, k=rng.randint(1, 5)))).text
        except BadValue:
            continue
        accepted += 1
        content = assigned(b"FoamFile { format ascii; } a 0; z 9;", {("a",): text})
        read = FoamFile.parse(tmp_path, content).dictionary()
        assert list(read.entries) == ["a", "z"] and read.items("a") and not read.unresolved and read.number("z") == 9
    assert accepted > 50


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    """A duct whose speed is derived from a variable in a file beside the case."""
    case = duct(tmp_path_factory.mktemp("study") / "case", across=(3, 2))
    (case.parent / "point").write_text("speed 2;\nspare 7;\ncells 3;\nnIter 60;\n")
    patches = {'".*"': "type slip;", '"in.*"': "type fixedValue; value $internalField;", "outlet": "type zeroGradient;"}
    write_field(case, "0/U", "0 1 -1 0 0 0 0", "uniform $inflow", patches, "volVectorField")
    macros = '#include "../../point"\ninflow ($speed 0 0);\ndimensions'
    (case / "0/U").write_text((case / "0/U").read_text().replace("dimensions", macros))
    control = case / "system/controlDict"
    control.write_text(control.read_text() + '#include "../../point"\nendTime $nIter;\nwriteFormat binary;\n')
    write(case, "system/snappyHexMeshDict", '#include "../../point"\nlimits { most $cells; }')
    return case


@pytest.fixture
def case(template, tmp_path):
    return shutil.copytree(template.parent, tmp_path / "study") / "case"


def solve_by_hand(case):
    foam(case, "foamRun" if "solver " in (case / "system/controlDict").read_text() else "simpleFoam")


def speed_in(result):
    return result["cores"]["radiator"]["cfd"]["air_mass_flow_kg_s"] / (DENSITY * FACE)


def planned(case, **parameters):
    return plan_run(hxfoam.load(in_case(case, parameters=parameters)), 1)


@pytest.mark.openfoam
def test_a_variable_beside_the_case_sets_the_speed_and_the_iterations(case, tmp_path):
    before = fingerprint(case.parent)
    result = hxfoam.run(in_case(case, parameters={"speed": "10.8 km/h", "nIter": 100}), tmp_path / "out")
    assert speed_in(result) == pytest.approx(3, rel=1e-5)
    assert result["run"]["iterations"] >= 100
    assert result["flow"]["parameters"] == {"speed": "3", "nIter": "100"}
    assert not [warning for warning in result["warnings"] if "parameters" in warning]
    assert fingerprint(case.parent) == before
    shutil.rmtree(case.parent)
    assert hxfoam.post(tmp_path / "out")["flow"] == result["flow"]


@pytest.mark.openfoam
def test_a_solved_and_decomposed_start_gets_the_new_speed_from_0_orig(case, tmp_path):
    solve_by_hand(case)
    (case / "0").rename(case / "0.orig")
    write(case, "system/decomposeParDict", "numberOfSubdomains 2; method simple; simpleCoeffs { n (2 1 1); }")
    foam(case, "decomposePar", "-latestTime")
    result = hxfoam.run(in_case(case, parameters={"speed": 3}), tmp_path / "out", np=2)
    assert speed_in(result) == pytest.approx(3, rel=1e-5)
    assert result["flow"]["time"] > 60


@pytest.mark.openfoam
def test_lost_macros_are_refused_and_the_remedy_works(case, tmp_path):
    solve_by_hand(case)
    shutil.rmtree(case / "0")
    with pytest.raises(hxfoam.InputError, match=r"macros expanded.*0\.orig.*0/U/boundaryField/inlet/value"):
        planned(case, speed=3)
    plan = planned(case, **{"speed": 3, "0/U/boundaryField/inlet/value": ["3 m/s", 0, 0]})
    copy = copy_case(case, plan.state, tmp_path / "copy", plan.edits)
    inlet = copy.open(0, copy.time, "U").dictionary().child("boundaryField").child("inlet")
    assert inlet.numbers("value").tolist() == [3, 0, 0]


@pytest.mark.openfoam
def test_a_parameter_that_cannot_act_is_told(case):
    with pytest.raises(hxfoam.InputError, match=r"no top-level entry 'sped'.*speed, spare.*nu"):
        planned(case, sped=3)
    with pytest.raises(hxfoam.InputError, match="0/U/boundaryField/outlet has type"):
        planned(case, **{"0/U/boundaryField/outlet/value": 3})
    with pytest.raises(hxfoam.InputError, match="only system/snappyHexMeshDict uses it"):
        planned(case, cells=5)
    with pytest.raises(hxfoam.InputError, match="solve = false"):
        hxfoam.load(in_case(case, parameters={"speed": 3}, solve=False))
    (warning,) = planned(case, spare=1).edits.warnings
    assert "nothing in the case uses it" in warning
    plan = planned(case, nu="20 cSt")
    assert plan.solver.viscosity == pytest.approx(2e-5) and not plan.edits.warnings
    rated = hxfoam.rate(hxfoam.load(in_case(case, parameters={"speed": 3}), {"air.velocity": 2}))
    assert any("flow.parameters are not used" in warning for warning in rated["warnings"])
