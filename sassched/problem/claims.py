"""Checking the times that a schedule claims, where tools, setters or firm starts make them its own choice."""

import heapq
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sassched.problem.model import Lot, Machine, Problem, calendar_of
from sassched.problem.resources import ALWAYS, first_units
from sassched.problem.schedule import Batch, InvalidScheduleError, Schedule, Setup, sequences_of
from sassched.problem.timing import Front, first_front, front_after, queues_of, setup_before, times_of

_Step = tuple[Machine, Front, Lot, Setup, Batch]  # a batch, with its machine's front and its setup before it


class Hold(NamedTuple):
    """A time for which a setter or a unit of a tool is taken, and the machine that has it, if it is known."""

    start: int
    end: int
    machine: str | None


def as_scheduled(problem: Problem, schedule: Schedule) -> Iterator[tuple[Setup, Batch]]:
    """Every batch with the setup before it, machine by machine, at the schedule's own times.

    A batch with no `setup_start` has its setup as soon as its machine is free.
    """
    return ((setup, batch) for _, _, _, setup, batch in _walk(problem, schedule))


def _setter_holds(problem: Problem, steps: Iterable[_Step]) -> list[Hold]:
    """When setters are taken: at the outset, and for each setup."""
    holds = [Hold(ALWAYS, *unit) for unit in first_units(problem.setup_crew or 0, problem.setters_taken)]
    return holds + [Hold(setup.start, setup.end, it.id) for it, _, _, setup, _ in steps if setup.length]


def _tool_holds(problem: Problem, steps: Iterable[_Step]) -> dict[str, list[Hold]]:
    """When the units of each tool are taken: at the outset, and for each run of batches that use it."""
    holds: dict[str, list[Hold]] = {}
    last: dict[str | None, tuple[str, int]] = {}  # the tool that a machine has, and the number of that hold
    holding = [machine for machine in problem.machines if machine.tool]
    for tool, count in problem.tools.items():
        holders = [machine for machine in holding if machine.tool == tool]
        units = first_units(count, problem.tools_taken.get(tool, ()), holders)
        holds[tool] = [Hold(ALWAYS, *unit) for unit in units]
        last |= {unit.machine: (tool, number) for number, unit in enumerate(units)}
    for machine, _, lot, setup, batch in steps:
        held, number = last.pop(machine.id, (None, 0))
        if lot.tool:
            own = holds[lot.tool]
            if held == lot.tool:
                own[number] = Hold(own[number].start, batch.end, machine.id)
            else:
                number = len(own)
                own.append(Hold(setup.start, batch.end, machine.id))
            last[machine.id] = lot.tool, number
    return holds


def check_times(problem: Problem, schedule: Schedule) -> None:
    """Raise unless each machine can run its batches at their times, with the setters and tools there are."""
    steps = list(_walk(problem, schedule))
    for machine, front, lot, setup, batch in steps:
        place = f"lot {lot.id} on machine {machine.id}"
        if batch.setup_start is not None and batch.setup_start < front.free:
            raise InvalidScheduleError(
                f"{place} is set up from {batch.setup_start}, but the machine is not free until {front.free}"
            )
        _, start, end = times_of(
            problem, machine, max(front.free, setup.end, batch.start), 0, lot, batch.quantity
        )
        if (batch.start, batch.end) != (start, end):
            raise InvalidScheduleError(
                f"{place} runs from {start} to {end}, not from {batch.start} to {batch.end}"
            )
    if problem.setup_crew is not None:
        _check_count(_setter_holds(problem, steps), problem.setup_crew, "a setter", "the crew")
    for tool, holds in _tool_holds(problem, steps).items():
        _check_count(holds, problem.tools[tool], f"tool {tool}", "its count")


def _check_count(holds: Iterable[Hold], count: int, what: str, limit: str) -> None:
    ends: list[int] = []
    for hold in sorted(holds, key=lambda it: it.start):
        while ends and ends[0] <= hold.start:
            heapq.heappop(ends)
        if len(ends) == count:
            raise InvalidScheduleError(
                f"machine {hold.machine} takes {what} at {hold.start}, but {limit} is {count} "
                f"and none is free until {ends[0]}"
            )
        heapq.heappush(ends, hold.end)


def _walk(problem: Problem, schedule: Schedule) -> Iterator[_Step]:
    claimed: dict[str, list[Batch]] = {}
    for batch in schedule.batches:
        claimed.setdefault(batch.machine, []).append(batch)
    for machine, queue in queues_of(problem, sequences_of(schedule)):
        front, calendar = first_front(machine), calendar_of(machine)
        for (lot, _), batch in zip(queue, claimed.get(machine.id, ()), strict=True):
            length, start = setup_before(problem, machine, front, lot), batch.setup_start
            if start is None:
                start = calendar.next_working(front.free) if length else batch.start
            yield machine, front, lot, Setup(start, calendar.after(start, length), length), batch
            front = front_after(lot, batch)
