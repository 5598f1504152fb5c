"""Let the sourced OpenFOAM write small cases of our own, and pack them as tests/cfd/releases/RELEASE.tar.xz.

The tests read them on machines that lack that release. Run this from the top of the checkout.
"""

import os
import re
import shutil
import subprocess
import tarfile
import tempfile
from pathlib import Path

import hxfoam
from hxfoam.cfd.running.installation import find_openfoam
from hxfoam.cfd.running.times import latest_time

FOAM = find_openfoam()
TINY = {"mesh.cell_size": "150 mm", "mesh.core_layers": 2, "solver.start": "uniform", "cores.radiator.passes": 2}
# With so many zones, openfoam.com's list of their names makes a header of over 5000 bytes.
SPARE_ZONES = [f"a_zone_with_a_long_name_{number:03}" for number in range(200)]


def run(case: Path, *command: str) -> None:
    environment = os.environ | FOAM.environment | {"PWD": str(case)}
    subprocess.run(command, cwd=case, env=environment, check=True, stdout=subprocess.DEVNULL)


def write(path: Path, body: str, kind: str = "dictionary") -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"FoamFile {{ version 2.0; format ascii; class {kind}; object {path.name}; }}\n{body}\n")


def solve_two_pass(out: Path) -> None:
    """Write the output folder of a two-pass radiator, without the machine's name and the files that `post` makes."""
    hxfoam.run(hxfoam.load("cases/radiator.toml", TINY), out)
    shutil.rmtree(out / "maps")
    (out / "report.html").unlink()
    for log in out.glob("foam/log.*"):
        log.write_text(re.sub(r"(?m)^(Host|Case) +: .*\n", "", log.read_text()))


def rewrite_air_region(solved: Path, case: Path, file_format: str) -> None:
    """Copy the air region into a case of its own, with every file of its mesh and fields written by OpenFOAM."""
    time = str(latest_time(solved))
    for folder in ("constant", "system", time):
        shutil.copytree(solved / folder / "air", case / folder)
    control = "startFrom latestTime; stopAt endTime; endTime 1000; deltaT 1; writeControl timeStep; writeInterval 1;"
    control += f" writePrecision 15; writeFormat {'ascii' if file_format == 'ascii' else 'binary'};"
    write(case / "system/controlDict", control)
    run(case, "foamFormatConvert", "-constant", "-time", time)
    actions = ["{ name spare; type cellSet; action new; source labelToCell; value (0); }"]
    actions += [
        f"{{ name {name}; type cellZoneSet; action new; source setToCellZone; set spare; }}" for name in SPARE_ZONES
    ]
    write(case / "system/topoSetDict", f"actions ({' '.join(actions)});")
    run(case, "topoSet", "-constant")
    shutil.rmtree(case / "constant/polyMesh/sets")
    if file_format == "collated":
        write(case / "system/decomposeParDict", "numberOfSubdomains 2; method simple; simpleCoeffs { n (1 2 1); }")
        run(case, "decomposePar", "-latestTime", "-fileHandler", "collated")
        for folder in (time, "constant/polyMesh"):
            shutil.rmtree(case / folder)


def solve_non_conformal_duct(solved: Path, case: Path) -> None:
    """Solve air at 2 m/s in a duct of 0.1 × 0.1 m, whose two mesh blocks meet in a non-conformal couple.

    The cell zone `touching` begins at the couple. The zone `core`, downstream of it, is 40 mm deep, with the
    Darcy–Forchheimer coefficients d = 1e7 1/m² and f = 150 1/m.
    """
    for folder in ("constant", "system"):
        shutil.copytree(solved / folder / "air", case / folder, ignore=shutil.ignore_patterns("polyMesh", "fvCon*"))
    planes = -0.1, 0, 0, 0.02, 0.06, 0.1
    vertices = " ".join(f"({x} {y} {z})" for x in planes for y, z in ((0, 0), (0.1, 0), (0.1, 0.1), (0, 0.1)))

    def face(plane: int) -> str:
        return " ".join(str(4 * plane + corner) for corner in range(4))

    blocks = (0, "", "2 2 2"), (2, "touching", "3 3 2"), (3, "core", "3 3 4"), (4, "", "3 3 4")
    hexes = " ".join(
        f"hex ({face(i)} {face(i + 1)}) {zone} ({cells}) simpleGrading (1 1 1)" for i, zone, cells in blocks
    )
    ends = {"inlet": 0, "before": 1, "behind": 2, "outlet": 5}
    patches = " ".join(f"{name} {{ type patch; faces (({face(plane)})); }}" for name, plane in ends.items())
    walls = "defaultPatch { name walls; type wall; }"
    write(case / "system/blockMeshDict", f"vertices ({vertices}); blocks ({hexes}); boundary ({patches}); {walls}")
    control = "solver fluid; startFrom startTime; startTime 0; stopAt endTime; endTime 150; deltaT 1;"
    write(case / "system/controlDict", f"{control} writeControl timeStep; writeInterval 150; writePrecision 12;")
    rotation = "coordinateRotation { type axesRotation; e1 (1 0 0); e2 (0 1 0); }"
    axes = f"coordinateSystem {{ type cartesian; origin (0 0 0); {rotation} }}"
    porosity = f"cellZone core; type DarcyForchheimer; d (1e7 1e9 1e9); f (150 15000 15000); {axes}"
    write(case / "constant/fvModels", f"core {{ type porosityForce; porosityForceCoeffs {{ {porosity} }} }}")
    settings = case / "system/fvSolution"
    settings.write_text(settings.read_text().replace("0.85;", "0.3;"))  # the relaxation factor of the pressure
    for name, kind, dimensions, value, fixed, others in (
        ("U", "Vector", "0 1 -1 0 0", "(2 0 0)", "inlet", "slip"),
        ("p", "Scalar", "1 -1 -2 0 0", "101325", "outlet", "zeroGradient"),
        ("T", "Scalar", "0 0 0 1 0", "293.15", "inlet", "zeroGradient"),
    ):
        boundaries = f'"(walls|before|behind)" {{ type {others}; }} "(inlet|outlet)" {{ type zeroGradient; }}'
        boundaries += (
            f' {fixed} {{ type fixedValue; value uniform {value}; }} #includeEtc "caseDicts/setConstraintTypes"'
        )
        body = f"dimensions [{dimensions} 0 0]; internalField uniform {value}; boundaryField {{ {boundaries}\n}}"
        write(case / "0" / name, body, f"vol{kind}Field")
    run(case, "blockMesh")
    run(case, "createNonConformalCouples", "before", "behind")
    run(case, "foamRun")
    shutil.rmtree(case / "0")


def main() -> None:
    with tempfile.TemporaryDirectory(prefix="hxfoam-") as name:
        folder = Path(name)
        solve_two_pass(folder / "two-pass")
        solved = folder / "two-pass/foam"
        for file_format in ("ascii", "binary", "collated"):
            rewrite_air_region(solved, folder / file_format, file_format)
        if FOAM.release.is_org:
            solve_non_conformal_duct(solved, folder / "coupled")
        with tarfile.open(f"tests/cfd/releases/{FOAM.release}.tar.xz", "w:xz") as archive:
            for case in sorted(folder.iterdir()):
                archive.add(case, case.name)


if __name__ == "__main__":
    main()
