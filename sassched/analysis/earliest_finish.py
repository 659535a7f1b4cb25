"""The earliest that any plan could finish a lot."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from itertools import chain

import numpy as np

from sassched.problem import Calendar, Machine, Problem
from sassched.problem.capacity import jobs_within, shared_out
from sassched.problem.model import job_time, product_number, setup_time
from sassched.problem.timing import run_time, start_on_clock
from sassched.shop.build.calendars import further
from sassched.shop.build.week import Week


def earliest_finish(week: Week, lot_id: str, planned_finish: int) -> int:
    """A lower bound, in seconds from now: the lot's finish with all machines that may run it to itself.

    It keeps the lot's rules. Only the running jobs of `week` may be fixed, since another plan could move
    frozen ones.
    """
    problem = week.problem
    running = max((job.end for job in week.fixed if job.lot == lot_id), default=0)
    if (lot := next((lot for lot in problem.lots if lot.id == lot_id), None)) is None:
        return running
    if lot_id in week.firm:
        return planned_finish
    makers = _makers(problem)
    offers = []
    for machine in problem.machines:
        if each := job_time(problem, machine, lot):
            calendar = Calendar(week.calendars.down(machine.id, 0, further(planned_finish)))
            changeover = _quickest_change(problem, machine, lot.product, makers[None] | makers[machine.id])
            changeover = max(changeover, 0 if machine.lot == lot.id else lot.lot_setup)
            start = start_on_clock(calendar.clock(machine.ready), changeover, calendar.clock(lot.release))
            offers.append((machine.id, calendar, start, each))

    copies = week.shared.tools.get(lot.tool or "", len(offers))
    working = _working(
        [calendar for _, calendar, _, _ in offers] if copies < len(offers) else [], planned_finish
    )
    since = min(calendar.leaving(start) for _, calendar, start, _ in offers)
    fastest = min(each for *_, each in offers)
    least_work = lot.quantity * fastest - (len(offers) if fastest % 1 else 0)  # as batches are rounded

    def can_end_by(time: int) -> bool:
        # Each copy of its tool makes one job at a time, and only while some machine works.
        worked = time - since - working.working_between(since, time)
        if copies < len(offers) and copies * worked < least_work:
            return False
        room = {
            name: jobs_within(calendar, start, calendar.clock(time), each, unbroken=lot.unbroken)
            for name, calendar, start, each in offers
        }
        return shared_out(lot, room) is not None

    return max(running, bisect_left(range(planned_finish), True, key=can_end_by))


def _working(calendars: Sequence[Calendar], until: int) -> Calendar:
    """A calendar whose windows are the times up to `until` in which any of these calendars works."""
    windows: list[tuple[int, int]] = []
    for calendar in calendars:
        edges = [0, *chain(*calendar.windows), until]
        windows += zip(edges[::2], edges[1::2], strict=True)
    return Calendar(windows)


def _makers(problem: Problem) -> dict[str | None, set[int]]:
    """The products of the lots that are pinned to each machine and, under None, of all other lots."""
    products: dict[str | None, set[int]] = defaultdict(set)
    for lot in problem.lots:
        for machine in lot.machines or (None,):
            products[machine].add(product_number(problem, lot.product))
    return products


def _quickest_change(problem: Problem, machine: Machine, product: str, on_hand: set[int]) -> int:
    """The least working time until the machine is set up for the product.

    The way may lead through products `on_hand`, at one job of each. This is Dijkstra's algorithm.
    """
    best = setup_time(problem, machine, machine.product, product)
    if not best:
        return 0
    target = product_number(problem, product)
    steps = [number for number in sorted(on_hand - {target}) if machine.process[number]]
    jobs = np.array([run_time(machine.process[number] or 1, 1) for number in steps], float)
    done = jobs + [setup_time(problem, machine, machine.product, problem.products[n]) for n in steps]
    left = np.ones(len(steps), bool)
    while (left & (done < best)).any():
        nearest = int(np.where(left, done, np.inf).argmin())
        left[nearest] = False
        onward = np.zeros(len(problem.products)) if machine.setup is None else machine.setup[steps[nearest]]
        best = min(best, int(done[nearest] + onward[target]))
        done = np.minimum(done, done[nearest] + np.asarray(onward)[steps] + jobs)
    return best
