"""The working copy means what the user's case means, however that is written."""

import gzip
import re
import shutil

import numpy as np
import pytest
from support import exact_duty, installed, only_core
from tutorials import foam, is_org
from user_cases import (
    DENSITY,
    SPECIFIC_HEAT,
    duct,
    fingerprint,
    in_case,
    law,
    mesh_blocks,
    simple_core,
    write,
    write_field,
    write_solver,
)

import hxfoam
from hxfoam.cfd.running import installation
from hxfoam.cfd.user_case.case_files import outside_files
from hxfoam.cfd.user_case.dictionaries import Dictionaries
from hxfoam.cfd.user_case.expansion import resolved_dictionaries
from hxfoam.cfd.user_case.user_models import model_file, read_models
from hxfoam.cfd.user_case.user_setup import read_solver
from hxfoam.cfd.user_case.working_copy import append, copy_case
from hxfoam.errors import InputError, SolverError
from hxfoam.mesh.foamfile import FoamFileError
from hxfoam.mesh.subdomains import Subdomains

PROPERTIES = "constant/physicalProperties" if is_org() else "constant/transportProperties"
TIMES = "deltaT 1; endTime 10;"
COM, ORG = f"application simpleFoam; {TIMES}", f"solver incompressibleFluid; {TIMES}"


def put(file, text):
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(text)
    return file


def add(file, text):
    file.write_text(f"{file.read_text()}\n{text}\n")


def porous_zones(case):
    return tuple(zone for model in read_models(case).porosities for zone in model.zones)


def porosity(zone, extra=""):
    return f"{zone} {{ type explicitPorositySource; {extra} explicitPorositySourceCoeffs {{ cellZone {zone}; }} }}"


