"""Process and setup times kept as grids: products down, and machines or products across."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sassched.files.grid_totals import last_is_computed, margin_word, statistics
from sassched.files.grid_units import column_of_units, in_grid_units, row_of_units
from sassched.files.names import Headings
from sassched.files.part import (
    HEADING_ROWS,
    Part,
    filled_rows,
    is_total,
    like_a_number,
    texts_down,
    without_totals,
)
from sassched.files.remarks import Remarks, listed
from sassched.files.sheet import Cell, Indices, Sheet, quoted
from sassched.files.time_units import Stated
from sassched.files.times import minute_readings
from sassched.files.vocabulary import (
    could_name_a_machine,
    heads_a_list,
    is_machine_word,
    is_product_fact,
    likely_column,
)
from sassched.shop.inputs.cell_rules import plain
from sassched.shop.inputs.headings import IGNORE
from sassched.shop.inputs.units import (
    heads_times_with_unit,
    is_a_unit_alone,
    names_a_time,
    unit_named,
    without_unit,
)

# What runs down and what runs across, unless the corner says the opposite.
AXES = {"process_time": ("product", "machine_id"), "setup_time": ("from_product", "to_product")}
_NO_TIME = re.compile(r"[-‐‑‒–—―−]*|n/a", re.IGNORECASE)
_NO_LABEL = "a row or column of times has no product. Write * for any product"
_COMMENT_HEADINGS = {"note", "notes", "comment", "comments", "remark", "remarks", "description", "비고"}
_COMMENT_HEADINGS |= {"bemerkung", "bezeichnung", "kommentar", "remarque", "备注", "備考"}
_BLANK = re.compile(
    r"\((blank|leer|vide|en blanco|vuoto|vazio|leeg|пусто|비어 있음|空白)\)"
)  # in a pivot table
_BOTH_AXES = re.compile(r"[\\/|→]")


@dataclass(frozen=True)
class Grid:
    """Where a grid's labels and times stand in its sheet. `top` is the row of labels."""

    top: int
    down: dict[str, int]  # the sheet's column for each of the table's columns that run down
    across: str
    labels: dict[int, str]  # of the columns that hold times
    ignored: dict[int, str]  # of the columns of totals and comments
    total_rows: list[int]  # that their labels alone don't show to be totals
    units: int | None  # the row of units under the labels
    units_at: int | None  # the column with each row's unit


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
    if plain(texts.get(left, "-")) in ("no", "nr", "번호", "序号") and _corner(
        texts.get(left + 1, ""), headings
    ):
        left += 1  # the rows are numbered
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
    unwanted = headings.mapped(labels, IGNORE)
    margin = margin_word(sheet, rows, place, labels, products, headings.table)
    ignored = {
        column: text
        for column, text in labels.items()
        if column in unwanted
        or (plain(text) in _COMMENT_HEADINGS and text not in products)
        or is_total(text)
        or text == margin
        or _BLANK.fullmatch(text)
    }
    if sum(map(_has_digit, labels.values())) > 1:  # the others are plainly machines or products
        ignored |= {at: text for at, text in labels.items() if is_product_fact(text) and text not in products}
    labels = {at: text for at, text in labels.items() if at not in ignored}
    units_at = column_of_units(sheet, rows, labels)
    labels = {at: text for at, text in labels.items() if at != units_at}
    units = row_of_units(sheet, top, places.values(), labels)
    if units is not None:
        rows = rows[rows != units]
        products = texts_down(sheet, rows, place)
    extra_rows, extra_columns = statistics(sheet, rows[:-1] if margin else rows, place, labels)
    ignored |= {at: labels.pop(at) for at in extra_columns}
    grid = Grid(
        top,
        places,
        across,
        labels,
        ignored,
        [*extra_rows, *(rows[-1:].tolist() if margin else ())],
        units,
        units_at,
    )
    ours = {text for text in grid.labels.values() if headings.column(text)}
    if not (len(rows) and grid.labels):
        return None
    named = bool(corner and _BOTH_AXES.search(texts.get(place, "")))  # "Product \ Machine" says it is a grid
    if headings.table == "setup_time":
        square = not products.isdisjoint(grid.labels.values())
        fits = ours <= products and (square or corner == down) and (bool(ours) or not could_be_list)
        fits = fits and (square or named or not _is_list(sheet, rows, grid, products, ours))
    elif (
        could_be_list
        or len(ours) == len(labels)
        or (not named and _is_list(sheet, rows, grid, products, ours))
    ):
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


