"""An output folder's case is built from its resolved inputs: without the tables' files, their reader or a default."""

import json
import shutil
import tomllib
from dataclasses import astuple

import pytest
from support import CASES, CORE, RADIATOR, ROOT, command, only_core, radiator

import hxfoam
from hxfoam.inputs.schema.air import AirKeys, FanKeys
from hxfoam.inputs.schema.tables import HeatKeys
from hxfoam.report.listings import listed_tables
from hxfoam.surfaces import bank_friction, bank_heat, coil_fins, louvered, offset_strip
from hxfoam.surfaces.finned_tube import FinnedTubeKeys
from hxfoam.surfaces.plate_fin import PlateFinKeys
from hxfoam.workflows.output.manifest import stored_case, stored_format

SHEETS = ROOT / "tests/inputs/sheets"
MINE = SHEETS / "mine.toml"
TINY = {"mesh.cell_size": "150 mm"}
DROP = f"tables.{CORE}.pressure_drop"


def written(case, folder):
    """The folder that a run would leave, as far as its inputs go, but without the copies of the user's files."""
    if case.user_mesh:
        hxfoam.generate(case, folder)
    else:
        hxfoam.rate(case, folder)
        (folder / "foam").mkdir()
        (folder / "result.json").unlink()
    for copy in folder.glob("inputs/[0-9]*"):
        copy.unlink()
    return folder


@pytest.fixture
def break_the_reader(monkeypatch):
    def refuse(*_):
        raise AssertionError("a table was read from its file")

    return lambda: monkeypatch.setattr("hxfoam.inputs.case_reader.read_table", refuse)


def listings(case):
    """What the report says of each table."""
    return [
        (table.file, table.used_as, table.ignored, listed.places, [astuple(column) for column in listed.columns])
        for table in case.tables
        for listed in listed_tables([table])
    ]


@pytest.fixture
def assert_stored_whole(tmp_path, break_the_reader):
    def check(case):
        folder = written(case, tmp_path / "out")
        break_the_reader()
        stored = stored_case(folder)
        assert hxfoam.rate(stored) == hxfoam.rate(case)
        assert listings(stored) == listings(case)

    return check


@pytest.mark.parametrize("file", sorted(CASES.glob("*.toml")), ids=lambda file: file.stem)
def test_a_shipped_case(file, assert_stored_whole):
    assert_stored_whole(hxfoam.load(file))


def test_the_shipped_cars_radiator(assert_stored_whole):
    """In a duct, since the car has to be meshed first."""
    core = tomllib.loads((CASES / "car/car.toml").read_text())["cores"]["radiator"]
    core["heat"]["table"] = CASES / "car" / core["heat"]["table"]
    assert_stored_whole(radiator(**{key: core[key] for key in ("coolant", "pressure_drop", "heat")}))


@pytest.mark.parametrize(
    ("section", "sheet"),
    [
        *(("pressure_drop", f"dp-{name}.csv") for name in ("german", "transposed", "mass-flux", "standard-cfm")),
        *(("heat", f"heat-{name}") for name in ("wide.csv", "itd-column.csv", "merged.xls", "merged.ods")),
    ],
)
def test_a_suppliers_sheet(section, sheet, assert_stored_whole):
    assert_stored_whole(hxfoam.load(MINE, {f"{CORE}.{section}.table": sheet}))


def test_a_fan_curve_that_is_chosen_by_its_speed(assert_stored_whole):
    case = hxfoam.load(SHEETS / "fan.toml", {"fan.speed": "2800 rpm"})
    assert any("at 3000 rpm is scaled" in warning for warning in case.warnings)
    assert_stored_whole(case)


