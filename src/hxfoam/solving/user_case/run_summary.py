"""The facts about a run in a user's case that the cores' own cells cannot give."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hxfoam.model.target import Bound
from hxfoam.solving.solution import CfdRun
from hxfoam.warning import from_stored, to_stored


@dataclass(frozen=True)
class RunSummary:
    """A summary of the run. It is stored as JSON in the output folder, so a new field needs a default."""

    solver: str  # the user's; empty if their flow was taken as it is
    openfoam: str
    time: str
    cells: int
    turbulence: str
    speeds: dict[str, list[float]]  # the mean through each core in m/s, at every iteration
    averaged: int  # how many of the last iterations were averaged
    boundary_heat: dict[str, float]  # W leaving through each patch, from the enthalpy of the case's air
    sources: dict[str, float]  # W by zone
    is_only_heat: bool  # whether the air's temperature is the case's wherever it has passed no core
    felt_heat: dict[str, bool]  # by core: whether the flow was solved with the resistance of heated air
    faults: list[str] = field(default_factory=list)  # why it does not count as converged
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    in_solver: bool = False  # whether the cores' heat went into the solver's own energy equation
    heat_solutions: int | None = None  # on a frozen flux
    resistance_factors: dict[str, float] = field(
        default_factory=dict
    )  # on G and H, for each core whose porosity hxfoam wrote
    uncorrected: list[str] = field(default_factory=list)  # the cores whose Δp did not follow that factor
    left_out: dict[str, float | None] = field(default_factory=dict)  # the case's heat that is not in the solution, in W
    parameters: dict[str, str] = field(default_factory=dict)  # the text that was written for each of flow.parameters
    fans: dict[str, dict[str, float]] = field(default_factory=dict)  # the `FanAir` of each fan of [fans]
    fan_centres: dict[str, list[float]] = field(default_factory=dict)  # where each of those stands, in m
    fan_speed: float | None = None  # in 1/s, of the fans that [target] varies
    fan_bound: Bound | None = None  # the bound of [target] at which they are
    started_from: str | None = None  # the folder, within a sweep, of the point whose solution was the start
    warning_labels: list[Any] = field(default_factory=list)  # which JSON would drop from `warnings`

    def __post_init__(self) -> None:
        """Give stored warnings their labels back, and keep the labels of new ones for storage."""
        known = {warning: warning for warning in from_stored(self.warning_labels)}
        self.warnings[:] = [known.get(warning, warning) for warning in self.warnings]
        object.__setattr__(self, "warning_labels", to_stored(self.warnings))

    @property
    def run(self) -> CfdRun:
        return CfdRun(self.cells, len(next(iter(self.speeds.values()))), self.openfoam, self.turbulence)

    def flow_spread(self, core: str) -> float:
        """Return the standard deviation of a core's flow over the averaged iterations, as a fraction of its mean."""
        speeds = np.array(self.speeds[core][-self.averaged :] if self.averaged else [1.0])
        return float(speeds.std() / abs(speeds.mean()))
