"""A disk cache for results from libraries that are slow to start, such as CoolProp and pint."""

import contextlib
import hashlib
import json
import os
from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar

from hxfoam._resources import cache_folder
from hxfoam._version import digest_of_files

T = TypeVar("T")

_version = cache(version)


@cache
def _code_digest() -> str:
    """Return a digest of all the code that can affect a cached result: the top-level modules and physics/."""
    package = Path(__file__).parent
    return digest_of_files(package, [*package.glob("*.py"), *package.glob("physics/**/*.py")])


def cached(
    library: str,
    arguments: tuple[object, ...],
    compute: Callable[[], dict[str, Any]],
    build: Callable[[dict[str, Any]], T],
) -> T:
    """Return `build(record)`, where the record comes from the cache or else from `compute()`.

    A cached record is used only for the same `arguments`, hxfoam code and version of the library. A cache that is
    damaged or cannot be written only costs time.
    """
    key = repr((_code_digest(), _version(library), *arguments))
    path = cache_folder() / library / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.json"
    with contextlib.suppress(OSError, ValueError, TypeError, KeyError):
        return build(json.loads(path.read_text(encoding="utf-8")))
    record = compute()
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(f".{os.getpid()}")
        partial.write_text(json.dumps(record), encoding="utf-8")
        partial.replace(path)
    return build(record)
