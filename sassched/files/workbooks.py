"""Excel and OpenDocument workbooks."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from typing import cast
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from sassched._errors import InputError
from sassched.files import limits
from sassched.files.sheet import EMPTY, Cell, Sheet, encode
from sassched.files.survey import Book, Position, Survey, as_shown
from sassched.files.survey_binary import xls_book, xlsb_book
from sassched.files.survey_xml import ods_book, part, xlsx_book

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    """Whether the bytes start as a workbook does. The name cannot tell: many .xls exports are text."""
    return data.startswith((_ZIP, _COMPOUND_FILE))


class Workbook:
    """An open workbook, whose sheets are read one by one as they are wanted."""

    def __init__(self, file: str, data: bytes) -> None:
        self._file = file
        with _reporting_damage():
            self._book = _zipped_book(data) if data.startswith(_ZIP) else xls_book(data)
            self._calamine = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [own for own in self._calamine.sheets_metadata if own.typ == SheetTypeEnum.WorkSheet]
        self.visible = [own.name for own in sheets if own.visible == SheetVisibleEnum.Visible]
        self.hidden = [own.name for own in sheets if own.visible != SheetVisibleEnum.Visible]

    def sheet(self, name: str) -> Sheet:
        with _reporting_damage():
            survey = self._book.survey(self._calamine.sheet_names.index(name))
            own = self._calamine.get_sheet_by_name(name)
            if own.end:
                survey.reach(*own.end)
            rows = cast(list[list[Cell]], own.to_python(skip_empty_area=False))
            codes, values = encode(_completed(rows, survey))
            sheet = Sheet(self._file, name, codes, values, from_1904=self._book.from_1904)
            for first, last in survey.merged or own.merged_cell_ranges or ():
                _fill_merged(sheet, first, last)
        return sheet


def _zipped_book(data: bytes) -> Book:
    archive = ZipFile(io.BytesIO(data))
    _check_unpacked_size(archive)
    if part(archive, "xl/workbook.xml"):
        return xlsx_book(archive)
    if part(archive, "xl/workbook.bin"):
        return xlsb_book(archive)
    if b"spreadsheet" in part(archive, "mimetype"):
        return ods_book(archive)
    raise InputError("it is a zip archive, but not an Excel or OpenDocument workbook.")


def _check_unpacked_size(archive: ZipFile) -> None:
    """Refuse an archive that unpacks past the limit. Its declared sizes may be false, so it is unpacked."""
    too_large = InputError(f"it unpacks to more than the limit of {limits.UNPACKED_BYTES // 2**20} MiB.")
    if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
        raise too_large
    left = limits.UNPACKED_BYTES
    for member in map(copy, archive.infolist()):
        if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise ValueError("it is packed in a way that spreadsheets do not use")
        member.file_size = 2**62  # or zipfile would stop at the declared size
        with archive.open(member) as stream:
            while piece := stream.read(2**20):
                left -= len(piece)
                if left < 0:
                    raise too_large


def _completed(rows: list[list[Cell]], survey: Survey) -> Iterator[list[Cell]]:
    """Calamine's rows, with the survey's unreadable cells and number formats applied."""
    rows += [[] for _ in range(survey.rows - len(rows))]
    for (row, column), cell in survey.unreadable.items():
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = cell
    for (row, column), code in survey.formats.items():
        if column < len(rows[row]):
            rows[row][column] = as_shown(rows[row][column], code)
    for cells in rows:
        # As dictionary keys, True and 1 are the same.
        truths = bool in map(type, cells)
        yield [str(cell).upper() if isinstance(cell, bool) else cell for cell in cells] if truths else cells


def _fill_merged(sheet: Sheet, first: Position, last: Position) -> None:
    """Copy a merged cell down its rows. A number is also copied across; text is not, as it is a title."""
    (top, left), (bottom, right) = first, last
    height, width = sheet.codes.shape
    if top < height and left < width and sheet.codes[top, left] != EMPTY:
        across = right if not isinstance(sheet.cell(top, left), str) else left
        sheet.codes[top : bottom + 1, left : across + 1] = sheet.codes[top, left]


@contextmanager
def _reporting_damage() -> Iterator[None]:
    """Turn a failure into an InputError about a damaged workbook, even a panic in calamine."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:
        raise InputError(
            f"the workbook is damaged or incomplete ({str(error)[:100]}). Open it in Excel and save it again."
        ) from None
