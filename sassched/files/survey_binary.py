"""Surveys of the binary workbooks, xlsb and xls. The record numbers are those of [MS-XLSB] and [MS-XLS]."""

from collections.abc import Iterator
from enum import IntEnum
from itertools import takewhile
from struct import unpack_from

from sassched._errors import InputError
from sassched.files import limits
from sassched.files.archive import Archive
from sassched.files.compound_file import LOCKED, workbook_stream
from sassched.files.sheet import Unreadable, error_cell
from sassched.files.survey import NO_VALUE, Book, Survey, meaningful_formats

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


class Xlsb(IntEnum):
    ROW = 0
    FIRST_VALUE = 2
    ERROR = 3
    SHARED_TEXT = 7
    FORMULA_ERROR = 11
    TEXT = 19
    FORMAT = 44
    STYLE = 47
    PROPERTIES = 153
    SHEET = 156
    TEXTS = 159
    MERGED = 176
    CELL_STYLES = 617


class Xls(IntEnum):
    FORMULA = 0x06
    END = 0x0A
    DATE_1904 = 0x22
    PASSWORD = 0x2F
    CONTINUED = 0x3C
    SHEET = 0x85
    NUMBERS = 0xBD
    RICH_TEXT = 0xD6
    STYLE = 0xE0
    TEXTS = 0xFC
    SHARED_TEXT = 0xFD
    CALCULATED_BY = 0x1C1
    NUMBER = 0x203
    TEXT = 0x204
    TRUTH_OR_ERROR = 0x205
    SHORT_NUMBER = 0x27E
    FORMAT = 0x41E


_SHARED_TEXT = int(Xls.SHARED_TEXT)
_CELL_BYTES = 10  # about the least that a cell takes in an xls file
_XLS_CELLS = {
    Xls.FORMULA,
    Xls.SHARED_TEXT,
    Xls.NUMBER,
    Xls.TEXT,
    Xls.TRUTH_OR_ERROR,
    Xls.SHORT_NUMBER,
    Xls.RICH_TEXT,
}


