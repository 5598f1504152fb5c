"""Residuals and continuity errors, read from a solver's log by PyFoam's analysers.

PyFoam's line analysers recognise the lines, and its `FoamLogAnalyzer` keeps the time. The subclasses here collect the
values by region, since PyFoam's own timelines would mix the equations of different regions that share a field's name.
"""

import contextlib
import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from PyFoam.LogAnalysis.ContinuityLineAnalyzer import GeneralContinuityLineAnalyzer
from PyFoam.LogAnalysis.FoamLogAnalyzer import FoamLogAnalyzer
from PyFoam.LogAnalysis.LinearSolverLineAnalyzer import GeneralLinearSolverLineAnalyzer

from hxfoam.cfd.dialects import Dialect

CONTINUITY_LINE = "time step continuity errors"


@dataclass(frozen=True)
class Equation:
    """One transport equation of a case, named by its region and the field that it is solved for."""

    region: str  # empty in a single-region case
    field: str

    def __str__(self) -> str:
        return f"{self.field} in {self.region}" if self.region else self.field


@dataclass(frozen=True)
class ContinuityError:
    """OpenFOAM's `time step continuity errors`: volume averages of the flux's divergence, times the time step."""

    sum_local: float  # the average of its magnitude
    global_error: float  # the average with its sign, which is the imbalance of the whole domain


@dataclass
class LoggedIteration:
    """What the solver printed in one iteration."""

    time: float
    # The initial residual of each linear solution. Correctors solve an equation several times in one iteration.
    residuals: dict[Equation, list[float]] = field(default_factory=dict)
    iterated: set[Equation] = field(default_factory=set)  # the equations whose linear solver made at least one sweep
    continuity: dict[str, ContinuityError] = field(default_factory=dict)  # by region, after the last corrector


@dataclass(frozen=True, eq=False)
class SolverLog:
    """The iterations in one solver's log, in the order in which they were solved, over all of its restarts."""

    solver: str
    iterations: list[LoggedIteration]

    def without_repeats(self) -> "SolverLog":
        """Return the log without the iterations that were discarded when the solver restarted from an earlier time."""
        remaining: list[LoggedIteration] = []
        for iteration in self.iterations:
            while remaining and remaining[-1].time >= iteration.time:
                remaining.pop()
            remaining.append(iteration)
        return replace(self, iterations=remaining)

    def renumbered(self, count: int) -> "SolverLog":
        """Return the last `count` iterations, with their numbers up to `count` in place of the solver's times."""
        last = self.without_repeats().iterations[-count:] if count else []
        numbered = enumerate(last, start=count - len(last) + 1)
        return replace(self, iterations=[replace(iteration, time=number) for number, iteration in numbered])


def read_solver_log(path: Path, dialect: Dialect) -> SolverLog | None:
    """Analyse the file `log.SOLVER` of a solver of this dialect. Return None if there is no such file."""
    if not path.is_file():
        return None
    analyzer = _RegionLogAnalyzer(dialect.log.region)
    with path.open(encoding="utf-8", errors="replace") as file:
        for line in file:
            # Most lines are of no interest, and it is much quicker to skip them than to have every analyser try them.
            if "Solving for" in line or "Time = " in line or CONTINUITY_LINE in line:
                with contextlib.suppress(ValueError):  # a solver that was killed may have left a line unfinished
                    analyzer.analyzeLine(line)
    return SolverLog(path.name.removeprefix("log."), analyzer.iterations)


class _RegionLogAnalyzer(FoamLogAnalyzer):  # type: ignore[misc]
    """A log analyser that keeps a record of each iteration, and knows which region a line belongs to."""

    def __init__(self, region_pattern: re.Pattern[str]) -> None:
        super().__init__()
        self.region_pattern = region_pattern
        self.region = ""
        self.iterations: list[LoggedIteration] = []
        self.addAnalyzer("Linear", _ResidualAnalyzer(doTimelines=False, doFiles=False))
        self.addAnalyzer("Continuity", _ContinuityAnalyzer(doTimelines=False, doFiles=False))
        self.getAnalyzer("Time").addListener(self._begin_iteration)

    def analyzeLine(self, line: str) -> None:
        if match := self.region_pattern.search(line):
            self.region = match[1]
        super().analyzeLine(line)

    def _begin_iteration(self, time: float) -> None:
        self.iterations.append(LoggedIteration(time))


class _ResidualAnalyzer(GeneralLinearSolverLineAnalyzer):  # type: ignore[misc]
    """Records the initial residual of each `Solving for` line."""

    def endAnalysis(self, match: re.Match[str]) -> None:
        if not self.parent.iterations:
            return  # some models solve an equation while the solver starts
        _, field_name, initial_residual, _, sweeps = match.groups()
        equation = Equation(self.parent.region, field_name)
        components = initial_residual.strip("()").split()  # a coupled solver prints a vector
        residual = max(map(float, components))
        iteration = self.parent.iterations[-1]
        iteration.residuals.setdefault(equation, []).append(residual)
        if int(sweeps) > 0:
            iteration.iterated.add(equation)


class _ContinuityAnalyzer(GeneralContinuityLineAnalyzer):  # type: ignore[misc]
    """Records the errors of each `time step continuity errors` line."""

    def stringToMatch(self, line: str) -> str:
        """Drop the region's name, with which openfoam.org begins each line of a multi-region log."""
        _, phrase, rest = line.partition(CONTINUITY_LINE)
        return phrase + rest.rstrip()

    def endAnalysis(self, match: re.Match[str]) -> None:
        if self.parent.iterations:
            sum_local, global_error, _ = map(float, match.groups())
            self.parent.iterations[-1].continuity[self.parent.region] = ContinuityError(sum_local, global_error)
