"""A *warm start*: beginning a run from the solution of another operating point, with its own boundary conditions.

The run takes over that solution's cell values, resistance factors, fans' operating points and intake temperatures.
All of them are only first guesses, so the result is that of a run of its own, as closely as the two converge.
"""

import contextlib
import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from hxfoam._files import read_json, write_atomically
from hxfoam.cfd.user_case.warm_fields import FLOW, THERMAL, FieldTransfer, StreamChange, initial_values
from hxfoam.errors import HxfoamError
from hxfoam.keys import need
from hxfoam.mesh.subdomains import Subdomains, storage_forms
from hxfoam.results.flow import CLOSED_LOOP
from hxfoam.solving.user_case.checkpoint import Checkpoint, load_checkpoint
from hxfoam.solving.user_case.solver_intervals import FirstGuess
from hxfoam.units import ZERO_CELSIUS
from hxfoam.workflows.output.manifest import RESULT
from hxfoam.workflows.user_case.plan import UserCasePlan

FILE = "hxfoam.start.json"  # in the working copy
CLOSE_STREAM = 0.2  # two free streams are about the same if they differ by less than this fraction
_DAMAGED = (OSError, LookupError, TypeError, ValueError, AttributeError, ArithmeticError, HxfoamError)


@dataclass(frozen=True)
class SolvedPoint:
    """A converged point of a sweep, whose inputs have not changed since."""

    folder: Path  # its output folder
    name: str  # that folder within the sweep's
    label: str  # what the user calls it


@dataclass(frozen=True)
class Start:
    """How a run began. It is kept in the working copy, for resuming and for the points that start from this one."""

    initial_values: dict[str, list[float]]  # the case's own uniform ones, by field
    ambient: float  # in K
    solved_point: str | None = None  # the name of the point that it started from
    note: str = ""  # for the report
    cold_iterations: int | None = None  # the planned iterations of the run that began this line of warm starts

    def save(self, copy: Path) -> None:
        write_atomically(copy / FILE, json.dumps(asdict(self)))

    @classmethod
    def load(cls, copy: Path) -> "Start | None":
        with contextlib.suppress(TypeError):
            return cls(**read_json(copy / FILE))
        return None


def begin(
    plan: UserCasePlan, copy: Path, subdomains: Subdomains, solved_points: Iterable[SolvedPoint]
) -> tuple[Start, FirstGuess | None]:
    """Give a new working copy the solution of the first point that suits it, if any does."""
    start = Start(initial_values(subdomains), float(plan.case.air.temperature))
    guess = None
    for point in solved_points if plan.solver else ():
        with contextlib.suppress(*_DAMAGED):  # its folder may have been cleared to save space
            if found := _start_from(point, plan, copy, subdomains, start):
                start, guess = found
                break
    start.save(copy)
    return start, guess


def _start_from(
    point: SolvedPoint, plan: UserCasePlan, copy: Path, subdomains: Subdomains, own: Start
) -> tuple[Start, FirstGuess] | None:
    solver = need(plan.solver)
    folder = point.folder / copy.parent.name / copy.name
    result = read_json(point.folder / RESULT)
    other, checkpoint = Start.load(folder), load_checkpoint(folder)
    if other is None or checkpoint is None or result["flow"]["solver"] != solver.application:
        return None
    cores = {name: core["cfd"] for name, core in result["cores"].items()}
    if solver.is_compressible and _sets_other_density(plan, own, other, cores):
        return None
    solved = Subdomains(storage_forms(folder)[-1], "", f"{result['flow']['time']:.12g}")
    if not solved.has("U") or (transfer := FieldTransfer.between(solved, subdomains)) is None:
        return None
    streams = [start.initial_values.get("U") for start in (other, own)]
    change = StreamChange(*map(np.array, streams)) if all(streams) and streams[0] != streams[1] else None
    is_close = transfer.nearest is None and (change is None or change.size < CLOSE_STREAM)
    guess = _first_guess(checkpoint, cores, other.ambient, is_close)
    cold_iterations = int(other.cold_iterations or checkpoint.planned)
    transfer.carry(FLOW + THERMAL if solver.energy else FLOW, change)
    mapped = "" if transfer.nearest is None else ", mapped from its mesh"
    note = f"The solver started from the solution of {point.label}{mapped}, with this point's own boundary conditions."
    return replace(own, solved_point=point.name, note=note, cold_iterations=cold_iterations), guess


def _sets_other_density(plan: UserCasePlan, own: Start, other: Start, cores: dict[str, Any]) -> bool:
    """Tell whether the two points may differ in the initial values that fix a compressible case's density.

    That is the pressure; and in a closed domain, which keeps its first mass of air, the temperature too.
    """
    is_closed = any(core["recirculation"] > CLOSED_LOOP for core in cores.values())
    return any(
        own.initial_values.get(name) != other.initial_values.get(name)
        or (name in plan.edits.initial_values and name not in own.initial_values)
        for name in (("p", "p_rgh", "T") if is_closed else ("p", "p_rgh"))
    )


def _first_guess(checkpoint: Checkpoint, cores: dict[str, Any], ambient: float, is_close: bool) -> FirstGuess:
    heating = sum(core["duty_W"] for core in cores.values()) / sum(
        core["air_mass_flow_kg_s"] for core in cores.values()
    )
    rises = {name: core["air_inlet_C"] + ZERO_CELSIUS - ambient for name, core in cores.items()}
    factors = {name: own.factor / own.heating for name, own in checkpoint.corrections.items()}
    return FirstGuess(factors, checkpoint.fans, rises, heating, is_close)
