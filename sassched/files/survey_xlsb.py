"""The survey of an xlsb workbook. The record numbers are those of [MS-XLSB]."""

from collections.abc import Iterator
from enum import IntEnum
from struct import pack_into, unpack_from

from sassched.files import limits
from sassched.files.archive import Archive
from sassched.files.survey import Book, Survey, coded_error, meaningful_formats, shared_letters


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
        if found.is_sparse:
            found.closed_up = archive.with_sheet(main, sheets[index], _closed_up(data, found))
            budget.spend(len(found.closed_up) // 256, "too many of its sheets have stray cells")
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
                letters += shared_letters(lengths, body[8:12])
            elif kind in (Xlsb.ERROR, Xlsb.FORMULA_ERROR):
                survey.unreadable[row, column] = coded_error(body[8])
            elif style in styles:
                survey.formats[row, column] = styles[style]
        elif kind == Xlsb.MERGED:
            top, bottom, left, right = unpack_from("<4I", body)
            survey.merged.append(((top, left), (bottom, right)))
    return survey, letters


def _closed_up(data: bytes, survey: Survey) -> bytes:
    """Close up the survey, and return the sheet with its cells moved likewise."""
    cells, row, start = [], 0, None  # each cell's place, and where the file has its row and its column
    for kind, at, _ in _spans(data):
        if kind == Xlsb.ROW:
            row, start = unpack_from("<I", data, at)[0], at
        elif Xlsb.FIRST_VALUE <= kind <= Xlsb.FORMULA_ERROR:
            cells.append((row, unpack_from("<I", data, at)[0], start, at))
    survey.close_up({own[0] for own in cells}, {own[1] for own in cells})
    changed = bytearray(data)
    for row, column, *places in cells:
        for place, number in zip(places, survey.moved((row, column)), strict=True):
            if place is not None:
                pack_into("<I", changed, place, number)
    return bytes(changed)


def _xlsb_records(data: bytes) -> Iterator[tuple[int, bytes]]:
    return ((kind, data[start:end]) for kind, start, end in _spans(data))


def _spans(data: bytes) -> Iterator[tuple[int, int, int]]:
    """Each record's kind, and where its body starts and ends."""
    at = 0
    while at < len(data):
        try:
            kind, at = _short_number(data, at)
            size, at = _short_number(data, at)
        except IndexError:  # padding after the last record
            return
        yield kind, at, at + size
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
