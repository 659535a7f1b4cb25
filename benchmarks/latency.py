"""Seconds from a committed breakdown or rush lot to its plan: the sample week, `serve`, defaults."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Annotated
from zoneinfo import ZoneInfo

from sqlalchemy import Engine, text
from typer import Option, run

from benchmarks.output import print_hardware, print_table
from benchmarks.processes import fill_cache
from sassched._errors import SasschedError
from sassched.db.connect import open_database
from sassched.db.inputs import insert_snapshot
from sassched.shop.inputs.sample import demo_snapshot
from sassched.shop.inputs.snapshot import Snapshot, table

PATIENCE_SECONDS = 300
REST_SECONDS = 3  # between one plan and the next write
_LATEST = text("SELECT coalesce(max(plan_id), 0) FROM sassched.plan_history WHERE trigger = :trigger")


def main(
    more: Annotated[int, Option(min=0, max=9, help="Breakdowns after the first.")] = 5,
    rush: Annotated[int, Option(min=0, help="Rush lots, and one more amid a steady trickle of writes.")] = 3,
    shared: Annotated[
        bool, Option("--shared", help="Products share tools, and there is one setter.")
    ] = False,
) -> None:
    """The first breakdown comes right after `ready`, during the nightly search, and the rest after that."""
    fill_cache("tuned")
    with (
        TemporaryDirectory(prefix="sassched-latency-") as folder,
        open_database(None, Path(folder)) as engine,
    ):
        week = demo_snapshot(datetime.now(UTC), ZoneInfo("UTC"))
        insert_snapshot(engine, with_tools(week) if shared else week)
        Path(folder, "sassched.toml").write_text("setup_crew = 1\n" if shared else "")
        first, *others = week.machine["machine_id"][: more + 1]
        launched = time.monotonic()
        with _serve(Path(folder)):
            ready = time.monotonic() - launched
            seconds = {f"{first}, right after ready": _break(engine, first)}
            _wait_for_plan(engine, "nightly", 0)
            lots = {}
            for number in range(rush + 1):
                time.sleep(REST_SECONDS)
                name = f"RUSH-{number}" if number < rush else "RUSH-AMID-WRITES"
                lots[name] = _rush(engine, name, week.lot["product"][0], trickle=number == rush)
            for machine_id in others:
                time.sleep(REST_SECONDS)
                seconds[machine_id] = _break(engine, machine_id)
        bypassed = Path(folder, "serve.log").read_text().count("this run is made without it")
    print_hardware()
    print_table(
        ["Breakdown", "Seconds to the plan"], ([name, f"{each:.2f}"] for name, each in seconds.items())
    )
    print(f"Median {median(seconds.values()):.2f} s, most {max(seconds.values()):.2f} s.")
    print_table(["Rush lot", "Seconds to the plan"], ([name, f"{each:.2f}"] for name, each in lots.items()))
    print(f"`serve` was ready after {ready:.0f} s, with a new Prefect server of its own.")
    print(f"Runs made without Prefect: {bypassed}.")


def with_tools(week: Snapshot) -> Snapshot:
    """The week in which each product has a tool of its own, of which there are in turn two and three."""
    products = sorted(set(week.lot["product"]))
    tools = [{"tool_id": f"CHUCK-{name}", "count": 2 + number % 2} for number, name in enumerate(products)]
    needs = [{"product": name, "tool_id": f"CHUCK-{name}"} for name in products]
    return replace(week, tool=table("tool", tools), product=table("product", needs))


@contextmanager
def _serve(home: Path) -> Iterator[None]:
    inherited = {k: v for k, v in os.environ.items() if not k.upper().startswith(("SASSCHED_", "PREFECT_"))}
    own = {"SASSCHED_HOME": str(home), "SASSCHED_TIMEZONE": "UTC", "SASSCHED_PREFECT_PORT": "0"}
    variables = inherited | own | {"PREFECT_HOME": str(home / "client")}
    command, log = [sys.executable, "-m", "sassched", "serve"], home / "serve.log"
    with (
        log.open("w") as errors,
        subprocess.Popen(command, cwd=home, env=variables, stdout=subprocess.PIPE, stderr=errors) as process,
    ):
        try:
            assert process.stdout
            if b"ready\n" not in process.stdout:
                raise SasschedError(f"sassched serve ended:\n{log.read_text()}")
            yield
        finally:
            process.terminate()


def _break(engine: Engine, machine_id: str) -> float:
    statement = """UPDATE sassched.machine SET status = 'down', down_until = now() + interval '8 hours'
        WHERE machine_id = :machine_id"""
    with engine.begin() as connection:
        last = connection.execute(_LATEST, {"trigger": "breakdown"}).scalar_one()
        connection.execute(text(statement), {"machine_id": machine_id})
    committed = time.monotonic()
    _wait_for_plan(engine, "breakdown", last)
    return time.monotonic() - committed


def _rush(engine: Engine, lot_id: str, product: str, *, trickle: bool) -> float:
    """Add a lot and return the seconds until it has a forecast. `trickle` adds a far-off lot each second."""
    add = text("""INSERT INTO sassched.lot (lot_id, product, quantity, due_at)
        VALUES (:lot_id, :product, 2, now() + make_interval(hours => :hours))""")
    planned = text("SELECT true FROM sassched.current_forecast WHERE lot_id = :lot_id")
    with engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        connection.execute(add, {"lot_id": lot_id, "product": product, "hours": 12})
        committed, writes = time.monotonic(), 0
        while not connection.scalar(planned, {"lot_id": lot_id}):
            if (waited := time.monotonic() - committed) > PATIENCE_SECONDS:
                raise SasschedError(f"Lot {lot_id} was not planned in {PATIENCE_SECONDS} s.")
            if trickle and waited > writes:
                writes += 1
                connection.execute(add, {"lot_id": f"FAR-{writes}", "product": product, "hours": 2400})
            time.sleep(0.02)
    return time.monotonic() - committed


def _wait_for_plan(engine: Engine, trigger: str, after: int) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    with engine.connect() as connection:
        while connection.execute(_LATEST, {"trigger": trigger}).scalar_one() <= after:
            if time.monotonic() > deadline:
                raise SasschedError(f"No {trigger} plan came in {PATIENCE_SECONDS} s.")
            time.sleep(0.02)


if __name__ == "__main__":
    run(main)
