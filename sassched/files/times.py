"""Times of day, durations and weekdays."""

import re
import unicodedata
from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from sassched.files.numbers import MARKS, number_readings
from sassched.files.sheet import Cell, quoted, text_of
from sassched.shop.inputs.cells import DAY

_HALF = r"[ap]\.? ?m\.?|오전|오후"
CLOCK = (
    rf"(?:(?P<before>{_HALF}) ?)?(?P<hour>\d{{1,2}})"
    r"(?:[:h](?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r"| ?시(?: ?(?P<bun>\d{1,2}) ?분)?(?: ?(?P<cho>\d{1,2}) ?초)?"
    rf"|(?= ?(?:{_HALF})))(?: ?(?P<after>{_HALF})| uhr)?"
)
WEEKDAYS = {
    name: number
    for number, (english, korean) in enumerate(
        zip(
            ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"),
            "월화수목금토일",
            strict=True,
        ),
        1,
    )
    for name in (english, english[:2], english[:3], english[:4], english[:5], korean, korean + "요일")
}
_UNITS = {3600: "h|hrs?|hours?|시간", 60: "m|mins?|minutes?|분", 1: "s|secs?|seconds?|초"}
# Three decimals are left out, since they could be thousands.
_WITH_UNITS = re.compile(
    "(?:pt)?"
    + "".join(rf"(?:(\d+(?:[.,](?:\d\d?|\d{{4,}}))?) ?(?:{names})\.? ?)?" for names in _UNITS.values())
)


class Duration(NamedTuple):
    """A cell that states its own unit, such as 0:42:30 or 1.5 h."""

    seconds: float


def folded(cell: Cell) -> str:
    """The cell's text in lower case, with plain digits and single spaces."""
    return " ".join(unicodedata.normalize("NFKC", text_of(cell)).lower().split())


def clock_seconds(match: re.Match[str]) -> float:
    """The seconds after midnight in a match of `CLOCK`, up to 24:00."""
    hour, minute = int(match["hour"]), int(match["minute"] or match["bun"] or 0)
    second = float((match["second"] or match["cho"] or "0").replace(",", "."))
    if half := match["before"] or match["after"]:
        afternoon = half.startswith(("p", "오후"))
        if hour <= 12:
            hour = hour % 12 + 12 * afternoon
        elif not afternoon:
            hour = 99
    seconds = 3600 * hour + 60 * minute + second
    if minute > 59 or second >= 60 or seconds > DAY:
        raise ValueError(f"{quoted(match.string)} has a time of day that does not exist")
    return seconds


def time_of_day(cell: Cell) -> int:
    """Seconds after midnight, with 24:00 as a whole day."""
    text = folded(cell)
    seconds = _elapsed(cell)
    if seconds is None:
        if re.fullmatch(r"\d{3,4}", text):
            text = f"{text[:-2]}:{text[-2:]}"
        elif re.fullmatch(r"\d\d?", text) and text != "1":  # 1 is also Excel's 24:00
            text += ":00"
        if match := re.fullmatch(CLOCK, text):
            seconds = clock_seconds(match)
        elif re.fullmatch(r"0[.,]\d+", text):
            seconds = float(text.replace(",", ".")) * DAY
        elif text.startswith("pt"):
            seconds = _with_units(text)
    if seconds is None or not 0 <= round(seconds) <= DAY:
        raise ValueError(f"{quoted(cell)} is not a time of day such as 06:00, 2:30 PM or 24:00")
    return round(seconds)


def minute_readings(cell: Cell) -> Mapping[str, float | Duration]:
    """The number or duration in a cell of minutes, for each decimal mark that makes sense of it."""
    seconds = _elapsed(cell)
    if isinstance(cell, str):
        text = folded(cell)
        if match := re.fullmatch(r"(\d{1,6}):([0-5]\d):([0-5]\d(?:[.,]\d+)?)", text):
            seconds = 3600 * int(match[1]) + 60 * int(match[2]) + float(match[3].replace(",", "."))
        elif re.fullmatch(r"\d+:[0-5]\d", text):
            raise ValueError(
                f"{quoted(cell)} could be hours and minutes, or minutes and seconds. "
                "Write it as h:mm:ss or as a number of minutes"
            )
        else:
            seconds = _with_units(text)
    return number_readings(cell) if seconds is None else dict.fromkeys(MARKS, Duration(seconds))


def weekday(cell: Cell) -> int:
    """The weekday that a cell numbers or names, from 1 (Monday) to 7."""
    text = folded(cell).strip("().")
    if re.fullmatch(r"0?[1-7]([.,]0+)?(e\+0+)?", text):
        return int(text.lstrip("0")[0])
    if text not in WEEKDAYS:
        raise ValueError(f"{quoted(cell)} is not one weekday: 1 (Monday) to 7 (Sunday), or its name")
    return WEEKDAYS[text]


def _with_units(text: str) -> float | None:
    """The seconds in a text such as "1 h 30 min", or None."""
    match = _WITH_UNITS.fullmatch(text)
    if not match or not any(match.groups()):
        return None
    return sum(unit * float(n.replace(",", ".")) for unit, n in zip(_UNITS, match.groups("0"), strict=True))


def _elapsed(cell: Cell) -> float | None:
    """The seconds in a workbook's time cell, or None for another cell.

    Calamine gives a time of 24:00 or more as a date in the first days of the workbook's calendar.
    """
    if isinstance(cell, timedelta):
        return cell.total_seconds()
    if isinstance(cell, time):
        return 3600 * cell.hour + 60 * cell.minute + cell.second + cell.microsecond / 1e6
    if isinstance(cell, date) and cell.year in (1899, 1900, 1904):
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        zero = date(1904, 1, 1) if cell.year == 1904 else date(1899, 12, 31)
        return (moment - datetime.combine(zero, time())).total_seconds()
    return None
