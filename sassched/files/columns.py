"""From the cells of one column to its values, parsing each distinct cell once."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sassched.files.conventions import narrowed, shared
from sassched.files.dates import SERIAL, Moment, date_readings, instant
from sassched.files.names import plain
from sassched.files.numbers import number_readings
from sassched.files.options import FileOptions, how_to_set
from sassched.files.part import Part
from sassched.files.remarks import Remarks
from sassched.files.sheet import Cell, Shown, Unreadable, quoted, text_of
from sassched.files.tables import STATUSES
from sassched.files.times import DAY, minute_readings, time_of_day, weekday
from sassched.shop.inputs.snapshot import COLUMNS, DTYPES, KEYS, REQUIRED

LARGEST = 2**31 - 1  # of a Postgres integer, and ample for minutes and weights
LONGEST_ID = 200
_NOTHING = {"null", "\\n", "n/a", "nan", "nat", "-", "–", "—"}
_STATUS_SPELLINGS = {"canceled": "cancelled", "onhold": "hold"}


@dataclass(eq=False)
class Column:
    """Made with the possible readings of its cells, which all of a file's columns then help to settle."""

    part: Part
    name: str
    options: FileOptions
    readings: dict[int, Mapping[str, Any]] = field(default_factory=dict)  # by code, then by convention
    _faults: dict[int, str] = field(default_factory=dict)
    _notes: dict[str, Cell] = field(default_factory=dict)  # each with the first cell that gave rise to it

    def __post_init__(self) -> None:
        sheet = self.part.sheet
        self.kind = COLUMNS[self.part.table][self.name]
        self._distinct, self._inverse = np.unique(
            sheet.codes[self.part.cells[self.name]], return_inverse=True
        )
        for code in self._distinct.tolist():
            try:
                if not self._is_empty(sheet.values[code]):
                    self.readings[code] = self._readings(sheet.values[code])
            except (ValueError, OverflowError) as fault:
                self._faults[code] = str(fault)

    @property
    def setting(self) -> Literal["date_order", "decimal_mark"] | None:
        """The setting that settles this column's doubtful cells, if it can have any."""
        if self.kind == "instant":
            return "date_order"
        return "decimal_mark" if self.kind in ("whole", "number") and self.name != "weekday" else None

    @property
    def faulty(self) -> NDArray[np.bool_]:
        return np.isin(self._distinct, list(self._faults))[self._inverse]

    def series(self, of_file: set[str], remarks: Remarks) -> "pd.Series[Any]":
        """The values, given the conventions that suit the whole file. Faulty cells are reported."""
        sheet = self.part.sheet
        evidence = [shared(self.readings.values()), of_file]
        if self.setting and (chosen := getattr(self.options, self.setting)):
            evidence.append({chosen})
        values = {}
        for code, readings in self.readings.items():
            cell = sheet.values[code]
            try:
                left = narrowed(readings, *evidence)
                values[code] = self._final(
                    cell, next(iter(left)) if len(left) == 1 else self._usual(cell, left)
                )
            except ValueError as fault:
                self._faults[code] = str(fault)

        rows, columns = self.part.cells[self.name]
        faulty = self.faulty
        remarks.cell_faults(
            sheet,
            rows[faulty],
            columns[faulty],
            lambda row, column: f"{self.name}: {self._faults[int(sheet.codes[row, column])]}",
        )
        for text, cell in self._notes.items():
            remarks.note(sheet.place(), f"{self.name}: {text.format(quoted(cell))}")
        distinct = pd.Series([values.get(code) for code in self._distinct.tolist()], dtype=DTYPES[self.kind])
        return distinct.take(self._inverse).reset_index(drop=True)

    def _is_empty(self, cell: Cell) -> bool:
        if self.name in REQUIRED[self.part.table]:
            if cell == "":
                raise ValueError("the cell is empty")
            return False
        if isinstance(cell, str) and cell.lower() in _NOTHING and self.name != "reason":
            self._notes.setdefault("{} is read as empty", cell)
            return True
        return cell == "" or (cell == "*" and self.name in KEYS[self.part.table])

    def _readings(self, cell: Cell) -> Mapping[str, Any]:
        if isinstance(cell, Unreadable):
            raise ValueError(cell.reason)
        if self.kind == "instant":
            return date_readings(cell, self.part.sheet.from_1904)
        if self.setting:
            return minute_readings(cell) if self.name == "minutes" else number_readings(cell)
        if self.name == "weekday":
            return {"": weekday(cell)}
        if self.kind == "time":
            seconds = time_of_day(cell)
            if seconds == DAY and self.name == "start_time":
                raise ValueError("a shift cannot start at 24:00. Write 00:00 on the next weekday")
            return {"": seconds % DAY}
        if self.name == "status":
            return {"": self._status(cell)}
        return {"": text_of(cell).replace("\r\n", "\n") if self.name == "reason" else self._id(cell)}

    def _status(self, cell: Cell) -> str:
        word = plain(text_of(cell))
        status = _STATUS_SPELLINGS.get(word, word)
        if status not in STATUSES[self.part.table]:
            raise ValueError(f"{quoted(cell)} is not one of {', '.join(STATUSES[self.part.table])}")
        return status

    def _id(self, cell: Cell) -> str:
        value, text = cell.value if isinstance(cell, Shown) else cell, text_of(cell)
        retype = "Format the column as text and type it again"
        if isinstance(value, date | time | timedelta):
            raise ValueError(f"the id has become the date or time {quoted(cell)}. {retype}")
        if isinstance(value, int | float) and abs(value) >= 10**15:
            raise ValueError(f"{quoted(cell)} is a number too long for Excel to keep its digits. {retype}")
        if len(text) > LONGEST_ID or re.search(r"[\0-\x1f\x7f]", text):
            raise ValueError(
                f"{quoted(cell)} has a line break or control character, or is too long for an id"
            )
        if isinstance(cell, Shown):
            self._notes.setdefault("numbers are read as their format shows them, such as {}", cell)
        elif re.fullmatch(r"\d[.,]\d+E\+\d\d", text):
            self._notes.setdefault("{} is kept as it stands, but looks like an id that Excel shortened", cell)
        return text

    def _usual(self, cell: Cell, left: dict[Any, str]) -> Any:
        """The reading of a cell that nothing settles, where custom leaves only one."""
        text = text_of(cell)
        by_convention = {convention: value for value, convention in left.items()}
        if self.kind == "instant":
            if re.match(r"\d\d?\. ?\d\d?\. ?\d{4}", text):
                self._notes.setdefault("dates with dots, such as {}, are read as day.month.year", cell)
                return by_convention["dmy"]
            options = " or ".join(str(moment.clock.date()) for moment in left)
        else:
            if self.kind == "whole" and min(left) % 1:
                self._notes.setdefault("{} is read as a whole number with a thousands separator", cell)
                return max(left)
            if self.part.sheet.delimiter == "," and "." in text:
                self._notes.setdefault("{} is read with a decimal point, as commas separate the cells", cell)
                return by_convention["."]
            options = " or ".join(f"{number:.15g}" for number in left)
        raise ValueError(
            f"{quoted(cell)} could be {options}; {how_to_set(str(self.setting), *left.values())}"
        )

    def _final(self, cell: Cell, value: Any) -> object:
        if isinstance(value, Moment):
            return self._instant(cell, value)
        if not self.setting:
            return value
        if not 0 <= value <= LARGEST:
            raise ValueError(f"{quoted(cell)} is " + ("negative" if value < 0 else f"more than {LARGEST:,}"))
        if self.kind == "whole":
            if abs(value - round(value)) > 1e-6:
                raise ValueError(f"{quoted(cell)} is not a whole number")
            return round(value)
        return math.floor(round(value * 60, 6) + 0.5) / 60 if self.name == "minutes" else value

    def _instant(self, cell: Cell, moment: Moment) -> datetime:
        whole_day = moment.kind == "day" or (moment.kind == "midnight" and not self._has_timed_cells)
        due = self.name == "due_at"
        if SERIAL.fullmatch(text_of(cell)):
            self._notes.setdefault("numbers such as {} are read as Excel's serial dates", cell)
        if due and whole_day:
            self._notes.setdefault("a date without a time, such as {}, is due at the end of that day", cell)
        elif due and moment.kind == "midnight":
            self._notes.setdefault(
                "{} is due at 00:00, since other date cells in the column have times", cell
            )
        return instant(moment, self.options.zone, whole_day=whole_day, end_of_day=due)

    @cached_property
    def _has_timed_cells(self) -> bool:
        return any(moment.kind == "time" for own in self.readings.values() for moment in own.values())
