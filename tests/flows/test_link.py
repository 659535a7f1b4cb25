"""`serve`'s link on the shared Prefect server: plants' names, operators' edits, bursts and abandoned runs."""

import subprocess
import sys
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from uuid import uuid4

import pytest
from prefect.client.schemas.actions import DeploymentUpdate
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.schedules import CronSchedule
from prefect.events import DeploymentEventTrigger, Event
from prefect.states import Running

from sassched import __version__
from sassched._errors import SasschedError
from sassched._settings import Settings
from sassched.db.inputs import insert_snapshot
from sassched.flows import breakdown
from sassched.flows._plant import names_of
from sassched.orchestration import abandoned, deployments
from sassched.orchestration.link import linked
from sassched.runs.run import Run
from tests.hand_shop import hand_shop
from tests.waiting import eventually

HOLD_LOCK = (
    "import sys, filelock; lock = filelock.FileLock(sys.argv[1]); lock.acquire(); print(flush=True); input()"
)


@pytest.fixture
def new_plant(prefect_client, tmp_path):
    """Makes the settings of a plant with a name of its own, and removes its deployments afterwards."""
    made = []

    def new():
        name = f"Fab {uuid4().hex[:8]}"
        made.append(Settings(plant_name=name, home=tmp_path, timezone="UTC", iterations=500, threads=1))
        return made[-1]

    yield new
    for deployment in prefect_client.read_deployments():
        if deployment.name in [f"serve{names_of(settings).suffix}" for settings in made]:
            prefect_client.delete_resource_owned_automations(f"prefect.deployment.{deployment.id}")
            prefect_client.delete_deployment(deployment.id)


def deployed(client, settings):
    return {trigger: found for found, trigger in deployments.deploy(client, names_of(settings)).items()}


def runs_of(client, deployment_id):
    return client.read_flow_runs(flow_run_filter=FlowRunFilter(deployment_id={"any_": [deployment_id]}))


def emit(client, name, count=1):
    events = [Event(event=name, resource={"prefect.resource.id": f"machine.M{n}"}) for n in range(count)]
    client.request("POST", "/events", json=[event.model_dump(mode="json") for event in events])


def test_names():
    def names(plant_name):
        return names_of(Settings(plant_name=plant_name, timezone="UTC"))

    assert (names(None).suffix, names(None).event) == ("", "sassched.machine.changed")
    assert (names("Fab 2").suffix, names("Fab 2").event) == ("-fab-2", "sassched.fab-2.machine.changed")
    keys = [names(name).key for name in ("울산 1", "부산 1", "1", "A+", "A", "Köln", "Kiln", "-", "울산")]
    assert len({*keys, ""}) == len(keys) + 1
    assert all(key.isascii() and key.replace("-", "").isalnum() for key in keys)


def test_a_burst_of_events_is_one_run_of_its_own_plant(prefect_client, new_plant, engine, monkeypatch):
    monkeypatch.setattr(deployments, "BURST_SECONDS", 1)
    insert_snapshot(engine, hand_shop(datetime.now(UTC)))
    ours, theirs = new_plant(), new_plant()
    names, our_ids, their_ids = (
        names_of(ours),
        deployed(prefect_client, ours),
        deployed(prefect_client, theirs),
    )
    assert not {*our_ids.values()} & {*their_ids.values()}

    def queued():
        return runs_of(prefect_client, our_ids["breakdown"])

    emit(prefect_client, names.event, 20)
    [first] = eventually(queued)
    eventually(lambda: datetime.now(UTC) > first.expected_start_time)
    emit(prefect_client, names.event, 20)  # a second burst, with `serve` still off
    eventually(
        lambda: len(queued()) > 1 and all(datetime.now(UTC) > it.expected_start_time for it in queued())
    )
    assert len(queued()) == 2
    assert runs_of(prefect_client, their_ids["breakdown"]) == []

    with linked(None, ours) as link:
        link._poll(prefect_client)
        request = link.next_request()
        assert link.next_request() is None
        outcomes = [request.plan(Run(engine, ours, trigger=request.trigger))]
        outcomes.append(link.plan(Run(engine, ours, trigger="change")))
    assert prefect_client.read_flow_run(first.id).state_name == "Skipped"
    for outcome in outcomes:
        flow_run = prefect_client.read_flow_run(outcome.run_id)
        assert (flow_run.state_name, flow_run.tags) == ("Completed", [names.tag])
        only = {"flow_runs": {"id": {"any_": [str(flow_run.id)]}}}
        artifacts = prefect_client.request("POST", "/artifacts/filter", json=only).json()
        assert {each["key"] for each in artifacts} == {
            f"sassched-summary-{names.key}",
            f"sassched-late-lots-{names.key}",
        }


