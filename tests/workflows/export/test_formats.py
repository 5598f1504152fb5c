"""Each format read back in its solver's conventions, and the command."""

import json
import re

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator
from support import AIR_CAPACITY, AIR_FLOW, CASES, CORE, RADIATOR, command, exact_duty, plain_core, radiator

import hxfoam

FORMATS = "openfoam", "openfoam-org", "fluent", "star-ccm"


def files(target, temperature=90, changes=None):
    return hxfoam.export(radiator({CORE: plain_core(1200, temperature, 2000)} | (changes or {})), target)["files"]


def numbers(text, label):
    rest = text.split(label, 1)[1].splitlines()[0]
    return [float(word) for word in re.findall(r"-?\d[\d.]*(?:e[+-]?\d+)?", rest)]


def duty(air_flow, coolant_flow, difference=70):
    return exact_duty(1200, air_flow * 1003.62, coolant_flow * 4000, difference)


@pytest.mark.parametrize(
    ("release", "source"),
    [
        ("v1912", "effectivenessHeatExchangerSource"),
        (2206, "effectivenessHeatExchangerSource"),
        ("v2212", "heatExchangerSource"),
    ],
)
def test_the_source_is_spelled_for_the_stated_release(release, source):
    written = hxfoam.export(radiator(), openfoam=release)["files"]
    assert f"type            {source};" in written["constant/fvOptions"]
    assert written["constant/fvOptions"] == written[f"constant/fvOptions.{source}"]


@pytest.mark.parametrize(
    ("release", "types"),
    [
        (13, ["porosityForce", "effectivenessHeatExchanger"]),
        (11, ["explicitPorositySource", "effectivenessHeatExchangerSource"]),
    ],
)
def test_a_release_of_openfoam_org_brings_its_format_and_spelling(release, types):
    result = hxfoam.export(radiator(), openfoam=release)
    assert result["format"] == "openfoam-org"
    assert all(f"type            {name};" in result["files"]["constant/fvModels"] for name in types)
    assert any("never run" in warning for warning in result["warnings"]) == (release != 13)


def test_without_openfoam_the_latest_spelling_is_written_with_a_warning():
    done = command("export", RADIATOR, env={"PATH": "/nowhere", "WM_PROJECT_VERSION": ""})
    assert "type            heatExchangerSource;" in done.stdout.split("==> constant/fvOptions <==")[1].split("==>")[0]
    assert "add --openfoam RELEASE" in done.stderr


@pytest.mark.parametrize(("target", "release"), [("openfoam-org", "v2412"), ("fluent", "v2412"), ("openfoam", "v2413")])
def test_a_release_that_does_not_fit_is_refused(target, release):
    with pytest.raises(hxfoam.InputError, match="--openfoam"):
        hxfoam.export(radiator(), target, openfoam=release)


def test_temperatures_are_numbers():
    table = hxfoam.export(radiator())["cores"]["radiator"]["table"]
    assert (table["air_inlet_C"], table["coolant_inlet_C"]) == pytest.approx((20, 100))


@pytest.mark.parametrize("temperature", [90, 20])
def test_the_org_table_is_even_and_exact_at_the_operating_point(temperature):
    text = files("openfoam-org", temperature)["constant/fvModels"]
    shape, *rows = text.split("values\n")[1].split(");")[0].strip().splitlines()
    values = np.array([row.strip("() ").split() for row in rows[1:]], dtype=float)
    assert values.shape == tuple(map(int, shape.split()))
    axes = map(np.linspace, numbers(text, " low  "), numbers(text, " high  "), values.shape)
    found = RegularGridInterpolator(tuple(axes), values)((AIR_FLOW, 0.5))
    assert found * AIR_CAPACITY == pytest.approx(duty(AIR_FLOW, 0.5, 1), rel=1e-5)
    assert values.min() >= 0 and values.max() <= 1


def test_fluent_takes_g_and_h_as_they_are_and_heat_in_watts():
    written = files("fluent")
    assert numbers(written["radiator-settings.txt"], "[1/m2]") == [1e7, 1e9, 1e9]
    assert numbers(written["radiator-settings.txt"], "[1/m]") == [150, 15000, 15000]
    header, *rows = (line.split(",") for line in written["radiator-heat.csv"].splitlines())
    for air, *heats in rows:
        exact = [duty(float(air), float(coolant)) for coolant in header[1:]]
        assert list(map(float, heats)) == pytest.approx(exact, rel=1e-5)


