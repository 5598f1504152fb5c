"""The `diff` command, which sets output folders side by side. The first is the *baseline*, the others *variants*."""

from hxfoam.workflows.diff.compare_folders import diff

__all__ = ["diff"]
