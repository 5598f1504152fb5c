"""Catalogues, unknown temperatures, OpenFOAM's tables, and matrices with more columns."""

import pytest
from support import only_core

import hxfoam
from hxfoam.inputs.tables.options import TableOptions, TableSubject
from hxfoam.inputs.tables.reader import read_table

MBH = 1055.05585262 / 3.6  # W
CATALOGUE = """Unit,Air flow (CFM),Water flow (GPM),Capacity (MBH)
10,800,5.2,52.0
10,1100,6.2,62.5
10,1400,7.1,71.0
20,1100,7.9,79.0
20,1600,9.9,99.0
20,2100,11.5,115.0
"""
HEAT = ["Air flow [kg/s],Coolant flow [L/min],Heat rejection [kW]"]
HEAT += ["0.6,50,28.1", "1.1,50,40.2", "1.6,50,47.9", "0.6,100,30.3", "1.1,100,45.0", "1.6,100,55.4"]
DROP = ["v (m/s),dP (Pa)", *(f"{v},{12 * v + 4 * v * v}" for v in range(1, 7))]
FAN = ["Flow (m3/s),Static pressure (Pa)", "0,420", "0.1,380", "0.2,330", "0.3,250", "0.4,140", "0.5,0"]
TEST_INLETS = TableSubject(temperatures={"air_inlet_temperature": 298.15, "coolant_inlet_temperature": 358.15})


def table(purpose, text, **options):
    return read_table("sheet", text.encode(), TableOptions(purpose, **{"subject": TEST_INLETS} | options), "")


