"""A plant's own words for the cells of a column: `[values.TABLE.COLUMN]` in `sassched.toml`."""

import re
import unicodedata
from collections.abc import Mapping

from sassched.shop.inputs.cell_rules import CellRule
from sassched.shop.inputs.weekdays import weekdays

OwnValue = str | float  # text that is read as if it stood in the cell, or a number
Values = Mapping[str, Mapping[str, Mapping[str, OwnValue]]]  # by table, column and the plant's word

# Not 1,250 or 1.000, which may be thousands.
_NUMBER = re.compile(r"0*(\d+?)(?:[.,](?!\d{3}$)(\d*?)0*)?", re.ASCII)


class OwnValues:
    """What the plant's words stand for in one column.

    An id must be spelt exactly. Elsewhere case and spacing do not matter, and 1, 01 and 1.0 are one word.
    """

    def __init__(self, table: str, column: str, values: Values) -> None:
        self.section = f"[values.{table}.{column}]"
        self._exact = CellRule(table, column).content == "id"
        self._given = values.get(table, {}).get(column, {})
        self._loose = {} if self._exact else {_loosely(word): value for word, value in self._given.items()}

    def __bool__(self) -> bool:
        return bool(self._given)

    def get(self, text: str) -> OwnValue | None:
        """What the cell's text stands for, or None if it is not mapped."""
        word = text.strip()
        return self._given[word] if word in self._given else self._loose.get(_loosely(word))

    @property
    def maps_numbers(self) -> bool:
        """Whether numbers are codes here, so that one which is not mapped may have been forgotten."""
        return any(word.isdigit() for word in self._loose)


def own_words(table: str, column: str, given: Mapping[str, object]) -> dict[str, OwnValue]:
    """A section of the settings in the form that readers take, or a ValueError that names the bad entry."""
    rule = CellRule(table, column, importing=True)
    words: dict[str, OwnValue] = {}
    first_spelt: dict[str, str] = {}
    for word, value in given.items():
        if isinstance(value, dict):
            raise ValueError(f'a word with a dot needs quotes, as in "{word}.{next(iter(value), "")}"')
        try:
            words[word.strip()] = _own_value(rule, value)
        except ValueError as fault:
            raise ValueError(f'"{word}" is mapped to {value!r}, which {fault}') from None
        first = first_spelt.setdefault(word if rule.content == "id" else _loosely(word), word.strip())
        if words[first] != words[word.strip()]:
            raise ValueError(f'"{first}" and "{word}" are the same word, but are mapped to different values')
    return words


def _own_value(rule: CellRule, given: object) -> OwnValue:
    if not isinstance(given, str | int | float):
        raise ValueError("should be text in quotes or a number")
    text = str(given).strip()
    if not text:
        if rule.required:
            raise ValueError("is empty, as this column may not be")
        return ""
    match rule.content:
        case "word":
            return rule.word(text)
        case "boolean":
            return str(rule.boolean(text)).lower()
        case "weekday":
            return ",".join(map(str, weekdays(text)))
        case "whole" | "number" | "minutes":
            if not re.fullmatch(r"-?\d+(\.\d+)?(e[-+]?\d+)?", text, re.ASCII):
                raise ValueError("is not a number")
            rule.number(float(text))
            return float(text)
    return text


def _loosely(word: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", word).casefold().split())
    number = _NUMBER.fullmatch(text) if len(text) < 40 else None
    return ".".join(filter(None, number.groups())) if number else text
