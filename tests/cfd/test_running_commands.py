"""Commands that are run through PyFoam. Shell scripts stand in for solvers, to control what they print and when."""

import os
import signal
import subprocess
import sys
import time

import pytest
from support import installed

from hxfoam.cfd.running.process import run_command
from hxfoam.errors import SolverError

pytestmark = pytest.mark.openfoam


def run_script(case, script, follow=None):
    return run_command(installed(), case, ["sh", "-c", script], follow=follow)


@pytest.mark.parametrize(
    ("script", "cause"),
    [("echo End; exit 7", "exit status 7"), ("echo Time = 1", "exit status 0 before"), ("kill -9 $$", "SIGKILL")],
)
def test_success_needs_both_exit_status_0_and_the_end_of_the_log(tmp_path, script, cause):
    with pytest.raises(SolverError, match=cause):
        run_script(tmp_path, script)


def test_a_missing_program_is_a_failure(tmp_path):
    with pytest.raises(SolverError, match="exit status 127"):
        run_command(installed(), tmp_path, ["noSuchFoam"])


def test_pyfoam_leaves_the_case_alone(tmp_path):
    (tmp_path / "stop").touch()  # after 2.5 s, PyFoam would take this as an order to edit controlDict
    run_script(tmp_path, "echo Time = 1; sleep 3; echo End")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["log.sh", "stop"]


def test_an_error_while_following_ends_the_command_and_prints_nothing(tmp_path, capfd):
    process_ids = []

    def follow(line):
        process_ids.append(int(line))
        raise ValueError("from the follower")

    with pytest.raises(ValueError, match="from the follower"):
        run_script(tmp_path, "while true; do echo $$; done", follow)
    with pytest.raises(ProcessLookupError):
        os.kill(process_ids[0], 0)
    time.sleep(2.5)  # PyFoam's thread prints any unread output after two seconds
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("interrupts", [1, 2])
def test_ctrl_c_waits_for_the_iteration_and_a_second_one_does_not(tmp_path, interrupts):
    script = """
import sys
from pathlib import Path
from hxfoam.cfd.running.installation import find_openfoam
from hxfoam.cfd.running.process import run_command

solver = "echo $$; until [ -e interrupt ]; do sleep 0.05; done; echo stopping; sleep 2; touch fields; echo End"
run_command(find_openfoam(), Path(sys.argv[1]), ["sh", "-c", solver], follow=lambda line: print(line, flush=True))
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", script, tmp_path], text=True, start_new_session=True, **pipes) as run:
        solver_id = int(run.stdout.readline())
        os.killpg(run.pid, signal.SIGINT)  # a terminal signals the whole process group
        assert run.stdout.readline() == "stopping\n"
        if interrupts == 2:
            os.killpg(run.pid, signal.SIGINT)
        assert run.wait(60) == -signal.SIGINT
    assert (tmp_path / "fields").exists() == (interrupts == 1)
    assert not (tmp_path / "interrupt").exists()
    with pytest.raises(ProcessLookupError):
        os.kill(solver_id, 0)


def test_the_libraries_touch_neither_the_home_folder_nor_the_warning_filters(tmp_path):
    script = """
import sys, warnings
from pathlib import Path
import hxfoam.cfd.running.monitors
from hxfoam.cfd.running.installation import find_openfoam
from hxfoam.cfd.running.process import run_command

run_command(find_openfoam(), Path(sys.argv[1]), ["echo", "End"])
assert ("always", None, DeprecationWarning, None, 0) not in warnings.filters
"""
    home = tmp_path / "home"
    home.mkdir()
    environment = os.environ | {"HOME": str(home), "USER": "engineer"}
    subprocess.run([sys.executable, "-c", script, tmp_path], env=environment, check=True)
    assert not (home / ".pyFoam").exists()
