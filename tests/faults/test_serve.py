"""One `serve`, on the embedded database and a Prefect server of its own, through one fault after another."""

import json
import re
import socket
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from datetime import UTC, datetime, timedelta
from uuid import uuid4

import httpx
import psutil
import pytest

from tests.faults.plant import FLIP
from tests.waiting import eventually

pytestmark = pytest.mark.xdist_group("serve")

LOGIN = ("engineer", f"secret{uuid4().hex}")
STALE = "SELECT 1 FROM sassched.alert WHERE kind = 'stale'"
OUTAGE = """UPDATE sassched.plan
    SET planned_from = planned_from - interval '7 days', published_at = published_at - interval '7 days'"""


@pytest.fixture(scope="module")
def started():
    return []


@pytest.fixture
def serve(plant, started):
    """The shared `serve`, with nothing left to do."""
    if not started or started[-1].poll() is not None:
        own = {"SASSCHED_DATABASE_URL": "", "PREFECT_SERVER_API_AUTH_STRING": ":".join(LOGIN)}
        own["PREFECT_SERVER_SERVICES_DB_VACUUM_LOOP_SECONDS"] = "3"
        started.append(plant.start("serve", **own).ready())
    plant.assert_sound()
    return started[-1]


@pytest.fixture
def api(serve):
    address = re.match(r"Prefect's UI: (http://127\.0\.0\.1:\d+)\n", serve.printed)[1]
    with httpx.Client(base_url=address, auth=LOGIN, trust_env=False, timeout=120) as client:
        yield client


@pytest.fixture
def no_prefect():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        yield {"PREFECT_API_URL": f"http://127.0.0.1:{closed.getsockname()[1]}/api"}


def request_run(api, flow, **parameters):
    deployment = api.get(f"/api/deployments/name/{flow}/serve").raise_for_status().json()["id"]
    made = api.post(f"/api/deployments/{deployment}/create_flow_run", json={"parameters": parameters})
    return made.raise_for_status().json()["id"]


def state_of(api, run_id):
    return api.get(f"/api/flow_runs/{run_id}").json().get("state_type")


def assert_last_run_is_in_prefect(plant, api):
    ((run_id,),) = plant.sql("SELECT run_id FROM sassched.plan ORDER BY plan_id DESC LIMIT 1")
    eventually(lambda: state_of(api, run_id) == "COMPLETED")


def test_it_starts_with_a_nightly_plan_and_a_ui(plant, serve, api):
    assert plant.triggers()[0] == "nightly"
    assert re.search(r"(?m)^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d+\+00:00 Published plan 1\.$", serve.log)
    assert "<html" in api.get("/", headers={"Accept": "text/html"}, follow_redirects=True).text
    assert api.post("/api/deployments/filter", auth=None).status_code == 401
    assert api.get("/api/health", headers={"Host": "elsewhere.example"}).status_code == 400
    deployments = api.post("/api/deployments/filter")
    assert len(deployments.json()) == 3
    assert not re.search(f"{LOGIN[1]}|postgresql:|mailto:|json:", deployments.text)


def test_a_breakdown_during_a_solve_causes_one_more_run(plant, serve, api):
    last = plant.last_plan()
    with plant.publishing_held() as wait_for_run:
        plant.flip("M2")
        wait_for_run()
        plant.flip("M1")
    plant.assert_sound()
    assert plant.triggers(last) == ["breakdown", "breakdown"]
    assert_last_run_is_in_prefect(plant, api)


def test_a_rush_lot(plant, serve, api):
    last = plant.last_plan()
    plant.sql(
        "INSERT INTO sassched.lot (lot_id, product, quantity, due_at) VALUES ('R1', 'A', 1, now() + '2 days')"
    )
    eventually(lambda: plant.sql("SELECT 1 FROM sassched.current_forecast WHERE lot_id = 'R1'"))
    assert_last_run_is_in_prefect(plant, api)
    plant.sql("UPDATE sassched.lot SET status = 'cancelled' WHERE lot_id = 'R1'")
    eventually(lambda: plant.triggers(last) == ["change", "change"])
    plant.assert_sound()


def test_fifty_changes_in_a_second(plant, serve):
    last = plant.last_plan()
    plant.sql(f"""DO $$ BEGIN FOR number IN 1..50 LOOP
        {FLIP % "CASE number WHEN 1 THEN 'M2' ELSE 'M1' END"}; COMMIT; PERFORM pg_sleep(0.018);
    END LOOP; END $$""")
    plant.assert_sound()
    assert 1 <= len(plant.triggers(last)) <= 2


def test_a_repair_time_that_passes(plant, serve):
    plant.sql("UPDATE sassched.machine SET status = 'up' WHERE machine_id = 'M2'")
    plant.sql(
        "UPDATE sassched.machine SET status = 'down', down_until = now() + '3 s' WHERE machine_id = 'M2'"
    )
    reason = "SELECT 1 FROM sassched.current_forecast WHERE reason LIKE '%still down after its return time%'"
    eventually(lambda: plant.sql(reason))
    plant.assert_sound()


def test_other_systems_start_runs_by_api_and_by_event(plant, serve, api):
    last = plant.last_plan()
    runs = [
        request_run(api, "nightly"),
        request_run(api, "replan", seconds=-1),
        request_run(api, "replan", iterations=500, seed=7),
    ]
    eventually(lambda: [state_of(api, run_id) for run_id in runs] == ["COMPLETED", "FAILED", "COMPLETED"])
    assert plant.sql("SELECT run_id::text, seed FROM sassched.plan WHERE plan_id > %s", last) == [
        (runs[2], 7)
    ]
    event = {
        "id": str(uuid4()),
        "occurred": datetime.now(UTC).isoformat(),
        "event": "sassched.machine.changed",
        "resource": {"prefect.resource.id": "mes.machine.M1"},
    }
    api.post("/api/events", json=[event]).raise_for_status()
    eventually(lambda: plant.triggers(last) == ["manual", "breakdown"])
    assert_last_run_is_in_prefect(plant, api)
    plant.assert_sound()


