"""The survey of an OpenDocument spreadsheet."""

import re
from functools import lru_cache
from itertools import product

from sassched.files import limits
from sassched.files.markup import ATTRIBUTES, attributes, elements, text, whole
from sassched.files.sheet import error_cell
from sassched.files.survey import NO_VALUE, Book, Survey

# The start of a table or row, or a cell with what it holds. Calamine knows them by this prefix alone.
_TABLE_ROW_OR_CELL = re.compile(
    rb"<table:(?:(table|table-row)(?=[\s/>])(%(a)b)|(?:covered-)?table-cell(?=[\s/>])(%(a)b)>?"
    rb"((?<!/>)(?:[^<]++|<(?!/table:(?:covered-)?table-cell))*+)?)" % {b"a": ATTRIBUTES}
)
_COMMENT = re.compile(rb"<office:annotation[\s>].*?(?:</office:annotation>|\Z)", re.DOTALL)
_VALUES = {"value-type", "value", "string-value", "date-value", "time-value", "boolean-value"}
_MARK_CELLS = 8  # noting a cell's format or error takes the memory of so many cells


def ods_book(xml: bytes, budget: limits.Budget) -> Book:
    """Every sheet is surveyed at once, since calamine reads them all on opening."""
    surveys: list[Survey] = []
    names, rows, columns = [], range(0), range(0)
    parsed = lru_cache(1024)(attributes)
    for found in _TABLE_ROW_OR_CELL.finditer(xml):
        kind, of_line, of_cell, content = found.groups()
        own = parsed(of_line if kind else of_cell)
        if kind == b"table":
            surveys.append(Survey())
            names.append(own.get("name", ""))
            limits.check_sheets(len(surveys))
            rows = range(0)
        elif kind:
            rows, columns = _next(rows, own.get("number-rows-repeated")), range(0)
        else:
            columns = _next(columns, own.get("number-columns-repeated"))
            if surveys and rows and columns and ("formula" in own or not _VALUES.isdisjoint(own)):
                _cell(surveys[-1], rows, columns, own, content or b"", len(of_cell), budget)
    for name, survey in zip(names, surveys, strict=True):
        budget.spend_area(survey.rows, survey.columns, name)
    from_1904 = b"null-date" in xml and any(
        own.get("date-value", "").startswith("1904") for own in elements(xml, b"null-date")
    )
    return Book(from_1904, surveys.__getitem__)


def _next(before: range, repeats: str | None) -> range:
    return range(before.stop, before.stop + (1 if repeats is None else whole(repeats, 1)))


def _cell(
    survey: Survey,
    rows: range,
    columns: range,
    own: dict[str, str],
    content: bytes,
    size: int,
    budget: limits.Budget,
) -> None:
    """Take in a cell that is repeated over these rows and columns. Its attributes have `size` bytes."""
    survey.reach(rows.stop - 1, columns.stop - 1)
    budget.earn(1)
    copies = len(rows) * len(columns)
    spaces = sum(whole(run.get("c"), 1) for run in elements(content, b"s")) if b":s" in content else 0
    if copies > 1 or spaces:
        letters = len(content) + max(0, size - 200)  # the usual attributes hold no text
        budget.spend_text((copies - 1) * max(0, letters - limits.CELL_LETTERS) + copies * spaces)
    kind, formula = own.get("value-type"), own.get("formula")
    # LibreOffice adds a value-type of its own, which comes last and differs only for errors.
    if kind != "string" or formula:
        shown = text(re.sub(rb"<[^<>]*>", b"", _COMMENT.sub(b"", content))).strip()
        unreadable, code = None, None
        if kind == "error" or (formula and shown.startswith(("#", "Err:"))):
            unreadable = error_cell(shown[:20])
        elif _VALUES.isdisjoint(own) and b"<" not in content:
            unreadable = NO_VALUE
        elif kind == "float" and re.fullmatch(r"0\d{1,200}", shown):
            code = "0" * len(shown)
        elif kind == "date" and shown and ":" not in shown:
            code = "yyyy-mm-dd"
        if unreadable or code:
            budget.spend(_MARK_CELLS * copies)
        if unreadable:
            survey.unreadable.update(dict.fromkeys(product(rows, columns), unreadable))
        elif code:
            survey.formats.update(dict.fromkeys(product(rows, columns), code))
    if "number-rows-spanned" in own or "number-columns-spanned" in own:
        down, across = (whole(own.get(f"number-{way}-spanned"), 1) for way in ("rows", "columns"))
        survey.merged.append(
            ((rows.start, columns.start), (rows.start + down - 1, columns.start + across - 1))
        )
