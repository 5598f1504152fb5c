"""Rendering OpenFOAM files from the Jinja2 templates."""

import re
import unicodedata
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from hxfoam._resources import shipped
from hxfoam.cfd.names import region_of

ARCHITECTURE = "LSB;label=32;scalar=64"


def number(value: float) -> str:
    """Format a number with 15 significant digits, and without a negative zero."""
    return f"{value + 0.0:.15g}"


def vector(values: Any) -> str:
    return f"({' '.join(number(v) for v in values)})"


def binary_list(values: Any) -> str:
    """Format a list in OpenFOAM's binary format, as Latin-1 text that `save` turns back into the same bytes."""
    array = np.asarray(values)
    if not len(array):
        return "0\n"
    raw = array.astype("<i4" if array.dtype.kind in "iu" else "<f8").tobytes()
    return f"{len(array)}\n({raw.decode('latin-1')})"


def field_value(values: Any, is_vector: bool = False) -> str:
    """Format a field's values as `uniform …` if they are all the same, and otherwise as a `nonuniform` list."""
    array = np.asarray(values, dtype=float).reshape((-1, 3) if is_vector else -1)
    if np.all(np.ptp(array, axis=0) <= 1e-13 * np.abs(array).max()):
        return f"uniform {vector(array[0]) if is_vector else number(array[0])}"
    return f"nonuniform List<{'vector' if is_vector else 'scalar'}>\n{binary_list(array)}\n"


def comment(text: object) -> str:
    """Reduce a user's text to characters that have no special meaning in a dictionary or a shell script."""
    plain = unicodedata.normalize("NFKD", str(text)).encode("ascii", "ignore").decode()
    return re.sub(r"[^\w .,+%-]", "_", plain)[:80]


@cache
def environment(*folders: str) -> jinja2.Environment:
    """Return the Jinja2 environment for these folders of `templates/`. An earlier folder overrides a later one."""
    jinja = jinja2.Environment(
        loader=jinja2.FileSystemLoader([shipped("templates") / folder for folder in folders]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    jinja.filters.update(n=number, vector=vector, binary=binary_list, value=field_value)
    jinja.filters.update(comment=comment, region=region_of)
    jinja.globals["architecture"] = ARCHITECTURE
    return jinja


def render(template: str, distribution: str = "", **context: Any) -> str:
    """Render a template for the distribution "com" or "org". Without one, only the shared templates are used."""
    return environment(f"foam/{distribution}", "foam").get_template(f"{template}.jinja").render(**context)


def save(path: Path, text: str) -> None:
    """Replace a file atomically, so that a case that is being adjusted survives an interruption."""
    if text.startswith("/*"):
        text += f"\n// {'*' * 73} //\n"  # OpenFOAM's usual last line
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}")
    partial.write_bytes(text.encode("latin-1"))
    partial.replace(path)


def write(path: Path, template: str, **context: Any) -> None:
    """Write a file that is the same for every release."""
    save(path, render(template, object=path.name, **context))
