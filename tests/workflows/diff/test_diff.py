"""`diff`, on rated cores whose duty has a closed form, and on the folders of earlier releases."""

import csv
import json
import shutil
import tarfile

import numpy as np
import pytest
from results.test_keys import faults
from support import ROOT, command, exact_duty, plain_core, read_result

import hxfoam
from hxfoam.workflows.diff.figures import difference_figure
from hxfoam.workflows.diff.maps import difference_map

AIR = {"fluid": {"density": 1.2, "specific_heat": 1000, "viscosity": 1.8e-5}, "temperature": "30 degC", "mass_flow": 1}


def case(ua=1000, **coolant):
    """Return a core that rejects 30 kW into 1000 W/K of air at 30 °C, with a limit of 85 °C."""
    core = plain_core(ua, 90, 4000)
    del core["coolant"]["temperature"]
    core["coolant"] |= {"duty": "30 kW", "limit": "85 degC"} | coolant
    return {"air": AIR, "cores": {"front": core}}


def margin(ua, air_flow=1.0):
    return 85 - (30 + 30e3 / exact_duty(ua, 1000 * air_flow, 4000, 1))


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    """Two runs, `weak` and `strong`, and a sweep of each, `weak-sweep` and `strong-sweep`."""
    root = tmp_path_factory.mktemp("sides")
    (root / "weak.csv").write_text("name,air.mass_flow [kg/s]\nslow,1\n=<b>fast,2\nidle,0.8\nbad,-1\nmid,1.5\n")
    (root / "strong.csv").write_text("name,air.mass_flow [kg/h]\n=<b>fast,7200\ncrawl,3600\ntop,9000\nbad,5000\n")
    with pytest.MonkeyPatch.context() as patch:
        for module in ("report.page", "workflows.sweep.page"):
            patch.setattr(f"hxfoam.{module}.png", lambda *_: b"")
        for name, ua in (("weak", 1000), ("strong", 1500)):
            hxfoam.rate(case(ua), root / name)
            hxfoam.sweep(case(ua), root / f"{name}-sweep", points=root / f"{name}.csv", jobs=1)
    return root


@pytest.fixture(autouse=True)
def blank_pictures(monkeypatch):
    monkeypatch.setattr("hxfoam.workflows.diff.page.png", lambda *_: b"")


def edited(source, target, edit):
    """Copy a run's folder, and change its result."""
    shutil.copytree(source, target)
    result = read_result(target)
    edit(result)
    (target / "result.json").write_text(json.dumps(result))
    return target


def contents(folder):
    return {path: (path.stat().st_mtime_ns, path.is_file() and path.read_bytes()) for path in folder.rglob("*")}


def test_the_command_gives_the_change_in_margin_and_only_reads(folders, tmp_path):
    before = contents(folders)
    done = command("diff", "weak", "strong", "--out", tmp_path, cwd=folders)
    assert done.returncode == 0, done.stderr
    assert contents(folders) == before
    gain = margin(1500) - margin(1000)
    assert f"strong is better than weak in least margin, by {gain:.1f} K." in done.stdout and "FAIL" not in done.stdout
    result = read_result(tmp_path)
    assert faults(result, hxfoam.DiffResult) == [] and result["warnings"] == []
    (comparison,) = result["comparisons"]
    assert comparison["inputs"] == [{"key": "cores.front.heat.ua", "baseline": "1000", "value": "1500"}]
    assert comparison["cores"]["front"]["margin_K"]["change"] == pytest.approx(gain, abs=0.05)
    (row,) = hxfoam.to_frame(tmp_path).to_dict("records")
    assert (row["core"], row["better"]) == ("front", "strong")
    assert row["coolant_inlet_C.change"] == pytest.approx(-gain, abs=0.05)
    assert (tmp_path / "report.html").read_text().count("data:image/png") == 1


def test_sweeps_are_matched_by_name_and_then_by_value(folders, tmp_path):
    result = hxfoam.diff(folders / "weak-sweep", folders / "strong-sweep", out=tmp_path)
    pairs = {(one["baseline_point"], one["point"]): one for one in result["comparisons"]}
    assert list(pairs) == [("slow", "crawl"), ("=<b>fast", "=<b>fast"), ("bad", "bad")]
    assert [point["point"] for point in result["unmatched_points"]] == ["idle", "mid", "top"]
    fast = pairs["=<b>fast", "=<b>fast"]
    assert [change["key"] for change in fast["inputs"]] == ["cores.front.heat.ua"]
    assert fast["cores"]["front"]["margin_K"]["change"] == pytest.approx(margin(1500, 2) - margin(1000, 2), abs=0.05)
    assert pairs["bad", "bad"]["cores"]["front"]["only_in"] == "strong-sweep"
    # The point that fails its limit has no counterpart, but counts in its side's verdict.
    assert [side["limits_passed"] for side in result["sides"]] == [False, True] and margin(1000, 0.8) < 0
    assert result["better"] == "strong-sweep" and "weak-sweep at bad has no figures" in result["warnings"][0]
    with (tmp_path / fast["maps"]["front"]).open() as file:
        assert sum(float(row["change.duty_W"]) for row in csv.DictReader(file)) == pytest.approx(0, abs=1)
    assert "<b>" not in (tmp_path / "report.html").read_text()
    assert faults(result, hxfoam.DiffResult) == [] and len(hxfoam.to_frame(result)) == 3


