"""Writing a core's face map as CSV and VTU files, and reading it back; and writing all maps in their place."""

import itertools
import re
import unicodedata
from pathlib import Path

import numpy as np

from hxfoam.errors import bad_input
from hxfoam.exchangers import face as rated
from hxfoam.physics.numerics import Array, midpoints
from hxfoam.results.maps import FaceMap, cell_values, inside, placed_map, quadrilaterals
from hxfoam.results.placed_maps import MapInPlace

IN_PLACE = "cores.vtp"  # no core's own map has this extension
CSV_FIELDS = "area_m2", "air_mass_flux_kg_m2s", "air_inlet_C", "air_outlet_C", "duty_W"
_INVALID_FILE_NAME = re.compile(r'[/\\:*?"<>|\x00-\x1f]|^\.|^$')
_LONGEST_NAME = 200  # bytes


def map_names(words: dict[str, str]) -> dict[str, str]:
    """Return each core's file name: its own name if that is valid for a file, and otherwise its name in OpenFOAM.

    No two are the same, even to a file system that ignores case and how accents are encoded.

    >>> map_names({"a/c": "a_c", "a_c": "a_cx", "A_c": "A_cxx"})
    {'a_c': 'a_c', 'A_c': 'A_c-2', 'a/c': 'a_c-3'}
    """
    invalid = {name for name in words if _INVALID_FILE_NAME.search(name) or len(name.encode()) > _LONGEST_NAME}
    files: dict[str, str] = {}
    for name in sorted(words, key=invalid.__contains__):
        wanted = words[name] if name in invalid else name
        candidates = (wanted if number == 1 else f"{wanted}-{number}" for number in itertools.count(1))
        files[name] = next(file for file in candidates if _folded(file) not in map(_folded, files.values()))
    return files


def _folded(name: str) -> str:
    return unicodedata.normalize("NFD", name).casefold()


def write_maps(folder: Path, name: str, corner: Array, face: rated.FaceResult) -> None:
    """Write NAME.csv and NAME.vtu for a face whose lowest corner is `corner`. Cells outside the face are left out."""
    placed = placed_map(face, corner)
    folder.mkdir(exist_ok=True)
    _write_csv(folder / f"{name}.csv", placed)
    _write_vtu(folder / f"{name}.vtu", placed)


def _write_csv(path: Path, face: FaceMap) -> None:
    y, z = np.meshgrid(midpoints(face.y_edges_m), midpoints(face.z_edges_m), indexing="ij")
    columns = {"y_m": y, "z_m": z} | {name: face.fields[name] for name in CSV_FIELDS}
    rows = np.column_stack([values[inside(face)] for values in columns.values()])
    with path.open("w", encoding="ascii") as file:
        np.savetxt(file, rows + 0.0, fmt="%.10g", delimiter=",", header=",".join(columns), comments="")


def _write_vtu(path: Path, face: FaceMap) -> None:
    import meshio

    points, quads = quadrilaterals(face)
    data = {name: [values] for name, values in cell_values(face).items()}
    meshio.vtu.write(str(path), meshio.Mesh(points, [("quad", quads)], cell_data=data))


def write_maps_in_place(folder: Path, maps: list[MapInPlace]) -> None:
    """Write the maps as one surface for ParaView, if there are any. A field that a core lacks is NaN on it."""
    if not maps:
        return
    import pyvista

    sizes = np.concatenate([one.face.sizes for one in maps])
    points = np.concatenate([one.face.points for one in maps])
    polygons = pyvista.CellArray.from_arrays(np.concatenate([[0], np.cumsum(sizes)]), np.arange(len(points)))
    surface = pyvista.PolyData(points, faces=polygons)
    counts = [len(one.face.sizes) for one in maps]
    for name in dict.fromkeys(name for one in maps for name in one.fields):
        values = [one.fields.get(name, np.full(count, np.nan)) for one, count in zip(maps, counts, strict=True)]
        surface.cell_data[name] = np.concatenate(values)
    surface.cell_data["core_index"] = np.repeat(np.arange(len(maps)), counts)
    surface.cell_data["core"] = np.repeat([_ascii(one.name) for one in maps], counts)
    if any(one.group for one in maps):
        surface.cell_data["group"] = np.repeat([_ascii(one.group or "") for one in maps], counts)
    surface.cell_data["mirror_image"] = np.concatenate([one.face.is_image for one in maps]).astype(np.uint8)
    surface.set_active_scalars("air_mass_flux_kg_m2s")
    path = folder / IN_PLACE
    path.write_bytes(b"")  # raises OSError if the file cannot be written, which VTK would only print
    surface.save(path)


def _ascii(name: str) -> str:
    """Return a name with other characters than ASCII escaped, since pyvista stores no others."""
    return name.encode("ascii", "backslashreplace").decode()


def read_map(folder: Path, name: str) -> FaceMap:
    """Read the map that `write_maps` wrote under this name."""
    path = folder / f"{name}.vtu"
    try:
        return _read_vtu(path)
    except Exception:  # meshio lets through whatever its XML, base64 and zlib readers raise
        cause = "this map is damaged" if path.exists() else "this map is missing"
        raise bad_input(path, "", cause, "Repeat the command that wrote it, or run `hxfoam post`") from None


def _read_vtu(path: Path) -> FaceMap:
    import meshio

    mesh = meshio.vtu.read(str(path))
    y_edges = np.unique(mesh.points[:, 1])
    z_edges = np.unique(mesh.points[:, 2])
    if len(mesh.points) != len(y_edges) * len(z_edges) or not mesh.cell_data.keys() >= set(CSV_FIELDS):
        raise ValueError("not a map of ours")
    lower_corners = mesh.points[mesh.cells_dict["quad"]].min(axis=1)
    cells = np.searchsorted(y_edges, lower_corners[:, 1]), np.searchsorted(z_edges, lower_corners[:, 2])
    fields = {name: np.full((len(y_edges) - 1, len(z_edges) - 1), np.nan) for name in mesh.cell_data}
    for name, (values,) in mesh.cell_data.items():
        fields[name][cells] = values
    return FaceMap(float(mesh.points[0, 0]), y_edges, z_edges, fields)
