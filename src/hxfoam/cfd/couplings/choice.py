"""Choosing each core's coupling in a generated case."""

from hxfoam.cfd.case_layout import CaseLayout
from hxfoam.cfd.couplings.coolant_region import SolvedCoolant
from hxfoam.cfd.couplings.coupling import Coupling
from hxfoam.cfd.couplings.heat_source import HeatSource
from hxfoam.cfd.couplings.unadjusted_source import UnadjustedSource
from hxfoam.exchangers.exchanger import Exchanger
from hxfoam.exchangers.single_phase.exchanger import SinglePhase
from hxfoam.rating.result import CoreRating, Rating


def needs_source(exchanger: Exchanger) -> bool:
    """Return whether the core must be a heat source, because a coolant region cannot represent it.

    OpenFOAM's built-in models have no phase change, no supercritical heat transfer, and no conduction between passes.
    """
    return type(exchanger) is not SinglePhase


def source_cores(rating: Rating) -> tuple[str, ...]:
    """Return the `Core.word` of each core that is a heat source.

    On a user's mesh all cores are, since that mesh need not resolve their passes.
    """
    return tuple(rated.core.word for rated in rating.cores if rating.case.user_mesh or needs_source(rated.exchanger))


def coupling_of(rated: CoreRating, layout: CaseLayout) -> Coupling:
    """Return the coupling that a core has in the case with this layout."""
    if rated.core.word in layout.sources:
        return HeatSource()
    return unlisted_coupling(rated)


def unlisted_coupling(rated: CoreRating) -> Coupling:
    """Return the coupling of a core that the layout does not list as a source. Formats 1 to 3 listed none."""
    return UnadjustedSource() if needs_source(rated.exchanger) else SolvedCoolant()
