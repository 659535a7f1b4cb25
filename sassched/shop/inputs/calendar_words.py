"""The names of weekdays and months in the languages that plants write, from Unicode's CLDR by Babel.

Loading the languages takes a moment, so it is done only for a word that is not English.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Literal

_LANGUAGES = "en de fr es it pt nl sv da nb fi pl cs sk hu ro tr ru uk el id vi th ja zh zh_Hant ko"
_WIDTHS: tuple[Literal["wide", "abbreviated"], ...] = ("wide", "abbreviated")
_CONTEXTS: tuple[Literal["format", "stand-alone"], ...] = ("format", "stand-alone")
_ENGLISH_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_ENGLISH_MONTHS = "january february march april may june july august september october november december"

# From 1 (Monday) to 7. These need no look-up.
WEEKDAYS = {
    name: number
    for number, (english, korean) in enumerate(zip(_ENGLISH_DAYS, "월화수목금토일", strict=True), 1)
    for name in (english, english[:2], english[:3], english[:4], english[:5], korean, korean + "요일")
}
_MONTHS = {
    name: number
    for number, month in enumerate(_ENGLISH_MONTHS.split(), 1)
    for name in (month, month[:3], month[:4])
}


def bare(word: str) -> str:
    """The word in lower case, without accents, a final dot or Portuguese "-feira"."""
    letters = unicodedata.normalize("NFKD", word.casefold().replace("ı", "i"))
    unaccented = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))
    return re.sub(r"[- ]feira\b", "", unaccented).strip().rstrip(".")


def month_named(word: str) -> int | None:
    """The month that the word names, if all languages that know the word agree."""
    if word in _MONTHS or not word.isalpha():
        return _MONTHS.get(word)
    return _foreign_months().get(bare(word))


@cache
def weekdays_by_language() -> dict[str, dict[str, int]]:
    """For each language, the weekday of each `bare` name."""
    from babel.dates import get_day_names

    languages = {}
    for language in _LANGUAGES.split():
        names = [
            (bare(name), day + 1)
            for width in _WIDTHS
            for context in _CONTEXTS
            for day, name in get_day_names(width, context, language).items()
        ]
        languages[language] = _agreed(_with_beginnings(names, (2, 3))) | dict(names)
    for day, numeral in enumerate("一二三四五六日天", 1):
        spellings = (lead + numeral for lead in ("", "周", "週", "星期", "礼拜", "禮拜"))
        languages["zh"] |= dict.fromkeys(spellings, min(day, 7))
    languages["ja"] |= {f"{name}曜": day for day, name in enumerate("月火水木金土日", 1)}
    return languages


@cache
def _foreign_months() -> dict[str, int]:
    from babel.dates import get_month_names

    names = [
        (bare(name), month)
        for language in _LANGUAGES.split()
        for width in _WIDTHS
        for context in _CONTEXTS
        for month, name in get_month_names(width, context, language).items()
    ]
    return _agreed(_with_beginnings(names, (3, 4))) | _agreed(names) | {"mrz": 3, "janner": 1}


def _with_beginnings(names: list[tuple[str, int]], lengths: tuple[int, ...]) -> Iterator[tuple[str, int]]:
    """The first letters of the names, by which people and databases shorten them."""
    return ((name[:length], number) for name, number in names if name < "\u0e00" for length in lengths)


def _agreed(names: Iterable[tuple[str, int]]) -> dict[str, int]:
    """The names that stand for one number only."""
    numbers: dict[str, set[int]] = {}
    for name, number in names:
        numbers.setdefault(name, set()).add(number)
    return {name: min(own) for name, own in numbers.items() if len(own) == 1}
