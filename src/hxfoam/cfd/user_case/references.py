"""The places where a dictionary or field names another file, and the file that OpenFOAM would open for each."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from pathlib import Path

from hxfoam.mesh.foamfile import exists
from hxfoam.mesh.foamfile.skimming import Content, Token, content_of, skim

INCLUDES = ("#include", "#calcInclude", "#codeInclude")
OPTIONAL_INCLUDES = ("#includeIfPresent", "#sinclude")
ETC_INCLUDES = ("#includeEtc", "#sincludeEtc")
CONFIGURED_INCLUDES = ("#includeFunc", "#includeModel", "#includeConstraint")
MAX_NESTING = 50  # levels of included files, and of variables within variables
LONGEST_PATH = 1000

_TAGS = {"<case>": "$FOAM_CASE", "<system>": "$FOAM_CASE/system", "<constant>": "$FOAM_CASE/constant"}
_VARIABLE = re.compile(r"\$(?:\{[:/!]?(\w+)(?::-([^{}]*))?\}|[:!]?(\w++)(?![.:]))")
_ENTRY_OF_FILE = re.compile(r"\$\{?(.+)!([^!]*?)\}?")  # openfoam.org's $file!keyword
_STRING_IN_CODE = re.compile(r'"[^"\n]+"')
_OF_INSTALLATION = ("WM_", "FOAM_")


class ReferenceKind(Enum):
    """How a file is referred to, which decides what its path is relative to."""

    INCLUDE = auto()  # relative to the file that names it
    OPTIONAL_INCLUDE = auto()
    ETC_INCLUDE = auto()  # found in ~/.OpenFOAM or the site's directory
    ENTRY = auto()  # one entry of another dictionary
    DATA = auto()  # a table or the like, relative to the case


@dataclass(frozen=True)
class FileReference:
    """One place where a dictionary or field names another file."""

    kind: ReferenceKind
    file: Path  # the file that holds the reference
    token: Token
    written: str  # the path as it is written, without quotes
    # The file that it names, with any `..` kept. None if only OpenFOAM can resolve a variable in the path.
    target: Path | None
    is_included: bool = False  # whether `file` was itself reached through a reference

    @property
    def is_of_installation(self) -> bool:
        """Whether the path begins with a variable that sourcing OpenFOAM sets."""
        start = self.written.lstrip("${")
        return start.startswith(_OF_INSTALLATION) and not start.startswith("FOAM_CASE")


@dataclass
class ReferenceSearch:
    """A search through one dictionary or field and all that it includes.

    It records entries as it goes, since a path may use an earlier entry as a variable.
    """

    case: Path  # absolute
    variables: dict[str, str | None] = field(default_factory=dict)  # None where the value is uncertain
    visited: set[Path] = field(default_factory=set)
    has_conditions: bool = False

    def references(self, file: Path, content: Content | None = None, depth: int = 0) -> Iterator[FileReference]:
        """Yield the references in a file, each followed by those in the dictionary that it names."""
        self.visited.add(located(file))
        for reference in self._own_references(file, content_of(file) if content is None else content):
            yield replace(reference, is_included=depth > 0)
            target = reference.target
            if (
                target
                and reference.kind != ReferenceKind.DATA
                and located(target) not in self.visited
                and depth < MAX_NESTING
            ):
                search = (
                    ReferenceSearch(self.case, visited=self.visited) if reference.kind == ReferenceKind.ENTRY else self
                )
                yield from search.references(target, depth=depth + 1)

    def path(self, written: str, folder: Path) -> Path | None:
        """Return the file that a path names relative to `folder`, or None if its variables cannot be resolved."""
        start, slash, rest = written.partition("/")
        expanded = self._expanded(_TAGS.get(start, start) + slash + rest)
        if expanded is None or len(expanded) > LONGEST_PATH or "\0" in expanded:
            return None
        if expanded.startswith("./"):  # OpenFOAM resolves ./ against its working directory
            folder = self.case
        return folder / os.path.expanduser(expanded)  # noqa: PTH111  it never raises

    def _own_references(self, file: Path, content: Content) -> Iterator[FileReference]:
        statement: list[str] = []  # the tokens since the last entry ended
        level = 0  # of curly brackets
        for token in skim(content):
            text = token.text
            previous = statement[-1] if statement else ""
            yield from self._references_at(file, token, previous)
            self.has_conditions |= text.startswith(("#if", "#default", "#inputMode"))
            level += (text == "{") - (text == "}")
            if text == ";" and len(statement) > 1:
                self._define(statement, is_top_level=level == 0)
            ends_statement = text in (";", "{", "}") or (previous.startswith("#") and len(statement) == 1)
            statement = [] if ends_statement else [*statement[:2], text]

    def _references_at(self, file: Path, token: Token, previous: str) -> Iterator[FileReference]:
        written = token.text.strip('"')
        if previous in INCLUDES + OPTIONAL_INCLUDES:
            kind = ReferenceKind.INCLUDE if previous in INCLUDES else ReferenceKind.OPTIONAL_INCLUDE
            yield FileReference(kind, file, token, written, self.path(written, file.parent))
        elif previous in ETC_INCLUDES + CONFIGURED_INCLUDES:
            for target in _in_user_etc(written, is_configured=previous in CONFIGURED_INCLUDES):
                yield FileReference(ReferenceKind.ETC_INCLUDE, file, token, written, target)
        elif entry := _ENTRY_OF_FILE.fullmatch(token.text):
            if (path := self.path(entry[1], file.parent)) and _is_file(path):
                yield FileReference(ReferenceKind.ENTRY, file, token, entry[1], path)
        elif token.text.startswith("#{"):
            for string in _STRING_IN_CODE.finditer(token.text):
                start = token.start + len(os.fsencode(token.text[: string.start()]))
                yield from self._references_at(file, Token(string[0], start, start + len(os.fsencode(string[0]))), "")
        elif token.text.startswith('"') or ("/" in written and previous):
            path = self.path(written, self.case)
            if path and (_is_file(path) or (previous == "dataDir" and os.path.isdir(path))):  # noqa: PTH112
                yield FileReference(ReferenceKind.DATA, file, token, written, path)

    def _define(self, statement: list[str], is_top_level: bool) -> None:
        name = statement[0]
        value = statement[1].strip('"') if len(statement) == 2 else None
        overrules = is_top_level and not self.has_conditions
        self.variables[name] = value if overrules or self.variables.get(name, value) == value else None

    def _expanded(self, text: str) -> str | None:
        for _ in range(MAX_NESTING):
            match = _VARIABLE.search(text)
            if match is None:
                return None if "$" in text else text.replace("\1", "$")
            value = self._value(match[1] or match[3], match[2])
            if value is None or len(text) > LONGEST_PATH:
                return None
            text = text[: match.start()] + value + text[match.end() :]
        return None

    def _value(self, name: str, default: str | None) -> str | None:
        """Return a variable's value from an entry, or else from the environment. An undefined variable is empty."""
        if name in self.variables:
            return self.variables[name]
        of_case = {"FOAM_CASE": str(self.case), "PWD": str(self.case), "FOAM_CASENAME": self.case.name}
        if name in of_case:
            return of_case[name].replace("$", "\1")  # a $ in the folder's name begins no variable
        if name not in os.environ and name.startswith(_OF_INSTALLATION):
            return None
        return os.environ.get(name) or default or ""


def located(path: Path) -> Path:
    """Return the path with `..` and the links among its directories resolved. The file itself may be a link."""
    return Path(os.path.realpath(path.parent), path.name)


def _is_file(path: Path) -> bool:
    """Return whether a file exists. Any string may be tried, even one that is too long to be a path."""
    try:
        return bool(path.name) and exists(path)
    except OSError:
        return False


def _in_user_etc(name: str, is_configured: bool) -> list[Path]:
    """Return the files of this name in the user's or the site's OpenFOAM directory, which override the release's."""
    homes = [os.path.expanduser("~/.OpenFOAM"), os.environ.get("WM_PROJECT_SITE")]  # noqa: PTH111  it never raises
    if not re.fullmatch(r"\w[\w./+-]*", name):
        return []
    pattern = f"**/caseDicts/**/{name}" if is_configured else f"**/{name}"
    return [file for home in homes if home for file in sorted(Path(home).glob(pattern)) if file.is_file()]
