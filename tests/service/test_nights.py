from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from sassched._errors import InputError
from sassched._settings import Settings
from sassched.service.nights import is_due

BERLIN = ZoneInfo("Europe/Berlin")


def at(text):
    return datetime.fromisoformat(text).replace(tzinfo=BERLIN).astimezone(UTC)


def plans(cron, last, start, hours):
    """When plans are made by a `serve` that looks every ten minutes."""
    made, last = [], last and at(last)
    for step in range(6 * hours):
        if is_due(cron, BERLIN, now := at(start) + timedelta(minutes=10 * step), last):
            made.append(f"{(last := now).astimezone(BERLIN):%d %H:%M%z}")
    return made


@pytest.mark.parametrize(
    ("cron", "last", "start", "expected"),
    [
        pytest.param(
            "30 2 * * *",
            "2027-10-30T02:30",
            "2027-10-30T12:00",
            ["31 02:30+0200", "01 02:30+0100"],
            id="twice",
        ),
        pytest.param(
            "30 2 * * *",
            "2027-03-27T02:30",
            "2027-03-27T12:00",
            ["28 03:00+0200", "29 02:30+0200"],
            id="never",
        ),
        pytest.param(
            "0 2 * * *",
            "2027-01-01T02:00",
            "2027-01-08T12:00",
            ["08 12:00+0100", "09 02:00+0100", "10 02:00+0100"],
            id="off for a week",
        ),
        pytest.param(
            "0 2 * * *",
            "2027-01-01T02:00",
            "2027-01-08T00:10",
            ["08 00:10+0100", "09 02:00+0100"],
            id="back just before the hour",
        ),
        pytest.param(
            "0 23 * * *",
            "2027-01-06T23:00",
            "2027-01-08T08:00",
            ["08 08:00+0100", "08 23:00+0100", "09 23:00+0100"],
            id="a morning's catch-up does not cost the evening's plan",
        ),
        pytest.param(
            "0 2 * * *", None, "2027-01-08T01:00", ["08 01:00+0100", "09 02:00+0100"], id="the first start"
        ),
        pytest.param(
            "* * * * *",
            "2027-01-08T00:00",
            "2027-01-08T12:00",
            ["09 00:00+0100", "10 00:00+0100"],
            id="often",
        ),
        pytest.param("0 2 * * 1-5", "2027-01-08T02:00", "2027-01-09T12:00", ["11 02:00+0100"], id="weekend"),
    ],
)
def test_one_plan_for_each_local_date(cron, last, start, expected):
    assert plans(cron, last, start, 48) == expected


def test_a_worker_whose_clock_is_ahead_still_makes_the_plan_once():
    now = at("2027-01-08T01:59:58")
    assert not is_due("0 2 * * *", BERLIN, now, at("2027-01-07T02:00"))
    assert is_due("0 2 * * *", BERLIN, now, at("2027-01-07T02:00"), early=True)
    assert not is_due("0 2 * * *", BERLIN, at("2027-01-08T02:00"), now, early=True)


@pytest.mark.parametrize(
    ("cron", "words"),
    [
        ("02:00", "five fields"),
        ("0 0 2 * * *", "five fields"),
        ("0 25 * * *", "bad hour"),
        ("0 2 30 2 *", "bad day"),
    ],
)
def test_a_bad_cron_line_is_refused(cron, words):
    with pytest.raises(InputError, match=f"nightly_cron should .*{words}"):
        Settings(timezone="UTC").changed(nightly_cron=cron)
