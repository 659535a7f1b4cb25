"""Two ways to have sassched plan for a floor: through Postgres, or on snapshots in memory."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from sqlalchemy import Connection
from sqlalchemy.dialects.postgresql import insert

from benchmarks.floor.clock import START, instant
from benchmarks.floor.reporting import Row, job_log_rows, lot_row, machine_row, master_rows, snapshot_now
from benchmarks.floor.shops import Shop
from benchmarks.floor.simulation import Floor
from sassched import __version__
from sassched._settings import Settings
from sassched.analysis.learning import learn, with_stops
from sassched.db import tables
from sassched.db.connect import open_database
from sassched.db.inputs import insert_snapshot
from sassched.runs import searching
from sassched.runs.replanning import replan
from sassched.runs.run import Run
from sassched.shop.build.week import Week
from sassched.shop.inputs.snapshot import KEYS, snapshot_of, table
from sassched.shop.plan.model import Plan, StoredPlan
from sassched.shop.rerun.changes import change_from
from sassched.shop.rerun.freezing import OldPlan

Planner = Callable[[Floor, str], tuple[Week, Plan]]  # takes the floor as it is now, and the run's trigger


@contextmanager
def through_postgres(shop: Shop, settings: Settings) -> Iterator[Planner]:
    """A planner that writes the floor's rows to a temporary embedded database, and makes a whole run."""
    finished: set[str] = set()
    logged = 0

    def plan(floor: Floor, trigger: str) -> tuple[Week, Plan]:
        nonlocal logged
        lots = [lot_row(floor, state) for name, state in floor.lots.items() if name not in finished]
        with engine.begin() as connection:
            _upsert(connection, "machine", [machine_row(floor, machine) for machine in floor.machines])
            _upsert(connection, "lot", lots)
            if jobs := job_log_rows(floor, logged):
                connection.execute(insert(tables.INPUTS["job_log"]), jobs)
        finished.update(floor.lots.keys() - floor.open.keys())
        logged = len(floor.log)
        outcome = replan(Run(engine, settings, instant(floor.now), trigger))
        return outcome.week, outcome.plan

    with TemporaryDirectory(prefix="sassched-floor-") as home, open_database(None, Path(home)) as engine:
        insert_snapshot(engine, snapshot_of(START, **master_rows(shop)))
        yield plan


def _upsert(connection: Connection, name: str, rows: list[Row]) -> None:
    if rows:
        statement = insert(tables.INPUTS[name])
        cells = {column: statement.excluded[column] for column in rows[0]}
        connection.execute(statement.on_conflict_do_update(index_elements=KEYS[name], set_=cells), rows)


def in_memory(shop: Shop, settings: Settings, *, risk: bool = True) -> Planner:
    """A planner that makes the same plans with no database. Without `risk`, they lack causes and risks."""
    snapshot = snapshot_of(START, **master_rows(shop))
    last: StoredPlan | None = None

    def plan(floor: Floor, trigger: str) -> tuple[Week, Plan]:
        nonlocal snapshot, last
        before, log = snapshot, snapshot.job_log
        if jobs := job_log_rows(floor, len(log)):
            log = pd.concat([log, table("job_log", jobs)], ignore_index=True)
        snapshot = replace(snapshot_now(floor, before, floor.open), job_log=log)
        snapshot = with_stops(snapshot, before if last else None)
        learned = learn(snapshot, settings.zone) if settings.learning else snapshot
        old = OldPlan(last.plan.assignments, before.downtime, last.planned_early) if last else None
        week, request = searching.prepare(learned, settings, old, trigger)
        schedule = request.run().schedule
        new = (
            searching.plan_to_publish(week, schedule, settings) if risk else searching.plan_of(week, schedule)
        )
        if last:
            new = replace(new, change=change_from(last.id, last.plan, week, new))
        last = StoredPlan(0, trigger, snapshot.now, settings.seed, __version__, settings.record(), {}, new)
        return week, new

    return plan
