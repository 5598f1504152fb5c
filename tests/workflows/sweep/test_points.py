"""Lists, ranges and files of points."""

import pytest
from support import AIR_FLOW, RADIATOR

import hxfoam
from hxfoam.workflows.sweep.points import plan_points

HEADER = "air.velocity [m/s]{0}air.temperature (°C)"


def test_a_grid_changes_its_last_key_fastest():
    keys, points = plan_points(["a=1:2:3 m/s", 'b={x = "1, 2"},where(y < 1, 2, 3)'], None)
    assert keys == ["a", "b"]
    assert [point["a"] for point in points] == ["1 m/s"] * 2 + ["1.5 m/s"] * 2 + ["2 m/s"] * 2
    assert [point["b"] for point in points[:2]] == [{"x": "1, 2"}, "where(y < 1, 2, 3)"]


@pytest.mark.parametrize(
    ("vary", "cause"),
    [
        ([], "nothing is varied"),
        (["a"], "not KEY=VALUES"),
        (["a=1,,2"], "empty value"),
        (["a=1:5"], "not a range"),
        (["a=1:5:0.5"], "not a range"),
        (["a=1", "a=2"], "twice"),
        (["a=1:2:1000", "b=1:2:1000"], "over the limit"),
        ({"a": []}, "no values"),
    ],
)
def test_bad_values(vary, cause):
    with pytest.raises(hxfoam.InputError, match=cause):
        plan_points(vary, None)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (HEADER.format(",") + "\n1.5,-5\n2,\n", "utf-8-sig"),
        ("Plan\r\n\r\n" + HEADER.format(";") + "\r\n1,5;-5\r\n# later\r\n2;\r\n;\r\n", "cp1252"),
        (HEADER.format("\t") + "\n1.5 m/s\t−5\n2\t\n", "utf-16"),
    ],
)
def test_files_as_spreadsheets_save_them(tmp_path, text, encoding):
    (file := tmp_path / "points.csv").write_bytes(text.encode(encoding))
    expected = [{"air.velocity": "1.5 m/s", "air.temperature": "-5 °C"}, {"air.velocity": "2 m/s"}]
    assert plan_points([], file)[1] == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("speed\n1\n", "no line names keys"),
        ("air.velocity\n", "no points"),
        ("air.velocity\n1\n1,5\n", "line 3: a value stands in a column without"),
        ("air.velocity [m/s]\nkm/h\n10\n", "its header says 'm/s', but the row of units 'km/h'"),
        ("air.velocity,air.pressure\nkm/h,1e5\n10,1e5\n", "line 2: this row has units, but also '1e5'"),
        ("air.velocity\nkm/h\n", "no points"),
        ("air.velocity,Speed\n1,2\n", "Speed: this is not a key"),
        ("air.velocity,Fluid\n1,Water\n", "Fluid: this is not a key"),
        ("air.velocity,Air.Velocity\n1,2\n", "two columns"),
        ("air.velocity,Remarks\n1\n1,5\n", "line 3: the number 5 stands among the remarks"),
        ("name,air.velocity\na,1\nTotal,1\n", "is no point"),
        ("air.velocity,name\n1\n", "line 2: this row has fewer"),
        ("air.velocity,air.velocity [km/h]\n1,2\n", "two columns"),
    ],
)
def test_bad_files(tmp_path, text, cause):
    (file := tmp_path / "points.csv").write_text(text)
    with pytest.raises(hxfoam.InputError, match=cause):
        plan_points([], file)


@pytest.mark.parametrize(
    "text",
    [
        "Name,Air.Velocity [km/h],CORES.CAC.PRESSURE_DROP.G\nhill,12,1e7\n",
        "name,air.velocity,cores.Cac.pressure_drop.G\n,km/h,\nhill,12,1e7\n",
        "name;air.velocity;cores.Cac.pressure_drop.G\nUnits;[km/h];-\nhill;12;1e7\n",
        "name,air.velocity,cores.Cac.Pressure drop.G\n# -,(km/h),-\nhill,12,1e7\n",
        "name,air.velocity [km/h],cores.Cac.pressure_drop.G\nhill,12,1e7\nFrom the drive of last May\n",
        "name,air.velocity [km/h],cores.Cac.pressure_drop.G\nhill,12,1e7\nNote: measured, not simulated,\n",
    ],
)
def test_capitals_units_and_notes(tmp_path, text):
    (file := tmp_path / "points.csv").write_text(text)
    expected = {"name": "hill", "air.velocity": "12 km/h", "cores.Cac.pressure_drop.G": 1e7}
    assert plan_points([], file, {"cores": {"Cac": {}}})[1] == [expected]


def test_a_patchs_name_keeps_its_capitals(tmp_path):
    (file := tmp_path / "points.csv").write_text("Flow.Temperatures.Inlet [K]\n300\n")
    assert plan_points([], file)[0] == ["flow.temperatures.Inlet"]


def test_remarks_reach_the_table_and_set_nothing(tmp_path, caplog):
    text = 'No.,AIR.VELOCITY,Driver,Remarks\n,km/h,,\n1,7.2,Ann,"uphill, 2nd gear"\n2,14.4,Bo\n* provisional\n'
    (file := tmp_path / "points.csv").write_text(text)
    record = hxfoam.sweep(RADIATOR, tmp_path / "out", points=file)
    assert record["keys"] == ["air.velocity"]
    assert [(row["# Driver"], row["# Remarks"]) for row in record["points"]] == [
        ("Ann", "uphill, 2nd gear"),
        ("Bo", ""),
    ]
    flows = [row["radiator.analytic.air_mass_flow_kg_s"] for row in record["points"]]
    assert flows == pytest.approx([AIR_FLOW, 2 * AIR_FLOW])
    assert "'Driver' names no key" in caplog.text and "line 5 is taken as a note" in caplog.text
