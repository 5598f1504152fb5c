"""The `sweep` command, which solves one case at many points. A point is a set of overrides of the case's keys."""

from hxfoam.workflows.sweep.run_sweep import sweep

__all__ = ["sweep"]
