"""Which hxfoam this is: its release, and a digest of its code. docs/architecture.md says when the number is raised."""

import hashlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from hxfoam._resources import shipped

__version__ = "0.4.0"


@cache
def code_digest() -> str:
    """A digest of the installed source and templates, which in a checkout change between releases."""
    package = Path(__file__).resolve().parent
    templates = shipped("templates")
    modules = [module for module in package.rglob("*.py") if "_shipped" not in module.relative_to(package).parts]
    both = digest_of_files(package, modules) + digest_of_files(templates, templates.rglob("*"))
    return hashlib.sha256(both.encode()).hexdigest()


def digest_of_files(folder: Path, files: Iterable[Path]) -> str:
    """Of their contents and their names within the folder, wherever that stands. Hidden files do not count."""
    digest = hashlib.sha256()
    for file in sorted(files, key=str):
        if file.is_file() and not file.name.startswith("."):
            name = str(file).removeprefix(str(folder))
            digest.update(name.encode() + hashlib.sha256(file.read_bytes()).digest())
    return digest.hexdigest()
