"""The `export` command, which writes the cores as input for OpenFOAM's built-in sources, Fluent or STAR-CCM+."""

from hxfoam.workflows.export.export_cores import export

__all__ = ["export"]
