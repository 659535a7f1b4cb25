"""Times of day and durations."""

import re
import unicodedata
from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from sassched.files.numbers import MARKS, number_readings
from sassched.files.sheet import Cell, quoted, text_of
from sassched.shop.inputs.cells import DAY
from sassched.shop.inputs.units import Unit, unit_after_number

_AFTERNOON = "오후|午後|下午|晚上|中午"
_HALF = rf"[ap]\.? ?m\.?|오전|午前|上午|早上|凌晨|{_AFTERNOON}"
# Oracle and Db2 write 14.30.00, and SQL Server writes 14:30:00:000.
CLOCK = (
    rf"(?:(?P<before>{_HALF}) ?)?(?P<hour>\d{{1,2}})"
    rf"(?:(?:[:h]|\.(?=\d\d(?:\.\d\d| ?(?:{_HALF}|uhr))))(?P<minute>\d\d)"
    r"(?:[:.](?P<second>\d\d(?:[.,]\d+|:\d{3})?))?"
    r"| ?[시時时点點](?: ?(?P<bun>\d{1,2}) ?[분分]?| ?(?P<half>[반半]))?(?: ?(?P<cho>\d{1,2}) ?[초秒])?"
    rf"|(?= ?(?:{_HALF}|uhr)))(?: ?(?P<after>{_HALF})| ?uhr)?"
)
_UNITS = {
    3600: "h|hrs?|hours?|std|시간|時間|小时|小時",
    60: "m|mins?|minutes?|분|分|分钟|分鐘",
    1: "s|secs?|seconds?|sek|초|秒",
}
# Three decimals are left out, since they could be thousands.
_WITH_UNITS = re.compile(
    "(?:pt)?"
    + "".join(rf"(?:(\d+(?:[.,](?:\d\d?|\d{{4,}}))?) ?(?:{names})\.? ?)?" for names in _UNITS.values())
)
DOTTED_NOTE = "a time such as {} is read as hours and minutes, not as decimal hours"
_DOTTED = re.compile(r"([01]?\d|2[0-4])[.,]\d\d?", re.ASCII)


class Duration(NamedTuple):
    """A cell that states its own unit, such as 0:42:30 or 1.5 h."""

    seconds: float
    unit: Unit | None = None  # if that is a rate or for a number of jobs, as in 240/h and 5 min/100


def folded(cell: Cell) -> str:
    """The cell's text in lower case, with plain digits and single spaces."""
    return " ".join(unicodedata.normalize("NFKC", text_of(cell)).lower().split())


def clock_seconds(match: re.Match[str]) -> float:
    """The seconds after midnight in a match of `CLOCK`, up to 24:00."""
    hour, minute = int(match["hour"]), int(match["minute"] or match["bun"] or (30 if match["half"] else 0))
    second = float((match["second"] or match["cho"] or "0").replace(",", ".").replace(":", "."))
    if half := match["before"] or match["after"]:
        afternoon = half.startswith(("p", *_AFTERNOON.split("|")))
        if (half, hour) in (("晚上", 12), ("中午", 11)):  # midnight, and just before noon
            hour = 24 if hour == 12 else 11
        elif hour <= 12:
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
        elif re.fullmatch(r"\d\d?( ?h)?", text) and text != "1":  # 1 is also Excel's 24:00
            text = text.rstrip(" h") + ":00"
        text = "12:00" if text == "noon" else text
        if match := re.fullmatch(CLOCK, text):
            seconds = clock_seconds(match)
        elif re.fullmatch(r"0[.,]\d+", text):
            seconds = float(text.replace(",", ".")) * DAY
        elif text.startswith("pt"):
            seconds = _with_units(text)
    if seconds is None or not 0 <= round(seconds) <= DAY:
        raise ValueError(f"{quoted(cell)} is not a time of day such as 06:00, 2:30 PM or 24:00")
    return round(seconds)


def dotted_hour(cell: Cell) -> int | None:
    """The hour of a time such as 6.30 or 14,45, or None for another cell."""
    match = _DOTTED.fullmatch(folded(cell))
    return int(match[1]) if match else None


def dotted_time(cell: Cell) -> int:
    """The seconds after midnight of a cell with a `dotted_hour`, unless it may be in decimal hours.

    Those are quarters or tenths. A spreadsheet drops the zero of 6.30, and 06:18 is no likely time.
    """
    hour, digits = re.split("[.,]", folded(cell))
    minute = int(digits.ljust(2, "0"))
    if minute % 5 or minute in (25, 50) or minute > 59 or (len(digits) == 1 and digits not in "03"):
        decimal = f"{int(hour):02}:{round(minute * 0.6):02}"
        either = (
            f"{int(hour):02}:{minute:02} or, in decimal hours, {decimal}" if minute < 60 else f"{decimal}"
        )
        raise ValueError(f"{quoted(cell)} could be {either}. Write the time with a colon")
    return time_of_day(f"{hour}:{minute:02}")


def minute_readings(cell: Cell) -> Mapping[str, float | Duration]:
    """The number or duration in a cell of minutes, for each decimal mark that makes sense of it."""
    seconds = _elapsed(cell)
    if isinstance(cell, str) and cell.strip("0123456789.,"):
        text = folded(cell)
        if match := re.fullmatch(r"(\d{1,6}):([0-5]\d):([0-5]\d(?:[.,]\d+)?)", text):
            seconds = 3600 * int(match[1]) + 60 * int(match[2]) + float(match[3].replace(",", "."))
        elif re.fullmatch(r"\d+:[0-5]\d", text):
            raise ValueError(
                f"{quoted(cell)} could be hours and minutes, or minutes and seconds. "
                "Write it as h:mm:ss or as a number of minutes"
            )
        else:
            seconds = _with_units(text + " min" * bool(re.fullmatch(r"\d+ ?h ?[0-5]\d", text)))
            if seconds is None and (readings := _for_each_job(cell, text)):
                return readings
            if seconds is None and re.fullmatch(r"\d[\d.,]* ?[^\W\de].*|\d.*/.*[^\W\d]", text):
                raise ValueError(
                    f"{quoted(cell)} is not a number, a time such as 90 s, or a rate such as 240 pcs/h"
                )
    return number_readings(cell) if seconds is None else dict.fromkeys(MARKS, Duration(seconds))


def _for_each_job(cell: Cell, text: str) -> dict[str, Duration]:
    """The readings of a text such as "240/h" or "30 s/pc". Empty for any other."""
    if not (match := re.fullmatch(r"(\d(?:[\d.,' ]{0,20}\d)?) ?([^\d\s.,].{0,40})", text)):
        return {}
    numbers = number_readings(match[1])
    try:
        unit = unit_after_number(match[2])
        return {mark: Duration(unit.to_seconds(own), unit) for mark, own in numbers.items()} if unit else {}
    except ValueError as fault:
        raise ValueError(f"{quoted(cell)} {fault}") from None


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
