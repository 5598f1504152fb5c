"""Every kind of result as a pandas table."""

import copy
import json
import re
from collections import Counter

import pandas as pd
import pytest
from released.surface import LOG
from support import CASES, CORE, RADIATOR, command, read_result

import hxfoam

# How to make each kind of result in a folder, and the number of rows that it must give.
KINDS = {
    "rate": (lambda _: hxfoam.rate(CASES / "two-pass.toml"), lambda _: 2),
    "size": (lambda _: hxfoam.size(CASES / "plate-bar.toml", "22 kW"), lambda _: 2),
    "export": (lambda _: hxfoam.export(RADIATOR, openfoam="v2412"), lambda _: 1),
    "compare": (lambda _: hxfoam.compare(CASES / "plate-bar.toml"), lambda result: len(result["correlations"])),
    "fit": (lambda _: hxfoam.fit(CASES / "radiator-dp.csv", "40 mm"), lambda _: 10),
    "reduce": (lambda folder: hxfoam.reduce(folder / "log.csv", coolant="Water"), lambda _: 1),
    "sweep": (lambda folder: hxfoam.sweep(RADIATOR, folder / "out", {"air.velocity": "2,3,-1 m/s"}), lambda _: 3),
    "validate": (
        lambda folder: hxfoam.validate(folder / "out", "achp"),
        lambda result: len(result["groups"][0]["findings"]),
    ),
}


def leaves(node, key=""):
    """Yield the key and value of all that a tree holds, lists opened, apart from nulls."""
    if isinstance(node, dict):
        for name, value in node.items():
            yield from leaves(value, name.rpartition(".")[2])
    elif isinstance(node, list):
        for item in node:
            yield from leaves(item, key)
    elif not pd.isna(node):
        yield key, node


def assert_holds_everything(frame, result):
    assert Counter(leaves(result)) <= Counter(leaves(frame.to_dict("records")))
    for name in frame:
        cells = frame[name].dropna()
        if all(isinstance(cell, int | float) for cell in cells):
            assert pd.api.types.is_numeric_dtype(frame[name]), name


@pytest.mark.parametrize("kind", KINDS)
def test_a_table_holds_the_whole_result_also_from_its_json_file(kind, tmp_path):
    make, count_rows = KINDS[kind]
    (tmp_path / "log.csv").write_text(LOG)
    result = make(tmp_path)
    before = copy.deepcopy(result)
    frame = hxfoam.to_frame(result)
    assert result == before
    assert len(frame) == count_rows(result)
    assert_holds_everything(frame, result)
    (tmp_path / "saved.json").write_text(json.dumps(result))
    pd.testing.assert_frame_equal(hxfoam.to_frame(tmp_path / "saved.json"), frame)


def test_each_row_has_its_own_core_and_model():
    result = hxfoam.rate(CASES / "cooling-pack.toml")
    frame = hxfoam.to_frame(result)
    assert_holds_everything(frame, result)
    rows = frame.set_index(["core", "model"])
    assert list(rows.index) == [(core, model) for core in result["cores"] for model in ("analytic", "elements")]
    for (core, model), row in rows.iterrows():
        assert row["duty_W"] == result["cores"][core][model]["duty_W"]
        assert row["porous.G_per_m2"] == result["cores"][core]["porous"]["G_per_m2"]
        assert row["fan.pressure_rise_Pa"] == result["fan"][model]["pressure_rise_Pa"]


@pytest.mark.xdist_group("reference")
def test_a_run_and_a_measured_zone(reference_run):
    folder, _ = reference_run
    result = read_result(folder)
    frame = hxfoam.to_frame(folder)
    assert list(frame["model"]) == ["analytic", "elements", "cfd"]
    assert list(frame["duct.air_dp_Pa"]) == [result["duct"][model]["air_dp_Pa"] for model in frame["model"]]
    assert_holds_everything(frame, result)
    zone = hxfoam.post(folder, zone="radiator")
    frame = hxfoam.to_frame(zone)
    assert list(frame["model"]) == ["cfd"]
    assert_holds_everything(frame, zone)


