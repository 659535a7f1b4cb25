"""The guide by example, read from its pages and run in order on one database whose clock stands still.

`$ cat FILE` writes the lines under it to that file. Under any other command stand lines that it must print.
"""

import re
import shlex
import sys
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import httpx
import psycopg
import pytest

from benchmarks import tuning
from sassched.cli import template
from tests.docs.pages import CHECKOUT, GUIDE, block_commands, lines_not_printed, rows, steps
from tests.docs.running import board_address, running
from tests.invoking import invoke

BY_EXAMPLE = [GUIDE / name for name in ("first-hour.md", "planners-day.md", "tuning.md")]
MONDAY = datetime(2027, 3, 1, 8, tzinfo=ZoneInfo("Asia/Seoul"))
ITERATIONS = "20000"
UNTIL_STOPPED = ("serve", "board")


class StoppedClock(datetime):
    @classmethod
    def now(cls, tz=None):
        return MONDAY.astimezone(tz)


@pytest.fixture
def monday(empty_database_url, prefect_server, tmp_path, monkeypatch):
    """A new installation in an empty folder, at the guide's time."""
    with psycopg.connect(empty_database_url, autocommit=True) as admin:
        admin.execute(f"ALTER DATABASE {admin.info.dbname} SET search_path = public, pg_catalog")
        for name in ("now", "clock_timestamp"):
            admin.execute(
                f"CREATE FUNCTION public.{name}() RETURNS timestamptz RETURN timestamptz '{MONDAY}'"
            )
    monkeypatch.setattr(template, "datetime", StoppedClock)
    monkeypatch.chdir(tmp_path)
    own = {"DATABASE_URL": empty_database_url, "HOME": str(tmp_path), "PLANT_NAME": "Guide"}
    own |= {"ITERATIONS": ITERATIONS, "THREADS": "1", "BOARD_PORT": "0"}
    for name, value in ({f"SASSCHED_{name}": value for name, value in own.items()} | prefect_server).items():
        monkeypatch.setenv(name, value)
    run_here(["db", "upgrade"])  # which the guide's embedded database does by itself


def run_here(arguments):
    if arguments[0] in ("what-if", "quote"):  # they do not take their effort from the settings
        arguments = [*arguments, "--iterations", ITERATIONS]
    return invoke(arguments)


def run_until_ready(arguments, folder):
    """Return what the command printed, with the default port, once its board has shown the guide's pages."""
    with running([sys.executable, "-m", "sassched", *arguments], folder) as printed:
        address = board_address(printed)
        for path, *_ in rows(GUIDE / "planners-day.md", "Page"):
            page = httpx.get(address + re.search(r"`(/.*)`", path)[1], trust_env=False, timeout=60)
            assert (page.status_code, "0102" in page.text) == (200, True), path
    return printed.replace(address, "http://127.0.0.1:8040")


def test_each_command_prints_what_the_guide_shows(monday, tmp_path):
    every, wrong = [step for page in BY_EXAMPLE for step in steps(page)], []
    # `serve` would plan beside the other commands, so it comes after them.
    for step in sorted(every, key=lambda step: step.command.split()[1] in UNTIL_STOPPED):
        program, *arguments = shlex.split(step.command)
        if program == "cat":
            Path(*arguments).write_text("\n".join([*step.shown, ""]), encoding="utf-8")
            continue
        assert (program, bool(step.shown)) == ("sassched", True), step.place
        if arguments[0] in UNTIL_STOPPED:
            printed = run_until_ready(arguments, tmp_path)
        else:
            done = run_here(arguments)
            printed, fails = done.output, any(line.startswith("Error:") for line in step.shown)
            assert done.exit_code == (2 if fails else 0), f"{step.place}\n{printed}"
            if "--output" in arguments:
                assert Path(arguments[-1]).stat().st_size, step.place
        if missing := lines_not_printed(step.shown, printed):
            wrong += [step.place, "does not print:", *missing, "but:", printed]
    if wrong:
        pytest.fail("\n".join(wrong), pytrace=False)


def test_the_readme_shows_only_commands_that_the_guide_runs():
    run = {line for page in BY_EXAMPLE for line in block_commands(page)}
    shown = set(block_commands(CHECKOUT / "README.md"))
    assert shown
    assert shown - run == set()


def test_the_settings_do_what_the_guide_advises():
    shop = tuning.Shop(0, iterations=100_000)
    plan, rerun = shop.from_scratch({}), shop.after_a_breakdown({})
    assert shop.from_scratch({"setup_weight": 0.5}).setup_hours < plan.setup_hours
    assert shop.after_a_breakdown({"move_cost_minutes": 15}).jobs_moved < rerun.jobs_moved


def test_the_guide_has_the_rows_that_the_benchmark_measures():
    shown = [row[0].strip("`") for row in rows(GUIDE / "tuning.md", "Setting")]
    assert shown == [tuning.name_of(turn) for turn in [*tuning.FOR_MOVES, *tuning.FOR_SETUPS]]