def test_its_own_server_forgets_old_runs(plant, serve, api):
    flow = api.post("/api/flows/", json={"name": "old"}).json()["id"]
    runs = {}
    for days in (29, 31):
        runs[days] = api.post(
            "/api/flow_runs/", json={"flow_id": flow, "state": {"type": "COMPLETED"}}
        ).json()["id"]
        ended = f"{datetime.now(UTC) - timedelta(days):%F %T.%f}"
        with closing(sqlite3.connect(plant.home / "prefect" / "prefect.db", timeout=60)) as store, store:
            store.execute("UPDATE flow_run SET end_time = ? WHERE id = ?", [ended, runs[days]])
    eventually(lambda: state_of(api, runs[31]) is None)
    assert state_of(api, runs[29]) == "COMPLETED"


def test_its_own_server_makes_a_request_wait_for_another_writer(plant, api):
    flow = api.post("/api/flows/", json={"name": "waits"}).json()["id"]
    with ThreadPoolExecutor() as threads:
        with closing(sqlite3.connect(plant.home / "prefect" / "prefect.db", timeout=60)) as store, store:
            store.execute("UPDATE flow SET name = 'waited' WHERE name = 'waits'")
            request = threads.submit(api.post, "/api/flow_runs/", json={"flow_id": flow})
            wait([request], timeout=0.5)  # Prefect as it comes has answered 503 by now
        assert request.result().status_code == 201


def test_postgres_restarted_mid_run(plant, serve):
    last = plant.last_plan()
    with plant.publishing_held() as wait_for_run:
        plant.flip()
        wait_for_run()
        plant.restart_postgres()
    plant.assert_sound()
    assert plant.triggers(last) == ["breakdown"]


def test_postgres_stopped_under_the_watcher(plant, serve):
    plant.stop_postgres()
    eventually(plant.answers)  # `serve` starts its embedded server again
    plant.flip()
    plant.assert_sound()


def test_mail_and_webhook_down_then_back(plant, serve, monkeypatch):
    back = threading.Event()
    monkeypatch.setattr(plant.hook, "answer", lambda _: 200 if back.is_set() else back.wait(120) and 500)
    plant.mail.stop()
    try:
        # The second plan does not wait for the webhook, which hangs on the first one's alert.
        for _ in range(2):
            last = plant.last_plan()
            plant.flip()
            eventually(lambda last=last: plant.triggers(last))
        assert len(plant.sql("SELECT 1 FROM sassched.alert_delivery WHERE delivered_at IS NULL")) == 4
    finally:
        back.set()
        plant.mail.start()
    plant.assert_sound()


def test_prefect_away_then_back(plant, serve, api):
    (server,) = [child for child in psutil.Process(serve.pid).children() if "lasting" in child.cmdline()]
    since = len(serve.log)
    with plant.publishing_held() as wait_for_run:  # it hangs during one run, and is dead for the next
        plant.flip()
        wait_for_run()
        server.suspend()
    plant.assert_sound()
    server.kill()
    plant.flip()
    plant.assert_sound()
    assert "this run is made without it" in serve.log[since:]
    eventually(lambda: "Prefect's server answers again" in serve.log[since:], 400)
    plant.flip()
    plant.assert_sound()
    assert_last_run_is_in_prefect(plant, api)


def test_two_serves_and_five_replans_at_once(plant, serve, no_prefect):
    second = plant.start("serve", **no_prefect).ready()
    last = plant.last_plan()
    with plant.publishing_held() as wait_for_run:
        plant.sql(f"{OUTAGE}; {FLIP % repr('M2')}")
        wait_for_run()
        replans = [plant.start("replan", "--direct", "--iterations", "500") for _ in range(5)]
        waiting = "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"
        eventually(lambda: plant.sql(waiting) == [(6,)], 400)
        eventually(lambda: plant.sql(STALE))
    assert [command.wait(120) for command in replans] == [0] * 5
    eventually(lambda: "nightly" in plant.triggers(last))
    plant.assert_sound()
    second.terminate()
    assert second.wait(60) == 0
    assert sorted(plant.triggers(last)) == ["breakdown", *["manual"] * 5, "nightly"]
    assert len(plant.sql(STALE)) == 1


def test_sigterm_mid_search_and_a_breakdown_while_it_is_off_for_a_week(plant, serve, api, no_prefect):
    last, since = plant.last_plan(), len(serve.log)
    request_run(api, "replan", seconds=3600)
    eventually(lambda: "Read " in serve.log[since:])
    children = psutil.Process(serve.pid).children(recursive=True)
    serve.terminate()
    assert serve.wait(60) == 0
    assert children
    assert not any(child.is_running() for child in children)
    assert plant.last_plan() == last

    plant.sql(OUTAGE)
    plant.flip()
    again = plant.start("serve", **no_prefect, SASSCHED_LOG_FORMAT="json").ready()
    eventually(lambda: "nightly" in plant.triggers(last))
    plant.assert_sound()
    again.terminate()
    assert again.wait(60) == 0
    assert plant.triggers(last) == ["breakdown", "nightly"]
    recent = "SELECT count(*) FROM sassched.plan_history WHERE planned_from > now() - interval '1 hour'"
    assert plant.sql(recent) == [(2,)]
    log = [json.loads(line) for line in again.log.splitlines()]
    assert any(it["level"] == "warning" and "Cannot use the Prefect server" in it["message"] for it in log)
    assert log[-1]["message"] == "Stopped."
