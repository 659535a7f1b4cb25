"""The survey of an xlsx or xlsm workbook."""

import re
from collections.abc import Iterator
from functools import lru_cache

from sassched.files import limits
from sassched.files.archive import Archive
from sassched.files.markup import ATTRIBUTES, PREFIX, attributes, elements, inside, text, whole
from sassched.files.sheet import error_cell, letters
from sassched.files.survey import NO_VALUE, SMALL_AREA, Book, Position, Survey, meaningful_formats

# A row's start, or a cell: its address if that comes first, its other attributes, and what it holds.
_ROW_OR_CELL = re.compile(
    rb'<%(p)b(?:row(?=[\s/>])(%(a)b)|c(?=[\s/>])(?: r="([A-Z]{1,3})(\d{1,7})")?(%(a)b)>?'
    rb"((?:[^<]++|<(?!/?%(p)b(?:c|row|sheetData)[\s/>]))*+))" % {b"p": PREFIX, b"a": ATTRIBUTES}
)
_FORMULA, _INLINE, _VALUE = (re.compile(rb"<%b%b[\s/>]" % (PREFIX, own)) for own in (b"f", b"is", b"v"))
_SHARED = re.compile(rb"""t\s*=\s*["']s["'][^<]*+<%bv(?:\s[^<>]*+)?>\s*0*(\d{1,10})""" % PREFIX)
_ADDRESS = re.compile(r"\$?([A-Za-z]{1,7})\$?([0-9]{1,10})")


