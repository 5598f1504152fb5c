"""A solver's residuals and continuity errors against iteration, as the report draws them."""

from dataclasses import dataclass

from hxfoam.cfd.running.solver_log import Equation, SolverLog
from hxfoam.physics.numerics import floats
from hxfoam.results.curves import Line


@dataclass(frozen=True, eq=False)
class ResidualCurves:
    """The convergence history of one solver. The curves are by their label."""

    solver: str
    residuals: dict[str, Line]  # each equation's largest initial residual in each iteration
    continuity: dict[str, Line]  # the magnitudes of the continuity errors; empty if the solver has a frozen flow


def residual_curves(log: SolverLog) -> ResidualCurves:
    """Return the curves of the iterations that led to the final solution.

    An equation whose linear solver never iterated is left out. Such are the density, and the placeholder coolant
    region of a core that is a heat source.
    """
    iterations = log.without_repeats().iterations
    iterated: set[Equation] = set().union(*(iteration.iterated for iteration in iterations))
    residuals: dict[str, dict[float, float]] = {}
    continuity: dict[str, dict[float, float]] = {}
    for iteration in iterations:
        for equation, values in iteration.residuals.items():
            if equation in iterated:
                residuals.setdefault(str(equation), {})[iteration.time] = max(values)
        for region, error in iteration.continuity.items():
            place = f" in {region}" if region else ""
            continuity.setdefault(f"sum local{place}", {})[iteration.time] = error.sum_local
            continuity.setdefault(f"|global|{place}", {})[iteration.time] = abs(error.global_error)
    return ResidualCurves(log.solver, _as_lines(residuals), _as_lines(continuity))


def _as_lines(series: dict[str, dict[float, float]]) -> dict[str, Line]:
    return {label: Line(floats(list(points)), floats(list(points.values()))) for label, points in series.items()}
