"""The defaults and their stated accuracy, against a few of the measurements in Kays and London's Compact Heat
Exchangers (as transcribed in PMilten/genHEX)."""

import copy

import pytest
from support import CASES, only_core

import hxfoam
from hxfoam.workflows.output.migration import migrated

AIR = {"density": 1.2, "specific_heat": 1000, "viscosity": 1.82e-5, "conductivity": 0.026}
WATER = {"density": 980, "specific_heat": 4190, "viscosity": 4e-4, "conductivity": 0.66}
FOOT = 0.3048


def case(geometry, depth="60 mm", velocity=4.0):
    coolant = {"fluid": WATER, "temperature": "70 degC", "mass_flow": 5.0}
    core = {"width": 0.5, "height": 0.5, "depth": depth, "coolant": coolant}
    core["geometry"] = {"wall": "0.4 mm", "conductivity": 200} | geometry
    return {"air": {"fluid": AIR, "temperature": "20 degC", "velocity": velocity}, "cores": {"c": core}}


def fins(surface, height, per_inch, thickness, **more):
    air = {"surface": surface, "height": f"{height} in", "pitch": f"{1 / per_inch} in", "thickness": f"{thickness} in"}
    return {"air": air | more, "coolant": {"surface": "channel", "height": "2 mm"}}


def bank(layout):
    pitches = {"transverse_pitch": "0.375 in", "longitudinal_pitch": "0.3125 in"}
    return {"type": "tube_bank", "layout": layout, "diameter": "0.25 in", "rows": 15} | pitches


PLAIN = case(fins("plain", 0.48, 11.11, 0.008), "8 in")
WAVY = case(fins("wavy", 0.413, 11.44, 0.006, wavelength="0.375 in", wave_height="0.0775 in"))
STRIP = case(fins("offset_strip", 0.375, 13.95, 0.01, strip_length="0.125 in"))
LOUVERS = {"louver_pitch": "0.375 in", "louver_length": "0.21 in", "louver_angle": "8.4 deg"}
LOUVERED = case(fins("louvered", 0.25, 6.06, 0.006, **LOUVERS))
STAGGERED = case(bank("staggered"), "4.6875 in")
IN_LINE = case(bank("in_line"), "4.6875 in")


def rated(document, **changes):
    result = hxfoam.rate(hxfoam.load(document, changes))
    return only_core(result)["geometry"], " ".join(result["warnings"])


def air_side_at(document, reynolds, diameter):
    """The air's side at Kays and London's Re, which is on their hydraulic diameter in feet."""
    section = rated(document)[0]["air"]["flow_area_m2"]
    velocity = reynolds * AIR["viscosity"] / (diameter * FOOT) * section / (AIR["density"] * 0.25)
    return rated(document, **{"air.velocity": velocity})[0]["air"]


@pytest.mark.parametrize(
    ("document", "diameter", "reynolds", "j", "within"),
    [
        (PLAIN, 0.01153, 4000, 0.00353, 0.2),
        (WAVY, 0.0106, 2000, 0.0119, 0.2),
        (STRIP, 0.00879, 4000, 0.0125, 0.2),
        (STAGGERED, 0.0166, 3000, 0.0127, 0.1),
        (IN_LINE, 0.0166, 6000, 0.009, 0.25),
    ],
    ids=["plain", "wavy", "strip", "staggered", "in line"],
)
def test_a_default_meets_the_measured_j(document, diameter, reynolds, j, within):
    assert air_side_at(document, reynolds, diameter)["j"] == pytest.approx(j, rel=within)


@pytest.mark.parametrize(
    ("document", "diameter", "reynolds", "j"),
    [(IN_LINE, 0.0166, 1200, 0.00778), (LOUVERED, 0.0146, 2000, 0.009), (WAVY, 0.0106, 500, 0.0179)],
    ids=["slow in line", "coarse louvers", "slow wavy"],
)
def test_the_stated_accuracy_holds_a_poor_prediction(document, diameter, reynolds, j):
    air = air_side_at(document, reynolds, diameter)
    assert 1.25 < max(air["j"] / j, j / air["j"]) < 1 + air["j_accuracy"]


