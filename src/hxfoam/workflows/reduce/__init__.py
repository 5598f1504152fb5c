"""The `reduce` command, which turns a test rig's log into steady points with their UA and film coefficients."""

from hxfoam.workflows.reduce.reduce_log import reduce

__all__ = ["reduce"]
