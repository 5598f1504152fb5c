"""Rendering the export templates, which may include the templates of the generated OpenFOAM case."""

from typing import Any

from hxfoam.cfd.dialects import Release, dialect_of
from hxfoam.cfd.templates import environment


def render(template: str, release: Release | None, **context: Any) -> str:
    """Return the text of a template. `release` is the OpenFOAM release, or None for another solver."""
    dialect = release and dialect_of(release)
    templates = environment("export", f"foam/{dialect.distribution}", "foam") if dialect else environment("export")
    templates.filters["short"] = lambda value: f"{value + 0.0:.7g}"
    templates.tests["printable"] = str.isprintable
    return templates.get_template(f"{template}.jinja").render(release=release, dialect=dialect, **context)
