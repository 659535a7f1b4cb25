"""Dispatching rules: quick plans that split no lot. They start the search, and are its yardstick."""

import math
from typing import Any, NamedTuple

import numpy as np

from sassched.problem import Problem, Schedule
from sassched.solver.core.clock import NEVER
from sassched.solver.core.jit import Array, inlined, kernel, record
from sassched.solver.core.packed import BATCH, Packed, pack, schedule_of, sizes, times_by_product
from sassched.solver.core.timing import batch_end, batch_start, end_time, row_after, run_time, setup_before

# `free` is the first working moment behind the machine's last batch, in real time.
_FRONT = record(clock="i8", free="i8", row="i8", closed="?")
SHORTLIST = 512  # lots
FULL_REVIEW = 8  # one shortlist in so many is drawn from all lots

_Scales = tuple[float, float, float]  # of the slack, the setup and the wait in the index of ATCS


class _Dispatch(NamedTuple):
    fronts: Array
    waiting: Array  # lots; those already placed come first
    batches: Array


class _Ratios(NamedTuple):
    """The logarithm of weight / run is `of_lot[lot] + table[machine, column[lot]]`."""

    of_lot: Array
    table: Array
    column: Array


def earliest_due_date(problem: Problem) -> Schedule:
    """Lots by due date, each to the machine that finishes it first."""
    return schedule_of(problem, by_due_date(pack(problem)))


def by_due_date(packed: Packed) -> Array:
    """The BATCH rows of `earliest_due_date`."""
    dispatch = _begin(packed)
    _in_order(packed, dispatch, np.zeros(0, BATCH))
    return _by_machine(dispatch.batches)


def completed(packed: Packed, batches: Array) -> Array:
    """These batches and, behind them, the jobs that they lack, dispatched by due date."""
    lots = packed.lots.copy()
    lots["quantity"] -= np.bincount(batches["lot"], batches["quantity"], len(lots)).astype(np.uint32)
    dispatch = _begin(packed)
    waiting = dispatch.waiting[lots["quantity"][dispatch.waiting] > 0]
    _in_order(packed._replace(lots=lots), dispatch._replace(waiting=waiting), batches)
    return _by_machine(np.concatenate([batches, dispatch.batches[: len(waiting)]], dtype=BATCH))


def by_atcs(packed: Packed, slack_scale: float = 2.0, setup_scale: float = 1.0) -> Array:
    """Apparent tardiness cost with setups (Lee, Bhaskaran and Pinedo), for unlike machines and releases.

    The machine that is free first picks the lot with the highest

        weight / run × exp(−slack / (slack_scale × mean run)) × exp(−setup / (setup_scale × mean setup))
                     × exp(−wait for release / (mean run / 4))

    and that lot goes to the machine that finishes it first.
    """
    dispatch = _begin(packed)
    if len(packed.lots):
        scales = _scales(packed, slack_scale, setup_scale)
        runs = packed.job_time.T * packed.lots["quantity"].astype(np.float32)
        with np.errstate(divide="ignore"):
            log_ratio = np.log(np.maximum(packed.lots["weight"], 1e-30), dtype=np.float32) - np.log(
                runs, dtype=np.float32
            )
        lots = len(packed.lots)
        ratios = _Ratios(np.zeros(lots), np.ascontiguousarray(log_ratio), np.arange(lots, dtype=np.uint32))
        _by_index(packed, dispatch, ratios, scales, lots)
    return _by_machine(dispatch.batches)


