"""The `check` command, which tells what `run` would find, add and refuse, without solving."""

from hxfoam.workflows.check.check_case import check

__all__ = ["check"]
