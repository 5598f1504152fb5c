"""Finding OpenFOAM, running its programs, and reading their logs. No other package starts processes."""

import contextlib
import os
from collections.abc import Iterator

_STANDARD_ERROR = 2


@contextlib.contextmanager
def _standard_error_discarded() -> Iterator[None]:
    """Discard what this process and its children write to standard error."""
    with open(os.devnull, "wb") as nowhere:  # noqa: PTH123 - not a path of ours
        saved = os.dup(_STANDARD_ERROR)
        os.dup2(nowhere.fileno(), _STANDARD_ERROR)
    try:
        yield
    finally:
        os.dup2(saved, _STANDARD_ERROR)
        os.close(saved)


# On import, PyFoam calls `tput` for its colours. Without a terminal, as in a batch job, each call prints an error.
with _standard_error_discarded():
    import PyFoam.Basics.TerminalFormatter  # noqa: F401