def by_shortlisted_atcs(packed: Packed, length: int = SHORTLIST) -> Array:
    """`by_atcs` in near linear time: a machine picks from a shortlist of `length` lots, not from all.

    The shortlist is drawn up anew when a quarter of it is placed. Rating all lots each time would take
    quadratic time, so between full reviews it is drawn from those that came next at the last one.
    """
    dispatch, scales, ratios = _begin(packed), _scales(packed), _ratios_by_product(packed)
    turns = max(1, length // 4)
    for first in range(0, len(packed.lots), turns):
        since_review = first % (FULL_REVIEW * turns)
        reach = length + FULL_REVIEW * turns - since_review if since_review else len(packed.lots)
        waiting = dispatch.waiting[first : first + reach]
        if len(waiting) > length:
            urgency = np.zeros(len(waiting))
            _rate_urgency(packed, dispatch.fronts, waiting, ratios, scales, urgency)
            # A quarter is the most urgent lots. The rest is the most urgent of each product in turn, so that
            # a machine still finds the products that it is fast at, or is set up for.
            waiting[:] = waiting[_stable_order(np.rint(-4096 * urgency.clip(-(2**30))).astype(np.int64))]
            rest = waiting[turns:]
            rest[:] = rest[_stable_order(_ranks_within(ratios.column[rest].astype(np.int64)))]
        dispatch.fronts["closed"] = False
        shortlist = _Dispatch(dispatch.fronts, waiting[:length], dispatch.batches[first:])
        _by_index(packed, shortlist, ratios, scales, min(turns, len(waiting)))
    return _by_machine(dispatch.batches)


def _ratios_by_product(packed: Packed) -> _Ratios:
    products = np.ascontiguousarray(packed.lots["product"])
    times = times_by_product(packed.job_time, packed.lots)
    table = -np.log(np.where(times > 0, times, np.inf).T, dtype=np.float32)
    of_lot = np.log(np.maximum(packed.lots["weight"], 1e-30) / packed.lots["quantity"])
    return _Ratios(of_lot, np.ascontiguousarray(table), products)


def _stable_order(keys: Array) -> Array:
    """A stable `argsort` of whole numbers, several times as fast as NumPy's."""
    bits = len(keys).bit_length()
    order: Array = np.sort((keys << bits) + np.arange(len(keys))) & ((1 << bits) - 1)
    return order


def _ranks_within(kinds: Array) -> Array:
    """For each entry, how many of its kind come before it."""
    order, counts, ranks = _stable_order(kinds), np.bincount(kinds), np.zeros_like(kinds)
    ranks[order] = np.arange(len(kinds)) - np.repeat(np.cumsum(counts) - counts, counts)
    return ranks


def _scales(packed: Packed, slack_scale: float = 2.0, setup_scale: float = 1.0) -> _Scales:
    typical = sizes(packed)
    return slack_scale * typical.lot, setup_scale * max(1.0, typical.setup), typical.lot / 4


def _begin(packed: Packed) -> _Dispatch:
    fronts = np.zeros(len(packed.machines), _FRONT)
    fronts["clock"], fronts["row"] = packed.machines["ready"], packed.machines["first_row"]
    return _Dispatch(fronts, np.argsort(packed.lots["due"], kind="stable"), np.zeros(len(packed.lots), BATCH))


def _by_machine(batches: Array) -> Array:
    return batches[np.argsort(batches["machine"], kind="stable")]


@kernel
def _in_order(packed: Packed, dispatch: _Dispatch, first: Array) -> None:
    """Run the BATCH rows `first`, and dispatch the waiting lots behind them in their order."""
    _note_all_free(packed, dispatch.fronts)
    for row in range(len(first)):
        _append(packed, dispatch.fronts, first[row])
    for turn in range(len(dispatch.waiting)):
        _place(packed, dispatch, turn)


@kernel
def _rate_urgency(
    packed: Packed, fronts: Array, waiting: Array, ratios: _Ratios, scales: _Scales, urgency: Array
) -> None:
    """Fill in the logarithm of each waiting lot's index on its fastest machine, but for the setup."""
    _note_all_free(packed, fronts)
    for place in range(len(waiting)):
        number = waiting[place]
        lot, machine = packed.lots[number], packed.choices[number, 0]
        front, run = fronts[machine], run_time(packed, number, machine, lot.quantity)
        slack = max(0, lot.due - front.free - run)
        wait = batch_start(packed, packed.machines[machine].calendar, number, front.clock, 0) - front.clock
        urgency[place] = _log_ratio(ratios, number, machine) - slack / scales[0] - wait / scales[2]


@kernel
def _by_index(packed: Packed, dispatch: _Dispatch, ratios: _Ratios, scales: _Scales, turns: int) -> None:
    """Place so many of the waiting lots."""
    _note_all_free(packed, dispatch.fronts)
    waiting, turn = dispatch.waiting, 0
    while turn < turns:
        machine, now = _first_free(dispatch.fronts)
        front, calendar = dispatch.fronts[machine], packed.machines[machine].calendar
        chosen, highest = -1, -math.inf
        for place in range(turn, len(waiting)):
            number = waiting[place]
            ratio = _log_ratio(ratios, number, machine)
            if ratio <= highest or not packed.job_time[number, machine]:
                continue
            lot = packed.lots[number]
            slack = max(0, lot.due - now - run_time(packed, number, machine, lot.quantity))
            if ratio - slack / scales[0] <= highest:
                continue
            setup = setup_before(packed, front.row, lot.column)
            wait = batch_start(packed, calendar, number, front.clock, setup) - front.clock - setup
            index = ratio - slack / scales[0] - setup / scales[1] - wait / scales[2]
            if index > highest:
                chosen, highest = place, index
        if chosen < 0:
            front.closed = True
        else:
            waiting[turn], waiting[chosen] = waiting[chosen], waiting[turn]
            _place(packed, dispatch, turn)
            turn += 1


@inlined
def _log_ratio(ratios: _Ratios, lot: int, machine: int) -> float:
    ratio: float = ratios.of_lot[lot] + ratios.table[machine, ratios.column[lot]]
    return ratio


@inlined
def _first_free(fronts: Array) -> tuple[int, int]:
    first, earliest = 0, NEVER
    for machine in range(len(fronts)):
        if fronts[machine].free < earliest and not fronts[machine].closed:
            first, earliest = machine, fronts[machine].free
    return first, earliest


@inlined
def _note_all_free(packed: Packed, fronts: Array) -> None:
    for machine in range(len(fronts)):
        _note_free(packed, fronts, machine)


@inlined
def _note_free(packed: Packed, fronts: Array, machine: int) -> None:
    fronts[machine].free = end_time(packed, packed.machines[machine].calendar, fronts[machine].clock + 1) - 1


@inlined
def _place(packed: Packed, dispatch: _Dispatch, turn: int) -> None:
    """Give the lot whose turn it is to the machine that finishes it first."""
    number = dispatch.waiting[turn]
    batch, earliest = dispatch.batches[turn], NEVER
    batch.lot, batch.quantity = number, packed.lots[number].quantity
    released = end_time(packed, 0, packed.release[0, number])  # at the earliest
    for machine in range(len(dispatch.fronts)):
        if packed.job_time[number, machine]:
            run = run_time(packed, number, machine, batch.quantity)
            if max(dispatch.fronts[machine].free, released) + run - 1 > earliest:  # 1 for rounding
                continue
            clock = _end_behind(packed, dispatch.fronts, machine, batch)
            end = end_time(packed, packed.machines[machine].calendar, clock)
            if end < earliest:
                earliest, batch.machine = end, machine
    _append(packed, dispatch.fronts, batch)


@inlined
def _append(packed: Packed, fronts: Array, batch: Any) -> None:
    """Move the front of the BATCH record's machine past it."""
    front = fronts[batch.machine]
    front.clock = _end_behind(packed, fronts, batch.machine, batch)
    front.row = row_after(packed.machines[batch.machine], packed.lots[batch.lot])
    _note_free(packed, fronts, batch.machine)


@inlined
def _end_behind(packed: Packed, fronts: Array, machine: int, batch: Any) -> int:
    """When the batch would end on that machine's clock."""
    front, run = fronts[machine], run_time(packed, batch.lot, machine, batch.quantity)
    setup = setup_before(packed, front.row, packed.lots[batch.lot].column)
    start = batch_start(packed, packed.machines[machine].calendar, batch.lot, front.clock, setup)
    return batch_end(packed, machine, batch.lot, start, batch.quantity, run)
