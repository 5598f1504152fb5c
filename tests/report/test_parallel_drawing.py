"""Each test has a process of its own, since pytest's workers have threads."""

import subprocess
import sys

import pytest

SCRIPT = """
import os
from hxfoam.report.parallel_drawing import drawing_in_parallel

os.sched_getaffinity = lambda _: {{0, 1}}
original = os.getpid()

def draw():
    if os.getpid() != original:
        {in_the_child}
    return {{"picture": bytes(10**6)}}

with drawing_in_parallel(draw) as pictures:
    print(len(pictures()["picture"]))
"""


@pytest.mark.parametrize(
    ("in_the_child", "size"),
    [("return {'picture': bytes(200_000)}", 200_000), ("raise ValueError", 10**6), ("os.kill(os.getpid(), 9)", 10**6)],
)
def test_a_child_process_draws_and_its_failure_costs_nothing(in_the_child, size):
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT.format(in_the_child=in_the_child)], capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == (f"{size}\n", "")
