"""The grammar of OpenFOAM's dictionaries.

    entries := (keyword "{" entries "}" | keyword item* ";" | directive | macro)*
    item    := word | string | macro | directive | "(" item* ")" | "[" item* "]" | "{" entries "}" | typed list

A macro is replaced by the entry that it names, if that stands earlier in the same file.
"""

import re
from dataclasses import dataclass, field

from hxfoam.mesh.foamfile.dictionary import Dictionary, Item, Units, Unresolved, flattened
from hxfoam.mesh.foamfile.scanner import ELEMENTS, END, TYPED_LIST, Scanner

MAX_NESTING = 50  # levels of brackets
MAX_EXPANDED_ITEMS = 100_000  # items that macros may stand for in one file

_WHOLE_LINE = ("#if", "#ifeq", "#elif", "#elifeq")
_WITHOUT_ARGUMENT = ("#else", "#endif")


@dataclass
class Parser:
    """A recursive-descent parser of dictionaries."""

    scanner: Scanner
    scopes: list[Dictionary] = field(default_factory=list)  # the open dictionaries, outermost first
    depth: int = 0  # the number of open brackets
    expanded: int = 0  # the number of items that macros have expanded to so far
    conditions: int = 0  # the number of open #if blocks

    def dictionary(self, closing: str, name: str = "") -> Dictionary:
        """Parse the entries up to the `closing` bracket, or up to the file's `END`."""
        self._descend()
        place = "/".join(filter(None, [self.scopes[-1].place if self.scopes else "", name]))
        dictionary = Dictionary(self.scanner.path, place)
        self.scopes.append(dictionary)
        while (token := self.scanner.token()) != closing:
            self._entry(token, dictionary)
        self.scopes.pop()
        self.depth -= 1
        return dictionary

    def _descend(self) -> None:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self.scanner.error(f"brackets are nested over {MAX_NESTING} deep")

    def _entry(self, token: str, into: Dictionary) -> None:
        if token in (END, "{", "}", "(", ")", "[", "]"):
            raise self.scanner.unexpected(token, "a keyword")
        if token.startswith("#"):
            into.unresolved.append(self._directive(token))
        elif token.startswith("$") and self.scanner.peek() != "{":
            self._inherit(token, into)
        elif token != ";":
            self._keyword(token + self.scanner.rest_of_keyword(), into)

    def _keyword(self, key: str, into: Dictionary) -> None:
        entry: Dictionary | list[Item]
        if self.scanner.peek() == "{":
            self.scanner.token()
            entry = self.dictionary("}", key)
        else:
            entry = self._items(";")
        if self.conditions:
            entry = [Unresolved("#if")]
        elif key.startswith("$"):
            into.unresolved.append(Unresolved(key))
        into.entries[key] = into.merged(key, entry)

    def _inherit(self, macro: str, into: Dictionary) -> None:
        """Copy in the entries of another dictionary, as `$name;` does."""
        source = self._named_by(macro)
        if isinstance(source, Dictionary) and not self.conditions:
            self._count_expansion(len(source.entries) + len(source.unresolved))
            into.entries.update({key: into.merged(key, entry) for key, entry in source.entries.items()})
            into.unresolved += source.unresolved
        else:
            into.unresolved.append(Unresolved(macro))

    def _directive(self, name: str) -> Unresolved:
        """Skip a directive and its argument, and return their text."""
        if name in ("#if", "#ifeq"):
            self.conditions += 1
        elif name == "#endif" and self.conditions > 0:
            self.conditions -= 1
        if name in _WHOLE_LINE:
            return Unresolved(name + self.scanner.rest_of_line())
        if name in _WITHOUT_ARGUMENT or name.startswith("#{"):
            return Unresolved(name)
        argument = self._balanced()
        if name.startswith(("#include", "#sinclude")) and self.scanner.peek() == "(":
            argument += self._balanced()
        return Unresolved(f"{name} {argument}")

    def _balanced(self) -> str:
        """Read one token, or everything from an opening bracket to its closing bracket."""
        tokens: list[str] = []
        level = 0
        while not tokens or level > 0:
            token = self.scanner.token()
            if token == END:
                raise self.scanner.cut_short()
            tokens.append(token)
            level += (token in ("(", "{")) - (token in (")", "}"))
        return " ".join(tokens)

    def _items(self, closing: str) -> list[Item]:
        self._descend()
        items: list[Item] = []
        while (token := self.scanner.token()) != closing:
            if token in (END, ")", "]", "}") or (token == ";" and closing != ")"):
                raise self.scanner.unexpected(token, repr(closing))
            items += self._item(token)
            if closing == ";" and items and isinstance(items[-1], Dictionary) and len(items) > 1:
                break  # `keyword word { … }` needs no semicolon
        self.depth -= 1
        return items

    def _item(self, token: str) -> list[Item]:
        if token == "(":
            return [self._items(")")]
        if token == "[":
            return [Units(self._items("]"))]
        if token == "{":
            return [self.dictionary("}")]
        if token.startswith("#"):
            return [self._directive(token)]
        if token.startswith("$"):
            return self._expand(token)
        typed = TYPED_LIST.fullmatch(token)
        if typed and typed[1] in ELEMENTS:
            self.scanner.position -= len(typed[2])
            return [self.scanner.numbers(*ELEMENTS[typed[1]])]
        if token.isdecimal() and self.scanner.peek() == "{":  # a list of one repeated value
            return [Unresolved(token + self._balanced())]
        return [token]

    def _expand(self, macro: str) -> list[Item]:
        source = self._named_by(macro)
        if not isinstance(source, list):
            return [Unresolved(macro)]
        self._count_expansion(sum(1 for _ in flattened(source)) + 1)
        if self.depth + _depth_of(source) > MAX_NESTING:
            raise self.scanner.error(f"brackets are nested over {MAX_NESTING} deep")
        return source

    def _count_expansion(self, items: int) -> None:
        self.expanded += items
        if self.expanded > MAX_EXPANDED_ITEMS:
            raise self.scanner.error("its macros expand without end")

    def _named_by(self, macro: str) -> "Dictionary | list[Item] | None":
        """Return the entry that a macro names, or None if it is not defined.

        The forms are `$name`, `${name}`, `$a/b` and `$../a`, and from the top level `$/a/b`, `$!a/b` and `$:a.b`.
        """
        name = macro[1:].strip("{}")
        scopes = self.scopes[:1] if name.startswith((":", "/", "!")) else self.scopes
        name = name.lstrip(":/!")
        while name.startswith("../"):
            name = name[3:]
            scopes = scopes[:-1]
        for scope in reversed(scopes):
            if name in scope:
                return scope.entries[name]
            entry: Dictionary | list[Item] | None = scope
            for part in re.split(r"[/.]", name):
                entry = entry.entries.get(part) if isinstance(entry, Dictionary) else None
            if entry is not None:
                return entry
        return None


def _depth_of(items: list[Item]) -> int:
    return 1 + max((_depth_of(item) for item in items if isinstance(item, list)), default=0)
