"""The `export` command, which writes the cores as input for OpenFOAM's built-in sources, Fluent or STAR-CCM+."""

from hxfoam.workflows.export.job import export

__all__ = ["export"]