def with_column(rows, header, *cells):
    """Return the table with one more column, whose cells are repeated in equal runs."""
    column = [header, *(cells[index * len(cells) // (len(rows) - 1)] for index in range(len(rows) - 1))]
    return "\n".join(f"{row},{cell}" for row, cell in zip(rows, column, strict=True))


def duty(folder, sheet, air, coolant, **heat):
    """Return the duty of a core whose inlets are those of its test."""
    (folder / "sheet.csv").write_text(sheet)
    inlets = {"air_temperature": air["temperature"], "coolant_temperature": coolant["temperature"]}
    core = {"width": 0.7, "height": 0.5, "depth": 0.07, "coolant": {"fluid": "Water"} | coolant}
    core |= {"pressure_drop": {"G": 5e6, "H": 100}, "heat": {"table": str(folder / "sheet.csv")} | inlets | heat}
    return only_core(hxfoam.rate({"air": air, "cores": {"coil": core}}))["analytic"]["duty_W"]


def test_a_catalogue_asks_which_size(tmp_path):
    point = {"temperature": "60 degF", "volume_flow": "1100 CFM"}, {"temperature": "200 degF", "volume_flow": "6.2 GPM"}
    with pytest.raises(hxfoam.InputError, match=r"'Unit': '10', '20'\. Choose one with select = { Unit = .10. }"):
        duty(tmp_path, CATALOGUE, *point)
    chosen = duty(tmp_path, CATALOGUE, *point, select={"Unit": 10})
    assert chosen == pytest.approx(62.5 * MBH, rel=5e-3)  # points off a grid are fitted, not met


@pytest.mark.parametrize(
    ("purpose", "text"),
    [
        *(("heat", CATALOGUE.replace("Unit", header)) for header in ("Baugröße", "Notes", "No.", "", "Length (in)")),
        ("heat", CATALOGUE.replace("Unit", "Nominal (ton)")),
        ("heat", CATALOGUE.replace("Unit", "Ref").replace("\n10,", "\n10F,").replace("\n20,", "\n20F,")),
        ("heat", "Ref,Air (CFM),Water (GPM),Q (MBH)\nX,800,5,52\nX,900,6,60\nY,1100,8,79\n"),
        ("heat", CATALOGUE.replace("Unit", "Ref").replace("\n10,", "\nUH-A,").replace("\n20,", "\nUH-B,")),
        ("heat", "Ref,Air (CFM),Water (GPM),Q (MBH)\nA,800,5,52\n,900,6,60\nB,1100,8,79\n,1600,9,99\n"),
        ("heat", "Unit,Air (CFM),Water (GPM),Q (MBH)\n10,800,5,52\n20,900,6,60\n30,1100,8,79\n40,1600,9,99\n"),
        ("heat", with_column(HEAT, "Kit", "small", "large")),  # each size at a coolant flow of its own
        ("heat", with_column(HEAT, "Kit", *"ABCABC")),  # or at an air flow of its own
        ("heat", "Air (CFM),Water (GPM),Q (MBH)\nSmall\n800,5,52\n900,6,60\nLarge\n1100,8,79\n1600,9,99\n"),
        ("heat", "Kit,air [CFM] \\ water [GPM] \\ Q [MBH],2,4\nA,800,40,52\nB,1600,70,99\n"),
        ("pressure_drop", "Kit,v (m/s),dP (Pa)\nA,1,16\nA,2,40\nA,3,72\nB,4,140\nB,5,200\nB,6,270\n"),
        ("fan", "Kit,Flow (m3/s),Static pressure (Pa)\nA,0,200\nA,.1,150\nA,.2,0\nB,.3,400\nB,.5,300\nB,.7,0\n"),
        ("velocity profile", "Kit,z (mm),v (m/s)\nA,0,2\nA,200,3\nA,400,2\nB,50,5\nB,250,7\nB,350,5\n"),
    ],
)
def test_any_label_that_splits_the_rows_is_a_question(purpose, text):
    with pytest.raises(hxfoam.InputError, match=r"the rows are \d curves.*Choose one with select"):
        table(purpose.replace("_", " "), text)


@pytest.mark.parametrize(
    ("purpose", "text"),
    [
        ("pressure drop", with_column(DROP, "Nozzle", "small", "large")),
        ("fan", with_column([FAN[0], *(f"{q},{400 - 10 * q * q}" for q in range(6))], "Range", "low", "high")),
        ("heat", with_column(HEAT, "Tag", *"abcdef")),
        ("heat", with_column(HEAT, "Point", 1, 2, 3, 1, 2, 3)),
        ("heat", with_column(HEAT, "Remarks", "", "rated", "", "", "repeated", "")),
        ("heat", with_column(HEAT, "Status", "ok", "ok", "ok", "ok", "checked", "ok")),
        ("heat", with_column(HEAT, "Head loss (ft)", 0.3, 1.1)),
        ("heat", with_column(HEAT, "Re", 4000, 8000)),
    ],
)
def test_a_column_that_leaves_one_curve_is_no_question(purpose, text):
    assert len(table(purpose, text)) == 6


def test_a_label_can_be_ignored_or_merged():
    text = with_column(with_column(HEAT, "Pump", "low", "high").split("\n"), "Day", "Mon", "Tue")
    assert len(table("heat", text, ignore=("Pump", "Day"))) == 6
    assert len(table("heat", text, select={"Pump": ["low", "high"]})) == 6
    with pytest.raises(hxfoam.InputError, match="no column 'Pomp' to ignore"):
        table("heat", text, ignore=("Pomp",))


def test_a_top_tank_that_contradicts_the_case(tmp_path):
    sheet = with_column(HEAT, "Radiator inlet [degC]", 100)
    point = {"temperature": "25 degC", "mass_flow": 1.1}, {"temperature": "85 degC", "volume_flow": "50 L/min"}
    with pytest.raises(hxfoam.InputError, match=r"says 100.*85.0 °C.*coolant_inlet_temperature = \"Radiator inlet"):
        duty(tmp_path, sheet, *point)
    assert duty(tmp_path, sheet, *point, ignore="Radiator inlet") == pytest.approx(40_200, rel=1e-3)
    named = duty(tmp_path, sheet, *point, columns={"coolant_inlet_temperature": "Radiator inlet"})
    assert named == pytest.approx(40_200 * 60 / 75, rel=0.02)  # the water's properties differ by that much


@pytest.mark.parametrize(
    ("purpose", "text"),
    [
        ("heat", with_column(HEAT, "EWT (°F)", 212)),
        ("heat", with_column(HEAT, "T1_degC", 99, 100, 101)),
        ("heat", with_column(HEAT, "Top tank", "100 °C")),
        *(("heat", with_column(HEAT, header, 100)) for header in ("Top tank temp", "Top tank deg F", "Top C", "T3")),
        ("heat", with_column(HEAT, "Top tank [degC]", 60)),  # which is the ITD only by chance
        ("heat", with_column(HEAT, "ΔT [K]", 75)),
        ("pressure drop", with_column(DROP, "Room (°C)", 40)),
        ("coolant pressure drop", "Flow (L/min),dP (kPa),Bath (°C)\n30,3,50\n60,10,50\n"),
    ],
)
def test_an_unknown_temperature_is_a_question(purpose, text):
    with pytest.raises(hxfoam.InputError, match=r"agrees with no condition of the test.*columns.*ignore"):
        table(purpose, text)


@pytest.mark.parametrize(
    ("header", "cell"), [("EWT (°F)", 185), ("Room [K]", 298), ("Top tank temp", 85), ("ΔT [K]", 60), ("Slope kW/K", 3)]
)
def test_a_column_that_agrees_or_is_no_temperature_is_left_out(header, cell):
    assert table("heat", with_column(HEAT, header, cell)).ignored == (header,)


def test_a_fans_temperature_is_compared_with_its_density():
    usual = TableSubject(assumed_density=1.2)
    assert len(table("fan", with_column(FAN, "Air (°C)", 21), subject=usual)) == 6
    with pytest.raises(hxfoam.InputError, match=f"table_density.* {101325 / 287.05 / 353.15:.3f} kg/m3"):
        table("fan", with_column(FAN, "Air (°C)", 80), subject=usual)


def test_fit_has_the_answer_as_a_flag(tmp_path):
    (file := tmp_path / "dp.csv").write_text(with_column(DROP, "Room (°C)", 40))
    with pytest.raises(hxfoam.InputError, match='--ignore "Room'):
        hxfoam.fit(file, "32 mm")
    (plain := tmp_path / "plain.csv").write_text("\n".join(DROP))
    assert hxfoam.fit(file, "32 mm", ignore="Room") == hxfoam.fit(plain, "32 mm")


PAIRS = "(0 420)\n(0.1 380)\n(1.200 1e1)\n"
BY_NUMBER = {
    "columns": {"air_volume_flow": 1, "pressure_rise": 2},
    "units": {"air_volume_flow": "m3/s", "pressure_rise": "Pa"},
}
FOAM_HEADER = "/*---*\\\n| \\\\ /  F ield | Version: 2412 (1 2) |\n\\*---*/\nFoamFile { version 2.0; format ascii; }\n"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (f"({PAIRS})", BY_NUMBER),
        (PAIRS, BY_NUMBER),
        (f"3\r\n(\r\n{PAIRS})\r\n", BY_NUMBER),
        ("fanCurve table 3((0 420)( 0.1\t380 )(1.200 10));", BY_NUMBER),
        (f"{FOAM_HEADER}// Fan 12 of 2024\ntable\n(\n{PAIRS}); // end\n// ***** //", BY_NUMBER),
        ("((0 420) // shut\n(0.1 /* flow */ 380) (1.2 10))", BY_NUMBER),
        (f"fanCurve\n{{\n type table;\n outOfBounds clamp;\n values ({PAIRS});\n}}", BY_NUMBER),
        (f"slow table ((0 1) (1 0));\nfast table ({PAIRS});", BY_NUMBER | {"sheet": "fast"}),
        (f"// flow [m3/s]  static pressure [Pa]\n3\n({PAIRS})", {}),
        ("(\n// (Q [L/s] dp [kPa])\n(0 0.42)\n(100 0.38)\n(1200 0.01)\n)", {}),
        ("type table;\nunits ([l/s] [kPa]);\nvalues ((0 0.42) (100 0.38) (1200 0.01));", {}),
    ],
)
def test_openfoams_tables(text, options):
    fan = table("fan", text, **options)
    assert fan.values("air_volume_flow") == pytest.approx([0, 0.1, 1.2])
    assert fan.values("pressure_rise") == pytest.approx([420, 380, 10])
    assert not fan.warnings


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (f"({PAIRS})", {}, "columns = { air_volume_flow = 1, pressure_rise = 2 } and units"),
        (f"4({PAIRS})", BY_NUMBER, "has 3 entries, but its count says 4"),
        (f"\n({PAIRS}", BY_NUMBER, "parenthesis in line 2 is never closed"),
        (f"({PAIRS}(2 $dp))", BY_NUMBER, r"'\$dp' in line 4 is not a number"),
        (f"({PAIRS}(2))", BY_NUMBER, "a point in line 4 has 1 numbers"),
        ("fanCurve polynomial ((420 0) (-1000 2));", BY_NUMBER, "'polynomial', these pairs are not the points"),
        (f"slow table ((0 1) (1 0));\nfast table ({PAIRS});", BY_NUMBER, "'slow', 'fast' each hold such a table"),
        (f"// Q [m3/h]  dp [Pa]\n({PAIRS})", BY_NUMBER, "the header says 'm3/h', but units says 'm3/s'"),
    ],
)
def test_openfoams_tables_that_are_ambiguous(text, options, words):
    with pytest.raises(hxfoam.InputError, match=words):
        table("fan", text, **options)