def xlsb_book(archive: Archive, main: str, budget: limits.Budget) -> Book:
    paths = archive.links(main)
    workbook = list(_xlsb_records(archive.part(main)))
    sheets = [
        paths.get(_wide_text(body, 8), "")
        for kind, body in workbook
        if kind == Xlsb.SHEET and body[8:12] != b"\xff" * 4  # calamine lists no sheet without a part
    ]
    limits.check_sheets(len(sheets))
    lengths = []
    for kind, body in _xlsb_records(archive.part(archive.sibling(main, "sharedStrings.bin"))):
        if kind == Xlsb.TEXT:
            lengths.append(len(body) // 2)
        elif kind == Xlsb.TEXTS:
            limits.check_declared(unpack_from("<I", body, 4)[0])
    format_ids: list[int] = []
    codes = {}
    for kind, body in _xlsb_records(archive.part(archive.sibling(main, "styles.bin"))):
        if kind == Xlsb.FORMAT:
            codes[unpack_from("<H", body)[0]] = _wide_text(body, 2)
        elif kind == Xlsb.CELL_STYLES:
            format_ids.clear()  # those before it are of named styles
        elif kind == Xlsb.STYLE:
            format_ids += unpack_from("<H", body, 2)
    styles = meaningful_formats(format_ids, codes)
    from_1904 = any(kind == Xlsb.PROPERTIES and body[0] & 1 for kind, body in workbook)
    surveyed = set()

    def survey(index: int) -> Survey:
        data = archive.part(sheets[index])
        found, letters = _xlsb_sheet(data, styles, lengths)
        if sheets[index] in surveyed:
            budget.spend(len(data), "several of its sheets are one and the same")
        else:
            budget.earn(found.values)
        surveyed.add(sheets[index])
        budget.spend_text(letters)
        budget.spend_area(found.rows, found.columns)
        return found

    return Book(from_1904, survey)


def _xlsb_sheet(data: bytes, styles: dict[int, str], lengths: list[int]) -> tuple[Survey, int]:
    """The survey, and the letters in its shared texts, whose `lengths` are given."""
    survey, row, letters = Survey(), 0, 0
    for kind, body in _xlsb_records(data):
        if kind == Xlsb.ROW:
            (row,) = unpack_from("<I", body)
        elif Xlsb.FIRST_VALUE <= kind <= Xlsb.FORMULA_ERROR:
            column, style = unpack_from("<IH", body)
            survey.reach(row, column)
            if kind == Xlsb.SHARED_TEXT:
                letters += _length(lengths, body[8:12])
            elif kind in (Xlsb.ERROR, Xlsb.FORMULA_ERROR):
                survey.unreadable[row, column] = _error(body[8])
            elif style in styles:
                survey.formats[row, column] = styles[style]
        elif kind == Xlsb.MERGED:
            top, bottom, left, right = unpack_from("<4I", body)
            survey.merged.append(((top, left), (bottom, right)))
    return survey, letters


def _length(lengths: list[int], index: bytes) -> int:
    at = int.from_bytes(index, "little")
    return lengths[at] if at < len(lengths) else 0


def _xlsb_records(data: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(data):
        try:
            kind, at = _short_number(data, at)
            size, at = _short_number(data, at)
        except IndexError:  # padding after the last record
            return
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
    return body[at + 4 : at + 4 + 2 * unpack_from("<I", body, at)[0]].decode("utf-16-le", "replace")


def xls_book(data: bytes, budget: limits.Budget) -> Book:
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
    limits.check_sheets(len(bodies(Xls.SHEET)))
    for body in bodies(Xls.TEXTS):
        limits.check_declared(unpack_from("<I", body, 4)[0])
    lengths, calculated = _text_lengths(records), bool(bodies(Xls.CALCULATED_BY))
    budget.earn(len(stream) // _CELL_BYTES)  # by its size, since several sheets may share their records
    surveys, longest = [], max(lengths, default=0)
    for body in bodies(Xls.SHEET):
        own = list(_xls_records(stream, unpack_from("<I", body)[0]))
        budget.spend(len(own), "several of its sheets are one and the same")
        if longest > limits.SHORT_TEXT:
            budget.spend_text(sum(_length(lengths, cell[6:10]) for kind, cell in own if kind == _SHARED_TEXT))
        surveys.append(survey := _xls_sheet(own, styles, calculated))
        name = body[8:].decode("utf-16-le" if body[7:8] == b"\1" else "latin-1", "replace")
        budget.spend_area(survey.rows, survey.columns, name)
    return Book(any(body[0] for body in bodies(Xls.DATE_1904)), surveys.__getitem__)


def _text_lengths(records: list[tuple[int, bytes]]) -> list[int]:
    """The letters in each shared text. The texts run on through several records, and a text may too."""
    start = next((n for n, (kind, _) in enumerate(records) if kind == Xls.TEXTS), None)
    if start is None:
        return []
    more = (body for _, body in takewhile(lambda own: own[0] == Xls.CONTINUED, records[start + 1 :]))
    lengths, letters, extra, size = [], 0, 0, 1  # what is left of the open text, and its bytes per letter
    for body in (records[start][1][8:], *more):
        at = 0
        if letters and body:
            size, at = 1 + (body[0] & 1), 1
        while True:
            here = min(letters, max(0, len(body) - at) // size)
            letters, at = letters - here, at + here * size
            skipped = 0 if letters else min(extra, max(0, len(body) - at))
            extra, at = extra - skipped, at + skipped
            if letters or at + 3 > len(body):
                break
            letters, flags = unpack_from("<HB", body, at)
            lengths.append(letters)
            size, at = 1 + (flags & 1), at + 3
            for flag, width, unit in ((8, 2, 4), (4, 4, 1)):  # runs of formatting, and phonetic text
                if flags & flag:
                    extra, at = extra + unit * int.from_bytes(body[at : at + width], "little"), at + width
    return lengths


def _xls_sheet(records: list[tuple[int, bytes]], styles: dict[int, str], calculated: bool) -> Survey:
    survey = Survey()
    for kind, body in records:
        if (kind not in _XLS_CELLS and kind != Xls.NUMBERS) or len(body) < 8:
            continue
        if kind == _SHARED_TEXT:  # most cells, and their format does not matter
            survey.reach(*unpack_from("<HH", body))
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
