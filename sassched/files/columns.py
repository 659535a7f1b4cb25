"""The values of one column of a file. Each distinct cell is parsed once.

This module knows how files write things; `CellRule` says what the parsed cells mean. A convention is a
decimal mark or a date order, and a cell's readings are its values under each convention that fits it.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sassched.files.conventions import Value, narrowed, shared
from sassched.files.dates import SERIAL, Moment, date_readings, instant
from sassched.files.numbers import number_readings
from sassched.files.options import FileOptions, how_to_set
from sassched.files.part import Part
from sassched.files.remarks import Remarks
from sassched.files.sheet import Cell, Shown, Unreadable, quoted, text_of
from sassched.files.times import Duration, minute_readings, time_of_day, weekday
from sassched.shop.inputs.cell_rules import CellRule, has_fraction, is_blank
from sassched.shop.inputs.cells import DAY
from sassched.shop.inputs.snapshot import COLUMNS, DTYPES


@dataclass(eq=False)
class Column:
    """One column of a part. Creating it finds each cell's readings; `series` then picks one of them."""

    part: Part
    name: str
    options: FileOptions
    readings: dict[int, Mapping[str, Any]] = field(default_factory=dict)  # by code, then by convention
    _written: dict[int, float] = field(default_factory=dict)  # quantities before rounding, by code
    _faults: dict[int, str] = field(default_factory=dict)
    _notes: dict[str, Cell] = field(default_factory=dict)  # each with the first cell that gave rise to it

    def __post_init__(self) -> None:
        sheet = self.part.sheet
        self._rule = CellRule(self.part.table, self.name, importing=True)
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
        if self._rule.content == "instant":
            return "date_order"
        return "decimal_mark" if self._rule.content in ("whole", "number", "minutes") else None

    @property
    def faulty(self) -> NDArray[np.bool_]:
        return np.isin(self._distinct, list(self._faults))[self._inverse]

    def series(self, of_file: set[str], remarks: Remarks) -> "pd.Series[Any]":
        """The column's values, with its faults and notes added to `remarks`.

        An ambiguous cell is settled by the column's other cells, then by `of_file` (the conventions
        that fit the whole file), then by the setting.
        """
        sheet = self.part.sheet
        evidence = [shared(self.readings.values()), of_file]
        if self.setting and (chosen := getattr(self.options, self.setting)):
            evidence.append({chosen})
        values = {}
        for code, readings in self.readings.items():
            cell = sheet.values[code]
            try:
                left = narrowed(readings, *evidence)
                value = next(iter(left)) if len(left) == 1 else self._customary(cell, left)
                values[code] = self._final(cell, value)
                if self._rule.rounds:
                    self._note_rounding(code, float(value))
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
        dtype = DTYPES[COLUMNS[self.part.table][self.name]]
        distinct = pd.Series([values.get(code) for code in self._distinct.tolist()], dtype=dtype)
        return distinct.take(self._inverse).reset_index(drop=True)

    def as_written(self) -> NDArray[np.float64]:
        """The quantities of `series` before they were rounded, or NaN."""
        return np.array([self._written.get(code, np.nan) for code in self._distinct.tolist()])[self._inverse]

    def _note_rounding(self, code: int, quantity: float) -> None:
        self._written[code] = quantity
        if has_fraction(quantity):
            note = f"a fraction, such as {{}}, is rounded {self._rule.rounds} to whole jobs"
            self._notes.setdefault(note, self.part.sheet.values[code])

    def _is_empty(self, cell: Cell) -> bool:
        if not isinstance(cell, str):
            return False
        if is_blank(cell):
            if self._rule.required:
                raise ValueError("the cell is empty")
            return True
        if self._rule.is_placeholder(cell):
            self._notes.setdefault("{} is read as empty", cell)
            return True
        return self._rule.is_wildcard(cell)

    def _readings(self, cell: Cell) -> Mapping[str, Any]:
        """The cell's value by convention. The key is "" in a column that no convention affects."""
        if isinstance(cell, Unreadable):
            raise ValueError(cell.reason)
        match self._rule.content:
            case "id":
                return {"": self._id(cell)}
            case "instant":
                return date_readings(cell, self.part.sheet.from_1904)
            case "whole" | "number":
                return number_readings(cell)
            case "minutes":
                return minute_readings(cell)
            case "weekday":
                return {"": weekday(cell)}
            case "time":
                seconds = time_of_day(cell)
                if seconds == DAY and self.name == "start_time":
                    raise ValueError("a shift cannot start at 24:00. Write 00:00 on the next weekday")
                return {"": seconds % DAY}
            case "word":
                return {"": _apply(self._rule.word, text_of(cell), cell)}
            case "boolean":
                return {"": _apply(self._rule.boolean, text_of(cell), cell)}
            case "prose":
                return {"": text_of(cell).replace("\r\n", "\n")}

    def _id(self, cell: Cell) -> str:
        value, text = cell.value if isinstance(cell, Shown) else cell, text_of(cell)
        retype = "Format the column as text and type it again"
        if isinstance(value, date | time | timedelta):
            raise ValueError(f"the id has become the date or time {quoted(cell)}. {retype}")
        if isinstance(value, int | float) and abs(value) >= 10**15:
            raise ValueError(f"{quoted(cell)} is a number too long for Excel to keep its digits. {retype}")
        text = _apply(self._rule.id, text, cell)
        if isinstance(cell, Shown):
            self._notes.setdefault("numbers are read as their format shows them, such as {}", cell)
        elif re.fullmatch(r"\d[.,]\d+E\+\d\d", text):
            self._notes.setdefault("{} is kept as it stands, but looks like an id that Excel shortened", cell)
        return text

    def _customary(self, cell: Cell, left: dict[Any, str]) -> Any:
        """The customary one of the readings `left`, with a note; else a ValueError that names the setting."""
        text = text_of(cell)
        by_convention = {convention: value for value, convention in left.items()}
        if self._rule.content == "instant":
            if re.match(r"\d\d?\. ?\d\d?\. ?\d{4}", text):
                self._notes.setdefault("dates with dots, such as {}, are read as day.month.year", cell)
                return by_convention["dmy"]
            options = " or ".join(str(moment.clock.date()) for moment in left)
        else:
            if self._rule.content == "whole" and min(left) % 1:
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
        if isinstance(value, Duration):
            return _apply(self._rule.duration, value.seconds, cell)
        return _apply(self._rule.number, value, cell)

    def _instant(self, cell: Cell, moment: Moment) -> datetime:
        whole_day = moment.kind == "day" or (moment.kind == "midnight" and not self._has_timed_cells)
        due = self._rule.date_means_end_of_day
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


def _apply(rule: Callable[[Any], Value], parsed: object, cell: Cell) -> Value:
    """Call a method of `CellRule` on what was parsed from the cell, and quote the cell if it is refused."""
    try:
        return rule(parsed)
    except ValueError as fault:
        raise ValueError(f"{quoted(cell)} {fault}") from None
