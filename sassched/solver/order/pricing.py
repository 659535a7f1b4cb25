"""Trying a move of the order search, and carrying it out.

A move removes one or two lots and inserts each again, at any place and on any machines. Only the lots that
follow a change on one of their machines are decoded again. Most moves are refused before even that:
the cost is convex, so the changes at their prices are the least that they do to the rest, but for pauses
and the rounding to whole jobs.
"""

from typing import Any, NamedTuple

import numpy as np

from sassched.solver.core.jit import Array, inlined, record, signed, zeros
from sassched.solver.core.packed import Packed
from sassched.solver.core.timing import row_after, setup_before
from sassched.solver.order.decoder import OUTCOME, begin_part, new_parts, place_lot
from sassched.solver.order.state import OrderState, insert, last_before, remove, reprice, shift

# A lot that goes onto `size` machines, in front of the lot that now has the place `to`.
EDIT = record(lot="u4", to="i4", size="i4")
# Where a machine stands in the trial: after the lot `last`, and before the old part of the lot `next`.
# `effect` is that part's delay at its price.
FRONT = record(clock="i8", row="u4", rank="i4", last="u4", next="u4", effect="f8")
NOWHERE = 2**30


class Trial(NamedTuple):
    edits: Array  # two EDITs, in the order of `to`
    sets: Array  # [edit, :size] machines
    stops: Array  # [machine] the place of its next lot while its schedule differs, and else NOWHERE
    fronts: Array  # [machine] FRONT
    outcomes: Array  # OUTCOME of each decoded lot
    parts: Array  # PART of those lots, one lot after the other


def new_trial(packed: Packed) -> Trial:
    lots, machines = len(packed.lots), len(packed.machines)
    most_parts = machines + int(np.minimum(packed.lots["choices"], packed.lots["quantity"]).sum())
    return Trial(
        edits=zeros(2, EDIT),
        sets=zeros((2, machines), np.uint16),
        stops=zeros(machines, np.int32),
        fronts=zeros(machines, FRONT),
        outcomes=zeros(lots, OUTCOME),
        parts=new_parts(packed, most_parts),
    )


@inlined
def attempt(
    packed: Packed,
    state: OrderState,
    trial: Trial,
    edits: int,
    limit: float,
    setup_weight: float,
    slope_error: float,
) -> int:
    """Decode what the edits change. Returns how many lots, or 0 if the energy would rise by over `limit`.

    The prices are taken to be wrong by `slope_error` at most. The state stays as it is.
    """
    for machine in range(len(trial.stops)):
        trial.stops[machine] = NOWHERE
    one, other = state.lots[trial.edits[0].lot].place, state.lots[trial.edits[edits - 1].lot].place
    to_remove, then_to_remove = min(one, other), max(one, other) if edits > 1 else NOWHERE
    change, ahead, inserted, count, used, stop = 0.0, 0.0, 0, 0, 0, NOWHERE
    while True:
        if inserted < edits and trial.edits[inserted].to <= min(stop, to_remove):  # insert an edited lot
            lot = trial.edits[inserted].lot
            parts = trial.parts[used : used + trial.edits[inserted].size]
            _begin_edited(state, trial, inserted, parts)
            place_lot(packed, parts, lot, setup_weight, trial.outcomes[count])
            for member in range(len(parts)):
                if not parts[member].jobs and not state.runs[parts[member].machine, lot]:
                    return 0  # its new machine is of no use to it
                _advance(packed, trial, lot, parts[member])
                ahead += _mark_next(packed, state, trial, parts[member].machine)
            change += trial.outcomes[count].energy - state.lots[lot].energy
            inserted, count, used = inserted + 1, count + 1, used + len(parts)
        elif to_remove <= stop and to_remove < NOWHERE:  # leave one out where it was
            lot = state.order[np.uint64(to_remove)]
            for member in range(state.lots[lot].size):
                _reach(state, trial, state.members[lot, member], lot)
                ahead += _pass(packed, state, trial, state.members[lot, member], lot)
            to_remove, then_to_remove = then_to_remove, NOWHERE
        elif stop < state.end:  # decode a lot that follows a change
            lot = state.order[np.uint64(stop)]
            parts = trial.parts[used : used + state.lots[lot].size]
            _begin_unedited(state, trial, lot, parts)
            place_lot(packed, parts, lot, setup_weight, trial.outcomes[count])
            for member in range(len(parts)):
                _advance(packed, trial, lot, parts[member])
                ahead += _pass(packed, state, trial, parts[member].machine, lot)
            change += trial.outcomes[count].energy - state.lots[lot].energy
            count, used = count + 1, used + len(parts)
        else:
            return count if change <= limit else 0
        if inserted == edits and to_remove == NOWHERE and change + ahead > limit + slope_error:
            return 0
        stop = _first_stop(trial.stops)


