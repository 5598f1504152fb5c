"""A cycle's inputs and outputs: traces as loggers write them, heat capacities, bad input, and the output folder."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from cycle_cases import COOLANT, HEAT, engine, lone_core, trace, with_fan
from typer.testing import CliRunner

import hxfoam
from hxfoam.cli import app
from hxfoam.inputs.tables.flags import TableFlags
from hxfoam.inputs.trace import read_trace
from hxfoam.model.heat_capacity import heat_capacity_of

KEY = "circuits.engine.heat"


def read(folder, text, **flags):
    (folder / "log.csv").write_text(text)
    return read_trace(folder / "log.csv", TableFlags(**flags))


@pytest.mark.parametrize(
    ("text", "flags", "warning"),
    [
        (f"time [min],{HEAT}\n0,1.5\n1,2.5\n2,3.5\n", {}, None),
        (f"Lap 3\n\ntime;{KEY}\ns;kW\n0;1,5\n60;2,5\n120;3,5\n", {}, None),
        (f"Date;{HEAT}\n23:59:00;1,5\n00:00:00;2,5\n00:01:00;3,5\n", {}, None),
        (f"time,{KEY}\n0,1500\n60,2500\n120,3500\n", {}, "taken to be in W"),
        (f"time [s],{HEAT}\n0,1.5\n60,\n120,3.5\n", {}, "interpolated"),
        (f"time [s],{HEAT}\n0,1.5\n60,-9999\n120,3.5\n", {}, "interpolated"),
        (f"time [s],{HEAT}\n120,3.5\n60,2.5\n0,1.5\n", {}, "from the bottom up"),
        (f"unix [s],{HEAT}\n1700000000,1.5\n1700000060,2.5\n1700000120,3.5\n", {"columns": ["time=unix"]}, None),
        (
            "Time [ms]\tQ_rej\tFan\n0\t1.5\t0\n60000\t2.5\t1\n120000\t3.5\t0\n",
            {"columns": [f"{KEY}=Q_rej"], "units": [f"{KEY}=kW"]},
            "ignored: 'Fan'",
        ),
    ],
)
def test_one_trace_in_many_forms(tmp_path, text, flags, warning):
    found = read(tmp_path, text, **flags)
    assert found.times.tolist() == [0, 60, 120]
    assert found.columns[KEY].values.tolist() == [1500, 2500, 3500]
    assert any(warning in one for one in found.warnings) if warning else not found.warnings


def test_a_coarse_clock_is_spread_and_a_pause_is_reported(tmp_path):
    rows = "".join(f"10:00:{second:02},{second}\n" for second in (*range(10), 40) for _ in range(4))
    found = read(tmp_path, f"clock,{HEAT}\n{rows}")
    assert found.times[:40].tolist() == (np.arange(40) / 4).tolist()
    assert "4 rows share each time" in found.warnings[0]
    assert "gaps of up to 30.25 s (before line 42)" in found.warnings[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"time [s],{HEAT}\n0,1\n9,2\n5,3\n", "line 4: the time runs backwards"),
        (f"time [s],{HEAT}\n0,1\n", "never advances"),
        (f"time [s],{HEAT}\n0,1\n5,4O\n9,3\n", "line 3, column 2: '4O' is not a number"),
        (f"lap,{HEAT}\n0,1\n1,2\n", "recognised as the time"),
        ("time [s],load [kW]\n0,1\n1,2\n", "no column names a key"),
        (f"time [s],{HEAT},circuit.engine.mass_flow\n0,1,1\n1,2,2\n", "resembles a key"),
        ("time [s],circuits.motor.heat [kW]\n0,1\n1,2\n", "no circuit 'motor'"),
        ("time [s],cores.radiator.width [m]\n0,1\n1,2\n", "no operating key"),
        ("time [s],circuits.engine.heat [kg/s]\n0,1\n1,2\n", "not of power"),
        ("time [s],air.temperature\n0,20\n1,21\n", "has no unit"),
        ("time [s],fan.speed [rpm]\n0,20\n1,21\n", r"no \[fan\]"),
        ("time [s],air.mass_flow [kg/s]\n0,1\n1,-2\n2,1\n", "line 3, air.mass_flow: .* not above zero"),
        ("time [s],air.mass_flow [kg/s],air.velocity [m/s]\n0,1,2\n1,2,3\n", "another column excludes air.mass_flow"),
    ],
)
def test_a_bad_trace_is_refused(tmp_path, text, message):
    (tmp_path / "log.csv").write_text(text)
    with pytest.raises(hxfoam.InputError, match=f"log.csv: .*{message}"):
        hxfoam.cycle(engine(), tmp_path / "log.csv")


@pytest.mark.parametrize(
    ("switch", "message"),
    [
        ({"on": "70 degC", "off": "75 degC"}, "fan.switch.off: the fan would start at 70.0"),
        ({"on": "75 degC", "off": 70}, "fan.switch.off: .* has no unit"),
        ({"on": "75 degC", "off": "70 degC", "sensor": "engin"}, "fan.switch.sensor: .*engine"),
    ],
)
def test_a_bad_switch_is_refused(tmp_path, switch, message):
    with pytest.raises(hxfoam.InputError, match=message):
        hxfoam.load(with_fan(engine(), tmp_path, **switch))


def test_impossible_cycles_are_refused(tmp_path):
    path = trace(tmp_path, [0, 900], {HEAT: 20})
    with pytest.raises(hxfoam.InputError, match="on and off without end"):
        hxfoam.cycle(with_fan(engine(heat_capacity=0), tmp_path, on="75 degC", off="70 degC"), path)
    with pytest.raises(hxfoam.InputError, match="--start-temperature: 'motor' is neither"):
        hxfoam.cycle(engine(), path, start_temperature="motor=20 degC")
    cold = trace(tmp_path, [0, 900], {HEAT: [20, 0], "air.temperature [degC]": -20})
    with pytest.raises(hxfoam.InputError, match=r"at \d+.* s the coolant of radiator falls below"):
        hxfoam.cycle(engine(fluid="Water"), cold)


def test_the_heat_capacity_of_a_bank_of_copper_tubes():
    tubes = {"diameter": 0.01, "wall": 0.001, "transverse_pitch": 0.02, "longitudinal_pitch": 0.015, "rows": 2}
    case = lone_core(
        {"temperature": "80 degC"}, geometry=tubes | {"type": "tube_bank", "layout": "staggered", "conductivity": 390}
    )
    for key in ("heat", "pressure_drop"):
        del case["cores"]["radiator"][key]
    length = 2 * 20 * 0.5
    metal = length * math.pi * (0.005**2 - 0.004**2) * 8930 * 385
    contents = length * math.pi * 0.004**2 * COOLANT["density"] * COOLANT["specific_heat"]
    capacity = heat_capacity_of(hxfoam.load(case).cores[0])
    assert (capacity.value, capacity.origin) == (pytest.approx(metal + contents), "geometry (copper, coolant)")
    assert heat_capacity_of(hxfoam.load(case, {"cores.radiator.heat_capacity": 0}).cores[0]).value == 0


def test_the_solids_and_passages_of_a_finned_core_fill_its_envelope():
    fins = {"surface": "plain", "height": 0.008, "pitch": 0.002, "thickness": 0.0002}
    layers = {"air": fins, "coolant": fins | {"height": 0.003, "width": 0.03}, "channels": 30}
    case = lone_core({"temperature": "80 degC"}, height=0.368, geometry=layers | {"wall": 0.0005, "conductivity": 200})
    for key in ("heat", "pressure_drop"):
        del case["cores"]["radiator"][key]
    geometry = hxfoam.load(case).cores[0].heat.construction.geometry
    sides = geometry.sides((1.0,))
    passages = sum(side.free_flow_area * side.length for side in (sides.air, sides.coolant))
    assert passages + sum(solid.volume for solid in geometry.solids()) == pytest.approx(0.5 * 0.368 * 0.03)


def test_the_command_writes_a_result_a_table_and_a_report(tmp_path):
    case = tmp_path / "case.toml"
    case.write_text(
        """
        name = "<b>Lap</b>"
        air = { temperature = "20 degC", velocity = "4 m/s" }
        [circuits."<i>"]
        fluid = "Water"
        heat = "10 kW"
        mass_flow = "0.5 kg/s"
        cores = ["radiator"]
        heat_capacity = "20 kJ/K"
        limit = "45 degC"
        [cores.radiator]
        width = 0.5
        height = 0.4
        depth = 0.03
        pressure_drop = { G = 2e7, H = 200 }
        heat = { ua = 900 }
        """
    )
    path = trace(tmp_path, [0, 100, 200], {"Q [kW]": [10, 30, 10]})
    out = tmp_path / "out"
    arguments = ["cycle", str(case), "--trace", str(path), "--out", str(out), "--column", 'circuits."<i>".heat=Q']
    for _ in range(2):  # the second replaces the first
        printed = CliRunner().invoke(app, arguments, catch_exceptions=False).stdout
    assert "Limit failed: <i> peaks at" in printed
    page = (out / "report.html").read_text()
    assert "&lt;b&gt;Lap" in page
    assert "Limit failed: &lt;i&gt; peaks at" in page
    table = pd.read_csv(out / "cycle.csv")
    frame = hxfoam.to_frame(out)
    pd.testing.assert_frame_equal(frame[table.columns], table)
    assert table['circuits."<i>".heat [kW]'].max() == 30
    peak = json.loads((out / "result.json").read_text())["circuits"]["<i>"]["peak_C"]
    assert table["circuits.<i>.source_outlet_C"].max() == pytest.approx(peak, abs=1e-5)
    assert set(frame["circuits.<i>.peak_C"]) == {peak}
    assert path.read_bytes() in [copy.read_bytes() for copy in (out / "inputs").iterdir()]
