"""A snapshot's tables as plain values for the checks, and findings about many rows at once."""

from collections import namedtuple
from collections.abc import Iterable, Sequence
from datetime import datetime
from functools import cache
from typing import Any, Literal

import numpy as np
import pandas as pd

from sassched.shop.inputs.cell_rules import WILDCARD, CellRule, is_blank, wildcard_columns
from sassched.shop.inputs.findings import Finding
from sassched.shop.inputs.snapshot import COLUMNS, KEYS, Snapshot
from sassched.shop.inputs.snapshot import table as input_table

DAY = 86_400
YEARS = 20
FAR = YEARS * 365 * DAY  # nothing is planned further from now than this
LISTED = 100  # findings of one kind that are given row by row

ANY = ""  # a missing text cell; where a table allows one, it matches anything


def cells(snapshot: Snapshot, table: str) -> pd.DataFrame:
    """The table with plain values: text or "", else floats or NaN. Instants are seconds from now."""
    frame: pd.DataFrame = getattr(snapshot, table)
    if frame.empty:
        return _no_cells(table).copy(deep=False)
    return _plain(table, frame, int(snapshot.now.timestamp()))


@cache
def _no_cells(table: str) -> pd.DataFrame:
    return _plain(table, input_table(table), 0)


def _plain(table: str, frame: pd.DataFrame, now: int) -> pd.DataFrame:
    plain: dict[str, Any] = {}
    for column, kind in COLUMNS[table].items():
        if kind == "text":
            codes, texts = pd.factorize(frame[column])
            cleaned = [*_texts(table, column, texts), ANY]
            plain[column] = pd.Series(np.array(cleaned, dtype=object)[codes], dtype=object)
        elif kind == "instant":
            moments = frame[column].to_numpy("datetime64[us]")
            whole, micro = np.divmod(moments.astype(np.int64), 10**6)
            seconds = whole - now + micro / 10**6
            plain[column] = np.where(np.isnat(moments), np.nan, seconds)
        else:
            plain[column] = frame[column].to_numpy(np.float64, na_value=np.nan)
    return pd.DataFrame(plain)


def records(frame: pd.DataFrame) -> list[Any]:
    """The rows, with an attribute for each column."""
    if frame.empty:
        return []
    columns = (column.tolist() for _, column in frame.items())
    return list(map(_row_type(*frame.columns), *columns))


def without_repeats(
    frame: pd.DataFrame, table: str, findings: list[Finding]
) -> tuple[pd.DataFrame, set[str]]:
    """The distinct rows of a table that has one key column, sorted, and the ids that still have several.

    A row that is listed again adds a warning to `findings`.
    """
    (key,) = KEYS[table]
    if frame[key].is_unique:
        return frame.sort_values(key), set()
    message = "the same row is listed more than once"
    findings += [Finding("warning", table, name, key, message) for name in frame[key][frame.duplicated()]]
    frame = frame.drop_duplicates().sort_values(list(frame.columns))
    return frame, set(frame[key][frame[key].duplicated()])


def shown_instant(seconds: float, now: datetime) -> str:
    """The instant `seconds` after `now` as text in UTC, even if no `datetime` can hold it."""
    return f"{np.datetime64(int(now.timestamp() + seconds // 1), 's')}Z"


def some(names: Sequence[str], most: int = 5) -> str:
    """The first few names, for a message."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def about_rows(
    severity: Literal["error", "warning"],
    table: str,
    rows: pd.DataFrame,
    column: str | None,
    message: str,
    now: datetime,
) -> list[Finding]:
    """The same finding for each of the rows; past `LISTED` of them, one more that counts the rest."""
    if rows.empty:
        return []
    keys = rows[list(KEYS[table])].drop_duplicates().sort_values(list(KEYS[table]))
    findings = [
        Finding(severity, table, _key(table, key, now), column, message) for key in records(keys[:LISTED])
    ]
    if len(keys) > LISTED:
        findings.append(Finding(severity, table, None, column, f"{len(keys) - LISTED:,} more: {message}"))
    return findings


@cache
def _row_type(*columns: str) -> Any:
    """Kept, since making the class takes longer than filling it from a small table."""
    return namedtuple("Row", columns)


def _texts(table: str, column: str, texts: Iterable[str]) -> list[str]:
    if CellRule(table, column).content == "word":  # other words for a status are resolved as they are read
        return [text.strip().lower() for text in texts]
    wildcard = WILDCARD if wildcard_columns(table) else None
    return [ANY if is_blank(text) or text.strip() == wildcard else text for text in texts]


def _key(table: str, key: tuple[Any, ...], now: datetime) -> str:
    parts = []
    for column, cell in zip(KEYS[table], key, strict=True):
        kind = COLUMNS[table][column]
        if kind == "text":
            parts.append(cell or (WILDCARD if column in wildcard_columns(table) else "(empty)"))
        elif np.isnan(cell):
            parts.append("(empty)")
        elif kind == "instant":
            parts.append(shown_instant(cell, now))
        else:
            parts.append(
                f"{cell // 3600:02.0f}:{cell % 3600 // 60:02.0f}" if kind == "time" else f"{cell:.0f}"
            )
    return ", ".join(parts)
