"""The main cause of a lot's lateness: the one without which it would be least late."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sassched.analysis.lanes import Lane
from sassched.analysis.split import Split, split
from sassched.problem.timing import start_on_clock
from sassched.shop.build.week import Week
from sassched.shop.inputs.lots import LiveLot
from sassched.shop.plan.model import Assignment, Plan
from sassched.shop.plan.wording import duration, moment


class _Cause(NamedTuple):
    saving: float  # how many seconds sooner the lot would finish without it
    length: int  # its own seconds. They decide between causes that hide each other, and so save nothing
    phrase: str


def main_causes(week: Week, plan: Plan, lanes: Sequence[Lane]) -> dict[str, str]:
    """Return a phrase for each late lot, by id, that names the cause whose removal helps it most."""
    late = {lot.lot_id for lot in plan.lots("late")}
    lasts: dict[str, dict[Lane, Assignment]] = defaultdict(dict)
    for lane in lanes:
        for batch in lane.batches:
            if batch.lot_id in late:
                lasts[batch.lot_id][lane] = batch
    return {lot.id: _main_cause(week, lot, lasts[lot.id]) for lot in week.lots if lot.id in late}


def _main_cause(week: Week, lot: LiveLot, lasts: dict[Lane, Assignment]) -> str:
    """The phrase for a late lot whose last batch in each of its lanes is in `lasts`.

    If the lot is split, its jobs would be shared out anew. So time that is saved on one machine counts by
    that machine's share of their joint speed.
    """
    speeds = {lane: last.quantity / max(1, last.run_seconds) for lane, last in lasts.items()}
    by_kind: dict[str, list[_Cause]] = defaultdict(list)
    for lane, last in lasts.items():
        share = speeds[lane] / sum(speeds.values())
        for kind, cause in _delays(week, lane, lot, last):
            by_kind[kind].append(cause._replace(saving=share * cause.saving))
    delays = [max(own)._replace(saving=sum(cause.saving for cause in own)) for own in by_kind.values()]
    delays = by_kind.get("firm", delays)  # nothing ahead of a firm start holds the lot up
    finishing = max(reversed(lasts), key=lambda lane: lasts[lane].ends_at)
    return max([*delays, *_shortfalls(finishing, lot, lasts[finishing])]).phrase


def _delays(week: Week, lane: Lane, lot: LiveLot, last: Assignment) -> Iterator[tuple[str, _Cause]]:
    """Each kind of delay that the lot meets in the lane, which is retimed without it up to `last`."""
    count, machine, finish = last.position, lane.machine, lane.time(last.ends_at)
    setups, runs, releases = lane.setups[:count], (lane.waits + lane.runs)[:count], lane.releases[:count]
    own = lane.lot_numbers[:count] == lane.lot_numbers[count - 1]

    def saving(setups: NDArray[np.int64], runs: NDArray[np.int64], releases: NDArray[np.int64]) -> int:
        return finish - lane.calendar.after(0, _last_end(setups, runs, releases))

    if down := finish - lane.downtime.clock(finish):
        sooner = lane.shifts.after(0, _last_end(setups, runs, lane.releases_on_shift[:count]))
        yield "down", _Cause(finish - sooner, down, f"{machine} is down for {duration(down)}")
    if total := int(setups.sum()):
        phrase = f"setups on {machine} take {duration(total)}"
        yield "setups", _Cause(saving(0 * setups, runs, releases), total, phrase)
    tool_waits, setter_waits = lane.tool_waits[:count], lane.setter_waits[:count]
    tool = lane.batches[int(tool_waits.argmax())].tool_id
    for kind, what, waits in (("tool", f"tool {tool}", tool_waits), ("setter", "a setter", setter_waits)):
        if total := int(waits.sum()):
            # A wait would come back if it were only moved, so the batch may start as soon as it is released.
            mostly = 2 * waits >= (tool_waits + setter_waits).clip(min=1)
            unheld = np.where(mostly, lane.lot_releases[:count], releases - waits)
            phrase = f"{machine} waits {duration(total)} for {what}"
            yield kind, _Cause(saving(setups, runs, unheld), total, phrase)
    released = releases * (~own | (tool_waits + setter_waits > 0))
    if (firm := week.firm.get(lot.id)) and not lot.jobs_done and own.sum() == 1:  # it has not begun
        yield "firm", _Cause(firm, firm, f"has a firm start at {moment(week.at(firm), week.timezone)}")
    if lot.release > 0 and not last.running:
        phrase = f"not released until {moment(week.at(lot.release), week.timezone)}"
        yield "release", _Cause(saving(setups, runs, released), lot.release, phrase)
    elif idle := int((lane.starts[:count] - lane.marks[:count, 1] - lane.waits[:count])[own].sum()):
        phrase = f"waits {duration(idle)} on {machine} until it may start"
        yield "release", _Cause(saving(setups, runs, released), idle, phrase)
    if (lost := (lane.waits + lane.gaps)[:count] * own).any():
        phrase = f"{machine} is idle for {duration(lost.sum())}, as its jobs may not pause"
        yield "unbroken", _Cause(saving(setups, runs - lost, releases), int(lost.sum()), phrase)
    if not own.all() and (found := split(lane, lot, last, most_ahead=2)).parts.other_lots:
        yield (
            "lots",
            _Cause(saving(setups, runs * own, releases * own), found.parts.other_lots, _behind(found)),
        )


def _shortfalls(lane: Lane, lot: LiveLot, last: Assignment) -> Iterator[_Cause]:
    """What would make the lot late even if nothing held it up, each with the lateness that it adds.

    Its own run and the nights count only so far. Otherwise they would be named for nearly every lot, as
    leaving out all the work, or two thirds of each day, always helps. A night that the lot meets only
    because of a delay counts for that delay.
    """
    numbers = lane.lot_numbers[: last.position]
    run, left = int((lane.runs - lane.gaps)[: last.position][numbers == numbers[-1]].sum()), max(0, lot.due)
    if lot.due < 0:
        yield _Cause(-lot.due, -lot.due, f"already {duration(-lot.due)} overdue when planned")
    if run > left:
        yield _Cause(run - left, run, f"its own run takes {duration(run)} on {lane.machine}")
    if (alone := lane.shifts.after(0, run)) > max(left, run):
        off = alone - run
        yield _Cause(alone - max(left, run), off, f"{lane.machine} is off shift for {duration(off)}")


def _last_end(setups: NDArray[np.int64], runs: NDArray[np.int64], releases: NDArray[np.int64]) -> int:
    """When the last of these batches ends, on the working clock: all their work, and the longest wait."""
    ends = np.cumsum(setups + runs)
    starts = ends - runs
    return int(ends[-1] + (start_on_clock(starts - setups, setups, releases) - starts).max())


def _behind(found: Split) -> str:
    names = [name for name, _ in found.ahead]
    others = sum(seconds for _, seconds in found.ahead) < found.parts.other_lots
    lots = f"{', '.join(names)} and others" if others else " and ".join(names)
    return f"waits {duration(found.parts.other_lots)} on {found.machine} behind {lots}"
