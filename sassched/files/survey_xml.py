"""Surveys of the workbooks that are written in XML: xlsx, xlsm and ods."""

import io
import posixpath
import re
from collections.abc import Iterator
from itertools import product
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from sassched.files.sheet import Unreadable, error_cell
from sassched.files.survey import NO_VALUE, Book, Survey, meaningful_formats

# A formula, a prefixed cell, or a cell that is not plainly within A1:J999999 or A1:ZZ9999.
_NEEDS_A_LOOK = re.compile(rb'<(?:c[\s>/](?!r="(?:[A-J]\d{1,6}|[A-Z]{1,2}\d{1,4})")|f[\s>/]|\w+:c[\s>])')
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


def part(archive: ZipFile, name: str) -> bytes:
    """The bytes of a member of the archive, whatever its letter case and slashes. Empty if it is absent."""
    found = (own for own in archive.namelist() if own.lower().replace("\\", "/") == name.lower())
    return next(map(archive.read, found), b"")


def targets(archive: ZipFile, workbook: str) -> dict[str, str]:
    """The parts that a workbook refers to, by the id of the relationship."""
    links = fromstring(part(archive, f"xl/_rels/{workbook}.rels"))
    paths = {link.attrib["Id"]: posixpath.join("/xl", link.attrib["Target"]) for link in links}
    return {
        name: posixpath.normpath(path).lstrip("/").replace("xl/xl/", "xl/") for name, path in paths.items()
    }


def xlsx_book(archive: ZipFile) -> Book:
    workbook = fromstring(part(archive, "xl/workbook.xml"))
    paths = targets(archive, "workbook.xml")
    sheets = [
        next(paths[value] for key, value in sheet.items() if key.endswith("}id"))
        for sheet in workbook.iterfind("{*}sheets/{*}sheet")
    ]
    styling = fromstring(part(archive, "xl/styles.xml") or b"<none/>")
    styles = meaningful_formats(
        [int(style.get("numFmtId", 0)) for style in styling.iterfind("{*}cellXfs/{*}xf")],
        {int(own.attrib["numFmtId"]): own.get("formatCode", "") for own in styling.iterfind("{*}numFmts/*")},
    )

    def flag(tag: str, name: str) -> bool:
        return any(element.get(name) in ("1", "true") for element in workbook.iterfind("{*}" + tag))

    # Libraries that cannot calculate store 0 for each formula, and ask Excel to calculate on opening.
    placeholder = "0" if flag("calcPr", "fullCalcOnLoad") else None
    return Book(
        flag("workbookPr", "date1904"),
        lambda index: _xlsx_sheet(part(archive, sheets[index]), styles, placeholder),
    )


def _xlsx_sheet(xml: bytes, styles: dict[int, str], placeholder: str | None) -> Survey:
    survey = Survey()
    styled = styles and not styles.keys().isdisjoint(map(int, set(re.findall(rb" s=.(\d+)", xml))))
    if not (styled or b't="e"' in xml or b"t='e'" in xml or _NEEDS_A_LOOK.search(xml)):
        return survey
    for row, column, cell in _xlsx_cells(xml):
        survey.reach(row, column)
        inside = {child.tag.rpartition("}")[2]: child.text or "" for child in cell}
        value, kind = inside.get("v"), cell.get("t")
        stored = "is" in inside or (value is not None and value != placeholder and (value or kind == "str"))
        if kind == "e":
            survey.unreadable[row, column] = error_cell((value or "#N/A")[:20])
        elif "f" in inside and not stored:
            survey.unreadable[row, column] = NO_VALUE
        elif code := styles.get(int(cell.get("s", 0))):
            survey.formats[row, column] = code
    return survey


def _xlsx_cells(xml: bytes) -> Iterator[tuple[int, int, Element]]:
    """The cells that hold something. One without an address follows the one before it."""
    row = -1
    for _, element in iterparse(io.BytesIO(xml)):
        if not element.tag.endswith("}row"):
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element:
            column += 1
            if address := cell.get("r"):
                name = address.rstrip("0123456789")
                row, column = int(address[len(name) :]) - 1, -1
                for letter in name.upper():
                    column = (column + 1) * 26 + ord(letter) - ord("A")
            if len(cell):
                yield row, column, cell
        element.clear()


def ods_book(archive: ZipFile) -> Book:
    """Every sheet is surveyed at once, since calamine reads them all on opening."""
    surveys, row, from_1904 = [Survey()], 0, False
    for _, element in iterparse(io.BytesIO(part(archive, "content.xml"))):
        if element.tag == _TABLE + "table-row":
            rows = range(row, row + int(element.get(_TABLE + "number-rows-repeated", 1)))
            _ods_row(surveys[-1], element, rows)
            row = rows.stop
            element.clear()
        elif element.tag == _TABLE + "table":
            surveys.append(Survey())
            row = 0
        elif element.tag == _TABLE + "null-date":
            from_1904 = element.get(_TABLE + "date-value", "").startswith("1904")
    return Book(from_1904, surveys.__getitem__)


def _ods_row(survey: Survey, element: Element, rows: range) -> None:
    columns = range(0)
    for cell in element:
        columns = range(columns.stop, columns.stop + int(cell.get(_TABLE + "number-columns-repeated", 1)))
        kind, formula = cell.get(_OFFICE + "value-type"), cell.get(_TABLE + "formula")
        if not (kind or formula):
            continue
        survey.reach(rows.stop - 1, columns.stop - 1)
        text = "".join(word for line in cell.iterfind("{*}p") for word in line.itertext())
        unreadable: Unreadable | None = None
        if cell.get(_CALC + "value-type") == "error" or (formula and text.startswith(("#", "Err:"))):
            unreadable = error_cell(text[:20])
        elif not kind and not len(cell):
            unreadable = NO_VALUE
        if unreadable:
            survey.unreadable.update(dict.fromkeys(product(rows, columns), unreadable))
        elif kind == "float" and re.fullmatch(r"0\d+", text):
            survey.formats.update(dict.fromkeys(product(rows, columns), "0" * len(text)))
        elif kind == "date" and text and ":" not in text:
            survey.formats.update(dict.fromkeys(product(rows, columns), "yyyy-mm-dd"))
        down, across = (int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
        if down * across > 1:
            row, column = rows.start, columns.start
            survey.merged.append(((row, column), (row + down - 1, column + across - 1)))
