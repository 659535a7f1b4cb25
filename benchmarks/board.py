"""What the board's pages cost in a large plant, and what open pages cost a breakdown's plan."""

import json
import logging
import os
import shutil
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from datetime import timedelta
from http.client import HTTPConnection
from multiprocessing import get_context
from multiprocessing.synchronize import Event
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Annotated
from unittest.mock import patch

import psutil  # type: ignore[import-untyped]
from typer import Option, run

from benchmarks.output import print_hardware, print_table
from benchmarks.processes import fill_cache
from benchmarks.weeks import MONDAY_MORNING, plant_snapshot
from sassched._errors import SasschedError
from sassched._settings import Settings
from sassched.board.app import FOLLOW_SECONDS
from sassched.board.process import board_process
from sassched.db.connect import open_database
from sassched.db.embedded.server import embedded_url
from sassched.db.inputs import insert_snapshot
from sassched.db.machines import mark_up, set_down_status
from sassched.db.watching import current_stamp
from sassched.runs import steps
from sassched.runs.replanning import replan
from sassched.runs.run import Run

SMALL = 50, 10, 10  # lots, machines and products
PATIENCE_SECONDS = 60
_CONTENT = {"Sassched-Part": "content", "Accept-Encoding": "gzip"}


@dataclass(frozen=True)
class Plant:
    """A planned plant, and its board as `serve --board` starts it."""

    run: Run
    host: str
    process: psutil.Process

    def replan(self) -> int:
        """Publish a new plan and return its id. A run with the same id would give back its first plan."""
        return replan(Run(self.run.engine, self.run.settings, self.run.now)).plan_id

    def await_plan(self, plan_id: int) -> None:
        deadline = time.monotonic() + PATIENCE_SECONDS
        with closing(HTTPConnection(self.host)) as web:
            while not json.loads(_get(web, "/live")[1])["version"].startswith(f"{plan_id}-"):
                if time.monotonic() > deadline:
                    raise SasschedError(f"The board did not show plan {plan_id}.")
                time.sleep(0.05)


def main(
    lots: Annotated[int, Option(min=50)] = 5000,
    machines: Annotated[int, Option(min=10)] = 200,
    pages: Annotated[int, Option(min=1, help="Open pages. One in five is the plant's.")] = 100,
    rounds: Annotated[int, Option(min=1, help="Of two breakdowns with open pages, and two without.")] = 2,
) -> None:
    fill_cache("tuned")
    logging.getLogger("sassched").setLevel(logging.ERROR)  # with nowhere to send them, alerts are logged
    for rules in (False, True):
        steps.warm_up("tuned", rules)
    print_hardware()
    with TemporaryDirectory(prefix="sassched-board-") as folder, ExitStack() as stack:
        large = stack.enter_context(_plant(Path(folder), "large", lots, machines, machines))
        with _plant(Path(folder), "small", *SMALL) as small:
            _machine_pages(small, large, lots, machines)
        _other_pages(large)
        _breakdowns(large, machines, pages, rounds)


@contextmanager
def _plant(home: Path, name: str, lots: int, machines: int, products: int) -> Iterator[Plant]:
    settings = Settings(home=home, timezone="UTC", seconds=1, board_port=0)
    with open_database(None, home, name=name) as engine:
        insert_snapshot(engine, plant_snapshot(lots, machines, products))
        replan(run := Run(engine, settings, MONDAY_MORNING))
        (empty := home / "sassched.toml").touch()
        variables = {
            key: value for key, value in os.environ.items() if not key.upper().startswith("SASSCHED_")
        }
        variables |= {"SASSCHED_DATABASE_URL": embedded_url(home, name), "SASSCHED_CONFIG": str(empty)}
        before = set(psutil.Process().children())
        with patch.dict(os.environ, variables, clear=True), board_process(settings) as address:
            with closing(HTTPConnection(host := address.removeprefix("http://"))) as web:
                _get(web, "/healthz")
            [process] = set(psutil.Process().children()) - before
            yield Plant(run, host, process)


def _get(web: HTTPConnection, path: str, headers: dict[str, str] | None = None) -> tuple[float, bytes]:
    """Return the milliseconds that a request takes, and its body."""
    started = time.perf_counter()
    web.request("GET", path, headers=headers or {})
    answer = web.getresponse()
    body = answer.read()
    if answer.status != 200:
        raise SasschedError(f"{path} gave {answer.status}: {body[:200]!r}")
    return 1000 * (time.perf_counter() - started), body


def _machine_pages(small: Plant, large: Plant, lots: int, machines: int) -> None:
    """Ask the two boards in turn. Each cold request is the first for its machine and plan."""
    cold: list[list[float]] = [[], []]
    kept: list[list[float]] = [[], []]
    for first in range(0, min(machines, 30) - 9, 10):
        small.await_plan(small.replan())
        with closing(HTTPConnection(small.host)) as one, closing(HTTPConnection(large.host)) as other:
            for web in (one, other):
                _get(web, "/healthz")  # so that no check runs meanwhile
            for number in range(1, 11):
                for side, (web, name) in enumerate([(one, number), (other, first + number)]):
                    cold[side].append(_get(web, f"/machines/M{name}")[0])
                    kept[side] += [_get(web, f"/machines/M{name}")[0] for _ in range(5)]
    print_table(
        ["A machine's page, median ms", f"{SMALL[0]} lots", f"{lots:,} lots", "Ratio"],
        (
            [name, f"{median(few):.2f}", f"{median(many):.2f}", f"{median(many) / median(few):.2f}"]
            for name, (few, many) in (("Cold", cold), ("Cached", kept))
        ),
    )


