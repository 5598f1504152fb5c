"""Suppliers' sheets: each layout gives what the clean table gives, or a question that can be answered."""

import re
from pathlib import Path

import openpyxl
import pytest
from support import CORE, only_core

import hxfoam
from hxfoam.inputs.operating_points import PointReader
from hxfoam.workflows.sweep.points import plan_points

SHEETS = Path(__file__).parent / "sheets"
CLEAN = pytest.approx((32_580, 129.7), rel=4e-4)
DP = "2,42\n4,118\n6,231\n8,376\n"
DP_B = "2,46\n4,130\n6,254\n8,414\n"
DP_HEAD = "v (m/s),dP (Pa)\n"
AT_60, AT_120 = "0.5,20.9\n1.0,32.5\n1.5,40.1\n", "0.5,22.0\n1.0,35.6\n1.5,45.3\n"
HEAT = (SHEETS / "heat.csv").read_text()
HEAT_HEAD, HEAT_ROWS = HEAT.split("\n", 1)
MATRIX = "0.5,20.9,22.0\n1.0,32.5,35.6\n1.5,40.1,45.3\n"


def with_column(table, header, *values):
    """Return the table with one more column, whose values are repeated in equal runs."""
    head, *rows = table.splitlines()
    cells = [values[index * len(values) // len(rows)] for index in range(len(rows))]
    return "\n".join(f"{row},{cell}" for row, cell in zip([head, *rows], [header, *cells], strict=True))


@pytest.fixture
def rate(tmp_path):
    """Rates the tutorial's case with one table replaced, by a file of `sheets` or by these contents."""

    def rated(section, table, case="mine.toml", **keys):
        if isinstance(table, bytes) or "\n" in str(table):
            (tmp_path / "sheet").write_bytes(table if isinstance(table, bytes) else table.encode())
            table = tmp_path / "sheet"
        place = section if section.startswith(("air", "fan")) else f"{CORE}.{section}"
        changes = {f"{place}.{key}": value for key, value in ({"table": str(table)} | keys).items()}
        return hxfoam.rate(hxfoam.load(SHEETS / case, changes))

    return rated


def figures(result, model="analytic"):
    core = only_core(result)[model]
    return core["duty_W"], core["air_dp_Pa"]


DROP_SHEETS = [
    *(f"dp-{name}.csv" for name in ("1e3Pa", "foot", "mass-flux", "transposed", "german")),
    "dp-pasted.txt",
    DP_HEAD + DP + "\nCoolant side\nFlow (m3/h),dP (kPa)\n3.6,10\n7.2,35\n",
    "v (m/s),Static pressure (Pa),,Water flow (L/min),dP (kPa)\n2,42,,30,3\n4,118,,60,10\n6,231,,90,20\n8,376,,99,25\n",
    "Vitesse d'air (m/s),Perte de charge (Pa)\n" + DP,
    with_column(DP_HEAD + DP_B + DP, "Depth (mm)", 40, 32),
    "v (m/s),dP (10³ Pa)\n2,0.042\n4,0.118\n6,0.231\n8,0.376\n",
    DP_HEAD + "2,42 ± 1\n4,118±2\n6,231 +/- 2%\n8,376 (1)\n(1) estimated\n",
    "v (m/s) dP (Pa)\n2 42 ± 1\n4 118 ± 2\n6 231 ± 3\n8 376 ± 4\n",
    "Face velocity (m/s) 2 4 6 8\nPressure drop (Pa) 42 118 231 376\n",
    "Core XY\nVelocity,m/s,2,4,6,8\nPressure drop,Pa,42,118,231,376\nWeight,kg,3\n",
    "v (m/s),Upstream pressure (Pa),Downstream pressure (Pa)\n2,62,20\n4,158,40\n6,291,60\n8,456,80\n",
    "Point," + DP_HEAD + "#1,2,42\n#2,4,118\n#3,6,231\n#4,8,376\n",
    "#," + DP_HEAD + "1,2,42\n2,4,118\n3,6,231\n4,8,376\n",
    "Point," + DP_HEAD + "Min,2,42\nLow,4,118\nRated,6,231\nMax,8,376\n",
    DP_HEAD + "2,42\n4,118\nPage 2\n" + DP_HEAD + "6,231\n8,376\n",
    "v (m/s),,dP (Pa)\n2,,42\n4,,118\n6,,231\n8,,376\n",
    "Heat\n" + HEAT + "\nAir side\n" + DP_HEAD + DP,
    DP_HEAD + DP + HEAT,
    ",,,Heat,,\nv (m/s),dP (Pa),,,,\n2,42,,"
    + HEAT_HEAD
    + "\n4,118,,0.5,60,20.9\n6,231,,1,60,32.5\n8,376,,1.5,60,40.1\n",
    "v (m/s),dP (Pa)," + HEAT_HEAD + "\n2,42,0.5,60,20.9\n4,118,1,60,32.5\n6,231,1.5,60,40.1\n8,376,0.5,120,22\n",
    "v (m/s),dP @ 20 °C (Pa)\n" + DP,
    "Core," + DP_HEAD + "radiator,2,42\n,4,118\n,6,231\n,8,376\noil,2,60\n,4,170\n,6,300\n",
    with_column(DP_HEAD + DP + DP_B, "Passes", 1, 2),
    ("Скорость [m/s];Потери давления [Pa]\n" + DP.replace(",", ";")).encode("cp1251"),
    "风速 (m/s),压降 (Pa)\n".encode("gbk") + DP.encode(),
]
HEAT_SHEETS = [
    *(f"heat-{name}.csv" for name in ("ditto", "itd-column", "MBH", "kW100K", "wide")),
    "heat-merged.xls",
    "Coolant flow (L/min),60,120\nAir flow (kg/s),Q (kW),Q (kW)\n" + MATRIX,
    "Air flow (kg/s),Q (60 L/min) [kW],Q (120 L/min) [kW]\n" + MATRIX,
    HEAT.replace("(kW)", "(kW @ 60 K ITD)"),
    "heat-merged.ods",
    (SHEETS / "heat-ditto.csv").read_text().replace("\n,", '\n",'),
    "Air mass flow (kg/s),Coolant flow (L/min),Q (kW)\n"
    "0.5,60,20.9\n,120,22\n1,60,32.5\n,120,35.6\n1.5,60,40.1\n,120,45.3\n",
    "Air flow (kg/s),0.5,1,1.5,0.5,1,1.5\nCoolant flow (L/min),60,,,120,,\nQ (kW),20.9,32.5,40.1,22,35.6,45.3\n",
    "Air flow (kg/s),0.5,1,1.5\nQ at 60 L/min (kW),20.9,32.5,40.1\nQ at 120 L/min (kW),22,35.6,45.3\n",
    "Air flow (kg/s),Q (kW) coolant 60 L/min,Q (kW) coolant 120 L/min\n" + MATRIX,
    ",Heat rejection (kW),\nAir flow (kg/s),60 L/min,120 L/min\n" + MATRIX,
    "Coolant flow (L/min),Q @ 0.5 kg/s air (kW),Q @ 1 kg/s air (kW),Q @ 1.5 kg/s air (kW)\n"
    "60,20.9,32.5,40.1\n120,22,35.6,45.3\n",
    f"Coolant flow 60 L/min\nAir (kg/s),Q (kW)\n{AT_60}\nCoolant flow 120 L/min\nAir (kg/s),Q (kW)\n{AT_120}",
    f"Air (kg/s),Q (kW)\nCoolant flow: 60 L/min\n{AT_60}Coolant flow: 120 L/min\n{AT_120}",
    "60 L/min,,,120 L/min,\nAir (kg/s),Q (kW),,Air (kg/s),Q (kW)\n"
    "0.5,20.9,,0.5,22\n1,32.5,,1,35.6\n1.5,40.1,,1.5,45.3\n",
    DP_HEAD + DP + "\nair [kg/s] \\ coolant [L/min] \\ Q [kW],60,120\n" + MATRIX,
    "Air,Coolant,Heat\nflow,flow,rejection\nkg/s,L/min,kW\n" + HEAT_ROWS,
    "Air flow Coolant flow Heat rejection\nkg/s L/min kW\n" + HEAT_ROWS.replace(",", " ") + "Page 3 of 7\n",
    "Luftmassenstrom [kg/s],Kühlmittelstrom [l/min],Wärmeleistung [kW]\n" + HEAT_ROWS,
    "Air flow (kg/s),Coolant flow (L/min),Heat rejection at 60 K ITD (kW)\n" + HEAT_ROWS,
    (SHEETS / "heat-kW100K.csv").read_text().replace("Heat rejection (kW/100K)", "Capacity (10 W/K ITD)"),
    (SHEETS / "heat-MBH.csv").read_text().replace("MBH", "BTU/hr x 1000"),
    with_column(HEAT, "Coolant", "Ethylene glycol 50%"),
]


@pytest.mark.parametrize("number", range(len(DROP_SHEETS)))
def test_layouts_of_pressure_drop(rate, number):
    assert figures(rate("pressure_drop", DROP_SHEETS[number])) == CLEAN


@pytest.mark.parametrize("number", range(len(HEAT_SHEETS)))
def test_layouts_of_heat(rate, number):
    assert figures(rate("heat", HEAT_SHEETS[number])) == CLEAN


def test_a_neighbours_duty_is_not_taken(rate):
    alone = rate("pressure_drop", DP_HEAD + DP.removesuffix("8,376\n"))
    assert figures(rate("pressure_drop", "side-by-side.csv")) == figures(alone)


def test_btu_per_minute_and_100_fahrenheit(rate):
    rows = [row.split(",") for row in HEAT_ROWS.split()]
    text = "".join(f"{air},{flow},{float(q) * 56.869 * 100 / 108}\n" for air, flow, q in rows)
    assert figures(rate("heat", HEAT_HEAD.replace("kW", "BTU/min/100F") + "\n" + text)) == CLEAN


def test_merged_cells_of_a_workbook(rate, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Coolant", "Air", None, "Heat rejection (kW)"])
    book.active.append(["flow (L/min)", "flow (kg/s)", "inlet (°C)"])
    for air, flow, duty in (map(float, row.split(",")) for row in HEAT_ROWS.split()):
        book.active.append([flow, air, 25, duty])
    for cells in ("B1:C1", "D1:D2", "A3:A5", "A6:A8", "C3:C8"):
        book.active.merge_cells(cells)
    book.save(tmp_path / "book.xlsx")
    result = rate("heat", tmp_path / "book.xlsx")
    assert figures(result) == CLEAN
    assert not result["warnings"]


@pytest.mark.parametrize(
    ("section", "table", "question", "answer"),
    [
        ("pressure_drop", "dp-two-cores.csv", "'Core': 'A', 'B'.*select = { Core = \"A\" }", {"select.Core": "A"}),
        ("pressure_drop", with_column(DP_HEAD + DP + DP_B, "Run", 1, 2), "'Run'", {"select.Run": 1}),
        ("pressure_drop", DP_HEAD + DP + DP_B, 'line 6: a second curve.*"2-5"', {"select.lines": "2-5"}),
        ("pressure_drop", f"Core A\n{DP_HEAD}{DP}\nCore B\n{DP_HEAD}{DP_B}", "'Core B'", {"select.section": "Core A"}),
        ("pressure_drop", f"{DP_HEAD}Dry\n{DP}Wet\n{DP_B}", "'Dry', 'Wet'", {"select.section": "dry"}),
        (
            "pressure_drop",
            "v (m/s),dP (Pa),v (m/s),dP (Pa)\n2,46,2,42\n4,130,4,118\n6,254,6,231\n8,414,8,376\n",
            "column 3: a second table",
            {"select.block": 2},
        ),
        (
            "pressure_drop",
            "dp-two-gauges.csv",
            "one gauge of two",
            {"columns": {"upstream_pressure": "Static pressure", "downstream_pressure": "Downstream pressure"}},
        ),
        ("heat", with_column(HEAT, "Coolant", "Water"), "says 'Water'.*MEG-50%", {"coolant_fluid": "MEG-50%"}),
        ("heat", "heat-thousands.txt", "decimals or thousands", {"decimal": ","}),
        ("heat", with_column(HEAT, "Passes", 2), "says 2, but the core has 1", {"select.Passes": 2}),
    ],
)
def test_a_question_and_its_answer(rate, section, table, question, answer):
    with pytest.raises(hxfoam.InputError, match=question):
        rate(section, table)
    assert figures(rate(section, table, **answer)) == CLEAN


@pytest.mark.parametrize(
    ("section", "table", "words"),
    [
        ("pressure_drop", with_column(DP_HEAD + DP, "Barometer (kPa)", 85), "says 85 kPa, but air_pressure"),
        ("pressure_drop", with_column(DP_HEAD + DP, "Air density (kg/m3)", 1.0), "the test's air has 1.20"),
        ("pressure_drop", DP_HEAD + "2,42\n2,46\n4,118\n4,130\n6,231\n6,254\n", "a second curve"),
        ("pressure_drop", "Standard flow (m3/h),dP (Pa)\n1440,42\n2880,118\n", "Nm3/h.*Sm3/h"),
        ("pressure_drop", "v (m/s),dP (Pa x 10^3)\n" + DP, "not a known unit"),
        ("pressure_drop", "v (m/s),Druckverlust Wasser (Pa)\n" + DP, "no column is recognised as the air pressure"),
        ("pressure_drop", "rychlost;tlaková ztráta\n2;42\n4;118\n".encode("cp1250"), "'tlaková ztráta'"),
        ("pressure_drop", DP_HEAD + "2,4x\n4,11x\n6,23x\n8,376\n", r"^[^\n]*'4x'.*likewise in line 3, 4[^\n]*$"),
        ("heat", HEAT.replace("Heat rejection", "Lüfterleistung"), "no column is recognised as the duty"),
        ("pressure_drop", with_column(DP_HEAD + DP, "Air pressure (kPa)", 85), "says 85, but air_pressure"),
        ("pressure_drop", with_column(DP_HEAD + DP + "2,43\n4,120\n6,236\n", "Kern", *"AAAABBB"), "'Kern'"),
        ("heat", with_column(HEAT, "Glycol (%)", 30), "run with MEG-50%"),
        ("heat", with_column(HEAT, "ITD", 80), "inlet difference has no unit"),
        ("heat", (SHEETS / "heat-ditto.csv").read_text().replace("\n,", "\n"), "Keep the delimiter"),
        ("heat", HEAT + "Data are based on 80 °C ITD\n", "a note says"),
        ("heat", (SHEETS / "heat-wide.csv").read_text().replace("0.5,", "#REF!,"), "line 2, column 1: '#REF!'"),
        ("heat", "Tested at 80 K ITD\n" + HEAT, "80 K ITD', but the inlet temperatures are 60.0 K apart"),
        ("heat", with_column(HEAT, "Core width (mm)", 600), "test_width"),
        ("heat", "Coolant (L/min),Air (kg/s),Q (kW)\n,0.5,20.9\n60,1,32.5\n,1.5,40.1\n", "which rows each holds for"),
    ],
)
def test_refusals(rate, section, table, words):
    with pytest.raises(hxfoam.InputError, match=words):
        rate(section, table)


@pytest.mark.parametrize(
    ("section", "table", "words"),
    [
        ("heat", "heat-itd-column.csv", "says 80.0 K and is used"),
        ("heat", with_column(HEAT, "Air inlet (degC)", 30), "says 30 degC, and is used instead of air_temperature"),
        ("heat", "Air inlet temperature: 40 °C\n" + HEAT, "gives another air inlet temperature"),
        ("heat", with_column(HEAT, "Wall (degC)", 70), "not used: 'Wall (degC)' (always '70')"),
        ("pressure_drop", with_column(DP_HEAD + DP, "Noise (dB)", 50, 60), "not used: 'Noise (dB)'"),
        ("pressure_drop", DP_HEAD + DP + "# 10,555\n", "line 6 was left out: numbers that are commented out"),
        ("pressure_drop", "dp-foot.csv", "footnote mark were used as they stand (line 5)"),
        ("pressure_drop", "dp-german.csv", "'Druckverlust [mbar]' as the air pressure drop"),
        ("heat", HEAT.replace("(kW)", "(W)"), "Was 45.3 kW meant?"),
    ],
)
def test_warnings(rate, section, table, words):
    assert any(words in warning for warning in rate(section, table)["warnings"])


def test_standard_flow_is_not_at_the_tests_temperature(rate):
    assert figures(rate("pressure_drop", "dp-standard-cfm.csv"))[1] == pytest.approx(134.0, abs=0.05)


def test_maps(rate):
    expected = pytest.approx((34_160, 157.5), rel=4e-4)
    with pytest.raises(hxfoam.InputError, match=r'columns = { y = "x \(mm\)", z = "y \(mm\)" }'):
        rate("air.velocity", "map-xy.csv")
    assert figures(rate("air.velocity", "map-xy.csv", columns={"y": "x (mm)", "z": "y (mm)"}), "elements") == expected
    grid = "Velocity (m/s)\nz \\ y (mm),0,250,500\n400,5.1,5.6,5.3\n200,4.2,4.9,4.4\n0,2.5,3.1,2.8\n"
    assert figures(rate("air.velocity", grid), "elements") == expected


def test_a_fan_curve_is_chosen_by_its_speed(rate):
    with pytest.raises(hxfoam.InputError, match="2 speeds: 2100, 3000 rpm"):
        rate("fan", "fan.csv", "fan.toml")
    wide = "Flow (m3/h),Static pressure @ 3000 rpm (Pa),Static pressure @ 2100 rpm (Pa)\n"
    wide += "1000,380.2,170\n2000,310.4,110\n3000,205.1,10\n4000,60.3,\n"
    for table in ("fan.csv", wide):
        result = rate("fan", table, "fan.toml", speed="3000 rpm")
        assert result["duct"]["analytic"]["air_mass_flow_kg_s"] == pytest.approx(1.049, abs=5e-4)
        assert not any("not used" in warning for warning in result["warnings"])


@pytest.mark.parametrize("header", ["Cp (J/kg K)", "cp [J/(kg·K)]", "Cp {J/kgK}", "Cp, J/kg-K"])
def test_cp_is_not_centipoise(tmp_path, header):
    (tmp_path / "oil.csv").write_text((SHEETS / "oil-cp.csv").read_text().replace("Cp (J/kg K)", f'"{header}"'))
    changes = {f"{CORE}.coolant.fluid": {"table": str(tmp_path / "oil.csv")}, f"{CORE}.heat.coolant_fluid": "MEG-50%"}
    fluid = hxfoam.load(SHEETS / "mine.toml", changes).cores[0].coolant.fluid
    assert fluid.specific_heats.tolist() == [1960, 2040, 2130, 2210]


def test_points_of_a_sweep(tmp_path):
    assert [point["name"] for point in plan_points([], SHEETS / "points-hash.csv")[1]] == ["#1", "#2", "motorway"]
    headers, *rows = openpyxl.load_workbook(SHEETS / "points.xlsx").active.values
    (tmp_path / "points.csv").write_text("\n".join(",".join(map(str, row)) for row in (headers, *rows)))
    assert plan_points([], SHEETS / "points.xlsx") == plan_points([], tmp_path / "points.csv")
    (tmp_path / "points.csv").write_text("air.velocity,air.pressure\n2,1e5\n# 3,1e5\n")
    with pytest.raises(hxfoam.InputError, match="line 3: this row is marked as a comment"):
        plan_points([], tmp_path / "points.csv")


def test_fit_names_its_own_options():
    with pytest.raises(hxfoam.InputError, match='--select "Core=A"'):
        hxfoam.fit(SHEETS / "dp-two-cores.csv", "32 mm")
    assert hxfoam.fit(SHEETS / "dp-two-cores.csv", "32 mm", select="Core=A") == hxfoam.fit(SHEETS / "dp.csv", "32 mm")
    assert "Was 32 mm meant?" in hxfoam.fit(SHEETS / "dp.csv", 32)["warnings"][0]


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        (f"{CORE}.depth", 32, "its depth is 32 m.*Was 32 mm meant"),
        (f"{CORE}.width", 500, "Was 500 mm meant"),
        (f"{CORE}.coolant.volume_flow", 90, "Was 90 L/min meant"),
        (f"{CORE}.coolant.mass_flow", 5400, "Was 5400 kg/h meant"),
        (f"{CORE}.heat.ua", 1.2, "Was 1.2 kW/K meant"),
        (f"{CORE}.coolant.duty", 30, "Was 30 kW meant"),
        (f"{CORE}.coolant.fluid", {"density": 1040, "specific_heat": 3.6}, r"Was 3.6 kJ/\(kg\*K\) meant"),
        (f"{CORE}.coolant.fluid", "MEG-0.5%", "Was MEG-50% meant"),
        ("air.volume_flow", 2900, "Was 2900 m3/h meant"),
        ("air.velocity", 120, "Was 120 km/h meant"),
    ],
)
def test_implausible_values(key, value, words):
    assert re.search(words, "\n".join(hxfoam.load(SHEETS / "mine.toml", {key: value}).warnings))


def test_an_implausible_point_leaves_its_batch():
    key = f"{CORE}.coolant.volume_flow"
    points = PointReader(hxfoam.load(SHEETS / "mine.toml"))
    assert points.read({key: "60 L/min"}) is not None
    assert points.read({key: 60}) is None  # so that it is loaded in full, with its warning


def test_glycol_by_its_everyday_name():
    assert (
        figures(hxfoam.rate(hxfoam.load(SHEETS / "mine.toml", {f"{CORE}.coolant.fluid": "Ethylene glycol 50%"})))
        == CLEAN
    )
    with pytest.raises(hxfoam.InputError, match="which glycol"):
        hxfoam.load(SHEETS / "mine.toml", {f"{CORE}.coolant.fluid": "glycol 50%"})
