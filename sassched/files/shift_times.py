"""What the starts or ends of shifts stand for, which depends on how the other cells are written."""

from collections.abc import Callable

import numpy as np

from sassched.files.part import Part
from sassched.files.sheet import Cell
from sassched.files.times import DOTTED_NOTE, dotted_hour, dotted_time, time_of_day
from sassched.shop.inputs.cell_rules import shift_end
from sassched.shop.inputs.cells import DAY


class ShiftTimes:
    """Reads a column of times of day. `note` takes a text with a place for a cell, and the cell."""

    def __init__(self, part: Part, column: str, note: Callable[[str, Cell], object]) -> None:
        self._column, self._note = column, note
        codes = np.unique([part.sheet.codes[part.cells[own]] for own in ("start_time", "end_time")])
        self._dotted = any((dotted_hour(part.sheet.values[code]) or 0) > 1 for code in codes)

    def of(self, cell: Cell) -> int:
        """Seconds after midnight. 0.30 is a part of a day, as in Excel, unless others are such as 6.30."""
        if self._dotted and dotted_hour(cell) is not None:
            seconds = dotted_time(cell)
            self._note(DOTTED_NOTE, cell)
        else:
            seconds = time_of_day(cell)
        if seconds == DAY and self._column == "start_time":
            raise ValueError("a shift cannot start at 24:00. Write 00:00 on the next weekday")
        if self._column == "end_time" and shift_end(seconds) != seconds:
            self._note("{} is read as the full minute, a second later", cell)
            seconds = shift_end(seconds)
        return seconds % DAY
