from uuid import uuid4
from zoneinfo import ZoneInfo

import pytest

from sassched.alerts.outbox import announce
from sassched.shop.plan.model import Forecast, Plan
from tests.db.samples import NOW, ODD, at, published, sql

GONE = "left the week"


def forecast(minutes_late):
    if minutes_late is None:
        return Forecast(ODD, "A", 1, 1.0, NOW, "unplanned", reason="no machine")
    state = "late" if minutes_late else "on_time"
    return Forecast(ODD, "A", 1, 1.0, NOW, state, at(minutes_late), minutes_late * 60)


@pytest.fixture
def told(engine):
    """Announce a plan in which one lot is this late, and give the title of its alert, if any."""
    plan_id = published(engine, Plan(NOW, (), ()))

    def told(minutes_late, trigger="breakdown", commit=True):
        plan = Plan(NOW, (), () if minutes_late is GONE else (forecast(minutes_late),))
        run = {"plan_id": plan_id, "run_id": uuid4(), "trigger": trigger}
        sql(engine, "DELETE FROM sassched.alert")
        with engine.connect() as connection:
            announce(connection, plan, **run, zone=ZoneInfo("UTC"), threshold_minutes=60, urls=[])
            if commit:
                connection.commit()
        titles = [title for (title,) in sql(engine, "SELECT title FROM sassched.alert")]
        return "; ".join(titles).removeprefix("sassched: 1 lot ") or None

    return told


def test_only_what_is_new_is_told(told):
    story = [
        (0, None),
        (10, "newly late"),
        (10, None),
        (5, None),
        (0, "on time again"),
        (0, None),
        (None, "newly unplanned"),
        (None, None),
        (20, "newly late"),
        (None, "newly unplanned"),
        (0, "planned again"),
        (30, "newly late"),
        (GONE, None),
        (0, None),
    ]
    assert [(minutes, told(minutes)) for minutes, _ in story] == story


def test_lateness_that_creeps_up_is_told_once_it_passes_the_threshold(told):
    later = "later than last reported"
    story = [(10, "newly late"), (40, None), (70, None), (71, later), (1, None), (131, None), (132, later)]
    assert [(minutes, told(minutes)) for minutes, _ in story] == story


def test_the_digest_is_always_sent_and_counts_as_telling(told):
    assert told(0, "nightly") == "sassched nightly: every lot is on time"
    assert told(10, "nightly") == told(60, "nightly") == "sassched nightly: 1 lot late, 0 unplanned"
    assert told(120) is None
    assert told(121) == "later than last reported"


def test_a_plan_that_was_not_published_told_nobody(told):
    assert told(10, commit=False) is None
    assert told(10) == "newly late"
