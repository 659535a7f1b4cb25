"""What calamine does not tell about a sheet, gathered before it is asked to read it.

Calamine gives error cells and formulas without a value as empty, drops number formats, and sets
memory aside for the whole rectangle in use, however little that holds.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime

from sassched.files import limits
from sassched.files.sheet import Cell, Shown, Unreadable

Position = tuple[int, int]

NO_VALUE = Unreadable("the formula has no stored value. Open the workbook in Excel and save it again")
BUILT_IN_FORMATS = {14: "mm-dd-yy", 15: "d-mmm-yy", 16: "d-mmm", 31: "yyyy-mm-dd"}

_LITERAL = r'(?:"[^"]*"|\\.|-)'
_PADDED = re.compile(rf"{_LITERAL}*0(?:0|{_LITERAL})*")


@dataclass
class Survey:
    """One sheet's extent, unreadable cells, number formats and merged ranges."""

    rows: int = 0
    columns: int = 0
    unreadable: dict[Position, Unreadable] = field(default_factory=dict)
    formats: dict[Position, str] = field(default_factory=dict)  # only those of `meaningful_formats`
    merged: list[tuple[Position, Position]] = field(default_factory=list)

    def reach(self, row: int, column: int) -> None:
        """Extend the sheet's extent to this cell. Past the limits, raise an InputError."""
        if row >= self.rows or column >= self.columns:
            self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)
            limits.check_extent(self.rows, self.columns)


@dataclass(frozen=True)
class Book:
    """A workbook's date system, and a function that surveys one of its sheets."""

    from_1904: bool
    survey: Callable[[int], Survey]  # by the sheet's place in the workbook


def meaningful_formats(format_ids: list[int], codes: dict[int, str]) -> dict[int, str]:
    """The format code of each style that pads or prefixes a whole number, or shows a date alone.

    `format_ids` has each style's format id, and `codes` the workbook's own format codes by id.
    """
    known = BUILT_IN_FORMATS | codes
    styles = {style: known.get(number, "0").split(";")[0] for style, number in enumerate(format_ids)}
    return {style: code for style, code in styles.items() if _pads(code) or _shows_day_only(code)}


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


def _pads(code: str) -> bool:
    return code != "0" and _PADDED.fullmatch(code) is not None


def _shows_day_only(code: str) -> bool:
    bare = re.sub(rf"{_LITERAL}|\[[^]]*]", "", code.lower())
    return "d" in bare and "h" not in bare
