"""Straight ducts with frictionless walls, whose porous zones and sources are known, solved by the real OpenFOAM."""

from dataclasses import dataclass, field, replace

import numpy as np
from meshes import write_duct
from support import default_dialect, only_core
from tutorials import edit, foam, is_org
from user_cases import duct, write, write_field

import hxfoam
from hxfoam.cfd.meshing.mesh_files import write_mesh
from hxfoam.measure.solved_air import SolvedAir
from hxfoam.measure.zone import ZoneFaces, heat_added
from hxfoam.mesh.frame import find_zone_boundary
from hxfoam.mesh.importing import import_mesh
from hxfoam.mesh.polymesh import box_mesh, subset_mesh
from hxfoam.mesh.reading import read_mesh
from hxfoam.mesh.subdomains import stored_states
from hxfoam.mesh.submesh import CellSelection, extract_submesh

SPEED, INLET = 2.0, 293.15
SIZE = 0.3, 0.2
AREA = SIZE[0] * SIZE[1]
DENSITY, SPECIFIC_HEAT = 1.2, 1007.0  # of a kinematic solver's air; the second is the compressible one's too
BOUSSINESQ = "buoyantBoussinesqSimpleFoam"
BUOYANT = ("buoyantSimpleFoam",) if is_org() else ("buoyantSimpleFoam", BOUSSINESQ)  # openfoam.org has no second one
AHEAD, BEHIND = (0.2, 8, ""), (0.4, 14, "")


def porosity(zone, f=600, across=20, e1=(1, 0, 0)):
    """Forchheimer's resistance, ½·f·ρ·v² for each metre."""
    axes = f"e1 ({e1[0]} {e1[1]} 0); e2 ({-e1[1]} {e1[0]} 0);"
    frame = f"type cartesian; coordinateRotation {{ type axesRotation; {axes} }}" if is_org() else axes
    kind = default_dialect().porosity_source
    return f"""{zone}Porosity {{ type {kind}; {kind}Coeffs {{ selectionMode cellZone; cellZone {zone};
    type DarcyForchheimer; d (0 0 0); f ({f} {f * across} {f * across});
    coordinateSystem {{ origin (0 0 0); {frame} }} }} }}"""


def source(zone, name, rate):
    """A constant source in one field's equation, for the zone as a whole."""
    if is_org():
        rates = f"explicit {rate}; implicit 0;"
        entries = f"type semiImplicitSource; sources {{ {name} {{ {rates} }} }}"
    else:
        kind = "vector" if name == "U" else "scalar"
        entries = f"type {kind}SemiImplicitSource; selectionMode cellZone; injectionRateSuSp {{ {name} ({rate} 0); }}"
    return f"{zone}{name} {{ {entries} cellZone {zone}; volumeMode absolute; }}"


