"""What the dates of one column stand for, which depends on the column as a whole."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from zoneinfo import ZoneInfo

from sassched.files.dates import SERIAL, Moment, instant, is_plant_time, may_be_window
from sassched.files.sheet import Cell, Shown, quoted, text_of
from sassched.shop.inputs.cell_rules import WINDOW, CellRule

Dated = list[tuple[Cell, Moment]]  # each distinct cell of a column, with one of its readings

_MONTH_BETWEEN = re.compile(r"\d\d\W?[^\W\d]{3,}\W?\d\d(?!\d)")
_DAY_OVER_12 = re.compile(r"(1[3-9]|[23]\d)[-/.]\d\d?[-/.]\d{4}|\d\d?[-/.](1[3-9]|[23]\d)[-/.]\d{4}")


@dataclass(eq=False)
class Instants:
    """Turns the moments of one column into instants.

    `note` takes a text with a place for the cell, and the cell. In a column of ends, `starts` gives the
    starts' cells, and `same_as_start` whether a row ends as it starts. `exported` says that sassched
    wrote the file, in which 00:00 is always a time.
    """

    name: str
    rule: CellRule
    zone: ZoneInfo
    cells: Dated
    note: Callable[[str, Cell], object]
    starts: Callable[[], Dated]
    same_as_start: Callable[[], bool]
    exported: bool

    def of(self, cell: Cell, moment: Moment) -> datetime:
        """The cell's instant in UTC, or a ValueError if it is unclear."""
        if moment.like_window:
            if may_be_window(moment, self.zone):
                raise ValueError(f"{quoted(cell)} is unclear: it {WINDOW}")
            self.note("{} is read as a time with its offset from UTC, not as a span of hours", cell)
        if SERIAL.fullmatch(text_of(cell)):
            self.note("numbers such as {} are read as Excel's serial dates", cell)
        if moment.kind == "time":
            return instant(moment, self.zone, whole_day=False, end_of_day=False)
        whole_day = moment.kind == "day" or self._midnights_are_dates
        if text := self._meaning(moment, whole_day):
            self.note(text, cell)
        end_of_day = self.rule.date_means_end_of_day or self.rule.ends_a_period
        return instant(moment, self.zone, whole_day=whole_day, end_of_day=end_of_day)

    def doubts(self, date_order: str | None) -> Iterator[tuple[str, Cell]]:
        """Warnings about the column, each with a cell that shows the cause."""
        if date_order == "ymd":
            for cell, _ in self.cells[:1]:
                if isinstance(cell, str) and _MONTH_BETWEEN.match(cell):
                    yield "date_order is for dates in digits. With a month's name, {} is read day first", cell
        converted = [moment for cell, moment in self.cells if isinstance(cell, date | Shown)]
        if converted and all(moment.clock.day <= 12 for moment in converted):
            for cell, _ in self.cells:
                if isinstance(cell, str) and _DAY_OVER_12.match(cell):
                    swapped = "the spreadsheet may have swapped day and month in the others"
                    yield f"dates with a day over 12, such as {{}}, have stayed text, so {swapped}", cell
                    break

    def _meaning(self, moment: Moment, whole_day: bool) -> str | None:
        """The note on how a date alone, or a time of 00:00, is read."""
        if self.rule.date_means_end_of_day:
            if not whole_day and self.exported:
                return None
            if not whole_day:
                why = "other date cells in the column have times" if self._has_times else "it has an offset"
                return f"{{}} is due at 00:00, since {why}"
            if moment.kind == "day":
                return "a date without a time, such as {}, is due at the end of that day"
            return (
                "no cell has a time but 00:00, so a date such as {} is due at the end of that day. "
                "For its start, write 24:00 on the day before"
            )
        if self.rule.ends_a_period:
            if whole_day:
                return "a date without a time, such as {}, is the last day, and counts to the end of that day"
            if not self._has_times:
                return "{} is the start of that day. To include the day, write its date alone"
        elif self.name == "down_until" and whole_day:
            return "a date without a time, such as {}, means that the machine is back as that day starts"
        return None

    @cached_property
    def _has_times(self) -> bool:
        return _timed(self.cells)

    @cached_property
    def _midnights_are_dates(self) -> bool:
        """Whether the cells at 00:00 are dates alone, as workbooks and databases write those.

        People do type 00:00 as the end of a period, so there the text needs a row that would else be empty.
        """
        if self.exported or self._has_times:
            return False
        if not all(is_plant_time(moment, self.zone) for _, moment in self.cells):
            return False
        if self.rule.date_means_end_of_day:
            return True
        typed = any(
            moment.kind == "midnight" and ":" in cell for cell, moment in self.cells if isinstance(cell, str)
        )
        if not self.rule.ends_a_period:
            return not typed
        return not _timed(self.starts()) and (not typed or self.same_as_start())


def no_date_fault(cell: Cell, table: str, column: str) -> str:
    """Why 9999-12-31 is refused in a column where it cannot be taken as empty, and the way out."""
    where = f"under [values.{table}.{column}] in sassched.toml"
    if column == "release_at":
        return (
            f"{quoted(cell)} stands for no date, so the lot may be free to start or not yet released. "
            f'If it is free, write "{text_of(cell)}" = "" {where}; if not, put the lot on hold'
        )
    advice = f'Give a date, or write "{text_of(cell)}" = "a date" {where}'
    if (table, column) == ("downtime", "ends_at"):
        advice += ". A machine that is down with no end has the status down"
    return f"{quoted(cell)} stands for no date, but the row needs one. {advice}"


def _timed(cells: Dated) -> bool:
    return any(moment.kind == "time" for _, moment in cells)