def test_a_failed_point_keeps_its_row_and_the_varied_keys_are_numbers(tmp_path):
    vary = {"air.velocity": ["2 m/s", "-1 m/s", "18 km/h"], f"{CORE}.passes": [2]}
    frame = hxfoam.to_frame(hxfoam.sweep(RADIATOR, tmp_path / "out", vary))
    assert list(frame["status"]) == ["rated", "failed", "rated"]
    assert "air.velocity" in frame["error"][1]
    assert list(frame["radiator.elements.duty_W"].isna()) == [False, True, False]
    assert list(frame["air.velocity"]) == vary["air.velocity"]
    assert frame["air.velocity [m/s]"].dropna().to_dict() == {0: 2, 1: -1}
    assert frame["air.velocity [km/h]"].dropna().to_dict() == {2: 18}
    assert list(frame[f"{CORE}.passes"]) == [2, 2, 2]
    assert set(frame["sweep.status"]) == {"failed"}


def test_a_file_name_that_starts_with_a_digit_is_no_quantity(tmp_path):
    (tmp_path / "2nd.csv").write_text((CASES / "radiator-dp.csv").read_text())
    key = f"{CORE}.pressure_drop.table"
    result = hxfoam.sweep(RADIATOR, tmp_path / "out", {key: [tmp_path / "2nd.csv"]})
    result["points"][0][key] = "2nd.csv"
    assert [name for name in hxfoam.to_frame(result) if name.startswith(key)] == [key]


def test_new_keys_become_columns_and_hide_no_others():
    result = hxfoam.rate(RADIATOR)
    result["cores"]["radiator"]["elements"] |= {"margin_K": 4.5, "status": "hot"}
    result["circuits"] = {"engine": {"analytic": {"opening": 0.4}, "elements": {"opening": 0.5}, "cfd": {"opening": 1}}}
    frame = hxfoam.to_frame(result)
    assert frame["margin_K"].dropna().to_dict() == {1: 4.5}
    assert list(frame["circuits.engine.opening"]) == [0.4, 0.5]
    assert list(frame["circuits.engine.cfd.opening"]) == [1, 1]  # no row is for that model
    assert frame["status"].dropna().to_dict() == {1: "hot"}
    assert list(frame["result.status"]) == ["rated", "rated"]


def test_a_core_may_have_the_name_of_a_model():
    result = hxfoam.rate(RADIATOR)
    result["cores"] = {"analytic": result["cores"]["radiator"]}
    result["mesh_study"] = {"cores": {"analytic": {"duty_W": {"gci": 0.01}}}}
    assert list(hxfoam.to_frame(result)["mesh_study.duty_W.gci"]) == [0.01, 0.01]


def test_a_group_that_did_not_finish_keeps_a_row():
    groups = [{"name": "a", "findings": [{"passed": True}]}, {"name": "b", "fault": "no solver", "findings": []}]
    frame = hxfoam.to_frame({"format": 1, "groups": groups})
    assert list(frame["group.name"]) == ["a", "b"]
    assert frame["group.fault"][1] == "no solver"
    assert list(frame[frame["passed"]]["group.name"]) == ["a"]


def test_what_a_command_prints_as_json(tmp_path):
    (tmp_path / "printed.json").write_text(command("rate", RADIATOR, "--json").stdout)
    pd.testing.assert_frame_equal(
        hxfoam.to_frame(str(tmp_path / "printed.json")), hxfoam.to_frame(hxfoam.rate(RADIATOR))
    )


def test_anything_else_is_refused():
    result = hxfoam.rate(RADIATOR)
    parts = result["cores"], result["cores"]["radiator"], [result], result | {"cores": {"radiator": 1}}
    for other in (None, 3, {}, hxfoam.load(RADIATOR), hxfoam.face_maps(RADIATOR), *parts):
        with pytest.raises(hxfoam.InputError, match=f"this {type(other).__name__} is not a whole result"):
            hxfoam.to_frame(other)


@pytest.mark.parametrize(
    ("path", "message"),
    [(RADIATOR, "holds no JSON object"), (CASES, "result.json: there is no such file"), ("x" * 5000, "no such file")],
    ids=["case file", "folder", "long name"],
)
def test_a_path_without_a_result_is_refused(path, message):
    with pytest.raises(hxfoam.InputError, match=re.escape(message)):
        hxfoam.to_frame(path)
