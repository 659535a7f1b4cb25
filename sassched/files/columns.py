"""The values of one column of a file. Each distinct cell is parsed once.

This module knows how files write things; `CellRule` says what the parsed cells mean. A convention is a
decimal mark or a date order, and a cell's readings are its values under each convention that fits it.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sassched.files.conventions import MEANINGS, Value, narrowed, shared
from sassched.files.dates import Moment, date_readings, is_last_day, order_in
from sassched.files.ids import id_text, unescaped
from sassched.files.instants import Dated, Instants, no_date_fault
from sassched.files.numbers import number_readings, without_pieces
from sassched.files.options import FileOptions, how_to_set
from sassched.files.part import Part
from sassched.files.remarks import Remarks
from sassched.files.sheet import Cell, Unreadable, quoted, text_of
from sassched.files.shift_times import ShiftTimes
from sassched.files.times import Duration, minute_readings
from sassched.shop.inputs.cell_rules import CellRule, has_fraction, is_blank, plain
from sassched.shop.inputs.own_values import OwnValues
from sassched.shop.inputs.snapshot import COLUMNS, DTYPES
from sassched.shop.inputs.weekdays import common_weekdays, weekday_readings, weekdays
from sassched.shop.inputs.weights import RANK_WARNING, names_a_weight

_NOT_PIECES = re.compile(r"(?i)[(\[](k|kpcs|tsd|x? ?1,?000s?|'?000s?|kg|t|lbs?|m|dozens?)\.?[)\]]|thousand")
_IN_UTC = re.compile(r"(?<![^\W_])(?i:utc|gmt)(?![^\W_]| ?[-+])|[a-z]U(?i:tc)$")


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
    _warnings: dict[str, Cell] = field(default_factory=dict)  # likewise

    def __post_init__(self) -> None:
        sheet = self.part.sheet
        self._rule = CellRule(self.part.table, self.name, importing=True)
        self._heading = self.part.headings.get(self.name, "")
        self._own = OwnValues(self.part.table, self.name, self.options.values)
        self._chosen: str | None = getattr(self.options, self.setting) if self.setting else None
        self._distinct, self._inverse = np.unique(
            sheet.codes[self.part.cells[self.name]], return_inverse=True
        )
        for code in self._distinct.tolist():
            try:
                cell = self._mapped(sheet.values[code]) if self._own else sheet.values[code]
                if not self._is_empty(cell):
                    self.readings[code] = self.part.completed(code, self._as_set(cell, self._readings(cell)))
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

        A cell that no setting has settled is settled by the column's other cells, then by a heading such as
        "Due (dd/mm/yyyy)", then by `of_file` (the conventions that fit the whole file). A cell of weekdays
        gives a tuple of them.
        """
        sheet = self.part.sheet
        evidence = [shared(self.readings.values()), order_in(self._heading), of_file]
        values = {}
        for code, readings in self.readings.items():
            cell = sheet.values[code]
            try:
                value = self._settled(cell, readings, evidence)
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
        self._find_doubts()
        for text, cell in self._warnings.items():
            remarks.warn(sheet.place(), f"{self.name}: {text.format(quoted(cell))}")
        dtype = object if self._rule.content == "weekday" else DTYPES[COLUMNS[self.part.table][self.name]]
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

    def _find_doubts(self) -> None:
        if self._rule.content == "instant":
            self._warnings |= self._instants.doubts(self._chosen)
        elif self.name == "weight" and not self._own and self.readings:
            if not names_a_weight(self._heading):
                self._warnings[f"it is read from {{}}, and {RANK_WARNING}"] = self._heading
        elif self._rule.rounds and _NOT_PIECES.search(self._heading):
            self._warnings["its numbers are read as jobs, whatever unit {} gives"] = self._heading

    def _mapped(self, cell: Cell) -> Cell:
        """What the plant's settings say that the cell stands for, or the cell itself."""
        text = text_of(cell)
        if (value := self._own.get(text)) is not None:
            return value
        if self._own.maps_numbers and self.setting == "decimal_mark" and text:
            self._warnings.setdefault(f"{self._own.section} does not map {{}}, so it is read as it is", cell)
        return cell

    def _as_set(self, cell: Cell, readings: Mapping[str, Any]) -> Mapping[str, Any]:
        """The one reading that the column's setting allows, or all if it is not set."""
        if not self._chosen:
            return readings
        if self._chosen in readings:
            return {self._chosen: readings[self._chosen]}
        other = next(iter(readings))
        advice = how_to_set(str(self.setting), other)
        raise ValueError(
            f"{quoted(cell)} is written {MEANINGS[other]}, and cannot be read {MEANINGS[self._chosen]} as "
            f'{self.setting} = "{self._chosen}" says. Correct the cell, or {advice}'
        )

    def _settled(self, cell: Cell, readings: Mapping[str, Any], evidence: list[set[str]]) -> Any:
        """The one value of the cell, with a note if it had several."""
        first, *others = readings.values()
        if others.count(first) == len(others):
            return first
        left = narrowed(readings, *evidence)
        if len(left) > 1:
            return self._customary(cell, left)
        ((value, convention),) = left.items()
        why = "the heading says" if convention in order_in(self._heading) else "other cells are written so"
        self._notes.setdefault(f"{{}} is read {MEANINGS[convention]}, as {why}", cell)
        return value

    def _is_empty(self, cell: Cell) -> bool:
        if self._rule.content == "instant" and is_last_day(cell):
            if self._rule.required or self.name == "release_at":
                raise ValueError(no_date_fault(cell, self.part.table, self.name))
            self._notes.setdefault("{} is read as no date", cell)
            return True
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
                return number_readings(without_pieces(cell) if self._rule.rounds else cell)
            case "minutes":
                return minute_readings(cell)
            case "weekday":
                return {"": text_of(cell)}
            case "time":
                return {"": self._shift_times.of(cell)}
            case "word":
                return {"": self._status(cell)}
            case "boolean":
                return {"": _apply(self._rule.boolean, text_of(cell), cell)}
            case "prose":
                return {"": unescaped(text_of(cell)).replace("\r\n", "\n")}

    def _id(self, cell: Cell) -> str:
        text, note = id_text(cell)
        if note:
            self._notes.setdefault(note, cell)
        return _apply(self._rule.id, text, cell)

    def _status(self, cell: Cell) -> str:
        try:
            status = self._rule.word(text_of(cell))
        except ValueError as fault:
            advice = f"The plant's own words can be mapped under {self._own.section} in sassched.toml"
            raise ValueError(f"{quoted(cell)} {fault}. {advice}") from None
        if plain(text_of(cell)) != status:
            word = re.sub("[{}]", "", quoted(cell).lower())  # a note for each word, not for each status
            self._notes.setdefault(f"{word} is read as {status}", cell)
        return status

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
            if self._rule.content == "whole" and min(left) % 1 and not self._has_three_decimals:
                self._notes.setdefault("{} is read as a whole number with a thousands separator", cell)
                return max(left)
            if self.part.sheet.delimiter == "," and "." in text:
                self._notes.setdefault("{} is read with a decimal point, as commas separate the cells", cell)
                return by_convention["."]
            options = " or ".join(
                f"{own.seconds / 60:.6g} min" if isinstance(own, Duration) else f"{own:.15g}" for own in left
            )
        raise ValueError(
            f"{quoted(cell)} could be {options}; {how_to_set(str(self.setting), *left.values())}"
        )

    def _final(self, cell: Cell, value: Any) -> object:
        if isinstance(value, Moment):
            return self._instants.of(cell, value)
        if self._rule.content == "weekday":
            days = common_weekdays(value) or _apply(lambda text: weekdays(text, self._languages), value, cell)
            if len(days) > 1:
                self._notes.setdefault(f"{{}} gives a shift on each of the weekdays {days}", cell)
            return days
        if not self.setting:
            return value
        if isinstance(value, Duration):
            if value.unit and self.part.table != "process_time":
                raise ValueError(
                    f"{quoted(cell)} is a rate or a time for each job, which a setup does not have"
                )
            if value.unit:
                self._notes.setdefault(f"{{}} is read as {value.unit.name}, and converted to minutes", cell)
            return _apply(self._rule.duration, value.seconds, cell)
        return _apply(self._rule.number, value, cell)

    @cached_property
    def _has_three_decimals(self) -> bool:
        """Whether a comma-separated file has a cell such as 12.000, which is 12 there. So 7.250 is 7.25."""
        cells = (text_of(self.part.sheet.values[code]) for code in self.readings)
        return self.part.sheet.delimiter == "," and any(re.fullmatch(r"\d+\.000", text) for text in cells)

    @cached_property
    def _shift_times(self) -> ShiftTimes:
        return ShiftTimes(self.part, self.name, self._notes.setdefault)

    @cached_property
    def _languages(self) -> set[str]:
        """The languages that fit all names of weekdays in the column."""
        return shared(filter(None, (weekday_readings(own[""]) for own in self.readings.values())))

    @cached_property
    def _instants(self) -> Instants:
        def starts() -> Dated:
            return Column(self.part, "starts_at", self.options)._dated()

        def same_as_start() -> bool:
            codes, cells = self.part.sheet.codes, self.part.cells
            return bool((codes[cells["starts_at"]] == codes[cells[self.name]]).any())

        note, exported = self._notes.setdefault, "tardiness_minutes" in self.part.sheet.values[:50]
        zone = self.options.zone
        if _IN_UTC.search(self._heading) and any(moment.kind == "time" for _, moment in self._dated()):
            zone = ZoneInfo("UTC")
            note("the times are read in UTC, by the heading {}", self._heading)
        return Instants(self.name, self._rule, zone, self._dated(), note, starts, same_as_start, exported)

    def _dated(self) -> Dated:
        cells = self.part.sheet.values
        return [(cells[code], next(iter(own.values()))) for code, own in self.readings.items()]


def _apply(rule: Callable[[Any], Value], parsed: object, cell: Cell) -> Value:
    """Call a method of `CellRule` on what was parsed from the cell, and quote the cell if it is refused."""
    try:
        return rule(parsed)
    except ValueError as fault:
        raise ValueError(f"{quoted(cell)} {fault}") from None