@pytest.mark.parametrize("temperature", [90, 5])
def test_star_ccm_has_the_properties_inside_and_orders_streams_by_temperature(temperature):
    written = files("STAR-CCM+", temperature)
    assert numbers(written["radiator-settings.txt"], "[kg/m^3-s]")[0] == pytest.approx(1e7 * 1.855e-5)
    assert numbers(written["radiator-settings.txt"], "[kg/m^4]")[0] == pytest.approx(150 * 1.18415 / 2)
    order, difference = (1 if temperature > 20 else -1), abs(temperature - 20)
    for *flows, heat in np.loadtxt(written["radiator-q-map.csv"].splitlines()[1:], delimiter=","):
        assert heat == pytest.approx(duty(*flows[::order], difference), rel=1e-5)
    hot = (AIR_FLOW, 0.5)[::order][1]
    table = np.loadtxt(written["radiator-q-table.csv"].splitlines()[1:], delimiter=",")
    assert table[:, 1] == pytest.approx([duty(*(cold, hot)[::order], difference) for cold in table[:, 0]], rel=1e-5)


def test_an_inclined_core_has_turned_axes():
    text = files("openfoam", changes={"duct.inclination": "30 deg"})["constant/fvOptions"]
    assert numbers(text, " e1 ") == pytest.approx([np.sqrt(3) / 2, 0, -0.5])


def test_a_stated_transverse_factor_is_kept_with_a_warning():
    result = hxfoam.export(radiator(pressure_drop__transverse_factor=20))
    along, across, _ = numbers(result["files"]["constant/fvOptions"], "  d  ")
    assert across == pytest.approx(20 * along)
    assert any("transverse_factor" in text for text in result["warnings"])


@pytest.fixture(scope="module")
def rated_pack():
    return hxfoam.rate(CASES / "cooling-pack.toml")["cores"]


@pytest.mark.slow
@pytest.mark.parametrize("target", FORMATS)
def test_every_core_of_a_pack_is_exported_at_the_fans_flow(target, rated_pack):
    rated = rated_pack
    result = hxfoam.export(CASES / "cooling-pack.toml", target)
    assert list(result["cores"]) == list(rated)
    assert ("not run" in result["files"]["README.txt"]) == (not target.startswith("openfoam"))
    for name, core in result["cores"].items():
        table, analytic = core["table"], rated[name]["analytic"]
        heat = RegularGridInterpolator((table["air_mass_flow_kg_s"], table["coolant_mass_flow_kg_s"]), table["heat_W"])
        at = analytic["air_mass_flow_kg_s"], core["analytic"]["coolant_mass_flow_kg_s"]
        assert heat(at) == pytest.approx(analytic["duty_W"], rel=1e-5)
        assert np.isfinite(table["heat_W"]).all()


@pytest.mark.parametrize("target", FORMATS)
def test_a_name_stays_text(target, tmp_path):
    result = hxfoam.export(radiator({"cores": {"=cmd|../*/\n#code{": plain_core(1200, 90, 2000)}}), target, tmp_path)
    for name, text in result["files"].items():
        assert re.fullmatch(r"(constant/)?\w[\w.-]*", name)
        assert "#code" not in text and "=cmd" not in text


def test_only_its_own_unchanged_files_are_replaced(tmp_path):
    (tmp_path / "notes").write_text("mine")
    hxfoam.export(RADIATOR, out=tmp_path)
    hxfoam.export(radiator(coolant__mass_flow="2 kg/s"), out=tmp_path)
    options = tmp_path / "constant/fvOptions"
    assert numbers(options.read_text(), "secondaryMassFlowRate") == [2]
    options.write_text("edited")
    with pytest.raises(hxfoam.InputError, match="changed after"):
        hxfoam.export(RADIATOR, out=tmp_path)
    assert (options.read_text(), (tmp_path / "notes").read_text()) == ("edited", "mine")
    with pytest.raises(hxfoam.InputError, match="not a folder"):
        hxfoam.export(RADIATOR, out=tmp_path / "notes")


def test_a_users_fv_options_stops_the_whole_export(tmp_path):
    (tmp_path / "constant").mkdir()
    (tmp_path / "constant/fvOptions").write_text("mine")
    done = command("export", RADIATOR, "--out", tmp_path)
    assert done.returncode == 2 and "did not write" in done.stderr
    assert {path.name for path in tmp_path.rglob("*")} == {"constant", "fvOptions"}


@pytest.mark.slow
def test_the_command():
    done = command("export", RADIATOR, "--format", "starccm", "--set", "air.velocity=4 m/s", "--json")
    assert json.loads(done.stdout)["cores"]["radiator"]["analytic"]["air_mass_flow_kg_s"] == pytest.approx(2 * AIR_FLOW)
    assert "effectivenessHeatExchangerSource" in command("export", RADIATOR).stdout
    done = command("export", RADIATOR, "--format", "flunet")
    assert done.returncode == 2 and "'fluent'" in done.stderr
