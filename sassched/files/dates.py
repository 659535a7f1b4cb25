"""Dates with or without a time, under each order of day, month and year."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone
from functools import cache
from typing import Literal
from zoneinfo import ZoneInfo, available_timezones

from sassched.files.sheet import Cell, Shown, quoted, text_of
from sassched.files.times import CLOCK, clock_seconds, folded
from sassched.shop.inputs.calendar_words import WEEKDAYS, bare, month_named, weekdays_by_language
from sassched.shop.inputs.cell_rules import WINDOW, could_be_window
from sassched.shop.inputs.cells import DAY

ORDERS = ("dmy", "mdy", "ymd")
YEARS = range(1970, 9000)
SERIAL = re.compile(r"[2-9]\d{4}([.,]\d+)?")  # Excel's count of days, from 1954 to 2173

_ERAS = {"令和": 2018, "民國": 1911, "民国": 1911}  # the year before each began
_WEEKDAY = re.compile(
    rf"\(?\b(?:{'|'.join(name for name in WEEKDAYS if len(name) > 2)})\b\.?\)?,?"
    r"|\((?:[월화수목금토일月火水木金土日一二三四五六])\)"
    r"|\(?(?:[月火水木金土日]曜日?|(?:星期|[周週])[一二三四五六日天])\)?"
)
_ZONE = (
    r"(?P<zone>z|utc|gmt|kst|jst|ces?t)? ?"
    r"(?:(?P<sign>[-+])(?P<hours>\d\d?)(?:(?P<colon>:)?(?P<minutes>[0-5]\d))?)?"
)
_HOURS_EAST = {"kst": 9, "jst": 9, "cet": 1, "cest": 2}
_BEFORE_CLOCK = r",? (?:(?:at|um|a las|à|às|alle|ore|om|klo?\.?) )?|t|(?<=[일日号號])|(?<=\d{4}):"
_MOMENT = re.compile(rf"(?P<day>.+?)(?:(?P<gap>{_BEFORE_CLOCK}){CLOCK} ?{_ZONE})?")
_DB2 = re.compile(r"(?<=^\d{4}-\d\d-\d\d)-(?=\d\d\.\d\d\.)")
_DOTTED_CLOCK = re.compile(r"(?:(?<=[-/.]\d{4} )|(?<=klo )|(?<=kl\. )|(?<=-\d\d-\d\d ))(\d\d?)\.(\d\d)$")
_SPAN = re.compile(rf"\d ?(?:[ap]m)? ?(?:[-–—~〜]|to|bis) ?{CLOCK}$")
_YEAR_LAST = re.compile(r"^([a-z]{3} \d\d?) (\d\d:\d\d:\d\d(?: [a-z]+)?) (\d{4})$")  # as Java and C write
_REGION = re.compile(r" ([a-z]{4,}/[a-z_/-]+)$")
_CJK_DAY = re.compile(rf"({'|'.join(_ERAS)})? ?(\d+) ?[년年] ?(\d+) ?[월月] ?(\d+) ?[일日号號]?")
_LAST_DAY = re.compile(
    r"(?i)(9999[-./]?12[-./]?31|31[-./ ](12|de[cz])[-./ ]9999|12[-./]31[-./]9999|2958465)"
    r"([ t.][-+:.\d apmz]*)?"
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d[ T]([01]\d|2[0-3]):\d\d(:\d\d)?", re.ASCII)
_COMPACT = re.compile(r"^(\d{4})(\d\d)(\d\d)(?:[t ]?(\d\d)(\d\d)(\d\d)?)?(?![\d.,])")


@dataclass(frozen=True)
class Moment:
    """A date and time as a cell gives it, before the plant's zone is applied.

    `kind` is "day" for a date alone and "time" if it has a time. A cell at 00:00 could be either, and is
    "midnight". `like_window` marks a text such as 08:00-05:00, whose offset may be the end of a span.
    """

    clock: datetime
    kind: Literal["time", "day", "midnight"]
    like_window: bool = False


def date_readings(cell: Cell, from_1904: bool) -> dict[str, Moment]:
    """The cell's moment under each date order that fits it; a ValueError if none does.

    `from_1904` says that the workbook counts its serial dates from 1904.
    """
    if isinstance(cell, Shown) and isinstance(cell.value, date):
        return dict.fromkeys(ORDERS, Moment(_start_of(cell.value), "day"))
    if isinstance(cell, date):
        return dict.fromkeys(ORDERS, _of_date_cell(cell if isinstance(cell, datetime) else _start_of(cell)))
    if isinstance(cell, str) and _ISO.fullmatch(cell):  # most cells, which need none of the work below
        with suppress(ValueError):
            clock = datetime.fromisoformat(cell)
            return dict.fromkeys(ORDERS, Moment(clock, "midnight" if clock.time() == time() else "time"))
    text = folded(cell)
    if SERIAL.fullmatch(text):
        zero = _start_of(date(1904, 1, 1) if from_1904 else date(1899, 12, 30))
        return dict.fromkeys(ORDERS, _of_date_cell(zero + timedelta(days=float(text.replace(",", ".")))))

    text = " ".join(_WEEKDAY.sub(" ", _COMPACT.sub(_spelled_out, text[:100])).split())
    match = _MOMENT.fullmatch(text)
    days = _days(match["day"]) if match else {}
    region = None
    if not days:
        text, region = _with_plain_clock(text)
        match = _MOMENT.fullmatch(text)
        days = _days(match["day"]) if match else {}
    if not (match and days):
        if has_span_of_hours(text):
            raise ValueError(f"{quoted(cell)} is unclear, as it has a span of hours. Give one time")
        raise ValueError(f"{quoted(cell)} is not a date such as 2027-03-04 or 2027-03-04 14:30")
    if not match["hour"]:
        return {order: Moment(day, "day") for order, day in days.items()}
    seconds = clock_seconds(match)
    if (
        match["sign"] == "-" and int(match["hours"]) >= 12 and not match["zone"]
    ):  # a span, however it is written
        raise ValueError(f"{quoted(cell)} is unclear: it {WINDOW}")
    since_midnight, offset = timedelta(seconds=seconds), _offset(match) or region
    like_window = bool(match["sign"]) and _like_window(match)
    return {
        order: Moment(
            (day + since_midnight).replace(tzinfo=offset), "time" if seconds else "midnight", like_window
        )
        for order, day in days.items()
    }


def is_last_day(cell: Cell) -> bool:
    """Whether the cell is 9999-12-31, which many systems write for no date, in any notation."""
    text = text_of(cell)
    return ("9999" in text or text.startswith("2958465")) and _LAST_DAY.fullmatch(text) is not None


def order_in(heading: str) -> set[str]:
    """The date order that a heading such as "Due (dd/mm/yyyy)" or "Termin (TT.MM.JJ)" spells out, if any."""
    match = re.search(r"\b([dtmyj])\1+[-./]([dtm])\2+[-./]([dtyj])\3+\b", heading.lower())
    return {"".join(match.groups()).replace("t", "d").replace("j", "y")} & {*ORDERS} if match else set()


def may_be_window(moment: Moment, zone: ZoneInfo) -> bool:
    """Whether a moment that is `like_window` is a likely span of hours. The plant's own offset is none."""
    clock, offset = moment.clock, moment.clock.utcoffset() or timedelta()
    start = 3600 * clock.hour + 60 * clock.minute
    return not is_plant_time(moment, zone) and could_be_window(start, -offset.total_seconds())


