"""The keys by which a finned side chooses its j and f, in any family."""

from collections.abc import Collection, Sequence

from hxfoam.keys import Accuracy, Conductivity, KeyReader, Length, TableKeys
from hxfoam.surfaces.core_geometry import CorrelationChoice, GeometrySource
from hxfoam.surfaces.correlation import Correlation, S
from hxfoam.surfaces.tabulated import tabulated


class FinKeys(TableKeys):
    """The keys of any finned side. A family adds its surfaces and their dimensions in a subclass."""

    surface: str
    conductivity: Conductivity | None = None
    correlation: str | None = None
    friction_correlation: str | None = None
    hydraulic_diameter: Length | None = None
    accuracy: Accuracy = 0.05


def check_dimension_keys(
    reader: KeyReader, keys: FinKeys, place: str, needed: Collection[str], dimensions: Collection[str]
) -> None:
    """Check that, of a family's `dimensions`, exactly those that this surface needs are given."""
    for key in needed:
        if getattr(keys, key) is None:
            reader.add_problem(f"{place}.{key}", f"a {keys.surface} surface needs this key", "Add it")
    for key in sorted((keys.model_fields_set & set(dimensions)) - set(needed)):
        reader.add_problem(f"{place}.{key}", f"a {keys.surface} surface has no such thing", "Remove the key")


def read_choice(
    keys: FinKeys, known: Sequence[Correlation[S]], place: str, source: GeometrySource
) -> CorrelationChoice:
    """Read the names of the correlations. The first `known` are the defaults, but one named for j also gives f if
    it can.
    """
    with_j = [each.name for each in known if each.j]
    with_f = [each.name for each in known if each.f]
    heat = source.correlation_named(keys.correlation, with_j, f"{place}.correlation")
    friction = source.correlation_named(keys.friction_correlation, with_f, f"{place}.friction_correlation")
    if keys.table:
        return CorrelationChoice(None, None)
    with_f.sort(key=lambda name: name != heat)
    return CorrelationChoice(
        heat or source.default_correlation(with_j, f"{place}.correlation"),
        friction or source.default_correlation(with_f, f"{place}.friction_correlation"),
    )


def read_own_correlation(keys: FinKeys, surface: S, place: str, source: GeometrySource) -> Correlation[S] | None:
    """Return a correlation made from the user's table of j and f, or None if there is no table."""
    if not keys.table:
        return None
    if keys.correlation or keys.friction_correlation:
        raise source.reader.error(place, "a table and a correlation are given together", "Give one")
    measured = source.read_surface(keys, place)
    return tabulated(measured, keys.hydraulic_diameter or surface.hydraulic_diameter, keys.accuracy)
