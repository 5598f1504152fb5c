"""The `size` command, which finds the smallest width, height or depth that meets a duty within pressure-drop limits."""

from hxfoam.workflows.size.size_core import size

__all__ = ["size"]
