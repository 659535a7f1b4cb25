"""Dispatching rules: quick plans that split no lot. They start the search, and are its yardstick."""

import math
from typing import NamedTuple

import numpy as np

from sassched.problem import Problem, Schedule
from sassched.solver.core.clock import NEVER, real_time
from sassched.solver.core.jit import Array, inlined, kernel, record, signed
from sassched.solver.core.packed import BATCH, Packed, pack, row_after, schedule_of, sizes

_FRONT = record(clock="i8", row="i8", closed="?")


class _Dispatch(NamedTuple):
    fronts: Array
    waiting: Array  # lots; those already placed come first
    batches: Array


def earliest_due_date(problem: Problem) -> Schedule:
    """Lots by due date, each to the machine that finishes it first."""
    return schedule_of(problem, by_due_date(pack(problem)))


def by_due_date(packed: Packed) -> Array:
    dispatch = _begin(packed)
    _in_order(packed, dispatch)
    return _by_machine(dispatch.batches)


def completed(packed: Packed, batches: Array) -> Array:
    """These batches and, behind them, the jobs that they lack, dispatched by due date."""
    lots = packed.lots.copy()
    lots["quantity"] -= np.bincount(batches["lot"], batches["quantity"], len(lots)).astype(np.uint32)
    dispatch = _begin(packed)
    for machine, lot, quantity in batches.tolist():
        front, spec, product = dispatch.fronts[machine], packed.machines[machine], lots["product"][lot]
        start = max(
            front["clock"] + packed.setups[front["row"] + product], packed.release[spec["calendar"], lot]
        )
        front["clock"] = start + quantity * int(packed.job_time[lot, machine])
        front["row"] = spec["matrix"] + product * spec["stride"]
    waiting = dispatch.waiting[lots["quantity"][dispatch.waiting] > 0]
    _in_order(packed._replace(lots=lots), dispatch._replace(waiting=waiting))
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
            worth = np.log(np.maximum(packed.lots["weight"], 1e-30), dtype=np.float32) - np.log(
                runs, dtype=np.float32
            )
        _by_index(packed, dispatch, np.ascontiguousarray(worth), scales)
    return _by_machine(dispatch.batches)


def _begin(packed: Packed) -> _Dispatch:
    fronts = np.zeros(len(packed.machines), _FRONT)
    fronts["clock"], fronts["row"] = packed.machines["ready"], packed.machines["first_row"]
    return _Dispatch(fronts, np.argsort(packed.lots["due"], kind="stable"), np.zeros(len(packed.lots), BATCH))


def _by_machine(batches: Array) -> Array:
    return batches[np.argsort(batches["machine"], kind="stable")]


@kernel
def _in_order(packed: Packed, dispatch: _Dispatch) -> None:
    for turn in range(len(dispatch.waiting)):
        _place(packed, dispatch, turn)


@kernel
def _by_index(packed: Packed, dispatch: _Dispatch, worth: Array, scales: tuple[float, float, float]) -> None:
    waiting, turn = dispatch.waiting, 0
    while turn < len(waiting):
        machine, now = _first_free(packed, dispatch.fronts)
        front, calendar = dispatch.fronts[machine], packed.machines[machine].calendar
        chosen, highest = -1, -math.inf
        for place in range(turn, len(waiting)):
            number = waiting[place]
            if worth[machine, number] == math.inf:  # not qualified
                continue
            lot = packed.lots[number]
            slack = max(0, lot.due - now - signed(lot.quantity) * signed(packed.job_time[number, machine]))
            setup = packed.setups[front.row + lot.product]
            wait = max(0, packed.release[calendar, number] - front.clock - setup)
            index = worth[machine, number] - slack / scales[0] - setup / scales[1] - wait / scales[2]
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
        calendar = packed.clocks.calendars[packed.machines[machine].calendar]
        free = real_time(packed.clocks, calendar, fronts[machine].clock + 1) - 1
        if free < earliest and not fronts[machine].closed:
            first, earliest = machine, free
    return first, earliest


@inlined
def _place(packed: Packed, dispatch: _Dispatch, turn: int) -> None:
    """Give the lot whose turn it is to the machine that finishes it first."""
    number = dispatch.waiting[turn]
    lot, batch = packed.lots[number], dispatch.batches[turn]
    earliest, its_clock = NEVER, 0
    for machine in range(len(dispatch.fronts)):
        if packed.job_time[number, machine]:
            front, calendar = dispatch.fronts[machine], packed.machines[machine].calendar
            start = max(
                front.clock + packed.setups[front.row + lot.product], packed.release[calendar, number]
            )
            clock = start + signed(lot.quantity) * signed(packed.job_time[number, machine])
            end = real_time(packed.clocks, packed.clocks.calendars[calendar], clock)
            if end < earliest:
                earliest, its_clock, batch.machine = end, clock, machine
    batch.lot, batch.quantity = number, lot.quantity
    dispatch.fronts[batch.machine].clock = its_clock
    dispatch.fronts[batch.machine].row = row_after(packed.machines[batch.machine], lot)
