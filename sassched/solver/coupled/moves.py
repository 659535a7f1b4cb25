"""The moves on a list of batches. Each edits a copy of the list, and says where."""

import math
from typing import Any, NamedTuple

from sassched.solver.core.jit import Array, inlined, out_of_line, signed
from sassched.solver.core.packed import Packed
from sassched.solver.core.random import below, low_below, uniform
from sassched.solver.coupled.packed import NONE, Sharing

# Which batches go along with one that is shifted, as it passes them.
ALONE, SAME_LOT, SAME_PRODUCT, SAME_MACHINE = range(4)
NEAR = 8  # places
SLOWER = 0.1  # of a lot's run time: half of the moves that add so much are timed
LEAST_TIMED = 0.04  # the share that is timed however much they add
SHORT_LIST = 12  # entries; in no longer a list timing is cheap, and every move is timed


class Edit(NamedTuple):
    """The places from `first` up to `stop` were replaced by `added` more. With `stop` 0 there is no move."""

    first: int
    stop: int
    added: int
    reassigns: bool  # whether jobs have changed machines
    uneven: int  # a lot whose batches are still to be made to end together, or NONE


@inlined
def propose(packed: Packed, sharing: Sharing, trial: Array, count: int, free: int, rng: Array) -> Edit:
    """One move among the first `free` of the trial's `count` entries."""
    place, draw = below(rng, free), below(rng, 100)
    if draw < 9:
        company = ALONE if draw < 4 else SAME_LOT if draw < 6 else SAME_PRODUCT if draw < 8 else SAME_MACHINE
        return shift(packed, trial, place, _other_place(rng, place, free), company)
    if draw < 52:
        return swap(packed, trial, place, _other_place(rng, place, free), draw < 50)
    if draw < 60:
        return exchange_machines(packed, trial, place, _other_place(rng, place, free))
    lot = signed(trial[place].lot)
    if draw < 90:
        machine = signed(packed.choices[lot, low_below(rng, signed(packed.lots[lot].choices))])
        target = _place_on(trial, free, machine, place, rng)
        if draw < 80:
            return reassign(packed, trial, place, machine, min(target - (target > place), free - 1))
        jobs = 0 if sharing.needs[lot].firm else _some_jobs(packed, trial[place], rng)
        jobs = jobs if jobs >= packed.rules.lots[lot].smallest else 0
        return split(trial, count, place, machine, target, jobs, below(rng, 4) > 0)
    other = _other_part(trial, free, place, rng)
    if other == place:
        return _no_move()
    if draw < 95:
        return merge(trial, count, place, other, below(rng, 2) > 0)
    if draw < 96:
        return Edit(place, place + 1, 0, True, lot)
    return transfer(trial, place, other, _some_jobs(packed, trial[place], rng))


@inlined
def worth_timing(packed: Packed, old: Array, trial: Array, edit: Edit, rng: Array) -> bool:
    """A draw that passes over most moves that put work on much slower machines, as few of them succeed."""
    added = 0.0
    for place in range(edit.first, edit.stop + edit.added):
        added += trial[place].jobs * packed.job_time[trial[place].lot, trial[place].machine]
    for place in range(edit.first, edit.stop):
        added -= old[place].jobs * packed.job_time[old[place].lot, old[place].machine]
    lot = old[min(edit.first, edit.stop - 1)].lot
    scale = SLOWER * packed.lots[lot].quantity * packed.job_time[lot, packed.choices[lot, 0]]
    return added <= 0 or uniform(rng) < max(LEAST_TIMED, 1 / (1 + (added / scale) ** 2))


@inlined
def shift(packed: Packed, trial: Array, place: int, target: int, company: int) -> Edit:
    """Move a batch to the `target`, with its `company` among those that it passes."""
    step = 1 if target > place else -1
    lot, machine, landed = trial[place].lot, trial[place].machine, 0
    for at in range(target, place - step, -step):
        same_product = packed.lots[trial[at].lot].product == packed.lots[lot].product
        on_machine = company == SAME_MACHINE or (company == SAME_PRODUCT and same_product)
        if at == place or (
            trial[at].lot == lot if company == SAME_LOT else on_machine and trial[at].machine == machine
        ):
            _slide(trial, at, target - step * landed)
            landed += 1
    return _between(place, target, False, NONE) if place != target else _no_move()


@inlined
def swap(packed: Packed, trial: Array, place: int, other: int, with_machines: bool) -> Edit:
    """Two batches take each other's places in the list and, `with_machines`, on the machines too."""
    one, two = trial[place], trial[other]
    if place == other or (with_machines and not _may_exchange(packed, one, two)):
        return _no_move()
    one.lot, one.jobs, two.lot, two.jobs = two.lot, two.jobs, one.lot, one.jobs
    if not with_machines:
        one.machine, two.machine = two.machine, one.machine
    return _between(place, other, with_machines, NONE)


@inlined
def exchange_machines(packed: Packed, trial: Array, place: int, other: int) -> Edit:
    """Two batches keep their places in the list, and take each other's machines."""
    one, two = trial[place], trial[other]
    if one.machine == two.machine or not _may_exchange(packed, one, two):
        return _no_move()
    one.machine, two.machine = two.machine, one.machine
    return _between(place, other, True, signed(one.lot))


@inlined
def reassign(packed: Packed, trial: Array, place: int, machine: int, target: int) -> Edit:
    """Move a batch to that machine, and to the `target` in the list."""
    lot = signed(trial[place].lot)
    if trial[place].machine == machine and target == place:
        return _no_move()
    trial[place].machine = machine
    _slide(trial, place, target)
    return _between(place, target, True, lot if packed.lots[lot].quantity > trial[target].jobs else NONE)


