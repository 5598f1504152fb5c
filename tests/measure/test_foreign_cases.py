"""`post --zone` on cases that hxfoam did not write, against OpenFOAM's own function objects."""

import json
import shutil

import fluidfoam
import pytest
from support import RADIATOR, command, installed, only_core, read_map, read_result
from tutorials import HEADER, angled_duct, control, copied, edit, foam, is_org, monitor, monitored

import hxfoam
from hxfoam.mesh.reading import read_mesh

pytestmark = pytest.mark.openfoam


@pytest.fixture(scope="module")
def compressible(tmp_path_factory):
    return angled_duct(tmp_path_factory.mktemp("duct") / "a", compressible=True)


def measured(case, **options):
    return only_core(hxfoam.post(case, **{"zone": "porosity"} | options))["cfd"]


@pytest.mark.xdist_group("duct")
def test_angled_duct(compressible, tmp_path):
    before = {p: p.stat().st_mtime_ns for p in compressible.rglob("*")}
    done = command("post", compressible, "--zone", "porosity", "--out", tmp_path, "--json")
    core = only_core(json.loads(done.stdout))
    assert core["cfd"]["air_mass_flow_kg_s"] == pytest.approx(monitored(compressible, "flow"), rel=1e-3)
    assert core["size_m"] == pytest.approx([0.1, 0.05, 0.05], rel=1e-4)
    assert core["air_direction"] == pytest.approx([0.5**0.5, 0.5**0.5, 0], abs=1e-4)
    assert read_map(tmp_path, "porosity")["area_m2"].sum() == pytest.approx(0.0025, rel=1e-4)
    assert {p: p.stat().st_mtime_ns for p in compressible.rglob("*")} == before


@pytest.mark.xdist_group("duct")
@pytest.mark.parametrize("form", ["binary", "compressed", "decomposed", "collated"])
def test_every_form_of_a_case_reads_alike(compressible, tmp_path, form):
    case = shutil.copytree(compressible, tmp_path / "case")
    key, value = ("writeCompression", "on") if form == "compressed" else ("writeFormat", "binary")
    edit(case / "system/controlDict", rf"{key} .*", f"{key} {value};")
    foam(case, "foamFormatConvert", "-constant", "-time", "150")
    if form in ("decomposed", "collated"):
        (case / "system/decomposeParDict").write_text(
            HEADER + "numberOfSubdomains 4; method simple; simpleCoeffs { n (2 1 2); }"
        )
        foam(case, "decomposePar", "-latestTime", *["-fileHandler", "collated"] * (form == "collated"))
        for folder in ("150", "constant/polyMesh"):
            shutil.rmtree(case / folder)
    ours, theirs = measured(case), measured(compressible)
    assert ours.pop("uniformity") == pytest.approx(theirs.pop("uniformity"), rel=1e-6)
    for key in ("air_dp_Pa", "air_mass_flow_kg_s", "air_outlet_C", "duty_W"):
        assert ours[key] == pytest.approx(theirs[key], rel=1e-6, abs=1e-4)


@pytest.mark.xdist_group("duct")
def test_what_is_missing_or_damaged_is_named(compressible, tmp_path):
    with pytest.raises(hxfoam.InputError, match=r"no cell zone 'core'\. Choose among 'inlet', 'porosity'"):
        measured(compressible, zone="core")
    case = shutil.copytree(compressible, tmp_path / "case")
    (case / "150/p").write_bytes((case / "150/p").read_bytes()[:3000])
    with pytest.raises(hxfoam.InputError, match="150/p is cut short"):
        measured(case)


