"""Where a lot's time goes on the machine that finishes it, and the main cause of its lateness."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from sassched.analysis.lanes import Lane, last_batches
from sassched.shop.build.week import Week
from sassched.shop.inputs.lots import LiveLot
from sassched.shop.plan.model import Assignment, Plan
from sassched.shop.plan.wording import duration, moment


@dataclass(frozen=True)
class Parts:
    """The time from the plan's start to a lot's finish, in seconds, divided by what it is spent on."""

    release: int
    down: int
    off_shift: int
    other_lots: int
    setups: int
    own_run: int


@dataclass(frozen=True)
class Split:
    """How a lot's time is spent on `machine`, the one that finishes it."""

    machine: str
    parts: Parts
    ahead: tuple[tuple[str, int], ...]  # the lots of `parts.other_lots` and their seconds, the most first


def split(lane: Lane, lot: LiveLot, last: Assignment, most_ahead: int | None = None) -> Split:
    """Divide the time until the lot finishes into Parts. `last` is its last batch, which is in `lane`.

    All time before the lot's release counts as `release`. After it, each second counts as what the machine
    does. Idle time before another lot's release counts as that lot's. At most `most_ahead` of the other lots
    are named.
    """
    since, finish = _waits_until(lane, lot), lane.time(last.ends_at)
    first, final = lane.calendar.clock(since), lane.calendar.clock(finish)
    free, set_up, ends = np.clip(lane.marks[: last.position], first, final).T
    starts = np.clip(lane.starts[: last.position], first, final)
    numbers = lane.lot_numbers[: last.position]
    own = numbers == numbers[-1]
    held = np.bincount(numbers, np.where(own, 0, ends - set_up)).astype(np.int64)
    longest = np.argsort(-held, kind="stable")[: np.count_nonzero(held)][:most_ahead]
    not_down = lane.downtime.working_between(since, finish)
    parts = Parts(
        release=since + int((starts - set_up)[own].sum()),
        down=finish - since - not_down,
        off_shift=not_down - (final - first),
        other_lots=int(held.sum()),
        setups=int((set_up - free).sum()),
        own_run=int((ends - starts)[own].sum()),
    )
    return Split(lane.machine, parts, tuple(zip(lane.lots[longest], held[longest].tolist(), strict=True)))


def main_causes(week: Week, plan: Plan, lanes: Sequence[Lane]) -> dict[str, str]:
    """Return a phrase for each late lot, by id, that names what adds most to its lateness."""
    lasts, by_machine = last_batches(plan), {lane.machine: lane for lane in lanes}
    late = {lot.lot_id for lot in plan.lots("late")}
    return {
        lot.id: _cause(week, by_machine[lasts[lot.id].machine_id], lot, lasts[lot.id])
        for lot in week.lots
        if lot.id in late
    }


def _waits_until(lane: Lane, lot: LiveLot) -> int:
    """Return the lot's release time, or 0 if the machine is already running the lot."""
    head = lane.batches[0]
    return 0 if head.running and head.lot_id == lot.id else lot.release


def _cause(week: Week, lane: Lane, lot: LiveLot, last: Assignment) -> str:
    """Return the phrase for the factor that adds most tardiness to a late lot.

    The factors are added one by one: being overdue already, its own run time, its release, the machine's
    pauses, and the queue. Taking the largest of the Parts would not do: in a plant with one shift that is
    nearly always the time off shift.
    """
    found = split(lane, lot, last, most_ahead=2)
    parts, machine, since = found.parts, lane.machine, _waits_until(lane, lot)
    released = f"not released until {moment(week.at(lot.release), week.timezone)}"
    down = parts.down, f"{machine} is down for {duration(parts.down)}"
    off_shift = parts.off_shift, f"{machine} is off shift for {duration(parts.off_shift)}"
    setups = parts.setups, f"setups on {machine} take {duration(parts.setups)}"
    queue = [(parts.other_lots, _behind(found)), setups, down, (parts.release - since, released)]
    steps = [
        (0, f"already {duration(-lot.due)} overdue when planned"),
        (parts.own_run, f"its own run takes {duration(parts.own_run)} on {machine}"),
        (since + parts.own_run, released),
        (lane.calendar.after(since, parts.own_run), max(down, off_shift, key=itemgetter(0))[1]),
        (lane.time(last.ends_at), max(queue, key=itemgetter(0))[1]),
    ]
    added = np.diff([0, *(max(0, finish - lot.due) for finish, _ in steps)])
    return steps[int(added.argmax())][1]


def _behind(found: Split) -> str:
    names = [name for name, _ in found.ahead]
    others = sum(seconds for _, seconds in found.ahead) < found.parts.other_lots
    lots = f"{', '.join(names)} and others" if others else " and ".join(names)
    return f"waits {duration(found.parts.other_lots)} on {found.machine} behind {lots}"
