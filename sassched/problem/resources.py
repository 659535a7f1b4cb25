"""Tools and setters: which of them tie machines together, and when each unit is free.

A setter is taken from the start of a setup to its end, through any pause. A unit of a tool is taken from the
start of a setup to the end of the last of the consecutive batches on that machine that use it.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from sassched.problem import limits
from sassched.problem.model import Lot, Machine, Problem, machines_for
from sassched.problem.schedule import Setup

ALWAYS = -4 * limits.INSTANT  # since when a unit is free that nobody has taken


class Unit(NamedTuple):
    """A setter or a unit of a tool at the outset: when it is `free`, and the machine that has it."""

    free: int
    machine: str | None = None


class Shared(NamedTuple):
    """The crew or a tool, of which there may be too few, and the `machines` that use it."""

    units: list[Unit]
    machines: frozenset[str]


class Coupling(NamedTuple):
    """What can keep a batch from starting as early as its own machine allows."""

    crew: Shared | None
    tools: dict[str, Shared]
    firm: list[Lot]


_known: WeakKeyDictionary[Problem, Coupling] = WeakKeyDictionary()


def coupling_of(problem: Problem) -> Coupling:
    """The problem's firm lots, and its crew and tools, but for those of which there are always enough."""
    if (coupling := _known.get(problem)) is None:
        firm = [lot for lot in problem.lots if lot.start is not None]
        coupling = _known[problem] = Coupling(_crew(problem), _tools(problem), firm)
    return coupling


def is_coupled(problem: Problem) -> bool:
    """Whether a tool, the crew or a firm start can bind. If so, a schedule's start times are its own."""
    return any(coupling_of(problem))


def first_units(count: int, taken: Sequence[int], holders: Iterable[Machine] = ()) -> list[Unit]:
    """The units that are taken at the outset. Of more claims than units, those that end last count.

    The others are the same units earlier on: two frozen batches may use one tool after each other.
    """
    claims = [Unit(time) for time in taken] + [Unit(machine.ready, machine.id) for machine in holders]
    return sorted(claims, key=lambda unit: -unit.free)[:count]


class Bookings:
    """When each setter and each unit of a tool is free, while batches are placed one after another."""

    def __init__(self, problem: Problem) -> None:
        crew, tools, _ = coupling_of(problem)
        self._setters: list[float] = [unit.free for unit in crew.units] if crew else []
        self._tools: dict[str | None, list[float]] = {
            name: [unit.free for unit in tool.units] for name, tool in tools.items()
        }
        self._held = {
            unit.machine: (name, number)
            for name, tool in tools.items()
            for number, unit in enumerate(tool.units)
            if unit.machine
        }

    def earliest(self, machine: Machine, lot: Lot, free: int, *, needs_setter: bool) -> int | None:
        """When a machine that is `free` then has all it needs for the lot; None if others keep the tool."""
        time: float = free
        if lot.tool in self._tools and machine.id not in self._held:
            time = max(time, min(self._tools[lot.tool]))
        if needs_setter and self._setters:
            time = max(time, min(self._setters))
        return None if time == math.inf else int(time)

    def book(self, machine: Machine, lot: Lot, setup: Setup) -> None:
        """Take a setter for the setup, and a unit of the lot's tool until `hand_back` frees it."""
        if setup.length and self._setters:
            self._setters[_last_free(self._setters, setup.start)] = setup.end
        if lot.tool and lot.tool in self._tools and machine.id not in self._held:
            self._held[machine.id] = lot.tool, _last_free(self._tools[lot.tool], setup.start)

    def hand_back(self, machine: Machine, time: int, following: Lot | None) -> bool:
        """Free the machine's tool at that time, unless the `following` lot uses it. Whether one was freed."""
        if machine.id not in self._held:
            return False
        tool, unit = self._held[machine.id]
        kept = following is not None and following.tool == tool
        self._tools[tool][unit] = math.inf if kept else time
        if not kept:
            del self._held[machine.id]
        return not kept


def _last_free(units: Sequence[float], time: int) -> int:
    """Of the units that are free at that time, the one that has waited least."""
    return units.index(max([free for free in units if free <= time]))


def _crew(problem: Problem) -> Shared | None:
    if problem.setup_crew is None:
        return None
    matrices = {id(machine.setup): machine.setup for machine in problem.machines}
    changes = {key for key, matrix in matrices.items() if matrix is not None and np.any(matrix)}
    users = _machines_of(problem, [lot for lot in problem.lots if lot.lot_setup])
    users |= _machines_of(problem, problem.lots) & {
        it.id for it in problem.machines if id(it.setup) in changes or any(it.first_setup or ())
    }
    if not users or len(users) + len(problem.setters_taken) <= problem.setup_crew:
        return None
    return _shared(problem.setup_crew, first_units(problem.setup_crew, problem.setters_taken), users)


def _tools(problem: Problem) -> dict[str, Shared]:
    lots: dict[str, list[Lot]] = {}
    for lot in problem.lots:
        if lot.tool:
            lots.setdefault(lot.tool, []).append(lot)
    tools, holding = {}, [machine for machine in problem.machines if machine.tool]
    for name, own in lots.items():
        count, taken = problem.tools[name], problem.tools_taken.get(name, ())
        holders = [machine for machine in holding if machine.tool == name]
        users = _machines_of(problem, own) | {machine.id for machine in holders}
        if len(users) + len(taken) > count:
            tools[name] = _shared(count, first_units(count, taken, holders), users)
    return tools


def _shared(count: int, taken: list[Unit], users: set[str]) -> Shared:
    return Shared(taken + [Unit(ALWAYS)] * (count - len(taken)), frozenset(users))


def _machines_of(problem: Problem, lots: Iterable[Lot]) -> set[str]:
    """The machines that any of the lots may run on."""
    kinds = {(lot.product, lot.machines): lot for lot in lots}
    found: set[str] = set()
    for lot in kinds.values():
        found.update(machine.id for machine in machines_for(problem, lot))
        if len(found) == len(problem.machines):
            break
    return found
