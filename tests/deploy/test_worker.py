"""A real process worker runs deploy/prefect.yaml from an installed wheel, under the planner role."""

import os
import shutil
import subprocess
import sys
import zipfile
from datetime import UTC, datetime
from uuid import uuid4

import pytest

from sassched import __version__, solver
from sassched.db.inputs import insert_snapshot
from tests.deploy.plant import CHECKOUT, DEPLOY, plant_with_roles
from tests.hand_shop import hand_shop
from tests.receivers import WebhookReceiver
from tests.waiting import eventually

WHEEL_VERSION = f"{__version__}+wheel"

# Every Python of the worker starts with this. The checkout is out of its reach, and so is any other host.
SITECUSTOMIZE = """
import atexit, gc, sys

gc.set_threshold(20_000)  # as in `collect_rarely`, for Prefect's commands
atexit.register(gc.freeze)
sys.meta_path[:] = [each for each in sys.meta_path if "editable" not in getattr(each, "__module__", "")]

def only_loopback(event, arguments):
    if event == "socket.getaddrinfo":
        host = arguments[0]
    elif event == "socket.connect" and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    else:
        return
    if host not in ("127.0.0.1", b"127.0.0.1", "localhost", None):
        with open(__file__ + ".hosts", "a") as hosts:
            print(host, file=hosts)
        raise OSError("not loopback")

sys.addaudithook(only_loopback)
"""


