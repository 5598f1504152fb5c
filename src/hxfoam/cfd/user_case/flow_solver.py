"""Running the user's solver in the copy of their case, a stage at a time, with the cores added."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from hxfoam.cfd.running.installation import Installation
from hxfoam.cfd.running.process import STOP_FILE, run_command
from hxfoam.cfd.user_case.dictionaries import OURS, Dictionaries, read_dictionary
from hxfoam.cfd.user_case.source_sets import SET_NAME, SourceSets
from hxfoam.cfd.user_case.user_models import model_file
from hxfoam.cfd.user_case.user_setup import UserSolver
from hxfoam.cfd.user_case.working_copy import append, go_on_from
from hxfoam.errors import SolverError
from hxfoam.mesh.foamfile import exists
from hxfoam.mesh.subdomains import Subdomains, times_in
from hxfoam.physics.numerics import Array

MEAN = "Mean_hxfoam"  # ends the names of the averaged fields
# With the flux, where the case has them; the second ones only if its solver has an energy equation.
AVERAGED = ("U", "p", "p_rgh", "nut")
AVERAGED_WITH_ENERGY = ("T", "alphat", "rho")
_VELOCITY = re.compile(r" of U = \((\S+) (\S+) (\S+)\)")
_TEMPERATURE = re.compile(r" of T = (\S+)")
_POROUS_ZONE = re.compile(r"creating porous zone: (\S+)")


@dataclass(frozen=True, eq=False)
class Porosity:
    """A core's resistance as the user's solver gets it: coefficients along each of its axes."""

    viscous: Array  # 1/m²
    inertial: Array  # 1/m
    factor: float  # the correction in both, with which the zone obeys the core's law


@dataclass(frozen=True, eq=False)
class AddedCore:
    name: str
    word: str
    zone: str
    axes: Array  # as rows: along the air, across the width, up the face
    porosity: Porosity | None  # None where the case has its own


@dataclass(frozen=True, eq=False)
class AddedHeat:
    """What goes into the solver's energy equation."""

    cores: SourceSets | None = None
    zones: Mapping[str, float] = field(default_factory=dict)  # constant sources, in the equation's units
    held: Mapping[str, float] = field(default_factory=dict)  # zones that are held at a temperature, in K


@dataclass(frozen=True, eq=False)
class SolverInterval:
    """One run of the solver. The series are by core, and have a value for every iteration."""

    speeds: dict[str, Array]  # the mean of the air through it, in m/s
    temperatures: dict[str, Array]  # the mean of the air in it; none without an energy equation
    averaged: int  # the last so many iterations; none if the solver's own criteria stopped it

    @property
    def iterations(self) -> int:
        return len(next(iter(self.speeds.values())))

    def followed_by(self, rest: "SolverInterval") -> "SolverInterval":
        def joined(first: dict[str, Array], second: dict[str, Array]) -> dict[str, Array]:
            return {core: np.concatenate([first.get(core, []), second.get(core, [])]) for core in first | second}

        return SolverInterval(
            joined(self.speeds, rest.speeds), joined(self.temperatures, rest.temperatures), rest.averaged
        )


@dataclass
class _Follower:
    """Reads each core's speed and temperature from the log, and makes sure that none has its resistance twice."""

    cores: Sequence[AddedCore]
    monitor: re.Pattern[str]
    count: Callable[[int], None]
    speeds: dict[str, list[float]] = field(default_factory=dict)
    temperatures: dict[str, list[float]] = field(default_factory=dict)
    porous_zones: list[str] = field(default_factory=list)
    speaking: AddedCore | None = None
    iterations: int = 0

    def __call__(self, line: str) -> None:
        if line.startswith("Time = "):
            self.iterations += 1
            self.count(self.iterations)
        elif found := self.monitor.search(line):
            self.speaking = next((core for core in self.cores if found[1] == f"{OURS}{core.word}"), None)
        elif self.speaking and self.iterations and (found := _TEMPERATURE.search(line)):
            self.temperatures.setdefault(self.speaking.name, []).append(float(found[1]))
        elif self.speaking and self.iterations and (found := _VELOCITY.search(line)):
            speed = np.array(found.groups(), float) @ self.speaking.axes[0]
            self.speeds.setdefault(self.speaking.name, []).append(float(speed))
            self.speaking = None  # the velocity is its last value
        elif found := _POROUS_ZONE.search(line):
            self._count_porosity(found[1])

    def stage(self, averaged: int, iterations: int | None = None) -> SolverInterval:
        """Of all iterations, or of the first so many."""
        speeds = {core.name: np.array(self.speeds.get(core.name, [])[:iterations]) for core in self.cores}
        temperatures = {name: np.array(values[:iterations]) for name, values in self.temperatures.items()}
        return SolverInterval(speeds, temperatures, averaged)

    def _count_porosity(self, zone: str) -> None:
        if zone in self.porous_zones and any(core.zone == zone and core.porosity for core in self.cores):
            raise SolverError(
                f"The case gives the zone {zone!r} a resistance in a way that hxfoam could not read, so it would have "
                "two. Write that entry out in full, with `foamDictionary -expand`, or remove it."
            )
        self.porous_zones.append(zone)


