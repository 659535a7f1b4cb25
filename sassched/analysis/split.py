"""Where a lot's time goes on a machine that runs it."""

from dataclasses import dataclass

import numpy as np

from sassched.analysis.lanes import Lane
from sassched.shop.inputs.lots import LiveLot
from sassched.shop.plan.model import Assignment


@dataclass(frozen=True)
class Parts:
    """The time from the plan's start to a lot's finish, in seconds, divided by what it is spent on."""

    release: int
    down: int
    off_shift: int
    other_lots: int
    setups: int
    own_run: int
    unbroken: int  # idle before pauses, as its next job would not end in time and may not pause
    tool: int = 0  # idle until a tool comes free, for this lot or one ahead
    setter: int = 0  # likewise, until a setter does


@dataclass(frozen=True)
class Split:
    """How a lot's time is spent on `machine`, the one that finishes it."""

    machine: str
    parts: Parts
    ahead: tuple[tuple[str, int], ...]  # the lots of `parts.other_lots` and their seconds, the most first


def split(lane: Lane, lot: LiveLot, last: Assignment, most_ahead: int | None = None) -> Split:
    """Divide the time until the lot finishes into Parts. `last` is its last batch in `lane`.

    All time before the lot's release counts as `release`. After it, each second counts as what the machine
    does. Idle time before another lot's release counts as that lot's. At most `most_ahead` of the other lots
    are named.
    """
    since, finish = _waits_until(lane, lot), lane.time(last.ends_at)
    first, final = lane.calendar.clock(since), lane.calendar.clock(finish)
    free, set_up, ends = np.clip(lane.marks[: last.position], first, final).T
    starts = np.clip(lane.starts[: last.position], first, final)
    tool_until = lane.marks[:, 0] + lane.tool_waits
    has_tool, has_setter = np.clip([tool_until, tool_until + lane.setter_waits], first, final)[
        :, : last.position
    ]
    numbers = lane.lot_numbers[: last.position]
    own = numbers == numbers[-1]
    held = np.bincount(numbers, np.where(own, 0, ends - set_up)).astype(np.int64)
    longest = np.argsort(-held, kind="stable")[: np.count_nonzero(held)][:most_ahead]
    not_down = lane.downtime.working_between(since, finish)
    waits, gaps = (int(idle[: last.position][own].sum()) for idle in (lane.waits, lane.gaps))
    parts = Parts(
        release=since + int((starts - set_up)[own].sum()) - waits,
        down=finish - since - not_down,
        off_shift=not_down - (final - first),
        other_lots=int(held.sum()),
        setups=int((set_up - has_setter).sum()),
        own_run=int((ends - starts)[own].sum()) - gaps,
        unbroken=waits + gaps,
        tool=int((has_tool - free).sum()),
        setter=int((has_setter - has_tool).sum()),
    )
    return Split(lane.machine, parts, tuple(zip(lane.lots[longest], held[longest].tolist(), strict=True)))


def _waits_until(lane: Lane, lot: LiveLot) -> int:
    """Return the lot's release time, or 0 if the machine is already running the lot."""
    head = lane.batches[0]
    return 0 if head.running and head.lot_id == lot.id else lot.release
