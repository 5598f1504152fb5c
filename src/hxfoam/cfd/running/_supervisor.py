"""A script that runs one OpenFOAM command for PyFoam, and leaves none of its processes behind.

Its first argument is JSON with the command, its working folder and its environment. The command runs in a session of
its own, so that Ctrl-C in the terminal does not reach it. All processes of that session are killed when the command
ends, or when standard input closes, which happens even if hxfoam is killed by SIGKILL.
"""

import contextlib
import json
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

GRACE_PERIOD = 3.0  # s that the command gets to end after SIGTERM, before it is killed


def all_processes() -> list[int]:
    """Return the ids of all processes, from /proc where there is one, and otherwise from ps."""
    process_ids = [int(entry.name) for entry in Path("/proc").glob("[0-9]*")]
    if not process_ids:
        with contextlib.suppress(OSError):
            process_ids = list(map(int, subprocess.run(["ps", "-A", "-o", "pid="], capture_output=True).stdout.split()))
    return process_ids


def end_session() -> None:
    """Kill the command and its MPI ranks, which sit in process groups of their own."""
    for process in all_processes():
        with contextlib.suppress(OSError):
            if process != os.getpid() and os.getsid(process) == os.getpid():
                os.kill(process, signal.SIGKILL)


def main() -> None:
    """Run the command, and exit with its status, or with 128 plus the number of the signal that killed it."""
    job = json.loads(sys.argv[1])  # the further arguments are for PyFoam
    os.setsid()
    try:
        environment = {key: value for key, value in os.environ.items() if key not in job["unset"]} | job["environment"]
        child = subprocess.Popen(job["command"], cwd=job["folder"], env=environment, stdin=subprocess.DEVNULL)
    except OSError as error:
        print(f"{job['command'][0]} cannot be started: {error.strerror}")
        sys.exit(127)

    def end_when_input_closes() -> None:
        os.read(0, 1)
        child.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            child.wait(GRACE_PERIOD)
        child.kill()

    threading.Thread(target=end_when_input_closes, daemon=True).start()
    signal.signal(signal.SIGTERM, lambda *_: child.terminate())
    status = child.wait()
    end_session()
    os._exit(128 - status if status < 0 else status)


if __name__ == "__main__":
    main()
