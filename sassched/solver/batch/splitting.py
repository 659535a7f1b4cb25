"""Keeping batch moves within the limits on splitting: the compiled form of `problem/splitting.py`."""

from typing import Any

from sassched.solver.batch.edits import sides_of
from sassched.solver.batch.state import SearchState, batch_on, slot_at
from sassched.solver.core.jit import Array, inlined, out_of_line, signed
from sassched.solver.core.random import below
from sassched.solver.core.rules import Rules


@out_of_line
def round_transfers(rules: Rules, state: SearchState, rng: Array) -> None:
    """Change the number of jobs that a move takes from a batch to a near one that the rules may allow."""
    for number in range(2):
        transfer = state.transfers[number]
        if transfer.count and transfer.quantity:
            slot = slot_at(state, transfer.machine, transfer.position)
            rule, held = rules.lots[slot.lot], signed(slot.quantity)
            if rule.smallest > 1:
                jobs = max(transfer.quantity, rule.smallest * below(rng, 2))  # fewer can only join a batch
                jobs = (jobs + below(rng, 2) * (rule.multiple - 1)) // rule.multiple * rule.multiple
                jobs += held % rule.multiple * below(rng, 2)
                jobs = jobs if jobs else rule.multiple
                transfer.quantity = jobs if held - jobs >= rule.smallest else held


@out_of_line
def keeps_limits(rules: Rules, lots: Array, state: SearchState, mine: Array) -> bool:
    """Whether the drafted move keeps the limits of every lot that it takes jobs of."""
    for number in range(2):
        transfer = state.transfers[number]
        for position in range(transfer.position, transfer.position + transfer.count):
            lot = signed(slot_at(state, transfer.machine, position).lot)
            if rules.lots[lot].limited and not (
                _keeps_sizes(state, lot, rules.lots[lot], lots[lot].quantity)
                and _keeps_machines(rules, state, mine, lot, transfer)
            ):
                return False
    return True


@inlined
def _keeps_sizes(state: SearchState, lot: int, rule: Any, whole: int) -> bool:
    """The jobs within the spans stay as many, so a remainder can only be there if it was before."""
    remainders = 0
    for side in range(sides_of(state)):
        for number in range(state.spans[side].size):
            piece = state.pieces[side, number]
            if piece.lot == lot:
                if piece.quantity < min(rule.smallest, whole):
                    return False
                remainders += piece.quantity % rule.multiple > 0
    return remainders <= 1


@inlined
def _keeps_machines(rules: Rules, state: SearchState, mine: Array, lot: int, transfer: Any) -> bool:
    most = rules.lots[lot].further_machines
    if most >= len(mine) or rules.used[lot, transfer.target] or batch_on(state, lot, transfer.target):
        return True
    side = 0 if state.spans[0].machine == transfer.machine else 1
    span, machines, stays = state.spans[side], 1, False
    for number in range(span.size):
        stays |= state.pieces[side, number].lot == lot
    number = state.lots[lot].first
    while number:
        slot = state.slots[number]
        if not mine[slot.machine]:  # another thread may be adding a machine too
            return False
        if slot.machine == transfer.machine:
            stays |= not span.low <= slot.position < span.high
        elif not rules.used[lot, slot.machine]:
            machines += batch_on(state, lot, slot.machine) == slot.position
        number = slot.next
    return bool(machines + (stays and not rules.used[lot, transfer.machine]) <= most)