def test_a_point_is_set_against_a_run_or_a_point(folders):
    same = hxfoam.diff(folders / "weak", f"{folders}/weak-sweep:slow")
    assert (same["better"], same["comparisons"][0]["inputs"]) == (None, []) and "equal" in same["verdict"]
    other = hxfoam.diff(f"{folders}/weak-sweep:1", f"{folders}/weak-sweep:mid")
    assert other["comparisons"][0]["cores"]["front"]["air_mass_flow_kg_s"]["change"] == pytest.approx(0.5)
    assert "operating conditions differ in air.mass_flow" in other["warnings"][0]


def test_a_sweep_of_an_earlier_release_has_no_description(folders, tmp_path):
    old = shutil.copytree(
        folders / "weak-sweep", tmp_path / "old", ignore=shutil.ignore_patterns("sweep.json", "*.npz")
    )
    result = hxfoam.diff(old, folders / "strong-sweep", out=tmp_path / "out")
    assert result["better"] == "strong-sweep" and result["comparisons"][0]["inputs"] == []
    for words in ("old does not store its case", "version of hxfoam differs", "no difference maps"):
        assert words in " ".join(result["warnings"])


@pytest.mark.parametrize(("fraction", "better"), [(0.2, None), (0.02, "b")])
def test_a_lead_within_the_oscillation_shows_nothing(folders, tmp_path, fraction, better):
    def oscillating(result):
        core = result["cores"]["front"]
        core["cfd"] = core["elements"] | {"spread": {"air_mass_flow_kg_s": 0.01, "duty_W": fraction * 30e3}}

    sides = [edited(folders / name, tmp_path / label, oscillating) for name, label in (("weak", "a"), ("strong", "b"))]
    result = hxfoam.diff(*sides)
    change = result["comparisons"][0]["cores"]["front"]["margin_K"]
    assert change["spread"] == pytest.approx(fraction * (110 - margin(1000) - margin(1500)), rel=1e-3)
    assert (result["better"], change["within_spread"]) == (better, better is None)
    assert "The model differs: elements in weak; cfd in b" in hxfoam.diff(folders / "weak", sides[1])["warnings"][0]


def test_a_run_that_did_not_converge_does_not_win(folders, tmp_path):
    unconverged = edited(folders / "strong", tmp_path / "b", lambda result: result.update(status="not converged"))
    result = hxfoam.diff(folders / "weak", unconverged)
    assert result["better"] is None and result["sides"][1]["limits_passed"] is None
    assert "b did not converge" in result["warnings"][0]


def test_groups_tables_and_lone_cores(tmp_path):
    def rated(name, ua, cores):
        (tmp_path / "dp.csv").write_text(f"velocity [m/s],pressure drop [Pa]\n1,{ua / 100}\n2,40\n4,130\n")
        kind = plain_core(
            ua, 90, 4000, group="pack", pressure_drop={"table": str(tmp_path / "dp.csv"), "air_temperature": "30 degC"}
        )
        hxfoam.rate(
            {"air": AIR, "types": {"t": kind}, "cores": {core: {"type": "t"} for core in cores}}, tmp_path / name
        )
        return tmp_path / name

    def duty(ua, count):
        return 1000 * 60 * (1 - (1 - exact_duty(ua, 1000, 4000, 1) / 1000) ** count)

    result = hxfoam.diff(rated("a", 1000, "xy"), rated("b", 1200, "xy"), rated("c", 1000, "x"))
    second, third = result["comparisons"]
    assert [change["key"] for change in second["inputs"]] == ["cores.*.pressure_drop.table", "cores.*.heat.ua"]
    assert second["groups"]["pack"]["duty_W"]["change"] == pytest.approx(duty(1200, 2) - duty(1000, 2), rel=0.03)
    assert third["cores"]["y"]["only_in"] == "a" and "Only a has y" in result["warnings"][0]
    assert (result["better"], result["ranked_by"]) == ("b", "duty_W")


def test_folders_of_formats_1_and_3(tmp_path):
    for number in (1, 3):
        with tarfile.open(ROOT / f"tests/released/format-{number}.tar.xz") as archive:
            archive.extractall(tmp_path, filter="data")
    sides = tmp_path / "two-pass", tmp_path / "inclined", tmp_path / "flow-slice"
    result = hxfoam.diff(*sides, out=tmp_path / "out")
    duties = [read_result(side)["cores"]["radiator"]["cfd"]["duty_W"] for side in sides]
    changes = [one["cores"]["radiator"]["duty_W"]["change"] for one in result["comparisons"]]
    assert changes == pytest.approx([duty - duties[0] for duty in duties[1:]])
    with (tmp_path / "out" / result["comparisons"][0]["maps"]["radiator"]).open() as file:
        assert sum(float(row["change.duty_W"]) for row in csv.DictReader(file)) == pytest.approx(changes[0], rel=1e-3)
    assert any("a generated duct in inclined; a user's case in flow-slice" in text for text in result["warnings"])


