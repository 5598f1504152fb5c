"""The units that format 1 knew. A column in any other unit was ignored."""

import re

from hxfoam import units

_LATER_SPELLINGS = re.compile(r"mbh|dapa|kbtuh|\b(ms|msec|millis\w*|days?|(r|rev|u|tr)/min)\b", re.IGNORECASE)


def find_unit(text: str, kind: str) -> units.Unit | None:
    """Return the unit spelled `text`, if format 1 knew it as a unit of that kind."""
    return None if _LATER_SPELLINGS.search(text) else units.find_unit(text, kind)
