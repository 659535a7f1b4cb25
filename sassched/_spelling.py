"""Hints for a name that is nearly right."""

import difflib
from collections.abc import Iterable


def closest(word: str, choices: Iterable[str], likeness: float = 0.6) -> str | None:
    spellings = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(word.lower(), spellings, n=1, cutoff=likeness)
    return spellings[close[0]] if close else None


def did_you_mean(word: str, choices: Iterable[str], prefix: str = "") -> str:
    """A sentence to append to a message, or nothing."""
    return f" Did you mean {prefix}{close}?" if (close := closest(word, choices)) else ""