def test_a_point_that_openfoam_would_pass_over_is_named():
    fan = table("fan", "(\n(0 420)\n// (0.05 400)\n(0.1 380)\n(0.2 0)\n)", **BY_NUMBER)
    assert fan.lines.tolist() == [2, 4, 5]
    assert fan.warnings == ("sheet: line 3 was left out: numbers that are commented out.",)


def test_openfoams_table_of_two_variables():
    text = "// air [kg/s]  coolant [kg/s]  duty [kW]\n2((0.5 2((1 20) (2 22)))\n(1 ((1 32) (2 35))))"
    heat = table("heat", text)
    points = zip(*map(heat.values, ("air_mass_flow", "coolant_mass_flow", "duty")), strict=True)
    assert list(points) == [(0.5, 1, 20e3), (0.5, 2, 22e3), (1, 1, 32e3), (1, 2, 35e3)]


MATRIX = """Water flow (GPM),Head loss (ft),Capacity (MBH) at air flow (CFM),,,
,,300,400,500,600
1.0,0.3,18.2,20.6,22.4,23.8
2.0,1.1,21.3,25.0,27.9,30.3
4.0,4.0,23.3,27.9,31.8,35.1
"""
CORNER = "coolant [kg/s] \\ air [kg/s] \\ duty [kW]"


