"""From a list of batches to its times and its cost, by serial schedule generation."""

import math
from typing import NamedTuple

from sassched.solver.core.clock import NEVER
from sassched.solver.core.cost import change_cost, lot_cost, out_of_order, rank_after
from sassched.solver.core.jit import Array, inlined, out_of_line, record, zeros
from sassched.solver.core.packed import Packed
from sassched.solver.coupled.booking import book, copy_moment, gap_filler, time_entry
from sassched.solver.coupled.packed import NO_TOOL, NONE, Moment, Sharing, new_moment

# A lot: the end of its last batch `outside` the list; its `finish` so far, and what it has `paid` for it.
_TALLY = record(outside="i8", finish="i8", paid="f8")
# A machine: the tool of its first batch `beyond` the list and what a unit of delay costs from there on; and
# the tool of the batch that is `following` the one in hand.
_SEQUEL = record(beyond="i4", following="i4", slope="f8")
_SPAN = record(first="i8", stop="i8")
# A trial is given up when it costs too much and so many batches in a row end no sooner than they did.
NO_SOONER = 6


class Decoder(NamedTuple):
    """What a list is decoded from. It may be a window of a longer one, which begins at the `origin`."""

    origin: Moment
    now: Moment
    tallies: Array  # [lot] _TALLY
    sequels: Array  # [machine] _SEQUEL
    written: Array  # one _SPAN, which `decode` widens to the places that it writes to


class Bar(NamedTuple):
    """What a trial must beat: the `old` list's energy by no more than a `rise`.

    From the place `same` on, the trial's entries are those that `old` has `offset` places further on.
    """

    old: Array
    same: int
    offset: int
    rise: float
    energy: float  # the most that the trial may have
    setup_weight: float


def new_decoder(packed: Packed, sharing: Sharing) -> Decoder:
    tallies, sequels = zeros(len(packed.lots), _TALLY), zeros(len(packed.machines), _SEQUEL)
    return Decoder(new_moment(sharing), new_moment(sharing), tallies, sequels, zeros(1, _SPAN))


@out_of_line
def decode(
    packed: Packed, sharing: Sharing, decoder: Decoder, entries: Array, first: int, stop: int, bar: Bar
) -> bool:
    """Time and price the entries up to `stop`; those before `first` are as they were last decoded.

    False if the list is not allowed, or if it will hardly clear the bar. A trial, which has a bar, may be
    reordered: a setup that fills a setter's wait goes first, or one delayed batch would hold up all others.
    """
    first = min(first, _look_ahead(sharing, decoder, entries))
    now, placement, written = decoder.now, packed.placement, decoder.written[0]
    written.first = min(written.first, first)
    for place in range(first):
        entry = entries[place]
        book(packed, sharing, now, entry)
        tally = decoder.tallies[entry.lot]
        tally.finish, tally.paid = entry.finish, entry.paid
    cost, setups = (entries[first - 1].cost, entries[first - 1].setup_cost) if first else (0.0, 0.0)
    no_sooner = 0
    for place in range(first, stop):
        entry, written.stop = entries[place], max(written.stop, place + 1)
        if not time_entry(packed, sharing, now, entry):
            return False
        later = gap_filler(packed, sharing, now, entries, place) if bar.same != NEVER else NONE
        if later != NONE:
            _bring_forward(entries, later, place)
            written.stop = max(written.stop, later + 1)
            if not time_entry(packed, sharing, now, entry):
                return False
        if len(placement.places):
            rank, before = now.fronts[entry.machine].rank, placement.places[entry.lot, entry.machine]
            cost += change_cost(placement, 0, out_of_order(rank, before))
            entry.rank = rank_after(placement, rank, before)
        book(packed, sharing, now, entry)
        tally = decoder.tallies[entry.lot]
        entry.finish = tally.finish = max(tally.finish, entry.end)
        entry.paid = lot_cost(packed.lots[entry.lot], entry.finish)
        cost += entry.paid - tally.paid + packed.setup_price * (entry.setup + packed.split_cost)
        setups += entry.setup + packed.split_cost
        tally.paid, entry.cost, entry.setup_cost = entry.paid, cost, setups
        energy = cost + bar.setup_weight * setups
        if energy > bar.energy:
            return False
        if place >= bar.same:
            old = bar.old[place + bar.offset]
            no_sooner = no_sooner + 1 if entry.end >= old.end else 0
            if no_sooner >= NO_SOONER and energy - old.cost - bar.setup_weight * old.setup_cost > bar.rise:
                return False
    return True


