"""Choosing the OpenFOAM release that an export is written for."""

from hxfoam.cfd.dialects import Release, dialect_of, release_named
from hxfoam.cfd.dialects.com import ComDialect
from hxfoam.cfd.dialects.org import OrgDialect
from hxfoam.cfd.running.installation import installed_releases
from hxfoam.errors import bad_input
from hxfoam.workflows.export.formats import ExportFormat, format_for


def chosen_target(requested: ExportFormat, stated: str | int | None) -> tuple[ExportFormat, Release | None, list[str]]:
    """Return the format and the release to write for, and warnings about that choice.

    The release is None for solvers other than OpenFOAM. If the user states a release of openfoam.org, the default
    format `openfoam` becomes `openfoam-org`.
    """
    if stated is None:
        return (requested, *_installed_release(requested)) if requested.is_openfoam else (requested, None, [])
    release = release_named(stated)
    release_format = format_for(release)
    if requested.name not in ("openfoam", release_format.name):
        cause = f"the format {requested.name} is not for OpenFOAM {release}"
        raise bad_input("--openfoam", "", cause, f"Use --format {release_format.name}, or leave the release out")
    return release_format, release, _untested_warnings(release)


def _installed_release(target: ExportFormat) -> tuple[Release, list[str]]:
    """Return the preferred installed release that reads this format, or else the latest tested one with a warning."""
    warnings: list[str] = []
    for release in installed_releases():
        if format_for(release) is target:
            return release, warnings + _untested_warnings(release)
        if release.is_org and not warnings:
            warnings.append(f"This export is for openfoam.com. For your OpenFOAM {release} add --format openfoam-org.")
    dialect_class = OrgDialect if target.name == "openfoam-org" else ComDialect
    latest = dialect_class.verified[-1]
    missing = f"No OpenFOAM from openfoam.{dialect_class.distribution} was found, so the export is for {latest}."
    return latest, [*warnings, f"{missing} For another release add --openfoam RELEASE."]


def _untested_warnings(release: Release) -> list[str]:
    """Return a warning if the export has not been tested on this release."""
    if release in dialect_of(release).verified:
        return []
    return [f"The export was never run on OpenFOAM {release}: compare its duty and Δp with those in README.txt."]
