from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from sassched._errors import InputError
from sassched.questions import typed
from tests.hand_shop import NOW

SEOUL = ZoneInfo("Asia/Seoul")  # where NOW is Monday 1 March, 17:00


def march(day, hour=0):
    return datetime(2027, 3, day, hour, tzinfo=SEOUL)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("2027-03-04 12:00", march(4, 12)),
        ("2027-03-04T03:00Z", march(4, 12)),
        ("2027-03-04", march(5)),
        ("18:00", march(1, 18)),
        ("6:00", march(2, 6)),
        ("Friday 14:00", march(5, 14)),
        ("tomorrow", march(3)),
    ],
)
def test_a_due_date(text, meant):
    assert typed.moment(text, NOW, SEOUL, "--due", day_ends=True) == meant


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("saturday", (None, march(6), march(7))),
        ("sat..sun", (None, march(6), march(8))),
        ("M2=2027-03-06T22:00..06:00", ("M2", march(6, 22), march(7, 6))),
        ("M2=18:00..2h", ("M2", march(1, 18), march(1, 20))),
    ],
)
def test_overtime(text, meant):
    assert typed.overtime(text, NOW, SEOUL) == meant


def test_lengths_need_a_unit():
    assert typed.length("1h 30min", "--for") == typed.length("1.5 hours", "--for") == timedelta(minutes=90)
    with pytest.raises(InputError, match="--for should be a length"):
        typed.length("4", "--for")