TABLES = {
    "velocity profile": (MINE, "air.velocity", "y (mm),z (mm),v (m/s)\n0,0,2\n500,0,3\n0,400,4\n500,400,3\n"),
    "temperature profile": (MINE, "air.temperature", "z (mm),T (degF)\n0,0\n400,100\n"),
    "tubes by number": (MINE, f"{CORE}.coolant.distribution", "tube,share\n1,1\n2,0\n3,2\n"),
    "tubes by place": (MINE, f"{CORE}.coolant.distribution", "z (mm),share\n0,1\n400,2\n"),
    "j and f": (CASES / "dry-cooler.toml", "cores.coil.geometry.air", "Re,j,f\n100,0.02,0.09\n10000,0.01,0.04\n"),
}


@pytest.mark.parametrize("kind", TABLES)
def test_a_kind_of_table_that_no_shipped_case_has(kind, tmp_path, assert_stored_whole):
    file, place, text = TABLES[kind]
    (tmp_path / "table.csv").write_text(text)
    case = hxfoam.load(file, {f"{place}.table": tmp_path / "table.csv"})
    assert place in [table.used_as for table in case.tables]
    assert_stored_whole(case)


def test_a_condensers_test(tmp_path, assert_stored_whole):
    (tmp_path / "test.csv").write_text(
        "Air velocity (m/s),Refrigerant flow (kg/s),Refrigerant inlet pressure (bar),"
        "Refrigerant inlet temperature (degC),Duty (kW),Air pressure drop (Pa)\n"
        "1.5,0.06,16,80,6.0,22\n2.5,0.07,16,80,8.5,45\n"
    )
    reference = {"table": tmp_path / "test.csv", "air_temperature": "35 degC"}
    assert_stored_whole(hxfoam.load(CASES / "condenser.toml", {"cores.condenser.geometry.reference": reference}))


def test_the_warnings_about_a_table(tmp_path, assert_stored_whole):
    (tmp_path / "dp.csv").write_text(
        "v (m/s),dP (Pa),Air inlet temperature (degC),Humidity (%)\n2,42,30,40\n4,118,30,55\n5,,30,50\n6,231,30,60\n"
    )
    case = hxfoam.load(MINE, {f"{CORE}.pressure_drop.table": tmp_path / "dp.csv"})
    for words in ("is used instead of air_temperature", "empty cells were left out", "not used: 'Humidity"):
        assert words in " ".join(case.warnings)
    assert_stored_whole(case)


def test_the_file_holds_si_values_and_the_chosen_correlations(tmp_path):
    folder = written(hxfoam.load(CASES / "louvered-radiator.toml"), tmp_path / "built")
    defaults = json.loads((folder / "inputs/resolved.json").read_text())["defaults"]
    used = only_core(hxfoam.rate(CASES / "louvered-radiator.toml"))["geometry"]
    for side in ("air", "coolant"):
        for key in ("correlation", "friction_correlation"):
            assert defaults[f"{CORE}.geometry.{side}.{key}"] == used[side][key]

    folder = written(hxfoam.load(MINE), tmp_path / "tested")
    duty = json.loads((folder / "inputs/resolved.json").read_text())["tables"][f"{CORE}.heat"]["columns"]["duty"]
    assert (duty["unit"], duty["written"][0], duty["si"][0]) == ("kW", 20.9, pytest.approx(20_900))
    assert stored_format(folder) == 4


def declared(keys, key, value):
    """Changes the default that a section declares."""

    def change(monkeypatch):
        monkeypatch.setattr(keys.model_fields[key], "default", value)
        keys.model_rebuild(force=True)

    return change


def constant(name, value):
    return lambda monkeypatch: monkeypatch.setattr(f"hxfoam.{name}", value)


def reversed_correlations(module):
    return lambda monkeypatch: monkeypatch.setattr(module, "CORRELATIONS", module.CORRELATIONS[::-1])


def another_bank_default(monkeypatch):
    usual = bank_heat.best_first
    monkeypatch.setattr(bank_heat, "best_first", lambda bank: usual(bank)[::-1])


