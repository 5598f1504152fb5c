"""Reads a case's saved air, and refuses whatever in the case that air cannot follow."""

import hashlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from scipy import sparse

from hxfoam.errors import quoted
from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.document import dotted_key
from hxfoam.inputs.key_values import comparable
from hxfoam.inputs.saved_air.air_keys import air_values, is_air_flow
from hxfoam.inputs.saved_air.file import from_bytes
from hxfoam.inputs.saved_air.folder import saved_contents
from hxfoam.inputs.saved_air.variants import KeyedPoint, MapChoice, listed, without_unused
from hxfoam.inputs.schema.air import AIR_FLOW_KEYS
from hxfoam.inputs.schema.case import CaseKeys
from hxfoam.inputs.schema.core import CoreKeys
from hxfoam.inputs.schema.mesh import SavedFlowKeys
from hxfoam.keys import Toml
from hxfoam.model.saved_air import HeatSource, SavedAir, SavedPoint, on_one_grid
from hxfoam.physics.map_interpolation import MapInterpolation
from hxfoam.physics.numerics import floats
from hxfoam.warning import LabelledWarning, Severity

# A face map is coarsened to between these numbers of cells, since a rating takes as long as it has cells.
FEWEST_CELLS = 48
MOST_CELLS = 600
SAME_SIZE = 0.005  # a stated size may differ by this fraction from the saved one
# The air velocity (m/s) of a first estimate, where the air's flow comes from the CFD.
NOMINAL_VELOCITY = 3.0
_SECTIONS = {True: "temperatures", False: "heat"}  # of [flow], by whether a source is a patch


def is_on_saved_air(document: Toml) -> bool:
    return isinstance(document.get("flow"), dict) and "results" in document["flow"]


def air_for_rating(air: Toml, saved: SavedAir | None) -> Toml:
    """Return the [air] section with a nominal flow, since the saved air has the real one, and its default pressure."""
    kept = {key: value for key, value in air.items() if key not in (*AIR_FLOW_KEYS, "ram_pressure")}
    velocity = air["velocity"] if isinstance(air.get("velocity"), dict) else NOMINAL_VELOCITY  # a profile weights T
    return ({"pressure": saved.points[0].pressure} if saved else {}) | kept | {"velocity": velocity}


def keys_for_rating(keys: CaseKeys, saved: SavedAir | None) -> CaseKeys:
    """Return the case's keys without the air path, which `read_saved_air` has compared with the saved one."""
    update: Toml = {"flow": None, "fan": None, "fans": {}, "blockages": {}, "obstacles": {}, "mesh": {}}
    if isinstance(air := vars(keys).get("air"), dict):
        update["air"] = air_for_rating(air, saved)
    return keys.model_copy(update=update)


def read_saved_air(reader: CaseReader, case: CaseKeys) -> SavedAir:
    """Read the folder that `flow.results` names, and choose its points for this case."""
    if "case" in (case.flow or {}):
        remedy = "Keep `case` to solve it, or `results` to rate on saved air. `--set flow.results=OUT` replaces `case`"
        raise reader.error("flow", "case and results are given together", remedy)
    keys = reader.section(SavedFlowKeys, case.flow, "flow")
    if isinstance(target := reader.document.get("target"), dict) and target.get("vary") == "air_flow":
        reader.add_problem("target.vary", "the saved air sets the air's flow", "Sweep one of its parameters instead")
    with reader.errors_at("flow.results"):
        if keys.results not in reader.files:
            reader.files[keys.results] = saved_contents(reader.locate(keys.results))
        saved, left_out = from_bytes(reader.files[keys.results])

    stated = air_values(reader.document, lambda name, key: hashlib.sha256(reader.content(name, key)).hexdigest())
    choice = MapChoice(reader, without_unused(stated, saved[0]))
    if any(map(is_air_flow, stated.keys() - choice.stated.keys())):
        finding = "The flow under [air] is not used: the air is as it was saved."
        reader.warnings.append(LabelledWarning(finding, "Remove that key.", severity=Severity.MINOR))
    _check_cores(reader, list(case.cores), saved[0])
    variant = choice.of_design(choice.of_case(list(map(KeyedPoint.of, saved)), keys.variant))
    axes, place = choice.axes(variant)
    choice.check_the_rest(variant, axes)
    chosen = choice.distinct(variant, axes)
    for point in chosen:
        _check_cores(reader, list(case.cores), point.saved)
    in_order = [point.saved.in_order(tuple(case.cores)) for point in chosen]
    points = _with_same_sources(on_one_grid(in_order, FEWEST_CELLS, MOST_CELLS))
    settable = [source in _traced_by_all(chosen) for source in map(_key_of, points[0].sources)]
    if left_out:
        finding = f"The saved sweep has no air at {listed(left_out)}, so its map is coarser or smaller there."
        reader.warnings.append(LabelledWarning(finding, "Solve those points."))
    if not all(point.is_traced or "flow" not in point.document for point in points):
        finding = (
            "An earlier release solved the saved air. Only the mean fractions of each core's air from the others are "
            "known, if those, and the heat of walls and sources is held as it was."
        )
        reader.warnings.append(LabelledWarning(finding, "Run the case again, unless its loads are much as they were."))
    return SavedAir(
        folder=keys.results,
        checksum=hashlib.sha256(reader.files[keys.results]).hexdigest(),
        points=tuple(points),
        axes=tuple(axes),
        interpolation=MapInterpolation(floats([point.place(axes) for point in chosen]).reshape(len(chosen), len(axes))),
        source_keys=tuple(_key_of(one) if can else "" for one, can in zip(points[0].sources, settable, strict=True)),
        settings=(*place, *_source_values(reader, keys, points, settable)),
        notes=tuple(_notes(len(saved), len(variant), points)),
    )


