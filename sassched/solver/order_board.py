"""An order of the lots, decoded: each lot's parts, linked to their neighbours on their machines.

Each part has a price: what a unit of delay in front of it adds to the cost of its lot and of all after.
"""

from typing import Any, NamedTuple

import numpy as np

from sassched.solver.jit import Array, inlined, record, signed, zeros
from sassched.solver.packed import Packed, row_after

# A lot's jobs on one machine. `ready` is when its setup is over, and `clock` when it ends. `share` is its
# share in the lot's finish; one that waits for the release has none.
LINK = record(previous="u4", next="u4", jobs="u4", row="u4", ready="i8", clock="i8", share="f8", price="f8")
PLACED = record(place="i4", size="i4", product="i8", cost="f8", energy="f8", strain="f8")  # as in OUTCOME


class OrderBoard(NamedTuple):
    """One lot more than there are, `end`, stands for both ends of each machine's list."""

    end: int
    order: Array  # lots by place
    lots: Array  # PLACED
    members: Array  # [lot, :size] its machines
    links: Array  # [lot, machine] LINK
    runs: Array  # [machine, lot] whether the lot has a part there


def new_order_board(packed: Packed) -> OrderBoard:
    lots, machines = len(packed.lots), len(packed.machines)
    board = OrderBoard(
        end=lots,
        order=zeros(lots, np.uint32),
        lots=zeros(lots + 1, PLACED),
        members=zeros((lots, machines), np.uint16),
        links=zeros((lots + 1, machines), LINK),
        runs=zeros((machines, lots), np.bool_),
    )
    board.lots["product"][:lots], board.lots["place"][lots] = packed.lots["product"], lots
    ends = board.links[lots]
    ends["previous"] = ends["next"] = lots
    ends["clock"], ends["row"] = packed.machines["ready"], packed.machines["first_row"]
    return board


@inlined
def last_before(board: OrderBoard, machine: int, place: int) -> Any:
    """The last lot before this place that runs on the machine."""
    for earlier in range(place - 1, -1, -1):
        if board.runs[machine, board.order[np.uint64(earlier)]]:
            return board.order[np.uint64(earlier)]
    return np.uint32(board.end)


@inlined
def lift(board: OrderBoard, lot: int) -> None:
    """Take a lot off its machines."""
    for member in range(board.lots[lot].size):
        _unlink(board, lot, board.members[lot, member])
    board.lots[lot].size = 0


@inlined
def lay(packed: Packed, board: OrderBoard, outcome: Any, parts: Array) -> None:
    """Put a decoded lot on its machines, less any that gets no job."""
    lot, size, rates = outcome.lot, 0, 1e-12
    for member in range(len(parts)):
        rates += parts[member].rate * (parts[member].jobs > 0)
    for member in range(len(parts)):
        part = parts[member]
        if part.jobs:
            if not board.runs[part.machine, lot]:
                _link(board, lot, part.machine)
            link = board.links[lot, part.machine]
            link.jobs, link.row = part.jobs, row_after(packed.machines[part.machine], packed.lots[lot])
            link.ready, link.clock = part.ready, part.start + part.jobs * part.each
            link.share = 0.0 if part.start > part.ready else part.rate / rates
            board.members[lot, size] = part.machine
            size += 1
        elif board.runs[part.machine, lot]:
            _unlink(board, lot, part.machine)
    placed = board.lots[lot]
    placed.size, placed.cost, placed.energy, placed.strain = (
        size,
        outcome.cost,
        outcome.energy,
        outcome.strain,
    )


@inlined
def shift(board: OrderBoard, place: int, to: int) -> None:
    """Move a lot to another place in the order. It must be lifted, or pass no lot on its machines."""
    lot, step = board.order[place], 1 if to > place else -1
    for between in range(place, to, step):
        board.order[between] = board.order[between + step]
        board.lots[board.order[between]].place = between
    board.order[to], board.lots[lot].place = lot, to


@inlined
def reprice(board: OrderBoard, lot: int) -> None:
    """Price a lot's parts from those that follow them."""
    price = board.lots[lot].strain
    for member in range(board.lots[lot].size):
        machine = board.members[lot, member]
        price += board.links[board.links[lot, machine].next, machine].price
    for member in range(board.lots[lot].size):
        link = board.links[lot, board.members[lot, member]]
        link.price = price * link.share


@inlined
def write_batches(board: OrderBoard, batches: Array) -> int:
    """Fill in BATCH rows, and return their number."""
    count = 0
    for machine in range(len(board.runs)):
        lot = board.links[board.end, machine].next
        while lot != board.end:
            batch, link = batches[count], board.links[lot, machine]
            batch.machine, batch.lot, batch.quantity = machine, lot, link.jobs
            lot, count = link.next, count + 1
    return count


@inlined
def _link(board: OrderBoard, lot: int, machine: int) -> None:
    link = board.links[lot, machine]
    link.previous = last_before(board, machine, signed(board.lots[lot].place))
    link.next = board.links[link.previous, machine].next
    board.links[link.previous, machine].next = board.links[link.next, machine].previous = lot
    board.runs[machine, lot] = True


@inlined
def _unlink(board: OrderBoard, lot: int, machine: int) -> None:
    link = board.links[lot, machine]
    board.links[link.previous, machine].next = link.next
    board.links[link.next, machine].previous = link.previous
    board.runs[machine, lot] = False