@pytest.fixture
def later_release():
    """A monkeypatch after which the sections are built again with their own defaults."""
    with pytest.MonkeyPatch.context() as monkeypatch:
        yield monkeypatch
    for keys in (AirKeys, FanKeys, HeatKeys, PlateFinKeys, FinnedTubeKeys):
        keys.model_rebuild(force=True)


TANKS = {f"{CORE}.tanks": {"layout": "U", "diameter": "40 mm", "nozzle_diameter": "30 mm"}}
GLYCOL = {f"{CORE}.coolant.fluid": "MEG-50%"}
CHARGE_AIR = {"cores.cooler.coolant.fluid": "Air", "cores.cooler.coolant.mass_flow": "0.1 kg/s"}
CHANGED_DEFAULTS = {
    "air pressure": ("radiator", {"air.fluid": "Air"}, declared(AirKeys, "pressure", 9e4)),
    "fan's density": ("louvered-radiator", {}, declared(FanKeys, "table_density", 1.0)),
    "property correction": ("radiator", GLYCOL, declared(HeatKeys, "correct_properties", False)),
    "condensation": ("condenser", {}, declared(PlateFinKeys, "condensation", "shah")),
    "cut fins": ("dry-cooler", {}, declared(FinnedTubeKeys, "fins_cut", True)),
    "louvers": ("louvered-radiator", {}, reversed_correlations(louvered)),
    "coolant's strips": ("louvered-radiator", {}, reversed_correlations(offset_strip)),
    "coil's fins": ("dry-cooler", {}, reversed_correlations(coil_fins)),
    "bank's heat": ("hollow-fibre-geometry", {}, another_bank_default),
    "bank's friction": ("hollow-fibre-geometry", {}, reversed_correlations(bank_friction)),
    "coolant's pressure": ("plate-bar", CHARGE_AIR, constant("inputs.coolants.single_phase.DEFAULT_PRESSURE", 50e5)),
    "nozzles": (
        "louvered-radiator",
        TANKS,
        constant("inputs.coolants.tanks.DEFAULT_LOSS", {"inlet": 3.0, "outlet": 3.0}),
    ),
}


@pytest.mark.parametrize("default", CHANGED_DEFAULTS)
def test_a_changed_default_leaves_a_stored_case_as_it_was(default, tmp_path, later_release):
    name, overrides, change = CHANGED_DEFAULTS[default]
    case = hxfoam.load(CASES / f"{name}.toml", overrides)
    before = hxfoam.rate(case)
    folder = written(case, tmp_path)

    change(later_release)

    assert hxfoam.rate(hxfoam.load(CASES / f"{name}.toml", overrides)) != before
    assert hxfoam.rate(stored_case(folder)) == before


@pytest.mark.openfoam
def test_a_run_is_resumed_only_with_the_same_resolved_inputs(tmp_path, later_release):
    def generated_and_marked():
        foam = hxfoam.generate(hxfoam.load(RADIATOR, TINY), tmp_path)
        (foam / "mine").touch()
        return foam / "mine"

    mine = generated_and_marked()
    hxfoam.run(hxfoam.load(RADIATOR, TINY), tmp_path)
    assert mine.exists()

    shutil.rmtree(tmp_path)
    mine = generated_and_marked()
    declared(HeatKeys, "correct_properties", False)(later_release)
    hxfoam.run(hxfoam.load(RADIATOR, TINY), tmp_path)
    assert not mine.exists()


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    out = tmp_path_factory.mktemp("resolved") / "out"
    hxfoam.run(radiator(TINY), out)
    return out


@pytest.fixture
def out(solved, tmp_path):
    return shutil.copytree(solved, tmp_path / "out")


@pytest.mark.openfoam
@pytest.mark.xdist_group("resolved")
def test_post_needs_neither_the_tables_files_nor_their_reader(out, break_the_reader):
    before = hxfoam.post(out)
    assert (out / "inputs/1-radiator-dp.csv").read_bytes() == (CASES / "radiator-dp.csv").read_bytes()
    for copy in out.glob("inputs/*.csv"):
        copy.unlink()
    break_the_reader()
    assert hxfoam.post(out) == before
    assert "radiator-dp.csv" in (out / "report.html").read_text()


