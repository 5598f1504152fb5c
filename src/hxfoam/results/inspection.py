"""The record of one core in the result of `check`."""

import numpy as np

from hxfoam.exchangers.core_cells import tube_direction
from hxfoam.measure.inspection.cores import CoreInspection
from hxfoam.mesh.shaped_frame import part_areas
from hxfoam.model.core import Core
from hxfoam.model.directions import Directions
from hxfoam.physics.numerics import Array
from hxfoam.results.keys.check import CheckedCore

DECIMALS = 9  # figures are rounded to so many decimals, so that round-off does not turn four layers into 3.999…


def checked_core(core: Core, found: CoreInspection, zone: str | None, directions: Directions | None) -> CheckedCore:
    """Return a core's record. One in a generated duct has no `directions`."""
    frame = found.placement.frame
    leaks = found.leaks
    return {
        "zone": zone,
        "cells": found.cells,
        "size_m": _listed(found.placement.whole_frame.size),
        "centre_m": _listed(found.centre),
        "face_area_m2": round(found.face_area, DECIMALS),
        "air_direction": _listed(frame.axes[0]),
        "air_side_from": directions.side_from if directions else "mesh",
        "coolant_direction": _listed(tube_direction(core, frame)),
        "parts": [
            {"area_m2": round(float(area), DECIMALS), "normal": _listed(part.axes[0])}
            for part, area in zip(frame.parts, part_areas(frame), strict=True)
        ],
        "passes": len(core.arrangement.pass_fractions),
        "layers": round(found.layers, 2),
        "open_side_fraction": round(found.open_side_fraction, DECIMALS),
        "leak_area_m2": round(leaks.area, DECIMALS),
        "leak_fraction": round(found.leak_fraction, DECIMALS),
        "leak_beyond_shroud": leaks.is_beyond_shroud,
        "leaks": [
            {
                "area_m2": round(opening.area, DECIMALS),
                "centre_m": _listed(opening.centre),
                "beyond_shroud": opening.is_beyond_shroud,
            }
            for opening in leaks.openings
        ],
    }


def _listed(values: Array) -> list[float]:
    return [float(value) + 0.0 for value in np.round(values, DECIMALS)]