def grid_part(
    sheet: Sheet, grid: Grid, headings: Headings, of_name: Sequence[Stated], remarks: Remarks
) -> Part:
    """The grid as rows of its table, one for each cell with a time. `of_name` is the unit in its name."""
    table, filled = headings.table, filled_rows(sheet)
    remarks.skipped(sheet, filled[filled < grid.top], "above the headings")
    remarks.skipped(sheet, grid.total_rows, "as a total")
    of_units = [] if grid.units is None else [grid.units]
    remarks.skipped(sheet, of_units, "as units")
    filled = filled[~np.isin(filled, grid.total_rows + of_units)]
    rows = without_totals(sheet, filled[filled > grid.top], remarks, list(grid.down.values()))
    if grid.ignored:
        remarks.note(sheet.place(grid.top), f"ignored the columns {listed(grid.ignored.values())}")

    first = max(grid.down.values()) + 1
    untimed = {*grid.ignored, grid.units_at}
    columns = np.array([at for at in range(first, sheet.codes.shape[1]) if at not in untimed])
    no_time = np.array([isinstance(cell, str) and bool(_NO_TIME.fullmatch(cell)) for cell in sheet.values])
    timed = ~no_time[sheet.codes[np.ix_(rows, columns)]]
    if table == "setup_time":  # people cross out the diagonal. Elsewhere a cross may forbid the change
        crosses = [code for code, cell in enumerate(sheet.values) if cell in ("x", "X", "×")]
        product = sheet.codes[rows, grid.down[next(name for name in grid.down if name != "machine_id")]]
        diagonal = product[:, None] == sheet.codes[grid.top, columns]
        timed &= ~(diagonal & np.isin(sheet.codes[np.ix_(rows, columns)], crosses))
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
        f"read as a grid of times, with {' and '.join(grid.down)} down and {grid.across} across "
        f"({listed(grid.labels.values(), 4)})",
    )
    corner = sheet.texts(grid.top).get(min(grid.down.values()), "")
    unknown = corner and not _corner(corner, headings) and not any(map(_has_digit, grid.labels.values()))
    worded = any(could_name_a_machine(text) and _is_heading(text) for text in grid.labels.values())
    if unknown or (worded and not _BOTH_AXES.search(corner)):
        taken = f"{listed(grid.labels.values(), 4)} are read as {grid.across}"
        taken += f", and {quoted(corner)} is unknown" if unknown else ""
        remarks.warn(
            sheet.place(grid.top), f"{taken}. If they are a list's headings, map them in sassched.toml"
        )
    if last_is_computed(sheet, grid.labels, np.unique(rows)):
        text = "holds the sum or mean of each row, but is read as times. If it is a total, head it Total"
        remarks.warn(
            sheet.place(grid.top, max(grid.labels)), f"{quoted(grid.labels[max(grid.labels)])} {text}"
        )
    part = Part(table, sheet, cells | {"minutes": (rows, columns)})
    return in_grid_units(
        part, grid.top, grid.down.values(), grid.labels, grid.units, grid.units_at, of_name, remarks
    )


def _is_list(sheet: Sheet, rows: Indices, grid: Grid, products: set[str], ours: set[str]) -> bool:
    """Whether what runs across are a list's unknown headings, by their words or by a column of ids."""
    others = [text for text in grid.labels.values() if text not in ours]
    if any(heads_times_with_unit(text, "process_time") or is_a_unit_alone(text) for text in ours):
        return True
    if words := list(filter(_is_heading, others)):
        named = grid.across == "machine_id" and not ours and all(map(could_name_a_machine, words))
        return not named or _has_machines_and_times(sheet, rows, grid.labels)
    if any(map(_has_digit, others)):
        return False
    columns = [texts_down(sheet, rows, at) for at in grid.labels]
    ids = [all(re.fullmatch(r"\d{4,}|0\d+", cell) for cell in own) for own in columns if own]
    again = "from_product" in grid.down and any(len(own) > 1 and own <= products for own in columns)
    return bool(ours) or again or (any(ids) and not all(ids))


def _has_machines_and_times(sheet: Sheet, rows: Indices, labels: dict[int, str]) -> bool:
    """Whether one label could head a list's machines, never empty or fractions, and one its times."""
    headed = {at: text for at, text in labels.items() if not re.fullmatch(r"[A-Z]{1,2}[- ]?\d{1,2}", text)}
    times = {at for at, text in headed.items() if not is_machine_word(text)}
    return any(
        times - {at}
        and not names_a_time(text)
        and sheet.codes[rows, at].all()
        and not any(re.fullmatch(r"-|\d+[.,]\d\d?", cell) for cell in texts_down(sheet, rows, at))
        for at, text in headed.items()
    )


def _is_heading(label: str) -> bool:
    try:
        return heads_a_list(label) or (len(label) > 2 and unit_named(label) is not None)
    except ValueError:
        return True


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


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
        below = sheet.texts(row + 1) if row + 1 < len(sheet.codes) and not corner else {}
        if _corner(below.get(left, ""), headings) and not any(map(like_a_number, below.values())):
            continue  # it groups the labels under it
        if width and (_corner(corner, headings) or 2 * width > widths.max() or (width > 1 and not corner)):
            return int(row)
    return int(rows[0])


def _corner(text: str, headings: Headings) -> str | None:
    """The table's column that runs down the grid, by a corner cell such as "Product" or "From \\ To"."""
    first = _BOTH_AXES.split(without_unit(text))[0]
    if headings.table == "setup_time" and plain(first) == "product":
        return "from_product"
    column = headings.column(text) or headings.column(first) or headings.column(first.strip().rstrip("sS"))
    if not column and likely_column(first, headings.table) == "machine_id":
        return "machine_id"
    return None if column == "minutes" else column
