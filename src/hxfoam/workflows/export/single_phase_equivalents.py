"""Single-phase equivalents of condensers, since the other solvers' models know only single-phase coolants."""

from dataclasses import replace

from hxfoam.model.case import Case
from hxfoam.rating.circuit_results import require_coolant_flow
from hxfoam.rating.limits import without_limits
from hxfoam.rating.result import Rating
from hxfoam.rating.system import rate_case


def rate_as_single_phase(case: Case) -> Rating:
    """Rate the case with each condenser replaced by a single-phase core that matches it at the operating point."""
    rating = rate_case(without_limits(case))
    require_coolant_flow(rating, range(len(case.cores)), "export")
    equivalents = [rated.exchanger.single_phase_equivalent(rated.analytic) for rated in rating.cores]
    if not any(equivalents):
        return rating
    case = rating.case
    cores = tuple(equivalent or core for equivalent, core in zip(equivalents, case.cores, strict=True))
    warnings = [
        f"{core.name}: exported as a core at one temperature, which holds only at the rated point. "
        "Export again for each operating point."
        for core in equivalents
        if core
    ]
    # An equivalent core is valid only at the operating point that was found, so a [target] is not solved again.
    return rate_case(replace(case, cores=cores, target=None, warnings=(*case.warnings, *warnings)))
