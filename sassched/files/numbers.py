"""Parsing numbers written with a decimal point or a decimal comma."""

import math
import re
import unicodedata

from sassched.files.sheet import Cell, Shown, quoted

MARKS = (".", ",")


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<separator>[{other} '’])\d{{3}}(?:(?P=separator)\d{{3}})*"
    return re.compile(rf"[-+]?(?:(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PIECES = re.compile(
    r"(?<=\d) ?(?:pcs?|pce|pieces?|ea|each|units?|stk?|stück|pz|uds?|szt|ks|[개個个件])\.?$", re.I
)


def without_pieces(cell: Cell) -> Cell:
    """A quantity without a unit that only means pieces, as in "10 pcs"."""
    return _PIECES.sub("", cell) if isinstance(cell, str) else cell


def number_readings(cell: Cell) -> dict[str, float]:
    """The number by decimal mark, for each mark that makes sense of the cell."""
    value = cell.value if isinstance(cell, Shown) else cell
    readings = {}
    if isinstance(value, int | float):
        readings = dict.fromkeys(MARKS, float(value))
    elif isinstance(value, str):
        text = unicodedata.normalize("NFKC", value).replace("−", "-")
        for mark, pattern in _PATTERNS.items():
            if pattern.fullmatch(text):
                readings[mark] = float(re.sub(rf"[^-+\deE{mark}]", "", text).replace(",", "."))
    else:
        raise ValueError(f"{quoted(cell)} is a date or time, not a number. Check the cell's format")
    if not readings or not all(map(math.isfinite, readings.values())):
        raise ValueError(f"{quoted(cell)} is not a number")
    return readings
