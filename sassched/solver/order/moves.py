"""The moves of the order search. Each writes its edits into the trial and returns their number, or 0.

The first edit comes filled in with a lot as it stands.
"""

from sassched.solver.core.jit import Array, inlined, signed
from sassched.solver.core.packed import Packed
from sassched.solver.core.random import below, low_below
from sassched.solver.order.pricing import Trial, reorder
from sassched.solver.order.state import OrderState, last_before

FASTEST = 7  # machines of a lot, among which a new one is mostly sought


@inlined
def propose(packed: Packed, state: OrderState, trial: Trial, rng: Array) -> int:
    _take(state, trial, 0, below(rng, state.end))
    kind = below(rng, 100)
    if kind < 8:
        return shift_lot(state, trial, rng)
    if kind < 76:
        if kind < 16 and not _draw_place(state, trial, rng):
            return 0
        return change_set(packed, state, trial, rng)
    edits = neighbour(state, trial, rng) if kind < 86 else trade(packed, state, trial, rng)
    if edits:
        if kind < 88:
            trial.edits[0].to, trial.edits[1].to = trial.edits[1].to, trial.edits[0].to
        _sort_edits(trial)
    return edits


@inlined
def shift_lot(state: OrderState, trial: Trial, rng: Array) -> int:
    """Move the lot along the order. If it passes no lot on its machines, that needs no trial."""
    if not _draw_place(state, trial, rng):
        return 0
    edit, passes = trial.edits[0], False
    for member in range(edit.size):
        link = state.links[edit.lot, trial.sets[0, member]]
        passes |= edit.to > state.lots[link.next].place
        passes |= (link.previous != state.end) & (edit.to <= state.lots[link.previous].place)
    if passes:
        return 1
    reorder(state, trial, 1)
    return 0


@inlined
def change_set(packed: Packed, state: OrderState, trial: Trial, rng: Array) -> int:
    """Drop a machine from the lot's set, add one, or replace one."""
    edit = trial.edits[0]
    kind, member = below(rng, 4), below(rng, edit.size)
    if kind == 0 and edit.size > 1:
        _drop(trial, 0, member)
        return 1
    machine = _new_machine(packed, state, rng, edit.lot)
    if machine < 0:
        return 0
    if kind == 1:
        _add(packed, trial, member, machine)
    else:
        trial.sets[0, member] = machine
    return 1


@inlined
def neighbour(state: OrderState, trial: Trial, rng: Array) -> int:
    """Pick a lot to swap places with: the next or next but one on one of the lot's machines."""
    edit = trial.edits[0]
    machine = trial.sets[0, below(rng, edit.size)]
    other = state.links[edit.lot, machine].next
    if other != state.end and not below(rng, 3):
        other = state.links[other, machine].next
    if other == state.end:
        return 0
    _take(state, trial, 1, other)
    return 2


@inlined
def trade(packed: Packed, state: OrderState, trial: Trial, rng: Array) -> int:
    """The lot takes a machine from a lot that runs there at about that time, and mostly hands one back."""
    edit, other = trial.edits[0], trial.edits[1]
    machine = _new_machine(packed, state, rng, edit.lot)
    if machine < 0:
        return 0
    holder, side = last_before(state, machine, edit.to), below(rng, 8)
    if side < 4:
        holder = state.links[holder, machine].next
    if holder != state.end and (side == 0 or side == 7):
        holder = state.links[holder, machine].previous if side else state.links[holder, machine].next
    if holder == state.end:
        return 0
    _take(state, trial, 1, holder)
    member, taken = below(rng, edit.size), 0
    while trial.sets[1, taken] != machine:
        taken += 1
    if other.size > 1 and not below(rng, 3):
        _drop(trial, 1, taken)
        _add(packed, trial, member, machine)
        return 2
    returned = trial.sets[0, member]
    if not packed.job_time[holder, returned] or state.runs[returned, holder]:
        return 0
    trial.sets[0, member], trial.sets[1, taken] = machine, returned
    return 2


@inlined
def _take(state: OrderState, trial: Trial, number: int, lot: int) -> None:
    edit = trial.edits[number]
    edit.lot, edit.to, edit.size = lot, state.lots[lot].place, state.lots[lot].size
    for member in range(edit.size):
        trial.sets[number, member] = state.members[lot, member]


@inlined
def _draw_place(state: OrderState, trial: Trial, rng: Array) -> bool:
    """Mostly a near one. The more machines, the more lots run side by side, and the further that is."""
    edit, near = trial.edits[0], max(10, len(state.runs)) * 4 // 5
    step = 1 + low_below(rng, near if below(rng, 8) else 8 * near)
    to: int = edit.to + 1 + step if below(rng, 2) else edit.to - step
    edit.to = to
    return 0 <= to <= state.end


@inlined
def _new_machine(packed: Packed, state: OrderState, rng: Array, lot: int) -> int:
    """One that the lot may run on and does not, more likely a fast one, or -1."""
    for _ in range(3):
        choices = signed(packed.lots[lot].choices)
        machine = packed.choices[lot, low_below(rng, min(choices, FASTEST) if below(rng, 8) else choices)]
        if not state.runs[machine, lot]:
            return signed(machine)
    return -1


@inlined
def _add(packed: Packed, trial: Trial, member: int, machine: int) -> None:
    """Add to the first edit's set. If that has a machine for each job, the new one replaces `member`."""
    edit = trial.edits[0]
    if edit.size < packed.lots[edit.lot].quantity:
        member = signed(edit.size)
        edit.size += 1
    trial.sets[0, member] = machine


@inlined
def _drop(trial: Trial, number: int, member: int) -> None:
    trial.edits[number].size -= 1
    trial.sets[number, member] = trial.sets[number, trial.edits[number].size]


@inlined
def _sort_edits(trial: Trial) -> None:
    a, b = trial.edits[0], trial.edits[1]
    if a.to > b.to:
        for member in range(max(a.size, b.size)):
            trial.sets[0, member], trial.sets[1, member] = trial.sets[1, member], trial.sets[0, member]
        a.lot, a.to, a.size, b.lot, b.to, b.size = b.lot, b.to, b.size, a.lot, a.to, a.size
