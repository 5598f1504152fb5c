"""Running the user's solver in the working copy of their case, with the cores and fans added.

The solver runs in *intervals* of some hundred iterations, between which hxfoam updates the cores and the fans.
"""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from hxfoam.cfd.running.installation import Installation
from hxfoam.cfd.running.process import STOP_FILE, run_command
from hxfoam.cfd.user_case.added_fans import AddedFan, BaffleFan, ZoneFan, write_jumps
from hxfoam.cfd.user_case.dictionaries import HXFOAM_PREFIX, Dictionaries, read_dictionary
from hxfoam.cfd.user_case.source_sets import SET_NAME, SourceSets
from hxfoam.cfd.user_case.user_models import model_file
from hxfoam.cfd.user_case.user_setup import UserSolver
from hxfoam.cfd.user_case.working_copy import append, restart_from
from hxfoam.errors import SolverError
from hxfoam.mesh.foamfile import exists
from hxfoam.mesh.subdomains import Subdomains, times_in
from hxfoam.physics.numerics import Array

MEAN_SUFFIX = "Mean_hxfoam"  # the suffix of the averaged fields' names
# The fields that are averaged besides the flux, where the case has them. The second group needs an energy equation.
AVERAGED = ("U", "p", "p_rgh", "nut")
AVERAGED_WITH_ENERGY = ("T", "alphat", "rho")
_VELOCITY = re.compile(r" of U = \((\S+) (\S+) (\S+)\)")
_TEMPERATURE = re.compile(r" of T = (\S+)")
_FAN = f"{HXFOAM_PREFIX}fan."  # the names of the fans' monitors begin so
_FLUX = re.compile(r" of phi = (\S+)")
_POROUS_ZONE = re.compile(r"creating porous zone: (\S+)")


@dataclass(frozen=True, eq=False)
class Porosity:
    """The Darcy–Forchheimer coefficients that the user's solver gets for a core, along each of the core's axes."""

    viscous: Array  # 1/m²
    inertial: Array  # 1/m
    factor: float  # the correction in both coefficients, with which the zone follows the core's pressure-drop law


@dataclass(frozen=True, eq=False)
class AddedPart:
    """A flat core, or one flat part of a bent one."""

    zone: str  # its cell zone
    axes: Array  # unit vectors as rows: along the air flow, across the width, and up the face
    porosity: Porosity | None  # None if the user's case already gives the core's zone a resistance
    fraction: float  # of the core's frontal area


@dataclass(frozen=True, eq=False)
class AddedCore:
    """A core as it is added to the user's case."""

    name: str
    word: str  # the core's name as a valid OpenFOAM word
    zone: str  # its cell zone
    parts: tuple[AddedPart, ...]

    @property
    def speed_monitors(self) -> dict[str, AddedPart]:
        """The parts by the names of their velocity monitors. Those of a bent core are named after their zones."""
        if len(self.parts) == 1:
            return {f"{HXFOAM_PREFIX}{self.word}": self.parts[0]}
        return {part.zone: part for part in self.parts}


@dataclass(frozen=True, eq=False)
class AddedHeat:
    """The source terms and constraints that are added to the solver's energy equation."""

    cores: SourceSets | None = None  # the heat sources of the cores
    zones: Mapping[str, float] = field(default_factory=dict)  # constant sources, in the equation's units
    held: Mapping[str, float] = field(default_factory=dict)  # zones that are held at a temperature, in K


@dataclass(frozen=True, eq=False)
class SolverInterval:
    """One run of the solver. The series are by core name, and have a value for every iteration."""

    speeds: dict[str, Array]  # the mean air velocity through the core, in m/s
    temperatures: dict[str, Array]  # the mean air temperature in the core, in K; empty without an energy equation
    averaged: int  # how many of the last iterations were averaged; 0 if the solver's own criteria stopped it
    # By each fan's word: the flux through its baffle, or the mean speed in its zone, since the solver's last start.
    fan_flows: dict[str, Array] = field(default_factory=dict)

    @property
    def iterations(self) -> int:
        return len(next(iter(self.speeds.values())))

    def followed_by(self, rest: "SolverInterval") -> "SolverInterval":
        """Return this interval joined to its continuation after an interruption."""

        def joined(first: dict[str, Array], second: dict[str, Array]) -> dict[str, Array]:
            return {core: np.concatenate([first.get(core, []), second.get(core, [])]) for core in first | second}

        return SolverInterval(
            joined(self.speeds, rest.speeds),
            joined(self.temperatures, rest.temperatures),
            rest.averaged,
            rest.fan_flows,
        )