def check_sizes(reader: CaseReader, saved: SavedAir, cores: dict[str, CoreKeys]) -> None:
    """Refuse a core whose stated size is not the one that the air was solved with."""
    for (name, keys), shape in zip(cores.items(), saved.points[0].shapes, strict=True):
        for key, size in zip(("depth", "width", "height"), shape.box.size / [1, shape.fill, 1], strict=True):
            stated = reader.attempt(getattr, keys, key)
            if stated and not math.isclose(stated, size, rel_tol=SAME_SIZE):
                cause = f"the saved air was solved with {size * 1e3:.5g} mm, and cannot follow another size"
                reader.add_problem(f"cores.{name}.{key}", cause, "Leave it out, or solve the CFD with this size")
        solved = saved.points[0].document
        if "flow" in solved and reader.attempt(getattr, keys, "tubes") != solved["cores"][name].get(
            "tubes", "horizontal"
        ):
            cause = "the saved maps lie along the tubes that the air was solved with"
            reader.add_problem(f"cores.{name}.tubes", cause, "Keep it as it was, or solve the CFD with these tubes")


def _check_cores(reader: CaseReader, names: Sequence[str], saved: SavedPoint) -> None:
    if set(names) != set(saved.cores):
        new = [quoted(name) for name in names if name not in saved.cores]
        lacking = [quoted(name) for name in saved.cores if name not in names]
        causes = [f"the saved air has no core {listed(new)}"] * bool(new)
        causes += [f"the case lacks {listed(lacking)}, which the air was solved with"] * bool(lacking)
        raise reader.error("cores", ", and ".join(causes), "Describe the same cores, or solve the CFD with these")


def _key_of(source: HeatSource) -> str:
    return dotted_key("flow", _SECTIONS[source.is_patch], source.name)


def _traced_by_all(points: Sequence[KeyedPoint]) -> set[str]:
    """Return the keys of the sources that the case may set.

    A stated one without a tracer has no effect at that point, as an outlet's temperature has none without backflow.
    """
    known = [{*map(_key_of, point.saved.sources), *_stated_sources(point.saved.document)} for point in points]
    return set.intersection(*known)


def _stated_sources(document: Toml) -> dict[str, object]:
    flow = document.get("flow", {})
    return {
        dotted_key("flow", section, name): value
        for section in _SECTIONS.values()
        for name, value in flow.get(section, {}).items()
    }


def _with_same_sources(points: Sequence[SavedPoint]) -> list[SavedPoint]:
    """Return the points with the sources of all. A point does not respond to one that it lacks."""
    sources = {_key_of(source): source for point in points for source in point.sources}
    found = []
    for point in points:
        own = {_key_of(source): source for source in point.sources}
        cores = 2 * len(point.cores)
        places = [*range(cores), *(cores + list(sources).index(key) for key in own)]
        spread = sparse.eye_array(cores + len(sources), format="csr")[places]
        faces = tuple(replace(face, responses=(face.responses @ spread).tocsr()) for face in point.faces)
        found.append(replace(point, faces=faces, sources=tuple((sources | own).values())))
    return found


def _source_values(
    reader: CaseReader, keys: SavedFlowKeys, points: Sequence[SavedPoint], settable: Sequence[bool]
) -> list[float]:
    """Return the temperature or power that the case gives each source, or NaN. Refuse those that were not traced."""
    stated = {
        dotted_key("flow", section, name): value
        for section in _SECTIONS.values()
        for name, value in getattr(keys, section).items()
    }
    sources = dict(zip(map(_key_of, points[0].sources), points[0].sources, strict=True))
    followed = [key for key, can in zip(sources, settable, strict=True) if can]
    for key, written in _stated_sources(reader.document).items():
        saved = [_stated_sources(point.document).get(key) for point in points]
        if key not in followed and any(comparable(value) != comparable(written) for value in saved):
            known = f"It follows {listed(followed)}. " if followed else ""
            cause = "the saved air has no response to this"
            reader.add_problem(key, cause, f"{known}For another source, state it in the case and solve the CFD again")
    if lacking := [key for key, source in sources.items() if source.is_stated and key not in stated]:
        finding = f"The case does not state {listed(lacking)}, which still heats the saved air as it did in the CFD."
        reader.warnings.append(LabelledWarning(finding, "State the temperature or the power that it should have."))
    return [stated.get(key, math.nan) if key in followed else math.nan for key in sources]


def _notes(saved_count: int, variant_count: int, points: Sequence[SavedPoint]) -> Iterator[str]:
    if variant_count < saved_count:
        yield f"Of the {saved_count} saved points, {variant_count} are of this case's variant."
    if len(points) < variant_count:
        yield (
            "Some saved points differ only in their heat. Of those, the air is that of the ones most like this case: "
            f"{listed([quoted(point.name) for point in points])}."
        )
    if own := [source.name for source in points[0].sources if not source.is_stated]:
        yield f"The OpenFOAM case itself heats or cools {listed(own)}. Unless [flow] sets them, they stay as they were."
