"""An ordinary file reads as the clean one does; an ambiguous one is refused with its cause."""

import numpy as np
import openpyxl
import pytest
from support import CASES, only_core, radiator

import hxfoam

DROP = np.loadtxt(CASES / "radiator-dp.csv", delimiter=",", skiprows=1)
HEAT = np.genfromtxt(CASES / "radiator-q.csv", delimiter=",")
AIR, COOLANT, DUTY = HEAT[1:, 0], HEAT[0, 1:], HEAT[1:, 1:]
POINTS = np.array([[a, c, DUTY[i, j]] for i, a in enumerate(AIR) for j, c in enumerate(COOLANT)])
DENSITY, AREA = 1.18415, 0.42
FOOT, INCH_OF_WATER = 0.3048, 249.08891


def rows(values, delimiter=",", style="{:.10g}", end="\n"):
    return "".join(delimiter.join(map(style.format, row)) + end for row in values)


def comma(text):
    return text.replace(".", ",")


def rated(tmp_path, section, content, **keys):
    path = tmp_path / "table"
    if content is not None:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    changes = {f"{section}__{key}": value for key, value in keys.items()}
    return hxfoam.rate(radiator(**{f"{section}__table": path}, **changes))


def figures(result):
    core = only_core(result)["analytic"]
    return core["duty_W"], core["air_dp_Pa"]


@pytest.fixture(scope="module")
def clean():
    return figures(hxfoam.rate(radiator()))


PLAIN = "v (m/s),Δp [Pa]\n" + rows(DROP)
DROP_FILES = {
    "bom": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": PLAIN.encode("utf-16-be"),
    "code page that lost its delta": PLAIN.replace("\n", "\r").encode("cp1252", "replace") + b"at 20 \xb0C",
    "decimal commas": "v [m/s];dP, mbar\n" + comma(rows(DROP * [1, 0.01], ";")),
    "quoted decimal commas": "v [m/s],dP [Pa]\n" + rows(DROP, style='"{}"').replace(".", ","),
    "three decimals throughout": "v [m/s];dP [Pa]\n" + comma(rows(DROP, ";", "{:.3f}")),
    "spaces": "air velocity [m/s] air pressure drop [Pa]\n" + rows(DROP, " "),
    "aligned": "  Face velocity ft/min   Pressure drop in. H2O\n"
    + rows(DROP / [FOOT / 60, INCH_OF_WATER], " ", "{:18.9f}"),
    "header in a comment": "# rig 4\n# v [m/s] dp [Pa]\n" + rows(DROP, " ", "{:.18e}"),
    "markdown": "| v (m/s) | dp (Pa) |\n|---|---|\n"
    + rows(DROP, " | ", end=" |\n").replace("\n", "\n| ").join(("| ", "")),
    "units row": "Velocity,Pressure drop\nm/s,mmH2O\n" + rows(DROP / [1, 9.80665]),
    "upper case": "AIR VELOCITY [M/S],PRESSURE DROP [KPA]\n" + rows(DROP / [1, 1000]),
    "units alone": "CFM,inH2O\n" + rows(DROP / [FOOT**3 / 60 / AREA, INCH_OF_WATER]),
    "units after commas": "v, m/s,dP, Pa\n" + rows(DROP),
    "units in the cells": "velocity,pressure drop\n" + "".join(f"{v} m/s,{p} Pa\n" for v, p in DROP),
    "underscores": "v_m_s,dp_Pa\n" + rows(DROP),
    "mass flow": "mass flow kg/h,dp Pa\n" + rows(DROP * [DENSITY * AREA * 3600, 1]),
    "thousands": "Airflow (m3/h)\tΔp (Pa)\n" + rows(DROP * [AREA * 3600, 1], "\t", "{:,.2f}"),
    "continental thousands": "Airflow (m³/h);Δp (Pa)\n"
    + rows(DROP * [AREA * 3600, 1], ";", "{:,.2f}").translate(str.maketrans(",.", ".,")),
    "spaced thousands": "Airflow (m³/h);Δp (Pa)\n"
    + comma(rows(DROP * [AREA * 3600, 1], ";", "{:,.2f}").replace(",", "\u00a0")),
    "title, notes and gaps": "Radiator 42, test 7\nWidth,600,700\n\n"
    + PLAIN.replace("\n4.06", "\n\n# fan 2\n,\n4.06")
    + "\nDepth in mm,40\n",
    "extra columns": "no,note,dp [Pa],fan power [W],barometer [Pa],v [m/s]\n"
    + "".join(f'{i},"a, b",{p},5,99000,{v}\n' for i, (v, p) in enumerate(DROP)),
    "one quantity in two units": "v [m/s],dp [Pa],dp [mbar]\n" + rows(np.c_[DROP, DROP[:, 1] / 100]),
    "unsorted, repeated, origin": "v (m/s),Δp [Pa]\n" + rows([*DROP[::-1], DROP[0], DROP[0], (0, 0)]),
    "summary row": PLAIN + "Mean,171.6\n",
}


