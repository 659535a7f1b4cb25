from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from sassched.shop.build.week import build_week
from sassched.shop.inputs.sample import demo_snapshot
from sassched.shop.plan.making import make_plan
from sassched.solver.initial.dispatch import earliest_due_date
from tests.hand_shop import NOW


def dispatched(now, zone):
    timezone = ZoneInfo(zone)
    week = build_week(demo_snapshot(now.astimezone(timezone), timezone), timezone=timezone)
    return make_plan(week, earliest_due_date(week.problem))


def test_the_sample_week_is_sound_and_whole():
    plan = dispatched(NOW, "UTC")
    assert (len(plan.forecasts), plan.lots("unplanned"), plan.findings, plan.lots_later) == (50, [], (), 0)
    assert len({assignment.machine_id for assignment in plan.assignments}) == 10
    assert sum(assignment.running for assignment in plan.assignments) == 3


@pytest.mark.parametrize("zone", ["Europe/Berlin", "Asia/Seoul"])
def test_it_tells_the_same_story_on_the_night_that_the_clocks_change(zone):
    usual, other = dispatched(NOW, "UTC"), dispatched(datetime(2027, 3, 27, 23, 17, 5, 99, tzinfo=UTC), zone)
    assert [f.tardiness_seconds for f in other.forecasts] == [f.tardiness_seconds for f in usual.forecasts]
