"""The sources in the user's own fvOptions or fvModels, as far as they bear on the cores."""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hxfoam.cfd.user_case.dictionaries import Dictionaries
from hxfoam.cfd.user_case.user_setup import ENERGY_FIELDS, energy_field, line_of, solver_name
from hxfoam.mesh.foamfile import Dictionary, FoamFileError
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.physics.numerics import Ints

# By line of OpenFOAM and kind of model, the files that it looks for. It reads only the first that it finds.
MODEL_FILES: dict[str, dict[str, tuple[str, ...]]] = {
    "com": {"fvOptions": ("constant/fvOptions", "system/fvOptions")},
    "org": {
        "fvModels": ("constant/fvModels", "constant/fvOptions", "system/fvOptions"),
        "fvConstraints": ("system/fvConstraints", "system/fvOptions", "constant/fvOptions"),
    },
}
# openfoam.org takes only these from an fvOptions for its constraints, and only the others for its models.
_CONSTRAINT = re.compile(r"bound|fixed(Temperature|Value).*|limit.*|meanVelocityForce|zeroDimensionalFixedPressure")
_POROSITY = ("explicitPorositySource", "porosityForce")
_CHANGES_HEAT = re.compile(r"heat|temperature|radiation|solidification|dissipation", re.IGNORECASE)
_OFF = ("no", "n", "off", "false", "f", "none", "0")


@dataclass(frozen=True)
class HeatedCells:
    """The cells that a source acts on."""

    kind: str  # cellZone, cellSet or all
    name: str

    def labels(self, parts: Subdomains, rank: int, mesh: PolyMesh) -> Ints:
        if self.kind == "all":
            return np.arange(mesh.cell_count)
        if self.kind == "cellSet":
            return np.sort(parts.mesh_file(rank, f"sets/{self.name}").labels())
        return mesh.zones.get(self.name, np.zeros(0, int))

    def volume(self, parts: Subdomains) -> float:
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

    def power(self, parts: Subdomains, heat_capacity: float) -> float:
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


def model_file(case: Dictionaries, line: str, kind: str) -> str:
    """The file of this kind that OpenFOAM reads; or the first that it looks for, if the case has none."""
    names = MODEL_FILES[line][kind]
    return next(filter(case.is_dictionary, names), names[0])


def read_models(case: Dictionaries) -> UserModels:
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


def _entries(case: Dictionaries) -> Iterator[tuple[str, str, Dictionary]]:
    """Each model that the solver applies: its file, its name and its entries."""
    line = line_of(case)
    files = {kind: model_file(case, line, kind) for kind in MODEL_FILES[line]}
    if solver_name(case) in ("porousSimpleFoam", "rhoPorousSimpleFoam"):
        files["porosityProperties"] = "constant/porosityProperties"
    for kind, path in files.items():
        is_shared = line == "org" and path.endswith("fvOptions")
        for name, entry in _models_in(case.read(path)) if case.is_dictionary(path) else ():
            is_off = line == "com" and "active" in entry and entry.word("active") in _OFF  # .org has no such switch
            is_of_other_kind = is_shared and _is_constraint(entry) != (kind == "fvConstraints")
            if not (is_off or is_of_other_kind):
                yield Path(path).name, name, entry


def _models_in(file: Dictionary) -> Iterator[tuple[str, Dictionary]]:
    """Each with the entries of its `…Coeffs`. Raises FoamFileError if there may be more than can be read."""
    models = file.child("options") if "options" in file else file
    models.require_resolved()
    for name, entry in models.children():
        if name != "FoamFile":
            coefficients = [child for key, child in entry.children() if key.endswith("Coeffs")]
            merged = {key: value for part in (*coefficients, entry) for key, value in part.entries.items()}
            for part in (*coefficients, entry):
                part.require_resolved()
            yield name, Dictionary(entry.path, entry.place, merged)


def _is_constraint(entry: Dictionary) -> bool:
    return _CONSTRAINT.fullmatch(entry.word("type")) is not None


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


def _has_radiation(case: Dictionaries) -> bool:
    """openfoam.org has it among the models. Solvers without an energy equation never read the file."""
    if line_of(case) == "org" or energy_field(case) is None:
        return False
    with contextlib.suppress(FoamFileError):
        radiation = case.read("constant/radiationProperties")
        is_off = "radiation" in radiation and radiation.word("radiation") in _OFF
        return not is_off and radiation.word("radiationModel") != "none"
    return False
