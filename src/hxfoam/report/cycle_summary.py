"""The verdicts and tables of a cycle, which its report and the terminal share."""

from collections.abc import Iterator

from hxfoam.report.summary import Verdict
from hxfoam.results.keys.cycle import CycleCircuit, CycleCore, CycleResult

NAMED_FAILURES = 4  # the verdict names at most this many that fail

TextTable = tuple[str, list[str], list[list[str]]]  # a title, the headers and the rows


def coolants_of(result: CycleResult) -> list[tuple[str, CycleCircuit | CycleCore]]:
    """Return the circuits and then the cores, with their names."""
    return [*result["circuits"].items(), *result["cores"].items()]


def cycle_verdicts(result: CycleResult) -> list[Verdict]:
    """Return the verdict on the temperatures, and that on whether the integration can be trusted."""
    energy, interpolation = result["energy"], result["interpolation"]
    figures = (
        f"energy is conserved within {100 * abs(energy['imbalance']):.3f} %, and the cores' responses are within "
        f"{100 * interpolation['rms_error']:.3f} % of the elements model "
        f"(at most {100 * interpolation['max_error']:.2f} %)"
    )
    if any("Do not trust" in warning for warning in result["warnings"]):
        doubtful = Verdict("check", f"By these doubtful figures: {_temperature_verdict(result).sentence}")
        return [Verdict("bad", "Do not trust these figures: see the warnings."), doubtful]
    if energy["passed"] and interpolation["passed"]:
        return [_temperature_verdict(result), Verdict("good", f"Checks passed: {figures}.")]
    return [_temperature_verdict(result), Verdict("check", f"Less accurate than intended: {figures}.")]


def _temperature_verdict(result: CycleResult) -> Verdict:
    coolants = coolants_of(result)
    limited = [(name, one) for name, one in coolants if "limit_C" in one]
    limited.sort(key=lambda pair: pair[1]["limit_C"] - pair[1]["peak_C"])
    if failed := [(name, one) for name, one in limited if not one["limit_passed"]]:
        failures = [
            f"{_peak(name, one)}, and is {'boiling or ' if one['boiling_time_s'] else ''}above its limit of "
            f"{one['limit_C']:.4g} °C for {one['time_above_limit_s']:.4g} s"
            for name, one in failed[:NAMED_FAILURES]
        ]
        others = f"; and {len(failed) - NAMED_FAILURES} more" if len(failed) > NAMED_FAILURES else ""
        return Verdict("bad", f"Limit failed: {'; '.join(failures)}{others}.")
    name, one = max(coolants, key=lambda pair: (pair[1]["boiling_time_s"], pair[1]["peak_C"]))
    if one["boiling_time_s"]:
        return Verdict("bad", f"Boiling: {_peak(name, one)}, and is held there for {one['boiling_time_s']:.4g} s.")
    if not limited:
        return Verdict("good", f"No limit is given. The hottest coolant: {_peak(name, one)}.")
    name, one = limited[0]
    start = "Limit passed:" if len(limited) == 1 else f"All {len(limited)} limits passed. The closest:"
    margin = one["limit_C"] - one["peak_C"]
    return Verdict("good", f"{start} {_peak(name, one)}, {margin:.1f} K below its limit of {one['limit_C']:.4g} °C.")


def _peak(name: str, coolant: CycleCircuit | CycleCore) -> str:
    return f"{name} peaks at {coolant['peak_C']:.1f} °C at {coolant['peak_time_s']:.6g} s"


def cycle_tables(result: CycleResult) -> Iterator[TextTable]:
    """Yield the tables of the temperatures, of the switched fans and of the energy."""
    headers = ["", "Heat capacity, kJ/K", "Start, °C", "End, °C", "Peak, °C", "at, s", "Limit, °C", "Above it, s"]
    rows = [_row(f"{name} (source outlet)", one, one["source_outlet_C"]) for name, one in result["circuits"].items()]
    rows += [_row(f"{name} (coolant inlet)", one, one["coolant_inlet_C"]) for name, one in result["cores"].items()]
    yield "Temperatures", headers, rows
    duration = result["time_s"][-1] - result["time_s"][0]
    if result["fans"]:
        rows = [
            [
                name,
                fan["sensor"],
                str(fan["starts"]),
                f"{fan['running_time_s']:.1f}",
                f"{100 * fan['running_time_s'] / duration:.0f}",
            ]
            for name, fan in result["fans"].items()
        ]
        yield "Switched fans", ["", "Sensor", "Starts", "Running, s", "Running, %"], rows
    energy = result["energy"]
    terms = energy["supplied_J"], energy["to_air_J"], energy["stored_J"], energy["vented_J"]
    row = ["Heat, kJ", *(f"{round(term / 1e3, 1) + 0.0:.1f}" for term in terms), f"{100 * energy['imbalance']:+.4f} %"]
    yield "Energy balance", ["", "Supplied", "To the air", "Stored", "Vented", "Imbalance"], [row]


def _row(label: str, coolant: CycleCircuit | CycleCore, temperatures: list[float]) -> list[str]:
    limit = [f"{coolant['limit_C']:.1f}", f"{coolant['time_above_limit_s']:.1f}"] if "limit_C" in coolant else ["", ""]
    course = (
        f"{value:.1f}" for value in (temperatures[0], temperatures[-1], coolant["peak_C"], coolant["peak_time_s"])
    )
    return [label, f"{coolant['heat_capacity_J_K'] / 1e3:.4g}", *course, *limit]
