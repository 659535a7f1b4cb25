"""Each machine's batches in a plan, measured in its own working time."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from functools import cached_property
from itertools import groupby
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from sassched.analysis.resources import CREW, Resources
from sassched.problem import Calendar
from sassched.shop.build.calendars import further
from sassched.shop.build.week import Week
from sassched.shop.inputs.cells import FAR
from sassched.shop.plan.model import Assignment, Plan

_SECOND = timedelta(seconds=1)


class Lane:
    """One machine's batches in a plan, on the machine's working clock.

    A time is in seconds from the plan's start. A reading of the working clock counts only the seconds in
    which the machine works. `marks` has three readings for each batch: when the machine is free for it, when
    its setup is over, and when it ends. `starts` has the reading at which its first job starts,
    `releases` the one before which it may not start, and `setups` and `runs` have working seconds.
    Where a batch is `unbroken`, the machine stands idle before pauses: for `waits` before its first job, and
    for `gaps` of its run. `pauses` has the readings at which the machine pauses.
    Before a setup, which begins at `setup_starts`, the machine may stand idle for `tool_waits` and then for
    `setter_waits`. The `releases` include those waits, and `lot_releases` do not.
    """

    def __init__(
        self,
        week: Week,
        batches: Sequence[Assignment],
        down_until: int,
        releases: Mapping[str, int],
        resources: Resources,
    ) -> None:
        self.machine, self.batches, self.resources = batches[0].machine_id, batches, resources
        self._week, self._repair = week, (0, down_until)
        downtime = ((max(0, start), end) for start, end in week.calendars.downtime(self.machine) if end > 0)
        self.downtime = Calendar([self._repair, *downtime])
        self._unroll(self.time(batches[-1].ends_at))
        ends = np.array([self.reading(batch.ends_at) for batch in batches])
        free = np.concatenate([[0], ends[:-1]])
        self.starts = np.array([self.reading(batch.starts_at) for batch in batches])
        self.setup_starts = np.array([self.reading(batch.setup_starts_at) for batch in batches])
        self.setups, self.runs = np.array([batch.setup_seconds for batch in batches]), ends - self.starts
        self.lot_releases = np.array([self.calendar.clock(releases.get(b.lot_id, 0)) for b in batches])
        self.tool_waits, self.setter_waits = self._resource_waits(free)
        waited = self.tool_waits + self.setter_waits
        self.marks = np.column_stack([free, free + waited + self.setups, ends])
        self.lots, self.lot_numbers = np.unique(
            np.array([batch.lot_id for batch in batches], object), return_inverse=True
        )
        self.unbroken = np.array([batch.lot_id in week.unbroken and not batch.running for batch in batches])
        put_off = self.unbroken & np.isin(self.starts, self.pauses)
        self._not_before = [
            self._earliest(batch, releases.get(batch.lot_id, 0), waits)
            for batch, waits in zip(batches, (self.starts > self.marks[:, 1]) & ~put_off, strict=True)
        ]
        for index in np.flatnonzero(waited):
            set_up = self.calendar.reaching(int(self.marks[index, 1]))
            self._not_before[index] = max(self._not_before[index], set_up)
        self.releases = np.array([self.calendar.clock(time) for time in self._not_before])
        self.waits = put_off * (self.starts - np.maximum(self.marks[:, 1], self.releases)).clip(min=0)
        self.gaps = self.unbroken * (self.runs - [batch.run_seconds for batch in batches]).clip(min=0)

    @cached_property
    def shifts(self) -> Calendar:
        """The machine's calendar if it were never down."""
        return Calendar(self._week.calendars.off_shift(self.machine, 0, self._until))

    @cached_property
    def releases_on_shift(self) -> NDArray[np.int64]:
        """The `releases` on the clock of `shifts`."""
        return np.array([self.shifts.clock(time) for time in self._not_before])

    def time(self, instant: datetime) -> int:
        """Return the seconds from the plan's start to `instant`, or 0 if it is earlier."""
        return max(0, (instant - self._week.now) // _SECOND)

    def reading(self, instant: datetime) -> int:
        """Return the machine's working seconds from the plan's start to `instant`."""
        return self.calendar.clock(self.time(instant))

    def times(self, readings: NDArray[np.int64]) -> NDArray[np.int64]:
        """Convert working-clock readings to the first times at which they are reached, capped at `FAR`."""
        while self._until < FAR and readings.max() > self.calendar.clock(self._until):
            self._unroll(self._until)
        lost: NDArray[np.int64] = self._lost[np.searchsorted(self.pauses, readings)]
        return (readings + lost).clip(max=FAR)

    def readings(self, times: NDArray[np.int64]) -> NDArray[np.int64]:
        """Convert times to working-clock readings."""
        while self._until < min(FAR, times.max()):
            self._unroll(self._until)
        begun = np.searchsorted(self.pauses + self._lost[:-1], times, "right")
        found: NDArray[np.int64] = np.maximum(times - self._lost[begun], np.append(0, self.pauses)[begun])
        return found

    def _resource_waits(self, free: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The working seconds from `free` until each batch has its tool, and from then until it has a setter.

        A batch that starts at its release or at a firm time has lost nothing by them, and has none.
        """
        until = np.zeros((2, len(self.batches)), np.int64)
        for index, batch in enumerate(self.batches if self.resources.uses else ()):
            if self.starts[index] > self.lot_releases[index] and batch.lot_id not in self._week.firm:
                begins = self.time(batch.setup_starts_at)
                tool = self.resources.waited_until(batch.tool_id, batch, begins) if batch.tool_id else 0
                setter = self.resources.waited_until(CREW, batch, begins)
                until[:, index] = self.calendar.clock(tool), self.calendar.clock(max(tool, setter))
        has_tool, has_setter = np.maximum(until, free)
        return has_tool - free, has_setter - has_tool

    def _earliest(self, batch: Assignment, release: int, waits: bool) -> int:
        """The lot's release, or the batch's planned start if it `waits` there for something else."""
        if waits and self.calendar.clock(release) < self.reading(batch.starts_at):
            return self.time(batch.starts_at)
        return 0 if batch.running else max(0, release)

    def _unroll(self, past: int) -> None:
        self._until = further(past)
        self.calendar = Calendar([self._repair, *self._week.calendars.down(self.machine, 0, self._until)])
        starts, ends = np.array(self.calendar.windows, np.int64).reshape(-1, 2).T
        self._lost = np.concatenate([[0], np.cumsum(ends - starts)])
        self.pauses = starts - self._lost[:-1]


def lanes_of(week: Week, plan: Plan) -> Iterator[Lane]:
    """Yield a Lane for each machine that has batches in the plan."""
    down_until = {machine.id: machine.ready for machine in week.machines}
    releases = {lot.id: lot.release for lot in week.lots}
    resources = Resources(week, plan.assignments)
    for machine, batches in groupby(plan.assignments, attrgetter("machine_id")):
        yield Lane(week, list(batches), down_until[machine], releases, resources)


def last_batches(plan: Plan) -> dict[str, Assignment]:
    """Return the batch that ends last for each lot, by lot id."""
    return {batch.lot_id: batch for batch in sorted(plan.assignments, key=attrgetter("ends_at"))}