@pytest.mark.parametrize("name", DROP_FILES)
def test_ordinary_pressure_drop_files(tmp_path, clean, name):
    assert figures(rated(tmp_path, "pressure_drop", DROP_FILES[name])) == pytest.approx(clean, rel=1e-6)


def heads(values, delimiter=","):
    return delimiter + rows([values], delimiter)


BODY = rows(HEAT[1:])
HEAT_FILES = {
    "turned": "coolant [kg/s] \\ air [kg/s] \\ Q [kW]" + heads(AIR) + rows(np.c_[COOLANT, DUTY.T / 1000]),
    "Petřík": "Air Mass Flow Rate (kg/s)\tTotal Heat Rejection (Watts)\t\t\n"
    "Coolant Flow Rate (kg/s) --->\t1.910\t2.870\t3.820\n" + rows(HEAT[1:], "\t", "{:.3f}"),
    "Petřík, turned, no arrow": "Coolant Flow Rate (kg/s),Total Heat Rejection (Watts)\nAir Mass Flow Rate (kg/s)"
    + heads(AIR)
    + rows(np.c_[COOLANT, DUTY.T]),
    "label above the heads": "Heat rejection (BTU/hr)\n,Coolant flow (kg/h),,\nAir flow (kg/s)"
    + heads(COOLANT * 3600)
    + rows(np.c_[AIR, DUTY / 0.29307107]),
    "units in the heads": "Duty [W]\nAir flow [kg/s],1.91 kg/s,2.87 kg/s,3.82 kg/s\n" + BODY,
    "decimal commas": comma((CASES / "radiator-q.csv").read_text().replace(",", ";")),
    "spaces": (CASES / "radiator-q.csv").read_text().replace(",", "  "),
    "with standstill": (CASES / "radiator-q.csv").read_text() + "0,0,0,0\n",
    "one row a point": "Q (kW),Water flow (kg/s),Air flow (kg/s)\n" + rows(POINTS[::-1, ::-1] / [1000, 1, 1]),
    "negative duties": "air [kg/s],coolant [kg/s],duty [W]\n" + rows(POINTS * [1, 1, -1]),
    "per inlet difference": "air [kg/s] \\ coolant [kg/s] \\ Q/ITD [W/K]"
    + heads(COOLANT)
    + rows(np.c_[AIR, DUTY / 66.67]),
    "effectiveness": "air [kg/s] \\ coolant [kg/s] \\ effectiveness [%]"
    + heads(COOLANT)
    + rows(np.c_[AIR, 100 * DUTY / 66.67 / 1003.62 / AIR[:, None]]),
    "temperatures in columns": "air [kg/s],coolant [kg/s],duty [W],Air in (°F),Coolant inlet temp (°C)\n"
    + rows(np.c_[POINTS, [[120.002, 115.56]] * 15]),
    "outlet temperature only": "air [kg/s],coolant [kg/s],T air out [°C]\n"
    + rows(np.c_[POINTS[:, :2], 48.89 + POINTS[:, 2] / POINTS[:, 0] / 1003.62]),
}


