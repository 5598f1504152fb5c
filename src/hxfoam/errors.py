"""The errors that are reported to the user, each with its exit status."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any


class HxfoamError(Exception):
    """The base class of every expected error. Its message is complete without a traceback."""

    exit_status = 1


@dataclass(frozen=True)
class Problem:
    """One error in the input: where it is, what is wrong, and what to do about it."""

    file: str
    place: str
    cause: str
    remedy: str

    def __str__(self) -> str:
        where = ": ".join(part for part in (self.file, self.place) if part)
        return f"{where}: {self.cause}. {self.remedy}."


class InputError(HxfoamError):
    """The input cannot be used. Nothing was solved."""

    exit_status = 2

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return str(self.problems[0])
        return "\n".join([f"{len(self.problems)} problems in the input:", *(f"- {p}" for p in self.problems)])


class SolverError(HxfoamError):
    """OpenFOAM is missing, or it failed."""

    exit_status = 3


class NotConvergedError(HxfoamError):
    """The solver did not converge. The results were written and marked, and are in `result`."""

    exit_status = 4

    def __init__(self, message: str, result: dict[str, Any]) -> None:
        super().__init__(message, result)
        self.result = result

    def __str__(self) -> str:
        return str(self.args[0])


class BadValue(ValueError):
    """An input error found by code that does not know which file the value came from."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause, self.remedy = cause, remedy

    def at(self, file: str, place: str) -> InputError:
        """Return the same error, located at this file and dotted key."""
        return bad_input(file, place, self.cause, self.remedy)


def bad_input(file: object, place: str, cause: str, remedy: str) -> InputError:
    """Return an `InputError` that holds a single problem."""
    return InputError(Problem(str(file), place, cause, remedy))


def quoted(value: object) -> str:
    """Format a user's text for a message: in quotes, of bounded length, without control characters."""
    text = str(value)
    return repr(text if len(text) <= 80 else text[:77] + "...")


def suggestion(word: str, choices: Iterable[str]) -> str:
    """Return a remedy that names the choice closest to `word`, or all choices when none is close."""
    by_lower = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(word.lower()[:80], by_lower, n=1)
    return f"Write {by_lower[close[0]]!r} if that is meant" if close else f"Use {', '.join(by_lower.values())}"
