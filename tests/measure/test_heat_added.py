"""A zone's duty is its source, whatever the scheme; and what the sources give leaves through the boundaries."""

import shutil

import numpy as np
import pytest
from measure.known_ducts import (
    AHEAD,
    AREA,
    BEHIND,
    BUOYANT,
    INLET,
    SIZE,
    SPECIFIC_HEAT,
    Duct,
    Solved,
    porosity,
    with_tetrahedra,
)
from tutorials import HEADER, edit, foam, is_org
from user_cases import write, write_field

import hxfoam
from hxfoam.measure.stored_air import STORED, store_air
from hxfoam.mesh.submesh import CellSelection, extract_submesh

pytestmark = pytest.mark.openfoam

WATTS = {"first": 2000.0, "core": 3000.0}
DIFFUSIVE = 0.004  # a Prandtl number that makes the cell Péclet number about 6


def two_zones(solver, layers=3, **keys):
    blocks = AHEAD, (0.04, 2, "first"), (0.04, layers, "core"), BEHIND
    return Duct(solver, blocks, models=(porosity("core"),), watts=WATTS, **{"prandtl": DIFFUSIVE} | keys)


@pytest.mark.parametrize(
    ("solver", "layers", "keys"),
    [
        ("rhoSimpleFoam", 2, {"energy": "upwind", "prandtl": DIFFUSIVE / 8}),
        ("rhoSimpleFoam", 3, {"energy": "linearUpwind grad(h)", "prandtl": 0.7}),
        ("rhoSimpleFoam", 3, {"energy": "linearUpwind limited", "energy_field": "e"}),
        ("rhoSimpleFoam", 4, {"energy": "vanLeer", "energy_field": "e"}),
        ("rhoSimpleFoam", 3, {"energy": "LUST grad(h)", "equation_of_state": "rhoConst"}),
        ("buoyantSimpleFoam", 5, {"energy": "linear", "prandtl": DIFFUSIVE / 4}),
        ("buoyantSimpleFoam", 2, {"energy": "limitedLinear 1"}),
        (BUOYANT[-1], 3, {"energy": "MUSCL"}),
    ],
)
def test_a_source_behind_another(tmp_path, solver, layers, keys):
    solved = two_zones(solver, layers, **keys).solved(tmp_path)
    first, second = (solved.figures(name) for name in WATTS)
    assert [first["duty_W"], second["duty_W"]] == pytest.approx([*WATTS.values()], rel=0.003)
    assert first["air_dp_Pa"] + second["air_dp_Pa"] == pytest.approx(solved.whole_drop(), rel=0.005)

    # Heat that diffuses upstream comes back, so the temperatures are those of the heat balance.
    capacity = first["air_mass_flow_kg_s"] * SPECIFIC_HEAT
    expected = INLET - 273.15 + np.cumsum([0, *WATTS.values()]) / capacity
    assert [first["air_inlet_C"], second["air_inlet_C"], second["air_outlet_C"]] == pytest.approx(expected, abs=0.1)
    assert sum(solved.air.boundary_heat().values()) == pytest.approx(sum(WATTS.values()), rel=0.001)


def test_an_unknown_scheme_is_warned_of(tmp_path):
    two_zones("rhoSimpleFoam", energy="QUICK", iterations=5).solved(tmp_path)
    warnings = hxfoam.post(tmp_path, zone="core")["warnings"]
    assert any("div(phi,h), QUICK, is taken as linearUpwind" in warning for warning in warnings)


@pytest.fixture(scope="module")
def tetrahedra(tmp_path_factory):
    case = tmp_path_factory.mktemp("tetrahedra")
    duct = Duct("rhoSimpleFoam", momentum="linearUpwind limited", energy="linearUpwind limited", prandtl=DIFFUSIVE)
    duct.models, duct.watts, duct.iterations = (porosity("core"),), {"core": 2000}, 150
    with_tetrahedra(duct.write(case))
    return duct.run(case)


def main_figures(solved):
    figures = solved.figures()
    return {key: figures[key] for key in ("duty_W", "air_dp_Pa", "air_inlet_C", "air_outlet_C")}


@pytest.mark.xdist_group("tetrahedra")
def test_tetrahedra(tetrahedra):
    assert tetrahedra.duty() == pytest.approx(2000, rel=0.003)
    assert tetrahedra.figures()["air_dp_Pa"] == pytest.approx(tetrahedra.whole_drop(), rel=0.01)


