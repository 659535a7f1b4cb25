"""SIGKILL at each stage of a run. The next run proceeds, although the killed one held the lock."""

import threading

import pytest

from tests.waiting import eventually

pytestmark = pytest.mark.xdist_group("killed runs")


@pytest.fixture
def last(plant):
    """The last good plan. A machine has changed since."""
    plan_id = plant.replan_here().plan_id
    plant.flip()
    return plan_id


def kill(command):
    assert command.poll() is None, command.log
    command.kill()
    command.wait()


def test_while_solving(plant, last):
    command = plant.start("replan", "--direct", "--seconds", "3600")
    eventually(lambda: "Searching" in command.log)
    assert plant.planning()
    kill(command)
    assert plant.last_plan() == last
    plant.replan_here()
    plant.assert_sound()


def test_while_publishing(plant, last):
    with plant.publishing_held() as wait_for_run:
        command = plant.start("replan", "--direct")
        wait_for_run()
        kill(command)
    eventually(lambda: not plant.planning())
    assert plant.sql("SELECT max(plan_id) FROM sassched.batch") == [(last,)]
    assert plant.last_plan() == last
    plant.replan_here()
    plant.assert_sound()


def test_before_delivery(plant, last, monkeypatch):
    asked, killed = threading.Event(), threading.Event()

    def hang(_payload):
        asked.set()
        killed.wait(120)
        return 500

    with monkeypatch.context() as patch:
        patch.setattr(plant.hook, "answer", hang)
        command = plant.start("replan", "--direct")
        assert asked.wait(120)
        kill(command)
        killed.set()
    assert plant.triggers(last) == ["manual"]
    free = "SELECT 1 FROM sassched.alert_delivery WHERE delivered_at IS NULL FOR UPDATE"
    assert plant.sql(free)
    plant.replan_here()
    plant.assert_sound()
