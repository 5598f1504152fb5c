"""The scanner that splits a file's bytes into tokens and lists of numbers."""

import re
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hxfoam.physics.numerics import Array

END = ""  # the token at the end of the file
LARGEST_LABEL = 2**31 - 1

# For each typed list whose content may be binary: the type of its numbers, and the components of one element.
ELEMENTS = {
    "List<label>": ("label", 1),
    "List<bool>": ("bool", 1),
    "List<scalar>": ("scalar", 1),
    "List<sphericalTensor>": ("scalar", 1),
    "List<vector2D>": ("scalar", 2),
    "List<vector>": ("scalar", 3),
    "List<symmTensor>": ("scalar", 6),
    "List<tensor>": ("scalar", 9),
}
TYPED_LIST = re.compile(r"(List<\w+>)(\d*)")

_SPACE = rb"(?:\s|//[^\n]*|/\*.*?\*/)*+"
_STRING = rb'"(?:[^"\\]|\\.)*+"'
_VERBATIM = rb"\#\{.*?\#\}"
_IN_MACRO = rb"[^\s;{}]"
# An expression, or a name with up to two levels of macros in it, as in ${${FOAM_CASE}/0/U!Umax}.
_BRACED_MACRO = rb"\$\{\{.*?\}\}|\$\{(?:%b|\{(?:%b|\{%b*+\})*+\})*+\}" % ((_IN_MACRO,) * 3)
_NUMBER = rb"[-+.\d][^\s;{}()\[\]\"/]*+"
_WORD = rb"(?:[^\s;{}()\[\]\"/]|/(?![/*]))++"
TOKEN = re.compile(
    _SPACE + b"(" + b"|".join([_STRING, _VERBATIM, _BRACED_MACRO, rb"[;{}()\[\]]", _NUMBER, _WORD, rb"\Z"]) + b")",
    re.DOTALL,
)
_REST_OF_KEYWORD = re.compile(rb'\([^\s;{}"]*')
_COMMENT_OR_STRING = re.compile(b"(" + _STRING + rb")|//[^\n]*|/\*.*?\*/", re.DOTALL)
_END_OF_FLAT_LIST = re.compile(rb"\)")
_END_OF_NESTED_LIST = re.compile(rb"\)\s*\)")


class FoamFileError(ValueError):
    """A file is missing, truncated or corrupt. The message names the file and, if possible, the place in it."""


@dataclass(frozen=True)
class Encoding:
    """How a file stores its lists, as its header's `format` and `arch` say."""

    binary: bool = False
    byte_order: str = "<"
    label_bytes: int = 4
    scalar_bytes: int = 8

    def stored_type(self, kind: str) -> np.dtype[np.generic]:
        """Return the numpy type of a binary `label`, `scalar` or `bool`."""
        codes = {"label": f"i{self.label_bytes}", "scalar": f"f{self.scalar_bytes}", "bool": "u1"}
        return np.dtype(self.byte_order + codes[kind])


