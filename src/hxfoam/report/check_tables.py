"""The result of `check` as text, for the terminal and the report alike."""

from hxfoam.measure.inspection.warnings import position_text
from hxfoam.results.keys.check import CheckedCore, CheckResult

CORE_HEADERS = (
    "Core",
    "Width × height\n× depth, mm",
    "Air",
    "Coolant",
    "Passes",
    "Layers",
    "Open\nsides",
    "Leak\npath",
)
LEAK_HEADERS = ("Gap round", "Centre", "Area, cm²", "Of the face")
LISTED_GAPS = 4  # of each core
LEAK_NOTE = (
    "A leak path is the narrowest cross-section of the ways round a core, as a fraction of its face; "
    "'open' is as wide as the face, or wider."
)
SIDE_NOTE = "? The air may go the opposite way. `run` takes the side from the flow; air_direction would state it."
SHROUD_NOTE = "* This way leads round the core's shroud, plenum or stack too."


def verdict(result: CheckResult) -> tuple[str, str]:
    """Return the level, as the report's style names it, and the sentence that sums the checks up."""
    if refusals := len(result["refusals"]):
        return "bad", f"`run` would refuse this case, for {refusals} reason{'s' if refusals > 1 else ''}."
    if warnings := len(result["warnings"]):
        return "check", f"Ready to run, with {warnings} warning{'s' if warnings > 1 else ''}."
    return "good", "Ready to run."


def mesh_sentence(result: CheckResult) -> str:
    place = {"own case": "your own case", "own mesh": "your own mesh"}.get(result["route"], "a generated duct")
    cells = f", of {result['mesh_cells']} cells" if result["mesh_cells"] else ""
    return f"The air is solved in {place}{cells}."


def direction_text(vector: list[float]) -> str:
    """Return a unit vector, by the name of a coordinate axis if it lies along one.

    >>> direction_text([0, -1, 0]), direction_text([0.866, 0, -0.5])
    ('−y', '(0.87, 0, −0.5)')
    """
    rounded = [round(value, 2) + 0.0 for value in vector]
    along = [f"{'+' if value > 0 else '-'}{name}" for name, value in zip("xyz", rounded, strict=True) if value]
    text = along[0] if len(along) == 1 else f"({', '.join(f'{value:g}' for value in rounded)})"
    return text.replace("-", "−")


def core_rows(result: CheckResult) -> list[list[str]]:
    rows = []
    for name, core in result["cores"].items():
        depth, width, height = (
            f"{1e3 * length:.4g}" if length < 10 else f"{1e3 * length:.0f}" for length in core["size_m"]
        )
        air = direction_text(core["air_direction"]) + (" ?" if core["air_side_from"] == "assumed" else "")
        air += f", {len(core['parts'])} parts" if len(core["parts"]) > 1 else ""
        directions = air, direction_text(core["coolant_direction"])
        counts = str(core["passes"]), f"{round(core['layers'], 1):g}"
        sides = f"{100 * core['open_side_fraction']:.0f} %" if core["open_side_fraction"] else "none"
        rows.append([name, f"{width} × {height} × {depth}", *directions, *counts, sides, leak_text(core)])
    return rows


def leak_text(core: CheckedCore) -> str:
    fraction = core["leak_fraction"]
    text = "open" if fraction >= 1 else f"{100 * fraction:.1f} %" if fraction else "none"
    return f"{text}*" if core["leak_beyond_shroud"] else text


def core_notes(result: CheckResult) -> list[str]:
    """Return the sentences that explain the table of cores."""
    cores = result["cores"].values()
    is_needed = {
        SIDE_NOTE: any(core["air_side_from"] == "assumed" for core in cores),
        LEAK_NOTE: any(core["leak_fraction"] for core in cores),
        SHROUD_NOTE: any(core["leak_beyond_shroud"] for core in cores),
    }
    return [note for note in is_needed if is_needed[note]]


def leak_rows(result: CheckResult) -> list[list[str]]:
    """Return a row for each of a core's largest gaps, and one for all its others."""
    rows = []
    for name, core in result["cores"].items():
        gaps = [
            (f"{position_text(gap['centre_m'])}{'*' if gap['beyond_shroud'] else ''}", gap["area_m2"])
            for gap in core["leaks"]
        ]
        if len(gaps) > LISTED_GAPS + 1:
            others = gaps[LISTED_GAPS:]
            gaps[LISTED_GAPS:] = [(f"{len(others)} smaller ones", sum(area for _, area in others))]
        face = core["face_area_m2"]
        rows += [[name, place, f"{1e4 * area:.1f}", f"{100 * area / face:.1f} %"] for place, area in gaps]
    return rows