def xlsx_book(archive: Archive, main: str, budget: limits.Budget) -> Book:
    workbook, links = archive.xml(main), archive.links(main)
    sheets = [links.get(own.get("id", ""), "") for own in elements(workbook, b"sheet")]
    limits.check_sheets(len(sheets))
    styling = archive.xml(archive.sibling(main, "styles.xml"))
    codes = elements(inside(styling, b"numFmts"), b"numFmt")
    styles = meaningful_formats(
        [whole(own.get("numFmtId"), 0) for own in elements(inside(styling, b"cellXfs"), b"xf")],
        {whole(own.get("numFmtId"), -1): own.get("formatCode", "") for own in codes},
    )
    shared = archive.xml(archive.sibling(main, "sharedStrings.xml"))
    lengths = list(map(len, re.split(rb"<%bsi[\s/>]" % PREFIX, shared)[1:]))
    limits.check_declared(
        max((whole(own.get("uniqueCount"), 0) for own in elements(shared[:4096], b"sst")), default=0)
    )
    longest, surveyed = max(lengths, default=0), set()

    def flag(tag: bytes, name: str) -> bool:
        return any(own.get(name) in ("1", "true") for own in elements(workbook, tag))

    # Libraries that cannot calculate store 0 for each formula, and ask Excel to calculate on opening.
    placeholder = b"0" if flag(b"calcPr", "fullCalcOnLoad") else None

    def survey(index: int) -> Survey:
        xml = archive.xml(sheets[index])
        found = _glance(xml, styles) or _survey(xml, styles, placeholder)
        if sheets[index] in surveyed:
            budget.spend(len(xml) // 8, "several of its sheets are one and the same")
        else:
            budget.earn(found.values)
        surveyed.add(sheets[index])
        if longest > limits.SHORT_TEXT:
            used = map(int, _SHARED.findall(xml))
            budget.spend_text(sum(lengths[own] for own in used if own < len(lengths)) - len(shared))
        if found.is_sparse:
            found.close_up(*map(set, zip(*(own[:2] for own in _cells(xml)), strict=True)))
            found.closed_up = archive.with_sheet(main, sheets[index], _closed_up(xml, found))
            budget.spend(len(found.closed_up) // 256, "too many of its sheets have stray cells")
        budget.spend_area(found.rows, found.columns)
        return found

    return Book(flag(b"workbookPr", "date1904"), survey)


def _glance(xml: bytes, styles: dict[int, str]) -> Survey | None:
    """The survey of a sheet that is plainly compact and has no formula, error or format that matters.

    Most exports are such sheets, and a few searches show it much faster than a look at each cell.
    """
    if b't="e"' in xml or b"t='e'" in xml:
        return None
    if styles and not styles.keys().isdisjoint(map(int, set(re.findall(rb"\ss=.(\d{1,9})", xml)))):
        return None
    values = xml.count(b"</c>")
    digits = str(max(10, min(values, xml.count(b"</row>")) + 100))
    rows = (int(digits[0]) + 1) * 10 ** (len(digits) - 1)
    width = min(702, (SMALL_AREA + limits.CELLS_PER_VALUE * values) // rows, limits.CELLS // rows)
    if not width or rows > limits.ROWS:
        return None
    column = (
        f"[A-{chr(64 + width)}]"
        if width < 26
        else "[A-Z]"
        if width < 52
        else f"[A-{chr(63 + width // 26)}]?[A-Z]"
    )
    row = rf"[1-{digits[0]}]?\d{{1,{len(digits) - 1}}}"
    unusual = rf'<(?:c[\s>/](?!r="{column}{row}"|[^<>]*/>)|f[\s>/]|[\w.-]+:c[\s>])'
    return None if re.search(unusual.encode(), xml) else Survey(values=values)


def _survey(xml: bytes, styles: dict[int, str], placeholder: bytes | None) -> Survey:
    survey = Survey()
    for row, column, own, content in _cells(xml):
        survey.reach(row, column)
        if own.get("t") == "e":
            survey.unreadable[row, column] = error_cell((text(inside(content, b"v")) or "#N/A")[:20])
        elif _FORMULA.search(content) and not _is_stored(content, own.get("t"), placeholder):
            survey.unreadable[row, column] = NO_VALUE
        elif styles and (code := styles.get(_style(own.get("s")))):
            survey.formats[row, column] = code
    for merged in elements(inside(xml, b"mergeCells"), b"mergeCell"):
        first, _, last = map(_position, merged.get("ref", "").partition(":"))
        if first and last:
            survey.merged.append((first, last))
    return survey


def _is_stored(content: bytes, kind: str | None, placeholder: bytes | None) -> bool:
    """Whether a cell with a formula has its result too."""
    if not _VALUE.search(content):
        return _INLINE.search(content) is not None
    value = inside(content, b"v")
    return value != placeholder and (bool(value) or kind == "str")


def _cells(xml: bytes) -> Iterator[tuple[int, int, dict[str, str], bytes]]:
    """The cells that hold something: row, column, attributes and content. One without an address is next."""
    row = column = -1
    parsed = lru_cache(1024)(attributes)
    for found in _ROW_OR_CELL.finditer(xml):
        of_row, name, digits, of_cell, content = found.groups()
        if of_row is not None:
            row, column = whole(attributes(of_row).get("r"), row + 2) - 1, -1
            continue
        own = parsed(of_cell)
        if name:
            row, column = int(digits) - 1, _column(name)
        else:
            row, column = _position(own.get("r", "")) or (row, column + 1)
        if b"<" in content and not of_cell.endswith(b"/"):
            yield max(row, 0), column, own, content


def _closed_up(xml: bytes, survey: Survey) -> bytes:
    """The sheet with its cells where the survey has moved them."""
    rows, columns = (
        {old: new for new, old in enumerate(own)} for own in (survey.file_rows, survey.file_columns)
    )
    cells = []
    for row, column, own, content in _cells(xml):
        kept = "".join(f' {name}="{own[name]}"' for name in "st" if own.get(name, "").isalnum())
        cells.append(f'<c r="{letters(columns[column])}{rows[row] + 1}"{kept}>'.encode() + content + b"</c>")
    return b"<worksheet><sheetData><row>%b</row></sheetData></worksheet>" % b"".join(cells)


def _position(address: str) -> Position | None:
    found = _ADDRESS.fullmatch(address)
    return (max(0, int(found[2]) - 1), _column(found[1].upper().encode())) if found else None


@lru_cache(limits.COLUMNS)
def _column(name: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(name))) - 1


@lru_cache(1024)
def _style(number: str | None) -> int:
    return whole(number, 0)