@dataclass
class Scanner:
    """A cursor in a file's content."""

    path: Path
    content: bytes
    position: int = 0
    encoding: Encoding = Encoding()

    def error(self, cause: str) -> FoamFileError:
        """Return an error that names the cursor's line, or its byte in a binary file."""
        if self.encoding.binary:
            return FoamFileError(f"{self.path}, at byte {self.position}: {cause}")
        line = self.content.count(b"\n", 0, self.position) + 1
        return FoamFileError(f"{self.path}, line {line}: {cause}")

    def cut_short(self) -> FoamFileError:
        """Return the error for a truncated file."""
        return FoamFileError(f"{self.path} is cut short")

    def token(self) -> str:
        """Read the next word, number, quoted string or bracket. Return `END` if there is none."""
        match = TOKEN.match(self.content, self.position)
        if match is None:  # a string or comment that is never closed
            raise self.cut_short()
        self.position = match.end()
        return match[1].decode(errors="replace")

    def peek(self) -> str:
        """Return the next token without moving the cursor."""
        start = self.position
        token = self.token()
        self.position = start
        return token

    def expect(self, expected: str) -> None:
        """Read the next token, and raise FoamFileError unless it is the expected one."""
        token = self.token()
        if token != expected:
            raise self.unexpected(token, repr(expected))

    def unexpected(self, token: str, expected: str) -> FoamFileError:
        return self.cut_short() if token == END else self.error(f"{token[:40]!r} stands where {expected} should")

    def rest_of_keyword(self) -> str:
        """Read what follows a keyword's first word without a space, such as the brackets of div(phi,U)."""
        match = _REST_OF_KEYWORD.match(self.content, self.position)
        if match is None or match[0].count(b"(") != match[0].count(b")"):
            return ""
        self.position = match.end()
        return match[0].decode(errors="replace")

    def rest_of_line(self) -> str:
        end = self.content.find(b"\n", self.position)
        line = self.content[self.position : end if end >= 0 else None]
        self.position += len(line)
        return line.decode(errors="replace")

    def count(self) -> int | None:
        """Read the length that precedes a list. Return None if the list begins without one."""
        if self.peek() == "(":
            return None
        token = self.token()
        if not (token.isascii() and token.isdecimal() and len(token) < 12 and int(token) <= LARGEST_LABEL):
            raise self.unexpected(token, "the length of a list")
        return int(token)

    def raw(self, length: int) -> bytes:
        """Read `length` bytes between parentheses."""
        self.expect("(")
        start = self._skip_bytes(length)
        return self.content[start : start + length]

    def numbers(self, kind: str, width: int = 1) -> Array:
        """Read a list of `label`, `scalar` or `bool`. If `width` is above 1, each element is a row of that length."""
        count = self.count()
        shape = (-1, width) if width > 1 else (-1,)
        if count == 0 and self.peek() not in ("(", "{"):  # in binary an empty list has no brackets
            return self._in_memory(np.zeros(0), kind).reshape(shape)
        opening = self.token()
        if opening == "{" and count is not None:
            element = self._in_memory(self._repeated_element(kind, width), kind).reshape(shape)
            return np.broadcast_to(element, (count, *element.shape[1:]))
        if opening != "(":
            raise self.unexpected(opening, "a list")
        if self.encoding.binary and count is not None:
            stored = self.encoding.stored_type(kind)
            start = self._skip_bytes(count * width * stored.itemsize)
            values = np.frombuffer(self.content, stored, count * width, start)
        else:
            values = self._ascii_list(kind, width, count)
        return self._in_memory(values, kind).reshape(shape)

    def list_text(self, nested: bool) -> bytes:
        """Read the text up to the end of an ASCII list. In a `nested` list, each element is in parentheses."""
        if self.peek() == ")":
            self.token()
            return b""
        closing = _END_OF_NESTED_LIST if nested else _END_OF_FLAT_LIST
        end = closing.search(self.content, self.position)
        if self.content.find(b"/", self.position, end.start() if end else None) >= 0:
            self._blank_comments()
            end = closing.search(self.content, self.position)
        if end is None:
            raise self.cut_short()
        text = self.content[self.position : end.end() - 1]
        self.position = end.end()
        return text

    def parsed(self, text: bytes, kind: str) -> Array:
        """Convert text to the numbers in it, which are separated by white space."""
        if kind == "bool":
            return np.array([word not in (b"0", b"false", b"no", b"off") for word in text.split()], bool)
        if not text or text.isspace():
            return np.zeros(0)
        with warnings.catch_warnings():
            warnings.simplefilter("error", DeprecationWarning)  # how older numpy reports text that is no number
            try:
                return np.fromstring(text, dtype=np.int64 if kind == "label" else np.float64, sep=" ")
            except (DeprecationWarning, ValueError):
                raise self.error("the list that ends here holds something that is no number") from None

    def _ascii_list(self, kind: str, width: int, count: int | None) -> Array:
        text = self.list_text(nested=width > 1)
        values = self.parsed(text.translate(bytes.maketrans(b"()", b"  ")), kind)
        elements = text.count(b"(") if width > 1 else len(values)
        if len(values) != elements * width or count not in (None, elements):
            raise self.error("the list that ends here is not as long as it says")
        return values

    def _repeated_element(self, kind: str, width: int) -> Array:
        """Read the value of a uniform list, which is written as 100{0}."""
        words = []
        while (word := self.token()) != "}":
            if word == END:
                raise self.cut_short()
            words.append(word.strip("()"))
        values = self.parsed(" ".join(words).encode(), kind)
        if len(values) != width:
            raise self.error(f"a repeated value has {len(values)} numbers, not {width}")
        return values

    def _skip_bytes(self, length: int) -> int:
        """Skip binary data and its closing bracket, and return the position where the data starts."""
        start = self.position
        if start + length >= len(self.content):
            raise self.cut_short()
        self.position += length
        if self.content[self.position] != ord(")"):
            raise self.error("a binary list does not end where its length says")
        self.position += 1
        return start

    def _blank_comments(self) -> None:
        """Remove the comments after the cursor, without changing the line numbers."""
        rest = _COMMENT_OR_STRING.sub(
            lambda match: match[1] or b" " + b"\n" * match[0].count(b"\n"), self.content[self.position :]
        )
        self.content = self.content[: self.position] + rest

    def _in_memory(self, values: Array, kind: str) -> Array:
        """Convert labels to 32-bit integers and scalars to doubles, however they were stored."""
        if kind == "label" and values.itemsize > 4 and len(values) and np.abs(values).max() > LARGEST_LABEL:
            raise self.error("the list that ends here holds a label too large for any mesh")
        with np.errstate(invalid="ignore"):  # a NaN is for the reader of the field to report
            return values.astype({"label": np.int32, "scalar": np.float64, "bool": bool}[kind], copy=False)
