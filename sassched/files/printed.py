"""Lists printed to a file: columns between bars or over a ruler of dashes, in pages, with totals."""

import re
import unicodedata
from collections.abc import Callable
from itertools import pairwise, takewhile

import numpy as np

from sassched._errors import InputError
from sassched.files import limits
from sassched.files.delimited import ColumnOf
from sassched.files.quotes import split_line
from sassched.files.remarks import Remarks
from sassched.files.sheet import EMPTY, Sheet, encode
from sassched.shop.inputs.cell_rules import wildcard_columns
from sassched.shop.inputs.snapshot import KEYS

Split = Callable[[str], list[str] | None]  # a line's cells, or None if it is not in the table's columns

_LINE_BREAK = re.compile(r"\r\n|\r|\n")
_BOX = str.maketrans("│║┃─━═┌┬┐├┼┤└┴┘╔╦╗╠╬╣╚╩╝", "|||---" + "+" * 18, "\f")
_RULE = re.compile(r"(?=.*?[-=]{3})[-=+|: ]+")
_RULER = re.compile(r" *[-=]+( +[-=]+)+ *")
_ROW_COUNT = re.compile(r"\(?\d+ (rows?|record\(s\)|row\(s\))( affected| selected| in set.*)?[.)]?")
_STARS = re.compile(r"\*+( .*)?")
_TOP_LINES = 100


def read_printed(file: str, text: str, column_of: ColumnOf, remarks: Remarks) -> Sheet | None:
    """The cells of a printed list, or None if no row of known headings stands next to a ruled line."""
    start = _LINE_BREAK.split(text[:50_000], _TOP_LINES)[:_TOP_LINES]
    if not any(mark in line for line in start for mark in ("---", "===", "──", "══", "━━")):
        return None
    if not (found := _headings([line.translate(_BOX) for line in start], column_of)):
        return None
    top, split = found
    limits.check_text(text, "|")
    lines = _LINE_BREAK.split(text.translate(_BOX))
    titles = {_without_numbers(line) for line in lines[:top]}
    rows: list[list[str]] = [[line.strip("| ")] * (not _RULE.fullmatch(line)) for line in lines[:top]]
    between = []
    for number, line in enumerate(lines[top:], top):
        cells: list[str] | None = []
        if line.strip() and not _RULE.fullmatch(line):
            aside = _ROW_COUNT.fullmatch(line.strip()) or (titles and _without_numbers(line) in titles)
            try:
                cells = None if aside else split(line)
            except ValueError:
                raise InputError(f"line {number + 1} does not fit the columns of line {top + 1}.") from None
        if cells is None:
            between.append(number)
        rows.append([line] if cells is None else cells)
    sheet = Sheet(file, None, *encode(rows), delimiter="|")
    _leave_out(sheet, between, "as the heading or foot of a page", remarks)
    return sheet


def leave_out_totals_and_titles(sheet: Sheet, table: str, column_of: ColumnOf, remarks: Remarks) -> None:
    """Empty the rows that stars mark as totals, and the titles that are repeated on each page."""
    codes = sheet.codes
    first = np.flatnonzero(codes[:_TOP_LINES].any(axis=1)).tolist()
    known = {row: sum(bool(column_of(own)) for own in sheet.texts(row).values()) for row in first}
    if max(known.values(), default=0) < 2:
        return
    top = max(known, key=known.__getitem__)
    if titles := {_without_numbers(" ".join(sheet.texts(row).values())) for row in first if row < top}:
        pages = np.flatnonzero((codes == codes[top]).all(axis=1)).tolist()
        near = (row for last, page in pairwise(pages) for row in range(max(last + 1, page - top - 1), page))
        again = [row for row in near if _without_numbers(" ".join(sheet.texts(row).values())) in titles]
        _leave_out(sheet, again, "as the heading of a page", remarks)

    if any(isinstance(cell, str) and cell[:1] == "*" for cell in sheet.values):
        columns = {at: own for at, text in sheet.texts(top).items() if (own := column_of(text))}
        _leave_out(sheet, _totals(sheet, top, columns, table), "as a total", remarks)


def _totals(sheet: Sheet, top: int, columns: dict[int, str], table: str) -> list[int]:
    """The rows that start with stars and lack what a record has. A star may also flag a whole record."""
    codes = sheet.codes
    stars = [n for n, cell in enumerate(sheet.values) if isinstance(cell, str) and _STARS.fullmatch(cell)]
    firsts = (codes != EMPTY).argmax(axis=1)
    starred = np.isin(codes[np.arange(len(codes)), firsts], stars) & (np.count_nonzero(codes, axis=1) > 1)
    totals, wildcards = [], []
    for row in (top + 1 + np.flatnonzero(starred[top + 1 :])).tolist():
        column, mark = columns.get(int(firsts[row])), sheet.cell(row, int(firsts[row]))
        empty = [own for at, own in columns.items() if codes[row, at] == EMPTY]
        if column is None:
            is_total = bool(set(empty) & set(KEYS[table]) - set(wildcard_columns(table))) or (
                2 * len(empty) >= len(columns) and (table != "lot" or "product" in empty)
            )
        elif mark == "*" and column in wildcard_columns(table):
            wildcards.append(row)
            continue
        else:
            is_total = bool(empty) or (column == "lot_id" and not str(mark).strip("*"))
        totals += [row] * is_total
    if totals and wildcards:
        raise InputError(
            f"the * in row {sheet.row_number(wildcards[0])} may mark a subtotal, or stand for any machine or "
            "product. Export the list without totals."
        )
    return totals