def _other_pages(plant: Plant) -> None:
    rows = []
    with closing(HTTPConnection(plant.host)) as web:
        for path in ("/", "/machines", "/lots?q=P1", "/lots/L1", "/lots/L2"):
            (cold, body), (kept, _) = _get(web, path), _get(web, path)
            sent = len(_get(web, path, {"Accept-Encoding": "gzip"})[1])
            rows.append(
                [path, f"{cold:,.0f}", f"{kept:,.1f}", f"{len(body) / 1000:,.0f}", f"{sent / 1000:,.0f}"]
            )
    print_table(["Page", "Cold ms", "Cached ms", "kB", "kB sent"], rows)
    if (chromium := shutil.which("chromium") or shutil.which("google-chrome")) is None:
        print("There is no Chromium on PATH, so no page was loaded in a browser.\n")
        return
    from playwright.sync_api import sync_playwright

    painted = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium, args=["--disable-background-networking"]
        )
        page = browser.new_page(viewport={"width": 1300, "height": 900})
        started = time.perf_counter()
        page.goto(f"http://{plant.host}/")
        page.evaluate(painted)
        loaded = time.perf_counter()
        page.evaluate(f"document.getElementById('zoom-in').click(), {painted}")
        zoomed = time.perf_counter()
        plan_id = plant.replan()
        page.get_by_role("heading", name=f"Plan {plan_id}", level=1).wait_for()
        page.evaluate(painted)
        with plant.run.engine.connect() as connection:
            now, stamp = current_stamp(connection)
        assert stamp is not None
        followed = (now - stamp[1]).total_seconds()
        browser.close()
    print(f"In Chromium the plant's page loads in {loaded - started:.1f} s.")
    print(
        f"It zooms in {zoomed - loaded:.1f} s, and shows a new plan {followed:.1f} s after its publication.\n"
    )


def _breakdowns(plant: Plant, machines: int, pages: int, rounds: int) -> None:
    """Two breakdowns in a row, so that the second is planned while the pages fetch the plan of the first."""
    seconds: dict[int, list[float]] = {0: [], pages: []}
    busy = dict.fromkeys(seconds, 0.0)
    for number in range(rounds):
        for count in (0, pages) if number % 2 else (pages, 0):
            with _open_pages(plant.host, count, machines):
                used = sum(plant.process.cpu_times()[:2])
                for _ in range(2):
                    took, plan_id = _breakdown(plant.run, sum(map(len, seconds.values())) % machines)
                    seconds[count].append(took)
                busy[count] += sum(plant.process.cpu_times()[:2]) - used
                plant.await_plan(plan_id)
    print_table(
        ["Open pages", "Seconds to a breakdown's plan, median", "Each", "The board's share of a core"],
        (
            [
                count,
                f"{median(each):.2f}",
                " ".join(f"{it:.2f}" for it in each),
                f"{busy[count] / sum(each):.0%}",
            ]
            for count, each in seconds.items()
        ),
    )
    print(f"{pages} open pages change that time by {median(seconds[pages]) / median(seconds[0]) - 1:+.1%}.")


def _breakdown(run: Run, number: int) -> tuple[float, int]:
    """Break one machine in place of the last. Return the seconds until its plan, and that plan's id."""
    if number:
        mark_up(run.engine, f"M{number}")
    set_down_status(run.engine, f"M{number + 1}", MONDAY_MORNING + timedelta(hours=8))
    started = time.perf_counter()
    settings = run.settings.changed(seconds=run.settings.breakdown_seconds)
    plan_id = replan(Run(run.engine, settings, MONDAY_MORNING, "breakdown")).plan_id
    return time.perf_counter() - started, plan_id


@contextmanager
def _open_pages(host: str, count: int, machines: int) -> Iterator[None]:
    """Another process asks as so many open pages do. It shares the cores, which real browsers would not."""
    if not count:
        yield
        return
    context = get_context("spawn")
    opened, closed = context.Event(), context.Event()
    process = context.Process(target=_be_pages, args=[host, count, machines, opened, closed])
    process.start()
    try:
        opened.wait(PATIENCE_SECONDS)
        yield
    finally:
        closed.set()
        process.join()
    if process.exitcode:
        raise SasschedError("An open page got no answer.")


def _be_pages(host: str, count: int, machines: int, opened: Event, closed: Event) -> None:
    def follow(number: int) -> None:
        path, version = f"/machines/M{number % machines + 1}" if number % 5 else "/", None
        time.sleep(FOLLOW_SECONDS * number / count)
        with closing(HTTPConnection(host, timeout=PATIENCE_SECONDS)) as web:
            while not closed.is_set():
                if (current := json.loads(_get(web, "/live")[1])["version"]) != version:
                    _get(web, path, _CONTENT)
                    version = current
                time.sleep(FOLLOW_SECONDS)

    threading.excepthook = lambda _: os._exit(1)
    for number in range(count):
        threading.Thread(target=follow, args=[number]).start()
    time.sleep(FOLLOW_SECONDS + 0.5)
    opened.set()
    closed.wait()


if __name__ == "__main__":
    run(main)
