"""Reading text files whose cells are separated by commas, tabs, semicolons or bars."""

import csv
import io
import re
from array import array
from collections.abc import Callable, Iterator
from itertools import islice

from sassched._errors import InputError
from sassched.files import limits
from sassched.files.sheet import Sheet, encode

DELIMITERS = "\t;|,"  # the comma is last: it also stands in numbers, dates and titles


def read_text(file: str, text: str, is_heading: Callable[[str], object]) -> Sheet:
    """The cells of a text file. The headings that are expected help to find its delimiter."""
    if re.match(r"\s*<(\?xml|!doctype|html|table)", text, re.IGNORECASE):
        raise InputError("it is a web page or XML, whatever its name. Open it in Excel and save it as xlsx.")
    declared = re.match(r'"?sep=([^\r\n"])"?[,;\t ]*(\r\n|\r|\n)', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text
    delimiter = declared[1] if declared else _delimiter(text[:100_000], is_heading)
    if max(text.count("\n"), text.count("\r")) > limits.ROWS or text.count(delimiter) > limits.CELLS:
        raise InputError(f"it is past the limit of {limits.ROWS:,} rows or {limits.CELLS:,} cells. Split it.")

    first_line = 2 if declared else 1
    try:
        return _parse(file, text, delimiter, first_line)
    except InputError:
        # Columns that are lined up by hand have spaces after their closing quotes.
        tight = re.sub(rf'" +(?=[{re.escape(delimiter)}\r\n]|\Z)', '"', text)
        if tight == text:
            raise
        return _parse(file, tight, delimiter, first_line)


def _parse(file: str, text: str, delimiter: str, first_line: int) -> Sheet:
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    lines = array("i", [first_line])

    def rows() -> Iterator[list[str]]:
        for row in reader:
            lines.append(first_line + reader.line_num)
            yield row

    try:
        codes, values = encode(rows())
    except csv.Error as error:
        raise InputError(
            f"the row that starts on line {lines[-1]} has a stray or unclosed quotation mark, "
            f"or an overlong cell ({error})."
        ) from None
    return Sheet(file, None, codes, values, lines, delimiter)


def _delimiter(start: str, is_heading: Callable[[str], object]) -> str:
    """The delimiter that yields most known headings; failing that, the first that splits many rows."""
    headings, split = {}, {}
    for delimiter in DELIMITERS:
        reader = csv.reader(io.StringIO(start, newline=""), delimiter=delimiter, skipinitialspace=True)
        rows = [row for row in islice(filter(None, reader), 100) if len(row) > 1]
        headings[delimiter] = max((sum(bool(is_heading(cell)) for cell in row) for row in rows), default=0)
        split[delimiter] = len(rows)
    if not any(split.values()):
        return ","
    return max(DELIMITERS, key=lambda mark: (headings[mark], 2 * split[mark] > max(split.values())))
