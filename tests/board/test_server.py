"""What the board answers over HTTP, and its command."""

import os
import re
import signal
import subprocess
import sys
from contextlib import ExitStack
from datetime import timedelta

import httpx
import psutil
import pytest
from prometheus_client.parser import text_string_to_metric_families

from sassched._errors import InputError, SasschedError
from sassched._settings import Settings
from sassched.board import pages, poller, process, rendering
from sassched.board.machine_now import machine_now
from sassched.board.shown_plan import read_plan
from sassched.db import interventions
from sassched.shop.plan.addresses import lot_address
from tests.board.floor import ODD_IDS, started
from tests.db.samples import sql
from tests.servers import frozen
from tests.waiting import eventually
from tests.waits.watching import sassched


def figures(web, **more):
    families = text_string_to_metric_families(web.get("/metrics", **more).text)
    return {it.name.removeprefix("sassched_"): it.value for family in families for it in family.samples}


def lots_found(web, **query):
    return re.findall(r'<tr data-lot="([^"]*)"', web.get("/lots", params=query).text)


@pytest.mark.parametrize(
    ("machine", "minutes", "state", "until", "current", "following", "changes"),
    [
        ("M1", 0, "running", 80, ("L1", 3), None, 20),  # the running job and the two after it
        ("M1", 80, "idle", None, None, None, None),
        ("M2", -5, "idle", 0, None, ("L2", 2), 0),
        ("M2", 0, "setup", 15, ("L2", 2), None, 15),
        ("M2", 15, "running", 125, ("L2", 2), None, 60),
        ("M2", 60, "downtime", 90, ("L2", 2), None, 90),
        ("M2", 90, "running", 125, ("L2", 2), None, 125),
    ],
)
def test_now_and_next_in_the_hand_shop(floor, machine, minutes, state, until, current, following, changes):
    def at(minutes):
        return None if minutes is None else floor.run.now + timedelta(minutes=minutes)

    shown = read_plan(floor.run.engine)
    found = machine_now(shown, machine, at(minutes))
    batches = [batch and (batch.lot_id, batch.quantity) for batch in (found.current, found.following)]
    assert (found.state, found.until, *batches) == (state, at(until), current, following)
    midnight = at(minutes + 24 * 60).astimezone(shown.zone).replace(hour=0, minute=0)
    assert found.changes_at == min(at(changes) or midnight, midnight)
    shown.down_until[machine] = None
    assert machine_now(shown, machine, at(minutes + 10**5))[1:4] == ("down", "Down", None)


def test_what_is_unknown_or_not_a_get_is_refused(floor):
    web = floor.web
    for path in ("/machines/M3", "/machines/m1", "/machines/%00", "/lots/%00", "/lots/%ff", "/lots/L9", "/x"):
        assert web.get(path).status_code == 404, path
    assert "no machine “&lt;i&gt;”" in web.get("/machines/%3Ci%3E").text
    assert [web.request(it, "/").status_code for it in ("HEAD", "POST", "PUT", "DELETE")] == [
        200,
        405,
        405,
        405,
    ]
    hosts = "localhost:1", "[::1]:80", "elsewhere.example", "["
    assert [web.get("/", headers={"Host": host}).status_code for host in hosts] == [200, 200, 400, 400]


def test_lots_without_a_finish_say_why(floor):
    assert "It is not planned: no machine" in floor.web.get("/lots/L3").text
    assert "over 7 days ahead" in floor.web.get("/lots/L4").text
    assert "it was on hold" in floor.web.get("/lots/L5").text


def test_a_machine_that_runs_a_job_of_a_lot_on_hold_has_its_page(floor):
    sql(floor.run.engine, "UPDATE sassched.lot SET status = 'hold' WHERE lot_id = 'L1'")
    try:
        floor.replan()
        assert floor.web.get("/machines/M1").text.count(">On hold</span>") == 2  # under Now, and in the list
    finally:
        sql(floor.run.engine, "UPDATE sassched.lot SET status = 'open' WHERE lot_id = 'L1'")
        floor.replan()


def test_searching(floor, monkeypatch):
    web = floor.web
    assert lots_found(web, q=" ｌ2 ") == ["L2"]
    assert lots_found(web, q="\u110c\u1165\u11af") == ["절단기 3호"]  # as some keyboards compose it
    assert lots_found(web, q="%") == ["50%2F %"]
    assert lots_found(web, q=".")[0] == "."
    assert (lots_found(web, state="hold"), lots_found(web, q="\0")) == (["L5"], [])
    monkeypatch.setattr(rendering, "PAGE_ROWS", 4)
    paged = [lots_found(web, state="late", page=page) for page in ("x", 2, 10**30)]
    assert [len(page) for page in paged] == [4, 4, 3]
    assert len({lot for page in paged for lot in page}) == 1 + len(ODD_IDS)
    monkeypatch.setattr(rendering, "MOST_ROWS", 4)
    plant = rendering.Renderer("", None).plant(read_plan(floor.run.engine)).html
    assert 'These are the first 4. <a href="/lots?state=late">See all 11</a>.' in plant


def test_health_and_metrics_agree_with_the_check_and_a_hold_shows(floor):
    def check():
        done, answer = sassched(floor.reporter_url, "status", "--check"), floor.web.get("/healthz")
        assert answer.text.split()[0] == done.stdout.split()[0]
        return done.exit_code, answer.status_code

    assert check() == (0, 200)
    wanted = {"late_lots": 11, "unplanned_lots": 1, "tardiness_seconds": 625 * 60, "healthy": 1}
    assert figures(floor.web).items() >= wanted.items()
    with floor.run.engine.begin() as connection:
        interventions.begin(connection, "hold", "sassched", "9 of 10 lots are gone", until=floor.run.now)
    eventually(lambda: "New plans are held back." in floor.web.get("/machines/M1").text)
    assert check() == (1, 503)
    assert figures(floor.web).items() >= {"plans_held": 1, "healthy": 0}.items()
    with floor.run.engine.begin() as connection:
        interventions.end(connection, "hold", "Kim", None)
    assert check() == (0, 200)


