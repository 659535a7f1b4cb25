"""The cells of one sheet or text file. Each distinct value is held once, so it is parsed once."""

import re
import unicodedata
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from itertools import count

import numpy as np
from numpy.typing import NDArray

from sassched.files import limits

Indices = NDArray[np.intp]
EMPTY = 0  # the code of an empty cell

_INVISIBLE = str.maketrans("\xa0\u202f", "  ", "\ufeff\u200b\u200e\u200f\u2060")
_ERROR = re.compile(r"#(N/A|NV|(REF|DIV/0|VALUE|NUM|NULL|SPILL|CALC|WERT|BEZUG)!|NAME\?)|Err:5\d\d")


@dataclass(frozen=True)
class Unreadable:
    """A cell that is not empty but has no value."""

    reason: str


@dataclass(frozen=True)
class Shown:
    """A cell whose format adds meaning: 7 shown as 007, or a date shown without a time."""

    value: float | date
    text: str


Cell = str | float | date | time | timedelta | Shown | Unreadable


@dataclass(frozen=True, eq=False)
class Sheet:
    """`values[codes[row, column]]` is a cell. Rows and columns count from 0, at A1."""

    file: str
    name: str | None  # None for a text file
    codes: NDArray[np.int32]
    values: list[Cell]
    lines: Sequence[int] = ()  # of a text file: the line on which each row starts
    delimiter: str | None = None
    from_1904: bool = False
    # Where wide gaps were closed up: the place in the file of each row, and of each column.
    file_rows: Sequence[int] = ()
    file_columns: Sequence[int] = ()

    def cell(self, row: int, column: int) -> Cell:
        return self.values[int(self.codes[row, column])]

    def texts(self, row: int) -> dict[int, str]:
        """The filled cells of a row, by column."""
        return {int(column): text_of(self.cell(row, int(column))) for column in self.codes[row].nonzero()[0]}

    def row_number(self, row: int) -> int:
        """The number that Excel shows for a row."""
        return 1 + (self.file_rows[row] if self.file_rows else row)

    def place(self, row: int | None = None, column: int | None = None) -> str:
        """The file, sheet, row and column for a message, numbered as Excel and editors do."""
        parts = [self.file] if self.name is None else [self.file, f"sheet {quoted(self.name)}"]
        if row is not None:
            number = self.row_number(row)
            line = self.lines[row] if self.lines else number
            parts.append(f"row {number}" + (f" (line {line})" if line != number else ""))
        if column is not None:
            parts.append(f"column {letters(self.file_columns[column] if self.file_columns else column)}")
        return ", ".join(parts)


def encode(rows: Iterable[Sequence[Cell]]) -> tuple[NDArray[np.int32], list[Cell]]:
    """The `codes` and `values` of a `Sheet`, from rows of any lengths. Text is trimmed."""
    seen: dict[Cell, int] = defaultdict(count().__next__)
    flat, lengths = array("i"), array("i")
    for row in rows:
        flat.extend(map(seen.__getitem__, row))
        lengths.append(len(row))
    width = max(lengths, default=0)
    limits.check_extent(len(lengths), width)

    distinct: dict[Cell, int] = {"": EMPTY}
    cleaned = np.array([distinct.setdefault(_clean(cell), len(distinct)) for cell in seen], np.int32)
    codes = np.zeros((len(lengths), width), np.int32)
    codes[np.arange(width) < np.asarray(lengths)[:, None]] = cleaned[np.asarray(flat)]
    return codes, list(distinct)


def error_cell(error: str) -> Unreadable:
    return Unreadable(f"the cell holds the formula error {error}")


def text_of(cell: Cell) -> str:
    """The cell as text, close to how a spreadsheet shows it."""
    if isinstance(cell, Shown):
        return cell.text
    if isinstance(cell, Unreadable):
        return "#ERROR"
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def quoted(cell: Cell) -> str:
    """A cell for a message: short, on one line and without control characters."""
    text = text_of(cell)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def letters(column: int) -> str:
    """A column's letters as in Excel: A for 0, AA for 26."""
    before, last = divmod(column, 26)
    return (letters(before - 1) if before else "") + chr(ord("A") + last)


def _clean(cell: Cell) -> Cell:
    if not isinstance(cell, str):
        return cell
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    text = cell.strip()
    if text.startswith('="') and text.endswith('"') and text.count('"') == 2:
        return text[2:-1].strip()  # how exports keep Excel from dropping leading zeros
    return error_cell(text) if _ERROR.fullmatch(text) else text
