"""How many jobs fit into a given time: the rules of `timing.py` and `splitting.py`, read backwards."""

from collections.abc import Mapping

from sassched.problem.calendar import Calendar
from sassched.problem.model import Lot
from sassched.problem.splitting import further_machines, smallest_batch
from sassched.problem.timing import FITS, run_time


def jobs_within(calendar: Calendar, start: int, end: int, each: float, *, unbroken: bool) -> int:
    """The most jobs of a batch that may begin at the clock's reading `start` and ends by `end`."""
    jobs, pause = 0, calendar.next_pause(start) if unbroken else None
    while pause is not None and pause < end:
        jobs += int((pause - start) / each + FITS)
        start, pause = pause, calendar.next_pause(pause)
    last = max(0, int((end - start + 0.5) / each))
    while last and run_time(each, last) > end - start:
        last = last - 1 if end > start else 0
    return jobs + (last if pause is None else min(last, int((pause - start) / each + FITS)))


def shared_out(lot: Lot, room: Mapping[str, int]) -> dict[str, int] | None:
    """The lot's jobs by machine, within its limits on splitting, or None if there is no such split.

    `room` is the most jobs that each machine can take. Those with the most are filled first.
    """
    if sum(room.values()) < lot.quantity:
        return None
    machines = sorted(room, key=lambda name: -room[name])
    if room[machines[0]] >= lot.quantity:
        return {machines[0]: lot.quantity}
    takers = machines if lot.quantity % lot.batch_multiple else machines[:1]
    return next(filter(None, (_split(lot, room, machines, taker) for taker in takers)), None)


def _split(lot: Lot, room: Mapping[str, int], machines: list[str], taker: str) -> dict[str, int] | None:
    """A split in which `taker` has the remainder, and as few of the other `machines` as needed help it."""
    step, smallest, further = lot.batch_multiple, smallest_batch(lot), further_machines(lot)
    sizes: dict[str, int] = {}
    most: dict[str, int] = {}
    for name in dict.fromkeys([taker, *machines]):
        remainder = lot.quantity % step if name == taker else 0
        least, new = smallest + (remainder - smallest) % step, name not in lot.machines_used
        if least <= room[name] and new <= further:
            sizes[name], most[name] = least, room[name] - (room[name] - remainder) % step
            further -= new
        if taker not in sizes or sum(most.values()) >= lot.quantity:
            break
    if not sum(sizes.values()) <= lot.quantity <= sum(most.values()):
        return None
    for name in sizes:
        sizes[name] = min(most[name], sizes[name] + lot.quantity - sum(sizes.values()))
    return sizes