def has_span_of_hours(text: str) -> bool:
    """Whether a text in lower case ends with a span such as 08:00-12:00."""
    return bool(re.search(r"\d[:時时시]", text) and _SPAN.search(text))


def is_plant_time(moment: Moment, zone: ZoneInfo) -> bool:
    """Whether the cell has no offset, or the one that the plant's clocks have at that time."""
    clock = moment.clock
    return not clock.tzinfo or any(
        clock.replace(tzinfo=zone, fold=fold).utcoffset() == clock.utcoffset() for fold in (0, 1)
    )


def instant(moment: Moment, zone: ZoneInfo, *, whole_day: bool, end_of_day: bool) -> datetime:
    """The moment in UTC. A whole day stands for its start or its end, in plant time."""
    clock = moment.clock
    if clock.year not in YEARS:
        raise ValueError(f"{clock.date()} is outside the years {YEARS[0]} to {YEARS[-1]}")
    if whole_day:
        return (clock + timedelta(days=end_of_day)).replace(tzinfo=zone).astimezone(UTC)
    if isinstance(clock.tzinfo, ZoneInfo):
        zone = clock.tzinfo
    elif clock.tzinfo:
        return clock.astimezone(UTC)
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
    gap = "t" if "t" in compact[0] else " "
    return f"{year}-{month}-{day}" + (gap + ":".join(filter(None, (hour, minute, second))) if hour else "")


def _with_plain_clock(text: str) -> tuple[str, ZoneInfo | None]:
    """The text with the rarer notations of its time made usual, and the zone that it names, if any."""
    text = _YEAR_LAST.sub(r"\1 \3 \2", text)
    named = _REGION.search(text)
    key = _zone_keys().get(named[1]) if named else None
    if named and key:
        text = text[: named.start()]
    return _DOTTED_CLOCK.sub(r"\1:\2", _DB2.sub(" ", text)), ZoneInfo(key) if key else None


@cache
def _zone_keys() -> dict[str, str]:
    return {key.lower(): key for key in available_timezones()}


def _like_window(match: re.Match[str]) -> bool:
    """Whether the time and its offset are written as people write a span: no T, no seconds, no "UTC"."""
    if match["sign"] != "-" or match["zone"] or match["second"] or match["gap"] == "t":
        return False
    return bool(match["colon"]) or match.string[match.start("sign") - 1] != " "  # not mail's 08:00 -0500


def _offset(match: re.Match[str]) -> timezone | None:
    if match["sign"]:
        offset = timedelta(hours=int(match["hours"]), minutes=int(match["minutes"] or 0))
        if offset > timedelta(hours=14):
            raise ValueError(f"{quoted(match.string)} has an offset that no zone has")
        return timezone(-offset if match["sign"] == "-" else offset)
    return timezone(timedelta(hours=_HOURS_EAST.get(match["zone"], 0))) if match["zone"] else None


def _days(text: str) -> dict[str, datetime]:
    if cjk := _CJK_DAY.fullmatch(text):
        era, year, month, day = cjk.groups()
        return _under_any_order(str(_ERAS[era] + int(year)) if era else year, month, day)
    if re.fullmatch(r"\d{6}", text):
        text = f"{text[:2]}-{text[2:4]}-{text[4:]}"
    fields = re.findall(r"[^-/.,\s]+", re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|\b(of|del?)\b|г\.?$", "", text))
    if len(fields) == 1:
        fields = re.findall(r"\d+|\D+", fields[0])  # 04MAR2027
    if len(fields) == 4 and fields[0].isalpha():
        weekday = bare(fields[0])
        fields = fields[any(weekday in names for names in weekdays_by_language().values()) :]
    if len(fields) != 3:
        return {}
    first, second, third = fields
    if named := month_named(first):
        return _under_any_order(third, str(named), second)
    named = month_named(second)
    if len(first) == 4:
        return _under_any_order(first, str(named or second), third)
    if named:
        return _under_any_order(third, str(named), first)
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
