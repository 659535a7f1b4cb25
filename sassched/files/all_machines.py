"""Rows without a machine hold for every machine. These checks keep that from happening by mistake."""

import re
from collections.abc import Mapping

import numpy as np

from sassched.files.part import Part
from sassched.files.remarks import Remarks, listed
from sassched.files.sheet import EMPTY, Indices, Sheet, quoted, text_of
from sassched.files.vocabulary import heads_machines, is_aside, names_a_shift_or_holiday
from sassched.shop.inputs.cell_rules import WILDCARD, wildcard_columns
from sassched.shop.inputs.own_values import OwnValues, Values
from sassched.shop.inputs.snapshot import KEYS

_SAMPLE = 200  # distinct cells that say what a column holds
_DATE_OR_AMOUNT = re.compile(r"\d+[-./]\d+[-./]\d+.*|\d+:\d\d.*|\d+[.,]\d+|(?i:yes|no|true|false|ja|nein)")
_CODE = re.compile(r"[^\W\d_]+([-_][^\W\d_]+)*[-_ #]?\d+([-_.]?\w{1,3})?")
_NUMBER_AS_ID = re.compile(r"(?!20[2-9]\d$)\d{3,}|0\d+")
_NUMBERING = re.compile(r"(?i)id|no\.?|nr\.?|#|번호|序号|")
_WORD_FOR_ALL = re.compile(
    r"(?i)[(<]?((all|any|every)( machines?| products?| others?)?|alle|tous|todos|default|plant|"
    r"전체|全部)[)>]?"
)
_EVERY = {"", WILDCARD, "all", "alle", "-", "전체", "全部"}


def check_unknown_columns(
    sheet: Sheet, top: int, unknown: Mapping[int, str], rows: Indices, table: str, remarks: Remarks
) -> list[str]:
    """Refuse a list with no machine column if an unknown column may be it. Returns those headings.

    That is one with a word for a machine in its heading, or with ids in its cells. Other words and small
    numbers get a warning, unless they are plainly something else.
    `unknown` has an empty text for a column with no heading.
    """
    suspects = []
    for at, heading in unknown.items():
        cells = [text_of(sheet.values[code]) for code in np.unique(sheet.codes[rows, at])[:_SAMPLE]]
        cells = [cell for cell in cells if cell.lower() not in _EVERY]
        if not cells:
            continue
        if not heads_machines(heading):
            if all(map(_DATE_OR_AMOUNT.fullmatch, cells)) or all(map(names_a_shift_or_holiday, cells)):
                continue
            ids = has_ids(cells, heading)
            if is_aside(heading) and not ids:
                continue
            if is_aside(heading) or not ids:
                what = quoted(heading) if heading else "this column"
                text = f"{what} ({listed(cells, 3)}) is not read as the machine"
                advice = (
                    'If it is that, map it to "machine_id"' if heading else "If it is that, head it machine"
                )
                remarks.warn(sheet.place(top, at), f"{text}, so the rows hold for every machine. {advice}")
                continue
        if heading:
            advice = 'Map it to "machine_id", or to "ignore" if the rows are for every machine'
        else:
            advice = "Head it machine, or delete it if the rows are for every machine"
        what = quoted(heading) if heading else "this column"
        remarks.fault(
            sheet,
            f"no heading for machine_id of {table}, but {what} ({listed(cells, 3)}) may be it. {advice}",
            top,
            at,
        )
        suspects.append(heading)
    return suspects


def warn_of_cells_written_once(part: Part, remarks: Remarks) -> None:
    """Warn of an empty machine or product under a filled one, which a reader would take to repeat it."""
    sheet = part.sheet
    for column in KEYS[part.table]:
        if column not in wildcard_columns(part.table) or column not in part.cells:
            continue
        rows, codes = part.cells[column][0], sheet.codes[part.cells[column]]
        named = codes != EMPTY
        if named.all():
            continue
        if WILDCARD in sheet.values:
            named &= codes != sheet.values.index(WILDCARD)
        under = np.flatnonzero(named[:-1] & (codes[1:] == EMPTY))
        if len(under):
            first, what = under[0] + 1, "machine" if column == "machine_id" else "product"
            above = quoted(sheet.values[codes[first - 1]])
            count = len(np.unique(rows[first:][codes[first:] == EMPTY]))
            remarks.warn(
                sheet.place(int(rows[first]), int(part.cells[column][1][first])),
                f"an empty {column} means every {what}, not {above} above it "
                f"({count:,} such {'row' if count == 1 else 'rows'}). "
                f"Write the {what} in each row, or * where every {what} is meant",
            )


def warn_of_words_for_all(part: Part, values: Values, remarks: Remarks) -> None:
    """Warn of a machine or product such as "All", which is read as a name. One that is mapped is not."""
    for column in sorted(wildcard_columns(part.table) & part.cells.keys()):
        own = OwnValues(part.table, column, values)
        for code in np.unique(part.sheet.codes[part.cells[column]]):
            if _WORD_FOR_ALL.fullmatch(text := text_of(part.sheet.values[code])) and own.get(text) is None:
                advice = f'If it means all, write * or map it to "*" under {own.section}'
                remarks.warn(part.sheet.place(), f"{column}: {quoted(text)} is read as a name. {advice}")


def has_ids(cells: list[str], heading: str) -> bool:
    """Whether cells are written as machines' ids are: S1, CNC-04 or 4100. Under "No", numbers count rows."""
    cells = [cell for cell in cells if not names_a_shift_or_holiday(cell)]
    numbers = not _NUMBERING.fullmatch(heading) and any(map(_NUMBER_AS_ID.fullmatch, cells))
    return numbers or any(map(_CODE.fullmatch, cells))
