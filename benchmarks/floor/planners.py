"""Two ways to have sassched plan for a floor: through Postgres, or on snapshots in memory."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import Connection
from sqlalchemy.dialects.postgresql import insert

from benchmarks.floor.clock import START, instant
from benchmarks.floor.reporting import Row, job_log_rows, lot_row, machine_row, master_rows
from benchmarks.floor.shops import Shop
from benchmarks.floor.simulation import Floor
from sassched._settings import Settings
from sassched.db import tables
from sassched.db.connect import open_database
from sassched.db.inputs import insert_snapshot
from sassched.runs import searching
from sassched.runs.replanning import replan
from sassched.runs.run import Run
from sassched.shop.build.week import Week
from sassched.shop.inputs.snapshot import KEYS, snapshot_of, table
from sassched.shop.plan.model import Plan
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
            if "job_log" in tables.INPUTS and (jobs := job_log_rows(floor, logged)):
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
    master = snapshot_of(START, **master_rows(shop))
    last: Plan | None = None

    def plan(floor: Floor, trigger: str) -> tuple[Week, Plan]:
        nonlocal last
        snapshot = replace(
            master,
            now=instant(floor.now),
            machine=table("machine", [machine_row(floor, machine) for machine in floor.machines]),
            lot=table("lot", [lot_row(floor, floor.open[name]) for name in sorted(floor.open)]),
        )
        old = OldPlan(last.assignments, master.downtime) if last else None
        week, request = searching.prepare(snapshot, settings, old, trigger)
        schedule = request.run().schedule
        new = (
            searching.plan_to_publish(week, schedule, settings) if risk else searching.plan_of(week, schedule)
        )
        last = replace(new, change=change_from(0, last, week, new)) if last else new
        return week, last

    return plan
