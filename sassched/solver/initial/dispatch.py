"""Dispatching rules: quick plans that split no lot. They start the search, and are its yardstick."""

import math
from typing import Any, NamedTuple

import numpy as np

from sassched.problem import Problem, Schedule
from sassched.solver.core.clock import NEVER
from sassched.solver.core.jit import Array, inlined, kernel, record
from sassched.solver.core.packed import BATCH, Packed, pack, schedule_of, sizes
from sassched.solver.core.timing import batch_end, batch_start, end_time, row_after, run_time, setup_before

_FRONT = record(clock="i8", row="i8", closed="?")


class _Dispatch(NamedTuple):
    fronts: Array
    waiting: Array  # lots; those already placed come first
    batches: Array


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
        typical = sizes(packed)
        scales = slack_scale * typical.lot, setup_scale * max(1.0, typical.setup), typical.lot / 4
        runs = packed.job_time.T * packed.lots["quantity"].astype(np.float32)
        with np.errstate(divide="ignore"):
            log_ratio = np.log(np.maximum(packed.lots["weight"], 1e-30), dtype=np.float32) - np.log(
                runs, dtype=np.float32
            )
        _by_index(packed, dispatch, np.ascontiguousarray(log_ratio), scales)
    return _by_machine(dispatch.batches)


def _begin(packed: Packed) -> _Dispatch:
    fronts = np.zeros(len(packed.machines), _FRONT)
    fronts["clock"], fronts["row"] = packed.machines["ready"], packed.machines["first_row"]
    return _Dispatch(fronts, np.argsort(packed.lots["due"], kind="stable"), np.zeros(len(packed.lots), BATCH))


def _by_machine(batches: Array) -> Array:
    return batches[np.argsort(batches["machine"], kind="stable")]


@kernel
def _in_order(packed: Packed, dispatch: _Dispatch, first: Array) -> None:
    """Run the BATCH rows `first`, and dispatch the waiting lots behind them in their order."""
    for row in range(len(first)):
        _append(packed, dispatch.fronts, first[row])
    for turn in range(len(dispatch.waiting)):
        _place(packed, dispatch, turn)


@kernel
def _by_index(
    packed: Packed, dispatch: _Dispatch, log_ratio: Array, scales: tuple[float, float, float]
) -> None:
    waiting, turn = dispatch.waiting, 0
    while turn < len(waiting):
        machine, now = _first_free(packed, dispatch.fronts)
        front, calendar = dispatch.fronts[machine], packed.machines[machine].calendar
        chosen, highest = -1, -math.inf
        for place in range(turn, len(waiting)):
            number = waiting[place]
            if log_ratio[machine, number] == math.inf:  # not qualified
                continue
            lot = packed.lots[number]
            slack = max(0, lot.due - now - run_time(packed, number, machine, lot.quantity))
            setup = setup_before(packed, front.row, lot.column)
            wait = batch_start(packed, calendar, number, front.clock, setup) - front.clock - setup
            index = log_ratio[machine, number] - slack / scales[0] - setup / scales[1] - wait / scales[2]
            if index > highest:
                chosen, highest = place, index
        if chosen < 0:
            front.closed = True
        else:
            waiting[turn], waiting[chosen] = waiting[chosen], waiting[turn]
            _place(packed, dispatch, turn)
            turn += 1


@inlined
def _first_free(packed: Packed, fronts: Array) -> tuple[int, int]:
    first, earliest = 0, NEVER
    for machine in range(len(fronts)):
        free = end_time(packed, packed.machines[machine].calendar, fronts[machine].clock + 1) - 1
        if free < earliest and not fronts[machine].closed:
            first, earliest = machine, free
    return first, earliest


@inlined
def _place(packed: Packed, dispatch: _Dispatch, turn: int) -> None:
    """Give the lot whose turn it is to the machine that finishes it first."""
    number = dispatch.waiting[turn]
    batch, earliest = dispatch.batches[turn], NEVER
    batch.lot, batch.quantity = number, packed.lots[number].quantity
    for machine in range(len(dispatch.fronts)):
        if packed.job_time[number, machine]:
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


@inlined
def _end_behind(packed: Packed, fronts: Array, machine: int, batch: Any) -> int:
    """When the batch would end on that machine's clock."""
    front, run = fronts[machine], run_time(packed, batch.lot, machine, batch.quantity)
    setup = setup_before(packed, front.row, packed.lots[batch.lot].column)
    start = batch_start(packed, packed.machines[machine].calendar, batch.lot, front.clock, setup)
    return batch_end(packed, machine, batch.lot, start, batch.quantity, run)