def test_kinematic_pressure_needs_a_density(tmp_path):
    case = angled_duct(tmp_path / "a", compressible=False)
    with pytest.raises(hxfoam.InputError, match="--density"):
        measured(case)
    cfd = measured(case, density="1.2 kg/m3", out=tmp_path / "out")
    assert cfd["air_mass_flow_kg_s"] == pytest.approx(1.2 * monitored(case, "flow"), rel=1e-3)
    assert cfd["duty_W"] is None

    # Behind the tutorial's large transverse resistance, Δp takes longer to converge than the flow.
    for key, value in (("startFrom", "latestTime"), ("endTime", 450)):
        edit(case / "system/controlDict", rf"(?m)^{key} .*", f"{key} {value};")
    foam(case, "foamRun" if is_org() else "porousSimpleFoam")
    cfd = measured(case, density="1.2 kg/m3")
    # Between slip walls, Δp·A is the porous force, which the solver takes from the velocities in the zone's cells.
    along = fluidfoam.readvector(str(case), "450", "U", verbose=False)[:2].sum(axis=0) / 2**0.5
    resistance = 500 if is_org() else 1.5e-5 * 5e7  # the tutorial's, in 1/s
    in_zone = read_mesh(case / "constant/polyMesh").zones["porosity"]
    assert cfd["air_dp_Pa"] == pytest.approx(1.2 * resistance * along[in_zone].mean() * 0.1, rel=1e-3)


def test_heat_exchanger_tutorial(tmp_path):
    """Coarsened, and with its flows frozen as they start: they are only to be measured."""
    group = "multiRegion/CHT" if is_org() else "heatTransfer/chtMultiRegionSimpleFoam"
    case = copied(f"{group}/heatExchanger", tmp_path / "case")
    if not is_org():
        (case / "0.orig").rename(case / "0")
    (case / "constant/air/MRFProperties").unlink()
    edit(case / "system/air/blockMeshDict", r"\(30 30 30\)", "(5 5 10)")
    edit(case / "system/porous/blockMeshDict", r"\(40 30 30\)", "(14 6 4)")
    edit(case / "system/air/fvSolution", r"SIMPLE\s*\{", "SIMPLE { frozenFlow yes;")
    edit(case / "system/air/fvSolution", r"PIMPLE\s*\{", "PIMPLE { flow no;")
    ends = "".join(
        monitor(f"{p}{f}", "patch", p, op, f, "region porous;")
        for p in ("inlet", "outlet")
        for f, op in (("T", "weightedAverage"), ("phi", "sum"), ("p_rgh", "weightedAverage"))
    )
    control(case, 60, ends)
    for region in ("air", "porous"):
        foam(case, "blockMesh", "-region", region)
    foam(case, installed().dialect.heat_solver)
    water = measured(case, zone="porous", region="porous")
    flow, (hot, cooled) = -monitored(case, "inletphi"), (monitored(case, f"{p}T") for p in ("inlet", "outlet"))
    assert water["air_mass_flow_kg_s"] == pytest.approx(flow, rel=1e-6)
    assert (water["air_inlet_C"], water["air_outlet_C"]) == pytest.approx((hot - 273.15, cooled - 273.15), abs=0.01)
    assert water["air_dp_Pa"] == pytest.approx(monitored(case, "inletp_rgh") - monitored(case, "outletp_rgh"), abs=1e-3)
    specific_heat = 4195 if is_org() else 4183  # of the tutorial's water
    assert water["duty_W"] == pytest.approx(flow * specific_heat * (cooled - hot), rel=0.005)


@pytest.mark.xdist_group("reference")
def test_our_own_case_measured_as_a_strangers(reference_run):
    ours = only_core(read_result(reference_run[0]))
    theirs = only_core(hxfoam.post(reference_run[0] / "foam", zone="radiator", case=RADIATOR))
    for key in ("duty_W", "air_dp_Pa", "air_outlet_C", "coolant_outlet_C", "effectiveness"):
        assert theirs["cfd"][key] == pytest.approx(ours["cfd"][key], rel=1e-3)
    assert theirs["analytic"]["duty_W"] == pytest.approx(ours["analytic"]["duty_W"], rel=1e-4)