def test_a_matrix_with_the_waters_head(tmp_path):
    point = {"temperature": "55 degF", "volume_flow": "500 CFM"}, {"temperature": "180 degF", "volume_flow": "2 GPM"}
    assert duty(tmp_path, MATRIX, *point) == pytest.approx(27.9 * MBH, rel=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        f"{CORNER},Water dP (kPa),0.5,1\n1,3,20,32\n2,10,22,35\n",
        f"{CORNER},0.5,1,Water dP (kPa)\n1,20,32,3\n2,22,35,10\n",
        f"No.,{CORNER},0.5,1\n1,1,20,32\n2,2,22,35\n",
        f"{CORNER},Remarks,0.5,1\n1,least,20,32\n2,rated,22,35\n",
        "Head (m),Water (kg/s),Duty (kW) at air flow (kg/s),\n,,0.5,1\n0.3,1,20,32\n1.1,2,22,35\n",
        "Water (kg/s),Duty (kW) at air flow (kg/s),,Head\n,0.5,1,(m)\n1,20,32,0.3\n2,22,35,1.1\n",
        "Water (kg/s),Duty (kW) at air flow (kg/s),,Head (m)\n,0.5,1\n1,20,32,0.3\n2,22,35,1.1\n",
        "Water (kg/s),Water (kg/h),Head (m),Duty (kW) at air (kg/s),\n,,,0.5,1\n1,3600,3,20,32\n2,7200,9,22,35\n",
        "Water (kg/s),Head (m),Duty (kW),\n,Air flow (kg/s) -->,0.5,1\n1,0.3,20,32\n2,1.1,22,35\n",
        "Water (kg/s),Velocity (m/s),Duty (kW) at air flow (kg/s),\n,,0.5,1\n1,0.3,20,32\n2,0.6,22,35\n",
        "Duty (kW)\nWater (kg/s),Head (m),0.5 kg/s,1 kg/s\n1,0.3,20,32\n2,1.1,22,35\n",
    ],
)
def test_extra_columns_of_a_matrix(text):
    heat = table("heat", text)
    assert len(heat.columns) == 3
    points = zip(*map(heat.values, ("coolant_mass_flow", "air_mass_flow", "duty")), strict=True)
    assert list(points) == [(1, 0.5, 20e3), (1, 1, 32e3), (2, 0.5, 22e3), (2, 1, 35e3)]


def test_an_extra_column_that_is_understood_is_used():
    heat = table("heat", f"{CORNER},Water inlet (°C),0.5,1\n1,90,20,32\n2,80,22,35\n")
    assert heat.values("coolant_inlet_temperature") == pytest.approx([363.15, 363.15, 353.15, 353.15])


@pytest.mark.parametrize("head", ["", "#REF!", "0.2o", "n/a"])
def test_a_lost_flow_is_no_extra_column(head):
    with pytest.raises(hxfoam.InputError, match="column 2 has values but no flow"):
        table("heat", f"Water (kg/s),Duty (kW) at air flow (kg/s),,\n,{head},0.5,1\n1,12,20,32\n2,13,22,35\n")