@inlined
def split(trial: Array, count: int, place: int, machine: int, target: int, jobs: int, even: bool) -> Edit:
    """So many of a batch's jobs become a batch on that machine, in front of the `target`."""
    if not jobs or count == len(trial):
        return _no_move()
    lot = signed(trial[place].lot)
    trial[place].jobs -= jobs
    _open_gap(trial, count, target)
    trial[target].lot, trial[target].machine, trial[target].jobs = lot, machine, jobs
    return Edit(min(place, target), max(place + 1, target), 1, True, lot if even else NONE)


@inlined
def merge(trial: Array, count: int, place: int, other: int, even: bool) -> Edit:
    """A batch joins the `other` batch of its lot."""
    lot = signed(trial[place].lot)
    trial[other].jobs += trial[place].jobs
    for at in range(place, count - 1):
        trial[at] = trial[at + 1]
    return Edit(min(place, other), max(place, other) + 1, -1, True, lot if even else NONE)


@inlined
def transfer(trial: Array, place: int, other: int, jobs: int) -> Edit:
    """So many of a batch's jobs pass to the `other` batch of its lot."""
    if not jobs:
        return _no_move()
    trial[place].jobs -= jobs
    trial[other].jobs += jobs
    return _between(place, other, True, NONE)


@out_of_line
def even_out(packed: Packed, entries: Array, lot: int) -> None:
    """Pass jobs from the lot's last timed batch to its first, again and again, so that they end together."""
    for _ in range(4):
        last = first = NONE
        for place in range(len(entries)):
            if entries[place].lot == lot:
                if last == NONE or entries[place].end > entries[last].end:
                    last = place
                if first == NONE or entries[place].end < entries[first].end:
                    first = place
        giver, taker = entries[last], entries[first]
        gives, takes = packed.job_time[lot, giver.machine], packed.job_time[lot, taker.machine]
        gap = giver.end - taker.end
        if packed.machines[giver.machine].calendar == packed.machines[taker.machine].calendar:
            gap = giver.clock - taker.clock
        step, wanted = packed.rules.lots[lot].multiple, min(gap / (gives + takes), giver.jobs)
        jobs = int(wanted / step + gives / (gives + takes)) * step
        jobs = min(jobs, (giver.jobs - packed.rules.lots[lot].smallest) // step * step)
        if jobs <= 0:
            return
        _resize(giver, -jobs, gives)
        _resize(taker, jobs, takes)


@inlined
def _resize(entry: Any, jobs: int, each: float) -> None:
    entry.jobs += jobs
    entry.end += int(jobs * each)
    entry.clock += int(jobs * each)


@inlined
def _some_jobs(packed: Packed, entry: Any, rng: Array) -> int:
    """A number of jobs that the batch can give away within its lot's limits; 0 if the draw finds none."""
    rule = packed.rules.lots[entry.lot]
    steps = int(math.exp(uniform(rng) * math.log(entry.jobs // rule.multiple + 1)))
    jobs: int = steps * rule.multiple + (entry.jobs % rule.multiple if below(rng, 2) else 0)
    if below(rng, 4) == 0:
        jobs = entry.jobs - jobs
    return jobs if entry.jobs - jobs >= rule.smallest else 0


@inlined
def _other_place(rng: Array, place: int, free: int) -> int:
    distance = 1 + low_below(rng, free if below(rng, 2) else min(free, 2 * NEAR))
    return min(max(place + (distance if below(rng, 2) else -distance), 0), free - 1)


@inlined
def _place_on(trial: Array, free: int, machine: int, place: int, rng: Array) -> int:
    """Where to insert a batch for that machine: near `place`, or where the machine becomes free."""
    if below(rng, 3) == 0:
        return min(max(place + below(rng, NEAR) - NEAR // 2 + 1, 0), free)
    target = place if below(rng, 2) else _other_place(rng, place, free)
    while target >= 0 and (trial[target].machine != machine or target == place):
        target -= 1
    if target < 0:
        return below(rng, min(free, NEAR))
    if below(rng, 3) == 0:
        return target
    end = trial[target].end
    while target < free and trial[target].setup_start < end:
        target += 1
    return target


@inlined
def _other_part(trial: Array, free: int, place: int, rng: Array) -> int:
    """Another batch of the same lot, or `place` if there is none."""
    other, found = place, 0
    for at in range(free):
        if trial[at].lot == trial[place].lot and at != place:
            found += 1
            if below(rng, found) == 0:
                other = at
    return other


@inlined
def _may_exchange(packed: Packed, one: Any, two: Any) -> bool:
    return bool(packed.job_time[one.lot, two.machine] > 0 and packed.job_time[two.lot, one.machine] > 0)


@inlined
def _slide(trial: Array, place: int, target: int) -> None:
    """Move what an entry is to the `target`. The times in between are left stale."""
    step = 1 if target > place else -1
    lot, machine, jobs = trial[place].lot, trial[place].machine, trial[place].jobs
    for at in range(place, target, step):
        one, two = trial[at], trial[at + step]
        one.lot, one.machine, one.jobs = two.lot, two.machine, two.jobs
    trial[target].lot, trial[target].machine, trial[target].jobs = lot, machine, jobs


@inlined
def _open_gap(trial: Array, count: int, place: int) -> None:
    for at in range(count, place, -1):
        trial[at] = trial[at - 1]


@inlined
def _between(place: int, other: int, reassigns: bool, uneven: int) -> Edit:
    return Edit(min(place, other), max(place, other) + 1, 0, reassigns, uneven)


@inlined
def _no_move() -> Edit:
    return Edit(0, 0, 0, False, NONE)
