"""Dispatching that respects tools, setters and firm starts. It splits no lot."""

import math
from typing import Any, NamedTuple

import numpy as np

from sassched.problem import limits
from sassched.solver.core.jit import Array, inlined, kernel, out_of_line, signed
from sassched.solver.core.packed import Packed
from sassched.solver.core.timing import run_time
from sassched.solver.coupled.booking import ENTRY, book, copy_moment, time_entry
from sassched.solver.coupled.decoder import Decoder, decode_all, new_decoder
from sassched.solver.coupled.lists import joined_lists
from sassched.solver.coupled.packed import NONE, Moment, Sharing, new_moment

PLACES_TRIED = 50  # on each machine, for a batch that could not have its tool in its turn


class Rule(NamedTuple):
    """Of the first `reach` waiting batches, each where it ends first, the next is that with the highest

    weight / run × exp(−slack / slack_scale) × exp(−start / start_scale).

    That is apparent tardiness cost, in which a wait for a setter, a tool or a release counts like a setup.
    A lot is tried on so many of its fastest `machines`, and on the one that ran its product last.
    """

    reach: int = 1
    slack_scale: float = 1.0
    start_scale: float = 1.0
    machines: int = limits.MACHINES


class _Dispatch(NamedTuple):
    decoder: Decoder
    ahead: Moment  # for looking at the firm lots
    entries: Array  # the list; its last two places hold the batch in hand and the best so far
    waiting: Array
    firm: Array
    last_machine: Array  # [product]


def dispatched(
    packed: Packed, sharing: Sharing, first: Array, waiting: Array, firm: Array, rule: Rule
) -> Array | None:
    """The list `first`, and behind it the `waiting` entries, around the `firm` ones in their order.

    A waiting entry whose machine is NONE may go to any. Returns None if no allowed list is found.
    """
    entries = joined_lists(first, np.zeros(len(waiting) + len(firm) + 2, ENTRY))
    waiting = waiting.copy()
    last_machine = np.full(len(packed.lots), NONE)
    work = _Dispatch(
        new_decoder(packed, sharing), new_moment(sharing), entries, waiting, firm.copy(), last_machine
    )
    count, put_off = _dispatch(packed, sharing, work, len(first), rule)
    if count == NONE:
        return None
    listed: Array | None = entries[np.argsort(entries["setup_start"][:count], kind="stable")]
    for number in range(put_off):
        if listed is not None:
            listed = _squeezed_in(packed, sharing, listed, waiting[number : number + 1])
    return listed


def decoded(packed: Packed, sharing: Sharing, entries: Array) -> Array | None:
    """The entries with their times, by the starts of their setups. None if the list is not allowed."""
    return dispatched(packed, sharing, entries, entries[:0], entries[:0], Rule())


def _squeezed_in(packed: Packed, sharing: Sharing, entries: Array, extra: Array) -> Array | None:
    """The list with one more entry, right behind as late a batch of one of its machines as can be."""
    lot, own = extra["lot"][0], extra["machine"][0]
    for machine in [own] if own != NONE else packed.choices[lot, : packed.lots["choices"][lot]]:
        extra["machine"] = machine
        for place in [*np.flatnonzero(entries["machine"] == machine)[::-1] + 1, 0][:PLACES_TRIED]:
            trial = joined_lists(entries[:place], extra, entries[place:])
            if (allowed := decoded(packed, sharing, trial)) is not None:
                return allowed
    return None


