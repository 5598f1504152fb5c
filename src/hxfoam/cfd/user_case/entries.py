"""The entries of a dictionary or field with their places in its text, so that one can be replaced and the rest kept.

Nothing is expanded, long lists are skipped, and a damaged file raises nothing.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from pathlib import Path

from hxfoam.cfd.user_case.references import MAX_NESTING, FileReference, ReferenceKind, ReferenceSearch, located
from hxfoam.mesh.foamfile.skimming import Content, Token, content_of, skim

Keys = tuple[str, ...]  # the keywords that lead to an entry, outermost first

CONDITIONS = ("#if", "#ifeq", "#elif", "#elifeq")
_OPENING, _CLOSING = ("(", "[", "{"), (")", "]", "}")
_KEYWORD_WITH_BRACKETS = re.compile(rb"\([^\s;{}]*\)(?!\s*;)(?=[\s{])")  # the rest of one such as div(phi,U)
_OF_ANOTHER_FILE = "!"  # stands among the keys of an entry that openfoam.org's $file!keyword may name


class EntryKind(Enum):
    VALUE = auto()
    DICTIONARY = auto()  # it follows its own entries
    DIRECTIVE = auto()  # or a macro that stands for whole entries


@dataclass(frozen=True)
class Entry:
    """One statement of a file."""

    kind: EntryKind
    keys: Keys  # within its file; the last is its own keyword or directive
    tokens: tuple[Token, ...]  # of its value or argument
    start: int  # the range of bytes of its value, or of its braces and all within them
    end: int
    file: Path = Path()
    scope: Keys = ()  # the dictionary in which its file is included

    @property
    def path(self) -> Keys:
        return self.scope + self.keys

    @property
    def words(self) -> list[str]:
        return [token.text for token in self.tokens]

    @cached_property
    def mentions(self) -> frozenset[str]:
        """All names that its macros or its code may refer to."""
        text = " ".join([self.keys[-1] if self.keys[-1].startswith("$") else "", *self.words])
        return frozenset(re.findall(r"\w+", text) if "$" in text or "#{" in text else ())


def entries_in(content: Content) -> Iterator[Entry]:
    """Yield the entries of one file in order, without its header.

    >>> [("/".join(entry.keys), entry.words) for entry in entries_in(b"a 1; b { div(phi,U) Gauss $c; }")]
    [('a', ['1']), ('b/div(phi,U)', ['Gauss', '$c']), ('b', [])]
    """
    return (entry for entry in _statements(content) if entry.keys[0] != "FoamFile")


def entries_with_includes(case: Path, file: Path, content: Content) -> tuple[list[Entry], list[FileReference]]:
    """Return a file's entries, with those of each file that it includes in their place, and its file references."""
    references = list(ReferenceSearch(case).references(file, content))
    included: dict[Path, list[FileReference]] = {}
    for reference in references:
        if reference.target and reference.kind != ReferenceKind.DATA:
            included.setdefault(located(reference.file), []).append(reference)

    def walk(own: Path, text: Content, scope: Keys, above: tuple[Path, ...]) -> Iterator[Entry]:
        for entry in entries_in(text):
            for reference in included.get(own, ()):
                target = located(reference.target or own)
                if reference.token in entry.tokens and target not in above and len(above) < MAX_NESTING:
                    is_entry = reference.kind == ReferenceKind.ENTRY
                    within = (_OF_ANOTHER_FILE,) if is_entry else scope + entry.keys[:-1]
                    yield from walk(target, content_of(target), within, (*above, target))
            yield replace(entry, file=own, scope=scope)

    return list(walk(located(file), content, (), (located(file),))), references


def _statements(content: Content) -> Iterator[Entry]:
    tokens = list(skim(content))
    opened: list[tuple[str, int]] = []  # the keyword and start of each open dictionary
    index = 0
    while index < len(tokens):
        first = tokens[index]
        scope = tuple(keyword for keyword, _ in opened)
        index += 1
        if first.text == "}" and opened:
            yield Entry(EntryKind.DICTIONARY, scope, (), opened.pop()[1], first.end)
        elif first.text in _OPENING + _CLOSING:
            return  # a list, such as a table, and no dictionary
        elif first.text.startswith("#") or (first.text.startswith("$") and _text_at(tokens, index) != "{"):
            end = _end_of_argument(content, tokens, index)
            argument = (first,) if first.text.startswith("$") else tuple(tokens[index:end])
            yield Entry(EntryKind.DIRECTIVE, (*scope, first.text), argument, first.start, tokens[end - 1].end)
            index = end
        elif first.text != ";":
            keyword = first.text
            if _KEYWORD_WITH_BRACKETS.match(content, first.end):
                end = _after_group(tokens, index)
                keyword = content[first.start : tokens[end - 1].end].decode(errors="replace")
                index = end
            if _text_at(tokens, index) == "{":
                opened.append((keyword, tokens[index].start))
                index += 1
            elif index < (end := _end_of_value(tokens, index)):
                last = tokens[end].start if _text_at(tokens, end) == ";" else tokens[end - 1].end
                yield Entry(EntryKind.VALUE, (*scope, keyword), tuple(tokens[index:end]), tokens[index].start, last)
                index = end


def _text_at(tokens: list[Token], index: int) -> str:
    return tokens[index].text if index < len(tokens) else ""


def _after_group(tokens: list[Token], index: int) -> int:
    """Return the index after one token, or after everything from an opening bracket to its closing one."""
    depth = 0
    for position in range(index, len(tokens)):
        depth += (tokens[position].text in _OPENING) - (tokens[position].text in _CLOSING)
        if depth <= 0:
            return position + 1
    return len(tokens)


def _end_of_value(tokens: list[Token], index: int) -> int:
    """Return the index of a value's semicolon. One that ends with a block in braces needs none."""
    while (text := _text_at(tokens, index)) not in (";", "}", ""):
        index = _after_group(tokens, index)
        if text == "{":
            break
    return index


def _end_of_argument(content: Content, tokens: list[Token], index: int) -> int:
    """Return the index after the argument of the directive or macro that stands before `index`."""
    directive = tokens[index - 1]
    if directive.text in CONDITIONS:
        while index < len(tokens) and b"\n" not in content[directive.end : tokens[index].start]:
            index = _after_group(tokens, index)
        return index
    if directive.text in ("#else", "#endif") or directive.text.startswith(("$", "#{")):
        return index
    index = _after_group(tokens, index)
    return _after_group(tokens, index) if _text_at(tokens, index) == "(" else index
