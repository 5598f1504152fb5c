"""The function `load`, which reads a case file."""

from hxfoam.inputs.document import CaseSource, Overrides
from hxfoam.inputs.loader import load_case
from hxfoam.model.case import Case


def load(path: CaseSource, overrides: Overrides = ()) -> Case:
    """Read and check a case.

    Args:
        path: a case file; or a mapping with the contents of one, whose paths start from the current folder.
        overrides: keys to change, as `--set` does: a mapping of dotted keys to values, or `KEY=VALUE` strings.

    Returns:
        The case, to pass to the other functions. Its attributes are private.

    Raises:
        InputError: with all the problems that were found.
    """
    return load_case(path, overrides)
