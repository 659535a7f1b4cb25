"""From a cell to a value: the rules that files, sources and the checks share.

A reader parses its own notation (a decimal comma, an Excel date, a Postgres interval) into text, a
number or a count of seconds. The column's `CellRule` then says which value that is, or refuses it.
"""

import math
import re
import unicodedata
from decimal import Decimal
from functools import cache
from typing import Any, Literal, TypeVar

import pandas as pd

from sassched.shop.inputs.snapshot import COLUMNS, KEYS, REQUIRED, STATUSES
from sassched.shop.inputs.statuses import known_statuses, status_of_codes

# What a column holds, more finely than the `Kind` in which it is stored. A "word" is one of a fixed few.
Content = Literal[
    "id", "prose", "word", "whole", "weekday", "number", "minutes", "instant", "time", "boolean"
]
Minutes = TypeVar("Minutes", float, "pd.Series[float]")

WILDCARD = "*"
WINDOW = (
    "could be a span of hours or a time with an offset. Give one time, or write it as 2027-03-04T08:00-05:00"
)
LEAST = {"batch_multiple": 1, "max_machines": 1}  # by column; in any other, a number is at least 0

_CONTENTS: dict[str, Content] = {
    "status": "word",
    "reason": "prose",
    "weekday": "weekday",
    "minutes": "minutes",
    "lot_setup_minutes": "minutes",
}
_PLACEHOLDERS = {"null", "\\n", "n/a", "nan", "nat", "-", "–", "—"}
# Zeros, as SAP and MySQL write no date, and the first days of Access, SQL Server and .NET.
_NO_DATE = re.compile(
    r"(0{8}|0{2,4}[-./]00[-./]0{2,4}|(0001|1753|1900)-01-01|0?1[./]0?1[./](0001|1753|1900)|"
    r"1899-12-30|30\.12\.1899|12/30/1899)([ T]00:00(:00(\.0+)?)?| 12:00:00 AM)?"
)
# As people type them, and as spreadsheets write TRUE and FALSE in their languages.
_TRUE = """
    true t yes y on x ✓ ✔ ☑ ☒ ○ wahr ja j vrai oui verdadero sí si vero sì
    verdadeiro sim waar sant sann sand tosi kyllä prawda tak pravda ano igaz igen
    doğru evet истина да αληθές ναι 예 네 참 はい 是 真
"""
_FALSE = """
    false f no n off ☐ falsch nein faux non falso não nao onwaar nee falskt usann
    falsk nej nei epätosi ei fałsz nie nepravda ne hamis nem yanlış yanliş hayır
    hayir ложь нет ψευδές όχι 아니오 아니요 거짓 いいえ 否 假
"""
_BOOLEANS = dict.fromkeys(_TRUE.casefold().split(), True) | dict.fromkeys(_FALSE.casefold().split(), False)
_BOOLEANS |= {"αληθεσ": True, "ψευδεσ": False}  # capitals have no accents
_LARGEST_STORED = 2**31 - 1  # of a Postgres integer, and ample for minutes and weights
_LARGEST_WHOLE = 10**18  # fits a frame's 64 bits
_FLOAT_RESIDUE, _MOST_RESIDUE = 1e-6, 1e-3  # as a share of the number, and of one job
# A part of a job is a job to do, and not one that is done.
_ROUNDED = {"quantity": "up", "quantity_done": "down"}
_MOST_DROPPED = 0.00025  # of a job time
_LONGEST_ID = 200
_CONTROL = re.compile(r"[\0-\x1f\x7f]")