@kernel
def _dispatch(packed: Packed, sharing: Sharing, work: _Dispatch, count: int, rule: Rule) -> tuple[int, int]:
    """Returns the list's length, or NONE; and how many entries, now the first waiting, got no tool."""
    entries, waiting, firm, now = work.entries, work.waiting, work.firm, work.decoder.now
    if not decode_all(packed, sharing, work.decoder, entries[:count]):
        return NONE, 0
    turn = put_off = 0
    while turn < len(waiting) or len(firm):
        chosen, blocked = _choose(packed, sharing, work, waiting[turn : turn + rule.reach], firm, rule)
        entries[count] = entries[len(entries) - 1]
        if len(firm):
            if not _timed(packed, sharing, now, firm[0]):
                return NONE, 0
            if turn == len(waiting) or (
                blocked if chosen == NONE else entries[count].setup_start >= firm[0].end
            ):
                book(packed, sharing, now, firm[0])
                entries[count], count, firm = firm[0], count + 1, firm[1:]
                continue
        if chosen == NONE:
            waiting[put_off], put_off = waiting[turn], put_off + 1
        else:
            book(packed, sharing, now, entries[count])
            work.last_machine[packed.lots[entries[count].lot].product] = entries[count].machine
            count += 1
            for place in range(turn + chosen, turn, -1):
                waiting[place] = waiting[place - 1]
        turn += 1
    return count, put_off


@inlined
def _choose(
    packed: Packed, sharing: Sharing, work: _Dispatch, waiting: Array, firm: Array, rule: Rule
) -> tuple[int, bool]:
    """The number of the entry that goes next, or NONE, and whether a firm lot ruled one out.

    It is left timed in the list's last place.
    """
    chosen, highest, blocked = NONE, -math.inf, False
    last = len(work.entries) - 1
    entry = work.entries[last - 1]
    for number in range(len(waiting)):
        # Looking at the firm lots takes long, so it is left out until the entry would be chosen.
        for careful in range(2 if len(firm) else 1):
            looked_at = firm[: careful * len(firm)]
            index = _index(packed, sharing, work, waiting[number], looked_at, rule)
            if index <= highest:
                blocked |= careful > 0
                break
            if careful or not len(firm) or _leaves_room(packed, sharing, work, entry, firm):
                chosen, highest, work.entries[last] = number, index, entry
                break
    return chosen, blocked


@inlined
def _index(packed: Packed, sharing: Sharing, work: _Dispatch, own: Any, firm: Array, rule: Rule) -> float:
    """The rule's index of a waiting entry where it ends first and leaves room for the `firm` ones.

    It is left timed in the list's last place but one. If it can go nowhere, the index is minus infinity.
    """
    entry, lot = work.entries[len(work.entries) - 2], packed.lots[own.lot]
    entry.lot, entry.jobs, entry.keeps = own.lot, own.jobs, False
    earliest, fastest = math.inf, NONE
    choices = min(signed(lot.choices), rule.machines) if own.machine == NONE else 0
    extra = work.last_machine[lot.product] if own.machine == NONE else own.machine
    for choice in range(choices + (extra != NONE and packed.job_time[own.lot, extra] > 0)):
        entry.machine = signed(packed.choices[own.lot, choice]) if choice < choices else extra
        sooner = _timed(packed, sharing, work.decoder.now, entry) and entry.end < earliest
        if sooner and (not len(firm) or _leaves_room(packed, sharing, work, entry, firm)):
            earliest, fastest = entry.end, entry.machine
    if fastest == NONE:
        return -math.inf
    entry.machine = fastest
    _timed(packed, sharing, work.decoder.now, entry)
    run = run_time(packed, own.lot, entry.machine, own.jobs)
    index: float = math.log(max(lot.weight, 1e-30) / run) - max(0, lot.due - entry.end) / rule.slack_scale
    return index - float(entry.end - run) / rule.start_scale


@inlined
def _leaves_room(packed: Packed, sharing: Sharing, work: _Dispatch, entry: Any, firm: Array) -> bool:
    """Whether the firm lots that are still to come can keep their starts behind this entry."""
    copy_moment(work.decoder.now, work.ahead)
    book(packed, sharing, work.ahead, entry)
    for number in range(len(firm)):
        if not _timed(packed, sharing, work.ahead, firm[number]):
            return False
        book(packed, sharing, work.ahead, firm[number])
    return True


@out_of_line
def _timed(packed: Packed, sharing: Sharing, now: Moment, entry: Any) -> bool:
    return time_entry(packed, sharing, now, entry)
