"""The rows of one table within one sheet, and the rows around them that are not data."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from typing import Any

import numpy as np

from sassched.files.dates import Moment
from sassched.files.remarks import Remarks
from sassched.files.sheet import EMPTY, Cell, Indices, Sheet, quoted, text_of
from sassched.files.times import Duration
from sassched.shop.inputs.units import Unit


@dataclass(frozen=True, eq=False)
class Share:
    """One job's share of a time in `unit`. `jobs` is how many the time is for, by decimal mark."""

    unit: Unit
    jobs: Mapping[str, float]


# What a heading or another column adds to a cell: a number's unit, or a date's time of day.
Addition = Unit | Share | timedelta

HEADING_ROWS = 50  # the headings are among the first so many rows that are not empty
_SUMS = (
    r"((grand|sub|sous)[ -]?)?total[sei]?|(gesamt|zwischen|teil)?(summe|ergebnis)|(ins)?gesamt|"
    r"(eind|sub)?totaal|totalt|totalsumma|suma końcowa|razem|celkem|celkový součet|yhteensä|"
    r"(vég)?összeg|összesen|(genel )?toplam|"
    r"(общий )?итого?|всего|[합총소] ?계|총합계?|요약|[总總合小総][计計]|汇总|集計"
)
_MEANS = r"sum|average|count|mittelwert|durchschnitt|moyenne|promedio|평균|平均值?"
TOTAL = re.compile(rf"({_SUMS}|{_MEANS})\.?( .*|\s*:.*)?|avg\.?|mean|summ?a", re.IGNORECASE)
_SUBTOTAL = re.compile(rf"(?:(.+) )?({_SUMS})", re.IGNORECASE)  # as pivot tables write it: "M1 Total"
_NUMBER = re.compile(r"[-+]?[\d.,:'\s]+")


@dataclass(frozen=True, eq=False)
class Part:
    """The rows of one input table that one sheet holds, as the positions of their cells."""

    table: str
    sheet: Sheet
    cells: dict[str, tuple[Indices, Indices]]  # for each column, the row and column of each of its cells
    machine: str | None = None  # from the name of the sheet or file
    additions: Mapping[int, Addition] = field(default_factory=dict)  # by the code of the cell
    headings: Mapping[str, str] = field(default_factory=dict)  # of a list, by column

    def anchors(self) -> tuple[Indices, Indices]:
        """The sheet's row and column that a message names for each row of the table."""
        return self.cells.get("minutes") or next(iter(self.cells.values()))

    def with_additions(self, column: str, additions: Sequence[Addition | None], which: Indices) -> "Part":
        """The part with `additions[which[n]]` added to the column's nth cell.

        Each pair of a value and an addition gets a code of its own, so it is still parsed only once.
        """
        sheet, cells = self.sheet, self.cells[column]
        changed = np.array([own is not None for own in additions], bool)[which] & (
            sheet.codes[cells] != EMPTY
        )
        if not changed.any():
            return self
        cells = cells[0][changed], cells[1][changed]
        both = sheet.codes[cells].astype(np.int64) * len(additions) + which[changed]
        pairs, inverse = np.unique(both, return_inverse=True)
        codes, values, added = sheet.codes.copy(), list(sheet.values), dict(self.additions)
        codes[cells] = len(values) + inverse
        for pair in pairs.tolist():
            code, number = divmod(pair, len(additions))
            if (addition := additions[number]) is not None:
                added[len(values)] = addition
            values.append(values[code])
        return replace(self, sheet=replace(sheet, codes=codes, values=values), additions=added)

    def completed(self, code: int, readings: Mapping[str, Any]) -> Mapping[str, Any]:
        """A cell's readings with its unit or time of day. A cell that states its own unit keeps that."""
        if (addition := self.additions.get(code)) is None:
            return readings
        try:
            if isinstance(addition, Share):
                return _shares(readings, addition)
            return {convention: _added(value, addition) for convention, value in readings.items()}
        except ValueError as fault:
            raise ValueError(f"{quoted(self.sheet.values[code])} {fault}") from None


def _shares(readings: Mapping[str, Any], share: Share) -> dict[str, Duration]:
    if not (marks := [mark for mark in readings if mark in share.jobs]):
        raise ValueError("and its base quantity have different decimal marks")
    if any(
        isinstance(own := readings[mark], Duration) and own.unit and share.jobs[mark] != 1 for mark in marks
    ):
        raise ValueError("says how many jobs it is for, and so does its base quantity")
    return {mark: Duration(_in_unit(readings[mark], share.unit).seconds / share.jobs[mark]) for mark in marks}


def _in_unit(value: float | Duration, unit: Unit) -> Duration:
    return value if isinstance(value, Duration) else Duration(unit.to_seconds(value))


def _added(value: Any, addition: Unit | timedelta) -> Duration | Moment:
    if isinstance(addition, Unit):
        return _in_unit(value, addition)
    day = value.clock.replace(hour=0, minute=0, second=0, microsecond=0)
    if value.clock not in (day, day + addition):
        raise ValueError("has a time of day, and its column of times gives another")
    return Moment(day + addition, "time")


def filled_rows(sheet: Sheet) -> Indices:
    return np.flatnonzero(sheet.codes.any(axis=1))


def like_a_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or _NUMBER.fullmatch(cell) is not None


def is_total(label: str) -> bool:
    """Whether a label of times is that of a total or a subtotal."""
    return bool(TOTAL.fullmatch(label) or _SUBTOTAL.fullmatch(label))


def without_totals(sheet: Sheet, rows: Indices, remarks: Remarks, labels: Sequence[int] = ()) -> Indices:
    """Leave out rows that start with a word such as Total and hold nothing else but numbers.

    In a table of times, `labels` are the columns of its machines and products. A subtotal may be in any.
    """
    codes, values = sheet.codes[rows], sheet.values
    firsts = codes[np.arange(len(rows)), (codes != 0).argmax(axis=1)]
    words = [code for code in np.unique(firsts).tolist() if TOTAL.fullmatch(str(values[code]))]
    totals = [int(row) for row in rows[np.isin(firsts, words)] if _has_only_figures(sheet, row)]
    if labels:
        keys = codes[:, list(labels)]
        texts = {text_of(values[code]): code for code in np.unique(keys).tolist()}
        matches = ((_SUBTOTAL.fullmatch(text), code) for text, code in texts.items())
        words = [code for match, code in matches if match and (not match[1] or match[1] in texts)]
        totals = sorted({*totals, *rows[np.isin(keys, words).any(axis=1)].tolist()})
    elif len(rows):  # "Acme Total", with no more than a sum or two
        filled = np.count_nonzero(codes, axis=1)
        short = (filled < filled.max() - 1) & (filled > 1)
        words = [code for code in np.unique(firsts[short]).tolist() if _SUBTOTAL.fullmatch(str(values[code]))]
        sums = [int(row) for row in rows[short & np.isin(firsts, words)] if _has_only_figures(sheet, row)]
        totals = sorted({*totals, *sums})
    remarks.skipped(sheet, totals, "as a total")
    return rows[~np.isin(rows, totals)]


def _has_only_figures(sheet: Sheet, row: int) -> bool:
    """Whether the row holds nothing but numbers and dashes after its first cell."""
    cells = (sheet.cell(row, column) for column in list(sheet.texts(row))[1:])
    return all(like_a_number(cell) or cell in ("–", "—", "-") for cell in cells)


def texts_down(sheet: Sheet, rows: Indices, column: int) -> set[str]:
    """The distinct texts that these rows have in one column."""
    return {text_of(sheet.values[code]) for code in np.unique(sheet.codes[rows, column])} - {""}
