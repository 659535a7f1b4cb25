"""The flow on a real Dask cluster: a scheduler and two workers, each a process of its own on loopback."""

import json
import logging
import re
import signal
import socket
import subprocess
import sys
import threading
from contextlib import ExitStack, contextmanager

import pytest

from sassched._errors import InputError
from sassched.cluster import client as cluster_client
from sassched.db.inputs import insert_snapshot
from sassched.db.plans import load_plan
from sassched.flows import replan
from sassched.shop.plan.wording import duration
from tests.flows.test_replan import stored
from tests.hand_shop import NOW
from tests.stored_plans import replay_differences, two_bays

pytestmark = pytest.mark.xdist_group("dask")

# Prints its address when it is up, and ends with its standard input.
NODE = """
import asyncio, os, sys
from sassched._garbage import collect_rarely
collect_rarely()
from distributed import Scheduler, Worker
async def main():
    where = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    node = Worker(sys.argv[1], nthreads=1, **where) if sys.argv[1:] else Scheduler(port=0, **where)
    async with node:
        print(node.address, flush=True)
        await asyncio.to_thread(sys.stdin.read)
        os._exit(0)
asyncio.run(main())
"""


class LocalCluster:
    def __init__(self, stack):
        self._stack, self.workers = stack, {}
        self.scheduler = self._start()
        self.address = self.scheduler.stdout.readline().strip()

    def _start(self, *arguments):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        process = subprocess.Popen([sys.executable, "-c", NODE, *arguments], text=True, **pipes)
        self._stack.enter_context(process)
        self._stack.callback(process.kill)
        return process

    def fill(self):
        new = [self._start(self.address) for _ in range(2 - len(self.workers))]
        self.workers |= {process.stdout.readline().strip(): process for process in new}

    def kill(self, address):
        self.workers.pop(address).kill()


@pytest.fixture(scope="module")
def running_cluster():
    with ExitStack() as stack:
        yield LocalCluster(stack)


@pytest.fixture
def plant(engine, database_url, prefect_client, monkeypatch, tmp_path, caplog):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SASSCHED_DATABASE_URL", database_url)
    caplog.set_level(logging.INFO, "sassched")
    return engine


@pytest.fixture
def cluster(running_cluster, plant, monkeypatch):
    running_cluster.fill()
    monkeypatch.setenv("SASSCHED_DASK_ADDRESS", running_cluster.address)
    return running_cluster


@contextmanager
def during_search(number, action):
    """Call the action with the worker's address a moment after that search has begun."""
    timers = []

    def watch(record):
        if begun := re.match(rf"Search {number} .* begins on (\S+)", record.getMessage()):
            timers.append(threading.Timer(0.5, action, [begun[1]]))
            timers[-1].start()
        return True

    logging.getLogger("sassched").addFilter(watch)
    try:
        yield
    finally:
        logging.getLogger("sassched").removeFilter(watch)
        for timer in timers:
            timer.join()


def searches(client, state):
    tasks = stored(client, "task_runs", state.state_details.flow_run_id, at_least=6)
    return {task["name"]: task["state_type"] for task in tasks if task["name"].startswith("search")}


def test_the_best_search_is_kept(plant, cluster, prefect_client, caplog, monkeypatch):
    monkeypatch.setenv("SASSCHED_OBJECTIVE", "plain")  # so that a search's cost is its weighted tardiness
    insert_snapshot(plant, two_bays("A"))
    state = replan(NOW, iterations=3000, return_state=True)
    assert searches(prefect_client, state) == {
        "search 1 (part 1)": "COMPLETED",
        "search 2 (part 1)": "COMPLETED",
    }
    found = set(re.findall(r"found a plan of cost (.*)\.", caplog.text))
    assert len(found) == 2
    best = min(found, key=lambda words: [int(number) for number in re.findall(r"\d+", words)])
    assert duration(load_plan(plant).plan.weighted_tardiness_seconds) == best
    assert replay_differences(plant, state.result()) == []


def test_a_killed_worker_costs_only_its_search(plant, cluster, prefect_client, caplog):
    insert_snapshot(plant, two_bays("A"))
    with during_search(1, cluster.kill):
        state = replan(NOW, seconds=2, return_state=True)
    assert searches(prefect_client, state) == {
        "search 1 (part 1)": "FAILED",
        "search 2 (part 1)": "COMPLETED",
    }
    assert "its worker is gone" in caplog.text
    assert "this machine" not in caplog.text
    assert replay_differences(plant, state.result()) == []


def test_a_group_whose_only_worker_hangs_is_searched_here(plant, cluster, caplog, monkeypatch):
    insert_snapshot(plant, two_bays())
    hung = []

    def hang(address):
        cluster.workers[address].send_signal(signal.SIGSTOP)
        hung.append(address)
        monkeypatch.setattr(cluster_client, "SILENT_SECONDS", 4)

    with during_search(2, hang):
        plan_id = replan(NOW, seconds=1.5)
    cluster.kill(*hung)
    assert "has been silent" in caplog.text
    assert "Every search of part 2 was lost" in caplog.text
    machines = sorted(part["machines"] for part in load_plan(plant).search["parts"])
    assert machines == [["A0", "A1", "A2", "A3"], ["B0", "B1", "B2", "B3"]]
    assert replay_differences(plant, plan_id) == []


def test_a_scheduler_that_hangs_does_not_cost_the_plan(plant, cluster, caplog, monkeypatch):
    insert_snapshot(plant, two_bays("A"))

    def hang(_):
        cluster.scheduler.send_signal(signal.SIGSTOP)

    monkeypatch.setattr(cluster_client, "ANSWER_SECONDS", 3)
    try:
        with during_search(1, hang):
            plan_id = replan(NOW, seconds=1)
    finally:
        cluster.scheduler.send_signal(signal.SIGCONT)
    assert "the scheduler stopped answering" in caplog.text
    assert replay_differences(plant, plan_id) == []


def test_a_cluster_without_workers_does_not_cost_the_plan(plant, running_cluster, caplog, monkeypatch):
    insert_snapshot(plant, two_bays("A"))
    for address in list(running_cluster.workers):
        running_cluster.kill(address)
    monkeypatch.setenv("SASSCHED_DASK_ADDRESS", running_cluster.address)
    assert replan(NOW, iterations=100) == load_plan(plant).id
    assert "Searching on this machine" in caplog.text


@pytest.mark.parametrize("listening", [False, True])
def test_an_unreachable_scheduler_is_not_quoted(plant, prefect_client, caplog, capfd, monkeypatch, listening):
    insert_snapshot(plant, two_bays("A"))
    monkeypatch.setattr(cluster_client, "ANSWER_SECONDS", 0.5)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        if listening:
            held.listen()
        address = f"127.0.0.1:{held.getsockname()[1]}"
        monkeypatch.setenv("SASSCHED_DASK_ADDRESS", f"tcp://{address}")
        state = replan(NOW, iterations=100, return_state=True)
    logs = json.dumps(stored(prefect_client, "logs", state.state_details.flow_run_id))
    assert "cannot reach the scheduler" in logs
    assert address not in logs + caplog.text + str(capfd.readouterr()) + repr(
        load_plan(plant, state.result())
    )


def test_the_missing_extra_is_named(plant, monkeypatch):
    monkeypatch.setenv("SASSCHED_DASK_ADDRESS", "tcp://127.0.0.1:0")
    monkeypatch.setitem(sys.modules, "prefect_dask", None)
    with pytest.raises(InputError, match=r"pip install 'sassched\[dask\]'"):
        replan(NOW)
