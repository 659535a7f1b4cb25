"""Workbooks in the format XML Spreadsheet 2003, which many systems export under the name .xls."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime
from xml.etree.ElementTree import Element, ParseError, fromstring

from sassched._errors import InputError
from sassched.files import limits
from sassched.files.decoding import decode
from sassched.files.markup import whole
from sassched.files.sheet import Cell, Sheet, encode, error_cell
from sassched.files.survey import NO_VALUE, Position, as_shown, fill_merged, meaningful_formats

_SPACE = "urn:schemas-microsoft-com:office:spreadsheet"
_NAMED_FORMATS = dict.fromkeys(["Short Date", "Medium Date", "Long Date"], "yyyy-mm-dd")
_DAY_ZERO = datetime.fromisoformat("1899-12-31")  # a time or duration is written as a date after it


def is_excel_xml(data: bytes) -> bool:
    start = data[:4096].replace(b"\0", b"")
    root = re.match(rb"[^<]{0,20}(?:<\?[^<>]*>\s*|<!--[^<>]*>\s*)*<(?:\w+:)?Workbook\s", start)
    return root is not None and _SPACE.encode() in start


class ExcelXml:
    """An open workbook of this format, with the interface of `Workbook`."""

    def __init__(self, file: str, data: bytes, encoding: str | None) -> None:
        declared = re.match(rb"""\s*<\?xml[^<>]*encoding=["']([\w-]+)""", data[:200])
        text, self.note = decode(data, encoding, declared[1].decode() if declared else None)
        if "<!ENTITY" in text:
            raise InputError("it declares XML entities, which no spreadsheet does.")
        try:
            root = fromstring(text.lstrip())
        except ParseError as error:
            raise InputError(f"the workbook is damaged or incomplete ({error}). Export it again.") from None
        self._file, self._budget = file, limits.Budget()
        self._sheets = {_get(own, "Name") or "": own for own in root.iterfind("{*}Worksheet")}
        limits.check_sheets(len(self._sheets))
        self.hidden = [
            name
            for name, own in self._sheets.items()
            if "Hidden" in own.findtext("{*}WorksheetOptions/{*}Visible", "")
        ]
        self.visible = [name for name in self._sheets if name not in self.hidden]
        self._from_1904 = root.find("{*}ExcelWorkbook/{*}Date1904") is not None
        codes = {
            _get(style, "ID"): _get(own, "Format") or ""
            for style in root.iterfind("{*}Styles/{*}Style")
            for own in style.iterfind("{*}NumberFormat")
        }
        self._formats = {
            style: own
            for style, code in codes.items()
            for own in meaningful_formats([0], {0: _NAMED_FORMATS.get(code, code)}).values()
        }

    def sheet(self, name: str) -> Sheet:
        cells: dict[Position, Cell] = {}
        merged = []
        for first, last, element, style in _cells(self._sheets[name]):
            if (cell := _value(element, self._formats.get(style))) != "":
                cells[first] = cell
                merged += [(first, last)] * (first != last)
        height, width = (1 + max((own[axis] for own in cells), default=-1) for axis in (0, 1))
        self._budget.earn(len(cells))
        self._budget.spend_area(height, width)
        rows: list[list[Cell]] = [[""] * width for _ in range(height)]
        for (row, column), cell in cells.items():
            rows[row][column] = cell
        sheet = Sheet(self._file, name, *encode(rows), from_1904=self._from_1904)
        fill_merged(sheet, merged, self._budget)
        return sheet


def _get(element: Element, name: str) -> str | None:
    return element.get(f"{{{_SPACE}}}{name}") or element.get(name)


def _cells(sheet: Element) -> Iterator[tuple[Position, Position, Element, str | None]]:
    """Each cell, with the corners of the range that it covers and its style."""
    styles: dict[int, str | None] = {}
    column = 0
    for own in sheet.iterfind("{*}Table/{*}Column"):
        first = whole(_get(own, "Index"), column + 1) - 1
        column = first + 1 + whole(_get(own, "Span"), 0)
        styles |= dict.fromkeys(
            range(max(first, len(styles)), min(column, limits.COLUMNS)), _get(own, "StyleID")
        )
    row = -1
    for line in sheet.iterfind("{*}Table/{*}Row"):
        row, column = max(row + 1, whole(_get(line, "Index"), 0) - 1), -1
        for cell in line.iterfind("{*}Cell"):
            left = max(column + 1, whole(_get(cell, "Index"), 0) - 1)
            column = left + whole(_get(cell, "MergeAcross"), 0)
            style = _get(cell, "StyleID") or _get(line, "StyleID") or styles.get(left)
            yield (row, left), (row + whole(_get(cell, "MergeDown"), 0), column), cell, style
        row += whole(_get(line, "Span"), 0)


def _value(cell: Element, code: str | None) -> Cell:
    data = cell.find("{*}Data")
    if data is None:
        return NO_VALUE if _get(cell, "Formula") else ""
    kind, text = _get(data, "Type"), "".join(data.itertext()).strip()
    if kind == "Error":
        return error_cell(text[:20])
    if kind == "Boolean":
        return {"1": "TRUE", "0": "FALSE"}.get(text, text)
    with suppress(ValueError, OverflowError):
        if kind == "Number" and re.fullmatch(r"[-+.\dEe]+", text):
            return as_shown(float(text), code) if code else float(text)
        if kind == "DateTime":
            moment = datetime.fromisoformat(text)
            if moment.year <= 1900 and not moment.tzinfo:
                return moment.time() if moment.date() == _DAY_ZERO.date() else moment - _DAY_ZERO
            day: date = moment.date()
            return as_shown(day, code) if code and moment.time() == _DAY_ZERO.time() else moment
    return text