def test_the_files_outside_a_case_are_found(tmp_path):
    case, common = tmp_path / "case", tmp_path / "common"
    names = ["first", "second", "by_variable", "table", "after_list", "entry", "packed.gz"]
    files = [put(common / name, "a 1;") for name in names]
    put(common / "first", '#include "second"')
    (common / "packed.gz").write_bytes(gzip.compress(b"a 1;"))
    put(common / "unused", "a 1;")
    write(case, "system/controlDict", '#include "../../common/first"\n// #include "../../common/unused"')
    write(case, "system/fvSchemes", 'place "../../common"; #include "$place/by_variable"\n#include "fvSolution"')
    write(case, "system/fvSolution", '#sinclude "<case>/../common/later"\n#include "$FOAM_CASE/../common/packed"')
    write(case, "constant/g", "a ${${FOAM_CASE}/../common/entry!a};")
    write(case, "0/U", 'inlet { file "../common/table"; }', "volVectorField")
    header = b"FoamFile { format binary; class volScalarField; }"
    values = b'"/*'.ljust(2**21)  # in a field too large to be read whole, and such as would hide what follows
    field = b'%b internalField nonuniform List<scalar> %d(%b); file "../common/after_list";'
    (case / "0/p").write_bytes(field % (header, len(values) // 8, values))
    assert outside_files(case) == sorted([*files, common / "later"])


@pytest.mark.openfoam
def test_openfoam_reads_the_same_in_the_copy(tmp_path):
    """Even once the originals, and the copy's first time, are gone."""
    case = tmp_path / "study/case"
    write_solver(case)
    put(case / "../common/outer", '#include "inner"\n#include "$FOAM_CASE/0/include/start"')
    put(case / "../common/inner", "a 1;")
    put(case / "0/include/start", "b 2;")
    put(case / "../common/optional", "c 3;")
    put(case / "../common/of_case", "d 4;")
    put(case / "system/near", "e 5;")
    put(case / "../common/absolute", '#include "$FOAM_CASE/../common/last"')
    put(case / "../common/last", "f 6;")
    includes = f"""#inputMode protect
        #include "../../common/outer"
        #includeIfPresent "../../common/optional"
        #includeIfPresent "../../common/absent"
        place "../../common";
        #include "$place/of_$FOAM_CASENAME"
        #include "../../case/system/near"
        #include "{case.parent}/common/absolute"
        g 0;"""
    write(case, "constant/settings", includes + ("h ${${FOAM_CASE}/0/U!speed};" if is_org() else "h 8;"))
    write(case, "0/U", "speed 8;", "volVectorField")
    before = fingerprint(case.parent)
    copy = tmp_path / "out/copy"
    copy_case(case, Subdomains((case,), "", "0"), copy)
    append(copy / "constant/settings", "g 7;")
    assert fingerprint(case.parent) == before
    shutil.rmtree(case.parent)
    shutil.rmtree(copy / "0")
    expanded = foam(copy, "foamDictionary", "-expand", "constant/settings")
    assert dict(re.findall(r"(?m)^(\w) +(\d);", expanded)) == dict(zip("abcdefgh", "12345678", strict=True))


def test_an_optional_include_that_cannot_be_followed_is_refused(tmp_path):
    write(tmp_path / "case", "system/controlDict", 'name #calc "1 + 1"; #includeIfPresent "../../$name"')
    with pytest.raises(InputError, match=r"controlDict.*cannot tell which file"):
        copy_case(tmp_path / "case", Subdomains((tmp_path / "case",), "", "0"), tmp_path / "copy")


@pytest.mark.parametrize(
    ("control", "files", "resisting", "ours"),
    [
        (COM, ["constant/fvOptions", "system/fvOptions"], ["constant/fvOptions"], "constant/fvOptions"),
        (COM, ["constant/fvModels", "system/fvOptions"], ["system/fvOptions"], "system/fvOptions"),
        (f"{COM} // was porousSimpleFoam", ["constant/porosityProperties"], [], "constant/fvOptions"),
        (COM.replace("simple", "porousSimple"), ["constant/porosityProperties"], None, "constant/fvOptions"),
        (ORG, ["constant/fvModels", "constant/fvOptions"], ["constant/fvModels"], "constant/fvModels"),
        (ORG, ["constant/fvOptions", "system/fvOptions"], ["constant/fvOptions"], "constant/fvOptions"),
        (ORG, ["system/fvOptions"], None, "system/fvOptions"),
    ],
)
def test_the_model_files_are_those_that_the_release_reads(tmp_path, control, files, resisting, ours):
    """Each file resists in a zone of its own name. None stands for all files."""
    write(tmp_path, "system/controlDict", control)
    for name in files:
        write(tmp_path, name, porosity(name))
    case = Dictionaries(tmp_path)
    assert list(porous_zones(case)) == (files if resisting is None else resisting)
    assert model_file(case, *(("org", "fvModels") if control == ORG else ("com", "fvOptions"))) == ours


@pytest.mark.parametrize(("control", "resisting"), [(COM, ()), (ORG, ("core",))])
def test_only_openfoam_com_can_switch_a_model_off(tmp_path, control, resisting):
    write(tmp_path, "system/controlDict", control)
    write(tmp_path, "constant/fvOptions", porosity("core", "active no;"))
    assert porous_zones(Dictionaries(tmp_path)) == resisting


@pytest.mark.parametrize(
    "entry",
    [
        "nu [0 2 -1 0 0 0 0] 1.5e-5;",
        "nu nu [0 2 -1 0 0 0 0] 1.5e-5;",
        "nu 1.5e-5 [m^2/s];",
        "nu [m^2 s^-1] 1.5e-5;",
        "nu 15 [cSt];",
        "nu 0.15[cm^2/s];",
        '"(nu|alpha)" 1.5e-5;',
        "air { cold { nu 1.5e-5; } } air { cold { rho 1; } } nu $air/cold/nu;",
    ],
)
def test_a_viscosity_in_any_spelling(tmp_path, entry):
    write_solver(tmp_path)
    write(tmp_path, PROPERTIES, entry)
    assert read_solver(Dictionaries(tmp_path)).viscosity == pytest.approx(1.5e-5)


@pytest.mark.openfoam
@pytest.mark.parametrize("entry", ["nu 1 [furlong^2/s];", "nu $undefined;"])
def test_a_viscosity_is_never_guessed(tmp_path, entry):
    write_solver(tmp_path)
    write(tmp_path, PROPERTIES, entry)
    with pytest.raises(FoamFileError, match=f"{PROPERTIES}: nu"):
        read_solver(resolved_dictionaries(tmp_path, None))


@pytest.mark.openfoam
def test_openfoam_resolves_what_the_reader_cannot(tmp_path):
    write_solver(tmp_path)
    write(tmp_path, PROPERTIES, "air hot; nu 1e-5;\n#ifeq $air hot\nnu 2e-5;\n#endif")
    write(tmp_path, "constant/fvOptions", f"{porosity('kept')} {porosity('dropped')}\n#remove dropped")
    with pytest.raises(FoamFileError, match="#remove"):
        read_models(Dictionaries(tmp_path))
    before = fingerprint(tmp_path)
    case = resolved_dictionaries(tmp_path, None)
    assert read_solver(case).viscosity == 2e-5
    assert porous_zones(case) == ("kept",)
    assert fingerprint(tmp_path) == before


@pytest.mark.openfoam
def test_a_solved_case_with_many_such_traits_on_two_ranks(tmp_path, monkeypatch):
    """It is only decomposed, has no zones, and names its times 0.00, 1.00 and so on. Its air enters at 30 °C."""
    case = duct(tmp_path / "study/case", blocks=[(0.1, 5, ""), (0.04, 4, ""), (0.1, 5, "")], across=(3, 1))
    put(case / "../common/speeds", "((0 (4 0 0)) (1000 (4 0 0)))")
    put(case / "../common/air", "kind thick;")
    put(case / "0/include/start", "last 60; warm 303.15;")
    table = 'file "$FOAM_CASE/../common/speeds";'
    table = f"{{ type table; {table} }}" if is_org() else f"tableFile; uniformValueCoeffs {{ {table} }}"
    add(case / "0/U", f"boundaryField {{ inlet {{ type uniformFixedValue; uniformValue {table} }} }}")
    add(case / PROPERTIES, '#includeIfPresent "../../common/air"\n#ifeq $kind thick\nnu 1e-4;\n#endif')
    write(case, "system/decomposeParDict", installed().dialect.render("user_case/slabs", ranks=2))
    foam(case, "decomposePar")
    for root in (case / "processor0", case / "processor1"):
        patches = {'".*"': "type zeroGradient;", "inlet": "type fixedValue; value uniform $warm;"}
        write_field(root, "0/T", "0 0 0 1 0 0 0", "uniform $warm", patches)
        included = '#include "../../0/include/start"\ndimensions'
        put(root / "0/T", (root / "0/T").read_text().replace("dimensions", included))
        (root / "0").rename(root / "0.00")
    (case / "0/U").unlink()
    add(case / "system/controlDict", '#include "../0/include/start"\nendTime $last; timeFormat fixed; timePrecision 2;')
    write(case, "system/fvOptions", "")
    core = simple_core(box=[[0.1, -1, -1], [0.14, 1, 1]])
    del core["zone"]
    before = fingerprint(case.parent)
    monkeypatch.setenv("FOAM_FILEHANDLER", "collated")
    cfd = only_core(hxfoam.run(in_case(case, {"radiator": core}), tmp_path / "out"))["cfd"]
    assert fingerprint(case.parent) == before
    assert cfd["duty_W"] == pytest.approx(exact_duty(1500, 4 * 0.42 * DENSITY * SPECIFIC_HEAT, 2000, 70), rel=0.005)
    assert cfd["air_dp_Pa"] == pytest.approx(law(4), rel=0.01)
    assert cfd["resistance_factor"] == pytest.approx(1, abs=0.03)  # a misread viscosity would make it 0.3


@pytest.mark.openfoam
@pytest.mark.skipif(is_org(), reason="openfoam.org has no cyclicACMI")
def test_an_acmi_that_overlaps_in_part(tmp_path):
    """A duct of half the width, without a shared point, opens into that of the core."""
    case = duct(tmp_path / "case", blocks=[(0.1, 3, ""), (0.04, 4, "radiator"), (0.1, 3, "")], across=(4, 1))
    narrow = tmp_path / "narrow"
    mesh_blocks(narrow, [(0.1, 2, "")], size=(0.3, 0.7), across=(2, 1), moved=lambda point: np.add(point, (-0.1, 0, 0)))
    for folder, name in ((case, "inlet"), (narrow, "outlet")):
        boundary = folder / "constant/polyMesh/boundary"
        put(boundary, boundary.read_text().replace(name, f"{name}Joint"))
    foam(case, "mergeMeshes", "-overwrite", str(case), str(narrow))
    zones, baffles = "", ""
    for own, other in (("inletJoint", "outletJoint"), ("outletJoint", "inletJoint")):
        zones += f"{{ name {own}; type faceSet; action new; source patchToFace; patch {own}; }}"
        zones += f"{{ name {own}; type faceZoneSet; action new; source setToFaceZone; faceSet {own}; }}"
        coupled = f"name {own}Open; type cyclicACMI; neighbourPatch {other}Open; nonOverlapPatch {own}Wall;"
        wall = f"{{ name {own}Wall; type wall; }}"
        patches = f"master {{ {coupled} }} slave {{ name {own}Open; type patch; }} master2 {wall} slave2 {wall}"
        baffles += f"{own} {{ type faceZone; zoneName {own}; patches {{ {patches} }} }}"
    write(case, "system/topoSetDict", f"actions ({zones});")
    write(case, "system/createBafflesDict", f"internalFacesOnly false; noFields true; baffles {{ {baffles} }}")
    foam(case, "topoSet")
    foam(case, "createBaffles", "-overwrite")
    result = hxfoam.run(in_case(case), tmp_path / "out")
    cfd = only_core(result)["cfd"]
    assert cfd["air_mass_flow_kg_s"] == pytest.approx(2 * 0.21 * DENSITY, rel=0.002)
    assert sum(result["flow"]["boundary_heat_W"].values()) == pytest.approx(cfd["duty_W"], rel=0.002)


@pytest.mark.openfoam
def test_a_dummy_mpi_library_is_replaced_or_reported(tmp_path, monkeypatch):
    dummy = put(tmp_path / "dummy/libPstream.so", "")
    monkeypatch.setattr(installation, "pstream_library", lambda *_: dummy)
    with pytest.raises(SolverError, match=r"cannot run in parallel.*leave out --np"):
        installation.find_openfoam(ranks=2)
    real = put(tmp_path / "mpich-3.3/libPstream.so", "")
    assert installation.find_openfoam(ranks=2).rank_environment == (f"LD_PRELOAD={real}",)


@pytest.mark.openfoam
def test_a_core_in_still_air_is_refused(tmp_path):
    """Conduction alone takes its heat, which would be mistaken for air that enters at thousands of kelvin."""
    case = duct(tmp_path / "case", "rhoSimpleFoam", velocity=1e-8, iterations=6, across=(1, 1))
    with pytest.raises(InputError, match="far too little to carry its heat"):
        hxfoam.run(in_case(case, air="Air") | {"solver": {"max_iterations": 6}}, tmp_path / "out")
