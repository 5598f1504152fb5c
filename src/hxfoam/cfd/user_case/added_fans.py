"""The fans of `[fans]` as the user's solver gets them: a pressure jump on a baffle, or a force in a cell zone."""

from collections.abc import Sequence
from dataclasses import dataclass

from hxfoam.cfd.dialects.dialect import Dialect
from hxfoam.cfd.user_case.baffles import Baffle
from hxfoam.cfd.user_case.working_copy import append
from hxfoam.mesh.subdomains import Subdomains
from hxfoam.physics.numerics import Array


@dataclass(frozen=True, eq=False)
class BaffleFan:
    """A uniform pressure jump. Pressures are in the solver's units, and in the fan's direction."""

    name: str
    word: str  # a valid OpenFOAM word that no other fan or core has
    field: str  # the pressure that the solver solves for
    baffle: Baffle
    is_reversed: bool  # whether the air enters by the baffle's neighbour side
    area: float  # in m²
    level: float  # about the pressure there
    jump: float  # at the expected flow
    table: Array | None  # rows of the solver's volume flow in m³/s and the jump; without it, the jump is fixed

    @property
    def upstream(self) -> str:
        return self.baffle.sides[self.is_reversed]


@dataclass(frozen=True, eq=False)
class ZoneFan:
    """A force that is spread evenly over a cell zone."""

    name: str
    word: str
    zone: str
    force: Array  # in N; in an incompressible solver, divided by its density
    replaced: tuple[str, ...]  # the entries of the case's own momentum sources in that zone


AddedFan = BaffleFan | ZoneFan


def can_follow_flow(distribution: str, is_reversed: bool, jump: float) -> bool:
    """Tell whether OpenFOAM's own `fan` condition can make this jump depend on the flow.

    That of openfoam.com sees only air that leaves by the owner's side. That of openfoam.org gives no negative jump.
    """
    return not is_reversed if distribution == "com" else jump > 0


def write_jumps(dialect: Dialect, subdomains: Subdomains, fans: Sequence[BaffleFan]) -> None:
    """Replace the conditions on the fans' baffles in the pressure field that the solver starts from."""
    if fans:
        text = dialect.render("user_case/jumps", fans=fans)
        for root in subdomains.roots:
            append(root / subdomains.time / fans[0].field, text)