def test_a_frozen_database_hangs_no_page(floor, postgres_home, monkeypatch):
    monkeypatch.setattr(poller, "ANSWER_SECONDS", 0.5)
    monkeypatch.setattr(pages, "QUERY_SECONDS", 0.1)
    floor.replan()
    with frozen(postgres_home):
        assert "cannot be read at present" in floor.web.get(lot_address("", "L2")).text
        eventually(lambda: "The database is away." in floor.web.get("/machines/M2").text)
        assert floor.web.get("/healthz").status_code == 503
        assert figures(floor.web).items() >= {"database_up": 0, "late_lots": 11}.items()
    eventually(lambda: floor.web.get("/healthz").status_code == 200)


def test_a_page_is_rendered_once_for_a_plan(floor, monkeypatch):
    asked, query = [], pages.forecasts_up_to
    monkeypatch.setattr(pages, "forecasts_up_to", lambda *given: asked.append(given[1:]) or query(*given))
    plan_id = floor.replan()
    assert {floor.web.get("/lots/L1").status_code for _ in range(5)} == {200}
    assert asked == [(plan_id, "L1")]


def test_a_password_and_an_address_behind_a_proxy(floor):
    own = {"board_password": "비밀:1", "board_url": "https://plans.example/fab2/"}
    with started(floor.reporter_url, **own) as web:
        for path in ("/", "/machines/M1", "/live", "/metrics", "/x", "/lots/healthz"):
            assert web.get(path).status_code == web.get(path, auth=("a", "비밀")).status_code == 401
        assert web.get("/", headers={"Authorization": b"Basic \xff"}).status_code == 401
        assert web.get("/healthz").text == "OK\n"
        web.auth, web.headers["Host"] = ("anyone", "비밀:1"), "plans.example"
        assert web.get("/healthz").text.startswith("OK: plan ")
        for path in ("/machines/M1", "/fab2/machines/M1"):
            assert 'href="/fab2/lots/L1"' in web.get(path).text


def test_a_board_starts_without_a_plan_or_the_database_but_not_without_the_schema(
    floor, database_url, empty_database_url
):
    with started(database_url) as web:
        assert "No plan has been published yet" in web.get("/").text
        assert [web.get(it).status_code for it in ("/", "/machines/M1", "/healthz")] == [200, 404, 503]
        assert "late_lots" not in figures(web)
    with pytest.raises(SasschedError, match="db upgrade"), started(empty_database_url):
        pass
    with ExitStack() as stack:
        with floor.database_away():
            answer = (web := stack.enter_context(started(floor.reporter_url))).get("/")
            assert (answer.status_code, "The database is away." in answer.text) == (503, True)
        eventually(lambda: web.get("/machines/M1").status_code == 200)


def test_bad_settings_are_named():
    for name, value in [
        ("board_host", "a:80"),
        ("board_url", "plans:80"),
        ("board_url", "http://a:secret@b"),
    ]:
        with pytest.raises(InputError, match=f"^--{name} should") as caught:
            Settings(timezone="UTC").changed(**{name: value})
        assert "secret" not in str(caught.value)


def test_the_command_prints_ready_and_stops_cleanly(floor):
    variables = os.environ | {"SASSCHED_DATABASE_URL": floor.reporter_url, "SASSCHED_TIMEZONE": "UTC"}
    command = [sys.executable, "-m", "sassched", "board", "--port", "0"]
    with subprocess.Popen(
        command, env=variables, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as it:
        try:
            address = re.fullmatch(r"The board: (http://127\.0\.0\.1:\d+)\n", it.stdout.readline())[1]
            assert it.stdout.readline() == "ready\n"
            assert "Setting up" in httpx.get(f"{address}/machines/M2", trust_env=False, timeout=120).text
        finally:
            it.send_signal(signal.SIGTERM)
        assert (it.stderr.read(), it.wait()) == ("Stopped.\n", 0)


def test_serve_refuses_a_taken_port_before_it_loads_anything_slow(floor, database_url):
    own = {"SASSCHED_DATABASE_URL": database_url, "SASSCHED_BOARD_PORT": str(floor.web.base_url.port)}
    command = [sys.executable, "-m", "sassched", "serve", "--board"]
    done = subprocess.run(command, env=os.environ | own, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout) == (1, "")
    assert re.fullmatch(r"Error: The board cannot listen on .* address already in use\. .*\n", done.stderr)


def test_the_board_of_serve_gives_way_is_restarted_and_ends_with_it(floor, monkeypatch):
    monkeypatch.setenv("SASSCHED_DATABASE_URL", floor.reporter_url)
    monkeypatch.setattr(process, "RESTART_SECONDS", 0)
    others = set(psutil.Process().children())
    with process.board_process(Settings(timezone="UTC", board_port=0)) as address:
        [first] = eventually(lambda: set(psutil.Process().children()) - others)
        first.kill()
        assert httpx.get(f"{address}/machines/M1", trust_env=False, timeout=120).status_code == 200
        [second] = set(psutil.Process().children()) - others
        assert second.nice() == min(19, os.nice(0) + process.NICENESS)
    assert not second.is_running()
