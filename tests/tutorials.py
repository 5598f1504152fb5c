"""OpenFOAM's tutorials, copied from the sourced release or the openfoam-examples package, and run briefly."""

import gzip
import os
import re
import shutil
import subprocess
from pathlib import Path

from support import default_dialect, installed

BUNDLED = Path(os.environ.get("WM_PROJECT_DIR", os.devnull), "tutorials")  # conda sets no FOAM_TUTORIALS
PACKAGED = "/usr/share/doc/openfoam-examples/examples"
EXAMPLES = Path(os.environ.get("FOAM_TUTORIALS") or (BUNDLED if (BUNDLED / "heatTransfer").is_dir() else PACKAGED))
HEADER = "FoamFile { version 2.0; format ascii; class dictionary; object dictionary; }\n"


def is_org():
    return default_dialect().release.is_org


def foam(case, *command):
    done = subprocess.run(
        command, cwd=case, env=os.environ | installed().environment | {"PWD": str(case)}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


def copied(name, target):
    shutil.copytree(EXAMPLES / name, target, ignore_dangling_symlinks=True)
    for packed in list(target.rglob("*.gz")):
        packed.with_suffix("").write_bytes(gzip.decompress(packed.read_bytes()))
        packed.unlink()
    return target


def edit(file, pattern, replacement):
    file.write_text(re.sub(pattern, replacement, file.read_text()))


def control(case, end, functions=""):
    for key in ("endTime", "writeInterval"):
        edit(case / "system/controlDict", rf"(?m)^{key} .*", f"{key} {end};")
    edit(case / "system/controlDict", r"(?m)^writePrecision .*", "writePrecision 10;")
    with (case / "system/controlDict").open("a") as file:
        file.write(f"\nfunctions {{ {functions} }}\n")


def face_zone(name, low, high):
    """topoSet actions for the faces in a box."""
    return (
        f"{{ name {name}Set; type faceSet; action new; source boxToFace; box {low} {high}; }}"
        f"{{ name {name}; type faceZoneSet; action new; source setToFaceZone; faceSet {name}Set; }}"
    )


def between(name, first, second):
    """topoSet actions for the faces that two cell zones share."""
    cells = "".join(
        f"{{ name {z}Cells; type cellSet; action new; source zoneToCell; zone {z}; }}" for z in (first, second)
    )
    faces = "".join(
        f"{{ name {name}Set; type faceSet; action {action}; source cellToFace; set {zone}Cells; option all; }}"
        for action, zone in (("new", first), ("subset", second))
    )
    oriented = f"source setsToFaceZone; faceSet {name}Set; cellSet {first}Cells;"
    return f"{cells}{faces}{{ name {name}; type faceZoneSet; action new; {oriented} }}"


def monitor(name, kind, place, operation, field, extra=""):
    """`operation` is as openfoam.com names it."""
    weight = "weightField phi;" if "eighted" in operation else ""
    where = f"{kind} {place};" if is_org() else f"regionType {kind}; name {place};"
    return (
        f'{name} {{ type surfaceFieldValue; libs ("libfieldFunctionObjects.so"); {where} {weight} {extra} '
        f"operation {'average' if weight and is_org() else operation}; fields ({field}); writeFields false; }}"
    )


def monitored(case, name):
    (file,) = case.glob(f"postProcessing/**/{name}/0/*.dat")
    return float(file.read_text().split()[-1])


def angled_duct(target, compressible):
    """On half the tutorial's cells each way, with OpenFOAM's own figures for the porous zone."""
    case, solver = (_org_duct if is_org() else _com_duct)(target, compressible)
    zones = between("a", "inlet", "porosity") + between("b", "porosity", "outlet")
    (case / "system/topoSetDict").write_text(f"{HEADER}actions ({zones});")
    monitors = monitor("flow", "patch", "outlet", "sum", "phi")
    interpolated = "field p; result pFace;" if is_org() else "fields ((p pFace));"
    monitors += f'faces {{ type surfaceInterpolate; libs ("libfieldFunctionObjects.so"); {interpolated} }}'
    monitors += "".join(monitor(f"p{zone}", "faceZone", zone, "absWeightedAverage", "pFace") for zone in "ab")
    edit(case / "system/controlDict", r"(?s)functions\s*\{.*\}", "")
    edit(case / "system/fvSolution", r"residualControl", "unused")
    control(case, 150, monitors)
    for command in ("blockMesh", "topoSet", solver):
        foam(case, command)
    return case


def _com_duct(target, compressible):
    group, solver = ("compressible", "rhoPorousSimpleFoam") if compressible else ("incompressible", "porousSimpleFoam")
    root = copied(f"{group}/{solver}/angledDuct", target)
    case = root / "explicit"
    shutil.copytree(root / "common/constant", case / "constant")
    shutil.copytree(root / "common/0.orig", case / "0")
    blocks = case / "system/blockMeshDict"
    if (root / "common/blockMeshDict").is_file():
        shutil.copy(root / "common/blockMeshDict", blocks)
        edit(blocks, r"cellWidth +5;", "cellWidth 10;")
    else:
        macros = (root / "common/blockMeshDict.m4").read_text()
        macros = re.sub(r"define\((ncells|nporo|noutlet), 20\)", r"define(\1, 10)", macros)
        blocks.write_text(subprocess.run(["m4"], input=macros, capture_output=True, text=True, check=True).stdout)
    return case, solver


def _org_duct(target, compressible):
    """The tutorial compiles code for its vertices, so they are worked out here."""
    case = copied("fluid/angledDuctExplicitFixedCoeff", target)
    blocks = shutil.copy(EXAMPLES / "resources/blockMesh/angledDuct", case / "system/blockMeshDict")
    turned = [((x - y) * 0.5**0.5, (x + y) * 0.5**0.5) for y in (0, 50) for x in (0, 100, 200)]
    outline = [*turned, (-150, 0), (-150, turned[3][1])]
    vertices = " ".join(f"({x} {y} {z})" for z in (-25, 25) for x, y in outline)
    edit(blocks, r"(?s)vertices +#codeStream.*?\n\};", f"vertices ({vertices});")
    edit(blocks, r"Cells( +)20;", r"Cells\g<1>10;")
    if not compressible:
        edit(case / "system/controlDict", r"solver +fluid;", "solver incompressibleFluid;")
        edit(case / "system/fvSchemes", r"\(rho\*nuEff\)", "nuEff")
        edit(case / "0/U", "massFlowRate", "volumetricFlowRate")
        edit(case / "0/p", r"\[1 -1 -2", "[0 2 -2")
        edit(case / "0/p", r"1\.0e5", "0")
        (case / "constant/physicalProperties").write_text(f"{HEADER}viscosityModel constant; nu 1.5e-05;")
        for name in ("system/fvConstraints", "0/T", "0/alphat"):
            (case / name).unlink()
    return case, "foamRun"
