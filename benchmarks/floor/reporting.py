"""The rows that a plant would write into sassched's input tables."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from benchmarks.floor.clock import ALWAYS, MINUTE, instant
from benchmarks.floor.shops import Shop
from benchmarks.floor.simulation import Floor, Jobs, LotState, Machine, Setup
from sassched.shop.inputs.snapshot import Snapshot, table

Row = dict[str, Any]


def master_rows(shop: Shop) -> dict[str, list[Row]]:
    """The tables that stay the same through a run, by name."""
    shifts = shop.shifts
    return {
        "process_time": [
            {"machine_id": machine, "product": product, "minutes": seconds / MINUTE}
            for machine, own in shop.master_times.items()
            for product, seconds in own.items()
        ],
        "setup_time": [
            {"from_product": held, "to_product": to, "minutes": seconds / MINUTE}
            for (held, to), seconds in shop.setups.items()
            if held != to
        ],
        "shift": [
            {"weekday": day + 1, "start_time": shifts.opens, "end_time": shifts.opens + shifts.length}
            for day in range(shifts.days)
            if shifts != ALWAYS
        ],
    }


def machine_row(floor: Floor, machine: Machine) -> Row:
    """The machine as it is now. During a setup it still names the product that it held before."""
    down, jobs = machine.breakdown, machine.doing
    lot = started = None
    setup = jobs if isinstance(jobs, Setup) else None
    if isinstance(jobs, Jobs):
        lot = jobs.of.lot.id
        # A piece that follows one which ended with the shift counts as begun.
        started = instant(
            min(floor.now, floor.shop.shifts.start(jobs.worked_after(jobs.done_by(floor.worked))))
        )
    return {
        "machine_id": machine.id,
        "status": "down" if down else "up",
        "down_until": instant(down.end) if down and down.return_known else None,
        "current_product": machine.product,
        "current_lot_id": lot,
        "job_started_at": started,
        "next_product": setup.product if setup else None,
        "setup_started_at": instant(floor.shop.shifts.start(setup.since)) if setup else None,
    }


def lot_row(floor: Floor, state: LotState) -> Row:
    """The lot as it is now, with the finished pieces of chunks that are still running."""
    lot = state.lot
    running = (m.doing for m in floor.machines if isinstance(m.doing, Jobs) and m.doing.of is state)
    return {
        "lot_id": lot.id,
        "product": lot.product,
        "quantity": lot.quantity,
        "quantity_done": state.done + sum(jobs.done_by(floor.worked) for jobs in running),
        "due_at": instant(lot.due),
        "release_at": instant(lot.release),
        "weight": lot.weight,
        "status": "open" if state.completed is None else "done",
        "completed_at": None if state.completed is None else instant(state.completed),
    }


def snapshot_now(floor: Floor, master: Snapshot, lots: Iterable[str]) -> Snapshot:
    """`master` with the floor's time, its machines and these lots as they are now."""
    return replace(
        master,
        now=instant(floor.now),
        machine=table("machine", [machine_row(floor, machine) for machine in floor.machines]),
        lot=table("lot", [lot_row(floor, floor.lots[name]) for name in sorted(lots)]),
    )


def job_log_rows(floor: Floor, first: int) -> list[Row]:
    """The job log from its row `first` on."""
    return [
        {
            "machine_id": jobs.machine,
            "product": jobs.lot.product,
            "quantity": jobs.quantity,
            "started_at": instant(jobs.start),
            "ended_at": instant(jobs.end),
        }
        for jobs in floor.log[first:]
    ]