def test_uncertainty_is_level_inside_the_range_and_widens_outside():
    found = [rated(IN_LINE, **{"air.velocity": speed}) for speed in (8, 5, 2, 1)]
    fast, inside, outside, far = (built["air"]["j_accuracy"] for built, _ in found)
    assert fast == pytest.approx(inside) and inside < outside < far
    assert ["gnielinski is used outside its range: Re" in said for _, said in found] == [False, False, True, True]
    duties = [built["uncertainty"]["duty"] for built, _ in found[1:]]
    assert duties == sorted(duties)


def test_a_small_ntu_passes_the_airs_whole_uncertainty_to_the_duty():
    geometry = bank("in_line") | {"rows": 1}
    built, _ = rated(case(geometry, "8 mm", velocity=2))
    assert built["uncertainty"]["duty"] == pytest.approx(built["air"]["j_accuracy"], rel=0.15)


def test_changs_friction_gets_a_warning_on_thick_tubes():
    def with_channels(height):
        return rated(CASES / "louvered-radiator.toml", **{"cores.radiator.geometry.coolant.height": height})

    thin, said_of_thin = with_channels("2.5 mm")
    thick, said_of_thick = with_channels("8 mm")
    assert "tube thickness" not in said_of_thin
    assert (
        "chang-2000 is used outside its range: tube thickness in mm is 8.7, outside 1.5 to 5 (assumed)" in said_of_thick
    )
    assert thin["uncertainty"]["air_dp"] < 0.3 < 1 < thick["uncertainty"]["air_dp"]


def test_strips_default_to_a_j_for_air_only_on_the_airs_side():
    strips = STRIP["cores"]["c"]["geometry"]["air"]
    built, _ = rated(case({"air": strips, "coolant": strips}))
    assert (built["air"]["correlation"], built["coolant"]["correlation"]) == ("kim-2011-air", "manglik-bergles")
    assert built["air"]["friction_correlation"] == "manglik-bergles"


def test_an_unconfirmed_correlation_says_so():
    assert "confirms" not in rated(STRIP)[1]
    said = rated(STRIP, **{"cores.c.geometry.air.correlation": "manson"})[1]
    assert "no independent source confirms the j and f of manson" in said


@pytest.mark.parametrize("has_result", [True, False])
@pytest.mark.parametrize(
    ("document", "heat", "friction"),
    [
        (PLAIN, "shah-gnielinski", "shah-gnielinski"),
        (WAVY, "junqi", "junqi"),
        (STRIP, "manglik-bergles", "manglik-bergles"),
        (STAGGERED, "gnielinski", "gaddis-gnielinski"),
    ],
    ids=["plain", "wavy", "strip", "staggered"],
)
def test_a_format_1_folder_keeps_the_defaults_of_its_day(document, heat, friction, has_result):
    coolant = {"correlation": "shah-gnielinski", "friction_correlation": "shah-gnielinski"}
    used = {"air": {"correlation": heat, "friction_correlation": friction}, "coolant": coolant}
    result = {"cores": {"c": {"geometry": used}}} if has_result else {}
    air = rated(migrated(document, 1, result))[0]["air"]
    assert (air["correlation"], air["friction_correlation"]) == (heat, friction)
    assert rated(document)[0]["air"]["correlation"] != heat


def test_a_format_1_folder_keeps_them_for_its_tested_sibling():
    document = copy.deepcopy(STRIP)
    document["cores"]["c"]["geometry"]["reference"] = {"geometry": {"coolant": {"surface": "wavy"}}}
    sibling = migrated(document, 1, {})["cores"]["c"]["geometry"]["reference"]["geometry"]
    assert sibling["coolant"]["correlation"] == "junqi"


def test_bubens_cooler_is_reported_with_the_defaults_too(tmp_path):
    chosen, defaults = hxfoam.validate(tmp_path, only=["plate-bar", "plate-bar-defaults"])["groups"]
    drops = [[each for each in group["findings"] if each["quantity"] == "air Δp"] for group in (chosen, defaults)]
    assert len(drops[1]) == 6
    for with_chosen, with_default in zip(*drops, strict=True):
        assert with_default["reference"] == with_chosen["reference"]
        assert with_default["value"] != pytest.approx(with_chosen["value"], rel=0.05)
