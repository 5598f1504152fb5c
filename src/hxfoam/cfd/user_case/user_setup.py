"""The user's solver, fluid and turbulence model, as their dictionaries state them."""

import contextlib
from dataclasses import dataclass
from pathlib import Path

from hxfoam.cfd.user_case.dictionaries import Dictionaries
from hxfoam.errors import bad_input, quoted
from hxfoam.mesh.foamfile import Dictionary, FoamFileError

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
CONTROL = "system/controlDict"


@dataclass(frozen=True)
class UserSolver:
    """The solver of the user's case, and its controls."""

    application: str
    distribution: str  # "com" for openfoam.com, or "org" for openfoam.org
    energy: str | None  # the field that its energy equation solves for, if it has one
    iterations: int  # from its startTime to its endTime
    step: float  # its deltaT
    write_interval: float  # in iterations
    viscosity: float | None  # if it is constant: dynamic in Pa·s for a compressible solver, else kinematic in m²/s
    start: float | None  # the time that it starts from; None if that is the latest

    @property
    def is_compressible(self) -> bool:
        return self.energy not in (None, "T")


def read_solver(case: Dictionaries) -> UserSolver:
    """Read the case's solver. Raises InputError unless it is one of the supported steady solvers."""
    control = case.read(CONTROL)
    is_module = "solver" in control
    key, known = ("solver", MODULES) if is_module else ("application", SOLVERS)
    name = control.word(key)
    remedy = "Solve the flow yourself, with the resistance from `hxfoam export`, and set flow.solve = false"
    if name not in known:
        raise bad_input(control.path, key, f"hxfoam runs {', '.join(known)}, but not {quoted(name)}", remedy)
    if is_module and "steadyState" not in case.read("system/fvSchemes").child("ddtSchemes").items("default"):
        raise bad_input(case.case / "system/fvSchemes", "ddtSchemes", "hxfoam runs steady cases only", remedy)
    step = control.number("deltaT")
    start = control.number("startTime") if "startTime" in control else 0.0
    duration = control.number("endTime") - start
    if not (step > 0 and 0 < duration / step < 1e12):
        raise bad_input(control.path, "endTime", "it leaves the solver no iterations", "Check it, and deltaT")
    application, distribution = ("foamRun", "org") if is_module else (name, "com")
    properties = _properties(case)
    energy = "T" if "Boussinesq" in name else _energy_of(properties) if known[name] else None
    viscosity = _kinematic_viscosity(properties) if energy in (None, "T") else _dynamic_viscosity(properties)
    is_from_latest = "startFrom" not in control or control.word("startFrom") == "latestTime"
    return UserSolver(
        application=application,
        distribution=distribution,
        energy=energy,
        iterations=round(duration / step),
        step=step,
        write_interval=_write_interval(control, step),
        viscosity=viscosity,
        start=None if is_from_latest else start,
    )


def _write_interval(control: Dictionary, step: float) -> float:
    """Return the write interval in iterations. One that depends on the clock is replaced by the usual interval."""
    with contextlib.suppress(FoamFileError):
        kind = control.word("writeControl") if "writeControl" in control else "timeStep"
        if kind not in ("clockTime", "cpuTime", "none"):
            return max(control.number("writeInterval") / (1 if kind == "timeStep" else step), 1.0)
    return USUAL_WRITE_INTERVAL


def solver_name(case: Dictionaries) -> str:
    """Return the solver module or application in controlDict, or an empty string if it names none."""
    with contextlib.suppress(FoamFileError):
        control = case.read(CONTROL)
        return control.word("solver" if "solver" in control else "application")
    return ""


def distribution_of(case: Dictionaries) -> str:
    """Return the distribution that the case's files are written for: "com" or "org"."""
    with contextlib.suppress(FoamFileError):
        if "solver" in case.read(CONTROL):
            return "org"
    has_org_files = case.has("constant/momentumTransport") and not case.has("constant/turbulenceProperties")
    return "org" if has_org_files else "com"


def _properties(case: Dictionaries) -> Dictionary:
    """Read the properties file of the fluid that the case's solver uses."""
    name = solver_name(case)
    has_energy = (SOLVERS | MODULES).get(name)
    is_kinematic = has_energy is False or "Boussinesq" in name
    names = ["transportProperties" if is_kinematic else "thermophysicalProperties"]
    if distribution_of(case) == "org":
        names.insert(0, "physicalProperties")
    if has_energy is None:
        names += ["transportProperties", "physicalProperties"]
    paths = [f"constant/{name}" for name in names]
    return case.read(next(filter(case.has, paths), paths[0]))


def _energy_of(properties: Dictionary) -> str:
    return "e" if "Internal" in properties.child("thermoType").word("energy") else "h"


def _kinematic_viscosity(properties: Dictionary) -> float | None:
    key = "viscosityModel" if "viscosityModel" in properties else "transportModel"
    is_constant = key not in properties or properties.word(key) in ("constant", "Newtonian")
    return properties.number("nu") if is_constant else None


def _dynamic_viscosity(properties: Dictionary) -> float | None:
    kinds = properties.child("thermoType")
    is_constant = "transport" in kinds and kinds.word("transport") == "const" and kinds.word("mixture") == "pureMixture"
    return properties.child("mixture").child("transport").number("mu") if is_constant else None


def energy_field(case: Dictionaries) -> str | None:
    """Return the variable of the case's energy equation: h, e, T with the Boussinesq approximation, or None."""
    if "Boussinesq" in solver_name(case):
        return "T"
    with contextlib.suppress(FoamFileError):
        return _energy_of(_properties(case))
    return None


def is_incompressible(case: Path) -> bool:
    """Return whether a folder holds a case whose solver has no density, and so no enthalpy."""
    with contextlib.suppress(FoamFileError):
        return "thermoType" not in _properties(Dictionaries(case))
    return False


def turbulence_of(case: Path) -> str:
    """Return the name of the case's turbulence model, `laminar`, or `unknown`."""
    dictionaries = Dictionaries(case)
    is_org = distribution_of(dictionaries) == "org" and dictionaries.has("constant/momentumTransport")
    with contextlib.suppress(FoamFileError):
        entries = dictionaries.read("constant/momentumTransport" if is_org else "constant/turbulenceProperties")
        kind = entries.word("simulationType")
        if kind == "laminar":
            return kind
        return entries.child(kind).word("model" if "model" in entries.child(kind) else f"{kind}Model")
    return "unknown"
