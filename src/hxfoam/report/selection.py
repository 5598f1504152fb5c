"""The choice of the cores that a report shows in detail, so that one of many cores stays short."""

from hxfoam.report.summary import best_figures
from hxfoam.results.keys.case import CoreRecord, Result

ALL_IN_DETAIL = 6  # up to this many cores, each is shown in detail


def has_many_cores(result: Result) -> bool:
    return len(result["cores"]) > ALL_IN_DETAIL


def detailed_cores(result: Result) -> dict[str, list[str]]:
    """Return the names of the cores to show in detail, each with the reasons why. With few cores, all are, for none."""
    cores = result["cores"]
    if not has_many_cores(result):
        return {name: [] for name in cores}
    figures = {name: best_figures(core) for name, core in cores.items()}
    # The core with the greatest value is chosen for each reason.
    measures = {
        "the least margin": {name: -own["margin_K"] for name, own in figures.items() if "margin_K" in own},
        "the hottest intake": {name: own["air_inlet_max_C"] for name, own in figures.items()},
        "the least air for its face": {name: -_mass_flux(core) for name, core in cores.items()},
        "the worst check": {name: excess for name, core in cores.items() if (excess := _check_excess(core)) > 1},
    }
    chosen: dict[str, list[str]] = {}
    for reason, values in measures.items():
        if values:
            chosen.setdefault(max(values, key=values.__getitem__), []).append(reason)
    return chosen


def _mass_flux(core: CoreRecord) -> float:
    _, width, height = core["size_m"]
    return float(best_figures(core)["air_mass_flow_kg_s"] / core.get("face_area_m2", width * height))


def _check_excess(core: CoreRecord) -> float:
    """Return the largest deviation among a core's checks, as a multiple of its tolerance."""
    return max((abs(check["deviation"] or 0.0) / check["tolerance"] for check in core["checks"]), default=0.0)
