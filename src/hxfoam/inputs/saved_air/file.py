"""The file air.npz, which holds one or more saved points. It has only arrays and JSON, so reading it runs no code."""

import io
import json
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import sparse

from hxfoam.errors import BadValue
from hxfoam.model.core import Box
from hxfoam.model.saved_air import HeatSource, SavedFace, SavedPoint, SavedShape
from hxfoam.physics.face_outline import FaceOutline
from hxfoam.physics.numerics import Array, floats

AIR_FILE = "air.npz"
FORMAT = 1
LARGEST_CONTENTS = 2**31  # bytes, once unpacked
_NUMBERS = ("ambient", "pressure", "density", "density_exponent")
_FLAGS = ("is_flow_given", "is_only_heat", "is_traced")
_ARRAYS = ("resistances", "free_flows", "recirculation", "air_from", "is_upstream")
_MAPS = ("mass_flux", "entering", "leaving")
_DAMAGED = (OSError, ValueError, TypeError, KeyError, IndexError, EOFError, zipfile.BadZipFile, zlib.error)


def as_bytes(points: Sequence[SavedPoint], left_out: Sequence[str] = ()) -> bytes:
    """Return the file's contents. `left_out` names the points of a sweep that have no air."""
    arrays: dict[str, Any] = {}
    described = []
    for number, point in enumerate(points):
        description = {name: getattr(point, name) for name in ("name", "document", "checksums", "cores", "faults")}
        description |= {name: float(getattr(point, name)) for name in _NUMBERS}
        description |= {name: bool(getattr(point, name)) for name in _FLAGS}
        description["sources"] = list(map(asdict, point.sources))
        description["edges"] = [[face.y_edges.tolist(), face.z_edges.tolist()] for face in point.faces]
        described.append(description)
        responses = sparse.vstack([face.responses for face in point.faces], "coo")
        own = {name: getattr(point, name) for name in _ARRAYS}
        own |= {name: np.concatenate([getattr(face, name).ravel() for face in point.faces]) for name in _MAPS}
        own |= {"boxes": [[shape.box.low, shape.box.size] for shape in point.shapes]}
        for index, (shape, face) in enumerate(zip(point.shapes, point.faces, strict=True)):
            parts = (asdict(shape.outline) if shape.outline else {}) | {"cells": face.cover}
            parts["slabs"] = shape.slabs if len(shape.slabs) > 2 else None
            own |= {f"{index}/{name}": values for name, values in parts.items() if values is not None}
        own |= {"responses": responses.data, "cells": responses.row, "drivers": responses.col}
        arrays |= {f"{number}/{name}": values for name, values in own.items()}
    text = json.dumps({"format": FORMAT, "points": described, "left_out": left_out}, default=str)
    contents = io.BytesIO()
    np.savez_compressed(contents, description=np.frombuffer(text.encode(), np.uint8), **arrays)
    return contents.getvalue()


@lru_cache(maxsize=2)  # every point of a sweep reads the same file
def from_bytes(contents: bytes) -> tuple[tuple[SavedPoint, ...], tuple[str, ...]]:
    """Return the saved points, and the names of those that were left out. Raises BadValue."""
    try:
        with zipfile.ZipFile(io.BytesIO(contents)) as archive:
            if sum(member.file_size for member in archive.infolist()) > LARGEST_CONTENTS:
                raise ValueError
        with np.load(io.BytesIO(contents), allow_pickle=False) as arrays:
            description = json.loads(arrays["description"].tobytes())
            if description["format"] > FORMAT:
                raise BadValue("a later release of hxfoam saved this air", "Upgrade hxfoam")
            points = tuple(_point(own, arrays, number) for number, own in enumerate(description["points"]))
            return (points[0], *points[1:]), tuple(map(str, description["left_out"]))
    except BadValue:
        raise
    except _DAMAGED:
        raise BadValue(f"its {AIR_FILE} is damaged, or is no saved air", "Run the case again") from None


def _point(description: dict[str, Any], arrays: Mapping[str, Any], number: int) -> SavedPoint:
    """Return one saved point. Raise one of the `_DAMAGED` errors unless its parts fit each other."""

    def array(name: str, *shape: int) -> Array:
        values = floats(arrays[f"{number}/{name}"]).reshape(shape)
        if not (np.isfinite(values).all() or name == "free_flows"):
            raise ValueError
        return values

    def has(name: str) -> bool:
        return f"{number}/{name}" in arrays

    def shape_of(index: int, box: Box) -> SavedShape:
        outline = None
        if has(f"{index}/cover"):
            y, z = array(f"{index}/y_edges", -1), array(f"{index}/z_edges", -1)
            outline = FaceOutline(y, z, array(f"{index}/cover", len(y) - 1, len(z) - 1))
        return SavedShape(
            box, outline, tuple(array(f"{index}/slabs", -1).tolist()) if has(f"{index}/slabs") else (0, 1)
        )

    cores = tuple(map(str, description["cores"]))
    count = len(cores)
    sources = tuple(
        HeatSource(str(own["name"]), bool(own["is_patch"]), float(own["value"]), bool(own["is_stated"]))
        for own in description["sources"]
    )
    edges = [(floats(y), floats(z)) for y, z in description["edges"]]
    shapes = [(len(y) - 1, len(z) - 1) for y, z in edges]
    starts = np.cumsum([0, *(rows * columns for rows, columns in shapes)])
    maps = [array(name, starts[-1]) for name in _MAPS]
    places = array("cells", -1).astype(int), array("drivers", -1).astype(int)
    responses = sparse.csr_array((array("responses", -1), places), (starts[-1], 2 * count + len(sources)))
    faces: list[SavedFace] = []
    for (y, z), shape, start, end in zip(edges, shapes, starts[:-1], starts[1:], strict=True):
        flux, entering, leaving = (values[start:end].reshape(shape) for values in maps)
        cover = array(f"{len(faces)}/cells", *shape) if has(f"{len(faces)}/cells") else None
        faces.append(SavedFace(y, z, flux, entering, leaving, responses[start:end], cover))
    if len(faces) != count or not all(face.flows.sum() > 0 for face in faces):
        raise ValueError
    numbers: dict[str, Any] = {name: float(description[name]) for name in _NUMBERS}
    return SavedPoint(
        name=str(description["name"]),
        document=dict(description["document"]),
        checksums=dict(description["checksums"]),
        cores=cores,
        shapes=tuple(shape_of(index, Box(*box)) for index, box in enumerate(array("boxes", count, 2, 3))),
        faces=tuple(faces),
        sources=sources,
        resistances=array("resistances", count, 2),
        free_flows=array("free_flows", count),
        recirculation=array("recirculation", count),
        air_from=array("air_from", count, count),
        is_upstream=array("is_upstream", count, count) > 0,
        faults=tuple(map(str, description["faults"])),
        **numbers | {name: bool(description[name]) for name in _FLAGS},
    )
