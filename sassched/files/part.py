"""The rows of one table within one sheet, and the rows around them that are not data."""

import re
from dataclasses import dataclass

import numpy as np

from sassched.files.remarks import Remarks
from sassched.files.sheet import Cell, Indices, Sheet, text_of

HEADING_ROWS = 50  # the headings are among the first so many rows that are not empty
TOTAL = re.compile(
    r"((grand|sub)[ -]?)?(totals?|sum|summe|gesamt|average|count|[합총소] ?계|총합계?|평균)"
    r"( .*|\s*:.*)?",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"[-+]?[\d.,:'\s]+")


@dataclass(frozen=True, eq=False)
class Part:
    """The rows of one input table that one sheet holds, as the positions of their cells."""

    table: str
    sheet: Sheet
    cells: dict[str, tuple[Indices, Indices]]  # for each column, the row and column of each of its cells
    machine: str | None = None  # from the name of the sheet or file

    def anchors(self) -> tuple[Indices, Indices]:
        """The sheet's row and column that a message names for each row of the table."""
        return self.cells.get("minutes") or next(iter(self.cells.values()))


def filled_rows(sheet: Sheet) -> Indices:
    return np.flatnonzero(sheet.codes.any(axis=1))


def like_a_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or _NUMBER.fullmatch(cell) is not None


def without_totals(sheet: Sheet, rows: Indices, remarks: Remarks) -> Indices:
    """Leave out rows that start with a word such as Total and hold nothing else but numbers."""
    words = [
        code for code, cell in enumerate(sheet.values) if isinstance(cell, str) and TOTAL.fullmatch(cell)
    ]
    codes = sheet.codes[rows]
    firsts = codes[np.arange(len(rows)), (codes != 0).argmax(axis=1)]
    totals = [
        int(row)
        for row in rows[np.isin(firsts, words)]
        if all(like_a_number(sheet.cell(row, column)) for column in list(sheet.texts(row))[1:])
    ]
    remarks.skipped(sheet, totals, "as a total")
    return rows[~np.isin(rows, totals)]


def texts_down(sheet: Sheet, rows: Indices, column: int) -> set[str]:
    """The distinct texts that these rows have in one column."""
    return {text_of(sheet.values[code]) for code in np.unique(sheet.codes[rows, column])} - {""}
