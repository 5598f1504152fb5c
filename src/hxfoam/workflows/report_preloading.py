"""Loading the report's libraries in a background thread, while Python would otherwise only wait for the solver."""

import contextlib
import importlib
import threading
from collections.abc import Iterator

from hxfoam._files import uninterrupted

# Seconds to wait for the thread after a failure. A signal that lands inside an import can leave a lock held, and the
# thread would then wait for ever.
JOIN_TIMEOUT = 5.0


@contextlib.contextmanager
def preparing_the_report() -> Iterator[None]:
    """Load the report's libraries in a thread while the block runs, and wait for the thread at its end."""
    thread = threading.Thread(target=_prepare, name="hxfoam-prepare", daemon=True)
    with uninterrupted():  # the thread inherits the blocked signals, so only the main thread receives them
        thread.start()
    try:
        yield
    except BaseException:
        thread.join(JOIN_TIMEOUT)
        raise
    thread.join()


def _prepare() -> None:
    with contextlib.suppress(Exception):  # whatever fails here fails again where it is needed, and is reported there
        from hxfoam.report.page import warm_up

        for library in ("pyvista", "meshio"):
            importlib.import_module(library)
        warm_up()