def test_a_restart_keeps_an_operators_edits(prefect_client, new_plant):
    client, settings = prefect_client, new_plant()
    ids, event = deployed(client, settings), names_of(settings).event
    edits = {"paused": True, "tags": ["line-4"], "description": "Ask Kim.", "parameters": {"seconds": 5}}
    client.update_deployment(ids["manual"], DeploymentUpdate(**edits, version="0.0.9", concurrency_limit=2))
    client.create_deployment_schedules(ids["manual"], [(CronSchedule(cron="0 6 * * *"), False)])
    schedules = client.read_deployment(ids["manual"]).schedules
    # The automation as the release made it, and then switched off.
    client.delete_resource_owned_automations(f"prefect.deployment.{ids['breakdown']}")
    released = DeploymentEventTrigger(name=event, expect={event}, enabled=False)
    released.set_deployment_id(ids["breakdown"])
    automation_id = client.create_automation(released.as_automation())

    for _ in range(2):
        assert deployed(client, settings) == ids
        found = client.read_deployment(ids["manual"])
        assert {field: getattr(found, field) for field in edits} == edits
        assert (found.version, found.schedules, found.global_concurrency_limit.limit) == (
            __version__,
            schedules,
            2,
        )
        assert "seconds" in found.parameter_openapi_schema["properties"]
        [automation] = client.read_automations_by_name(event)
        assert (automation.id, automation.enabled) == (automation_id, False)
        assert automation.trigger.within == automation.actions[0].schedule_after == timedelta(seconds=5)


def test_abandoned_runs_crash_and_those_of_a_live_serve_do_not(prefect_client, tmp_path, monkeypatch):
    client, tag = prefect_client, f"sassched-plant:{uuid4().hex}"

    def state(flow_run):
        return client.read_flow_run(flow_run.id).state_name

    with ExitStack() as stack:
        me, beside = (stack.enter_context(abandoned.run_owner(tmp_path, tag)) for _ in range(2))
        far, far_dead = (stack.enter_context(abandoned.run_owner(tmp_path / "far", tag)) for _ in range(2))
        killed, runs = abandoned.RunOwner(tmp_path / "serves", tag), {}
        command = [sys.executable, "-c", HOLD_LOCK, tmp_path / "serves" / killed.id]
        process = stack.enter_context(
            subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        )
        process.stdout.readline()
        for owner in (me, beside, far, far_dead, killed):
            runs[owner] = client.create_flow_run(breakdown, state=Running())
            stack.enter_context(owner.owning(client, runs[owner]))
        of_worker, end_missed = (client.create_flow_run(breakdown, tags=[tag], state=Running()) for _ in "12")
        with me.owning(client, end_missed):
            pass

        me.sweep(client)
        assert {state(each) for each in [*runs.values(), of_worker, end_missed]} == {"Running"}
        process.kill()
        process.wait()
        me.sweep(client)
        assert [owner for owner, flow_run in runs.items() if state(flow_run) == "Crashed"] == [killed]

        monkeypatch.setattr(abandoned, "SILENCE_SECONDS", 0)
        with monkeypatch.context() as patch:
            patch.setattr(abandoned, "SILENCE_SECONDS", 3600)
            far.sweep(client)
        me.sweep(client)
        assert [owner for owner, flow_run in runs.items() if state(flow_run) == "Running"] == [
            me,
            beside,
            far,
        ]
        assert (state(runs[far_dead]), state(end_missed), state(of_worker)) == (
            "Crashed",
            "Crashed",
            "Running",
        )


def test_a_worker_refuses_another_plants_run(prefect_client, database_url, monkeypatch):
    from prefect import tags

    monkeypatch.setenv("SASSCHED_DATABASE_URL", database_url)
    with (
        tags("sassched-plant:fab-2"),
        pytest.raises(SasschedError, match="start it with --work-queue default"),
    ):
        breakdown()