@dataclass
class Duct:
    """`blocks` are as for `user_cases.mesh_blocks`. Schemes are written as in fvSchemes."""

    solver: str = "simpleFoam"
    blocks: tuple = (AHEAD, (0.04, 3, "core"), BEHIND)
    momentum: str = "upwind"
    energy: str = "upwind"
    gradient: str = "Gauss linear"
    models: tuple = ()
    watts: dict = field(default_factory=dict)  # by zone
    energy_field: str = "h"
    viscosity: float = 2e-5  # Pa·s
    prandtl: float = 0.7
    equation_of_state: str = "perfectGas"
    gravity: tuple = (0, 0, 0)
    iterations: int = 300
    mesh: dict = field(default_factory=dict)

    @property
    def is_kinematic(self):
        return self.solver in ("simpleFoam", BOUSSINESQ)

    def write(self, case):
        base = "buoyantSimpleFoam" if self.solver == BOUSSINESQ else self.solver
        duct(case, base, list(self.blocks), SPEED, self.iterations, **{"size": SIZE, "across": (1, 1)} | self.mesh)
        self._write_schemes(case)
        self._write_properties(case)
        if self.solver == BOUSSINESQ:
            self._make_boussinesq(case)
        per_watt = 1 / (DENSITY * SPECIFIC_HEAT) if self.is_kinematic else 1
        name = "T" if self.is_kinematic else self.energy_field
        heaters = [source(zone, name, watts * per_watt) for zone, watts in self.watts.items()]
        write(case, f"constant/{'fvModels' if is_org() else 'fvOptions'}", "\n".join([*self.models, *heaters]))
        return case

    def solved(self, case):
        return self.run(self.write(case))

    def run(self, case):
        foam(case, "foamRun" if is_org() else self.solver)
        return Solved(case)

    def _write_schemes(self, case):
        write(
            case,
            "system/fvSchemes",
            f"""ddtSchemes {{ default steadyState; }}
            gradSchemes {{ default {self.gradient}; limited cellLimited Gauss linear 1; }}
            divSchemes {{ default bounded Gauss upwind; "div\\(\\(.*" Gauss linear;
                div(phi,U) bounded Gauss {self.momentum}; "div\\(phi,(h|e|T)\\)" bounded Gauss {self.energy}; }}
            laplacianSchemes {{ default Gauss linear corrected; }} interpolationSchemes {{ default linear; }}
            snGradSchemes {{ default corrected; }}""",
        )
        write(
            case,
            "system/fvSolution",
            f"""solvers {{ "(p|p_rgh)" {{ solver PCG; preconditioner DIC; tolerance 1e-12; relTol 0.001; }}
            "(U|h|e|T)" {{ solver PBiCGStab; preconditioner DILU; tolerance 1e-12; relTol 0.01; }} }}
            {"PIMPLE" if is_org() else "SIMPLE"} {{ pRefCell 0; pRefValue 0; }}
            relaxationFactors {{ fields {{ "(p|p_rgh)" 0.3; rho 0.5; }} equations {{ U 0.7; "(h|e|T)" 0.7; }} }}""",
        )

    def _write_properties(self, case):
        if self.solver.startswith("buoyant"):
            gravity = " ".join(map(str, self.gravity))
            write(
                case, "constant/g", f"dimensions [0 1 -2 0 0 0 0]; value ({gravity});", "uniformDimensionedVectorField"
            )
        if self.is_kinematic:
            name = "transportProperties"
            text = f"""transportModel Newtonian; viscosityModel constant; nu {self.viscosity / DENSITY};
            beta {1 / INLET}; TRef {INLET}; Pr {self.prandtl}; Prt 0.85;"""
        else:
            name = "thermophysicalProperties"
            energy = "sensibleEnthalpy" if self.energy_field == "h" else "sensibleInternalEnergy"
            text = f"""thermoType {{ type heRhoThermo; mixture pureMixture; transport const; thermo hConst;
            equationOfState {self.equation_of_state}; specie specie; energy {energy}; }}
            mixture {{ specie {{ molWeight 28.96; }} thermodynamics {{ Cp {SPECIFIC_HEAT}; Hf 0; hf 0; }}
            equationOfState {{ rho {DENSITY}; pRef 101325; }}
            transport {{ mu {self.viscosity}; Pr {self.prandtl}; }} }}"""
        write(case, f"constant/{'physicalProperties' if is_org() else name}", text)

    def _make_boussinesq(self, case):
        zero = "value uniform 0;"
        patches = {'".*"': f"type fixedFluxPressure; {zero}", "outlet": f"type fixedValue; {zero}"}
        write_field(case, "0/p_rgh", "0 2 -2 0 0 0 0", "uniform 0", patches)
        write_field(case, "0/alphat", "0 2 -1 0 0 0 0", "uniform 0", {'".*"': f"type calculated; {zero}"})
        (case / "0/p").unlink()


def with_tetrahedra(case, cells=(5, 4)):
    """Give the duct a mesh of shaken tetrahedra, whose core is 40 mm deep."""
    planes = np.r_[-0.15, -0.1, -0.06, -0.025, np.linspace(0, 0.04, 3), 0.065, 0.1, 0.14, 0.19, 0.25, 0.32]
    mesh = import_mesh(write_duct(case / "duct.msh", planes, cells, tets=True))
    _write(case, mesh)