@pytest.mark.parametrize("name", HEAT_FILES)
def test_ordinary_heat_files(tmp_path, clean, name):
    assert figures(rated(tmp_path, "heat", HEAT_FILES[name])) == pytest.approx(clean, rel=1e-6)


def test_a_table_of_ua_at_a_single_coolant_flow(tmp_path):
    table = "Face velocity (m/s),UA (kW/K)\n1,1.0\n2,1.5\n4,2.3\n"
    with pytest.raises(hxfoam.InputError, match="coolant_mass_flow"):
        rated(tmp_path, "heat", table)
    assert only_core(rated(tmp_path, "heat", table, coolant_mass_flow=2.8))["analytic"]["ua_W_K"] == pytest.approx(1500)


def test_holes_leave_the_other_points_exact(tmp_path, clean):
    text = (CASES / "radiator-q.csv").read_text()
    corner = rated(tmp_path, "heat", text.replace("86686.98", "-"))
    assert figures(corner) == pytest.approx(clean)
    assert not any("hole" in warning for warning in corner["warnings"])
    near = rated(tmp_path, "heat", text.replace("57345.96", ""))
    assert figures(near) == pytest.approx(clean, rel=0.02)
    assert any("hole" in warning for warning in near["warnings"])


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        (
            ("rychlost [m/s];tlaková ztráta [Pa]\n" + comma(rows(DROP, ";"))).encode("cp1250"),
            {"columns": {"air_velocity": "rychlost [m/s]", "air_pressure_drop": "Tlaková ztráta"}},
        ),
        (
            ("скорость,перепад\n" + rows(DROP)).encode("cp1251"),
            {"columns": {"air_velocity": "скорость [m/s]", "dp": "перепад [Pa]"}},
        ),
        (
            rows(DROP),
            {"columns": {"velocity": 1, "pressure_drop": 2}, "units": {"velocity": "m/s", "pressure_drop": "Pa"}},
        ),
        ("velocity,dp\n" + rows(DROP), {"units": {"air_velocity": "m/s", "air_pressure_drop": "Pa"}}),
    ],
)
def test_columns_named_in_the_case_file(tmp_path, clean, content, keys):
    assert figures(rated(tmp_path, "pressure_drop", content, **keys)) == pytest.approx(clean)


def test_workbook(tmp_path, clean):
    book = openpyxl.Workbook()
    book.active.append(["Supplier's data sheet", 2026])
    for name, factor in (("Cold", 1), ("Fouled", 2)):
        sheet = book.create_sheet(name)
        for row in (
            ["Air side"],
            [],
            [None, "v", "Δp"],
            [None, "m/s", "Pa"],
            *([None, v, factor * p, None, "ok"] for v, p in DROP),
            [],
            [None, "Accuracy 5 %"],
        ):
            sheet.append(row)
    sheet = book.create_sheet("Heat")
    sheet.append(["air [kg/s] \\ coolant [kg/s] \\ effectiveness [%]", *COOLANT])
    for air, duties in zip(AIR, DUTY, strict=True):
        sheet.append([air, *(duties / 66.67 / 1003.62 / air)])
        for cell in sheet[sheet.max_row][1:]:
            cell.number_format = "0.0%"
    book.save(tmp_path / "table")
    assert figures(rated(tmp_path, "pressure_drop", None, sheet="cold")) == pytest.approx(clean)
    assert figures(rated(tmp_path, "heat", None)) == pytest.approx(clean)
    with pytest.raises(hxfoam.InputError, match="'Cold', 'Fouled' each hold"):
        rated(tmp_path, "pressure_drop", None)
    book["Cold"]["C6"] = "=C5*1.5"
    book.save(tmp_path / "table")
    with pytest.raises(hxfoam.InputError, match="line 6, column 3: this formula has no saved value"):
        rated(tmp_path, "pressure_drop", None, sheet="Cold")


