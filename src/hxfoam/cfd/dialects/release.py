"""A release of OpenFOAM, and parsing its name."""

import re
from dataclasses import dataclass

from hxfoam.errors import bad_input, quoted

# The number given to OpenFOAM-dev of openfoam.org, which is newer than all its releases.
_DEVELOPMENT = 99


@dataclass(frozen=True, order=True)
class Release:
    """A release by its number: year and month at openfoam.com (2412), and a running number at openfoam.org (13)."""

    number: int

    @property
    def is_org(self) -> bool:
        return self.number < 100

    def __str__(self) -> str:
        if self.number == _DEVELOPMENT:
            return "dev"
        return str(self.number) if self.is_org else f"v{self.number}"


def release_named(name: str | int) -> Release:
    """Return the release of this name. Raises InputError if it is not the name of one.

    >>> str(release_named("OpenFOAM-v2412")), str(release_named(2306)), str(release_named("13"))
    ('v2412', 'v2306', '13')
    """
    match = re.fullmatch(r"(?:openfoam)?[- ]?v?([1-9]\d(?:06|12)|[1-9]\d?|dev)", str(name).strip().lower())
    if match is None:
        remedy = "Give one as in v2412 (openfoam.com) or 13 (openfoam.org)"
        raise bad_input("--openfoam", "", f"{quoted(name)} is not a release of OpenFOAM", remedy)
    return Release(_DEVELOPMENT if match[1] == "dev" else int(match[1]))
