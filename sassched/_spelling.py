"""Hints for a name that is nearly right."""

import difflib
import re
from collections.abc import Iterable


def closest(word: str, choices: Iterable[str], likeness: float = 0.6) -> str | None:
    spellings = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(word.lower(), spellings, n=1, cutoff=likeness)
    return spellings[close[0]] if close else None


def loosely(name: str) -> str:
    """The name without what two systems often write differently: case, punctuation and leading zeros."""
    return re.sub(r"[\W_]+", "", name.casefold()).lstrip("0")


def did_you_mean(word: str, choices: Iterable[str], prefix: str = "") -> str:
    """A sentence to append to a message, or nothing."""
    return f" Did you mean {prefix}{close}?" if (close := closest(word, choices)) else ""
