"""Each machine's batches in a plan, measured in its own working time."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from functools import cached_property
from itertools import groupby
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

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
    """

    def __init__(
        self, week: Week, batches: Sequence[Assignment], down_until: int, releases: Mapping[str, int]
    ) -> None:
        self.machine, self.batches = batches[0].machine_id, batches
        self._week, self._repair = week, (0, down_until)
        downtime = ((max(0, start), end) for start, end in week.calendars.downtime(self.machine) if end > 0)
        self.downtime = Calendar([self._repair, *downtime])
        self._unroll(self.time(batches[-1].ends_at))
        ends = np.array([self.reading(batch.ends_at) for batch in batches])
        free = np.concatenate([[0], ends[:-1]])
        self.marks = np.column_stack([free, free + [batch.setup_seconds for batch in batches], ends])
        self.starts = np.array([self.reading(batch.starts_at) for batch in batches])
        self.lots, self.lot_numbers = np.unique(
            np.array([batch.lot_id for batch in batches], object), return_inverse=True
        )
        self.setups, self.runs = self.marks[:, 1] - free, ends - self.starts
        self.unbroken = np.array([batch.lot_id in week.unbroken and not batch.running for batch in batches])
        put_off = self.unbroken & np.isin(self.starts, self.pauses)
        self._not_before = [
            self._earliest(batch, releases.get(batch.lot_id, 0), waits)
            for batch, waits in zip(batches, (self.starts > self.marks[:, 1]) & ~put_off, strict=True)
        ]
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
    for machine, batches in groupby(plan.assignments, attrgetter("machine_id")):
        yield Lane(week, list(batches), down_until[machine], releases)


def last_batches(plan: Plan) -> dict[str, Assignment]:
    """Return the batch that ends last for each lot, by lot id."""
    return {batch.lot_id: batch for batch in sorted(plan.assignments, key=attrgetter("ends_at"))}
