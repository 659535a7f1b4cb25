"""When a machine works: the one routine behind every pause, whatever its cause."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import accumulate
from operator import sub
from weakref import WeakValueDictionary


class Calendar:
    """Working time between half-open down windows, which may overlap and come in any order."""

    def __init__(self, down: Iterable[tuple[int, int]] = ()) -> None:
        merged: list[tuple[int, int]] = []
        for start, end in sorted(down):
            if merged and start <= merged[-1][1]:
                merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
            elif start < end:
                merged.append((start, end))
        self.windows = tuple(merged)
        self._starts = [start for start, _ in merged]
        self._lost = [0, *accumulate([end - start for start, end in merged])]  # in the first n windows
        self._pauses: list[int] = list(map(sub, self._starts, self._lost))

    def clock(self, time: int) -> int:
        """The reading at `time` of a clock that stands still while the machine is down."""
        begun = bisect_right(self._starts, time)
        if begun and time < self.windows[begun - 1][1]:
            return self._pauses[begun - 1]
        return time - self._lost[begun]

    def next_working(self, time: int) -> int:
        """The first working moment at or after `time`."""
        return self.leaving(self.clock(time))

    def leaving(self, reading: int) -> int:
        """The last moment at which the clock shows `reading`: the end of any pause at that reading."""
        return reading + self._lost[bisect_right(self._pauses, reading)]

    def after(self, time: int, work: int) -> int:
        """The moment at which `work` units of working time have passed since `time`."""
        if not work:
            return time
        return self.reaching(self.clock(time) + work)

    def reaching(self, reading: int) -> int:
        """The first moment at which the clock shows `reading`: the start of any pause at that reading."""
        return reading + self._lost[bisect_left(self._pauses, reading)]

    def next_pause(self, reading: int) -> int | None:
        """The reading at the first pause that work from `reading` on runs into, or None if there is none."""
        number = bisect_right(self._pauses, reading)
        return self._pauses[number] if number < len(self._pauses) else None

    def working_between(self, start: int, end: int) -> int:
        """How much of the span from `start` to `end` is working time."""
        return self.clock(end) - self.clock(start)


_in_use: WeakValueDictionary[tuple[tuple[int, int], ...], Calendar] = WeakValueDictionary()


def shared_calendar(down: tuple[tuple[int, int], ...]) -> Calendar:
    """The calendar of these windows. Machines with the same ones share it."""
    if (calendar := _in_use.get(down)) is None:
        calendar = _in_use[down] = Calendar(down)
    return calendar
