"""Tables in HTML and MHTML, which many systems export under the name of an Excel file."""

import email
import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from sassched._errors import InputError
from sassched.files import limits
from sassched.files.delimited import ColumnOf
from sassched.files.remarks import Remarks
from sassched.files.sheet import Cell, Sheet, Shown, encode, quoted, text_of

_PAGE = re.compile(r"\s*<(\?xml|!doctype|html|table)", re.IGNORECASE)
_FIRST_TAG = re.compile(r"\s*<[!a-z]|[^<\t;,|]*<[a-z]", re.IGNORECASE)  # perhaps after a title
_ARCHIVE = re.compile(rb"(?:\xef\xbb\xbf)?\s*+((?:[\w-]+:.*\n(?:[ \t].*\n)*+)*?mime-version:)", re.IGNORECASE)
_CHARSET = re.compile(rb"""<(?:meta|\?xml)[^<>]*?(?:charset|encoding)\s*=\s*["']?([\w-]+)""", re.IGNORECASE)
_NUMBER = re.compile(r"-?\d{1,15}(\.\d+)?")
_SAVE = "Open it in Excel and save it as xlsx."
_HEADING_ROWS = 50


def is_page(text: str) -> bool:
    """Whether the text is HTML or XML, or a fragment of HTML with a table."""
    return bool(_PAGE.match(text) or (_FIRST_TAG.match(text) and re.search(r"<table[\s>]", text, re.I)))


def documents(data: bytes) -> list[tuple[bytes, str | None]]:
    """The file itself or, of an MHTML archive, its pages; each with the encoding that it declares."""
    archive = _ARCHIVE.match(data[:4096])
    if not archive:
        return [(data, _declared(data))]
    try:
        parts = list(email.message_from_bytes(data[archive.start(1) :]).walk())
    except (RecursionError, ValueError):
        parts = []
    pages = [
        (page, own.get_content_charset() or _declared(page))
        for own in parts
        if own.get_content_type() == "text/html" and isinstance(page := own.get_payload(decode=True), bytes)
    ]
    if not pages:
        raise InputError(f"it is a web archive (MHTML) with no page in it. {_SAVE}")
    return pages


def read_pages(file: str, pages: list[str], column_of: ColumnOf, remarks: Remarks) -> Sheet:
    """The table with most known headings, and those that continue it. Others are skipped with a note."""
    budget = limits.Budget()
    tables = [(n, rows) for n, page in enumerate(pages) for rows in _tables(page, budget)]
    if not tables:
        raise InputError(f"it is a web page or XML with no table in it, whatever its name. {_SAVE}")
    tops = [_headings(rows, column_of) for _, rows in tables]
    best = max(range(len(tables)), key=lambda n: (tops[n][0], not tops[n][0] and len(tables[n][1])))
    (page, _), (most, headings) = tables[best], tops[best]
    kept: list[list[Cell]] = []
    for n, ((own_page, rows), (known, top)) in enumerate(zip(tables, tops, strict=True)):
        first = quoted(" ".join(map(text_of, rows[0])))
        if n == best or (own_page == page and top == headings):
            kept += rows
        elif known >= max(2, most - 1) or (known == most and known):
            raise InputError(f"it has several tables that could be meant, one starting with {first}. {_SAVE}")
        elif kept and own_page == page and not known and len(top) == len(headings) > 1:
            if not re.search(r"\d", first):
                raise InputError(f"the table that starts with {first} may continue the one above. {_SAVE}")
            remarks.note(file, f"the table that starts with {first} is read as more rows of the one above")
            kept += rows
        else:
            remarks.note(file, f"skipped the table that starts with {first}")
    budget.spend_area(len(kept), max(map(len, kept)))
    return Sheet(file, None, *encode(kept))


def _declared(page: bytes) -> str | None:
    found = _CHARSET.search(page[:4096])
    return found[1].decode() if found else None


def _headings(rows: list[list[Cell]], column_of: ColumnOf) -> tuple[int, list[Cell]]:
    """The row with most known headings, after their number."""
    counted = ((sum(bool(column_of(text_of(own))) for own in row), row) for row in rows[:_HEADING_ROWS])
    return max(counted, key=lambda own: own[0])


