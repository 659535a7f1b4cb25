"""Which lots are planned although they are due after the horizon.

A rough-cut capacity check decides. Every open lot is loaded onto its machines in order of due date. A later
lot cannot wait if leaving it until it comes within the horizon would make it or a lot behind it late, and if
starting it now leaves less than a horizon of slack. A scarce tool or crew counts as one more machine.
"""

import heapq
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sassched.problem import Calendar, limits
from sassched.problem.capacity import jobs_within
from sassched.shop.build.calendars import WEEK
from sassched.shop.build.checked import Shop
from sassched.shop.build.fixed import lots_after, machines_after
from sassched.shop.build.resources import Shared
from sassched.shop.inputs.cells import ANY, DAY, FAR
from sassched.shop.inputs.lots import LiveLot
from sassched.shop.inputs.machines import MachineState

ALLOWANCE = 1.2  # work counts this many times over, since job times vary and more lots will come
_LEAST_SLACK = 3 * DAY  # however short the horizon
_HORIZONS_AHEAD = 3  # a lot with this many horizons (or weeks) of later lots before it waits for its turn
_SHORTEST_PART, _MOST_PARTS = 2 * 3600, 50_000  # lots are loaded in parts, so that machines share a large one
_MACHINES_TRIED = 8  # for a part that would be late on the first choice


class _Route(NamedTuple):
    """The working machines that a lot may use, by number, with its job time on each and the least of them."""

    machines: NDArray[np.int64]
    seconds: NDArray[np.float64]
    fastest: float


class _Part(NamedTuple):
    """Some of a lot's jobs on one machine. `work` is in seconds, with the `setup` and the allowance."""

    lot: LiveLot
    work: int
    setup: float = 0


def early_lots(shop: Shop, horizon: float, planned_early: Mapping[str, datetime]) -> set[str]:
    """Return the ids of the lots that are due after `horizon` (in seconds) and are planned all the same.

    These are the lots that a machine is running, those of `planned_early` (due dates by lot id) that have not
    been postponed since, and those that cannot wait. As many are taken as the limits on a problem allow.
    """
    later = {lot.id: lot for lot in shop.lots.values() if lot.standing == "later" and not lot.fault}
    if not later:
        return set()
    running = [job.lot for job in shop.running if job.lot in later]
    kept = sorted(name for name, due in planned_early.items() if name in later and later[name].due_at <= due)
    urgent = sorted(_cannot_wait(shop, int(min(horizon, FAR))), key=lambda name: (later[name].due, name))
    return _within_limits(shop, (later[name] for name in dict.fromkeys([*running, *kept, *urgent])))


