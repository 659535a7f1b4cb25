import json
import time
from datetime import UTC, datetime
from uuid import uuid4

import pytest
from sqlalchemy import text

from sassched._errors import InputError, SasschedError
from sassched.db.inputs import insert_snapshot
from sassched.db.plans import load_plan
from sassched.flows import breakdown, nightly, replan
from sassched.flows._prefect_internals import flush
from tests.hand_shop import NOW, hand_shop
from tests.receivers import WebhookReceiver

PASSWORD = f"secret{uuid4().hex}"
QUICK = {"iterations": 2000, "threads": 1}


@pytest.fixture
def plant(engine, database_url, prefect_client, monkeypatch, tmp_path):
    insert_snapshot(engine, hand_shop())
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SASSCHED_DATABASE_URL", database_url.replace("@", f":{PASSWORD}@", 1))
    monkeypatch.setenv("SASSCHED_TIMEZONE", "Asia/Seoul")
    return engine


def stored(client, kind, run_id, *, at_least=1):
    """What the server holds of a flow run. It records task runs a moment after they end."""
    flush()
    only = {"logs": {"flow_run_id": {"any_": [str(run_id)]}}}
    only = only if kind == "logs" else {"flow_runs": {"id": {"any_": [str(run_id)]}}}
    deadline = time.monotonic() + 60
    while True:
        rows = client.request("POST", f"/{kind}/filter", json=only).json()
        ended = [row for row in rows if row.get("state_type", "COMPLETED") in ("COMPLETED", "FAILED")]
        if len(ended) >= at_least or time.monotonic() > deadline:
            return rows
        time.sleep(0.2)


def test_a_person_can_follow_the_run(plant, prefect_client):
    with plant.begin() as connection:
        connection.execute(text("UPDATE sassched.lot SET lot_id = '![x](y)<b>' WHERE lot_id = 'L3'"))
    state = replan(now="2027-03-01T17:00", seed=5, **QUICK, return_state=True)
    run_id, current = state.state_details.flow_run_id, load_plan(plant)
    assert (state.result(), current.seed, current.plan.planned_from) == (current.id, 5, NOW)
    with plant.connect() as connection:
        assert connection.scalar(text("SELECT run_id FROM sassched.plan")) == run_id

    tasks = sorted(
        stored(prefect_client, "task_runs", run_id, at_least=4), key=lambda task: task["start_time"]
    )
    assert [task["name"] for task in tasks] == ["read", "solve", "publish", "alert"]
    assert [task["task_inputs"]["wait_for"][0]["id"] for task in tasks[1:]] == [
        task["id"] for task in tasks[:-1]
    ]
    logs = {(log["task_run_id"], log["message"]) for log in stored(prefect_client, "logs", run_id)}
    assert (tasks[2]["id"], f"Published plan {current.id}.") in logs

    artifacts = {each["key"]: each["data"] for each in stored(prefect_client, "artifacts", run_id)}
    assert "3 lots: 1 on time (1 at risk), 1 late, 1 unplanned." in artifacts["sassched-summary"]
    assert r"\!\[x\]\(y\)\<b\>" in artifacts["sassched-summary"]
    assert json.loads(artifacts["sassched-late-lots"]) == [
        {
            "Lot": "L2",
            "Product": "B",
            "Jobs": "2",
            "Due": "2027-03-01 18:40",
            "Finishes": "2027-03-01 19:05",
            "Late by": "25 min",
            "Main cause": "M2 is down for 30 min",
        }
    ]


def test_no_password_reaches_prefect(plant, prefect_client, monkeypatch, database_url):
    with WebhookReceiver() as hook:
        hook.answer = lambda _: 500
        monkeypatch.setenv("SASSCHED_ALERT_URLS", hook.url.replace("://", f"://user:{PASSWORD}@"))
        undelivered = replan(NOW, **QUICK, return_state=True)
    with plant.begin() as connection:
        connection.execute(text("DROP TABLE sassched.pin CASCADE"))
    failed_task = replan(NOW, **QUICK, return_state=True)
    monkeypatch.setenv("SASSCHED_DATABASE_URL", database_url.replace("@/", f":{PASSWORD}@/missing_", 1))
    refused = replan(NOW, **QUICK, return_state=True)

    for state, tasks, words in [
        (undelivered, 4, "HTTP status 500"),
        (failed_task, 1, "sassched db upgrade"),
        (refused, 0, "does not exist"),
    ]:
        run_id = state.state_details.flow_run_id
        kinds = {"flow_runs": 1, "task_runs": tasks, "logs": 1, "artifacts": 0}
        held = json.dumps([stored(prefect_client, kind, run_id, at_least=n) for kind, n in kinds.items()])
        assert words in held
        assert PASSWORD not in held
    assert [state.is_failed() for state in (undelivered, failed_task, refused)] == [False, True, True]


def test_a_deployment_has_only_harmless_parameters_and_needs_no_checkout():
    from prefect.flows import load_flow_from_entrypoint
    from prefect.types.entrypoint import EntrypointType

    deployment = replan.to_deployment("by-hand", entrypoint_type=EntrypointType.MODULE_PATH)
    assert load_flow_from_entrypoint(deployment.entrypoint) is replan
    assert load_flow_from_entrypoint("sassched.flows.replan") is replan
    assert " ".join(replan.parameters.properties) == "now seconds iterations seed threads method from_scratch"


def test_a_bad_parameter_is_named(plant):
    with pytest.raises(InputError, match="The parameter seconds should be greater than 0"):
        replan(datetime.now(UTC), seconds=-1)
    assert load_plan(plant) is None


def test_a_missing_schema_fails_the_run(prefect_client, empty_database_url, monkeypatch):
    monkeypatch.setenv("SASSCHED_DATABASE_URL", empty_database_url)
    with pytest.raises(SasschedError, match="sassched db upgrade"):
        replan(**QUICK)


def test_a_run_that_cannot_open_its_database_still_alerts(prefect_client, empty_database_url, monkeypatch):
    monkeypatch.setenv("SASSCHED_DATABASE_URL", empty_database_url.replace("@/", "@/absent_"))
    with WebhookReceiver() as hook:
        monkeypatch.setenv("SASSCHED_ALERT_URLS", hook.url)
        assert nightly(return_state=True).is_failed()
    assert ["does not exist" in message["message"] for message in hook.messages] == [True]


def test_a_second_nightly_run_makes_no_plan_and_a_breakdown_run_always_does(plant, monkeypatch):
    monkeypatch.setenv("SASSCHED_ITERATIONS", "2000")
    assert [nightly(), nightly(), breakdown()] == [1, None, 2]
    first, second = load_plan(plant, 1), load_plan(plant, 2)
    assert (first.trigger, first.settings["seconds"]) == ("nightly", None)
    assert (second.trigger, second.settings["seconds"]) == ("breakdown", 3)
