"""A chain's list of batches, and the window of it that the moves work on.

A short list is its own window. Of a long one, a move decodes only the window and a margin behind it, and the
rest is priced by how much later each machine is free. When the window is closed, the whole list is decoded,
and the window's moves are undone if that estimate has misled them.
"""

from typing import NamedTuple

from sassched.solver.core.cost import beats, change_cost, lot_slope
from sassched.solver.core.jit import Array, inlined, out_of_line, record, zeros
from sassched.solver.core.packed import Packed
from sassched.solver.core.random import below
from sassched.solver.coupled.booking import ENTRY, book
from sassched.solver.coupled.decoder import (
    Decoder,
    cost_beyond,
    decode,
    decode_all,
    mark_origin,
    new_decoder,
    no_bar,
)
from sassched.solver.coupled.packed import Sharing
from sassched.solver.coupled.shares import Shares, exchange, new_shares

WINDOW, MARGIN = (80, 3), (40, 2)  # batches: at least so many, and so many for each machine
MOVES_A_BATCH, MOVES_A_BATCH_IF_WHOLE = 12, 3  # before the window is closed

_STATUS = record(
    count="i8",  # of the list's entries
    moved="i8",  # work, against the previous plan
    cost="f8",
    setup_cost="f8",
    width="i8",  # of a window without its margin
    margin="i8",
    start="i8",  # of the window in the list
    replaces="i8",  # so many entries of the list
    length="i8",  # of the window with its margin
    free="i8",  # without it
    repeats="i8",  # batches in the window that follow one of their own lot
    energy="f8",  # of the window, apart from moved work
    moves_left="i8",
    best_count="i8",
    best_cost="f8",
    best_setup_cost="f8",
)


class State(NamedTuple):
    status: Array  # one _STATUS
    entries: Array  # ENTRY: the whole list, as it was when the window was opened
    spare: Array
    window: Array
    trial: Array  # equal to the window between moves
    best: Array
    decoder: Decoder
    shares: Shares


def window_length(packed: Packed) -> tuple[int, int]:
    """The batches in a window, and those in its margin."""
    width, margin = (max(least, int(each * len(packed.machines))) for least, each in (WINDOW, MARGIN))
    return width, margin


def new_state(packed: Packed, sharing: Sharing, room: int) -> State:
    """A state with room for so many batches, and no list yet."""
    status = zeros(1, _STATUS)
    width, margin = window_length(packed)
    status["width"], status["margin"], status["best_cost"] = width, margin, 1e300
    entries, spare, best = (zeros(room, ENTRY) for _ in range(3))
    window, trial = (zeros(min(room, 2 * (width + margin)), ENTRY) for _ in range(2))
    return State(
        status, entries, spare, window, trial, best, new_decoder(packed, sharing), new_shares(packed)
    )


@out_of_line
def open_window(packed: Packed, sharing: Sharing, state: State, rng: Array, setup_weight: float) -> None:
    """Choose a window of the list, which `settle` has left decoded."""
    status, decoder, entries = state.status[0], state.decoder, state.entries
    start, stop, status.free = 0, status.count, status.count
    status.moves_left = MOVES_A_BATCH_IF_WHOLE * status.count + 20
    if status.count > status.width + status.margin:
        start = min(max(below(rng, status.count) - status.width // 2, 0), status.count - status.width)
        stop, status.free = min(start + status.width + status.margin, status.count), status.width
        status.moves_left = max(MOVES_A_BATCH * status.width, status.count // 4)
    for place in range(start):
        book(packed, sharing, decoder.origin, entries[place])
    for place in range(status.count - 1, -1, -1):
        entry = entries[place]
        tally, sequel = decoder.tallies[entry.lot], decoder.sequels[entry.machine]
        if not start <= place < stop:
            tally.outside = max(tally.outside, entry.end)
        if place >= stop:
            sequel.beyond = sharing.needs[entry.lot].tool
            sequel.slope += lot_slope(packed.lots[entry.lot], entry.end) * (entry.end == tally.finish)
    status.start, status.replaces, status.length = start, stop - start, stop - start
    window = state.window[: status.length]
    copy_entries(entries[start:stop], window)
    decode(packed, sharing, decoder, window, len(window[:0]), len(window), no_bar(window))
    mark_origin(decoder)
    copy_entries(window, state.trial)
    status.energy, status.repeats = energy_of(decoder, window, setup_weight), repeats_in(window)


@out_of_line
def close_window(packed: Packed, sharing: Sharing, state: State, setup_weight: float, rise: float) -> None:
    """Put the window back into the list, unless that is then not allowed or worse by over `rise`."""
    status, entries, spare = state.status[0], state.entries, state.spare
    old, new = entries[status.start : status.start + status.replaces], state.window[: status.length]
    count = status.count + len(new) - len(old)
    copy_entries(entries[: status.start], spare)
    copy_entries(new, spare[status.start :])
    copy_entries(entries[status.start + len(old) : status.count], spare[status.start + len(new) :])
    kept = len(old) == status.count
    if not kept and decode_all(packed, sharing, state.decoder, spare[:count]):
        cost = spare[count - 1].cost + change_cost(packed.placement, status.moved, 0)
        kept = cost - status.cost + setup_weight * (spare[count - 1].setup_cost - status.setup_cost) <= rise
    if kept:
        copy_entries(spare[:count], entries)
        status.count = count
    else:
        status.moved += exchange(packed, state.shares, new, old)
    settle(packed, sharing, state)


@out_of_line
def settle(packed: Packed, sharing: Sharing, state: State) -> None:
    """Sort the timed list by the starts of its setups, which makes nothing later, and decode it again.

    Neighbours in the list are then neighbours in time, as the moves assume.
    """
    status, held = state.status[0], state.spare
    entries = state.entries[: status.count]
    for place in range(1, len(entries)):
        held[0], at = entries[place], place
        while at and entries[at - 1].setup_start > held[0].setup_start:
            entries[at] = entries[at - 1]
            at -= 1
        entries[at] = held[0]
    decode_all(packed, sharing, state.decoder, entries)
    status.moves_left = 0
    note(packed, state, entries)


@inlined
def note(packed: Packed, state: State, entries: Array) -> None:
    """Take the cost of a whole decoded list as the chain's, and keep the list if it is the best."""
    status, last = state.status[0], entries[len(entries) - 1]
    status.cost, status.setup_cost = (
        last.cost + change_cost(packed.placement, status.moved, 0),
        last.setup_cost,
    )
    if beats(status.cost, status.setup_cost, status.best_cost, status.best_setup_cost):
        status.best_count, status.best_cost, status.best_setup_cost = (
            len(entries),
            status.cost,
            last.setup_cost,
        )
        copy_entries(entries, state.best)


@inlined
def energy_of(decoder: Decoder, entries: Array, setup_weight: float) -> float:
    """The energy of a window that was just decoded."""
    last = entries[len(entries) - 1]
    energy: float = last.cost + setup_weight * last.setup_cost + cost_beyond(decoder)
    return energy


@inlined
def repeats_in(entries: Array) -> int:
    repeats = 0
    for place in range(len(entries)):
        repeats += entries[place].repeats
    return repeats


@inlined
def copy_entries(source: Array, target: Array) -> None:
    for place in range(len(source)):
        target[place] = source[place]
