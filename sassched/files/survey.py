"""What calamine does not tell about a sheet, gathered before it is asked to read it.

Calamine gives error cells and formulas without a value as empty, drops number formats, and sets
memory aside for the whole rectangle in use, however little that holds.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime

from sassched.files import limits
from sassched.files.sheet import EMPTY, Cell, Sheet, Shown, Unreadable, error_cell

Position = tuple[int, int]

NO_VALUE = Unreadable("the formula has no stored value. Open the workbook in Excel and save it again")
BUILT_IN_FORMATS = {14: "mm-dd-yy", 15: "d-mmm-yy", 16: "d-mmm", 31: "yyyy-mm-dd"}

SMALL_AREA = 20_000  # a sheet that spans fewer cells is never closed up

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_NEVER_MOVED = 10  # the first rows and columns keep their places when a sheet is closed up
_LONGEST_FORMAT = 255  # as in Excel
_LITERAL = r'(?:"[^"]*"|\\.|-)'
_PADDED = re.compile(rf"{_LITERAL}*0(?:0|{_LITERAL})*")


@dataclass
class Survey:
    """One sheet's extent, unreadable cells, number formats and merged ranges."""

    rows: int = 0
    columns: int = 0
    values: int = 0  # the cells that the file spells out
    unreadable: dict[Position, Unreadable] = field(default_factory=dict)
    formats: dict[Position, str] = field(default_factory=dict)  # only those of `meaningful_formats`
    merged: list[tuple[Position, Position]] = field(default_factory=list)
    # After `close_up`: where each row and column was, and a workbook in which the sheet is closed up too.
    file_rows: Sequence[int] = ()
    file_columns: Sequence[int] = ()
    closed_up: bytes | None = None

    def reach(self, row: int, column: int) -> None:
        """Count a cell, and extend the sheet's extent to it. Past the limits, raise an InputError."""
        self.values += 1
        if row >= self.rows or column >= self.columns:
            self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)
            if self.rows > limits.ROWS or self.columns > limits.COLUMNS:
                limits.check_extent(self.rows, self.columns)

    @property
    def is_sparse(self) -> bool:
        """Whether the sheet spans far more cells than it has values, and so is worth closing up."""
        area = self.rows * (self.columns + limits.ROW_CELLS)
        return area > SMALL_AREA + limits.CELLS_PER_VALUE * self.values

    def moved(self, at: Position) -> Position:
        """Where a cell stands after `close_up`. One in a gap stands where the next that is kept does."""
        return bisect_left(self.file_rows, at[0]), bisect_left(self.file_columns, at[1])

    def close_up(self, rows: set[int], columns: set[int]) -> None:
        """Shorten the gaps between the rows and columns in use. What stood apart still does, by one."""
        self.file_rows, self.file_columns = (
            sorted({*own, *(at - 1 for at in own if at), *range(min(max(own), _NEVER_MOVED))})
            for own in (rows, columns)
        )
        self.rows, self.columns = len(self.file_rows), len(self.file_columns)
        self.unreadable = {self.moved(at): cell for at, cell in self.unreadable.items()}
        self.formats = {self.moved(at): code for at, code in self.formats.items()}
        self.merged = [
            (
                self.moved(first),
                (bisect_right(self.file_rows, bottom) - 1, bisect_right(self.file_columns, right) - 1),
            )
            for first, (bottom, right) in self.merged
            if first[0] in rows and first[1] in columns
        ]


@dataclass(frozen=True)
class Book:
    """A workbook's date system, and a function that surveys one of its sheets."""

    from_1904: bool
    survey: Callable[[int], Survey]  # by the sheet's place in the workbook
    closed_up: bytes | None = None  # to be opened instead, where calamine reads all sheets on opening


def meaningful_formats(format_ids: list[int], codes: dict[int, str]) -> dict[int, str]:
    """The format code of each style that pads or prefixes a whole number, or shows a date alone.

    `format_ids` has each style's format id, and `codes` the workbook's own format codes by id.
    """
    known = BUILT_IN_FORMATS | codes
    firsts = {
        number: code.partition(";")[0] for number, code in known.items() if len(code) <= _LONGEST_FORMAT
    }
    meaningful = {number: code for number, code in firsts.items() if _pads(code) or _shows_day_only(code)}
    return {style: meaningful[number] for style, number in enumerate(format_ids) if number in meaningful}


def coded_error(code: int) -> Unreadable:
    """The error that a binary workbook stores as this byte."""
    return error_cell(_ERRORS.get(code, "#N/A"))


def shared_letters(lengths: list[int], index: bytes) -> int:
    """The letters in the shared text that a binary workbook's cell refers to."""
    at = int.from_bytes(index, "little")
    return lengths[at] if at < len(lengths) else 0


def as_shown(cell: Cell, code: str) -> Cell:
    """The cell as a `Shown` if its format `code` adds meaning, else unchanged."""
    if isinstance(cell, date) and not isinstance(cell, datetime):
        return Shown(cell, cell.isoformat())
    if not (isinstance(cell, int | float) and cell >= 0 and cell % 1 == 0 and _pads(code)):
        return cell
    pieces = re.findall(rf"0|{_LITERAL}", code)
    places = pieces.count("0")
    digits = f"{cell:0{places}.0f}"
    spare = len(digits) - places
    filling = iter([digits[: spare + 1], *digits[spare + 1 :]])
    return Shown(cell, "".join(next(filling) if piece == "0" else piece.strip('"\\') for piece in pieces))


def fill_merged(sheet: Sheet, ranges: Iterable[tuple[Position, Position]], budget: limits.Budget) -> None:
    """Copy each merged cell down its rows. A number is also copied across; text is not, as it is a title."""
    height, width = sheet.codes.shape
    for (top, left), (bottom, right) in ranges:
        if top < height and left < width and sheet.codes[top, left] != EMPTY:
            across = right if not isinstance(sheet.cell(top, left), str) else left
            covered = sheet.codes[top : bottom + 1, left : across + 1]
            budget.spend(covered.size // 4)  # ranges may overlap, any number of times
            covered[:] = sheet.codes[top, left]


def _pads(code: str) -> bool:
    return code != "0" and _PADDED.fullmatch(code) is not None


def _shows_day_only(code: str) -> bool:
    bare = re.sub(rf"{_LITERAL}|\[[^]]*]", "", code.lower())
    return "d" in bare and "h" not in bare
