"""What a planner's question starts from: today's inputs and the current plan. Nothing here writes."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import pandas as pd
from sqlalchemy import Engine

from sassched._errors import InputError
from sassched._settings import Settings
from sassched._spelling import did_you_mean
from sassched.db.plans import load_plan, load_table
from sassched.db.reading import read_snapshot
from sassched.problem import Problem, Schedule, Sequences, limits, timed
from sassched.problem.objective import Previous
from sassched.problem.schedule import Order, order_by_start, order_of, sequences_of
from sassched.shop.inputs.cells import some
from sassched.shop.inputs.snapshot import Snapshot, table
from sassched.shop.plan.model import Plan, StoredPlan
from sassched.shop.rerun.freezing import OldPlan
from sassched.solver.initial.starts import carried_forward

# Seconds become a count of moves, so that searches get equal effort and a question repeats its answer.
MOVES_PER_SECOND = 1_500_000

Show = Callable[[str], object]


@dataclass(frozen=True)
class Present:
    """The inputs as they are now, the settings, and the current plan if there is one."""

    snapshot: Snapshot
    settings: Settings
    current: StoredPlan | None = None
    old: OldPlan | None = None

    def search_settings(self, searches: int) -> Settings:
        """Return the settings for one of `searches` searches that together answer a question.

        The time limit is divided among them and turned into moves. An iteration limit applies to each.
        """
        moves = self.settings.iterations or 0
        if seconds := self.settings.seconds:
            share = max(1, round(seconds * MOVES_PER_SECOND / searches))
            moves = min(moves or share, share)
        return self.settings.changed(iterations=moves, method="tuned")


def read_present(engine: Engine, settings: Settings, now: datetime | None) -> Present:
    current, old = load_plan(engine), None
    if current:
        old = OldPlan(
            current.plan.assignments, load_table(engine, current.id, "downtime"), current.planned_early
        )
    return Present(read_snapshot(engine, now, settings), settings, current, old)


def require_known(name: str, kind: str, names: Collection[str]) -> None:
    if name not in names:
        listed = f" The {kind}s are {some(sorted(names), 10)}." if names else ""
        raise InputError(f"There is no {kind} {name}.{did_you_mean(name, names) or listed}")


def with_new_lot(present: Present, name: str, product: str, **cells: Any) -> tuple[Snapshot, str]:
    """Return the snapshot with a new lot, and the lot's id. `cells` are its other columns.

    The id is `name`, with a number added if that is taken.
    """
    snapshot = present.snapshot
    require_known(product, "product", {*snapshot.process_time["product"].dropna(), *_products(snapshot)})
    if not 1 <= cells["quantity"] <= limits.QUANTITY:
        raise InputError(f"The quantity should be from 1 to {limits.QUANTITY:,}, not {cells['quantity']:,}.")
    taken = {*snapshot.lot["lot_id"], *snapshot.pin["lot_id"], *snapshot.machine["current_lot_id"]}
    taken |= {batch.lot_id for batch in present.old.assignments} if present.old else set()
    lot_id, number = name, 1
    while lot_id in taken:
        number += 1
        lot_id = f"{name}-{number}"
    row = table("lot", [{"lot_id": lot_id, "product": product, **cells}])
    return replace(snapshot, lot=pd.concat([snapshot.lot, row], ignore_index=True)), lot_id


def fitted(problem: Problem, sequences: Sequences, order: Order = ()) -> Schedule:
    """Return a schedule of `problem` that keeps those batches of `sequences` that are still valid.

    Jobs that they do not cover go last, by due date. Batches get tools and setters in the `order`.
    """
    return (
        carried_forward(problem, Previous(sequences, 0, 0, order=order))
        if problem.lots
        else timed(problem, {})
    )


def refitted(problem: Problem, schedule: Schedule) -> Schedule:
    """Return `fitted` for the batches of a schedule, which may be that of another problem."""
    return fitted(problem, sequences_of(schedule), order_of(schedule))


def order_in(plan: Plan) -> Order:
    """Return the order in which the plan's batches get tools and setters, without the running jobs."""
    batches = (batch for batch in plan.assignments if not batch.running)
    return order_by_start((it.machine_id, it.lot_id, it.setup_starts_at.timestamp()) for it in batches)


def batches_of(plan: Plan) -> Sequences:
    """Return the plan's batches on each machine, without the running jobs."""
    sequences: dict[str, list[tuple[str, int]]] = {}
    for batch in plan.assignments:
        if not batch.running:
            sequences.setdefault(batch.machine_id, []).append((batch.lot_id, batch.quantity))
    return sequences


def _products(snapshot: Snapshot) -> set[str]:
    return set(snapshot.lot["product"].dropna())
