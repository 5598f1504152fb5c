"""Types and checks for arguments that several commands take."""

import os

from hxfoam.errors import bad_input

PathLike = str | os.PathLike[str]
MAX_PROCESSES = 4096


def check_count(option: str, count: int, what: str) -> None:
    """Raise InputError unless `count` is a valid number of processes. `what` names the processes in the message."""
    if not isinstance(count, int) or not 1 <= count <= MAX_PROCESSES:
        raise bad_input(option, "", f"{count!r} is not a number of {what}", f"Give 1 to {MAX_PROCESSES}")
