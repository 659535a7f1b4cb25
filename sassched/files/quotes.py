"""Quotation marks that are part of a cell's text, from programs that write CSV without escaping them.

By the rules of CSV, a cell that starts with one runs on to the next, and swallows the rows in between.
"""

import re
from typing import Literal

_LETTERS, _DIGITS = re.compile(r"[^\W\d]+"), re.compile(r"\d+")


def split_line(line: str, delimiter: str) -> list[str]:
    """The cells of one line. A quotation mark that does not enclose a cell on this line is text."""
    line, mark = line.rstrip("\r\n"), re.escape(delimiter)
    if '"' not in line:
        return line.split(delimiter)
    escaped = r'"((?:[^"]|"")*+)"'
    unescaped = rf'"([^{mark}]*)"'  # such as "12" wafer"
    cell = re.compile(rf"(?: *+(?:{escaped}|{unescaped}) *|([^{mark}]*))(?:{mark}|\Z)")
    return [
        own[1].replace('""', '"') if own[1] is not None else own[2] or own[3] or ""
        for own in cell.finditer(line + delimiter)
        if own[0]
    ]


def lines_are_rows(lines: list[str], delimiter: str, width: int) -> Literal["yes", "no", "unclear"]:
    """Whether the lines that a quoted cell joins are rows of their own, in a table of `width` columns.

    A line is a row if it has numbers, dates or ids of the same shape as the first line, in the same columns.
    """
    first, *others = lines
    head = split_line(first, delimiter)
    opened = next((n for n, cell in enumerate(head) if cell.lstrip().startswith('"')), len(head) - 1)
    shapes = {n: _shape(cell) for n, cell in enumerate(head) if n != opened and _DIGITS.search(cell)}
    spaced = opened == 0 or delimiter + " " in first.partition('"')[0]
    # A program that quotes every cell would have quoted those of the next row too.
    all_quoted = opened > 1 and first.startswith('"') and first.count(f'"{delimiter}"') >= opened
    alike, full = [], []
    for line in filter(str.strip, others):
        cells = split_line(line, delimiter)
        prose = not spaced and line.count(delimiter) == line.count(delimiter + " ")
        possible = len(cells) > 1 and not prose and (line.startswith('"') or not all_quoted)
        same = sum(n < len(cells) and _shape(cells[n]) == shape for n, shape in shapes.items())
        full.append(possible and len(cells) >= width)
        alike.append(
            possible and same > 0 and (full[-1] or (len(cells) >= opened and 2 * same > len(shapes)))
        )
    if alike and all(alike):
        return "yes"
    return "unclear" if any(alike) or (any(full) and len(head) >= width) else "no"


def _shape(cell: str) -> str:
    return _DIGITS.sub("9", _LETTERS.sub("a", cell.strip()))