def _within_limits(shop: Shop, wanted: Iterable[LiveLot]) -> set[str]:
    """The first of the `wanted` lots that keep the problem within its limits on lots and products."""
    of_week = [lot for lot in shop.lots.values() if lot.standing == "week"]
    products = {lot.product for lot in of_week} | {m.product for m in shop.machines.values() if m.product}
    products |= {job.product for job in shop.running}
    most_products = limits.PRODUCTS
    if not shop.setup_rules.empty:
        matrices = shop.setup_rules["machine_id"].nunique() + 1
        most_products = min(most_products, math.isqrt(limits.SETUP_CELLS // matrices))
    taken: set[str] = set()
    for lot in wanted:
        if len(of_week) + len(taken) >= limits.LOTS:
            break
        if lot.product in products or len(products) < most_products:
            products.add(lot.product)
            taken.add(lot.id)
    return taken


def _cannot_wait(shop: Shop, horizon: int) -> set[str]:
    machines = [m for m in machines_after(shop.machines, shop.running).values() if not m.out]
    lots = [
        _if_firm(shop, lot)
        for lot in lots_after(shop.lots, shop.running).values()
        if lot.standing != "hold" and lot.jobs_left and not lot.fault and lot.due <= FAR
    ]
    lots.sort(key=lambda lot: lot.due)
    span = max(4 * WEEK, min(lots[-1].due if lots else 0, horizon + 366 * DAY))
    calendars = [Calendar(shop.calendars.down(machine.id, 0, span)) for machine in machines]
    duties = [max(1, calendar.working_between(0, span)) / span for calendar in calendars]
    queues = _loaded(shop, lots, machines, calendars, duties)
    urgent: set[str] = set()
    for machine, calendar, duty, parts in zip(machines, calendars, duties, queues, strict=True):
        urgent.update(_urgent_on(parts, calendar, machine.ready, duty, horizon))
    for parts, users in _shared_queues(shop.shared, queues):
        busiest = max(users, key=duties.__getitem__)
        urgent.update(_urgent_on(parts, calendars[busiest], 0, duties[busiest], horizon))
    return urgent


def _if_firm(shop: Shop, lot: LiveLot) -> LiveLot:
    """The lot released at its firm start, if it has one, and due when it has run through."""
    if (firm := shop.firm.get(lot.id)) is None or firm.machine not in shop.job_times.get(lot.product, {}):
        return lot
    work = min(FAR, math.ceil(ALLOWANCE * lot.jobs_left * shop.job_times[lot.product][firm.machine]))
    start = max(0, firm.start)
    return replace(lot, release=start, due=shop.calendars.after(firm.machine, start, work))


def _shared_queues(
    shared: Shared, queues: Sequence[Sequence[_Part]]
) -> Iterator[tuple[list[_Part], set[int]]]:
    """Yield one unit's parts, and the machines that use it, for the crew and each tool that is scarce."""
    uses: dict[str | None, list[tuple[int, LiveLot, float]]] = {}  # the crew's are under None
    for machine, parts in enumerate(queues):
        for lot, work, setup in parts:
            if lot.tool:
                uses.setdefault(lot.tool, []).append((machine, lot, work))
            if setup and shared.setup_crew:
                uses.setdefault(None, []).append((machine, lot, setup))
    for tool, own in uses.items():
        users, count = {machine for machine, _, _ in own}, shared.tools[tool] if tool else shared.setup_crew
        if count and count < len(users):
            own.sort(key=lambda use: (use[1].due, use[1].id))
            yield [_Part(lot, math.ceil(work / count)) for _, lot, work in own], users


def _loaded(
    shop: Shop,
    lots: Sequence[LiveLot],
    machines: Sequence[MachineState],
    calendars: Sequence[Calendar],
    duties: Sequence[float],
) -> list[list[_Part]]:
    """Load the lots in their order, each part where it ends about earliest. Returns each machine's parts.

    `duties` is the share of the time that each machine works. Lots of one product that follow each other, or
    are due on one day, share a setup.
    """
    routed = list(_routed(shop, lots, machines))
    total = sum(lot.jobs_left * route.fastest for lot, route in routed)
    part_seconds = max(_SHORTEST_PART, int(total) // _MOST_PARTS)
    setups, stretch = _mean_setups(shop.setup_rules, machines), ALLOWANCE / np.array(duties)
    free = np.array([calendar.next_working(m.ready) for m, calendar in zip(machines, calendars, strict=True)])
    held = [machine.product for machine in machines]
    set_up: set[tuple[int, str, int]] = set()
    queues: list[list[_Part]] = [[] for _ in machines]
    unbroken_time = cache(lambda m, each: _unbroken_time(calendars[m], each))
    for lot, widest in routed:
        if lot.rules.unbroken:
            times = map(unbroken_time, widest.machines.tolist(), widest.seconds.tolist())
            widest = widest._replace(seconds=np.array([*times]))
        route = _within_max_machines(lot, shop.shared, widest, free, stretch)
        size = max(math.ceil(part_seconds / route.fastest), lot.jobs_left // (8 * len(route.machines)))
        size = max(size, lot.rules.min_batch, lot.rules.batch_multiple)
        pace, day = route.seconds * stretch[route.machines], lot.due // DAY
        for done in range(0, lot.jobs_left, size):
            jobs = min(size, lot.jobs_left - done)
            choices = []
            for index in (free[route.machines] + jobs * pace).argsort(kind="stable")[:_MACHINES_TRIED]:
                m = int(route.machines[index])
                setup = 0 if held[m] == lot.product or (m, lot.product, day) in set_up else setups[m]
                if not queues[m] or queues[m][-1].lot is not lot:
                    setup = max(setup, lot.rules.lot_setup)
                work = math.ceil(ALLOWANCE * (setup + jobs * float(route.seconds[index])))
                choices.append((calendars[m].after(int(free[m]), work), m, work, ALLOWANCE * setup))
                if choices[-1][0] <= lot.due:
                    break
            end, m, work, setup = min(choices)
            free[m], held[m] = end, lot.product
            set_up.add((m, lot.product, day))
            if queues[m] and queues[m][-1].lot is lot:
                before = queues[m].pop()
                work, setup = work + before.work, setup + before.setup
            queues[m].append(_Part(lot, work, setup))
    return queues


def _within_max_machines(
    lot: LiveLot, shared: Shared, route: _Route, free: NDArray[np.int64], stretch: NDArray[np.float64]
) -> _Route:
    """The route with no more machines than the lot may use, or has tools for: those that would end first."""
    most = min(lot.rules.max_machines or limits.MACHINES, shared.tools.get(lot.tool or "", limits.MACHINES))
    if most >= len(route.machines):
        return route
    ends = free[route.machines] + lot.jobs_left / most * route.seconds * stretch[route.machines]
    chosen = ends.argsort(kind="stable")[:most]
    return route._replace(machines=route.machines[chosen], seconds=route.seconds[chosen])


def _unbroken_time(calendar: Calendar, each: float) -> float:
    """The working time that an unbroken job takes up, with its share of what is left unused before pauses."""
    start, end = calendar.clock(0), calendar.clock(4 * WEEK)
    jobs = jobs_within(calendar, start, end, each, unbroken=True)
    return (end - start) / jobs if jobs else each


def _routed(
    shop: Shop, lots: Iterable[LiveLot], machines: Sequence[MachineState]
) -> Iterator[tuple[LiveLot, _Route]]:
    """Yield each lot that the working `machines` can finish in a time worth planning for, with its route."""
    numbers = {machine.id: number for number, machine in enumerate(machines)}
    routes: dict[tuple[str, ...], _Route] = {}
    for lot in lots:
        pins = shop.pins.get(lot.id, ())
        if (key := (lot.product, *pins)) not in routes:
            times = shop.job_times.get(lot.product, {})
            own = sorted(
                (numbers[name], times[name]) for name in pins or times if name in times and name in numbers
            )
            columns = np.array(own, np.float64).reshape(-1, 2).T
            routes[key] = _Route(
                columns[0].astype(np.int64), columns[1], min((time for _, time in own), default=1)
            )
        if lot.jobs_left * routes[key].fastest <= FAR * len(routes[key].machines):
            yield lot, routes[key]


def _mean_setups(rules: pd.DataFrame, machines: Sequence[MachineState]) -> list[float]:
    """The mean seconds of each machine's own setup rules, or else of those for all machines."""
    means = rules.groupby("machine_id")["seconds"].mean().to_dict()
    return [means.get(machine.id, means.get(ANY, 0)) for machine in machines]


def _urgent_on(
    parts: Sequence[_Part], calendar: Calendar, ready: int, duty: float, horizon: int
) -> Iterator[str]:
    """Yield the later lots that cannot wait on one machine. `parts` are in order of due date.

    All is reckoned on the calendar's clock, which stands still while the machine does not work.
    """
    window = horizon - min(DAY, horizon // 2)  # the next plan may come a day after a lot enters
    released = [calendar.clock(max(ready, part.lot.release)) for part in parts]
    entered = [
        max(start, calendar.clock(part.lot.due - window)) if part.lot.standing == "later" else start
        for part, start in zip(parts, released, strict=True)
    ]
    if_now, if_waiting = _finishes(parts, released), _finishes(parts, entered)
    latest, start = [], math.inf
    for part in reversed(parts):
        latest.append(min(start, calendar.clock(part.lot.due)))
        start = latest[-1] - part.work
    slack = duty * max(horizon, _LEAST_SLACK)
    room = duty * ALLOWANCE * _HORIZONS_AHEAD * max(horizon, WEEK)
    for (lot, work, _), deadline, soon, late in zip(parts, reversed(latest), if_now, if_waiting, strict=True):
        if lot.standing == "later" and room > 0:
            room -= work
            if lot.release <= max(horizon, _LEAST_SLACK) and late > deadline and deadline - soon < slack:
                yield lot.id


def _finishes(parts: Sequence[_Part], starts: Sequence[int]) -> list[int]:
    """When each part ends if the machine always runs the first that may start (preemptive EDD)."""
    left, ends = [part.work for part in parts], [0] * len(parts)
    waiting: list[int] = []
    time = min(starts, default=0)
    for start, index in [*sorted((start, index) for index, start in enumerate(starts)), (2**62, -1)]:
        while waiting and time + left[waiting[0]] <= start:
            time += left[waiting[0]]
            ends[heapq.heappop(waiting)] = time
        if waiting:
            left[waiting[0]] -= start - time
        time = start
        heapq.heappush(waiting, index)
    return ends