@pytest.mark.parametrize(
    ("section", "content", "words"),
    [
        ("pressure_drop", "velocity,dp [Pa]\n" + rows(DROP), "air velocity has no unit"),
        ("pressure_drop", "velocity [kg],dp [Pa]\n" + rows(DROP), "'kg' is not a known unit"),
        ("pressure_drop", "nozzle speed [m/s],dp [Pa]\n" + rows(DROP), "columns = { air_velocity"),
        ("pressure_drop", rows(DROP), "no column is recognised"),
        ("pressure_drop", "", "no rows with two numbers"),
        ("pressure_drop", bytes(range(256)), "not a text file"),
        ("pressure_drop", b"PK\x03\x04 cut short", "not a readable xlsx"),
        ("pressure_drop", "v [m/s],dp [Pa]\n" + comma(rows(DROP)), "line 2: this row has 4 cells"),
        (
            "pressure_drop",
            "flow [m3/h];dp [Pa]\n1.200;50\n2.400;170\n",
            "line 2: in '1.200' the point could mark decimals or thousands",
        ),
        ("pressure_drop", PLAIN.replace("99.63", "99.6x3"), "line 4, column 2: '99.6x3' is not a number"),
        ("pressure_drop", PLAIN.replace("99.63", "NaN"), "line 4, column 2: 'NaN' is not a number"),
        ("pressure_drop", PLAIN.replace("99.63", "1 mbar"), "line 4, column 2"),
        ("pressure_drop", PLAIN.replace("99.63", "-99.63"), "line 4: .* is not above zero"),
        ("pressure_drop", PLAIN + "0,40\n", "line 12: there is no flow"),
        ("pressure_drop", PLAIN + "\nv (m/s),Δp [mbar]\n" + rows(DROP), "line 13: a second table"),
        (
            "pressure_drop",
            "v [m/s],dp [Pa],Δp [Pa]\n" + rows(np.c_[DROP, DROP[:, 1] * 1.2]),
            "both 'dp .Pa.' and 'Δp .Pa.'",
        ),
        ("pressure_drop", PLAIN.replace("2.54", "#DIV/0!"), "line 2, column 1"),
        ("heat", HEAT_FILES["with standstill"].replace("1.910", "NaN"), "line 1: column 2 has values but no flow"),
        ("heat", "flow" + heads(COOLANT) + BODY, "air"),
        ("heat", "air [kg/s] \\ coolant [kg/s]" + heads(COOLANT) + BODY, "nothing names the quantity in its cells"),
        ("heat", "air [kg/s],coolant [kg/s],W/K\n" + rows(POINTS), "no column is recognised as the duty"),
        (
            "heat",
            comma(HEAT_FILES["with standstill"].replace(",", ";")).replace("1,910;2,870;3,820", "1.910;2.870;3.820"),
            "decimals or thousands",
        ),
    ],
)
def test_ambiguous_files_are_refused(tmp_path, section, content, words):
    with pytest.raises(hxfoam.InputError, match=f"table.*{words}"):
        rated(tmp_path, section, content)


def test_a_stated_decimal_mark_resolves_an_ambiguity(tmp_path):
    result = rated(tmp_path, "pressure_drop", "flow [m3/h];dp [Pa]\n1.512;10\n3.024;30\n6.048;100\n", decimal=",")
    assert figures(result)[1] == pytest.approx(30)


def test_an_empty_cell_is_left_out_with_a_warning(tmp_path):
    assert any("line 4" in w for w in rated(tmp_path, "pressure_drop", PLAIN.replace("99.63", ""))["warnings"])


def test_a_table_over_the_limit_is_refused(tmp_path):
    with pytest.raises(hxfoam.InputError, match="over the limit"):
        rated(tmp_path, "pressure_drop", "v [m/s],dp [Pa]\n" + "1,2\n" * 1_100_000)