@pytest.mark.openfoam
@pytest.mark.xdist_group("resolved")
def test_a_file_that_an_editor_has_saved_again_is_read(out):
    before = hxfoam.post(out)
    file = out / "inputs/resolved.json"
    text = json.dumps(json.loads(file.read_text()), indent=4, sort_keys=True).replace(".0,", ",")
    file.write_bytes(text.replace("\n", "\r\n").encode("utf-8-sig"))
    assert hxfoam.post(out) == before


def drop_table(content):
    return content["tables"][f"{CORE}.pressure_drop"]


def drop_column(content):
    return drop_table(content)["columns"]["air_pressure_drop"]


COLUMN = f"{DROP}.columns.air_pressure_drop"
DAMAGE = [
    (lambda content: content.pop("tables"), "tables: this entry is missing"),
    (lambda content: content["tables"].pop(f"{CORE}.pressure_drop"), f"{DROP}: this entry is missing"),
    (lambda content: content["defaults"].pop("air.pressure"), "defaults: this has changed"),
    (lambda content: content["defaults"].update({"air.pressure": "high"}), "defaults: this has changed"),
    (lambda content: drop_table(content)["columns"].pop("air_velocity"), f"{DROP}: this has changed"),
    (lambda content: drop_table(content)["lines"].pop(), f"{DROP}: its columns and its lines differ in length"),
    (lambda content: drop_table(content).update(colour=1), f"{DROP}.colour: there is no such entry"),
    (lambda content: drop_column(content)["si"].reverse(), f"{COLUMN}: its SI values are not the written ones"),
    (lambda content: drop_column(content)["si"].insert(0, "1,5"), f"{COLUMN}.si.0: '1,5' is not a valid value here"),
    (lambda content: drop_column(content).update(kind="smell"), f"{COLUMN}: 'smell' is not a kind of quantity"),
    (
        lambda content: drop_column(content).update(factor=float("nan")),
        f"{COLUMN}.factor: 'nan' is not a valid value here",
    ),
]


@pytest.mark.openfoam
@pytest.mark.xdist_group("resolved")
@pytest.mark.parametrize(("damage", "message"), DAMAGE, ids=[message for _, message in DAMAGE])
def test_a_damaged_entry_is_named(out, damage, message):
    file = out / "inputs/resolved.json"
    content = json.loads(file.read_text())
    damage(content)
    file.write_text(json.dumps(content))
    with pytest.raises(hxfoam.InputError) as caught:
        hxfoam.post(out)
    assert str(caught.value).startswith(f"{file}: {message}")
    assert str(caught.value).endswith("or run the case again.")


@pytest.mark.openfoam
@pytest.mark.xdist_group("resolved")
@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b'{\n "defaults": {\n', "line 3: this is not valid JSON"),
        (b"\xff\xff\xff\xff\xff", "this is not a JSON file"),
        (b"[" * 100_000, "this is not a JSON file"),
        (b"[]", r"'\[\]' is not a valid value here"),
    ],
    ids=["cut short", "binary", "nested", "a list"],
)
def test_a_damaged_file_is_named(out, content, message):
    (out / "inputs/resolved.json").write_bytes(content)
    with pytest.raises(hxfoam.InputError, match=rf"inputs/resolved\.json: {message}"):
        hxfoam.post(out)


@pytest.mark.openfoam
@pytest.mark.xdist_group("resolved")
def test_the_command_names_a_missing_file(out):
    (out / "inputs/resolved.json").unlink()
    done = command("post", out)
    assert done.returncode == 2
    assert "inputs/resolved.json: this file cannot be read (No such file or directory). Restore" in done.stderr
