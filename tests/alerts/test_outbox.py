from uuid import uuid4

import pytest

from sassched._settings import Settings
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

    def told(minutes_late, trigger="breakdown", commit=True, **settings):
        plan = Plan(NOW, (), () if minutes_late is GONE else (forecast(minutes_late),))
        run = {"plan_id": plan_id, "run_id": uuid4(), "trigger": trigger}
        sql(engine, "DELETE FROM sassched.alert")
        with engine.connect() as connection:
            announce(connection, plan, Settings(timezone="UTC", **settings), **run)
            if commit:
                connection.commit()
        titles = [title for (title,) in sql(engine, "SELECT title FROM sassched.alert")]
        return "; ".join(titles).removeprefix("sassched: 1 lot ") or None

    return told


def test_only_what_is_new_is_told(told):
    story = [
        (0, None),
        (15, "newly late"),
        (15, None),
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
    story = [(15, "newly late"), (40, None), (75, None), (76, later), (1, None), (136, None), (137, later)]
    assert [(minutes, told(minutes)) for minutes, _ in story] == story


def test_the_digest_is_always_sent_and_counts_as_telling(told):
    assert told(0, "nightly") == "sassched nightly: every lot is on time"
    assert told(20, "nightly") == told(60, "nightly") == "sassched nightly: 1 lot late, 0 unplanned"
    assert told(120) is None
    assert told(121) == "later than last reported"


def test_a_plan_that_was_not_published_told_nobody(told):
    assert told(20, commit=False) is None
    assert told(20) == "newly late"


def test_a_few_minutes_are_no_news_until_they_add_up(told):
    story = [
        (4, None),
        (0, None),
        (5, None),
        (10, None),
        (14, None),
        (16, "newly late"),
        (0, "on time again"),
    ]
    story += [(None, "newly unplanned"), (3, "planned again"), (20, "newly late")]
    assert [(minutes, told(minutes)) for minutes, _ in story] == story


def test_a_few_minutes_in_the_digest_neither_hide_later_news_nor_make_any(told):
    for minutes, title in ((0, None), (20, "newly late")):
        assert told(5, "nightly") == "sassched nightly: 1 lot late, 0 unplanned"
        assert told(minutes) == title


def test_a_threshold_of_nothing_tells_of_every_minute(told):
    assert told(1, alert_threshold_minutes=0) == "newly late"
