"""Which coupling each core has in a case that hxfoam writes."""

from hxfoam.cfd.case_layout import CaseLayout
from hxfoam.cfd.couplings.coolant_region import SolvedCoolant
from hxfoam.cfd.couplings.coupling import Coupling
from hxfoam.cfd.couplings.heat_source import HeatSource
from hxfoam.cfd.couplings.unadjusted_source import UnadjustedSource
from hxfoam.exchangers.exchanger import Exchanger
from hxfoam.exchangers.single_phase.exchanger import SinglePhase
from hxfoam.rating.rated import CoreRating, Rating


def needs_source(exchanger: Exchanger) -> bool:
    """OpenFOAM's stock models know neither phase change, nor a gas cooler's film, nor fins that link passes."""
    return type(exchanger) is not SinglePhase


def source_cores(rating: Rating) -> tuple[str, ...]:
    """The words of the cores that are to be heat sources. All are on a user's mesh, which need not resolve them."""
    return tuple(rated.core.word for rated in rating.cores if rating.case.own_mesh or needs_source(rated.exchanger))


def coupling_of(rated: CoreRating, layout: CaseLayout) -> Coupling:
    if rated.core.word in layout.sources:
        return HeatSource()
    return unlisted_coupling(rated)


def unlisted_coupling(rated: CoreRating) -> Coupling:
    """That of a core which a case does not list as a heat source. Up to format 3, none was listed."""
    return UnadjustedSource() if needs_source(rated.exchanger) else SolvedCoolant()