def run(*command, **options):
    done = subprocess.run(
        [sys.executable, "-m", *command], capture_output=True, text=True, timeout=600, **options
    )
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """The checkout's wheel. Its version, which is stored with each plan, is its own."""
    source = tmp_path_factory.mktemp("source")
    for name in ("sassched", "migrations"):
        shutil.copytree(CHECKOUT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(CHECKOUT / name, source)
    with (source / "sassched" / "__init__.py").open("a") as module:
        print(f"__version__ = {WHEEL_VERSION!r}", file=module)
    build = ["uv", "build", "--wheel", "--python", sys.executable, source]
    try:
        run(*build, "--offline")
    except AssertionError:  # uv has no setuptools in its cache
        run("build", "--wheel", source)
    [wheel] = (source / "dist").glob("*.whl")
    return wheel


@pytest.fixture
def site(wheel, tmp_path):
    """A folder with the wheel installed."""
    site = tmp_path / "site"
    run("uv", "pip", "install", "--offline", "--no-deps", "--python", sys.executable, "--target", site, wheel)
    (site / "sitecustomize.py").write_text(SITECUSTOMIZE)

    solver.warm_up("tuned")  # Numba's cache goes by the source's content, so the wheel can use this one
    for kernel in (CHECKOUT / "sassched").rglob("*.nb[ic]"):
        copy = site / kernel.relative_to(CHECKOUT)
        copy.parent.mkdir(exist_ok=True)
        shutil.copy(kernel, copy)
    return site


def test_the_wheel_holds_every_module_and_data_file(wheel):
    expected = {
        f"{package}/{path.relative_to(CHECKOUT / folder)}"
        for folder, package in (("sassched", "sassched"), ("migrations", "sassched/migrations"))
        for path in (CHECKOUT / folder).rglob("*")
        if path.is_file() and path.parent.name != "__pycache__" and not path.name.startswith(".")
    }
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == expected


def test_a_worker_runs_the_deployments(site, prefect_client, empty_database_url, tmp_path):
    from prefect.client.schemas.actions import WorkPoolCreate
    from prefect.client.schemas.filters import DeploymentFilter
    from prefect.events import Event
    from prefect.workers.process import ProcessWorker

    plant = plant_with_roles(empty_database_url)
    with plant.engine("feeder") as engine:
        insert_snapshot(engine, hand_shop(datetime.now(UTC)))
    template = ProcessWorker.get_default_base_job_template()
    prefect_client.create_work_pool(
        WorkPoolCreate(name="sassched", type="process", base_job_template=template)
    )
    (elsewhere := tmp_path / "elsewhere").mkdir()
    with WebhookReceiver() as webhook, plant.connect("reporter") as reporter:
        secret = uuid4().hex
        environment = os.environ | {
            "PYTHONPATH": str(site),
            "SASSCHED_DATABASE_URL": plant.url("planner").replace("@", f":{secret}@", 1),
            "SASSCHED_ALERT_URLS": f"{webhook.url}/{secret}",
            "SASSCHED_TIMEZONE": "Asia/Seoul",
            "SASSCHED_ITERATIONS": "500",
            "SASSCHED_THREADS": "1",
        }
        there = {"env": environment, "cwd": elsewhere}
        deploy = ["prefect", "--no-prompt", "deploy", "--all", "--prefect-file", DEPLOY / "prefect.yaml"]
        named = [*deploy[:-1], DEPLOY / "prefect-named.yaml"]
        with pytest.raises(AssertionError, match="Set SASSCHED_TIMEZONE to plant time"):
            run(*deploy, env=environment | {"SASSCHED_TIMEZONE": ""}, cwd=elsewhere)
        run(*deploy, **there)
        run(*named, env=environment | {"SASSCHED_PLANT_NAME": "Fab 2"}, cwd=elsewhere)
        of_fab_2 = [
            prefect_client.read_deployment_by_name(f"{flow}/pool-fab-2")
            for flow in ("replan", "nightly", "breakdown")
        ]
        deployments = replan, nightly, breakdown = [
            prefect_client.read_deployment_by_name(f"{flow}/pool")
            for flow in ("replan", "nightly", "breakdown")
        ]

        def runs():
            ours = DeploymentFilter(id={"any_": [deployment.id for deployment in deployments]})
            return prefect_client.read_flow_runs(deployment_filter=ours)

        try:
            [schedule] = [each.schedule for each in nightly.schedules]
            assert (schedule.cron, schedule.timezone) == ("0 2 * * *", "Asia/Seoul")
            assert [deployment.pull_steps or [] for deployment in deployments] == [[]] * 3

            assert {(*it.tags, it.work_queue_name) for it in of_fab_2} == {
                ("sassched-plant:fab-2", "plant-fab-2")
            }
            [automation] = prefect_client.read_automations_by_name("sassched-machine-changed-fab-2")
            assert automation.trigger.expect == {"sassched.fab-2.machine.changed"}
            waiting = prefect_client.create_flow_run_from_deployment(of_fab_2[0].id)

            for deployment in (replan, nightly):
                prefect_client.create_flow_run_from_deployment(deployment.id)
            resource = {"prefect.resource.id": "machine.M2"}
            burst = [Event(event="sassched.machine.changed", resource=resource) for _ in range(10)]
            prefect_client.request("POST", "/events", json=[each.model_dump(mode="json") for each in burst])
            eventually(lambda: breakdown.id in [flow_run.deployment_id for flow_run in runs()])

            worker = ["worker", "start", "--pool", "sassched", "--type", "process", "--run-once"]
            run("prefect", *worker, "--work-queue", "default", "--install-policy", "never", **there)

            finished = runs()
            said = [it.state.message for it in finished], [it.message for it in prefect_client.read_logs()]
            assert [flow_run.state_name for flow_run in finished] == ["Completed"] * 3, said
            assert prefect_client.read_flow_run(waiting.id).state.is_scheduled()
            assert secret not in repr([deployments, finished, prefect_client.read_logs()])
        finally:
            for deployment in (*deployments, *of_fab_2):
                prefect_client.delete_resource_owned_automations(f"prefect.deployment.{deployment.id}")
                prefect_client.delete_deployment(deployment.id)

        plans = reporter.execute("SELECT trigger, version, run_id FROM sassched.plan").fetchall()
    assert sorted(trigger for trigger, _, _ in plans) == ["breakdown", "manual", "nightly"]
    assert {(version, run_id) for _, version, run_id in plans} == {(WHEEL_VERSION, it.id) for it in finished}
    titles = [each["title"] for each in webhook.messages]
    assert "sassched nightly: 1 lot late, 1 unplanned, 1 at risk" in titles
    assert [path.read_text() for path in site.glob("*.hosts")] == []
