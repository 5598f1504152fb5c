"""The `cycle` command, which integrates a trace of operating keys in time."""

from hxfoam.workflows.cycle.run_cycle import cycle

__all__ = ["cycle"]
