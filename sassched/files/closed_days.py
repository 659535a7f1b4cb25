"""Days without work as calendars write them: a list of holidays, and a weekday marked closed."""

import re
from collections.abc import Mapping

import numpy as np

from sassched.files.names import Headings
from sassched.files.remarks import Remarks
from sassched.files.sheet import Indices, Sheet
from sassched.files.split_times import holds_days
from sassched.shop.inputs.cell_rules import plain
from sassched.shop.inputs.headings import DATE, date_stem

_HOLIDAY = re.compile(r"holiday|feiertag|férié|festiv|휴일|假日|休日|祝日")
_OFF = re.compile(r"(?i)[-–—]|closed|off|frei|geschlossen|fermé|cerrado|휴무|休息?|休み")


def day_of_closure(sheet: Sheet, texts: Mapping[int, str], rows: Indices, headings: Headings) -> int | None:
    """The place of the dates in a list of whole days of downtime, or None for another list.

    Such a list has a date and no start or end. The date must be mapped, or a heading must speak of holidays,
    since a log of stops has a date and a duration.
    """
    if headings.places(texts).keys() & {"starts_at", "ends_at"}:
        return None
    unknown = {at: text for at, text in texts.items() if not headings.meaning(text)}
    days = headings.mapped(texts, DATE)
    if not days and any(_HOLIDAY.search(plain(text)) for text in texts.values()):
        days = [at for at, text in unknown.items() if date_stem(_HOLIDAY.sub("", plain(text))) == ""]
    days = [at for at in days if holds_days(sheet, rows, at)]
    figures = np.array([bool(re.search(r"\d:\d|^[\d.,]+$|\d[-./]\d", str(cell))) for cell in sheet.values])
    more = any(figures[sheet.codes[rows, at]].any() for at in unknown if at not in days)  # hours, or an end
    return days[0] if len(days) == 1 and not more else None


def without_days_off(sheet: Sheet, rows: Indices, places: Mapping[str, int], remarks: Remarks) -> Indices:
    """The shifts without those whose times say "closed" or "-".

    A machine with no other row keeps them as faults, since without any it would work the plant's shifts.
    """
    marked = np.array([isinstance(cell, str) and bool(_OFF.fullmatch(cell)) for cell in sheet.values])
    starts, ends = (sheet.codes[rows, places[column]] for column in ("start_time", "end_time"))
    off = marked[starts] & (marked[ends] | (ends == 0))
    machines = sheet.codes[rows, places["machine_id"]] if "machine_id" in places else np.zeros_like(rows)
    off &= np.isin(machines, machines[~off])
    remarks.skipped(sheet, rows[off], "as a day off")
    return np.compress(~off, rows)
