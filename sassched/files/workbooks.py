"""Excel and OpenDocument workbooks."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import cast

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from sassched._errors import InputError
from sassched.files import limits
from sassched.files.archive import Archive
from sassched.files.markup import inside
from sassched.files.sheet import Cell, Sheet, encode
from sassched.files.survey import Book, Survey, as_shown, fill_merged
from sassched.files.survey_ods import ods_book
from sassched.files.survey_xls import xls_book
from sassched.files.survey_xlsb import xlsb_book
from sassched.files.survey_xlsx import xlsx_book

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_NO_WORKBOOK = "it is a zip archive, but not an Excel or OpenDocument workbook."


def is_workbook(data: bytes) -> bool:
    """Whether the bytes start as a workbook does. The name cannot tell: many .xls exports are text."""
    return data.startswith((_ZIP, _COMPOUND_FILE))


class Workbook:
    """An open workbook, whose sheets are read one by one as they are wanted."""

    def __init__(self, file: str, data: bytes) -> None:
        self._file, self._budget = file, limits.Budget()
        with _reporting_damage():
            self._book = (_zipped_book if data.startswith(_ZIP) else xls_book)(data, self._budget)
            self._calamine = CalamineWorkbook.from_filelike(io.BytesIO(self._book.closed_up or data))
        sheets = [own for own in self._calamine.sheets_metadata if own.typ == SheetTypeEnum.WorkSheet]
        self.visible = [own.name for own in sheets if own.visible == SheetVisibleEnum.Visible]
        self.hidden = [own.name for own in sheets if own.visible != SheetVisibleEnum.Visible]

    def sheet(self, name: str) -> Sheet:
        with _reporting_damage():
            survey = self._book.survey(self._calamine.sheet_names.index(name))
            closed_up = survey.closed_up and CalamineWorkbook.from_filelike(io.BytesIO(survey.closed_up))
            own = (closed_up or self._calamine).get_sheet_by_name(name)
            if own.end and (own.end[0] >= survey.rows or own.end[1] >= survey.columns):
                self._budget.spend_area(own.end[0] + 1, own.end[1] + 1)  # the survey only glanced at it
            rows = cast(list[list[Cell]], own.to_python(skip_empty_area=False))
            sheet = Sheet(
                self._file,
                name,
                *encode(_completed(rows, survey)),
                from_1904=self._book.from_1904,
                file_rows=survey.file_rows,
                file_columns=survey.file_columns,
            )
            merged = survey.merged if survey.file_rows else survey.merged or own.merged_cell_ranges
            fill_merged(sheet, merged or (), self._budget)
        return sheet


def _zipped_book(data: bytes, budget: limits.Budget) -> Book:
    archive = Archive(data)
    if main := archive.workbook():
        if not main.endswith(".bin") and not inside(archive.xml(main), b"workbook"):
            raise InputError(_NO_WORKBOOK)
        return (xlsb_book if main.endswith(".bin") else xlsx_book)(archive, main, budget)
    if b"spreadsheet" in archive.part("mimetype"):
        return ods_book(archive, budget)
    raise InputError(_NO_WORKBOOK)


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
