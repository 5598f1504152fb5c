"""Sorts the rows below a header into points, subtitles, and rows that are left out with a warning."""

import re
from dataclasses import dataclass, field

from hxfoam.inputs.tables.block import UnreadableTable
from hxfoam.inputs.tables.cells import cell_at, first_filled, holds_number, is_number, is_words
from hxfoam.inputs.tables.sheet import Rows, Worksheet
from hxfoam.model.table import listed

_SUMMARY = re.compile(
    r"(grand |sub ?)?(totals?|sum|mean|average|avg|min(imum)?|max(imum)?|median|st\.? ?dev|std)\.?:?", re.IGNORECASE
)
_FAILED_NUMBER = re.compile(r"[-+]?(nan|inf(inity)?)|=formula.*", re.IGNORECASE)
PAGE_MARK = re.compile(r"\W*(page|seite)\b.*|.*\bcont(inued|'?d|\.).*", re.IGNORECASE)
# A log may lose this fraction of its lines to a bad connection. With more, its columns are ambiguous.
_MOST_GARBLED = 0.1
# If more than this fraction of the rows is short, their cells may be under the wrong headers.
_MOST_SHORT = 0.3
# The reasons for leaving out a row, as the warnings give them.
_SUMMARISED = "taken for a summary"
_COMMENTED = "numbers that are commented out"
_TEXT = "text among the data"
_PAGE_NUMBER = "taken for a page's number"
_GARBLED = "too many or too few cells"
_WIDTH_REMEDIES = {
    ",": "If commas mark decimals or thousands, separate the columns with semicolons",
    " ": "With spaces between columns, write - for an empty cell and no spaces within one",
}


@dataclass
class DataRows:
    """The rows of a sheet below its header."""

    sheet: Worksheet
    used: list[int]  # the indices of the recognised columns
    width: int  # the number of cells in the header
    is_log: bool
    points: list[int] = field(default_factory=list)  # indices of rows
    subtitles: dict[int, str] = field(default_factory=dict)  # by the index of the next point
    _left_out: dict[str, list[int]] = field(default_factory=dict)  # lines, by the reason

    def read(self, start: int, header: Rows) -> None:
        """Classify the rows from `start` on. Repeats of the `header` are skipped."""
        sheet = self.sheet
        for index in range(start, len(sheet.rows)):
            row = sheet.rows[index]
            if (
                sheet.is_data[index]
                and len(row) == self.width
                and is_number(row[self.used[0]])
                and row[0][:1].isdigit()
            ):
                self.points.append(index)  # the fast path, which most rows take
            elif any(row) and row not in header:
                self._classify(index)
        self._refuse_shifted_rows()
        garbled = self._left_out.get(_GARBLED, [])
        if len(garbled) > max(1, _MOST_GARBLED * len(self.points)):
            raise self._wrong_width(sheet.lines.index(garbled[0]))

    def warnings(self) -> tuple[str, ...]:
        word = "column" if self.sheet.is_transposed else "line"
        return tuple(f"{word} {listed(lines)} was left out: {reason}" for reason, lines in self._left_out.items())

    def _refuse_shifted_rows(self) -> None:
        """Refuse many short rows scattered among full ones, since they probably lack their first cell and not their
        last.
        """
        if self.sheet.delimiter is None or self.is_log:
            return
        is_short = [len(self.sheet.rows[index]) <= self.used[-1] for index in self.points]
        if sum(is_short) > _MOST_SHORT * len(is_short) and is_short != sorted(is_short):
            cause = self._wrong_width(self.points[is_short.index(True)])
            raise UnreadableTable(cause.place, cause.cause, "Keep the delimiter of each empty cell")

    def _classify(self, index: int) -> None:
        """Classify one row as a comment, a summary, a page number, text, a point or a garbled line."""
        row = self.sheet.rows[index]
        texts = [cell_at(row, column) for column in self.used]
        numbers = sum(map(holds_number, texts))
        if self.sheet.lines[index] in self.sheet.comments:
            if numbers == len(texts):
                self._leave_out(index, _COMMENTED)
        elif _SUMMARY.fullmatch(first_filled(row)) and not self._is_label(row, numbers):
            if numbers:
                self._leave_out(index, _SUMMARISED)
        elif self.sheet.delimiter == " " and len(row) == 1 and row[0].isdigit():
            self._leave_out(index, _PAGE_NUMBER)
        elif self._is_text(index, texts, numbers):
            self._add_subtitle(index, numbers)
        elif self._fits(row):
            self.points.append(index)
        elif self.is_log:
            self._leave_out(index, _GARBLED)
        else:
            raise self._wrong_width(index)

    def _is_label(self, row: list[str], numbers: int) -> bool:
        """Return whether "Min" or "Max" names a point and not a summary, as it does if the other points have names."""
        if not re.match("min|max", row[0], re.IGNORECASE) or numbers < len(self.used):
            return False
        labels = [self.sheet.rows[point][0] for point in self.points]
        return not labels or (all(map(is_words, labels)) and len(set(labels)) == len(labels))

    def _is_text(self, index: int, texts: list[str], numbers: int) -> bool:
        """Return whether a row is a note. A point with a mistyped number is not: it is kept, to be refused later."""
        row = self.sheet.rows[index]
        if not numbers:
            return not any(map(_FAILED_NUMBER.fullmatch, texts))
        if self.sheet.delimiter == " ":
            ends_in_numbers = sum(map(holds_number, row[-len(self.used) :])) == len(self.used)
            return any(map(is_words, row[:2])) and not ends_in_numbers and (len(row) != self.width or not self.is_log)
        if sum(map(bool, row)) == 1 and not is_number(first_filled(row)):
            return True  # "60 L/min" above its points
        is_apart = not self.points or self.sheet.lines[index] > self.sheet.lines[self.points[-1]] + 1
        is_caption = is_words(first_filled(row)) and numbers < len(self.used) and sum(map(bool, row)) < self.width
        return is_words(texts[0]) and ((is_apart and bool(self.points) and not self.is_log) or is_caption)

    def _add_subtitle(self, index: int, numbers: int) -> None:
        text = " ".join(filter(None, self.sheet.rows[index]))
        if not re.search(r"\w", text) or PAGE_MARK.fullmatch(text):
            return
        if numbers > 1:
            self._leave_out(index, _TEXT)
        before = self.subtitles.get(len(self.points))
        self.subtitles[len(self.points)] = f"{before}; {text}" if before else text

    def _leave_out(self, index: int, reason: str) -> None:
        self._left_out.setdefault(reason, []).append(self.sheet.lines[index])

    def _fits(self, row: list[str]) -> bool:
        """Return whether a row's cells line up with the headers. A remark may follow the last number."""
        delimiter = self.sheet.delimiter
        if self.is_log and delimiter is not None and len(row) <= self.used[-1]:
            return False
        if delimiter is None or len(row) == self.width or (delimiter != " " and not any(row[self.width :])):
            return True
        if len(row) < self.width:
            return False
        is_remark = (
            delimiter != "," and holds_number(row[self.width - 1]) and not any(map(is_number, row[self.width :]))
        )
        return is_remark or row[self.width].startswith("#")

    def _wrong_width(self, index: int) -> UnreadableTable:
        cause = f"this row has {len(self.sheet.rows[index])} cells, but the header has {self.width}"
        remedy = _WIDTH_REMEDIES.get(self.sheet.delimiter or "", "Give every column a header")
        return UnreadableTable(f"line {self.sheet.lines[index]}", cause, remedy)
