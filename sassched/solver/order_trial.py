"""Trying a move of the order search, and carrying it out.

A move lifts one or two lots and puts each down again, at any place and on any machines. Only the lots that
follow a change on one of their machines are decoded again. Most moves are refused before even that:
tardiness is convex, so the changes at their prices are the least that they do to the rest, but for pauses
and the rounding to whole jobs.
"""

from typing import Any, NamedTuple

import numpy as np

from sassched.solver.decoder import OUTCOME, PART, begin_part, place_lot
from sassched.solver.jit import Array, inlined, record, signed, zeros
from sassched.solver.order_board import OrderBoard, last_before, lay, lift, reprice, shift
from sassched.solver.packed import Packed, row_after

# A lot that goes onto `size` machines, in front of the lot that now has the place `to`.
EDIT = record(lot="u4", to="i4", size="i4")
# Where a machine stands in the trial: after the lot `last`, and before the old part of the lot `next`.
# `effect` is that part's delay at its price.
FRONT = record(clock="i8", row="u4", last="u4", next="u4", effect="f8")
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
        parts=zeros(most_parts, PART),
    )


@inlined
def attempt(
    packed: Packed, board: OrderBoard, trial: Trial, edits: int, limit: float, tidy: float, doubt: float
) -> int:
    """Decode what the edits change. Returns how many lots, or 0 if the energy would rise by over `limit`.

    The prices are taken to be wrong by `doubt` at most. The board stays as it is.
    """
    for machine in range(len(trial.stops)):
        trial.stops[machine] = NOWHERE
    one, other = board.lots[trial.edits[0].lot].place, board.lots[trial.edits[edits - 1].lot].place
    to_lift, then_to_lift = min(one, other), max(one, other) if edits > 1 else NOWHERE
    change, ahead, laid, count, used, stop = 0.0, 0.0, 0, 0, 0, NOWHERE
    while True:
        if laid < edits and trial.edits[laid].to <= min(stop, to_lift):  # put an edited lot down
            lot = trial.edits[laid].lot
            parts = trial.parts[used : used + trial.edits[laid].size]
            _begin_edited(board, trial, laid, parts)
            place_lot(packed, parts, lot, tidy, trial.outcomes[count])
            for member in range(len(parts)):
                if not parts[member].jobs and not board.runs[parts[member].machine, lot]:
                    return 0  # its new machine is of no use to it
                _advance(packed, trial, lot, parts[member])
                ahead += _weigh(packed, board, trial, parts[member].machine)
            change += trial.outcomes[count].energy - board.lots[lot].energy
            laid, count, used = laid + 1, count + 1, used + len(parts)
        elif to_lift <= stop and to_lift < NOWHERE:  # leave one out where it was
            lot = board.order[np.uint64(to_lift)]
            for member in range(board.lots[lot].size):
                _reach(board, trial, board.members[lot, member], lot)
                ahead += _pass(packed, board, trial, board.members[lot, member], lot)
            to_lift, then_to_lift = then_to_lift, NOWHERE
        elif stop < board.end:  # decode a lot that follows a change
            lot = board.order[np.uint64(stop)]
            parts = trial.parts[used : used + board.lots[lot].size]
            _begin_unedited(board, trial, lot, parts)
            place_lot(packed, parts, lot, tidy, trial.outcomes[count])
            for member in range(len(parts)):
                _advance(packed, trial, lot, parts[member])
                ahead += _pass(packed, board, trial, parts[member].machine, lot)
            change += trial.outcomes[count].energy - board.lots[lot].energy
            count, used = count + 1, used + len(parts)
        else:
            return count if change <= limit else 0
        if laid == edits and to_lift == NOWHERE and change + ahead > limit + doubt:
            return 0
        stop = _first_stop(trial.stops)


@inlined
def commit(packed: Packed, board: OrderBoard, trial: Trial, edits: int, count: int) -> float:
    """Carry out an attempt that decoded `count` lots. Returns the rise in cost."""
    for number in range(edits):
        lift(board, trial.edits[number].lot)
    reorder(board, trial, edits)
    used, rise = 0, 0.0
    for number in range(count):
        outcome = trial.outcomes[number]
        rise += outcome.cost - board.lots[outcome.lot].cost
        lay(packed, board, outcome, trial.parts[used : used + outcome.size])
        used += outcome.size
    for number in range(count - 1, -1, -1):
        reprice(board, trial.outcomes[number].lot)
    return rise


@inlined
def reorder(board: OrderBoard, trial: Trial, edits: int) -> None:
    """Bring the edited lots to their places. A lot that leaves lowers the places after it by one."""
    first, last = trial.edits[0], trial.edits[edits - 1]
    left = signed(board.lots[last.lot].place)
    taken = last.to - (last.to > left)
    shift(board, left, taken)
    if edits > 1:
        to, place = min(first.to - (first.to > left), taken), signed(board.lots[first.lot].place)
        shift(board, place, to - (to > place))


@inlined
def _first_stop(stops: Array) -> int:
    stop = np.int32(NOWHERE)
    for machine in range(len(stops)):
        stop = min(stop, stops[machine])
    return signed(stop)


@inlined
def _begin_edited(board: OrderBoard, trial: Trial, number: int, parts: Array) -> None:
    for member in range(len(parts)):
        machine = trial.sets[number, member]
        if trial.stops[machine] == NOWHERE:
            _open(board, trial, machine, last_before(board, machine, trial.edits[number].to))
        begin_part(parts[member], machine, trial.fronts[machine], trial.fronts[machine].last)


@inlined
def _begin_unedited(board: OrderBoard, trial: Trial, lot: int, parts: Array) -> None:
    for member in range(len(parts)):
        machine = board.members[lot, member]
        _reach(board, trial, machine, lot)
        begin_part(parts[member], machine, trial.fronts[machine], trial.fronts[machine].last)


@inlined
def _reach(board: OrderBoard, trial: Trial, machine: int, lot: int) -> None:
    """Have the machine's front stand before the lot's old part."""
    if trial.stops[machine] == NOWHERE:
        _open(board, trial, machine, board.links[lot, machine].previous)


@inlined
def _open(board: OrderBoard, trial: Trial, machine: int, last: int) -> None:
    front, link = trial.fronts[machine], board.links[last, machine]
    front.clock, front.row, front.last, front.next, front.effect = link.clock, link.row, last, link.next, 0.0


@inlined
def _advance(packed: Packed, trial: Trial, lot: int, part: Any) -> None:
    if part.jobs:
        front = trial.fronts[part.machine]
        front.clock, front.last = part.start + part.jobs * part.each, lot
        front.row = row_after(packed.machines[part.machine], packed.lots[lot])


@inlined
def _pass(packed: Packed, board: OrderBoard, trial: Trial, machine: int, lot: int) -> float:
    """Go past the lot's old part on the machine. Returns the rise in the front's `effect`."""
    front, link = trial.fronts[machine], board.links[lot, machine]
    front.next = link.next
    rise = _weigh(packed, board, trial, machine)
    if (front.clock == link.clock) & (front.last == lot):
        trial.stops[machine] = NOWHERE
    return rise


@inlined
def _weigh(packed: Packed, board: OrderBoard, trial: Trial, machine: int) -> float:
    """Mark the machine's next lot for decoding. Returns the rise in the front's `effect`."""
    front = trial.fronts[machine]
    lot, link, before = board.lots[front.next], board.links[front.next, machine], front.effect
    ready = front.clock + packed.setups[np.uint64(front.row + lot.product)]
    front.effect, trial.stops[machine] = link.price * (ready - link.ready), lot.place
    rise: float = front.effect - before
    return rise
