"""One cell of a source, from the text that Postgres prints to the plain value of a snapshot.

This module knows Postgres's types and notation; `CellRule` says what the parsed cells mean. A cell that
cannot be read raises a ValueError whose words follow the cell in a finding: "is not a number".
"""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal
from zoneinfo import ZoneInfo

from sassched.shop.build.calendars import wall_moment
from sassched.shop.inputs.cell_rules import WINDOW, CellRule, Content, could_be_window, is_blank
from sassched.shop.inputs.cells import DAY
from sassched.shop.inputs.own_values import OwnValues
from sassched.shop.inputs.weekdays import weekdays

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_TICK = timedelta(microseconds=1)
# Instants beyond Python's calendar move to its edges, as they do when read from the input tables.
_FIRST, _LAST = ((datetime(*day, tzinfo=UTC) - _EPOCH) // _TICK for day in ((1, 1, 3), (9999, 12, 29)))

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d{8}", re.ASCII)
_WINDOW = re.compile(r"\S+ (\d\d):(\d\d) ?-(\d\d):?(\d\d)?", re.ASCII)
_SPAN = re.compile(
    r"(?:(?P<days>[+-]?\d{1,10}) days? ?)?"
    r"(?:(?P<sign>[+-]?)(?P<hours>\d{1,10}):(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:\.\d+)?))?)?",
    re.ASCII,
)

_NUMBERS = frozenset({"int2", "int4", "int8", "numeric", "float4", "float8"})
_INSTANTS = frozenset({"date", "timestamp", "timestamptz"})
_SPANS = frozenset({"interval", "time"})
_OTHERS = frozenset({"bool", "timetz", "bytea", "money"})
_TYPED = _NUMBERS | _INSTANTS | _SPANS | _OTHERS
# The types that suit each content, besides text, and what a message calls them.
_FITTING: dict[Content, tuple[frozenset[str], str]] = {
    "id": (_TYPED, "text"),
    "prose": (_TYPED, "text"),
    "word": (_INSTANTS | _SPANS, "text"),
    "whole": (_NUMBERS, "a whole number"),
    "weekday": (_NUMBERS, "a whole number"),
    "number": (_NUMBERS, "a number"),
    "minutes": (_NUMBERS | _SPANS, "a number or an interval"),
    "instant": (_INSTANTS, "a timestamp or a date"),
    "time": (_SPANS, "a time or an interval"),
    "boolean": (_NUMBERS | {"bool"}, "a boolean"),
}


def wanted_type(rule: CellRule, type_name: str) -> str | None:
    """None if this Postgres type suits the column, as text always does; else the type it should have."""
    fitting, wanted = _FITTING[rule.content]
    return wanted if type_name in _TYPED - fitting else None


def converter(
    rule: CellRule, type_name: str, zone: ZoneInfo, own: OwnValues | None = None
) -> Callable[[str | None], object]:
    """The function from a cell of this column to its value, None if empty. `zone` is the plant's.

    `own` holds the plant's words for this column. A cell that names several weekdays gives a tuple.
    """
    parse = _parser(rule, type_name, zone)

    def convert(text: str | None) -> object:
        return None if text is None or is_blank(text) else parse(text)

    return (lambda text: convert(mapped(text, type_name, own))) if own else convert


def mapped(text: str | None, type_name: str, own: OwnValues) -> str | None:
    """The text that the cell stands for by the plant's own words. A boolean is `true` or `false` there."""
    value = own.get(text or "")
    if value is None and text and type_name == "bool":
        value = own.get("true" if text == "t" else "false")
    return text if value is None else str(value)


def _parser(rule: CellRule, type_name: str, zone: ZoneInfo) -> Callable[[str], object]:
    match rule.content:
        case "id" | "prose":
            keep = rule.id if rule.content == "id" else str
            return (lambda text: keep(text.rstrip(" "))) if type_name == "bpchar" else keep
        case "word":
            return rule.word
        case "boolean":
            return rule.boolean
        case "weekday":
            return lambda text: (
                rule.number(_number(text.strip())) if _NUMBER.fullmatch(text.strip()) else weekdays(text)
            )
        case "whole" | "number":
            return lambda text: rule.number(_number(text.strip()))
        case "minutes":
            return lambda text: _minutes(text.strip(), rule)
        case "instant":
            return lambda text: _instant(text.strip(), zone, rule.date_means_end_of_day)
        case "time":
            return lambda text: _time_of_day(text.strip())


def _number(text: str) -> Decimal:
    if not _NUMBER.fullmatch(text):
        raise ValueError("is not a number")
    return Decimal(text)


def _minutes(text: str, rule: CellRule) -> float:
    if _NUMBER.fullmatch(text):
        return rule.number(float(text))
    span = _SPAN.fullmatch(text)
    if not span or (span["hours"] and not span["seconds"]):  # 42:30 may be hours or minutes
        raise ValueError("is neither a number nor a duration such as 0:42:30")
    return rule.duration(_seconds(span))


def _time_of_day(text: str) -> int:
    if not (span := _SPAN.fullmatch(text)):
        raise ValueError("is not a time of day such as 06:00")
    return int(_seconds(span).to_integral_value(ROUND_HALF_UP))


def _seconds(span: re.Match[str]) -> Decimal:
    days, hours, minutes, seconds = (
        Decimal(span[part] or 0) for part in ("days", "hours", "minutes", "seconds")
    )
    return days * DAY + (-1 if span["sign"] == "-" else 1) * (hours * 3600 + minutes * 60 + seconds)


def _may_be_window(text: str, zone: ZoneInfo) -> bool:
    """Whether the text may end in a span of hours. The plant's own offset is taken as an offset."""
    if not (window := _WINDOW.fullmatch(text)):
        return False
    hour, minute, end_hour, end_minute = map(int, window.groups("0"))
    with suppress(ValueError):
        moment = datetime.fromisoformat(text)
        if moment.utcoffset() in (moment.replace(tzinfo=zone, fold=fold).utcoffset() for fold in (0, 1)):
            return False
    return could_be_window(3600 * hour + 60 * minute, 3600 * end_hour + 60 * end_minute)


def _instant(text: str, zone: ZoneInfo, end_of_day: bool) -> int:
    """A date or timestamp as microseconds since 1970. One without an offset is in `zone`."""
    if text == "-infinity" or text.endswith(" BC") or text.startswith(("0001-01-01", "0001-01-02")):
        return _FIRST
    if text == "infinity" or re.match(r"\d{5,7}-\d\d-\d\d|9999-12-(29|3)|999912(29|3)", text):
        return _LAST
    if _may_be_window(text, zone):
        raise ValueError(WINDOW)
    try:
        if _DATE.fullmatch(text):
            return wall_moment(zone, date.fromisoformat(text).toordinal() + end_of_day, 0) * 10**6
        moment = datetime.fromisoformat(text)
        if moment.tzinfo:
            return (moment - _EPOCH) // _TICK
        seconds = moment.hour * 3600 + moment.minute * 60 + moment.second
        return wall_moment(zone, moment.toordinal(), seconds) * 10**6 + moment.microsecond
    except (ValueError, OverflowError):
        raise ValueError("is not a date or time such as 2027-03-01 08:00") from None