@dataclass
class _Table:
    rows: list[list[Cell]] = field(default_factory=list)
    # By column: the row before which a cell that spans rows ends, and its value.
    spans: dict[int, tuple[int, Cell]] = field(default_factory=dict)
    in_row: bool = False
    cell: dict[str, str | None] | None = None  # the attributes of the open cell
    words: list[str] = field(default_factory=list)


def _tables(page: str, budget: limits.Budget) -> list[list[list[Cell]]]:
    parser = _Parser(budget)
    try:
        parser.feed(page)  # not closed: that takes quadratic time on unfinished tags
    except (AssertionError, ValueError) as error:
        raise InputError(f"the web page is damaged ({str(error)[:100]}). {_SAVE}") from None
    if parser.open or re.search("<t[rd]", parser.rawdata, re.IGNORECASE):
        raise InputError("the web page ends in the middle of a table, so it is incomplete. Export it again.")
    return [table.rows for table in parser.tables if any(map(any, table.rows))]


class _Parser(HTMLParser):
    """Collects the tables of a page. As in a browser, the end tags of cells and rows may be left out."""

    def __init__(self, budget: limits.Budget) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self.open: list[_Table] = []
        self._budget = budget

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.open.append(_Table())
            self.tables.append(self.open[-1])
        elif self.open and tag in ("tr", "td", "th"):
            table = self.open[-1]
            self._end_cell(table)
            if tag == "tr" or not table.in_row:
                self._end_row(table)
                table.rows.append([])
                table.in_row = True
            if tag != "tr":
                table.cell = dict(attrs)
        elif self.open and tag in ("br", "p", "div", "li"):
            self.open[-1].words.append("\n")

    def handle_endtag(self, tag: str) -> None:
        if self.open and tag in ("td", "th", "tr", "thead", "tbody", "table"):
            table = self.open[-1]
            self._end_cell(table)
            if tag not in ("td", "th"):
                self._end_row(table)
            if tag in ("thead", "tbody"):
                table.spans.clear()
            if tag == "table":
                self.open.pop()
                if self.open and len(table.rows) == 1 and len(table.rows[0]) == 1:  # it only frames a value
                    self.open[-1].words.append(text_of(table.rows.pop()[0]))

    def handle_data(self, data: str) -> None:
        if self.open and self.open[-1].cell is not None and not self.cdata_elem:
            self.open[-1].words.append(re.sub(r"[ \t\r\n]+", " ", data))

    def _end_cell(self, table: _Table) -> None:
        """Add the open cell to its row. A merged cell is filled in as in a workbook."""
        attributes, text = table.cell, "".join(table.words).strip()
        table.cell, table.words = None, []
        if attributes is None:
            return
        cell: Cell = "\n".join(filter(None, map(str.strip, text.split("\n")))) if "\n" in text else text
        exact = attributes.get("x:num") or ""  # Excel's own pages have the number behind a rounded one
        if _NUMBER.fullmatch(exact) and re.fullmatch(r"-?\d+([,\s]\d{3})*([.,]\d+)?", text):
            cell = Shown(float(exact), text)
        row = table.rows[-1]
        while (above := table.spans.get(len(row))) and above[0] > len(table.rows):
            row.append(above[1])
            self._budget.spend(1)
        down, across = (_span(attributes.get(name)) for name in ("rowspan", "colspan"))
        self._budget.earn(1)
        self._budget.spend(across)
        is_number = across > 1 and re.fullmatch(r"[\d.,]+", text)
        for own in [cell] + [cell if is_number else ""] * (across - 1):
            if down > 1:
                table.spans[len(row)] = (len(table.rows) + down, own)
            row.append(own)

    def _end_row(self, table: _Table) -> None:
        if table.in_row and table.spans:
            row = table.rows[-1]
            table.spans = {at: span for at, span in table.spans.items() if span[0] > len(table.rows)}
            rest = range(len(row), max(table.spans, default=-1) + 1)
            self._budget.spend(len(rest) + len(table.spans))
            row += [table.spans.get(at, (0, ""))[1] for at in rest]
        table.in_row = False


def _span(text: str | None) -> int:
    digits = text and re.match(r"\s*([0-9]{1,7})", text)
    return max(1, int(digits[1])) if digits else 1
