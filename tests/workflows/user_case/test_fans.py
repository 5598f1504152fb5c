"""Fans in a user's case, in a straight duct between still air at one pressure.

The fan's static pressure then equals the core's pressure drop, which gives the flow in closed form.
"""

import math
import re

import pytest
from scipy.optimize import brentq
from support import only_core
from tutorials import foam, is_org
from user_cases import DENSITY, duct, in_case, law, simple_core, write, write_field

import hxfoam

AREA = 0.6 * 0.7
BLOCKS = [(0.1, 3, ""), (0.04, 4, "radiator"), (0.09, 3, ""), (0.06, 2, "rotor"), (0.09, 3, "")]
BAFFLE_AT = 0.23
SHUT_OFF, FREE_FLOW = 200.0, 2.5  # of a straight curve, in Pa and m³/s, at 1.2 kg/m³ and 2000 rpm


def fan_duct(case, solver="simpleFoam", own="type cyclic;", is_reversed=False, ram=0.0, across=(1, 1)):
    """A duct with a baffle `before`/`behind`, whose owner is `behind` if it `is_reversed`. `ram` is in Pa."""
    duct(case, solver, BLOCKS, velocity=1, iterations=90, across=across)
    fields = {path: path.read_text() for path in (case / "0").iterdir()}
    for path in fields:
        path.unlink()
    first, second = ("behind", "before") if is_reversed else ("before", "behind")
    write(
        case,
        "system/topoSetDict",
        f"""actions ( {{ name disc; type faceSet; action new; source boxToFace;
        box ({BAFFLE_AT - 1e-3} -1 -1) ({BAFFLE_AT + 1e-3} 1 1); }}
        {{ name disc; type faceZoneSet; action new; source setAndNormalToFaceZone; faceSet disc;
        normal ({-1 if is_reversed else 1} 0 0); }} );""",
    )
    sides = ("owner", "neighbour") if is_org() else ("master", "slave")
    patches = f"""{sides[0]} {{ name {first}; type cyclic; neighbourPatch {second}; }}
        {sides[1]} {{ name {second}; type cyclic; neighbourPatch {first}; }}"""
    patches = patches if is_org() else f"patches {{ {patches} }}"
    baffles = f"baffles {{ disc {{ type faceZone; zoneName disc; {patches} }} }}"
    write(case, "system/createBafflesDict", f"internalFacesOnly true; {baffles}")
    foam(case, "topoSet")
    foam(case, "createBaffles", "-overwrite")
    for path, text in fields.items():
        path.write_text(text)
    patches = {'".*"': "type slip;", '"(in|out)let"': "type zeroGradient;"}
    write_field(case, "0/U", "0 1 -1 0 0 0 0", "uniform (1 0 0)", patches, "volVectorField")
    level, dimensions = (0, "0 2 -2 0 0 0 0") if solver == "simpleFoam" else (101325, "1 -1 -2 0 0 0 0")
    total = level + (ram / DENSITY if solver == "simpleFoam" else ram)
    patches = {
        '".*"': "type zeroGradient;",
        "inlet": f"type totalPressure; p0 uniform {total}; value uniform {total};",
        "outlet": f"type fixedValue; value uniform {level};",
        "before": own,
        "behind": own,
    }
    write_field(case, "0/p", dimensions, f"uniform {level}", patches)
    return case


def with_fan(case, curve=((0, SHUT_OFF), (FREE_FLOW, 0)), ua=1, **keys):
    """The case file. With its default `ua`, the core hardly heats the air."""
    table = case.parent / "fan.csv"
    table.write_text("air flow [m3/s],static pressure [Pa]\n" + "".join(f"{flow},{rise}\n" for flow, rise in curve))
    fan = {"table": str(table), "table_speed": "2000 rpm"} | ({} if "zone" in keys else {"patch": "before"}) | keys
    return in_case(case, {"radiator": simple_core(ua)}) | {"fans": {"main": fan}}


def straight(flow, speed=1.0, density=DENSITY):
    """The straight curve by the fan laws, in Pa."""
    return SHUT_OFF * density / 1.2 * speed**2 * (1 - flow / (FREE_FLOW * speed))


def flow_with(rise):
    """The flow in m³/s at which `rise(flow)` is the cold core's pressure drop."""
    return brentq(lambda flow: rise(flow) - law(flow / AREA), 1e-6, 10)


@pytest.mark.openfoam
def test_a_fan_on_a_baffle_settles_where_its_curve_meets_the_core(tmp_path):
    result = hxfoam.run(with_fan(fan_duct(tmp_path / "case")), tmp_path / "out")
    point = result["fans"]["main"]["cfd"]
    assert result["status"] == "converged"
    assert point["volume_flow_m3_s"] == pytest.approx(flow_with(straight), rel=0.005)
    assert point["pressure_rise_Pa"] == pytest.approx(only_core(result)["cfd"]["air_dp_Pa"], rel=0.01)
    assert hxfoam.post(tmp_path / "out")["fans"] == result["fans"]


