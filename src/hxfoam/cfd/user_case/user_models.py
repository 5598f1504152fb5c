"""The sources in the user's own fvOptions or fvModels, as far as they bear on the cores."""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hxfoam.cfd.user_case.user_setup import ENERGY_FIELDS, energy_field, read_dictionary
from hxfoam.mesh.foamfile import Dictionary, FoamFileError, exists
from hxfoam.mesh.parts import Parts
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.physics.numerics import Ints

_POROSITY = ("explicitPorositySource", "porosityForce")
_CHANGES_HEAT = re.compile(r"heat|temperature|radiation|solidification|dissipation", re.IGNORECASE)
_OFF = ("no", "off", "false", "0")


@dataclass(frozen=True)
class HeatedCells:
    """The cells that a source acts on."""

    kind: str  # cellZone, cellSet or all
    name: str

    def labels(self, parts: Parts, rank: int, mesh: PolyMesh) -> Ints:
        if self.kind == "all":
            return np.arange(mesh.cell_count)
        if self.kind == "cellSet":
            return np.sort(parts.mesh_file(rank, f"sets/{self.name}").labels())
        return mesh.zones.get(self.name, np.zeros(0, int))

    def volume(self, parts: Parts) -> float:
        """In m³, read one rank at a time."""
        meshes = ((rank, parts.mesh(rank)) for rank in range(parts.count))
        return sum(float(mesh.cells(self.labels(parts, rank, mesh)).volumes.sum()) for rank, mesh in meshes)


@dataclass(frozen=True)
class ConstantSource:
    """A source in the energy equation that does not depend on the solution."""

    cells: HeatedCells
    field: str
    rate: float  # in W; for the field T, in K·m³/s
    is_per_volume: bool

    def power(self, parts: Parts, heat_capacity: float) -> float:
        """In W. `heat_capacity` is the air's ρ·c_p."""
        rate = self.rate * self.cells.volume(parts) if self.is_per_volume else self.rate
        return rate * heat_capacity if self.field == "T" else rate


@dataclass(frozen=True)
class OtherModel:
    """One that changes the air's heat in any other way."""

    name: str
    zone: str | None


@dataclass(frozen=True)
class UserModels:
    resisting: tuple[str, ...]  # the names or patterns of the zones that have a porosity
    constant_heat: tuple[ConstantSource, ...]
    other_heat: tuple[OtherModel, ...]


def read_models(case: Path) -> UserModels:
    """A source for a field that the case's energy equation does not solve has no effect, and is passed over."""
    own_field = energy_field(case)
    fields = (own_field,) if own_field else ENERGY_FIELDS
    resisting: list[str] = []
    constant = []
    others = []
    for file, name, entry in _entries(case):
        kind = entry.word("type") if "type" in entry else ""
        if kind in _POROSITY or file == "porosityProperties":
            resisting += _zones_of(entry)
        elif source := _constant_source(entry, fields):
            constant.append(source)
        elif kind != "limitTemperature" and (_CHANGES_HEAT.search(kind) or _fields_of(entry) & set(fields)):
            zones = _zones_of(entry)
            others.append(OtherModel(f"{name} in {file}", zones[0] if len(zones) == 1 else None))
    if _has_radiation(case):
        others.append(OtherModel("radiation", None))
    return UserModels(tuple(resisting), tuple(constant), tuple(others))


def _entries(case: Path) -> Iterator[tuple[str, str, Dictionary]]:
    """Each active model: its file, its name and its entries, those of its `…Coeffs` included."""
    names = ["constant/fvOptions", "system/fvOptions", "constant/fvModels", "system/fvConstraints"]
    if exists(case / "constant/porosityProperties") and "orous" in (case / "system/controlDict").read_text("latin-1"):
        names.append("constant/porosityProperties")
    for path in (name for name in names if exists(case / name)):
        models = read_dictionary(case, path)
        for name, entry in (models.child("options") if "options" in models else models).children():
            if name == "FoamFile" or ("active" in entry and entry.word("active") in _OFF):
                continue
            coefficients = [child.entries for key, child in entry.children() if key.endswith("Coeffs")]
            merged = {key: value for entries in (*coefficients, entry.entries) for key, value in entries.items()}
            yield Path(path).name, name, Dictionary(entry.path, entry.place, merged)


def _zones_of(entry: Dictionary) -> tuple[str, ...]:
    """Names or patterns."""
    for key in ("cellZone", "cellZones"):
        if key in entry and not isinstance(entry.entries[key], Dictionary):
            return entry.words(key) or (entry.word(key),)
    return ()


def _cells_of(entry: Dictionary) -> HeatedCells | None:
    """None unless they are one zone, one set, or all."""
    mode = entry.word("selectionMode") if "selectionMode" in entry else "cellZone"
    zones = _zones_of(entry)
    if mode == "all" or zones == ("all",):
        return HeatedCells("all", "all")
    if mode == "cellSet":
        return HeatedCells(mode, entry.word("cellSet"))
    is_one_zone = mode == "cellZone" and len(zones) == 1 and not re.search(r"[*|(\[?]", zones[0])
    return HeatedCells(mode, zones[0]) if is_one_zone else None


def _rates_of(entry: Dictionary) -> Dictionary | None:
    """A semi-implicit source's rates, by field."""
    found = (entry.entries.get(key) for key in ("injectionRateSuSp", "sources"))
    return next((rates for rates in found if isinstance(rates, Dictionary)), None)


def _fields_of(entry: Dictionary) -> set[str]:
    """Those that a source or a constraint says it acts on."""
    named = {field for key in ("fields", "fieldNames") if key in entry for field in entry.words(key)}
    named |= {entry.word("field")} if "field" in entry else set()
    for listing in (_rates_of(entry), entry.entries.get("fieldValues")):
        named |= set(listing.entries) if isinstance(listing, Dictionary) else set()
    return named


def _constant_source(entry: Dictionary, fields: tuple[str, ...]) -> ConstantSource | None:
    with contextlib.suppress(FoamFileError, ValueError):
        cells = _cells_of(entry)
        if cells is None or "timeStart" in entry:
            return None
        if entry.word("type") == "heatSource":
            return ConstantSource(cells, "h", entry.number("Q" if "Q" in entry else "q"), "Q" not in entry)
        rates = _rates_of(entry)
        field = next((field for field in fields if rates and field in rates), None)
        if rates and field:
            explicit, implicit = _explicit_and_implicit(rates, field)
            is_per_volume = entry.word("volumeMode") == "specific"
            return ConstantSource(cells, field, explicit, is_per_volume) if implicit == 0 else None
    return None


def _explicit_and_implicit(rates: Dictionary, field: str) -> tuple[float, float]:
    """From a pair, or from a dictionary. Raises FoamFileError or ValueError unless both are plain numbers."""
    if isinstance(parts := rates.entries[field], Dictionary):
        explicit, implicit = (parts.number(key) if key in parts else 0.0 for key in ("explicit", "implicit"))
    else:
        explicit, implicit = rates.numbers(field).tolist()
    return explicit, implicit


def _has_radiation(case: Path) -> bool:
    with contextlib.suppress(FoamFileError):
        radiation = read_dictionary(case, "constant/radiationProperties")
        is_off = "radiation" in radiation and radiation.word("radiation") in _OFF
        return not is_off and radiation.word("radiationModel") != "none"
    return False
