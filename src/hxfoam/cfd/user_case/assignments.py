"""Replacing the values of entries in a file's text, which keeps all else, and so lets macros take the new values."""

import re
from collections.abc import Mapping, Sequence

from hxfoam.cfd.user_case.entries import Entry, EntryKind, Keys, entries_in
from hxfoam.errors import BadValue, quoted
from hxfoam.mesh.foamfile.skimming import Content
from hxfoam.model.user_flow import Parameter

Assignments = Mapping[Keys, str]  # the new text of entries of one file
NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_NUMBERS_IN_BRACKETS = re.compile(rf"\( ?(?:{NUMBER.pattern} ?)+\)")
_DIMENSIONS = re.compile(r"\[[-\d. ]*\]")
_ANY = "any value"


def assigned(content: Content, assignments: Assignments) -> bytes:
    """Return a file's text with new values.

    >>> assigned(b"a 1; b { a 2; } c $a;", {("a",): "(3 4)"})
    b'a (3 4); b { a 2; } c $a;'
    """
    text = bytearray(content[:])
    for entry in reversed(list(entries_in(content) if assignments else ())):
        if entry.kind == EntryKind.VALUE and entry.keys in assignments:
            text[entry.start : entry.end] = assignments[entry.keys].encode()
    return bytes(text)


def fitted(parameter: Parameter, entry: Entry, earlier: Sequence[Entry]) -> str:
    """Return the text that gives an entry a new value, and keeps its `uniform` or its dimensions.

    Named units, as in `2600 [rpm]`, are kept for a bare value and dropped for one in SI. `earlier` are the entries that
    its macros may name. Raises BadValue if the value is of another kind than the entry's.
    """
    words = _resolved(entry, earlier)
    if entry.keys[-1].startswith("code") or entry.keys[-1] == "libs" or words[0].startswith(("#{", '"')):
        raise BadValue("its entry holds code, a library or a quoted string", "Change it in the case itself")
    before, old, after = _parts(" ".join(words))
    stated, new, _ = _parts(parameter.text)
    wanted, given = _kind_of(old), _kind_of(new)
    is_phrase = given == _ANY and wanted == _ANY and not re.search(r"[$#]", old)
    is_variable = len(entry.keys) == 1
    if wanted != given and (_ANY not in (wanted, given) or (is_variable and wanted != _ANY)):
        raise BadValue(f"the case has {quoted(old)} there, and {quoted(new)} is not {wanted}", f"Give {wanted}")
    if given == _ANY:
        if is_variable and not is_phrase:
            raise BadValue(f"{quoted(new)} cannot stand for a computed value", "Give a number, a vector or one word")
        return parameter.text
    if given == "a word":
        return new
    if parameter.is_in_si:
        before, after = ("" if "[" in part and not _DIMENSIONS.search(part) else part for part in (before, after))
    return " ".join(filter(None, [stated or before, new, after])).replace("[ ", "[").replace(" ]", "]")


def numbers_of(entry: Entry) -> list[float]:
    """Return the number or the vector that an entry holds, or nothing if it holds anything else."""
    value = _parts(" ".join(entry.words))[1]
    is_numeric = NUMBER.fullmatch(value) or _NUMBERS_IN_BRACKETS.fullmatch(value)
    return [float(number) for number in NUMBER.findall(value)] if is_numeric else []


def _resolved(entry: Entry, earlier: Sequence[Entry]) -> list[str]:
    """Return an entry's words, or those of the entry that it names if it is only a macro."""
    words = entry.words
    for other in reversed(earlier):
        if other.kind == EntryKind.VALUE and len(words) == 1 and words[0].strip("${}:!/") == other.keys[-1]:
            words = other.words if words[0].startswith("$") else words
    return words


def _parts(text: str) -> tuple[str, str, str]:
    """Split a value into what stands before its number or vector, that itself, and the units after it.

    >>> _parts("nu [ 0 2 -1 0 0 0 0 ] 1e-5"), _parts("uniform ( $U 0 0 )")
    (('nu [ 0 2 -1 0 0 0 0 ]', '1e-5', ''), ('uniform', '( $U 0 0 )', ''))
    """
    if listed := re.match(r"nonuniform (List<\w+>)?", text):
        return "uniform", {"List<scalar>": "0", "List<vector>": "(0 0 0)"}.get(listed[1], "$list"), ""
    match = re.fullmatch(r"(?:((?:uniform|constant)(?: \[.*?\])?|(?:\w+ )?\[.*?\]) )?(.*?)(?: (\[[^\[]*\]))?", text)
    return (match[1] or "", match[2], match[3] or "") if match else ("", text, "")


def _kind_of(value: str) -> str:
    if NUMBER.fullmatch(value):
        return "a number"
    if re.fullmatch(r"\w+", value):
        return "a word"
    if components := re.fullmatch(r"\(([^()#]*)\)", value):
        parts = components[1].split()
        if len(parts) == 3 and all(NUMBER.fullmatch(part) or part.startswith("$") for part in parts):
            return "a vector of three numbers"
    return _ANY
