"""The moves of the order search. Each changes the order or the sets, and returns the first and the
last place that it changed, or NOTHING."""

from typing import NamedTuple

from sassched.solver.chance import below, low_below
from sassched.solver.decoder import Sets
from sassched.solver.jit import Array, inlined, signed
from sassched.solver.packed import Packed

NEAR = 8  # places
FAR = 64
NOTHING = (0, -1)


class Order(NamedTuple):
    lots: Array  # by place
    sets: Sets


@inlined
def propose(packed: Packed, order: Order, rng: Array) -> tuple[int, int]:
    place = below(rng, len(order.lots))
    kind = below(rng, 100)
    if kind < 45:
        changed = change_set(packed, order, rng, order.lots[place])
        return (place, place) if changed else NOTHING
    other = _other_place(rng, place, len(order.lots))
    if other < 0:
        return NOTHING
    if kind < 65:
        if kind < 50:
            change_set(packed, order, rng, order.lots[place])
        shift(order, place, other)
    elif kind < 75:
        order.lots[place], order.lots[other] = order.lots[other], order.lots[place]
    elif not trade(packed, order, rng, order.lots[place], order.lots[other]):
        return NOTHING
    elif kind < 82:
        order.lots[place], order.lots[other] = order.lots[other], order.lots[place]
    return min(place, other), max(place, other)


@inlined
def shift(order: Order, place: int, to: int) -> None:
    """Move a lot to another place in the order."""
    lot, step = order.lots[place], 1 if to > place else -1
    for between in range(place, to, step):
        order.lots[between] = order.lots[between + step]
    order.lots[to] = lot


@inlined
def change_set(packed: Packed, order: Order, rng: Array, lot: int) -> bool:
    """Add a machine to the lot's set, drop one, or replace one. A new one is more likely a fast one."""
    sizes, members = order.sets
    kind, member = below(rng, 4), below(rng, sizes[lot])
    if kind == 0 and sizes[lot] > 1:
        _drop(order.sets, lot, member)
        return True
    for _ in range(3):
        machine = packed.choices[lot, low_below(rng, packed.lots[lot].choices)]
        if not _holds(order.sets, lot, machine):
            if kind == 1 and sizes[lot] < packed.lots[lot].quantity:
                member = signed(sizes[lot])
                sizes[lot] += 1
            members[lot, member] = machine
            return True
    return False


@inlined
def trade(packed: Packed, order: Order, rng: Array, lot: int, other: int) -> bool:
    """Hand a machine from one lot to another, which mostly hands one back."""
    sizes, members = order.sets
    member, other_member = below(rng, sizes[lot]), below(rng, sizes[other])
    given, returned = members[lot, member], members[other, other_member]
    if not packed.job_time[other, given] or _holds(order.sets, other, given):
        return False
    if sizes[lot] > 1 and not below(rng, 3):
        _drop(order.sets, lot, member)
        members[other, sizes[other]] = given
        sizes[other] += 1
        return True
    if not packed.job_time[lot, returned] or _holds(order.sets, lot, returned):
        return False
    members[lot, member], members[other, other_member] = returned, given
    return True


@inlined
def copy_places(source: Order, target: Order, first: int, last: int) -> None:
    for place in range(first, last + 1):
        lot = target.lots[place] = source.lots[place]
        size = target.sets.sizes[lot] = source.sets.sizes[lot]
        for member in range(size):
            target.sets.members[lot, member] = source.sets.members[lot, member]


@inlined
def _other_place(rng: Array, place: int, places: int) -> int:
    reach = NEAR if below(rng, 8) else FAR
    step = 1 + low_below(rng, reach)
    other = place + step if below(rng, 2) else place - step
    return other if other < places else -1


@inlined
def _holds(sets: Sets, lot: int, machine: int) -> bool:
    held = False
    for member in range(sets.sizes[lot]):
        held |= sets.members[lot, member] == machine
    return held


@inlined
def _drop(sets: Sets, lot: int, member: int) -> None:
    sets.sizes[lot] -= 1
    sets.members[lot, member] = sets.members[lot, sets.sizes[lot]]
