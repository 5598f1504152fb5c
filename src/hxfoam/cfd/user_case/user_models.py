"""The models in the user's own fvOptions or fvModels that affect the cores: porosities, fans and heat sources."""

import contextlib
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hxfoam.cfd.user_case.dictionaries import Dictionaries
from hxfoam.cfd.user_case.user_setup import ENERGY_FIELDS, distribution_of, energy_field, solver_name
from hxfoam.errors import bad_input, quoted
from hxfoam.mesh.foamfile import Dictionary, FoamFileError
from hxfoam.mesh.polymesh import PolyMesh
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.physics.numerics import Ints

# The files that OpenFOAM looks for, by distribution and kind of model. It reads only the first that it finds.
MODEL_FILES: dict[str, dict[str, tuple[str, ...]]] = {
    "com": {"fvOptions": ("constant/fvOptions", "system/fvOptions")},
    "org": {
        "fvModels": ("constant/fvModels", "constant/fvOptions", "system/fvOptions"),
        "fvConstraints": ("system/fvConstraints", "system/fvOptions", "constant/fvOptions"),
    },
}
# From an fvOptions file, openfoam.org reads these types as constraints, and all others as models.
_CONSTRAINT = re.compile(r"bound|fixed(Temperature|Value).*|limit.*|meanVelocityForce|zeroDimensionalFixedPressure")
_POROSITY = ("explicitPorositySource", "porosityForce")
_CHANGES_HEAT = re.compile(r"heat|temperature|radiation|solidification|dissipation", re.IGNORECASE)
_DRIVES_AIR = re.compile(r"fanMomentumSource|.*(actuation|rotor|propeller)Disk.*|.*meanVelocityForce", re.IGNORECASE)
_OFF = ("no", "n", "off", "false", "f", "none", "0")


@dataclass(frozen=True)
class HeatedCells:
    """The cells that a source acts on."""

    kind: str  # cellZone, cellSet or all
    name: str

    def labels(self, subdomains: Subdomains, rank: int, mesh: PolyMesh) -> Ints:
        """Return the cells' labels in one subdomain."""
        if self.kind == "all":
            return np.arange(mesh.cell_count)
        if self.kind == "cellSet":
            return np.sort(subdomains.mesh_file(rank, f"sets/{self.name}").labels())
        return mesh.zones.get(self.name, np.zeros(0, int))

    def volume(self, subdomains: Subdomains) -> float:
        """Return the cells' total volume in m³, reading one subdomain at a time."""
        meshes = ((rank, subdomains.mesh(rank)) for rank in range(subdomains.count))
        return sum(float(mesh.cells(self.labels(subdomains, rank, mesh)).volumes.sum()) for rank, mesh in meshes)


@dataclass(frozen=True)
class ConstantSource:
    """A source in the energy equation that does not depend on the solution."""

    cells: HeatedCells
    field: str
    rate: float  # in W; for the field T, in K·m³/s
    is_per_volume: bool  # whether `rate` is per m³ of the cells

    def power(self, subdomains: Subdomains, heat_capacity: float) -> float:
        """Return the source's power in W. `heat_capacity` is the air's ρ·c_p, in J/(m³·K)."""
        rate = self.rate * self.cells.volume(subdomains) if self.is_per_volume else self.rate
        return rate * heat_capacity if self.field == "T" else rate


@dataclass(frozen=True)
class OtherHeatModel:
    """A model that heats or cools the air and is not a constant source. `zone` is None unless it acts on one zone."""

    name: str
    zone: str | None


@dataclass(frozen=True)
class ZoneModel:
    """One of the user's own models that act on cell zones, such as a porosity or a rotating frame."""

    file: Path
    name: str
    zones: tuple[str, ...]  # names or patterns of cell zones; empty if it selects its cells in another way

    def acts_on(self, zone: str) -> bool:
        """Return whether one of the model's names or patterns matches this cell zone."""
        return any(_matches(pattern, zone) for pattern in self.zones)