@pytest.mark.parametrize(
    ("arguments", "out", "cause"),
    [
        (["weak"], None, "nothing to compare"),
        (["weak", "nowhere"], None, "no such folder"),
        (["weak", "weak.csv"], None, "this is a file"),
        (["weak", "weak/maps"], None, "not the output folder"),
        (["weak", "strong:1"], None, "not a sweep"),
        (["weak", "weak-sweep"], None, "'weak-sweep:slow'"),
        (["weak", "weak-sweep:slwo"], None, "Write 'slow'"),
        (["weak", "weak-sweep:6"], None, "from 1 to 5"),
        (["weak", "strong"], "strong/changes", "only reads"),
        (["weak", "strong"], ".", "only reads"),
        (["weak", "strong"], "weak-sweep", "did not write"),
    ],
)
def test_refusals_write_nothing(folders, monkeypatch, arguments, out, cause):
    monkeypatch.chdir(folders)
    before = contents(folders)
    with pytest.raises(hxfoam.InputError, match=cause):
        hxfoam.diff(*arguments, out=out)
    assert contents(folders) == before


@pytest.mark.parametrize(
    ("source", "file", "text", "cause"),
    [
        ("weak", "result.json", "{", "damaged"),
        ("weak", "result.json", '{"status": "rated", "cores": {"front": 3}}', "cores.front.elements"),
        ("weak", "result.json", '{"format": 2}', "newer format"),
        ("weak", "result.json", None, "leads out"),
        ("weak-sweep", "sweep.csv", "name;status\nslow;rated\n", "not the table"),
        ("weak-sweep", "sweep.csv", "name,status,a.elements.duty_W\nslow,rated,much\n", "line 2"),
        ("weak-sweep", "sweep.csv", None, "leads out"),
    ],
)
def test_a_damaged_folder_is_refused(folders, tmp_path, source, file, text, cause):
    copy = shutil.copytree(folders / source, tmp_path / "copy")
    (copy / file).unlink()
    if text is None:
        (copy / file).symlink_to(folders / source / file)
    else:
        (copy / file).write_text(text)
    with pytest.raises(hxfoam.InputError, match=cause):
        hxfoam.diff(folders / source, copy)


def random_face(random):
    """Return a face with its own size and grid, with reverse flow, and with a corner cell that lies outside it."""
    y, z = (np.cumsum(random.uniform(0.01, 0.1, random.integers(3, 12))) for _ in "yz")
    areas = np.outer(np.diff(y), np.diff(z))
    ranges = {"air_mass_flux_kg_m2s": (-1, 5), "air_inlet_C": (20, 21), "air_outlet_C": (50, 60), "duty_W": (0, 99)}
    fields = {"area_m2": areas} | {name: random.uniform(*ends, areas.shape) for name, ends in ranges.items()}
    for values in fields.values():
        values[0, 0] = np.nan
    return hxfoam.FaceMap(0.0, y, z, fields)


@pytest.mark.parametrize("seed", range(20))
def test_a_difference_map_conserves_the_totals(seed):
    random = np.random.default_rng(seed)
    before, after = random_face(random), random_face(random)
    change = difference_map(before, after).fields
    flows = [np.nansum(face.fields["area_m2"] * face.fields["air_mass_flux_kg_m2s"]) for face in (before, after)]
    assert change["air_mass_flow_kg_s"].sum() == pytest.approx(flows[1] - flows[0])
    assert change["duty_W"].sum() == pytest.approx(
        np.nansum(after.fields["duty_W"]) - np.nansum(before.fields["duty_W"])
    )
    assert np.nanmax(np.abs(change["air_inlet_C"])) <= 1
    assert np.nanmax(np.abs(difference_map(before, before).fields["air_outlet_C"])) == 0


def test_a_change_stays_where_it_is_on_a_scale_centred_on_zero():
    def face(count, warm_cells):
        ones = np.ones((count, 1))
        inlet = np.where(np.arange(count)[:, None] < warm_cells, 26.0, 20.0)
        fields = {"area_m2": ones / count, "air_mass_flux_kg_m2s": ones, "air_inlet_C": inlet, "air_outlet_C": ones}
        return hxfoam.FaceMap(
            0.0, np.linspace(0, 1, count + 1), np.array([0.0, 1.0]), fields | {"duty_W": ones / count}
        )

    change = difference_map(face(2, 0), face(3, 1))
    assert change.fields["air_inlet_C"].ravel() == pytest.approx([4, 0])  # two thirds of the first half are 6 K warmer
    limits = [mesh.get_clim() for chart in difference_figure({"a": change}).axes[::2] for mesh in chart.collections]
    assert limits[1] == pytest.approx((-4, 4)) and all(low == -high for low, high in limits)