@dataclass
class _CoreMonitorReader:
    """Reads each core's mean velocity and temperature from the log, and checks that no core has two resistances."""

    cores: Sequence[AddedCore]
    monitor: re.Pattern[str]
    count: Callable[[int], None]
    speeds: dict[str, list[float]] = field(default_factory=dict)
    temperatures: dict[str, list[float]] = field(default_factory=dict)
    fan_flows: dict[str, list[float]] = field(default_factory=dict)
    current_monitor: str = ""
    porous_zones: list[str] = field(default_factory=list)
    current_core: AddedCore | None = None
    part_speeds: list[float] = field(default_factory=list)  # of this iteration's current core, weighted by area
    iterations: int = 0

    def __call__(self, line: str) -> None:
        if line.startswith("Time = "):
            self.iterations += 1
            self.part_speeds.clear()
            self.count(self.iterations)
        elif match := self.monitor.search(line):
            self.current_monitor = match[1]
            self.current_core = self._cores_by_monitor.get(match[1])
        elif self.current_core and self.iterations and (match := _TEMPERATURE.search(line)):
            self.temperatures.setdefault(self.current_core.name, []).append(float(match[1]))
        elif self.current_core and self.iterations and (match := _VELOCITY.search(line)):
            self._add_velocity(self.current_core, np.array(match.groups(), float))
            self.current_core = None  # the velocity is its last value
        elif self.current_monitor.startswith(_FAN) and (match := _FLUX.search(line) or _VELOCITY.search(line)):
            values = np.array(match.groups(), float)
            flow = values[0] if len(values) == 1 else np.linalg.norm(values)
            self.fan_flows.setdefault(self.current_monitor.removeprefix(HXFOAM_PREFIX), []).append(float(flow))
        elif match := _POROUS_ZONE.search(line):
            self._check_porous_zone(match[1])

    @cached_property
    def _cores_by_monitor(self) -> dict[str, AddedCore]:
        return {name: core for core in self.cores for name in (f"{HXFOAM_PREFIX}{core.word}", *core.speed_monitors)}

    def _add_velocity(self, core: AddedCore, velocity: Array) -> None:
        """Note the mean velocity that the current monitor gave. A core's speed is the mean over its parts' normals."""
        if part := core.speed_monitors.get(self.current_monitor):
            self.part_speeds.append(float(velocity @ part.axes[0]) * part.fraction)
        if len(self.part_speeds) == len(core.parts):
            self.speeds.setdefault(core.name, []).append(sum(self.part_speeds))
            self.part_speeds.clear()

    def interval(self, averaged: int, iterations: int | None = None) -> SolverInterval:
        """Return the values read for all iterations, or only for the first `iterations` of them."""
        speeds = {core.name: np.array(self.speeds.get(core.name, [])[:iterations]) for core in self.cores}
        temperatures = {name: np.array(values[:iterations]) for name, values in self.temperatures.items()}
        fan_flows = {word: np.array(values) for word, values in self.fan_flows.items()}
        return SolverInterval(speeds, temperatures, averaged, fan_flows)

    def _check_porous_zone(self, zone: str) -> None:
        resisting = next((core for core in self.cores if core.zone == zone and core.parts[0].porosity), None)
        if resisting and (zone in self.porous_zones or len(resisting.parts) > 1):
            raise SolverError(
                f"The case gives the zone {zone!r} a resistance in a way that hxfoam could not read, so it would have "
                "two. Write that entry out in full, with `foamDictionary -expand`, or remove it."
            )
        self.porous_zones.append(zone)