class CellRule:
    """How the cells of one column of an input table become values.

    With `importing`, the cells come from a file and will be stored: slips of typing are forgiven, and
    what the table cannot hold is refused. Otherwise they go straight into a snapshot, whose checks judge
    their range. A method refuses a cell by a ValueError whose words follow the cell: "is negative".
    """

    def __init__(self, table: str, column: str, *, importing: bool = False) -> None:
        kind = COLUMNS[table][column]
        self.content: Content = _CONTENTS.get(column) or ("id" if kind == "text" else kind)
        self.required = column in REQUIRED[table]
        self.takes_wildcard = column in wildcard_columns(table)
        self.date_means_end_of_day = column == "due_at"  # for a date without a time
        self.ends_a_period = column == "ends_at"  # in a file, such a date is the period's last day
        self._least = LEAST.get(column, 0)
        self.rounds = _ROUNDED.get(column)  # which way a fraction goes; None if it is refused
        self._table, self._importing = table, importing

    def is_placeholder(self, text: str) -> bool:
        """Whether the text, such as NULL or n/a, stands for an empty cell in this column."""
        return (
            self._importing
            and not self.required
            and self.content != "prose"
            and (
                text.lower() in _PLACEHOLDERS
                or (self.content == "instant" and bool(_NO_DATE.fullmatch(text)))
            )
        )

    def is_wildcard(self, text: str) -> bool:
        """Whether the text matches anything in this column, as an empty cell does."""
        return self.takes_wildcard and text == WILDCARD

    def id(self, text: str) -> str:
        """The text as the id of a lot, machine or product."""
        if self._importing and (len(text) > _LONGEST_ID or _CONTROL.search(text)):
            raise ValueError("has a line break or control character, or is too long for an id")
        return text

    def word(self, text: str) -> str:
        """The status that the text names, in the spelling of `STATUSES`.

        Unless `importing`, an unknown word is kept for the checks to report.
        """
        status = _statuses(self._table).get(plain(text))
        if not status and self._table == "lot":
            status = status_of_codes(text)
        if not status and self._importing:
            raise ValueError(f"is not one of {', '.join(STATUSES[self._table])}")
        return status or text.strip().lower()

    def boolean(self, text: str) -> bool:
        """Whether the text says yes. -1 does, as Access and Visual Basic write it."""
        word = unicodedata.normalize("NFKC", text).strip().casefold()
        if number := re.fullmatch(r"(-?1|0)([.,]0+)?", word):
            return number[1] != "0"
        if word not in _BOOLEANS:
            raise ValueError("is neither yes nor no")
        return _BOOLEANS[word]

    def number(self, number: float | Decimal) -> float:
        """The value of a number written without a unit: an int in a column of whole numbers."""
        if self.content == "minutes":
            return self._minutes(float(number))
        self._check_range(number)
        return float(number) if self.content == "number" else self._whole(number)

    def duration(self, seconds: float | Decimal) -> float:
        """The minutes of a cell that states its own unit, such as 0:42:30."""
        return self._minutes(float(seconds / 60))

    def _minutes(self, minutes: float) -> float:
        self._check_range(minutes)
        if not self._importing:
            return minutes  # the checks round it
        return (job_seconds(minutes) if self._table == "process_time" else whole_seconds(minutes)) / 60

    def _whole(self, number: float | Decimal) -> int:
        if not -_LARGEST_WHOLE <= number <= _LARGEST_WHOLE:
            raise ValueError("is too large")
        if not has_fraction(number):
            return round(number)
        if not self.rounds or number < 0:
            raise ValueError("is not a whole number")
        return math.ceil(number) if self.rounds == "up" else math.floor(number)

    def _check_range(self, number: float | Decimal) -> None:
        if self._importing and not 0 <= number <= _LARGEST_STORED:
            raise ValueError("is negative" if number < 0 else f"is more than {_LARGEST_STORED:,}")
        if self._importing and number < self._least - _FLOAT_RESIDUE:
            raise ValueError(f"is less than {self._least}. Leave the cell empty for no limit")


def has_fraction(number: float | Decimal) -> bool:
    """Whether the number is further from a whole one than float residue, as in 11.999999999, explains."""
    whole = round(number)
    return abs(float(number - whole)) > min(_FLOAT_RESIDUE * max(1, abs(whole)), _MOST_RESIDUE)


def all_done(quantity: Any, quantity_done: Any) -> Any:
    """Whether a lot is finished by its quantities as written. Takes numbers, or arrays of them.

    Its `quantity_done` is then rounded up like its `quantity`: 7.25 done of 7.25 leaves no job.
    """
    return quantity_done >= quantity - _FLOAT_RESIDUE


def shift_end(seconds: Any) -> Any:
    """When a shift ends that is written to end at these seconds after midnight: 16:59:59 is 17:00.

    Takes a number, or a column of them.
    """
    return seconds + (seconds % 60 == 59)


def could_be_window(start: float, end: float) -> bool:
    """Whether "08:00-12:00" may be a span of hours, not a time and its offset. Takes both as seconds."""
    half_day = 12 * 3600  # longer than a likely span, and further west than any plant
    return end >= half_day or 0 < (end - start) % (2 * half_day) <= half_day


def is_blank(text: str) -> bool:
    """Whether the text is empty or only white space, which makes an empty cell in any column."""
    return not text or text.isspace()


def wildcard_columns(table: str) -> set[str]:
    """The columns in which `*` or an empty cell matches anything: the key columns that may be empty."""
    return set(KEYS[table]) - set(REQUIRED[table])


def whole_seconds(minutes: Minutes) -> Minutes:
    """A number or a column of minutes as seconds, rounded half up."""
    # Rounding to microseconds first keeps an exact half second from falling either way in binary.
    return (round(minutes * 60, 6) + 0.5) // 1


def job_seconds(minutes: float) -> float:
    """A job's minutes as seconds, which keep a real fraction and are an int if they have none.

    What only comes of writing seconds as minutes is dropped: 0.3333 is 20 s, and 0.023333 is 1.4 s.
    """
    seconds = 60 * minutes
    for near, tolerance in ((round(seconds), 0.0025), (round(seconds, 3), 0.00005)):
        if abs(near - seconds) <= min(tolerance, _MOST_DROPPED * seconds):
            return near
    return seconds


def status_choices(table: str) -> str:
    """The table's statuses for a message, as in "up or down"."""
    *others, last = STATUSES[table]
    return f"{', '.join(others)} or {last}"


@cache
def _statuses(table: str) -> dict[str, str]:
    return {plain(word): status for word, status in known_statuses(table)}


def plain(name: str) -> str:
    """A word or heading without its case, spaces and punctuation, for comparing it with others."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())
