"""How fast the current_* views are with a year of nightly plans stored, against one plan."""

import time
from dataclasses import replace
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Annotated
from uuid import uuid4
from zoneinfo import ZoneInfo

from sqlalchemy import Connection, Engine, text
from typer import Exit, Option, Typer

from benchmarks.output import print_hardware, print_table
from benchmarks.weeks import plant_snapshot
from sassched.db.connect import open_database
from sassched.db.lock import planning_lock
from sassched.db.plans import PLAN_ROWS
from sassched.db.publishing import publish
from sassched.shop.build.week import build_week
from sassched.shop.inputs.findings import Finding
from sassched.shop.inputs.snapshot import Snapshot
from sassched.shop.plan.making import make_plan
from sassched.shop.plan.model import Plan
from sassched.solver.initial.dispatch import earliest_due_date

app = Typer(add_completion=False)

MOST_RATIO = 2
Count = Annotated[int, Option(min=1)]

_VIEWS = text("""SELECT viewname FROM pg_views
    WHERE schemaname = 'sassched' AND starts_with(viewname, 'current_') ORDER BY viewname""")
_COLUMNS = text("""SELECT column_name FROM information_schema.columns
    WHERE table_schema = 'sassched' AND table_name = :table AND is_identity = 'NO'""")
# What differs in the copy for a later night. Lots get new ids every week, as in a plant.
_NIGHTLY = {"plan_id": "night", "run_id": "gen_random_uuid()", "lot_id": "lot_id || '-' || night / 7"}


@app.command(help=__doc__)
def main(plans: Count = 365, lots: Count = 500, machines: Count = 20, repeats: Count = 50) -> None:
    snapshot = plant_snapshot(lots, machines, products=20)
    plan = _plan(snapshot)
    with (
        TemporaryDirectory(prefix="sassched-views-") as folder,
        open_database(None, Path(folder), name="one") as one,
        open_database(None, Path(folder), name="many") as many,
    ):
        _fill(one, snapshot, plan, 1)
        _fill(many, snapshot, plan, plans)
        with one.connect() as small, many.connect() as large:
            views = small.scalars(_VIEWS).all()
            results = {view: _compare(small, large, view, repeats) for view in views}
    print_hardware()
    print(f"{plans} plans of {lots} lots against one. Medians of {repeats} queries, taken in turn.\n")
    print_table(
        ["View", "Rows", "Ratio in the server", "Ratio at the client"],
        ([view, rows, f"{server:.2f}", f"{client:.2f}"] for view, (rows, server, client) in results.items()),
    )
    if slow := [view for view, (_, *ratios) in results.items() if max(ratios) > MOST_RATIO]:
        print(f"More than {MOST_RATIO} times slower: {', '.join(slow)}")
        raise Exit(1)


def _plan(snapshot: Snapshot) -> Plan:
    """A plan with rows for every view: some lots are marked as at risk, and some get a finding."""
    week = build_week(snapshot, timezone=ZoneInfo("UTC"))
    plan = make_plan(week, earliest_due_date(week.problem))
    risky = {lot.lot_id for lot in plan.lots("on_time")[::5]}
    return replace(
        plan,
        forecasts=tuple(replace(lot, at_risk=lot.lot_id in risky) for lot in plan.forecasts),
        findings=tuple(Finding("warning", "lot", lot.lot_id, None, "odd") for lot in plan.forecasts[::25]),
    )


def _fill(engine: Engine, snapshot: Snapshot, plan: Plan, plans: int) -> None:
    with planning_lock(engine) as lock:
        publish(
            lock, plan, snapshot=snapshot, trigger="nightly", seed=0, settings={}, search={}, run_id=uuid4()
        )
    with engine.begin() as connection:
        for table in ["plan", *(table.name for table, _ in PLAN_ROWS.values())]:
            columns = connection.scalars(_COLUMNS, {"table": table}).all()
            copy = f"""INSERT INTO sassched.{table} ({", ".join(columns)})
                SELECT {", ".join(_NIGHTLY.get(column, column) for column in columns)}
                FROM generate_series(2, :plans) AS night, sassched.{table} ORDER BY night"""
            connection.execute(text(copy), {"plans": plans})
    with engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        connection.execute(text("VACUUM ANALYZE"))  # as autovacuum would have, over a year


def _compare(small: Connection, large: Connection, view: str, repeats: int) -> tuple[int, float, float]:
    """The view's rows, and the ratios of the server's and the client's time."""
    turns = [(_query(small, view), _query(large, view)) for _ in range(repeats)]
    (rows, *few), (_, *many) = (map(median, zip(*side, strict=True)) for side in zip(*turns, strict=True))
    return int(rows), many[0] / few[0], many[1] / few[1]


def _query(connection: Connection, view: str) -> tuple[int, float, float]:
    query = f"SELECT * FROM sassched.{view}"
    [steps] = connection.execute(text(f"EXPLAIN (ANALYZE, TIMING OFF, FORMAT JSON) {query}")).scalar_one()
    started = time.perf_counter()
    rows = connection.execute(text(query)).all()
    return len(rows), steps["Planning Time"] + steps["Execution Time"], time.perf_counter() - started


if __name__ == "__main__":
    app()
