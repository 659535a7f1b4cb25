"""Surveys of the binary workbooks, xlsb and xls. The record numbers are those of [MS-XLSB] and [MS-XLS]."""

from collections.abc import Iterator
from enum import IntEnum
from struct import unpack_from
from zipfile import ZipFile

from sassched._errors import InputError
from sassched.files.compound_file import LOCKED, workbook_stream
from sassched.files.sheet import Unreadable, error_cell
from sassched.files.survey import NO_VALUE, Book, Survey, meaningful_formats
from sassched.files.survey_xml import part, targets

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


class Xlsb(IntEnum):
    ROW = 0
    FIRST_VALUE = 2
    ERROR = 3
    FORMULA_ERROR = 11
    FORMAT = 44
    STYLE = 47
    PROPERTIES = 153
    SHEET = 156
    MERGED = 176
    CELL_STYLES = 617


class Xls(IntEnum):
    FORMULA = 0x06
    END = 0x0A
    DATE_1904 = 0x22
    PASSWORD = 0x2F
    SHEET = 0x85
    NUMBERS = 0xBD
    STYLE = 0xE0
    SHARED_TEXT = 0xFD
    CALCULATED_BY = 0x1C1
    NUMBER = 0x203
    TEXT = 0x204
    TRUTH_OR_ERROR = 0x205
    SHORT_NUMBER = 0x27E
    FORMAT = 0x41E


_XLS_CELLS = {Xls.FORMULA, Xls.SHARED_TEXT, Xls.NUMBER, Xls.TEXT, Xls.TRUTH_OR_ERROR, Xls.SHORT_NUMBER}


def xlsb_book(archive: ZipFile) -> Book:
    paths = targets(archive, "workbook.bin")
    workbook = list(_xlsb_records(part(archive, "xl/workbook.bin")))
    sheets = [paths[_wide_text(body, 8)] for kind, body in workbook if kind == Xlsb.SHEET]
    format_ids: list[int] = []
    codes = {}
    for kind, body in _xlsb_records(part(archive, "xl/styles.bin")):
        if kind == Xlsb.FORMAT:
            codes[unpack_from("<H", body)[0]] = _wide_text(body, 2)
        elif kind == Xlsb.CELL_STYLES:
            format_ids.clear()  # those before it are of named styles
        elif kind == Xlsb.STYLE:
            format_ids += unpack_from("<H", body, 2)
    styles = meaningful_formats(format_ids, codes)
    from_1904 = any(kind == Xlsb.PROPERTIES and body[0] & 1 for kind, body in workbook)
    return Book(from_1904, lambda index: _xlsb_sheet(part(archive, sheets[index]), styles))


def _xlsb_sheet(data: bytes, styles: dict[int, str]) -> Survey:
    survey, row = Survey(), 0
    for kind, body in _xlsb_records(data):
        if kind == Xlsb.ROW:
            (row,) = unpack_from("<I", body)
        elif Xlsb.FIRST_VALUE <= kind <= Xlsb.FORMULA_ERROR:
            column, style = unpack_from("<IH", body)
            survey.reach(row, column)
            if kind in (Xlsb.ERROR, Xlsb.FORMULA_ERROR):
                survey.unreadable[row, column] = _error(body[8])
            elif style in styles:
                survey.formats[row, column] = styles[style]
        elif kind == Xlsb.MERGED:
            top, bottom, left, right = unpack_from("<4I", body)
            survey.merged.append(((top, left), (bottom, right)))
    return survey


def _xlsb_records(data: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(data):
        kind, at = _short_number(data, at)
        size, at = _short_number(data, at)
        yield kind, data[at : at + size]
        at += size


def _short_number(data: bytes, at: int) -> tuple[int, int]:
    """A number written seven bits to a byte, and where it ends."""
    number = 0
    for length in range(4):
        number |= (data[at + length] & 0x7F) << 7 * length
        if data[at + length] < 0x80:
            break
    return number, at + length + 1


def _wide_text(body: bytes, at: int) -> str:
    return body[at + 4 : at + 4 + 2 * unpack_from("<I", body, at)[0]].decode("utf-16-le")


def xls_book(data: bytes) -> Book:
    """Every sheet is surveyed at once, since calamine reads them all on opening."""
    stream = workbook_stream(data)
    records = list(_xls_records(stream, 0))

    def bodies(wanted: Xls) -> list[bytes]:
        return [body for kind, body in records if kind == wanted]

    if bodies(Xls.PASSWORD):
        raise InputError(LOCKED)
    codes = {
        unpack_from("<H", body)[0]: body[5:].decode(
            "utf-16-le" if body[4:5] == b"\1" else "latin-1", "replace"
        )
        for body in bodies(Xls.FORMAT)
    }
    styles = meaningful_formats([unpack_from("<H", body, 2)[0] for body in bodies(Xls.STYLE)], codes)
    surveys = [
        _xls_sheet(_xls_records(stream, unpack_from("<I", body)[0]), styles, bool(bodies(Xls.CALCULATED_BY)))
        for body in bodies(Xls.SHEET)
    ]
    return Book(any(body[0] for body in bodies(Xls.DATE_1904)), surveys.__getitem__)


def _xls_sheet(records: Iterator[tuple[int, bytes]], styles: dict[int, str], calculated: bool) -> Survey:
    survey = Survey()
    for kind, body in records:
        if kind not in _XLS_CELLS and kind != Xls.NUMBERS:
            continue
        row, first = unpack_from("<HH", body)
        style_places = range(4, len(body) - 2, 6) if kind == Xls.NUMBERS else [4]
        for column, at in enumerate(style_places, first):
            survey.reach(row, column)
            if code := styles.get(unpack_from("<H", body, at)[0]):
                survey.formats[row, column] = code
        if kind == Xls.TRUTH_OR_ERROR and body[7]:
            survey.unreadable[row, first] = _error(body[6])
        elif kind == Xls.FORMULA and body[12:14] == b"\xff\xff":  # its result is not a number
            if body[6] == 2:
                survey.unreadable[row, first] = _error(body[8])
            elif body[6] == 3 and not calculated:  # empty text, as libraries store for every formula
                survey.unreadable[row, first] = NO_VALUE
    return survey


def _xls_records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while at + 4 <= len(stream):
        kind, size = unpack_from("<HH", stream, at)
        if kind == Xls.END:
            return
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _error(code: int) -> Unreadable:
    return error_cell(_ERRORS.get(code, "#N/A"))
