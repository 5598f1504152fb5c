"""Rewriting the case of an output folder of format 1 to 3, so that today's defaults give the core that was solved."""

import contextlib
import copy
import re
from pathlib import Path
from typing import Any

from hxfoam.cfd.case_layout import CaseLayout
from hxfoam.cfd.dialects import Release
from hxfoam.model.case import Case
from hxfoam.model.stream import RefrigerantStream
from hxfoam.surfaces import bank_friction, bank_heat
from hxfoam.surfaces.catalogue import correlations_for

Document = dict[str, Any]

# These errors are ignored: a folder may have no result, and the case reader reports a damaged case.
_DAMAGED_DOCUMENT_ERRORS = KeyError, TypeError, AttributeError
# Format 1's default j correlation for the surfaces whose default has changed. Each implies its f correlation.
_FORMAT_1_DEFAULTS = {"plain": "shah-gnielinski", "wavy": "junqi", "offset_strip": "manglik-bergles"}
_FORMAT_1_BANK_DEFAULT = "gnielinski"
_CARBON_DIOXIDE = "co2", "r744", "carbondioxide"


def migrated(document: Document, written_in: int, result: Document) -> Document:
    """Return a copy of the case document that states the models of its format, `written_in`.

    `result` is the contents of the folder's result.json, or empty if it has none.
    """
    document = copy.deepcopy(document)
    for name, geometry in _geometries(document):
        with contextlib.suppress(*_DAMAGED_DOCUMENT_ERRORS):
            _name_correlations(geometry, result["cores"][name]["geometry"])
        if written_in < 2:
            with contextlib.suppress(*_DAMAGED_DOCUMENT_ERRORS):
                _name_format_1_defaults(geometry)
        if written_in < 3:
            with contextlib.suppress(*_DAMAGED_DOCUMENT_ERRORS):
                _restate_format_2(document["cores"][name], geometry)
    if written_in < 2:
        with contextlib.suppress(*_DAMAGED_DOCUMENT_ERRORS):
            for core in document["cores"].values():
                _leave_uncorrected(core)
    return document


def with_cut_condenser_fins(document: Document, case: Case) -> Document:
    """Return a copy of the document in which no finned-tube condenser has fin conduction between its passes.

    Up to format 3, only coils with a single-phase coolant had it. Whether a coolant condenses can depend on its
    state and on the air's, so that is taken from `case`, which was built from this document.
    """
    document = copy.deepcopy(document)
    condensers = {core.name for core in case.cores if isinstance(core.coolant, RefrigerantStream)}
    for name, geometry in _geometries(document):
        if name in condensers and geometry.get("type") == "finned_tube":
            geometry["fins_cut"] = True
    return document


def _restate_format_2(core: Document, geometry: Document) -> None:
    """State the models of formats 1 and 2.

    They had no fin conduction between passes, one film coefficient and one pressure for all of a CO₂ core, and another
    default correlation for offset strip fins.
    """
    if geometry.get("type") == "finned_tube":
        geometry["fins_cut"] = True
    if re.sub(r"[\W_]", "", str(core["coolant"].get("fluid"))).lower() in _CARBON_DIOXIDE:
        geometry["correct_properties"] = False
    if geometry["air"].get("surface") == "offset_strip" and "table" not in geometry["air"]:
        geometry["air"].setdefault("correlation", "manglik-bergles")


def _leave_uncorrected(core: Document) -> None:
    """Turn off the correction for the coolant's properties, which format 1 did not have."""
    if "table" in core.get("heat", {}):
        core["heat"]["correct_properties"] = False
    if "geometry" in core:
        core["geometry"]["correct_properties"] = False


def format_1_layout(foam: Path) -> CaseLayout:
    """Infer the layout, which format 1 did not record, from a folder's name and a comment.

    It always wrote for v1912.
    """
    has_separate_flow_case = (foam / "flow").is_dir()
    schemes = foam / ("flow/system/fvSchemes" if has_separate_flow_case else "system/air/fvSchemes")
    damped = schemes.is_file() and b"Momentum is damped" in schemes.read_bytes()
    return CaseLayout(Release(1912), has_separate_flow_case, damped)


def _geometries(document: Document) -> list[tuple[str, Document]]:
    """Return the name and the geometry keys of each core that has a geometry."""
    try:
        return [(name, core["geometry"]) for name, core in document["cores"].items() if "geometry" in core]
    except _DAMAGED_DOCUMENT_ERRORS:
        return []


def _name_correlations(geometry: Document, used: Document) -> None:
    """State the correlations that the result names.

    Defaults change between releases, and format 1 chose them by the operating point.
    """
    sides: list[tuple[Document, Document, list[Any]]]
    if geometry.get("type") == "tube_bank":
        sides = [(geometry, used["air"], [*bank_heat.CORRELATIONS, *bank_friction.CORRELATIONS])]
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
    """State format 1's defaults where no result names a correlation.

    That is so for a core that was never rated, and for a side of a reference core that has another surface.
    """
    if geometry.get("type") == "tube_bank":
        geometry.setdefault("correlation", _FORMAT_1_BANK_DEFAULT)
        return
    reference_geometry = geometry.get("reference", {}).get("geometry", {})
    for side in ("air", "coolant"):
        core_side = geometry[side]
        reference_side = reference_geometry.get(side, {})
        for keys in (
            (core_side, reference_side) if reference_side.get("surface") != core_side["surface"] else (core_side,)
        ):
            if keys.get("surface") in _FORMAT_1_DEFAULTS and "table" not in keys:
                keys.setdefault("correlation", _FORMAT_1_DEFAULTS[keys["surface"]])
