"""Fans in a user's case, in a straight duct between still air at one pressure.

The fan's static pressure then equals the core's pressure drop, which gives the flow in closed form.
"""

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
