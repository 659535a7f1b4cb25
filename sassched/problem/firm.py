"""Firm starts: a plan that keeps them, and the reason for each that cannot be kept.

Of two that exclude each other, the earlier is kept. Whether a set of them can be kept is a hard question, so
this tries each lot at each place among the earlier ones, and no more.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple
from weakref import WeakKeyDictionary

from sassched._errors import InputError
from sassched.problem.model import Lot, Machine, Problem, calendar_of, machines_for
from sassched.problem.resources import coupling_of
from sassched.problem.schedule import Batch
from sassched.problem.timing import Front, first_front, front_after, in_turn, next_batch

Cause = Literal["release", "pause", "unbroken", "machine", "setup", "tool", "setter"]
Listed = list[tuple[Machine, Lot]]  # whole lots on their machines, in the order in which they are placed

_REASONS: dict[Cause, str] = {
    "release": "it is not released by then",
    "pause": "machine {machine} does not work then",
    "unbroken": "its first job would not end before the next pause of machine {machine}",
    "machine": "machine {machine} is not free by then",
    "setup": "its setup on machine {machine} cannot be done by then",
    "tool": "tool {tool} is not free in time",
    "setter": "no setter is free in time for its setup",
}


class Unkept(NamedTuple):
    """A lot whose firm start cannot be kept. `reason` says the `cause` in words, and names no time."""

    lot: str
    cause: Cause
    reason: str


_known: WeakKeyDictionary[Problem, tuple[Listed, list[Unkept]]] = WeakKeyDictionary()


def unkept_starts(problem: Problem) -> list[Unkept]:
    """The firm starts that cannot be kept. Without these lots, `solve` plans the problem."""
    found: list[Unkept] = []
    while coupling_of(problem).firm and (unkept := _planned(problem)[1]):
        found += unkept
        gone = {it.lot for it in unkept}
        problem = replace(problem, lots=[lot for lot in problem.lots if lot.id not in gone])
    return found


def plan_around_firm_lots(problem: Problem) -> Listed:
    """All lots, unsplit and with no thought of their due dates. Raises InputError at a missed start."""
    if problem not in _known:
        _known[problem] = _planned(problem)
    listed, unkept = _known[problem]
    if unkept:
        start = next(lot.start for lot in problem.lots if lot.id == unkept[0].lot)
        raise InputError(f"lot {unkept[0].lot} cannot start at {start}: {unkept[0].reason}")
    return listed


def _planned(problem: Problem) -> tuple[Listed, list[Unkept]]:
    listed: Listed = []
    unkept = []
    firm = replace(problem, lots=coupling_of(problem).firm)  # far quicker to time than the whole
    for lot in sorted(firm.lots, key=lambda it: it.start or 0):
        machine = machines_for(problem, lot)[0]
        cause = _own_cause(firm, [it for other, it in listed if other is machine], machine, lot)
        behind = max((n + 1 for n, (other, _) in enumerate(listed) if other is machine), default=0)
        if not cause and (
            longer := _inserted(firm, listed, machine, lot, range(len(listed), behind - 1, -1))
        ):
            listed = longer
            continue
        if not cause:
            unlimited = replace(firm, setup_crew=None)
            cause = "tool" if _missed(unlimited, [*listed, (machine, lot)]) else "setter"
        unkept.append(_unkept(machine, lot, cause))
    return (listed, unkept) if unkept else _with_the_rest(problem, listed)


def _own_cause(problem: Problem, before: Sequence[Lot], machine: Machine, lot: Lot) -> Cause | None:
    """What keeps the lot from its start on a machine that has only the firm lots `before` it to run."""
    start, front = lot.start or 0, first_front(machine)
    for other in before:
        front = front_after(other, next_batch(problem, machine, front, other, other.quantity)[1])
    set_up = Front(start, lot.product, lot.id)
    faults: dict[Cause, bool] = {
        "release": lot.release > start,
        "pause": calendar_of(machine).next_working(start) > start,
        "machine": front.free > start,
        "unbroken": next_batch(problem, machine, set_up, lot, lot.quantity)[1].start > start,
        "setup": next_batch(problem, machine, front, lot, lot.quantity)[1].start > start,
    }
    return next((cause for cause, found in faults.items() if found), None)


def _with_the_rest(problem: Problem, listed: Listed) -> tuple[Listed, list[Unkept]]:
    """The other lots behind the firm ones.

    That is safe unless a lot follows a batch with its own tool: its machine then keeps the tool in between,
    when a firm lot may need it.
    """
    needed = {lot.tool for _, lot in listed} & coupling_of(problem).tools.keys()
    last = {machine: machine.tool for machine in problem.machines} | {it: lot.tool for it, lot in listed}
    safe: set[Machine] = set()  # these end in a lot that is behind all firm ones
    others = [lot for lot in problem.lots if lot.start is None]
    able = {(lot.product, lot.machines): lot for lot in others}
    choices = {kind: machines_for(problem, lot) for kind, lot in able.items()}
    put_off = []
    for lot in others:
        machines = choices[lot.product, lot.machines]
        if free := next((it for it in machines if lot.tool not in needed or last[it] != lot.tool), None):
            listed.append((free, lot))
            safe.add(free)
        else:
            put_off.append((lot, machines))
    for lot, machines in put_off:
        if free := next((it for it in machines if it in safe), None):
            listed.append((free, lot))
            continue
        if free := next((it for it in machines if not _missed(problem, [*listed, (it, lot)])), None):
            listed.append((free, lot))
            if all(batch.lot != lot.id for batch in _up_to_firm(problem, listed)):
                safe.add(free)  # else it goes ahead of a firm lot, which waits for the tool that it keeps
            continue
        places = range(max(n for n, (_, it) in enumerate(listed) if it.start is not None), -1, -1)
        if not (
            longer := next(filter(None, (_inserted(problem, listed, it, lot, places) for it in machines)), [])
        ):
            late = _missed(problem, [*listed, (machines[0], lot)])
            return listed, [_unkept(machine, it, "tool") for machine, it in listed if it.id == late]
        listed = longer
    return listed, []


def _inserted(problem: Problem, listed: Listed, machine: Machine, lot: Lot, places: Iterable[int]) -> Listed:
    """The list with the lot at the first of these places that keeps all firm starts; empty if none does."""
    trials = ([*listed[:place], (machine, lot), *listed[place:]] for place in places)
    return next((trial for trial in trials if not _missed(problem, trial)), [])


def _missed(problem: Problem, listed: Listed) -> str | None:
    """The first lot of the list that misses its firm start."""
    firm = {lot.id: lot.start for _, lot in listed if lot.start is not None}
    return next(
        (it.lot for it in _up_to_firm(problem, listed) if firm.get(it.lot, it.start) != it.start), None
    )


def _up_to_firm(problem: Problem, listed: Listed) -> Iterator[Batch]:
    """The list's batches as they are placed, until the last firm one."""
    sequences: dict[str, list[tuple[str, int]]] = {}
    for machine, lot in listed:
        sequences.setdefault(machine.id, []).append((lot.id, lot.quantity))
    firm = {lot.id for _, lot in listed if lot.start is not None}
    for _, batch in in_turn(problem, sequences, [(machine.id, lot.id) for machine, lot in listed]):
        yield batch
        firm.discard(batch.lot)
        if not firm:
            return


def _unkept(machine: Machine, lot: Lot, cause: Cause) -> Unkept:
    return Unkept(lot.id, cause, _REASONS[cause].format(machine=machine.id, tool=lot.tool))
