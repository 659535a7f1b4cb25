"""The survey of an xls workbook. The record numbers are those of [MS-XLS]."""

from collections.abc import Iterator
from enum import IntEnum
from itertools import takewhile
from struct import iter_unpack, pack_into, unpack_from

from sassched._errors import InputError
from sassched.files import limits
from sassched.files.compound_file import LOCKED, with_stream, workbook_stream
from sassched.files.survey import NO_VALUE, Book, Survey, coded_error, meaningful_formats, shared_letters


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
    MERGED = 0xE5
    TEXTS = 0xFC
    SHARED_TEXT = 0xFD
    CALCULATED_BY = 0x1C1
    EXTENT = 0x200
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
    changed = bytearray(stream)
    for body in bodies(Xls.SHEET):
        (start,) = unpack_from("<I", body)
        own = list(_xls_records(stream, start))
        budget.spend(len(own), "several of its sheets are one and the same")
        if longest > limits.SHORT_TEXT:
            budget.spend_text(
                sum(shared_letters(lengths, cell[6:10]) for kind, cell in own if kind == _SHARED_TEXT)
            )
        surveys.append(survey := _xls_sheet(own, styles, calculated))
        if survey.is_sparse:
            _close_up(survey, own, changed, start)
        name = body[8:].decode("utf-16-le" if body[7:8] == b"\1" else "latin-1", "replace")
        budget.spend_area(survey.rows, survey.columns, name)
    closed_up = None if changed == stream else with_stream(data, bytes(changed))
    return Book(any(body[0] for body in bodies(Xls.DATE_1904)), surveys.__getitem__, closed_up)


def _close_up(survey: Survey, records: list[tuple[int, bytes]], stream: bytearray, at: int) -> None:
    """Close up the survey, and move the cells likewise in the stream, where their records start `at`."""
    cells = []  # each record's kind, where its body starts and ends, its row and its columns
    for kind, body in records:
        start, at = at + 4, at + 4 + len(body)
        if (kind in _XLS_CELLS or kind == Xls.NUMBERS) and len(body) >= 8:
            row, first = unpack_from("<HH", body)
            count = len(range(4, len(body) - 2, 6)) if kind == Xls.NUMBERS else 1
            cells.append((kind, start, at, row, range(first, first + count)))
        elif kind == Xls.MERGED:
            ranges = iter_unpack("<4H", body[2 : 2 + max(0, len(body) - 2) // 8 * 8])
            survey.merged += [((top, left), (bottom, right)) for top, bottom, left, right in ranges]
        elif kind == Xls.EXTENT:  # calamine sets memory aside for it
            stream[start:at] = bytes(len(body))
    survey.close_up({own[3] for own in cells}, {column for own in cells for column in own[4]})
    for kind, start, end, row, columns in cells:
        pack_into("<HH", stream, start, *survey.moved((row, columns[0])))
        if kind == Xls.NUMBERS:
            pack_into("<H", stream, end - 2, survey.moved((row, columns[-1]))[1])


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
            survey.unreadable[row, first] = coded_error(body[6])
        elif kind == Xls.FORMULA and body[12:14] == b"\xff\xff":  # its result is not a number
            if body[6] == 2:
                survey.unreadable[row, first] = coded_error(body[8])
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
