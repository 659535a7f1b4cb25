"""One real planning run, from Postgres to Postgres, with each of its steps timed."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import ParamSpec, TypeVar
from unittest.mock import patch

from benchmarks.processes import fill_cache, fresh_process, peak_megabytes
from benchmarks.solvers import best_atcs
from benchmarks.weeks import MONDAY_MORNING, plant_snapshot
from sassched._settings import Settings
from sassched.db.connect import open_database
from sassched.db.inputs import insert_snapshot
from sassched.runs import searching, steps
from sassched.runs.replanning import directly, replan
from sassched.runs.run import Run
from sassched.shop.build.week import build_week
from sassched.shop.plan.making import make_plan
from sassched.shop.plan.model import Plan

P = ParamSpec("P")
T = TypeVar("T")


@dataclass(frozen=True)
class PlantRun:
    plan: Plan
    atcs: Plan
    seconds: dict[str, float]
    peak_megabytes: float


def plan_plant(lots: int, machines: int, products: int, seconds: float, threads: int, seed: int) -> PlantRun:
    """Fill a temporary embedded database here, and plan it in a process that does nothing else."""
    fill_cache("tuned")
    with TemporaryDirectory(prefix="sassched-plant-") as folder, open_database(None, Path(folder)) as engine:
        insert_snapshot(engine, plant_snapshot(lots, machines, products, seed))
        with fresh_process() as process:
            return process.submit(_replan, Path(folder), seconds, threads, seed).result()


def _replan(home: Path, seconds: float, threads: int, seed: int) -> PlantRun:
    settings = Settings(home=home, timezone="UTC", seconds=seconds, threads=threads, seed=seed)
    logging.getLogger("sassched").setLevel(logging.ERROR)  # with nowhere to send them, alerts are logged
    spent: dict[str, float] = {}

    def clocked(step: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        started = time.perf_counter()
        result = directly(step, *args, **kwargs)
        spent[step.__name__] = time.perf_counter() - started
        return result

    steps.warm_up(settings.method)
    with (
        open_database(None, home) as engine,
        patch.object(searching, "build_week", lambda *args, **kwargs: clocked(build_week, *args, **kwargs)),
        patch.object(searching, "make_plan", lambda *args, **kwargs: clocked(make_plan, *args, **kwargs)),
    ):
        outcome = clocked(replan, Run(engine, settings, MONDAY_MORNING), clocked)
    peak = peak_megabytes()
    times = {
        "Reading": spent["read"],
        "Building": spent["build_week"],
        "Searching": spent["solve"] - spent["build_week"] - spent["make_plan"],
        "Verifying": spent["make_plan"],
        "Publishing": spent["publish"],
        "Alerting": spent["alert"],
        "Whole run": spent["replan"],
    }
    return PlantRun(outcome.plan, make_plan(outcome.week, best_atcs(outcome.week.problem)), times, peak)
