"""What reruns make good of a simulated delay.

A machine that has fallen behind hands jobs to others, one that is back from repair takes jobs from the rest,
and a lot with time to spare lets the next one pass.
Delays are working seconds behind the plan, one for each run.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sassched.analysis.lanes import Lane
from sassched.analysis.returns import Returns
from sassched.problem import Lot, Machine
from sassched.problem.model import calendar_of, job_time
from sassched.problem.splitting import smallest_batch
from sassched.shop.build.week import Week
from sassched.shop.inputs.variability import Variability
from sassched.shop.plan.model import Assignment

_HELPERS = 2  # the most machines that take jobs of one batch

Seconds = NDArray[np.float64]


class Repairs:
    """Each machine's delay, while the plan's batches are simulated in the order of their planned ends."""

    def __init__(
        self, week: Week, lanes: Sequence[Lane], floor: Variability, runs: int, rng: np.random.Generator
    ) -> None:
        self._problem, self._rng = week.problem, rng
        self._returns = Returns(week, floor, runs, rng)
        self._lots = {lot.id: lot for lot in week.problem.lots}
        self._dues = {lot.id: lot.due for lot in week.lots}
        self._most_helpers = {
            lot.id: 0
            if lot.id in week.firm
            else min(_HELPERS, week.shared.tools.get(lot.tool or "", _HELPERS + 1) - 1)
            for lot in week.lots
        }
        self._able: dict[object, list[tuple[Machine, float]]] = {}
        self._used = {lot.id: {*lot.machines_used} for lot in week.problem.lots if lot.max_machines}
        for lane in lanes:
            for lot_id in self._used.keys() & {*lane.lots}:
                self._used[lot_id].add(lane.machine)
        setups = [int(setup) for lane in lanes for setup in lane.setups if setup]
        self._setup = sum(setups) / max(1, len(setups))  # what a change of plan loses
        self.delays = dict.fromkeys((machine.id for machine in week.machines), np.zeros(runs))
        self._idle = {lane.machine: _idle_before(lane, 0) for lane in lanes}
        self._passing: dict[str, tuple[Seconds, Seconds]] = {}  # a machine's last batch: its gain and slack

    def repaired(self, lane: Lane, index: int, delay: Seconds, run: Seconds) -> Seconds:
        """The delay that is left to a batch that would end `delay` late, after taking `run` for its jobs."""
        batch, machine = lane.batches[index], lane.machine
        free, _, end = lane.marks[index]
        left = delay
        if not batch.running and (lot := self._lots.get(batch.lot_id)):
            left = delay = self._shared(lane, index, lot, delay, run)
            if machine in self._passing:
                gain, slack = self._passing[machine]
                left = delay - (slack > end - free + self._setup) * np.maximum(np.minimum(gain, delay), 0)
        # Passing this batch can make good only a delay that is known before it starts.
        gain = np.minimum(self.delays[machine], 0 if batch.running else lane.runs[index])
        self._passing[machine] = gain, lane.calendar.clock(self._dues.get(batch.lot_id, 0)) - end - delay
        self.delays[machine], self._idle[machine] = delay, _idle_before(lane, index + 1)
        return left

    def _shared(self, lane: Lane, index: int, lot: Lot, delay: Seconds, run: Seconds) -> Seconds:
        """Move jobs of the batch to other machines, until they would be as far behind after a setup."""
        batch = lane.batches[index]
        start, end = lane.time(batch.starts_at), lane.time(batch.ends_at)
        for helper, each in self._helpers(lane.machine, lot, start, end):
            behind = np.maximum(self.delays[helper] - self._idle.get(helper, math.inf), 0)
            saved, spent = _moved(lot, batch, run, each, delay - behind - self._setup)
            delay, run = delay - saved, run - saved
            self.delays[helper] = self.delays[helper] + spent
        if self._most_helpers[lot.id] and (found := self._returns.helper(lot)):
            machine, each = found
            late, clock = end > self._dues[lot.id], machine.calendar.clock
            free = machine.free_for_late if late else machine.free
            ready = np.maximum(free + self._setup, clock(lot.release))
            saved, spent = _moved(lot, batch, run, each, clock(end) + delay - ready)
            taken = (saved > 0) * (ready - free + spent)
            delay, machine.free = delay - saved, machine.free + taken
            if late:
                machine.free_for_late = free + taken
        return delay

    def _helpers(self, own: str, lot: Lot, start: int, end: int) -> list[tuple[str, float]]:
        """A few other machines that may run the lot and work between these times, with their job times.

        They keep the lot within its `max_machines` and the count of its tool. A firm lot gets none.
        """
        if not (most := self._most_helpers[lot.id]):
            return []
        problem = self._problem
        if (key := (lot.product, lot.machines)) not in self._able:
            self._able[key] = [(m, each) for m in problem.machines if (each := job_time(problem, m, lot))]
        able = self._able[key]
        found: list[tuple[str, float]] = []
        for number in self._rng.permutation(len(able)):
            machine, each = able[number]
            used = self._used.get(lot.id)
            if used and len({*used, machine.id, *dict(found)}) > (lot.max_machines or math.inf):
                continue
            if machine.id != own and calendar_of(machine).working_between(max(start, machine.ready), end) > 0:
                found.append((machine.id, each))
                if len(found) == most:
                    break
        return found


def _moved(lot: Lot, batch: Assignment, run: Seconds, each: float, lead: Seconds) -> tuple[Seconds, Seconds]:
    """The time that the batch saves by sharing whole jobs of its `run`, and the time that the helper spends.

    The helper takes `each` for a job, and could begin `lead` before the batch would end.
    """
    own = max(1, batch.run_seconds) / batch.quantity
    jobs = np.maximum(np.floor(lead / (own + each)), 0)
    # With one job more, it is the helper that ends last.
    saved = np.minimum(np.maximum(jobs * own, lead - (jobs + 1) * each), run)
    if (smallest := smallest_batch(lot)) > 1:  # both parts must be large enough
        least = smallest * own
        saved = np.minimum(saved, run - least)
        saved = np.where(saved >= least, saved, 0)
    return saved, saved * (each / own)


def _idle_before(lane: Lane, index: int) -> float:
    """The working seconds that the plan leaves unused before this batch, which are endless after the last."""
    return float(lane.starts[index] - lane.marks[index, 1]) if index < len(lane.batches) else math.inf
