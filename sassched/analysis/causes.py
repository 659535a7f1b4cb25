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
    """Seconds that add up to the time from the plan's start to the lot's finish."""

    release: int
    down: int
    off_shift: int
    other_lots: int
    setups: int
    own_run: int


@dataclass(frozen=True)
class Split:
    machine: str
    parts: Parts
    ahead: tuple[tuple[str, int], ...]  # the lots of `parts.other_lots` and their seconds, the most first


def split(lane: Lane, lot: LiveLot, last: Assignment, most_ahead: int | None = None) -> Split:
    """All time before the release is waiting for it. After it, each second goes to what the machine does.

    While the machine stands idle for a lot that is not yet released, that lot is holding it.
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
    """By late lot, what adds most to its lateness."""
    lasts, by_machine = last_batches(plan), {lane.machine: lane for lane in lanes}
    late = {lot.lot_id for lot in plan.lots("late")}
    return {
        lot.id: _cause(week, by_machine[lasts[lot.id].machine_id], lot, lasts[lot.id])
        for lot in week.lots
        if lot.id in late
    }


def _waits_until(lane: Lane, lot: LiveLot) -> int:
    """The lot's release, unless the machine has begun it regardless."""
    head = lane.batches[0]
    return 0 if head.running and head.lot_id == lot.id else lot.release


def _cause(week: Week, lane: Lane, lot: LiveLot, last: Assignment) -> str:
    """Lateness is built up in steps: from being overdue, its own run, its release, pauses, and the queue.

    The largest part would not do: in a plant with one shift it is nearly always the nights.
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
