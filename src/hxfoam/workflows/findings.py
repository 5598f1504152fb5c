"""What the checks before a solve have found. `check` reports all of it; `run` stops for a refusal, and else warns."""

import logging
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import ParamSpec, TypeVar

from hxfoam.errors import InputError, Problem
from hxfoam.measure.inspection.cores import CoreInspection
from hxfoam.mesh.foamfile import FoamFileError
from hxfoam.warning import grouped

P = ParamSpec("P")
T = TypeVar("T")


@dataclass
class Findings:
    """The findings about one case."""

    file: str  # the case file
    refusals: list[Problem] = field(default_factory=list)
    of_case_file: list[str] = field(default_factory=list)  # the warnings that every result takes from the case itself
    warnings: list[str] = field(default_factory=list)  # those that a run stores for its result
    forecasts: list[str] = field(default_factory=list)  # the warnings that a run replaces by what it measures
    cores: dict[str, CoreInspection] = field(default_factory=dict)

    def refuse(self, place: str, cause: str, remedy: str) -> None:
        """Record a reason why the case cannot be run."""
        self.add_refusals([Problem(self.file, place, cause, remedy)])

    def add_refusals(self, problems: Iterable[Problem]) -> None:
        self.refusals += [problem for problem in problems if problem not in self.refusals]

    def attempt(self, step: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T | None:
        """Run one check and return its result. If it refuses the case, record why and return None."""
        try:
            return step(*args, **kwargs)
        except InputError as error:
            self.add_refusals(error.problems)
        except FoamFileError as error:
            self.refuse("flow.case", str(error), "Correct that entry, or write it out in full")
        return None

    def require_no_refusals(self) -> None:
        """Raise InputError with all refusals, if there are any."""
        if self.refusals:
            raise InputError(*self.refusals)

    def all_warnings(self) -> list[str]:
        """Return one warning for each cause, the most serious first."""
        return [group.warning for group in grouped([*self.forecasts, *self.of_case_file, *self.warnings], self.cores)]


def announce(warnings: Iterable[str]) -> None:
    """Show warnings now, since a solve may take hours. Without a logging set-up, they go to standard error."""
    for warning in warnings:
        logging.getLogger("hxfoam").warning("warning: %s", warning)
