"""The `validate` command, which reruns every comparison with closed forms, measurements and other models."""

from hxfoam.workflows.validate.run_validation import validate

__all__ = ["validate"]
