"""The survey of an OpenDocument spreadsheet."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from sassched.files import limits
from sassched.files.archive import Archive
from sassched.files.markup import ATTRIBUTES, attributes, elements, text, whole
from sassched.files.sheet import error_cell
from sassched.files.survey import NO_VALUE, Book, Survey

# The start of a table or row, or a cell with what it holds. Calamine knows them by this prefix alone.
_TABLE_ROW_OR_CELL = re.compile(
    rb"<table:(?:(table|table-row)(?=[\s/>])(%(a)b)|(?:covered-)?table-cell(?=[\s/>])(%(a)b)>?"
    rb"((?<!/>)(?:[^<]++|<(?!/table:(?:covered-)?table-cell))*+)?)" % {b"a": ATTRIBUTES}
)
_REPEATS = re.compile(rb"""\stable:number-(?:rows|columns)-repeated\s*+=\s*+(?:"[^"]*+"|'[^']*+')""")
_TAG_END, _ROW_END, _CELL_END = map(
    re.compile, (rb">", rb"</table:table-row\s*>", rb"</table:(?:covered-)?table-cell\s*>")
)
_COMMENT = re.compile(rb"<office:annotation[\s>].*?(?:</office:annotation>|\Z)", re.DOTALL)
_VALUES = {"value-type", "value", "string-value", "date-value", "time-value", "boolean-value"}
_MARK_CELLS = 8  # noting a cell's format or error takes the memory of so many cells


class _Element(NamedTuple):
    """A table, row or cell as found, with its sheet's number and the rows and columns that it stands for."""

    found: re.Match[bytes]
    attributes: dict[str, str]
    sheet: int
    rows: range
    columns: range

    @property
    def has_value(self) -> bool:
        own = self.attributes
        return bool(self.rows and self.columns) and ("formula" in own or not _VALUES.isdisjoint(own))


def ods_book(archive: Archive, budget: limits.Budget) -> Book:
    """Every sheet is surveyed at once, since calamine reads them all on opening."""
    xml = archive.xml("content.xml")
    surveys: list[Survey] = []
    names = []
    for element in _elements(xml):
        found, own, sheet, rows, columns = element
        if sheet == len(surveys):
            surveys.append(Survey())
            names.append(own.get("name", ""))
            limits.check_sheets(len(surveys))
        elif element.has_value:
            _cell(surveys[-1], rows, columns, own, found[4] or b"", len(found[3]), budget)
    closed_up = None
    if sparse := {sheet: survey for sheet, survey in enumerate(surveys) if survey.is_sparse}:
        _close_up(xml, sparse, budget)
        closed_up = archive.with_part(
            "content.xml", _moved(xml, sparse), ["mimetype", "META-INF/manifest.xml"]
        )
    for name, survey in zip(names, surveys, strict=True):
        budget.spend_area(survey.rows, survey.columns, name)
    from_1904 = b"null-date" in xml and any(
        own.get("date-value", "").startswith("1904") for own in elements(xml, b"null-date")
    )
    return Book(from_1904, surveys.__getitem__, closed_up)


def _elements(xml: bytes) -> Iterator[_Element]:
    sheet, rows, columns = -1, range(0), range(0)
    parsed = lru_cache(1024)(attributes)
    for found in _TABLE_ROW_OR_CELL.finditer(xml):
        kind = found[1]
        own = parsed(found[2 if kind else 3])
        if kind == b"table":
            sheet, rows, columns = sheet + 1, range(0), range(0)
        elif kind:
            rows, columns = _next(rows, own.get("number-rows-repeated")), range(0)
        else:
            columns = _next(columns, own.get("number-columns-repeated"))
        if sheet >= 0:
            yield _Element(found, own, sheet, rows, columns)


def _close_up(xml: bytes, surveys: dict[int, Survey], budget: limits.Budget) -> None:
    """Close up these surveys, by the number of their sheet."""
    used: dict[int, tuple[set[range], set[range]]] = {sheet: (set(), set()) for sheet in surveys}
    for element in _elements(xml):
        if element.sheet in used and element.has_value:
            used[element.sheet][0].add(element.rows)
            used[element.sheet][1].add(element.columns)
    for sheet, (rows, columns) in used.items():
        budget.spend(limits.ROW_CELLS * sum(map(len, rows)) + sum(map(len, columns)))
        surveys[sheet].close_up(set().union(*rows), set().union(*columns))


def _moved(xml: bytes, surveys: dict[int, Survey]) -> bytes:
    """The content with only the rows and cells that these surveys have kept in closing up."""
    pieces, done = [], 0
    for found, _, sheet, rows, columns in _elements(xml):
        if sheet not in surveys or found[1] == b"table" or found.start() < done:
            continue
        top, left = surveys[sheet].moved((rows.start, columns.start))
        bottom, right = surveys[sheet].moved((rows.stop, columns.stop))
        group, way, kept = (2, b"rows", bottom - top) if found[1] else (3, b"columns", right - left)
        if kept:
            repeats = b' table:number-%b-repeated="%d"' % (way, kept)
            pieces += [xml[done : found.start(group)], repeats, _REPEATS.sub(b"", found[group])]
            done = found.end(group)
        else:
            pieces.append(xml[done : found.start()])
            end = _TAG_END if found[group].endswith(b"/") else _ROW_END if found[1] else _CELL_END
            closed = end.search(xml, found.end(group))
            done = closed.end() if closed else len(xml)
    return b"".join([*pieces, xml[done:]])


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
