"""Everything that differs between distributions and releases of OpenFOAM: programs, keywords, templates and logs."""

from hxfoam.cfd.dialects.com import ComDialect
from hxfoam.cfd.dialects.dialect import Dialect
from hxfoam.cfd.dialects.org import OrgDialect
from hxfoam.cfd.dialects.release import Release, release_named

__all__ = ["DIALECTS", "Dialect", "Release", "dialect_of", "release_named"]

DIALECTS: tuple[type[Dialect], ...] = (ComDialect, OrgDialect)


def dialect_of(release: Release) -> Dialect:
    """Return the dialect in which cases for this release are written."""
    return OrgDialect(release) if release.is_org else ComDialect(release)
