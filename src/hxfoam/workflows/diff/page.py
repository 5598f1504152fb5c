"""The output folder of `diff`: its result, its report and its difference maps."""

import json
from dataclasses import dataclass, field
from pathlib import Path

from hxfoam._files import read_json, remove, write_atomically
from hxfoam.errors import InputError
from hxfoam.inputs.names import safe_names
from hxfoam.report.diff_tables import interest, most_telling, point_label, sides_table, variant_tables
from hxfoam.report.drawing import png
from hxfoam.report.maps import map_names
from hxfoam.report.outcome_text import listing
from hxfoam.report.page import templates
from hxfoam.results.keys.diff import Comparison, DiffResult
from hxfoam.results.maps import FaceMap
from hxfoam.results.record import as_json
from hxfoam.workflows.diff.figures import difference_figure
from hxfoam.workflows.diff.maps import difference_map, is_resized, write_difference
from hxfoam.workflows.diff.record import Pair
from hxfoam.workflows.output.folder import REPORT
from hxfoam.workflows.output.locking import FolderKind, claim
from hxfoam.workflows.output.manifest import RESULT

MARKER_FILE = "hxfoam-diff.json"
MARKER_CONTENTS = {"written_by": "hxfoam diff", "format": 1}
MAPS = "maps"
DIFF_FOLDER = FolderKind(
    "`hxfoam diff`", MARKER_FILE, lambda folder: read_json(folder / MARKER_FILE) == MARKER_CONTENTS, (MAPS,)
)
# The report draws the maps of at most this many comparisons, and of at most this many cores in each.
DRAWN_COMPARISONS = 6
DRAWN_CORES = 4


@dataclass
class _Differences:
    """The difference maps of one comparison."""

    comparison: Comparison
    faces: dict[str, FaceMap] = field(default_factory=dict)
    resized: list[str] = field(default_factory=list)  # the cores whose faces differ in size


@dataclass(frozen=True)
class MapChapter:
    """The picture of one comparison's maps."""

    title: str
    picture: bytes
    remarks: list[str]


def write_diff(out: Path, result: DiffResult, pairs: list[Pair]) -> None:
    """Write the maps, the report and result.json. The maps' files and any warning on them are added to `result`."""
    differences = _differences(result, pairs)
    page = (
        templates()
        .get_template("diff.html")
        .render(
            result=result,
            sides=sides_table(result),
            variants=variant_tables(result, with_grouped_cores=False),
            by_core=variant_tables(result, with_grouped_cores=True),
            chapters=_map_chapters(differences),
            mapped_count=sum(bool(one.faces) for one in differences),
        )
    )
    with claim(out, DIFF_FOLDER) as folder:
        write_atomically(folder / MARKER_FILE, json.dumps(MARKER_CONTENTS) + "\n")
        for name in (RESULT, MAPS):
            remove(folder / name)
        for number, one in enumerate(differences, 1):
            files = map_names(safe_names(list(one.faces)))
            for core, face in one.faces.items():
                one.comparison["maps"][core] = f"{MAPS}/{number}/{files[core]}.csv"
                write_difference(folder / one.comparison["maps"][core], face)
        write_atomically(folder / REPORT, page)
        write_atomically(folder / RESULT, as_json(result))


def _differences(result: DiffResult, pairs: list[Pair]) -> list[_Differences]:
    """Return the difference maps of each pair, and warn in `result` of those that cannot be made."""
    differences = [_Differences(comparison) for comparison in result["comparisons"]]
    errors: dict[str, None] = {}
    unstored = []
    for pair, one in zip(pairs, differences, strict=True):
        if not (pair.before.outcome.cores and pair.after.outcome.cores):
            continue
        try:
            before, after = pair.before.read_maps(), pair.after.read_maps()
        except InputError as error:
            errors[f"A difference map cannot be drawn. {error}"] = None
            continue
        if not (before and after):
            unstored.append(point_label(one.comparison))
        for core in (name for name in before if name in after and name in one.comparison["cores"]):
            one.faces[core] = difference_map(before[core], after[core])
            one.resized += [core] if is_resized(before[core], after[core]) else []
    result["warnings"] += errors
    if unstored:
        finding = f"There are no difference maps at {listing(unstored)}, since a sweep did not store those maps."
        result["warnings"].append(f"{finding} Sweep fewer points, or compare the folders of `hxfoam rate --out`.")
    return differences


def _map_chapters(differences: list[_Differences]) -> list[MapChapter]:
    mapped = {id(one.comparison): one for one in differences if one.faces}
    chapters = []
    for comparison in most_telling([one.comparison for one in mapped.values()], DRAWN_COMPARISONS):
        one = mapped[id(comparison)]
        drawn = sorted(one.faces, key={name: interest(core) for name, core in comparison["cores"].items()}.__getitem__)
        faces = {name: face for name, face in one.faces.items() if name in drawn[:DRAWN_CORES]}
        remarks = []
        if len(faces) < len(one.faces):
            choice = "with the least margin, or else the greatest change in duty"
            remarks.append(f"These are the {len(faces)} of {len(one.faces)} cores {choice}.")
        if resized := [name for name in one.resized if name in faces]:
            remarks.append(f"The face of {listing(resized)} differs in size, and is scaled to the baseline's.")
        title = ": ".join(filter(None, (comparison["variant"], point_label(comparison))))
        chapters.append(MapChapter(title, png(difference_figure, faces), remarks))
    return chapters