@dataclass(frozen=True)
class MomentumSource(ZoneModel):
    """A model of the user's that drives the air, as a fan does."""

    entries: Dictionary

    @property
    def force(self) -> float:
        """The size of its force in the solver's units, if that is stated as a constant for the zone, and else 0."""
        with contextlib.suppress(FoamFileError, ValueError, TypeError, IndexError):
            if (rates := _rates_of(self.entries)) and self.entries.word("volumeMode") == "absolute":
                rate = rates.entries["U"]
                explicit = rate.numbers("explicit") if isinstance(rate, Dictionary) else rate[0][0]  # type: ignore[index]
                return float(np.linalg.norm(np.asarray(explicit, float)))
        return 0.0


@dataclass(frozen=True)
class UserModels:
    """The models of the user's case that resist or drive the air's flow, or change its temperature."""

    porosities: tuple[ZoneModel, ...]
    constant_heat: tuple[ConstantSource, ...]
    other_heat: tuple[OtherHeatModel, ...]
    momentum: tuple[MomentumSource, ...] = ()
    frames: tuple[ZoneModel, ...] = ()  # its MRF zones

    def require_porosities_in(self, mesh_zones: Collection[str]) -> None:
        """Raise InputError unless every porosity acts on one of the mesh's cell zones.

        A core gets no resistance from hxfoam where it overlaps a porosity. That overlap cannot be found if OpenFOAM
        selects the cells only when it runs, as with `cellZone all` or a zone generator.
        """
        for porosity in self.porosities:
            if any(map(porosity.acts_on, mesh_zones)):
                continue
            selection = f"acts on {quoted(' '.join(porosity.zones))}, which is" if porosity.zones else "names"
            cause = (
                f"this porosity {selection} no cell zone in the mesh's cellZones file, "
                "so hxfoam cannot tell whether a core would get a second resistance"
            )
            remedy = (
                "Remove it if it stands for a core. Otherwise make its cells a zone of the mesh, "
                "with topoSet or createZones, and name that zone as its cellZone"
            )
            raise bad_input(porosity.file, porosity.name, cause, remedy)


def model_file(case: Dictionaries, distribution: str, kind: str) -> str:
    """Return the file of this kind that OpenFOAM reads or, if the case has none, the first that it looks for."""
    names = MODEL_FILES[distribution][kind]
    return next(filter(case.is_dictionary, names), names[0])


def read_models(case: Dictionaries) -> UserModels:
    """Read the case's models.

    A source for a field that its energy equation does not solve has no effect, and is ignored.
    """
    solved_field = energy_field(case)
    fields = (solved_field,) if solved_field else ENERGY_FIELDS
    porosities = []
    constant = []
    others = []
    momentum = []
    for file, name, entry in _entries(case):
        kind = entry.word("type") if "type" in entry else ""
        if kind in _POROSITY or file == "porosityProperties":
            porosities.append(ZoneModel(entry.path, name, _zones_of(entry)))
        elif source := _constant_source(entry, fields):
            constant.append(source)
        elif kind != "limitTemperature" and (_CHANGES_HEAT.search(kind) or _fields_of(entry) & set(fields)):
            zones = _zones_of(entry)
            others.append(OtherHeatModel(f"{name} in {file}", zones[0] if len(zones) == 1 else None))
        if _DRIVES_AIR.fullmatch(kind) or ((rates := _rates_of(entry)) and "U" in rates):
            momentum.append(MomentumSource(entry.path, name, _zones_of(entry), entry))
    if _has_radiation(case):
        others.append(OtherHeatModel("radiation", None))
    return UserModels(tuple(porosities), tuple(constant), tuple(others), tuple(momentum), tuple(_frames(case)))