@dataclass
class FlowSolver:
    foam: Installation
    solver: UserSolver
    folder: Path
    subdomains: Subdomains  # the copy at its latest time

    def add(self, cores: Sequence[AddedCore], heat: AddedHeat) -> None:
        """Give the case the cores' resistance, and this heat."""
        context = {"cores": cores, "heat": heat, "field": self.solver.energy, "set_name": SET_NAME}
        for name in self.foam.dialect.air_model_files:
            path = self.folder / model_file(Dictionaries(self.folder), self.solver.line, name)
            self._include(path, f"user_case/{name}", context)

    def relax_energy(self) -> None:
        """The cores' sources need the energy equation relaxed. Unless the case asks for that, the factor is 1."""
        energy = self.solver.energy or ""
        solution = read_dictionary(self.folder, "system/fvSolution")
        factors = solution.child("relaxationFactors") if "relaxationFactors" in solution else None
        is_grouped = not (factors and factors.entries) or "equations" in factors or "fields" in factors
        listed = dict(factors.children()).get("equations") if factors and is_grouped else factors
        if not (listed and (listed.has_match(energy) or "default" in listed)):
            entry = f"equations {{ {energy} 1; }}" if is_grouped else f"{energy} 1;"
            append(self.folder / "system/fvSolution", f"// Added by hxfoam.\nrelaxationFactors {{ {entry} }}")

    def ignore_residual_control(self) -> None:
        """Residuals that are small already would stop the solver before it has followed a change in the cores."""
        solution = read_dictionary(self.folder, "system/fvSolution")
        for name, algorithm in solution.children():
            if control := dict(algorithm.children()).get("residualControl"):
                criteria = " ".join(f"{key} 0;" for key in control.entries)
                text = f"// Added by hxfoam, once these had been met.\n{name} {{ residualControl {{ {criteria} }} }}"
                append(self.folder / "system/fvSolution", text)

    def _include(self, path: Path, template: str, context: Mapping[str, object], within: str = "") -> None:
        """Write a file of hxfoam's beside one of the user's, which is made to include it `within` a dictionary."""
        dialect = self.foam.dialect
        ours = path.with_name(f"{OURS}{Path(template).name}")
        dialect.write(ours, template, **context)
        if exists(path) and "options" in read_dictionary(self.folder, str(path.relative_to(self.folder))):
            within = "options"
        line = f'#include "{ours.name}"'
        append(path, f"{within}\n{{\n{line}\n}}" if within else line, dialect.render("header", object=path.name))

    def advance(
        self, cores: Sequence[AddedCore], iterations: int, averaged: int, count: Callable[[int], None]
    ) -> SolverInterval:
        """Solve for the iterations that `set_control` has asked for. `count` gets each one's number."""
        step = self.solver.step
        end = float(self.subdomains.time) + iterations * step
        follower = _Follower(cores, self.foam.dialect.log.monitor, count)
        log = run_command(self.foam, self.folder, [self.solver.application], self.subdomains.count, follower)
        time = times_in(self.subdomains.roots[0])[-1]
        if time == self.subdomains.time or len(follower.speeds) < len(cores):
            raise SolverError(f"{self.solver.application} ended without writing its fields. Log: {log}")
        self.subdomains = go_on_from(self.subdomains, time)
        is_averaged = float(time) > end - step / 2 and self.subdomains.has(f"phi{MEAN}")
        return follower.stage(averaged * is_averaged)

    @property
    def log_size(self) -> int:
        return self._log.stat().st_size if self._log.is_file() else 0

    @property
    def _log(self) -> Path:
        return self.folder / f"log.{self.solver.application}"

    def recover(self, cores: Sequence[AddedCore], log_size: int) -> SolverInterval:
        """Go over to the last fields that an interrupted solver wrote in full, and return the iterations up to them.

        The solver began when its log had `log_size` bytes. Fields are whole if it has ended, or finished a later
        iteration.
        """
        (self.folder / STOP_FILE).unlink(missing_ok=True)
        follower = _Follower(cores, self.foam.dialect.log.monitor, lambda _: None)
        lines = self._log.read_bytes()[log_size:].decode(errors="replace").splitlines() if self.log_size else []
        for line in lines[:-1]:  # the last may be cut short
            follower(line)
        finished = sum(line.startswith("ExecutionTime") for line in lines)
        whole = finished if "End" in lines else finished - 1
        start = float(self.subdomains.time)
        iterations = {
            time: round((float(time) - start) / self.solver.step) for time in times_in(self.subdomains.roots[0])
        }
        time = max((time for time, count in iterations.items() if count <= max(whole, 0)), key=float)
        self.subdomains = go_on_from(self.subdomains, time)
        return follower.stage(0, iterations[time])

    def set_control(self, cores: Sequence[AddedCore], iterations: int, averaged: int) -> None:
        """For so many iterations more, the last of which are averaged.

        Fields are written at equal intervals that end with the stage, and are no longer than the case's own.
        """
        step = self.solver.step
        start = float(self.subdomains.time)
        end = start + iterations * step
        averaged_from = end - (averaged - 0.5) * step
        writes = math.ceil(iterations / self.solver.write_interval)
        control = self.folder / "system/controlDict"
        times = {"start": start, "end": end, "interval": iterations * step / writes}
        self._include(control, "user_case/controlDict", times)
        energy = self.solver.energy
        unwritten = [energy] if energy and energy != "T" else []
        known = AVERAGED + AVERAGED_WITH_ENERGY if energy else AVERAGED
        context = {
            "cores": cores,
            "start": averaged_from,
            "averaged": ["phi", *filter(self.subdomains.has, known), *unwritten],
            "unwritten": unwritten,
            "monitored": ["T", "U"] if energy else ["U"],
        }
        apart = self.folder / "system/functions"  # where openfoam.org keeps them, unless controlDict has any
        if self.solver.line == "org" and "functions" not in read_dictionary(self.folder, "system/controlDict"):
            self._include(apart, "user_case/functions", context)
        else:
            self._include(control, "user_case/functions", context, within="functions")