def _leave_out(sheet: Sheet, rows: list[int], why: str, remarks: Remarks) -> None:
    remarks.skipped(sheet, rows, why)
    sheet.codes[rows] = EMPTY


def _without_numbers(line: str) -> str:
    return " ".join(re.sub(r"\d+", "9", line).split())


def _headings(lines: list[str], column_of: ColumnOf) -> tuple[int, Split] | None:
    """The line with most known headings that has a ruled line next to it, and how to split its table."""
    most, found = 0, None
    for top, (above, line, below) in enumerate(zip(["", *lines], lines, [*lines[1:], ""], strict=False)):
        if "|" in line and (_RULE.fullmatch(above) or _RULE.fullmatch(below)):
            split = _between_bars(line)
        elif _RULER.fullmatch(below) and not re.search(r"[\t;,]", line):
            split = _over_ruler(below)
        elif _RULE.fullmatch(below) and not re.search(r"[\t;,]", line) and "  " in line.strip():
            block = takewhile(lambda own: own.strip() and not _RULE.fullmatch(own), lines[top + 2 :])
            if not (ruler := _ruler_for(line, list(block))):
                continue
            split = _over_ruler(ruler)
        else:
            continue
        try:
            cells = [cell.strip() for cell in split(line) or ()]
        except ValueError:
            continue
        known = sum(map(bool, map(column_of, cells)))
        if upper := _upper_line(above, cells, split):
            both = (f"{over} {under}" for over, under in zip(upper, cells, strict=True))
            known = max(known, sum(map(bool, map(column_of, both))))
        # With no known heading, as in a grid, a ruler must fit the headings and the first row.
        ruled = (
            not found and _RULER.fullmatch(below) and all(cells) and _fills(lines[top + 2 : top + 3], split)
        )
        if known > most or ruled:
            most, found = known, (top - bool(upper), split)
    return found


def _upper_line(line: str, lower: list[str], split: Split) -> list[str] | None:
    """The cells of the line above the headings `lower`, if it is words in two or more of their columns."""
    if re.search(r"\d", line) or _RULE.fullmatch(line) or not _fills([line], split):
        return None
    cells = [cell.strip() for cell in split(line) or ()]
    return cells if len(cells) == len(lower) else None


def _fills(lines: list[str], split: Split) -> bool:
    """Whether the lines have cells in several of the columns, and no delimiter."""
    try:
        return any(
            sum(bool(cell.strip()) for cell in split(line) or ()) > 1
            for line in lines
            if not re.search("[\t;]", line)
        )
    except ValueError:
        return False


def _between_bars(headings: str) -> Split:
    bars = [at for at, letter in enumerate(headings) if letter == "|"]
    framed = headings.lstrip().startswith("|")

    def split(line: str) -> list[str] | None:
        cells = line.split("|")
        if len(cells) == len(bars) + 1:
            return [split_line(cell, "|")[0] for cell in cells] if '"' in line else cells
        if all(line[at : at + 1] == "|" for at in bars):  # a cell's text holds a bar
            return [line[left + 1 : right] for left, right in pairwise([-1, *bars, len(line)])]
        if not framed:
            return split_line(line, "|")
        if len(cells) == len(bars) and cells[-1].strip() and not cells[0].strip():  # the last bar is missing
            return cells
        if "|" not in line.strip().strip("|") or _STARS.fullmatch(line.strip("| ").partition("|")[0]):
            return None
        raise ValueError

    return split


def _ruler_for(headings: str, rows: list[str]) -> str | None:
    """A ruler for columns under one long line, if the rows leave just one gap between each two headings."""
    ruler = ["-"] * len(headings)
    for between in re.finditer(r"(?<=\S)  +(?=\S)", headings):
        blank = [at for at in range(*between.span()) if not any(row[at : at + 1].strip() for row in rows)]
        if not blank or blank[-1] - blank[0] >= len(blank):
            return None
        ruler[blank[len(blank) // 2]] = " "
    return "".join(ruler)


def _over_ruler(ruler: str) -> Split:
    starts = [0, *(dashes.start() for dashes in list(re.finditer(r"[-=]+", ruler))[1:])]

    def cut(line: str) -> tuple[str, ...] | None:
        if any(line[at - 1 : at].strip() for at in starts[1:]):
            return None
        return tuple(line[a:b].replace("\0", "").strip() for a, b in pairwise([*starts, len(line)]))

    def split(line: str) -> list[str]:
        # Some programs pad Chinese, Japanese and Korean characters as two columns, and some as one.
        line = line.expandtabs()
        wide = line if line.isascii() else "".join(own + "\0" * _is_wide(own) for own in line)
        readings = [cells for cells in {cut(line), cut(wide)} if cells]
        if len(readings) != 1:
            raise ValueError
        return list(readings[0])

    return split


def _is_wide(letter: str) -> bool:
    return unicodedata.east_asian_width(letter) in "WF"
