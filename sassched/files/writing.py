"""Writing workbooks in which text stays text and dates are dates."""

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, time
from pathlib import Path
from typing import Any

import xlsxwriter

from sassched._atomic import replacing

Cell = str | float | datetime | time | None  # a datetime is written as its wall clock reads

TEXT, DATE, TIME = "@", "yyyy-mm-dd hh:mm", "hh:mm"
_STYLES: dict[str, dict[str, object]] = {
    "plain": {},
    "title": {"bold": True, "font_size": 14},
    "heading": {"bold": True, "bg_color": "#DDE6F0", "bottom": 1},
    "alarming": {"font_color": "#9C0006", "bg_color": "#FFE5E5"},
    "left": {"align": "left"},
}
_NAME_LENGTH = 31  # in UTF-16 units
_WIDEST = 60


class Book:
    """A workbook being written. It keeps sheet names unique, and each format once."""

    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook
        self._names = {"history"}  # reserved by Excel
        self._formats: dict[tuple[str, str], Any] = {}

    def sheet(self, wanted: str) -> Any:
        """A new sheet, named as nearly as Excel allows."""
        safe = re.sub(r"[\[\]:*?/\\'!\x00-\x1f\ufffe\uffff]", "_", wanted).strip() or "_"
        name, number = _cut(safe, _NAME_LENGTH), 1
        while name.casefold() in self._names:
            number += 1
            name = _cut(safe, _NAME_LENGTH - len(f" ({number})")) + f" ({number})"
        self._names.add(name.casefold())
        return self._workbook.add_worksheet(name)

    def format(self, numbers: str, style: str = "plain") -> Any:
        if (numbers, style) not in self._formats:
            self._formats[numbers, style] = self._workbook.add_format(
                _STYLES[style] | {"num_format": numbers}
            )
        return self._formats[numbers, style]

    def write_row(self, sheet: Any, row: int, cells: Sequence[Cell], style: str = "plain") -> None:
        for column, cell in enumerate(cells):
            if isinstance(cell, datetime) and cell.year <= 1900:  # before Excel's calendar is sound
                cell = cell.isoformat(" ")
            if isinstance(cell, str) and cell.startswith("<r>"):  # XlsxWriter would take it for markup
                sheet.write_rich_string(row, column, "<", "r", cell[2:], self.format(TEXT, style))
            elif isinstance(cell, str):
                sheet.write_string(row, column, cell, self.format(TEXT, style))
            elif isinstance(cell, datetime | time):
                shown = self.format(DATE if isinstance(cell, datetime) else TIME, style)
                sheet.write_datetime(row, column, cell.replace(tzinfo=None), shown)
            elif cell is not None:
                sheet.write_number(row, column, cell, self.format("General", style))
            elif style != "plain":
                sheet.write_blank(row, column, None, self.format("General", style))


@contextmanager
def new_book(path: Path) -> Iterator[Book]:
    """A workbook that takes the place of `path` when the block succeeds."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "nan_inf_to_errors": True}) as workbook:
        yield Book(workbook)
    with replacing(path) as draft:
        draft.write_bytes(content.getvalue())


def width(cells: Sequence[Cell]) -> int:
    """A column's width in characters, with room for a filter's arrow. Wide letters count twice."""
    texts = (DATE if isinstance(cell, datetime) else str(cell or "") for cell in cells)
    return min(_WIDEST, 3 + max(len(text) + sum(letter >= "\u2e80" for letter in text) for text in texts))


def _cut(name: str, units: int) -> str:
    return name.encode("utf-16-le")[: 2 * units].decode("utf-16-le", errors="ignore")