@pytest.mark.xdist_group("tetrahedra")
def test_gradients_reach_across_processors(tetrahedra, tmp_path):
    case = shutil.copytree(tetrahedra.case, tmp_path / "case")
    (case / "system/decomposeParDict").write_text(
        HEADER + "numberOfSubdomains 12; method simple; simpleCoeffs { n (3 2 2); }"
    )
    foam(case, "decomposePar", "-latestTime")
    shutil.rmtree(case / "150")
    assert main_figures(Solved(case)) == pytest.approx(main_figures(tetrahedra), rel=1e-7)
    assert Solved(case).air.boundary_heat() == pytest.approx(tetrahedra.air.boundary_heat(), abs=1e-4)


@pytest.mark.xdist_group("tetrahedra")
def test_a_kept_submesh_measures_as_its_case(tetrahedra, tmp_path):
    """The submesh is larger than the zone needs, so it is cut again."""
    ahead = CellSelection(None, np.array([[-0.06, -1, -1], [0, 1, 1]]))
    submesh = extract_submesh(tetrahedra.state, {"core": CellSelection("core"), "ahead": ahead})
    store_air(tetrahedra.air.fields(submesh), tmp_path, "1")
    assert main_figures(Solved(tmp_path)) == pytest.approx(main_figures(tetrahedra), rel=1e-9)
    (tmp_path / "1" / STORED).write_bytes((tmp_path / "1" / STORED).read_bytes()[:2000])
    with pytest.raises(hxfoam.InputError, match="cut short or damaged"):
        hxfoam.post(tmp_path, zone="core")


def test_heat_through_walls(tmp_path):
    """In turbulent flow between a wall with a heat flux, one with a gradient, and a cold one with a wall function."""
    duct = Duct("buoyantSimpleFoam", models=(porosity("core"),), watts={"core": 500}, gravity=(-9.81, 0, 0))
    duct.mesh = {"across": (3, 3)}
    case = duct.write(tmp_path)
    make_turbulent(case)
    value = f"value uniform {INLET};"
    heated = (
        "externalTemperature;" if is_org() else "externalWallHeatFluxTemperature; mode flux; kappaMethod fluidThermo;"
    )
    patches = {
        '".*"': "type zeroGradient;",
        "inlet": f"type fixedValue; {value}",
        "left": f"type {heated} q uniform 400; {value}",
        "right": "type fixedValue; value uniform 273;",
        "bottom": "type fixedGradient; gradient uniform 1000;",
    }
    write_field(case, "0/T", "0 0 0 1 0 0 0", f"uniform {INLET}", patches)
    solved = duct.run(case)
    heat = solved.air.boundary_heat()
    assert sum(heat.values()) == pytest.approx(500, rel=0.001)
    assert heat["left"] == pytest.approx(-400 * 0.64 * SIZE[1], rel=0.001)
    assert heat["right"] > 10 > -10 > heat["bottom"]
    assert "top" not in heat
    assert solved.duty() == pytest.approx(500, rel=0.003)

    # The flux that a wall has in a rotating frame carries nothing, and radiation counts as it is written.
    write(case, "constant/MRFProperties", "")
    edit(case / "300/phi", r"(top\s*\{[^}]*?value)[^}]*", r"\1 uniform 0.01;")
    radiation = {'".*"': "type calculated; value uniform 0;", "outlet": "type calculated; value uniform 100;"}
    write_field(case, "300/qr", "1 0 -3 0 0 0 0", "uniform 0", radiation)
    assert Solved(case).air.boundary_heat() == pytest.approx(heat | {"outlet": heat["outlet"] + 100 * AREA})


def make_turbulent(case):
    model = "model" if is_org() else "RASModel"
    name = "momentumTransport" if is_org() else "turbulenceProperties"
    write(case, f"constant/{name}", f"simulationType RAS; RAS {{ {model} kEpsilon; turbulence on; }}")
    edit(case / "system/fvSolution", r"\(U\|h\|e\|T\)", "(U|h|k|epsilon)")
    edit(case / "system/fvSolution", r"\(h\|e\|T\)", "(h|k|epsilon)")
    edit(case / "0/U", "type slip", "type noSlip")
    for name, dimensions, level, wall, outlet in (
        ("k", "0 2 -2 0 0 0 0", 0.1, "kqRWallFunction", "zeroGradient"),
        ("epsilon", "0 2 -3 0 0 0 0", 0.1, "epsilonWallFunction", "zeroGradient"),
        ("nut", "0 2 -1 0 0 0 0", 0, "nutkWallFunction", "calculated"),
        ("alphat", "1 -1 -1 0 0 0 0", 0, "compressible::alphatWallFunction", "calculated"),
    ):
        kinds = {'".*"': wall, "inlet": "fixedValue" if level else "calculated", "outlet": outlet}
        patches = {patch: f"type {kind}; value uniform {level};" for patch, kind in kinds.items()}
        write_field(case, f"0/{name}", dimensions, f"uniform {level}", patches)
