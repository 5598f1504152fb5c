import atexit
import compileall
import os
import shutil
import tempfile

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMPI_MCA_mpi_yield_when_idle", "1")  # tests run side by side on few cores
if "PYTEST_XDIST_WORKER" not in os.environ:  # an empty cache for this run, which its workers and commands inherit
    os.environ["XDG_CACHE_HOME"] = tempfile.mkdtemp(prefix="hxfoam-cache-")
    atexit.register(shutil.rmtree, os.environ["XDG_CACHE_HOME"], ignore_errors=True)

import pytest
import tiers
from support import RADIATOR, ROOT, command

LONGEST = "examples[validation.md]", "examples[tutorial.md]", "the_shipped_car", "the_cooling_pack", "an_array_is"


def pytest_configure(config):
    config.pluginmanager.register(tiers)
    # The tests start hxfoam hundreds of times. Under PYTHONDONTWRITEBYTECODE, each start would compile it anew.
    if "PYTEST_XDIST_WORKER" not in os.environ:
        compileall.compile_dir(ROOT / "src", quiet=2)


@pytest.fixture(scope="session")
def reference_run(tmp_path_factory):
    """The README's first command. Without OpenFOAM this fails; nothing is skipped."""
    folder = tmp_path_factory.mktemp("reference") / "out"
    done = command("run", RADIATOR, "--out", folder)
    assert done.returncode == 0, done.stderr
    return folder, done


@pytest.fixture(autouse=True)
def pictures_only_where_marked(request, monkeypatch):
    """Drawing takes longer than solving a small case. Commands always draw, and so do tests marked `pictures`."""
    if request.node.get_closest_marker("pictures") is None:
        monkeypatch.setattr("hxfoam.report.page.png", lambda *_: b"")
        monkeypatch.setattr("hxfoam.report.view_pictures.png", lambda *_: b"")


def pytest_collection_modifyitems(items):
    """The longest tests go first, so that no worker is left alone with one at the end."""
    items.sort(key=lambda item: not any(name in item.name for name in LONGEST))
