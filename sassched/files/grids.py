"""Process and setup times kept as grids: products down, and machines or products across."""

import re
from dataclasses import dataclass

import numpy as np

from sassched.files.names import Headings
from sassched.files.part import (
    HEADING_ROWS,
    TOTAL,
    Part,
    filled_rows,
    like_a_number,
    texts_down,
    without_totals,
)
from sassched.files.remarks import Remarks, listed
from sassched.files.sheet import Cell, Sheet
from sassched.files.times import minute_readings
from sassched.shop.inputs.cell_rules import plain

# What runs down and what runs across, unless the corner says the opposite.
AXES = {"process_time": ("product", "machine_id"), "setup_time": ("from_product", "to_product")}
_NO_TIME = re.compile(r"[-‐‑‒–—―−]*|n/a", re.IGNORECASE)
_NO_LABEL = "a row or column of times has no product. Write * for any product"
_COMMENT_HEADINGS = {"note", "notes", "comment", "comments", "remark", "remarks", "description", "비고"}


@dataclass(frozen=True)
class Grid:
    """Where a grid's labels and times stand in its sheet. `top` is the row of labels."""

    top: int
    down: dict[str, int]  # the sheet's column for each of the table's columns that run down
    across: str
    labels: dict[int, str]  # of the columns that hold times
    ignored: dict[int, str]  # of the columns of totals and comments


def find_grid(sheet: Sheet, headings: Headings, could_be_list: bool) -> Grid | None:
    """The layout of the sheet's grid, or None if the sheet looks like a list.

    `could_be_list` says that the sheet has all the headings that a list of this table needs.
    """
    wide = np.flatnonzero(np.count_nonzero(sheet.codes, axis=1) > 1)
    if headings.table not in AXES or not len(wide):
        return None
    left = int(sheet.codes[wide].any(axis=0).argmax())
    top = _top(sheet, left, headings)
    rows = wide[wide > top]
    texts = sheet.texts(top)
    first, second = (_corner(texts.get(column, ""), headings) for column in (left, left + 1))

    down, across = AXES[headings.table]
    place, corner, machine = left, first, {}
    if headings.table == "setup_time" and first == "machine_id":
        place, corner, machine = left + 1, second, {"machine_id": left}
    products = texts_down(sheet, rows, place)
    if headings.table == "setup_time" and second == "machine_id" and texts[left + 1] not in products:
        machine = {"machine_id": left + 1}
    if corner == across:
        down, across = across, down
    places = {down: place} | machine

    labels = {column: text for column, text in texts.items() if column > max(places.values())}
    ignored = {
        column: text
        for column, text in labels.items()
        if (plain(text) in _COMMENT_HEADINGS or TOTAL.fullmatch(text)) and text not in products
    }
    grid = Grid(top, places, across, {at: text for at, text in labels.items() if at not in ignored}, ignored)
    ours = {text for text in grid.labels.values() if headings.column(text)}
    if not (len(rows) and grid.labels):
        return None
    if headings.table == "setup_time":
        square = not products.isdisjoint(grid.labels.values())
        fits = ours <= products and (square or corner == down) and (bool(ours) or not could_be_list)
    elif could_be_list or len(ours) == len(grid.labels):
        fits = False
    else:
        time_like = np.array([_could_be_a_time(cell) for cell in sheet.values])
        numbers = time_like[sheet.codes[np.ix_(rows, np.fromiter(grid.labels, np.intp))]]
        distinct = len(products) == len(rows)
        if ours:
            fits = distinct and bool(numbers.all())
        else:  # a column of nothing but words is a list's, under an unknown heading
            fits = (distinct or bool(corner)) and (len(rows) == 1 or bool(numbers.any(axis=0).all()))
    return grid if fits else None


def grid_part(sheet: Sheet, grid: Grid, table: str, remarks: Remarks) -> Part:
    """The grid as rows of `table`, one for each cell that holds a time."""
    filled = filled_rows(sheet)
    remarks.skipped(sheet, filled[filled < grid.top], "above the headings")
    rows = without_totals(sheet, filled[filled > grid.top], remarks)
    if grid.ignored:
        remarks.note(sheet.place(grid.top), f"ignored the columns {listed(grid.ignored.values())}")

    first = max(grid.down.values()) + 1
    columns = np.array([at for at in range(first, sheet.codes.shape[1]) if at not in grid.ignored])
    no_time = np.array([isinstance(cell, str) and bool(_NO_TIME.fullmatch(cell)) for cell in sheet.values])
    timed = ~no_time[sheet.codes[np.ix_(rows, columns)]]
    again = (sheet.codes[rows] == sheet.codes[grid.top]).all(axis=1)
    remarks.skipped(sheet, rows[again], "as the headings again")
    timed[again] = False
    remarks.skipped(sheet, rows[~timed.any(axis=1) & ~again], "with no times")

    down, across = timed.nonzero()
    rows, columns = rows[down], columns[across]
    cells = {name: (rows, np.full_like(rows, place)) for name, place in grid.down.items()}
    cells[grid.across] = (np.full_like(rows, grid.top), columns)
    if table == "setup_time":
        for label_rows, label_columns in (cells[name] for name in AXES[table]):
            blank = sheet.codes[label_rows, label_columns] == 0
            remarks.cell_faults(sheet, label_rows[blank], label_columns[blank], lambda *_: _NO_LABEL)
    remarks.note(
        sheet.place(),
        f"read as a grid of minutes, with {' and '.join(grid.down)} down and {grid.across} across "
        f"({listed(grid.labels.values(), 4)})",
    )
    return Part(table, sheet, cells | {"minutes": (rows, columns)})


def _could_be_a_time(cell: Cell) -> bool:
    try:
        return bool(like_a_number(cell) or _NO_TIME.fullmatch(str(cell)) or minute_readings(cell))
    except ValueError:
        return False


def _top(sheet: Sheet, left: int, headings: Headings) -> int:
    """The row of labels: the first that has a corner, or is too wide for a title."""
    rows = filled_rows(sheet)[:HEADING_ROWS]
    widths = np.count_nonzero(sheet.codes[rows, left + 1 :], axis=1)
    for row, width in zip(rows.tolist(), widths, strict=True):
        corner = sheet.texts(row).get(left, "")
        if width and (_corner(corner, headings) or 2 * width > widths.max() or (width > 1 and not corner)):
            return int(row)
    return int(rows[0])


def _corner(text: str, headings: Headings) -> str | None:
    """The table's column that runs down the grid, by a corner cell such as "Product" or "From \\ To"."""
    first = re.split(r"[\\/|→]", text)[0]
    if headings.table == "setup_time" and plain(first) == "product":
        return "from_product"
    return headings.column(text) or headings.column(first) or headings.column(first.strip().rstrip("sS"))
