"""The weekdays that a cell names: one, a range such as Mon-Fri, or a list."""

import re
from collections.abc import Mapping

from sassched.shop.inputs.calendar_words import WEEKDAYS, bare, weekdays_by_language

Days = tuple[int, ...]  # in order, from 1 (Monday) to 7

_GROUPS = {
    bare(name): tuple(days)
    for days, names in (
        (
            range(1, 8),
            "daily, every day, everyday, all days, täglich, tous les jours, 매일, 毎日, 每天, 每日",
        ),
        (range(1, 6), "weekdays, weekday, wochentags, en semaine, 평일, 주중, 平日"),
        (range(6, 8), "weekend, weekends, week-end, wochenende, fin de semana, 주말, 週末, 周末"),
    )
    for name in names.split(",")
}
_LEAD = re.compile(r"^(?:from|von|du|de|da|dal|van|od) ")
_RANGE = re.compile(
    r" ?(?:[-‐‑‒–—−~〜至到]|\.\.+|から|부터) ?| (?:to|thru|through|until|bis|a|au|al|ate|tot|till|til) "
)
_LIST = re.compile(r" ?[,;/+&|、・·] ?| (?:and|und|et|y|e|en) ")
_NUMBERS = {f"{zero}{day}": day for day in range(1, 8) for zero in ("", "0")}
_REFUSAL = "is not a weekday from 1 (Monday) to 7 (Sunday), its name, or a range or list such as Mon-Fri"


def common_weekdays(text: str) -> Days | None:
    """The days of a cell that is written in numbers, English or Korean; else None."""
    cell = _tidied(text)
    if re.fullmatch(r"0?[1-7]([.,]0+)?(e\+0+)?", cell):
        return (int(cell.lstrip("0")[0]),)
    if re.fullmatch(r"(?=...)1?2?3?4?5?6?7?", cell):
        return tuple(map(int, cell))
    return _GROUPS.get(cell) or _days(cell, WEEKDAYS)


def weekday_readings(text: str) -> dict[str, Days]:
    """The cell's days in each language that fits it. "Di" is Tuesday in German, Sunday in French."""
    cell = _tidied(text)
    return {
        language: days for language, names in weekdays_by_language().items() if (days := _days(cell, names))
    }


def weekdays(text: str, languages: set[str] | None = None) -> Days:
    """The days that the text names, or a ValueError whose words follow the cell.

    `languages` are those of the column's other cells, and settle a name that has several meanings.
    """
    if days := common_weekdays(text):
        return days
    readings = weekday_readings(text)
    meanings = {readings[own] for own in readings.keys() & (languages or set())} or set(readings.values())
    if len(meanings) > 1:
        raise ValueError(
            "names other days in different languages. Map it under [values.shift.weekday] in sassched.toml"
        )
    if not meanings:
        raise ValueError(_REFUSAL)
    return meanings.pop()


def _tidied(text: str) -> str:
    return _LEAD.sub("", " ".join(bare(text[:200]).strip("().").removesuffix("まで").split()))


def _days(cell: str, names: Mapping[str, int]) -> Days | None:
    def day(word: str) -> int | None:
        return names.get(word.rstrip(".")) or _NUMBERS.get(word)

    days: set[int] = set()
    for item in _LIST.split(cell):
        ends = [day(word) for word in _RANGE.split(item)]
        if len(ends) == 2 and ends[0] and ends[1]:
            days.update((ends[0] - 1 + step) % 7 + 1 for step in range((ends[1] - ends[0]) % 7 + 1))
            continue
        if ends == [None]:  # Mon Wed Fri, or 월수금
            ends = [day(word) for word in (item if item >= "\u2e80" and " " not in item else item.split())]
        if not ends or not all(ends):
            return None
        days.update(filter(None, ends))
    return tuple(sorted(days))
