"""What the user's dictionaries say of their solver and its fluid."""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from hxfoam.errors import bad_input, quoted
from hxfoam.mesh.foamfile import Dictionary, FoamFile, FoamFileError

# The steady solvers, and openfoam.org's modules, each with whether it has an energy equation.
SOLVERS = {
    "simpleFoam": False,
    "porousSimpleFoam": False,
    "buoyantBoussinesqSimpleFoam": True,
    "rhoSimpleFoam": True,
    "rhoPorousSimpleFoam": True,
    "buoyantSimpleFoam": True,
}
MODULES = {"incompressibleFluid": False, "fluid": True}
USUAL_WRITE_INTERVAL = 100  # iterations
ENERGY_FIELDS = ("h", "e", "T")
OURS = "hxfoam."  # begins the name of every file and entry that hxfoam adds to a case
MOST_INCLUDES = 200
_INCLUDE = re.compile(rb'//[^\n]*|/\*.*?\*/|#(?:include|includeIfPresent|sinclude)\s+"([^"]+)"', re.DOTALL)
_FOLDERS = {"<case>": ".", "$FOAM_CASE": ".", "${FOAM_CASE}": ".", "<system>": "system", "<constant>": "constant"}


@dataclass(frozen=True)
class UserSolver:
    application: str
    line: str  # of OpenFOAM
    energy: str | None  # the field that its energy equation solves for, if it has one
    iterations: int  # from its startTime to its endTime
    step: float  # its deltaT
    write_interval: float  # in iterations

    @property
    def is_compressible(self) -> bool:
        return self.energy not in (None, "T")


def read_dictionary(case: Path, name: str) -> Dictionary:
    """A dictionary of the case with the files that it includes, but for hxfoam's own."""
    path = case / name
    included = 0

    def spliced(file: Path) -> bytes:
        def content(match: re.Match[bytes]) -> bytes:
            nonlocal included
            other = _included_path(case, file, match[1].decode(errors="replace")) if match[1] else None
            included += other is not None
            if other is not None and other.name.startswith(OURS):
                return b""
            if other is None or not other.is_file() or included > MOST_INCLUDES:
                return match[0]
            return spliced(other) + b"\n"

        return _INCLUDE.sub(content, file.read_bytes())

    if not path.is_file():
        return FoamFile.open(path).dictionary()
    return FoamFile.parse(path, spliced(path), Dictionary(path)).dictionary()


def _included_path(case: Path, file: Path, written: str) -> Path:
    start, _, rest = written.partition("/")
    return case / _FOLDERS[start] / rest if start in _FOLDERS else file.parent / written


def read_solver(case: Path) -> UserSolver:
    """Raises InputError unless the case has one of the steady solvers."""
    control = read_dictionary(case, "system/controlDict")
    is_module = "solver" in control
    key, known = ("solver", MODULES) if is_module else ("application", SOLVERS)
    name = control.word(key)
    remedy = "Solve the flow yourself, with the resistance from `hxfoam export`, and set flow.solve = false"
    if name not in known:
        raise bad_input(control.path, key, f"hxfoam runs {', '.join(known)}, but not {quoted(name)}", remedy)
    if is_module and "steadyState" not in read_dictionary(case, "system/fvSchemes").child("ddtSchemes").items(
        "default"
    ):
        raise bad_input(case / "system/fvSchemes", "ddtSchemes", "hxfoam runs steady cases only", remedy)
    step = control.number("deltaT")
    duration = control.number("endTime") - (control.number("startTime") if "startTime" in control else 0)
    if not (step > 0 and 0 < duration / step < 1e12):
        raise bad_input(control.path, "endTime", "it leaves the solver no iterations", "Check it, and deltaT")
    application, line = ("foamRun", "org") if is_module else (name, "com")
    energy = energy_field(case) if known[name] else None
    if known[name] and energy is None:
        cause = f"{name} solves for energy, but its properties do not tell which form"
        raise bad_input(
            case / "constant", "thermoType", cause, "Write that file out in full, with `foamDictionary -expand`"
        )
    return UserSolver(application, line, energy, round(duration / step), step, _write_interval(control, step))


def _write_interval(control: Dictionary, step: float) -> float:
    """In iterations. One that goes by the clock cannot be put so."""
    with contextlib.suppress(FoamFileError):
        kind = control.word("writeControl") if "writeControl" in control else "timeStep"
        if kind not in ("clockTime", "cpuTime", "none"):
            return max(control.number("writeInterval") / (1 if kind == "timeStep" else step), 1.0)
    return USUAL_WRITE_INTERVAL


def _properties(case: Path) -> Iterator[Dictionary]:
    """The files that may describe the fluid."""
    for name in ("physicalProperties", "thermophysicalProperties", "transportProperties"):
        with contextlib.suppress(FoamFileError, OSError):
            yield read_dictionary(case, f"constant/{name}")


def energy_field(case: Path) -> str | None:
    """The field of the energy equation that the case's fluid is described for: h, e, or T with Boussinesq's model."""
    with contextlib.suppress(FoamFileError):
        application = read_dictionary(case, "system/controlDict").word("application")
        if "Boussinesq" in application:
            return "T"
        if SOLVERS.get(application) is False:
            return None
    for properties in _properties(case):
        with contextlib.suppress(FoamFileError):
            return "e" if "Internal" in properties.child("thermoType").word("energy") else "h"
    return None


def solver_viscosity(case: Path, is_compressible: bool) -> float | None:
    """A constant viscosity: dynamic in Pa·s for a compressible solver, and else kinematic in m²/s."""
    for properties in _properties(case):
        with contextlib.suppress(FoamFileError):
            if is_compressible:
                return properties.child("mixture").child("transport").number("mu")
            return properties.number("nu")
    return None


def is_incompressible(case: Path) -> bool:
    """Whether a folder is a case whose solver knows no density, and so no enthalpy."""
    return next(("thermoType" not in properties for properties in _properties(case)), False)


def turbulence_of(case: Path) -> str:
    """The name of the case's turbulence model, `laminar`, or `unknown`."""
    for name in ("momentumTransport", "turbulenceProperties"):
        with contextlib.suppress(FoamFileError):
            entries = read_dictionary(case, f"constant/{name}")
            kind = entries.word("simulationType")
            if kind == "laminar":
                return kind
            return entries.child(kind).word("model" if "model" in entries.child(kind) else f"{kind}Model")
    return "unknown"