@dataclass
class FlowSolver:
    """The user's solver, in the working copy of their case."""

    foam: Installation
    solver: UserSolver
    folder: Path
    subdomains: Subdomains  # the working copy at its latest time

    def add(self, cores: Sequence[AddedCore], heat: AddedHeat, fans: Sequence[AddedFan] = ()) -> None:
        """Write the cores' resistances, these heat sources and the fans into the case."""
        write_jumps(self.foam.dialect, self.subdomains, [fan for fan in fans if isinstance(fan, BaffleFan)])
        context = {"cores": cores, "heat": heat, "field": self.solver.energy, "set_name": SET_NAME}
        context["fans"] = [fan for fan in fans if isinstance(fan, ZoneFan)]
        for name in self.foam.dialect.air_model_files:
            path = self.folder / model_file(Dictionaries(self.folder), self.solver.distribution, name)
            self._include(path, f"user_case/{name}", context)

    def relax_energy(self) -> None:
        """Have the energy equation relaxed, which the cores' sources need. The factor is 1 unless the case sets one."""
        energy = self.solver.energy or ""
        solution = read_dictionary(self.folder, "system/fvSolution")
        factors = solution.child("relaxationFactors") if "relaxationFactors" in solution else None
        is_grouped = not (factors and factors.entries) or "equations" in factors or "fields" in factors
        listed = dict(factors.children()).get("equations") if factors and is_grouped else factors
        if not (listed and (listed.has_match(energy) or "default" in listed)):
            entry = f"equations {{ {energy} 1; }}" if is_grouped else f"{energy} 1;"
            append(self.folder / "system/fvSolution", f"// Added by hxfoam.\nrelaxationFactors {{ {entry} }}")

    def ignore_residual_control(self) -> None:
        """Turn off residualControl, which would stop the solver before it has responded to a change in the cores."""
        solution = read_dictionary(self.folder, "system/fvSolution")
        for name, algorithm in solution.children():
            if control := dict(algorithm.children()).get("residualControl"):
                criteria = " ".join(f"{key} 0;" for key in control.entries)
                text = f"// Added by hxfoam, once these had been met.\n{name} {{ residualControl {{ {criteria} }} }}"
                append(self.folder / "system/fvSolution", text)

    def _include(self, path: Path, template: str, context: Mapping[str, object], within: str = "") -> None:
        """Write a file beside one of the user's, and make theirs #include it in the sub-dictionary `within`, if any."""
        dialect = self.foam.dialect
        included_file = path.with_name(f"{HXFOAM_PREFIX}{Path(template).name}")
        dialect.write(included_file, template, **context)
        if exists(path) and "options" in read_dictionary(self.folder, str(path.relative_to(self.folder))):
            within = "options"
        line = f'#include "{included_file.name}"'
        append(path, f"{within}\n{{\n{line}\n}}" if within else line, dialect.render("header", object=path.name))

    def advance(
        self, cores: Sequence[AddedCore], iterations: int, averaged: int, count: Callable[[int], None]
    ) -> SolverInterval:
        """Solve the iterations that `set_control` has asked for. `count` is called with the number of each one."""
        step = self.solver.step
        end = float(self.subdomains.time) + iterations * step
        reader = _CoreMonitorReader(cores, self.foam.dialect.log.monitor, count)
        log = run_command(self.foam, self.folder, [self.solver.application], self.subdomains.count, reader)
        time = times_in(self.subdomains.roots[0])[-1]
        if time == self.subdomains.time or len(reader.speeds) < len(cores):
            raise SolverError(f"{self.solver.application} ended without writing its fields. Log: {log}")
        self.subdomains = restart_from(self.subdomains, time)
        is_averaged = float(time) > end - step / 2 and self.subdomains.has(f"phi{MEAN_SUFFIX}")
        return reader.interval(averaged if is_averaged else 0)

    @property
    def log_size(self) -> int:
        """The present size of the solver's log, in bytes."""
        return self._log.stat().st_size if self._log.is_file() else 0

    @property
    def _log(self) -> Path:
        return self.folder / f"log.{self.solver.application}"

    def recover(self, cores: Sequence[AddedCore], log_size: int) -> SolverInterval:
        """Continue from the last fields that an interrupted solver wrote completely, and return the iterations up to
        them.

        The solver began when its log had `log_size` bytes. The fields of an iteration are complete if the solver then
        ended, or finished a later iteration.
        """
        (self.folder / STOP_FILE).unlink(missing_ok=True)
        reader = _CoreMonitorReader(cores, self.foam.dialect.log.monitor, lambda _: None)
        lines = self._log.read_bytes()[log_size:].decode(errors="replace").splitlines() if self.log_size else []
        for line in lines[:-1]:  # the last may be cut short
            reader(line)
        finished = sum(line.startswith("ExecutionTime") for line in lines)
        complete = finished if "End" in lines else finished - 1
        start = float(self.subdomains.time)
        iterations = {
            time: round((float(time) - start) / self.solver.step) for time in times_in(self.subdomains.roots[0])
        }
        time = max((time for time, count in iterations.items() if count <= max(complete, 0)), key=float)
        self.subdomains = restart_from(self.subdomains, time)
        return reader.interval(0, iterations[time])

    def set_control(
        self, cores: Sequence[AddedCore], iterations: int, averaged: int, fans: Sequence[AddedFan] = ()
    ) -> None:
        """Set controlDict for `iterations` more iterations, of which the last `averaged` are averaged.

        Fields are written at equal spacing, at least as often as the case's own writeInterval asks, and at the last
        iteration.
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
        averaged_fields = AVERAGED + AVERAGED_WITH_ENERGY if energy else AVERAGED
        context = {
            "cores": cores,
            "baffle_fans": [fan for fan in fans if isinstance(fan, BaffleFan)],
            "zone_fans": [fan for fan in fans if isinstance(fan, ZoneFan)],
            "start": averaged_from,
            "averaged": ["phi", *filter(self.subdomains.has, averaged_fields), *unwritten],
            "unwritten": unwritten,
            "monitored": ["T", "U"] if energy else ["U"],
        }
        functions_file = self.folder / "system/functions"  # where openfoam.org keeps them, unless controlDict has any
        if self.solver.distribution == "org" and "functions" not in read_dictionary(self.folder, "system/controlDict"):
            self._include(functions_file, "user_case/functions", context)
        else:
            self._include(control, "user_case/functions", context, within="functions")
