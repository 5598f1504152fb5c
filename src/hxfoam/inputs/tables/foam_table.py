"""Reads OpenFOAM's own tables, such as `table 3 ((0 420) (0.1 380) (0.2 330))`, as rows of cells.

They are read here, and not as dictionaries, because a message needs each point's line and a comment may be the header.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from hxfoam.errors import BadValue, quoted
from hxfoam.inputs.tables.cells import is_number
from hxfoam.inputs.tables.sheet import Worksheet, text_sheet

_NUMBER = r"[-+]?\.?\d[\d.eE+-]*"
_ITEM = r"[^\s(),;]+"
# A point in parentheses and the start of the next, or a point whose value is a vector or a list.
_POINTS = re.compile(rf"\(\s*{_NUMBER}(?:(?:\s+{_ITEM})+\s*\)\s*\(|\s+(?:\d+\s*)?\((?:\s*\()?)\s*{_NUMBER}[,\d]*\s")
_COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)|^[ \t]*#[ \t][^\n]*", re.DOTALL | re.MULTILINE)
_TOKEN = re.compile(r'"[^"\n]*"|\[[^\]\n]*\]|[(){};]|[^\s(){};]+|\n')
# With one of these words, the pairs are not the function's points.
_NOT_POINTS = re.compile(r"polynomial\w*|coeffs|x?scale|convertToMeters", re.IGNORECASE)
_BANNER = "F ield"
_SEARCHED = 100_000  # characters
_DEEPEST = 6


@dataclass
class _List:
    """The contents of one pair of parentheses."""

    line: int
    items: list["str | _List"] = field(default_factory=list)
    name: str = ""  # the keywords that lead to it
    count: int | None = None  # as stated before it

    @property
    def lists(self) -> list["_List"]:
        return [item for item in self.items if isinstance(item, _List)]

    @property
    def words(self) -> list[str]:
        return [item for item in self.items if isinstance(item, str)]

    @property
    def is_table(self) -> bool:
        """Whether the list holds only other lists, which are then points."""
        return bool(self.lists) and not self.words


def is_foam_table(text: str) -> bool:
    return _POINTS.search(_without_comments(text[:_SEARCHED])) is not None


def foam_sheets(text: str, chosen: str | None) -> list[Worksheet]:
    """Return a sheet for each table in the text, or only for the `chosen` one. Raises BadValue."""
    whole = _parsed(_without_comments(text))
    if word := next(filter(_NOT_POINTS.fullmatch, whole.words), None):
        raise BadValue(f"with {quoted(word)}, these pairs are not the points themselves", "Give a plain table")
    if bare_points := [one for one in whole.lists if one.words and is_number(one.words[0])]:
        whole.items = whole.items if any(one.is_table for one in whole.lists) else [_List(1, list(bare_points))]
    tables = [one for one in whole.lists if one.is_table]
    if not tables:
        raise BadValue("this list of OpenFOAM's holds more than points", "Write it as in ((0 420) (0.1 380))")
    comments = _comments(text)
    units = _units(whole)
    sheets = []
    first_line = 0
    for number, table in enumerate(tables, 1):
        points = list(_points(table))
        last_line = points[-1][0] if number < len(tables) else len(text)
        table_comments = {line: comment for line, comment in comments.items() if first_line < line <= last_line}
        sheet = _sheet(points, table_comments, units, table.line)
        is_named_once = [other.name for other in tables].count(table.name) == 1
        sheets.append(replace(sheet, name=table.name if table.name and is_named_once else str(number)))
        first_line = last_line
    return _chosen(sheets, chosen)


def _chosen(sheets: list[Worksheet], name: str | None) -> list[Worksheet]:
    if name is None:
        return sheets if len(sheets) > 1 else [replace(sheets[0], name="")]
    if named := [sheet for sheet in sheets if sheet.name == name]:
        return named
    raise BadValue(f"there is no table {quoted(name)}", f"Choose among {', '.join(quoted(s.name) for s in sheets)}")


def _without_comments(text: str) -> str:
    """Return the text without comments, and with every line at its original number."""
    return _COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), text)


def _comments(text: str) -> dict[int, str]:
    """Return the text of each comment by line, without comment marks or enclosing parentheses."""
    comments = {}
    line = 1
    position = 0
    for comment in _COMMENT.finditer(text):
        line += text.count("\n", position, comment.start())
        position = comment.start()
        for offset, part in enumerate(comment[0].split("\n") if _BANNER not in comment[0] else ()):
            words = part.strip("/*# \t\r")
            enclosed = re.fullmatch(r"\(((?:[^()]|\([^()]*\))*)\)", words)
            comments[line + offset] = enclosed[1] if enclosed else words
    return {line: words for line, words in comments.items() if words.strip()}


def _parsed(text: str) -> _List:
    """Parse the whole text as one list. Each inner list is named after the dictionaries and keyword that lead to it."""
    open_lists = [_List(1)]
    dictionaries: list[str] = []
    entry: list[str] = []  # the words since the last semicolon or brace
    line = 1
    for token in _TOKEN.findall(text):
        if token == "\n":
            line += 1
        elif token == "(":
            if len(open_lists) > _DEEPEST:
                raise BadValue(f"the lists in line {line} are nested too deeply", "Close each point's parenthesis")
            opened = _List(line, count=_taken_count(open_lists))
            opened.name = ".".join([*dictionaries, *[word for word in entry if not word.isdecimal()][:1]])
            open_lists[-1].items.append(opened)
            open_lists.append(opened)
        elif token == ")":
            if len(open_lists) == 1:
                raise BadValue(f"a parenthesis in line {line} closes nothing", "Remove it")
            _check_count(open_lists.pop())
        else:
            open_lists[-1].items.append(token)
            if len(open_lists) == 1:
                if token == "{":
                    dictionaries = dictionaries + entry[:1]
                elif token == "}":
                    dictionaries = dictionaries[:-1]
                entry = [] if token in "{};" else [*entry, token]
    if len(open_lists) > 1:
        raise BadValue(f"the parenthesis in line {open_lists[-1].line} is never closed", "Complete the file")
    return open_lists[0]


def _taken_count(open_lists: list[_List]) -> int | None:
    """Remove and return the count before an opening parenthesis.

    A point's first number is a coordinate, not a count.
    """
    items = open_lists[-1].items
    may_be_count = len(items) > (0 if len(open_lists) == 1 else 1)
    if may_be_count and isinstance(items[-1], str) and re.fullmatch(r"\d{1,9}", items[-1]):
        return int(str(items.pop()))
    return None


def _check_count(closed: _List) -> None:
    if closed.count not in (None, len(closed.items)):
        cause = f"the list in line {closed.line} has {len(closed.items)} entries, but its count says {closed.count}"
        raise BadValue(cause, "Correct or remove the count")


def _units(whole: _List) -> list[str]:
    """Return the units that openfoam.org lets a table state, as in `units ([l/s] [kPa]);`."""
    words = [word for one in (whole, *whole.lists) for word in one.words]
    return [word for word in words if re.fullmatch(r"\[.*[A-Za-z].*\]", word)]


def _points(table: _List) -> Iterator[tuple[int, list[str]]]:
    """Yield the line and the cells of each point. A vector fills three cells, and a 2D table gives (x, y, value)."""
    for point in table.lists:
        if len(point.lists) == 1 and point.lists[0].is_table:
            yield from ((line, [*point.words, *cells]) for line, cells in _points(point.lists[0]))
        else:
            yield point.line, [*point.words, *(word for vector in point.lists for word in vector.words)]


def _sheet(points: list[tuple[int, list[str]]], comments: dict[int, str], units: list[str], top: int) -> Worksheet:
    """Build a sheet. A comment on a line of its own may be a header, a note or a disabled point, as in any table."""
    width = len(points[0][1])
    for line, cells in points:
        if len(cells) != width:
            raise BadValue(f"a point in line {line} has {len(cells)} numbers, but the first has {width}", "Correct it")
        if word := next((cell for cell in cells if not re.fullmatch(_NUMBER, cell)), None):
            raise BadValue(f"{quoted(word)} in line {line} is not a number", "Write its value, with a decimal point")
    if units and len(units) != width:
        raise BadValue(f"the file states {len(units)} units, but a point has {width} numbers", "Give one for each")
    with_points = {line for line, _ in points}
    lines = [(line, f"// {comment}") for line, comment in comments.items() if line not in with_points]
    lines += [(top, "  ".join(units))] if units else []
    lines += [(line, "  ".join(map(_free_of_locale, cells))) for line, cells in points]
    lines.sort(key=lambda line_and_text: line_and_text[0])
    sheet = text_sheet("\n".join(text for _, text in lines), lambda _, delimiter: delimiter == " ")
    in_file = {number: line for number, (line, _) in enumerate(lines, 1)}
    return replace(
        sheet,
        lines=[in_file[number] for number in sheet.lines],
        comments={in_file[number]: text for number, text in sheet.comments.items()},
        texts={in_file[number]: text for number, text in sheet.texts.items() if number in sheet.comments},
    )


def _free_of_locale(number: str) -> str:
    """Append an exponent, as for a workbook's numbers, so that "1.200" is not ambiguous."""
    return number if "e" in number.lower() else f"{number}e0"
