"""An order of the lots, decoded: each lot's parts, linked to their neighbours on their machines.

Each part has a `price`, the dual price of its start: what a unit of delay in front of it adds to the cost of
its lot and of all later ones.
"""

from typing import Any, NamedTuple

import numpy as np

from sassched.solver.core.jit import Array, inlined, record, signed, zeros
from sassched.solver.core.packed import Packed
from sassched.solver.core.timing import row_after

# A lot's jobs on one machine. `ready` is when its setup is over, and `clock` when it ends. `share` is its
# share in the lot's finish; one that waits for the release has none.
LINK = record(
    previous="u4", next="u4", jobs="u4", row="u4", rank="i4", ready="i8", clock="i8", share="f8", price="f8"
)
# A lot's place in the order, and its OUTCOME.
PLACED = record(place="i4", size="i4", column="i8", cost="f8", energy="f8", delay_slope="f8")


class OrderState(NamedTuple):
    """One lot more than there are, `end`, stands for both ends of each machine's list."""

    end: int
    order: Array  # lots by place
    lots: Array  # PLACED
    members: Array  # [lot, :size] its machines
    links: Array  # [lot, machine] LINK
    runs: Array  # [machine, lot] whether the lot has a part there


def new_order_state(packed: Packed) -> OrderState:
    lots, machines = len(packed.lots), len(packed.machines)
    state = OrderState(
        end=lots,
        order=zeros(lots, np.uint32),
        lots=zeros(lots + 1, PLACED),
        members=zeros((lots, machines), np.uint16),
        links=zeros((lots + 1, machines), LINK),
        runs=zeros((machines, lots), np.bool_),
    )
    state.lots["column"][:lots], state.lots["place"][lots] = packed.lots["column"], lots
    ends = state.links[lots]
    ends["previous"] = ends["next"] = lots
    ends["clock"], ends["row"] = packed.machines["ready"], packed.machines["first_row"]
    return state


@inlined
def last_before(state: OrderState, machine: int, place: int) -> Any:
    """The last lot before this place that runs on the machine."""
    for earlier in range(place - 1, -1, -1):
        if state.runs[machine, state.order[np.uint64(earlier)]]:
            return state.order[np.uint64(earlier)]
    return np.uint32(state.end)


@inlined
def remove(state: OrderState, lot: int) -> None:
    """Take a lot off its machines."""
    for member in range(state.lots[lot].size):
        _unlink(state, lot, state.members[lot, member])
    state.lots[lot].size = 0


@inlined
def insert(packed: Packed, state: OrderState, outcome: Any, parts: Array) -> None:
    """Put a decoded lot on its machines, less any that gets no job."""
    lot, size, rates = outcome.lot, 0, 1e-12
    for member in range(len(parts)):
        rates += parts[member].rate * (parts[member].jobs > 0)
    for member in range(len(parts)):
        part = parts[member]
        if part.jobs:
            if not state.runs[part.machine, lot]:
                _link(state, lot, part.machine)
            link = state.links[lot, part.machine]
            link.jobs, link.row = part.jobs, row_after(packed.machines[part.machine], packed.lots[lot])
            link.ready, link.clock, link.rank = part.ready, part.end, part.rank
            link.share = 0.0 if part.start > part.ready else part.rate / rates
            state.members[lot, size] = part.machine
            size += 1
        elif state.runs[part.machine, lot]:
            _unlink(state, lot, part.machine)
    placed = state.lots[lot]
    placed.size, placed.cost, placed.energy, placed.delay_slope = (
        size,
        outcome.cost,
        outcome.energy,
        outcome.delay_slope,
    )


@inlined
def shift(state: OrderState, place: int, to: int) -> None:
    """Move a lot to another place in the order. It must be removed, or pass no lot on its machines."""
    lot, step = state.order[place], 1 if to > place else -1
    for between in range(place, to, step):
        state.order[between] = state.order[between + step]
        state.lots[state.order[between]].place = between
    state.order[to], state.lots[lot].place = lot, to


@inlined
def reprice(state: OrderState, lot: int) -> None:
    """Price a lot's parts from those that follow them."""
    price = state.lots[lot].delay_slope
    for member in range(state.lots[lot].size):
        machine = state.members[lot, member]
        price += state.links[state.links[lot, machine].next, machine].price
    for member in range(state.lots[lot].size):
        link = state.links[lot, state.members[lot, member]]
        link.price = price * link.share


@inlined
def write_batches(state: OrderState, batches: Array) -> int:
    """Fill in BATCH rows, and return their number."""
    count = 0
    for machine in range(len(state.runs)):
        lot = state.links[state.end, machine].next
        while lot != state.end:
            batch, link = batches[count], state.links[lot, machine]
            batch.machine, batch.lot, batch.quantity = machine, lot, link.jobs
            lot, count = link.next, count + 1
    return count


@inlined
def _link(state: OrderState, lot: int, machine: int) -> None:
    link = state.links[lot, machine]
    link.previous = last_before(state, machine, signed(state.lots[lot].place))
    link.next = state.links[link.previous, machine].next
    state.links[link.previous, machine].next = state.links[link.next, machine].previous = lot
    state.runs[machine, lot] = True


@inlined
def _unlink(state: OrderState, lot: int, machine: int) -> None:
    link = state.links[lot, machine]
    state.links[link.previous, machine].next = link.next
    state.links[link.next, machine].previous = link.previous
    state.runs[machine, lot] = False
