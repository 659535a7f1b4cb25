"""The floor: machines set up, run jobs and break down, and a policy says what each does next.

It shares no code with the product, so a fault in the product's timing shows as lateness here.
"""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

from benchmarks.floor.clock import DAY, HOUR, MINUTE
from benchmarks.floor.shops import Breakdown, Chunk, Lot, Shop

NIGHT = 2 * HOUR
BETWEEN_LOOKS = 30 * MINUTE  # of working time

News = Literal["night", "shift", "lot", "rush lot", "release", "breakdown", "repair", "look"]


@dataclass(eq=False, slots=True)
class LotState:
    lot: Lot
    chunks: list[Chunk]  # those that no machine has; the last is next
    waiting: int  # the jobs in them
    done: int = 0
    completed: int | None = None


@dataclass(slots=True)
class Setup:
    """A setup under way. `since` is on the working clock."""

    product: str
    since: int


@dataclass(slots=True)
class Jobs:
    """Jobs under way on one machine, one after another at one pace. `since` is on the working clock."""

    of: LotState
    count: int
    pace: float
    seconds_each: float
    since: int

    def worked_after(self, jobs: int) -> int:
        """The working clock once so many of them are done."""
        return self.since + max(jobs, round(jobs * self.seconds_each))

    def done_by(self, worked: int) -> int:
        jobs = int((worked - self.since) / self.seconds_each)
        return min(self.count, jobs + (self.worked_after(jobs + 1) <= worked))


@dataclass(eq=False, slots=True)
class Machine:
    id: str
    product: str
    doing: Setup | Jobs | None = None
    free_at: int = 0  # when that ends
    breakdown: Breakdown | None = None


class LoggedJobs(NamedTuple):
    machine: str
    lot: Lot
    quantity: int
    start: int
    end: int


class Policy(Protocol):
    def hear(self, floor: "Floor", news: Sequence[News]) -> None:
        """Take note of all that has just happened, before any machine starts something."""

    def choose(self, floor: "Floor", machine: Machine) -> tuple[LotState, int] | None:
        """The lot that a free machine is to work on and the most jobs to take of it, or None to wait."""

    def took(self, machine: Machine, jobs: int) -> None:
        """Take note that the machine has started on so many jobs of the lot just chosen."""


class Floor:
    """The state of a shop as it runs. `lots` has all that are known by now, and `open` the unfinished."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.now = self.worked = 0
        self.machines = [Machine(name, product) for name, product in shop.first_products.items()]
        self.lots: dict[str, LotState] = {}
        self.open: dict[str, LotState] = {}
        self.log: list[LoggedJobs] = []
        self.setup_seconds = 0

    def run(self, policy: Policy, *, looks: bool = False) -> "Floor":
        """Run until every lot is finished, and return the floor as it is then.

        With `looks`, the policy also hears from the floor at regular times.
        """
        events = _events(self.shop, looks)
        while self.open or len(self.lots) < len(self.shop.lots):
            self.now = min([events[0][0], *(m.free_at for m in self.machines if m.doing)])
            if self.now >= self.shop.last_moment:
                raise RuntimeError(f"These lots were never finished: {', '.join(self.open)}")
            self.worked = self.shop.shifts.worked(self.now)
            for machine in self.machines:
                if machine.doing and machine.free_at == self.now:
                    self._finish(machine)
            news: list[News] = []
            while events[0][0] == self.now:
                _, _, kind, subject = heapq.heappop(events)
                self._apply(kind, subject)
                news.append(kind)
            if news:
                policy.hear(self, news)
            if self.shop.shifts.start(self.worked) == self.now:
                for machine in self.machines:
                    if not machine.doing and not machine.breakdown:
                        self._start(machine, policy)
        return self

    def stop_after_this_job(self, machine: Machine) -> None:
        """Give the jobs that the machine has taken, but not begun, back to their lot."""
        if isinstance(jobs := machine.doing, Jobs):
            self._keep(jobs, jobs.done_by(self.worked) + 1)
            machine.free_at = self.shop.shifts.end(jobs.worked_after(jobs.count))

    def abandon(self, machine: Machine) -> None:
        """End what the machine is doing. The work on its setup or its present job is lost."""
        if isinstance(jobs := machine.doing, Jobs):
            self._keep(jobs, jobs.done_by(self.worked))
            self._book(machine, jobs)
        elif machine.doing:
            self.setup_seconds += self.worked - machine.doing.since
        machine.doing = None

    def _apply(self, kind: News, subject: Lot | Breakdown | None) -> None:
        if isinstance(subject, Lot):
            state = LotState(subject, list(reversed(subject.chunks)), subject.quantity)
            self.lots[subject.id] = self.open[subject.id] = state
        elif subject:
            machine = next(each for each in self.machines if each.id == subject.machine)
            self.abandon(machine)
            machine.breakdown = subject if kind == "breakdown" else None

    def _start(self, machine: Machine, policy: Policy) -> None:
        if not (choice := policy.choose(self, machine)):
            return
        state, most = choice
        product = state.lot.product
        if product != machine.product:
            machine.doing = Setup(product, self.worked)
            machine.free_at = self.shop.shifts.end(self.worked + self.shop.setups[machine.product, product])
        elif state.lot.release <= self.now:
            count, pace = state.chunks.pop()
            state.waiting -= count
            jobs = Jobs(state, count, pace, pace * self.shop.true_times[machine.id][product], self.worked)
            self._keep(jobs, most)
            machine.doing, machine.free_at = jobs, self.shop.shifts.end(jobs.worked_after(jobs.count))
            policy.took(machine, jobs.count)

    def _finish(self, machine: Machine) -> None:
        if isinstance(machine.doing, Setup):
            machine.product = machine.doing.product
            self.setup_seconds += self.worked - machine.doing.since
        elif machine.doing:
            self._book(machine, machine.doing)
        machine.doing = None

    def _keep(self, jobs: Jobs, count: int) -> None:
        """Keep the first `count` of the jobs, and give the rest back to their lot."""
        if (rest := jobs.count - count) > 0:
            jobs.of.chunks.append((rest, jobs.pace))
            jobs.of.waiting += rest
            jobs.count = count

    def _book(self, machine: Machine, jobs: Jobs) -> None:
        if not jobs.count:
            return
        state, shifts = jobs.of, self.shop.shifts
        times = shifts.start(jobs.since), shifts.end(jobs.worked_after(jobs.count))
        self.log.append(LoggedJobs(machine.id, state.lot, jobs.count, *times))
        state.done += jobs.count
        if state.done == state.lot.quantity:
            state.completed = self.now
            del self.open[state.lot.id]


def _events(shop: Shop, looks: bool) -> list[tuple[int, int, News, Lot | Breakdown | None]]:
    """A heap of all that happens whatever the policy does."""
    events: list[tuple[int, News, Lot | Breakdown | None]] = [(0, "night", None)]
    for midnight in range(0, shop.last_moment + 2 * DAY, DAY):
        events += [(midnight + NIGHT, "night", None), (midnight + shop.shifts.opens, "shift", None)]
    if looks:
        times = range(0, shop.shifts.worked(shop.last_moment), BETWEEN_LOOKS)
        events += [(shop.shifts.start(worked), "look", None) for worked in times]
    for lot in shop.lots:
        events += [(lot.known, "rush lot" if lot.rush else "lot", lot), (lot.release, "release", None)]
    for breakdown in shop.breakdowns:
        events += [(breakdown.start, "breakdown", breakdown), (breakdown.end, "repair", breakdown)]
    return sorted((time, number, kind, subject) for number, (time, kind, subject) in enumerate(events))
