"""Dates with or without a time, under each order of day, month and year."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone
from typing import Literal
from zoneinfo import ZoneInfo

from sassched.files.sheet import Cell, Shown, quoted
from sassched.files.times import CLOCK, WEEKDAYS, clock_seconds, folded
from sassched.shop.inputs.cells import DAY

ORDERS = ("dmy", "mdy", "ymd")
YEARS = range(1970, 9000)
SERIAL = re.compile(r"[2-9]\d{4}([.,]\d+)?")  # Excel's count of days, from 1954 to 2173

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {
    name: str(number)
    for number, month in enumerate(_MONTH_NAMES.split(), 1)
    for name in (month, month[:3], month[:4])
}
_WEEKDAY = re.compile(
    rf"\(?\b(?:{'|'.join(name for name in WEEKDAYS if len(name) > 2)})\b\.?\)?,?|\([월화수목금토일]\)"
)
_ZONE = r"(?P<zone>z|utc|gmt|kst)? ?(?:(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d))?)?"
_MOMENT = re.compile(rf"(?P<day>.+?)(?:(?:,? (?:at )?|t|(?<=일)){CLOCK} ?{_ZONE})?")
_COMPACT = re.compile(r"^(\d{4})(\d\d)(\d\d)(?:[t ]?(\d\d)(\d\d)(\d\d)?)?(?![\d.,])")


@dataclass(frozen=True)
class Moment:
    """A date and time as a cell gives it, before the plant's zone is applied.

    `kind` is "day" for a date alone and "time" if it has a time. A workbook's date cell at 00:00 could be
    either, and is "midnight".
    """

    clock: datetime
    kind: Literal["time", "day", "midnight"]


def date_readings(cell: Cell, from_1904: bool) -> dict[str, Moment]:
    """The cell's moment under each date order that fits it; a ValueError if none does.

    `from_1904` says that the workbook counts its serial dates from 1904.
    """
    if isinstance(cell, Shown) and isinstance(cell.value, date):
        return dict.fromkeys(ORDERS, Moment(_start_of(cell.value), "day"))
    if isinstance(cell, date):
        return dict.fromkeys(ORDERS, _of_date_cell(cell if isinstance(cell, datetime) else _start_of(cell)))
    text = folded(cell)
    if SERIAL.fullmatch(text):
        zero = _start_of(date(1904, 1, 1) if from_1904 else date(1899, 12, 30))
        return dict.fromkeys(ORDERS, _of_date_cell(zero + timedelta(days=float(text.replace(",", ".")))))

    text = " ".join(_WEEKDAY.sub(" ", _COMPACT.sub(_spelled_out, text[:100])).split())
    match = _MOMENT.fullmatch(text)
    days = _days(match["day"]) if match else {}
    if not (match and days):
        raise ValueError(f"{quoted(cell)} is not a date such as 2027-03-04 or 2027-03-04 14:30")
    if not match["hour"]:
        return {order: Moment(day, "day") for order, day in days.items()}
    since_midnight, offset = timedelta(seconds=clock_seconds(match)), _offset(match)
    return {
        order: Moment((day + since_midnight).replace(tzinfo=offset), "time") for order, day in days.items()
    }


def instant(moment: Moment, zone: ZoneInfo, *, whole_day: bool, end_of_day: bool) -> datetime:
    """The moment in UTC. A whole day stands for its start or its end, in plant time."""
    clock = moment.clock
    if clock.year not in YEARS:
        raise ValueError(f"{clock.date()} is outside the years {YEARS[0]} to {YEARS[-1]}")
    if clock.tzinfo:
        return clock.astimezone(UTC)
    if whole_day:
        return (clock + timedelta(days=end_of_day)).replace(tzinfo=zone).astimezone(UTC)
    first, second = (clock.replace(tzinfo=zone, fold=fold) for fold in (0, 1))
    if first.utcoffset() == second.utcoffset():
        return first.astimezone(UTC)
    how_often = "occurs twice" if first.timestamp() < second.timestamp() else "does not occur"
    raise ValueError(
        f"{clock:%Y-%m-%d %H:%M} {how_often} in {zone.key}, as the clocks change. Add the offset: "
        + " or ".join(own.isoformat(" ", "minutes") for own in (first, second))
    )


def _start_of(day: date) -> datetime:
    return datetime.combine(day, time())


def _of_date_cell(clock: datetime) -> Moment:
    """The moment of a workbook's date cell, rounded to the second since Excel stores it inexactly."""
    seconds = round((clock - _start_of(clock).replace(tzinfo=clock.tzinfo)).total_seconds())
    rounded = _start_of(clock).replace(tzinfo=clock.tzinfo) + timedelta(seconds=seconds)
    return Moment(rounded, "time" if seconds % DAY else "midnight")


def _spelled_out(compact: re.Match[str]) -> str:
    year, month, day, hour, minute, second = compact.groups()
    return f"{year}-{month}-{day}" + (f" {hour}:{minute}:{second or '00'}" if hour else "")


def _offset(match: re.Match[str]) -> timezone | None:
    if match["sign"]:
        offset = timedelta(hours=int(match["hours"]), minutes=int(match["minutes"] or 0))
        if offset > timedelta(hours=14):
            raise ValueError(f"{quoted(match.string)} has an offset that no zone has")
        return timezone(-offset if match["sign"] == "-" else offset)
    return timezone(timedelta(hours=9 if match["zone"] == "kst" else 0)) if match["zone"] else None


def _days(text: str) -> dict[str, datetime]:
    if korean := re.fullmatch(r"(\d+) ?년 ?(\d+) ?월 ?(\d+) ?일", text):
        return _under_any_order(*korean.groups())
    if re.fullmatch(r"\d{6}", text):
        text = f"{text[:2]}-{text[2:4]}-{text[4:]}"
    fields = re.findall(r"[^-/.,\s]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bof\b", "", text))
    if len(fields) == 1:
        fields = re.findall(r"\d+|\D+", fields[0])  # 04MAR2027
    if len(fields) != 3:
        return {}
    first, second, third = fields
    if first in _MONTHS:
        return _under_any_order(third, _MONTHS[first], second)
    if len(first) == 4:
        return _under_any_order(first, _MONTHS.get(second, second), third)
    if second in _MONTHS:
        return _under_any_order(third, _MONTHS[second], first)
    days = {"dmy": _day(third, second, first), "mdy": _day(third, first, second), "ymd": _day(*fields)}
    return {order: day for order, day in days.items() if day}


def _under_any_order(*fields: str) -> dict[str, datetime]:
    day = _day(*fields)
    return dict.fromkeys(ORDERS, day) if day else {}


def _day(year: str, month: str, day: str) -> datetime | None:
    if len(year) in (2, 4) and len(day) <= 2:
        with suppress(ValueError, OverflowError):
            century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
            return _start_of(date(century + int(year), int(month), int(day)))
    return None
