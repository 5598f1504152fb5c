"""The case of an output folder of format 1 to 3, restated so that today's rules give the core that was solved."""

import contextlib
import copy
import re
from pathlib import Path
from typing import Any

from hxfoam.cfd.case_layout import CaseLayout
from hxfoam.cfd.dialects import Release
from hxfoam.surfaces import bank_drop, bank_heat
from hxfoam.surfaces.catalogue import correlations_for

Document = dict[str, Any]

# A folder may have no result, and a damaged case is for its reader to refuse.
_DAMAGED = KeyError, TypeError, AttributeError
# The j that came first in format 1, for the surfaces whose default is now another. Each brings its f with it.
_FORMAT_1_DEFAULTS = {"plain": "shah-gnielinski", "wavy": "junqi", "offset_strip": "manglik-bergles"}
_FORMAT_1_BANK_DEFAULT = "gnielinski"
_CARBON_DIOXIDE = "co2", "r744", "carbondioxide"


def migrated(document: Document, written_in: int, result: Document) -> Document:
    """`written_in` is the folder's format, and `result` the contents of its result.json, if it has one."""
    document = copy.deepcopy(document)
    for name, geometry in _geometries(document):
        with contextlib.suppress(*_DAMAGED):
            _name_correlations(geometry, result["cores"][name]["geometry"])
        if written_in < 2:
            with contextlib.suppress(*_DAMAGED):
                _name_format_1_defaults(geometry)
        if written_in < 3:
            with contextlib.suppress(*_DAMAGED):
                _restate_format_2(document["cores"][name], geometry)
    if written_in < 2:
        with contextlib.suppress(*_DAMAGED):
            for core in document["cores"].values():
                _leave_uncorrected(core)
    return document


def _restate_format_2(core: Document, geometry: Document) -> None:
    """Its fins conducted nothing between passes, its CO₂ had one film and pressure, and its strips another default."""
    if geometry.get("type") == "finned_tube":
        geometry["fins_cut"] = True
    if re.sub(r"[\W_]", "", str(core["coolant"].get("fluid"))).lower() in _CARBON_DIOXIDE:
        geometry["correct_properties"] = False
    if geometry["air"].get("surface") == "offset_strip" and "table" not in geometry["air"]:
        geometry["air"].setdefault("correlation", "manglik-bergles")


def _leave_uncorrected(core: Document) -> None:
    """Format 1 made no correction for the coolant's properties."""
    if "table" in core.get("heat", {}):
        core["heat"]["correct_properties"] = False
    if "geometry" in core:
        core["geometry"]["correct_properties"] = False


def format_1_layout(foam: Path) -> CaseLayout:
    """Format 1 recorded none. It wrote for v1912, and its other choices show in a folder and a comment."""
    flow_apart = (foam / "flow").is_dir()
    schemes = foam / ("flow/system/fvSchemes" if flow_apart else "system/air/fvSchemes")
    damped = schemes.is_file() and b"Momentum is damped" in schemes.read_bytes()
    return CaseLayout(Release(1912), flow_apart, damped)


def _geometries(document: Document) -> list[tuple[str, Document]]:
    """The name and the geometry of each core that has one."""
    try:
        return [(name, core["geometry"]) for name, core in document["cores"].items() if "geometry" in core]
    except _DAMAGED:
        return []


def _name_correlations(geometry: Document, used: Document) -> None:
    """Defaults change between releases, and format 1 chose them by the operating point. The result names them."""
    sides: list[tuple[Document, Document, list[Any]]]
    if geometry.get("type") == "tube_bank":
        sides = [(geometry, used["air"], [*bank_heat.CORRELATIONS, *bank_drop.CORRELATIONS])]
    elif geometry.get("type", "plate_fin") == "plate_fin":
        sides = [
            (geometry[side], used[side], correlations_for(geometry[side]["surface"])) for side in ("air", "coolant")
        ]
    else:
        return
    for keys, record, known in sides:
        for key in ("correlation", "friction_correlation"):
            if record[key] in {correlation.name for correlation in known}:
                keys[key] = record[key]


def _name_format_1_defaults(geometry: Document) -> None:
    """For what no result names: a core that was never rated, and a tested sibling's side of another surface."""
    if geometry.get("type") == "tube_bank":
        geometry.setdefault("correlation", _FORMAT_1_BANK_DEFAULT)
        return
    sibling = geometry.get("reference", {}).get("geometry", {})
    for side in ("air", "coolant"):
        own = geometry[side]
        theirs = sibling.get(side, {})
        for keys in (own, theirs) if theirs.get("surface") != own["surface"] else (own,):
            if keys.get("surface") in _FORMAT_1_DEFAULTS and "table" not in keys:
                keys.setdefault("correlation", _FORMAT_1_DEFAULTS[keys["surface"]])
