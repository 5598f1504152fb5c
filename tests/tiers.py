"""A pytest plugin that fails any test which starts OpenFOAM without the `openfoam` marker.

`scripts/test --quick` leaves out the marked tests, so a missing marker would make it slow and dependent on OpenFOAM.
While an unmarked test and its fixtures run, a folder of stand-ins for OpenFOAM's programs comes first on the PATH.
A stand-in records that it was started, and fails. That also catches commands in other processes, and tests that
expect a failure. Only `-help` reaches the real program: `generate` and `export` ask it for the installed release,
and work without an answer too.
"""

import os
import shlex
import shutil
import tempfile
from pathlib import Path

import pytest

PROGRAM_PATTERNS = "*Foam", "foam*", "*Mesh", "*Par", "topoSet", "postProcess"
STAND_IN = """#!/bin/sh
name=${{0##*/}}
[ "$*" != -help ] || exec {real_folder}/"$name" -help
echo "$name" >> {record}
echo "$name was started by a test without the openfoam marker" >&2
exit 1
"""
# A test that uses one of these fixtures is marked without saying so.
OPENFOAM_FIXTURES = {"reference_run"}


class OpenfoamGuard:
    """The stand-ins of one pytest process, and the hooks that use them."""

    def __init__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="hxfoam-stand-ins-"))
        self.record = self.folder / "started"
        if block_mesh := shutil.which("blockMesh"):
            real_folder = Path(block_mesh).parent
            script = self.folder / "stand-in"
            quoted = {"real_folder": shlex.quote(str(real_folder)), "record": shlex.quote(str(self.record))}
            script.write_text(STAND_IN.format(**quoted))
            script.chmod(0o755)
            for name in {program.name for pattern in PROGRAM_PATTERNS for program in real_folder.glob(pattern)}:
                (self.folder / name).symlink_to(script)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(self, item):
        with pytest.MonkeyPatch.context() as patch:
            if item.get_closest_marker("openfoam") is None:
                patch.setenv("PATH", str(self.folder), prepend=os.pathsep)
            return (yield)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(self):
        report = yield
        if self.record.exists():
            programs = ", ".join(dict.fromkeys(self.record.read_text().split()))
            self.record.unlink()
            report.outcome = "failed"
            report.longrepr = f"This test started OpenFOAM ({programs}). Mark it with @pytest.mark.openfoam."
        return report

    def pytest_unconfigure(self):
        shutil.rmtree(self.folder, ignore_errors=True)


def pytest_configure(config):
    config.pluginmanager.register(OpenfoamGuard())


def pytest_itemcollected(item):
    if OPENFOAM_FIXTURES & set(getattr(item, "fixturenames", ())):
        item.add_marker("openfoam")