def with_stepped_core(case, run, rise, depth=0.04, cell=0.01):
    """Give the duct an endless core that is inclined to a mesh of cubes, and air that meets it squarely.

    The core moves by `run` cells along x for every `rise` cells along y, after which the mesh repeats itself.
    """
    normal = np.array([rise, -run, 0]) / np.hypot(run, rise)
    mesh = box_mesh(cell * np.arange(-30, 60), cell * np.arange(rise + 1), np.array([0, cell]))
    distances = mesh.cells(np.arange(mesh.cell_count)).centres @ normal + 1e-4 * cell
    mesh = replace(mesh, zones={"core": np.flatnonzero((distances > 0) & (distances < depth))})
    low, high = -0.12, 0.2
    is_stored = (distances > low) & (distances < high)

    centres = mesh.face_geometry(np.arange(len(mesh.owner)))[0]
    patches = np.where(centres @ normal < 0, 0, 1)
    patches[: len(mesh.neighbour)][is_stored[mesh.owner[: len(mesh.neighbour)]] == is_stored[mesh.neighbour]] = -1
    for index, (side, shift) in enumerate((("-y", -cell), ("+y", cell)), 2):
        faces = mesh.patch(side).faces
        beyond = distances[mesh.owner[faces]] + shift * normal[1]
        patches[faces[(beyond > low) & (beyond < high)]] = index
    patches[mesh.patch("-z").start :] = 4
    kinds = {"inlet": "patch", "outlet": "patch", "lower": "cyclic", "upper": "cyclic", "sides": "empty"}
    _write(case, subset_mesh(mesh, is_stored, patches, [*kinds.items()]), ("lower", "upper"))
    edit(case / "0/U", rf"\({SPEED} 0 0\)", f"({SPEED * normal[0]} {SPEED * normal[1]} 0)")
    return normal


def with_fan_baffle(case, position, rise):
    """A cyclic baffle across the duct, which raises a kinematic pressure by `rise` Pa."""
    mesh = read_mesh(case / "constant/polyMesh")
    patches = np.full(len(mesh.owner), -1)
    for index, patch in enumerate(mesh.patches):
        patches[patch.faces] = index
    is_fan = np.isclose(mesh.face_geometry(np.arange(len(mesh.owner)))[0][:, 0], position)
    patches[is_fan] = len(mesh.patches)
    kinds = [*((patch.name, patch.kind) for patch in mesh.patches), ("fan", "cyclic")]
    mesh = subset_mesh(mesh, np.ones(mesh.cell_count, bool), patches, kinds)
    *others, both = mesh.patches
    half = both.size // 2
    halves = replace(both, name="intake", size=half), replace(both, name="exhaust", start=both.start + half, size=half)
    _write(case, replace(mesh, patches=(*others, *halves)), ("intake", "exhaust"))
    jump = f"uniform {rise / DENSITY}"
    fan = f"type fixedJump; patchType cyclic; jump {jump}; value uniform 0;"
    edit(case / "0/p", r"\}\s*$", f"intake {{ {fan} }} exhaust {{ {fan} }} }}")


def _write(case, mesh, cyclic=()):
    write_mesh(mesh, case / "constant/polyMesh", default_dialect().zone_class)
    for name, other in zip(cyclic, reversed(cyclic), strict=True):
        edit(case / "constant/polyMesh/boundary", rf"\b{name}\s*\{{", f"{name} {{ neighbourPatch {other};")


class Solved:
    """A solved duct, measured by hxfoam and at its own ends."""

    def __init__(self, case):
        self.case = case
        self.state = stored_states(case, "", ("p",))[0]
        self.air = SolvedAir(self.state, stated_density=DENSITY, stated_specific_heat=SPECIFIC_HEAT)

    def zone(self, name="core"):
        submesh = extract_submesh(self.state, {name: CellSelection(name)})
        fields = self.air.fields(submesh)
        cells = fields.mesh.cells(submesh.selected[name])
        is_open = fields.flux[len(fields.mesh.neighbour) :] != 0
        return ZoneFaces(fields, cells, find_zone_boundary(fields.mesh, cells, is_open))

    def figures(self, name="core"):
        """As `post --zone` gives them."""
        return only_core(hxfoam.post(self.case, zone=name, density=DENSITY, specific_heat=SPECIFIC_HEAT))["cfd"]

    def duty(self, name="core"):
        zone = self.zone(name)
        return heat_added(zone.air, zone.cells.labels)

    def at_ends(self, name):
        """A field's mean by flow on the inlet and on the outlet."""
        mesh = self.state.mesh(0)
        own = self.state.field(0, name, mesh)
        flux = self.state.field(0, "phi", mesh).on_faces()
        patches = mesh.patch("inlet"), mesh.patch("outlet")
        return [np.average(own.on_patch(p), weights=flux[p.faces]) for p in patches]

    def whole_drop(self):
        """From the duct's inlet to its outlet, in Pa."""
        inlet, outlet = self.at_ends("p")
        return (inlet - outlet) * (DENSITY if self.air.flow_case.is_kinematic else 1)