@inlined
def _bring_forward(entries: Array, later: int, place: int) -> None:
    """Move what an entry is to an earlier place. The times in between are left stale."""
    lot, machine, jobs = entries[later].lot, entries[later].machine, entries[later].jobs
    keeps = entries[later].keeps
    for at in range(later, place, -1):
        one, two = entries[at], entries[at - 1]
        one.lot, one.machine, one.jobs, one.keeps = two.lot, two.machine, two.jobs, two.keeps
    first = entries[place]
    first.lot, first.machine, first.jobs, first.keeps = lot, machine, jobs, keeps


@inlined
def decode_all(packed: Packed, sharing: Sharing, decoder: Decoder, entries: Array) -> bool:
    """Decode a list that begins at the outset and has nothing beyond it. False if it is not allowed."""
    copy_moment(sharing.outset, decoder.origin)
    for machine in range(len(decoder.sequels)):
        decoder.sequels[machine].beyond, decoder.sequels[machine].slope = NO_TOOL, 0.0
    for place in range(len(entries)):
        decoder.tallies[entries[place].lot].outside = -NEVER
    return decode(packed, sharing, decoder, entries, len(entries[:0]), len(entries), no_bar(entries))


@inlined
def no_bar(entries: Array) -> Bar:
    return Bar(entries, NEVER, 0, math.inf, math.inf, 0.0)


@inlined
def cost_beyond(decoder: Decoder) -> float:
    """An estimate of what the batches beyond the list that was just decoded cost, up to a constant."""
    cost = 0.0
    for machine in range(len(decoder.sequels)):
        since = decoder.now.fronts[machine].time - decoder.origin.fronts[machine].time
        cost += decoder.sequels[machine].slope * since
    return cost


@inlined
def _look_ahead(sharing: Sharing, decoder: Decoder, entries: Array) -> int:
    """Go back to the origin, and mark who keeps a tool. Returns the first place that a new mark affects."""
    sequels, first = decoder.sequels, len(entries)
    for machine in range(len(sequels)):
        sequels[machine].following = sequels[machine].beyond
    for place in range(len(entries) - 1, -1, -1):
        entry = entries[place]
        tool, tally = sharing.needs[entry.lot].tool, decoder.tallies[entry.lot]
        keeps = (tool != NO_TOOL) & (tool == sequels[entry.machine].following)
        if keeps != entry.keeps:
            entry.keeps, first = keeps, place
        sequels[entry.machine].following, tally.finish, tally.paid = tool, tally.outside, 0.0
    copy_moment(decoder.origin, decoder.now)
    for machine in range(len(sequels)):
        front = decoder.now.fronts[machine]
        if front.tool != NO_TOOL and decoder.now.units[front.unit].machine == machine:
            unit = decoder.now.units[front.unit]
            unit.kept = front.tool == sequels[machine].following
            if unit.kept != decoder.origin.units[front.unit].kept:
                first = 0
    return first


@inlined
def mark_origin(decoder: Decoder) -> None:
    """Note which units the list that was just decoded keeps from the origin on: its times depend on that."""
    for machine in range(len(decoder.sequels)):
        front = decoder.origin.fronts[machine]
        if front.tool != NO_TOOL and decoder.origin.units[front.unit].machine == machine:
            decoder.origin.units[front.unit].kept = front.tool == decoder.sequels[machine].following
