"""The `validate` command, which reruns every comparison with closed forms, measurements and other models."""

from hxfoam.workflows.validate.job import validate

__all__ = ["validate"]