@inlined
def commit(packed: Packed, state: OrderState, trial: Trial, edits: int, count: int) -> float:
    """Carry out an attempt that decoded `count` lots. Returns the rise in cost."""
    for number in range(edits):
        remove(state, trial.edits[number].lot)
    reorder(state, trial, edits)
    used, rise = 0, 0.0
    for number in range(count):
        outcome = trial.outcomes[number]
        rise += outcome.cost - state.lots[outcome.lot].cost
        insert(packed, state, outcome, trial.parts[used : used + outcome.size])
        used += outcome.size
    for number in range(count - 1, -1, -1):
        reprice(state, trial.outcomes[number].lot)
    return rise


@inlined
def reorder(state: OrderState, trial: Trial, edits: int) -> None:
    """Bring the edited lots to their places. A lot that leaves lowers the places after it by one."""
    first, last = trial.edits[0], trial.edits[edits - 1]
    left = signed(state.lots[last.lot].place)
    taken = last.to - (last.to > left)
    shift(state, left, taken)
    if edits > 1:
        to, place = min(first.to - (first.to > left), taken), signed(state.lots[first.lot].place)
        shift(state, place, to - (to > place))


@inlined
def _first_stop(stops: Array) -> int:
    stop = np.int32(NOWHERE)
    for machine in range(len(stops)):
        stop = min(stop, stops[machine])
    return signed(stop)


@inlined
def _begin_edited(state: OrderState, trial: Trial, number: int, parts: Array) -> None:
    for member in range(len(parts)):
        machine = trial.sets[number, member]
        if trial.stops[machine] == NOWHERE:
            _open(state, trial, machine, last_before(state, machine, trial.edits[number].to))
        begin_part(parts[member], machine, trial.fronts[machine])


@inlined
def _begin_unedited(state: OrderState, trial: Trial, lot: int, parts: Array) -> None:
    for member in range(len(parts)):
        machine = state.members[lot, member]
        _reach(state, trial, machine, lot)
        begin_part(parts[member], machine, trial.fronts[machine])


@inlined
def _reach(state: OrderState, trial: Trial, machine: int, lot: int) -> None:
    """Have the machine's front stand before the lot's old part."""
    if trial.stops[machine] == NOWHERE:
        _open(state, trial, machine, state.links[lot, machine].previous)


@inlined
def _open(state: OrderState, trial: Trial, machine: int, last: int) -> None:
    front, link = trial.fronts[machine], state.links[last, machine]
    front.clock, front.row, front.last, front.next, front.effect = link.clock, link.row, last, link.next, 0.0
    front.rank = link.rank


@inlined
def _advance(packed: Packed, trial: Trial, lot: int, part: Any) -> None:
    if part.jobs:
        front = trial.fronts[part.machine]
        front.clock, front.last, front.rank = part.end, lot, part.rank
        front.row = row_after(packed.machines[part.machine], packed.lots[lot])


@inlined
def _pass(packed: Packed, state: OrderState, trial: Trial, machine: int, lot: int) -> float:
    """Go past the lot's old part on the machine. Returns the rise in the front's `effect`."""
    front, link = trial.fronts[machine], state.links[lot, machine]
    front.next = link.next
    rise = _mark_next(packed, state, trial, machine)
    if (front.clock == link.clock) & (front.last == lot) & (front.rank == link.rank):
        trial.stops[machine] = NOWHERE
    return rise


@inlined
def _mark_next(packed: Packed, state: OrderState, trial: Trial, machine: int) -> float:
    """Mark the machine's next lot for decoding. Returns the rise in the front's `effect`."""
    front = trial.fronts[machine]
    lot, link, before = state.lots[front.next], state.links[front.next, machine], front.effect
    ready = front.clock + setup_before(packed, signed(front.row), lot.column)
    front.effect, trial.stops[machine] = link.price * (ready - link.ready), lot.place
    rise: float = front.effect - before
    return rise
