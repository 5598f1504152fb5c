"""The families of cores, by the `geometry.type` that a case file gives."""

from hxfoam.errors import quoted, suggestion
from hxfoam.keys import KeyReader, Toml
from hxfoam.surfaces.core_geometry import CoreGeometry
from hxfoam.surfaces.finned_tube import FinnedTube
from hxfoam.surfaces.plate_fin import PlateFin
from hxfoam.surfaces.tube_bank import TubeBank

FAMILIES: dict[str, type[CoreGeometry]] = {"plate_fin": PlateFin, "tube_bank": TubeBank, "finned_tube": FinnedTube}
DEFAULT_FAMILY = "plate_fin"


def family_of(reader: KeyReader, raw: Toml, place: str) -> type[CoreGeometry]:
    """Return the family that the geometry table at the dotted key `place` belongs to."""
    name = raw["type"] if "type" in raw else reader.default(f"{place}.type", DEFAULT_FAMILY)
    if not isinstance(name, str) or name not in FAMILIES:
        raise reader.error(f"{place}.type", f"{quoted(name)} is not a type of core", suggestion(str(name), FAMILIES))
    return FAMILIES[name]
