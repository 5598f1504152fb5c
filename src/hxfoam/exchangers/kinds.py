"""Selection of the `Exchanger` subclass for a core, by its coolant and its fins."""

from hxfoam.exchangers.condenser.exchanger import Condenser
from hxfoam.exchangers.exchanger import Exchanger
from hxfoam.exchangers.linked.exchanger import Linked
from hxfoam.exchangers.single_phase.exchanger import SinglePhase
from hxfoam.model.core import Core
from hxfoam.model.stream import RefrigerantStream, Stream

KINDS: dict[type[Stream], type[Exchanger]] = {Stream: Linked, RefrigerantStream: Condenser}


def exchanger_of(core: Core) -> Exchanger:
    """Return the core's exchanger, with its characteristic fitted to its data.

    A single-phase core gets the slower `Linked` solver only if it needs it, and otherwise `SinglePhase`.
    """
    exchanger = KINDS[type(core.coolant)].of(core)
    if isinstance(exchanger, Linked) and not exchanger.is_needed:
        return SinglePhase(exchanger.characteristic)
    return exchanger
