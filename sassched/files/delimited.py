"""Reading text files whose cells are separated by commas, tabs, semicolons or bars."""

import csv
import io
import re
from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

from sassched._errors import InputError
from sassched.files import limits
from sassched.files.quotes import lines_are_rows, split_line
from sassched.files.remarks import Remarks
from sassched.files.sheet import Sheet, encode

DELIMITERS = "\t;|,"  # the comma is last: it also stands in numbers, dates and titles

_QUOTED_LINE = re.compile(r'(?<![^\r\n])"((?:[^"\r\n]|"")*+)"(?![^\r\n])')

ColumnOf = Callable[[str], str | None]  # the table's column that a heading means


@dataclass(frozen=True)
class _Layout:
    delimiter: str
    columns: list[str | None]  # what each cell in the row of headings means
    first_line: int


def read_delimited(file: str, text: str, column_of: ColumnOf, remarks: Remarks) -> Sheet:
    """The cells of a text file. The headings that are expected help to find its delimiter."""
    declared = re.match(r'"?sep=([^\r\n"])"?[,;\t ]*(\r\n|\r|\n)', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text
    text = _unwrapped(file, text, column_of, remarks)
    delimiter, headings = _delimiter(text[:100_000], declared[1] if declared else DELIMITERS, column_of)
    limits.check_text(text, delimiter)
    if all(re.fullmatch(r"'.+'", own.strip()) for own in headings):
        remarks.note(file, "apostrophes around a cell are read as quotation marks")
        text = _double_quoted(text, delimiter)
    layout = _Layout(delimiter, list(map(column_of, headings)), 2 if declared else 1)
    try:
        return _parse(file, text, layout, remarks, mend=False)
    except csv.Error:
        # Columns that are lined up by hand have spaces after their closing quotes.
        tight = re.sub(rf'" +(?=[{re.escape(delimiter)}\r\n]|\Z)', '"', text)
        return _parse(file, tight, layout, remarks, mend=True)


def _unwrapped(file: str, text: str, column_of: ColumnOf, remarks: Remarks) -> str:
    """The text without the quotation marks that a spreadsheet puts around lines which it has not split."""
    if not (first := _QUOTED_LINE.match(text)) or column_of(first[1]):
        return text
    if sum(bool(column_of(own)) for own in re.split(f"[{DELIMITERS}]", first[1])) < 2:
        return text
    remarks.note(file, "the quotation marks around each whole line are dropped")
    return _QUOTED_LINE.sub(lambda line: line[1].replace('""', '"'), text)


def _double_quoted(text: str, delimiter: str) -> str:
    """The text with each cell that is between apostrophes quoted as CSV does it."""
    apart = rf"[^{re.escape(delimiter)}\r\n]"
    cell = re.compile(rf"(?<!{apart}) *+'((?:[^'\r\n]|'')*+)' *+(?!{apart})")
    return cell.sub(lambda own: '"' + own[1].replace("''", "'").replace('"', '""') + '"', text)


def _parse(file: str, text: str, layout: _Layout, remarks: Remarks, *, mend: bool) -> Sheet:
    """Read by the rules of CSV, but for lines with a stray quotation mark, which are read one by one.

    A line that breaks the rules raises a `csv.Error`, unless `mend` is set.
    """
    delimiter, stream = layout.delimiter, io.StringIO(text, newline="")
    starts = array("i", [layout.first_line])  # the line of each row
    strays: list[int] = []

    def rows() -> Iterator[list[str]]:
        while True:
            reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=True)
            first, at, error = starts[-1], stream.tell(), None
            try:
                for row in reader:
                    end = first + reader.line_num
                    if end > starts[-1] + 1 and _swallows_rows(
                        row, text[at : stream.tell()], layout, starts[-1]
                    ):
                        break
                    starts.append(end)
                    at = stream.tell()
                    yield row
                else:
                    return
            except csv.Error as caught:
                if not mend:
                    raise
                error = caught
            stream.seek(at)
            cells = split_line(line := stream.readline(), delimiter)
            if error and not _can_stand_alone(cells, line, layout):
                raise InputError(
                    f"the row that starts on line {starts[-1]} has a stray or unclosed quotation mark, "
                    f"or an overlong cell ({error})."
                )
            strays.append(starts[-1])
            starts.append(starts[-1] + 1)
            yield cells

    codes, values = encode(rows())
    if strays:
        more = f", as on {len(strays) - 1:,} more lines" if strays[1:] else ""
        remarks.note(f"{file}, line {strays[0]}", f"a stray quotation mark is read as part of the text{more}")
    return Sheet(file, None, codes, values, starts, delimiter)


def _swallows_rows(row: list[str], source: str, layout: _Layout, line: int) -> bool:
    """Whether a row that runs over several lines of `source` is really several rows."""
    mark, joined = layout.delimiter, "".join([cell for cell in row if "\n" in cell or "\r" in cell])
    marks = joined.count(mark)
    if not marks or (marks == joined.count(mark + " ") == source.count(mark + " ") and marks < len(row) - 1):
        return False  # prose, as most such cells are
    lines = io.StringIO(source, newline="").readlines()
    verdict = lines_are_rows(lines, layout.delimiter, len(layout.columns))
    if verdict == "unclear":
        raise InputError(
            f"a quotation mark on line {line} joins lines {line} to {line + len(lines) - 1}, but they "
            "may be rows of their own. Remove the mark if it is stray, or else the line breaks in that cell."
        )
    return verdict == "yes"


def _can_stand_alone(cells: list[str], line: str, layout: _Layout) -> bool:
    """Whether a line that breaks the rules of CSV is a whole row, with an unclosed mark only in prose."""
    if len(cells) != len(layout.columns) or len(line) > csv.field_size_limit():
        return False
    cut_off = not line.endswith(("\r", "\n"))
    return not any(
        cell.lstrip().startswith('"') and cell.count('"') == 1 and (column not in (None, "reason") or cut_off)
        for cell, column in zip(cells, layout.columns, strict=True)
    )


def _delimiter(start: str, delimiters: str, column_of: ColumnOf) -> tuple[str, list[str]]:
    """The delimiter that yields most known headings, and the row of them.

    Failing that, it is the first that splits many rows.
    """
    known, split, headings = {}, {}, {}
    for delimiter in delimiters:
        reader = csv.reader(io.StringIO(start, newline=""), delimiter=delimiter, skipinitialspace=True)
        rows = [row for row in islice(filter(None, reader), 100) if len(row) > 1]
        counts = [sum(bool(column_of(cell)) for cell in row) for row in rows]
        known[delimiter], split[delimiter] = max(counts, default=0), len(rows)
        headings[delimiter] = rows[counts.index(known[delimiter])] if rows else [""]
    best = max(delimiters, key=lambda mark: (known[mark], 2 * split[mark] > max(split.values())))
    best = best if split[best] else delimiters[-1]
    return best, headings[best]
