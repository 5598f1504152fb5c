"""The kinds of coolant, by the type of stream that each reads."""

from hxfoam.inputs.case_reader import CaseReader
from hxfoam.inputs.coolants.condenser import CondensingCoolant
from hxfoam.inputs.coolants.interface import CoolantKind
from hxfoam.inputs.coolants.single_phase import SinglePhaseCoolant
from hxfoam.inputs.schema.core import CoolantKeys
from hxfoam.model.stream import RefrigerantStream, Stream

# The kinds are tried in this order; the last accepts any keys.
KINDS: dict[type[Stream], CoolantKind] = {RefrigerantStream: CondensingCoolant(), Stream: SinglePhaseCoolant()}


def kind_of(stream: Stream | None) -> CoolantKind:
    """Return the kind of a stream. One that could not be read counts as single-phase, which excludes no input."""
    return KINDS[Stream if stream is None else type(stream)]


def read_stream(reader: CaseReader, keys: CoolantKeys, place: str) -> Stream:
    """Return a coolant at the inlet, read by the first kind that the keys describe."""
    streams = (kind.read_stream(reader, keys, place) for kind in KINDS.values())
    return next(stream for stream in streams if stream is not None)
