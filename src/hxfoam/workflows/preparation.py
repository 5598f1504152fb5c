"""Getting the report's tools ready while the solver runs, when Python would otherwise only wait."""

import contextlib
import importlib
import threading
from collections.abc import Iterator

from hxfoam._files import uninterrupted

# Seconds to wait for the thread after a failure. A signal that lands inside an import can leave a lock held, and the
# thread would then wait for ever.
PATIENCE = 5.0


@contextlib.contextmanager
def preparing_the_report() -> Iterator[None]:
    """Prepare in a thread for as long as the block lasts, and wait for that at its end."""
    thread = threading.Thread(target=_prepare, name="hxfoam-prepare", daemon=True)
    with uninterrupted():  # the thread inherits this, and so leaves all signals to the main one
        thread.start()
    try:
        yield
    except BaseException:
        thread.join(PATIENCE)
        raise
    thread.join()


def _prepare() -> None:
    with contextlib.suppress(Exception):  # whatever fails here fails again where it is needed, and is reported there
        from hxfoam.report.page import warm_up

        for library in ("pyvista", "meshio"):
            importlib.import_module(library)
        warm_up()
