"""Ids as files write them, and the apostrophe that keeps a spreadsheet from running text as a formula."""

import re
from datetime import date, time, timedelta

from sassched.files.sheet import Cell, Shown, quoted, text_of

_LIKE_A_FORMULA = re.compile(r"'*(?:[=+\-@\t\r]|\s*=)")
_DITTOS = {"〃", "″", "”", "„", '"', "''", '-"-', "同上", "상동", "ditto"}


def escaped(text: str) -> str:
    """The text for a CSV file, with an apostrophe before it if a spreadsheet might run it."""
    return f"'{text}" if _LIKE_A_FORMULA.match(text) else text


def unescaped(text: str) -> str:
    """The text without the apostrophe that `escaped` puts before it."""
    return text[1:] if text.startswith("'") and _LIKE_A_FORMULA.match(text) else text


def id_text(cell: Cell) -> tuple[str, str | None]:
    """The cell as an id, and any note on it, with {} for the cell. A ValueError if Excel has spoilt it."""
    if not isinstance(cell, str):
        value = cell.value if isinstance(cell, Shown) else cell
        retype = "Format the column as text and type it again"
        if isinstance(value, date | time | timedelta):
            raise ValueError(f"the id has become the date or time {quoted(cell)}. {retype}")
        if isinstance(value, int | float) and abs(value) >= 10**15:
            raise ValueError(f"{quoted(cell)} is a number too long for Excel to keep its digits. {retype}")
        shown = isinstance(cell, Shown)
        return text_of(cell), "numbers are read as their format shows them, such as {}" if shown else None
    if cell in _DITTOS:
        raise ValueError(f"{quoted(cell)} stands for the cell above. Write the id in each row")
    if cell.startswith("'"):
        if (text := unescaped(cell)) != cell:
            return text.strip(), "{} is read without the apostrophe that keeps it from being a formula"
        return cell, "{} is kept with its apostrophe" if cell[1:].isdigit() else None
    if "E+" in cell and re.fullmatch(r"\d[.,]\d+E\+\d\d", cell):
        return cell, "{} is kept as it stands, but looks like an id that Excel shortened"
    return cell, None
