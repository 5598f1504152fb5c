"""The locations of the shipped templates and examples, and of the cache."""

import os
from pathlib import Path


def shipped(folder: str) -> Path:
    """Return the folder `templates` or `cases`: inside the package in a wheel, at the top level of a checkout."""
    package = Path(__file__).resolve().parent
    packed = package / "_shipped" / folder
    return packed if packed.is_dir() else package.parents[1] / folder


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "hxfoam"
