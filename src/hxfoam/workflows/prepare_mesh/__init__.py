"""The `mesh` command, which puts the cores and fans into a copy of the user's snappyHexMesh case."""

from hxfoam.workflows.prepare_mesh.prepare import prepare_mesh

__all__ = ["prepare_mesh"]
