from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from sassched._errors import InputError
from sassched.runs.start_time import start_time

BERLIN = ZoneInfo("Europe/Berlin")


@pytest.mark.parametrize(
    "given", ["2027-03-01T08:00", "2027-03-01 08:00:00", "2027-03-01t07:00z", "2027-03-01T16:00+09:00"]
)
def test_a_time_without_a_zone_is_plant_time(given):
    assert start_time(given, BERLIN, "--now") == datetime(2027, 3, 1, 7, tzinfo=UTC)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("03/04/2027", "--now should be a time such as"),
        ("0001-01-01T00:00", "--now should be in the years"),
        ("2027-03-28T02:30", "does not occur in Europe/Berlin"),
        ("2027-10-31T02:30", r"occurs twice in Europe/Berlin.*2027-10-31T02:30\+02:00"),
    ],
)
def test_an_unclear_time_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        start_time(given, BERLIN, "--now")