@pytest.mark.openfoam
@pytest.mark.parametrize(
    ("is_reversed", "position"),
    [(True, {"patch": "before"}), (False, {"zone": "rotor", "direction": [1, 0, 0]})],
    ids=["on a baffle's neighbour side", "in a zone"],
)
def test_a_fan_at_another_speed_follows_the_fan_laws(tmp_path, is_reversed, position):
    case = fan_duct(tmp_path / "case", is_reversed=is_reversed)
    result = hxfoam.run(with_fan(case, speed="1500 rpm", **position), tmp_path / "out")
    point = result["fans"]["main"]["cfd"]
    assert result["status"] == "converged"
    assert point["volume_flow_m3_s"] == pytest.approx(flow_with(lambda flow: straight(flow, 0.75)), rel=0.005)
    assert point["speed_rpm"] == pytest.approx(1500)


@pytest.mark.openfoam
def test_a_stopped_fan_is_a_resistance(tmp_path):
    """The inlet's total pressure pays for the core, and for 1 + K dynamic pressures between the blades."""
    ram, diameter, loss = 150.0, 0.5, 0.8
    case = fan_duct(tmp_path / "case", ram=ram)
    keys = {"speed": "0 rpm", "diameter": diameter, "stopped_loss_coefficient": loss}
    result = hxfoam.run(with_fan(case, **keys), tmp_path / "out")
    swept = math.pi / 4 * diameter**2
    expected = flow_with(lambda flow: ram - (1 + loss) * DENSITY / 2 * (flow / swept) ** 2)
    assert result["fans"]["main"]["cfd"]["volume_flow_m3_s"] == pytest.approx(expected, rel=0.005)


def in_real_air(document):
    return document | {"air": {"temperature": "20 degC"}}


@pytest.mark.openfoam
@pytest.mark.parametrize("solver", ["simpleFoam", "rhoSimpleFoam"])
def test_a_fan_in_hot_air_moves_its_volume_at_that_density(tmp_path, solver):
    result = hxfoam.run(in_real_air(with_fan(fan_duct(tmp_path / "case", solver), ua=1500)), tmp_path / "out")
    point, core = result["fans"]["main"]["cfd"], only_core(result)["cfd"]
    density = 101325 / (287.05 * (core["air_outlet_C"] + 273.15))
    assert core["air_outlet_C"] > 60
    assert point["density_kg_m3"] == pytest.approx(density, rel=0.003)
    volume_flow = core["air_mass_flow_kg_s"] / density
    assert core["air_dp_Pa"] == pytest.approx(straight(volume_flow, density=density), rel=0.02)


@pytest.mark.openfoam
def test_the_cases_own_fan_in_hot_air_is_warned_of_with_its_error(tmp_path):
    """The stated loss of air flow is held against a run with the same curve under [fans]."""
    rows = f"table ((0 {SHUT_OFF / 1.2}) ({FREE_FLOW / (1 if is_org() else AREA)} 0))"
    own = f"type fan; patchType cyclic; {'fanCurve' if is_org() else 'jumpTable'} {rows};"
    case = fan_duct(tmp_path / "case", own=f"{own} jump uniform 0; value uniform 0;")
    with_curve = in_real_air(with_fan(case, ua=1500))
    as_it_is = hxfoam.run({key: keys for key, keys in with_curve.items() if key != "fans"}, tmp_path / "own")
    replaced = hxfoam.run(with_curve, tmp_path / "replaced")
    flows = [only_core(result)["cfd"]["air_mass_flow_kg_s"] for result in (as_it_is, replaced)]
    (percent,) = re.findall(r"would move about (\d+)% less air", " ".join(as_it_is["warnings"]))
    assert int(percent) == pytest.approx(100 * (1 - flows[1] / flows[0]), abs=3)
    assert not any("less air" in warning for warning in replaced["warnings"])


@pytest.mark.openfoam
def test_a_fan_that_cannot_stand_where_it_is_put_is_refused(tmp_path):
    case = fan_duct(tmp_path / "case")
    for keys, message in [
        ({"patch": "inlet"}, "fans.main.patch.*no patch .inlet. of type cyclic.*before"),
        ({"zone": "rotor"}, "fans.main.direction.*missing"),
        ({"zone": "stator", "direction": [1, 0, 0]}, "fans.main.zone.*no cell zone .stator..*rotor"),
        ({"zone": "radiator", "direction": [1, 0, 0]}, "shares cells with the core radiator"),
        ({"zone": "rotor", "direction": [0, 1, 0]}, "no air can pass it"),
    ]:
        with pytest.raises(hxfoam.InputError, match=f"(?s){message}"):
            hxfoam.run(with_fan(case, **keys), tmp_path / "out")