def _frames(case: Dictionaries) -> Iterator[ZoneModel]:
    """Yield the active MRF zones. One that cannot be read is left for OpenFOAM to report."""
    with contextlib.suppress(FoamFileError):
        for name, frame in case.read("constant/MRFProperties").children():
            if "cellZone" in frame and not ("active" in frame and frame.word("active") in _OFF):
                yield ZoneModel(frame.path, name, _zones_of(frame))


def _entries(case: Dictionaries) -> Iterator[tuple[str, str, Dictionary]]:
    """Yield the file, name and entries of each model that the solver applies."""
    distribution = distribution_of(case)
    files = {kind: model_file(case, distribution, kind) for kind in MODEL_FILES[distribution]}
    if solver_name(case) in ("porousSimpleFoam", "rhoPorousSimpleFoam"):
        files["porosityProperties"] = "constant/porosityProperties"
    for kind, path in files.items():
        is_shared = distribution == "org" and path.endswith("fvOptions")
        for name, entry in _models_in(case.read(path)) if case.is_dictionary(path) else ():
            # openfoam.org has no `active` switch.
            is_off = distribution == "com" and "active" in entry and entry.word("active") in _OFF
            is_of_other_kind = is_shared and _is_constraint(entry) != (kind == "fvConstraints")
            if not (is_off or is_of_other_kind):
                yield Path(path).name, name, entry


def _models_in(file: Dictionary) -> Iterator[tuple[str, Dictionary]]:
    """Yield each model, merged with its `…Coeffs`. Raises FoamFileError if a directive may hide further entries."""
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
    """Return the names or patterns of the cell zones that a model names."""
    for key in ("cellZone", "cellZones"):
        if key in entry and not isinstance(entry.entries[key], Dictionary):
            return entry.words(key) or (entry.word(key),)
    return ()


def _matches(pattern: str, zone: str) -> bool:
    try:
        return pattern == zone or re.fullmatch(pattern, zone) is not None
    except re.error:
        return False


def _cells_of(entry: Dictionary) -> HeatedCells | None:
    """Return the cells that a model acts on, or None unless they are one cell zone, one cell set, or all cells."""
    mode = entry.word("selectionMode") if "selectionMode" in entry else "cellZone"
    zones = _zones_of(entry)
    if mode == "all" or zones == ("all",):
        return HeatedCells("all", "all")
    if mode == "cellSet":
        return HeatedCells(mode, entry.word("cellSet"))
    is_one_zone = mode == "cellZone" and len(zones) == 1 and not re.search(r"[*|(\[?]", zones[0])
    return HeatedCells(mode, zones[0]) if is_one_zone else None


def _rates_of(entry: Dictionary) -> Dictionary | None:
    """Return a semi-implicit source's dictionary of rates by field, or None for any other model."""
    candidates = (entry.entries.get(key) for key in ("injectionRateSuSp", "sources"))
    return next((rates for rates in candidates if isinstance(rates, Dictionary)), None)


def _fields_of(entry: Dictionary) -> set[str]:
    """Return the names of the fields that a source or a constraint acts on."""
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
    """Return a field's Su and Sp. Raises FoamFileError or ValueError unless both are plain numbers."""
    if isinstance(parts := rates.entries[field], Dictionary):
        explicit, implicit = (parts.number(key) if key in parts else 0.0 for key in ("explicit", "implicit"))
    else:
        explicit, implicit = rates.numbers(field).tolist()
    return explicit, implicit


def _has_radiation(case: Dictionaries) -> bool:
    """Return whether radiationProperties switches radiation on.

    openfoam.org lists radiation in fvModels instead, and solvers without an energy equation never read that file.
    """
    if distribution_of(case) == "org" or energy_field(case) is None:
        return False
    with contextlib.suppress(FoamFileError):
        radiation = case.read("constant/radiationProperties")
        is_off = "radiation" in radiation and radiation.word("radiation") in _OFF
        return not is_off and radiation.word("radiationModel") != "none"
    return False
