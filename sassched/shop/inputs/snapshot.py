"""The inputs at one moment."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from typing import Any, Literal

import pandas as pd

from sassched.shop.inputs.findings import Finding
from sassched.shop.inputs.history import LearnedTime, Stop
from sassched.shop.inputs.variability import Variability

Kind = Literal["text", "whole", "number", "instant", "time", "boolean"]

# The input tables of the contract. A new column goes at the end of its table.
# A "time" is a time of day, held as seconds after midnight.
COLUMNS: dict[str, dict[str, Kind]] = {
    "machine": {
        "machine_id": "text",
        "status": "text",
        "down_until": "instant",
        "current_product": "text",
        "current_lot_id": "text",
        "job_started_at": "instant",
        "next_product": "text",
        "setup_started_at": "instant",
    },
    "lot": {
        "lot_id": "text",
        "product": "text",
        "quantity": "whole",
        "quantity_done": "whole",
        "due_at": "instant",
        "release_at": "instant",
        "weight": "number",
        "status": "text",
        "completed_at": "instant",
        "max_machines": "whole",
    },
    "process_time": {"machine_id": "text", "product": "text", "minutes": "number"},
    "setup_time": {"machine_id": "text", "from_product": "text", "to_product": "text", "minutes": "number"},
    "downtime": {"machine_id": "text", "starts_at": "instant", "ends_at": "instant", "reason": "text"},
    "shift": {"machine_id": "text", "weekday": "whole", "start_time": "time", "end_time": "time"},
    "overtime": {"machine_id": "text", "starts_at": "instant", "ends_at": "instant"},
    "pin": {"lot_id": "text", "machine_id": "text", "starts_at": "instant"},
    "product": {
        "product": "text",
        "family": "text",
        "min_batch": "whole",
        "batch_multiple": "whole",
        "max_machines": "whole",
        "lot_setup_minutes": "number",
        "unbroken": "boolean",
        "tool_id": "text",
    },
    "tool": {"tool_id": "text", "count": "whole"},
    "job_log": {
        "machine_id": "text",
        "product": "text",
        "quantity": "whole",
        "started_at": "instant",
        "ended_at": "instant",
    },
}

# What identifies a row. Null is a key value like any other where the column is nullable.
KEYS: dict[str, tuple[str, ...]] = {
    "machine": ("machine_id",),
    "lot": ("lot_id",),
    "process_time": ("machine_id", "product"),
    "setup_time": ("machine_id", "from_product", "to_product"),
    "downtime": ("machine_id", "starts_at"),
    "shift": ("machine_id", "weekday", "start_time"),
    "overtime": ("machine_id", "starts_at"),
    "pin": ("lot_id", "machine_id"),
    "product": ("product",),
    "tool": ("tool_id",),
    "job_log": ("machine_id", "product", "started_at", "ended_at"),
}

# Columns whose cells may not be empty.
REQUIRED: dict[str, tuple[str, ...]] = {
    "machine": ("machine_id",),
    "lot": ("lot_id", "product", "quantity", "due_at"),
    "process_time": ("machine_id", "product", "minutes"),
    "setup_time": ("minutes",),
    "downtime": ("starts_at", "ends_at"),
    "shift": ("weekday", "start_time", "end_time"),
    "overtime": ("starts_at", "ends_at"),
    "pin": ("lot_id", "machine_id"),
    "product": ("product",),
    "tool": ("tool_id", "count"),
    "job_log": ("machine_id", "product", "quantity", "started_at", "ended_at"),
}

STATUSES = {"machine": ("up", "down"), "lot": ("open", "hold", "done", "cancelled")}

DEFAULTS: dict[str, dict[str, Any]] = {
    "machine": {"status": "up"},
    "lot": {"quantity_done": 0, "weight": 1, "status": "open"},
    "product": {"unbroken": False},
}

DTYPES: dict[Kind, str] = {
    "text": "str",
    "whole": "Int64",
    "number": "float64",
    "instant": "datetime64[us, UTC]",
    "time": "Int64",
    "boolean": "boolean",
}
_TYPES: dict[Kind, Any] = {kind: pd.api.types.pandas_dtype(name) for kind, name in DTYPES.items()}


@dataclass(frozen=True, eq=False)
class Snapshot:
    """One frame for each input table, as `table` makes them, and the whole second to plan from.

    Any cell may be missing or senseless: a snapshot holds what was read, and the checks judge it.
    `findings` are about what a source yielded and no frame can hold. Such a cell is missing here.
    `completions` are those that a source of lots yielded. No plan depends on them.
    `variability` is what the shop's history showed at that moment.
    `first_release` marks one that sassched 0.1.0 stored: its plan is rebuilt by that release's rules.
    `learned_times` replace those of `process_time`. Learning them empties `job_log`, so no plan stores it.
    `stops` are the machines' recent stops, oldest first, as the plans since `watched_since` have seen them.
    """

    now: datetime
    machine: pd.DataFrame
    lot: pd.DataFrame
    process_time: pd.DataFrame
    setup_time: pd.DataFrame
    downtime: pd.DataFrame
    shift: pd.DataFrame
    pin: pd.DataFrame
    job_log: pd.DataFrame = field(default_factory=lambda: table("job_log"))
    product: pd.DataFrame = field(default_factory=lambda: table("product"))
    overtime: pd.DataFrame = field(default_factory=lambda: table("overtime"))
    tool: pd.DataFrame = field(default_factory=lambda: table("tool"))
    findings: tuple[Finding, ...] = ()
    completions: Mapping[str, datetime] = field(default_factory=dict)
    variability: Variability = field(default_factory=Variability)
    first_release: bool = False
    learned_times: tuple[LearnedTime, ...] = ()
    stops: tuple[Stop, ...] = ()
    watched_since: datetime | None = None


def table(name: str, rows: pd.DataFrame | Iterable[Mapping[str, Any]] = ()) -> pd.DataFrame:
    """The frame of one input table, with all its columns, their types and their defaults."""
    if isinstance(rows, pd.DataFrame):
        return _typed(name, rows)
    if given := list(rows):
        return _typed(name, pd.DataFrame(given, dtype=object))
    return _empty(name).copy(deep=False)


@cache
def _empty(name: str) -> pd.DataFrame:
    """Kept, since most plants leave several tables empty, and pandas is slow to make a frame."""
    return _typed(name, pd.DataFrame([], dtype=object))


def _typed(name: str, frame: pd.DataFrame) -> pd.DataFrame:
    defaults, columns = DEFAULTS.get(name, {}), dict[str, Any]()
    for column, kind in COLUMNS[name].items():
        if column not in frame:
            missing: Any = [defaults.get(column)] * len(frame)
            columns[column] = pd.array(missing, dtype=_TYPES[kind])
            continue
        cells = frame[column]
        if cells.dtype != _TYPES[kind]:
            cells = (pd.to_datetime(cells, utc=True) if kind == "instant" else cells).astype(_TYPES[kind])
        columns[column] = (cells.fillna(defaults[column]) if column in defaults else cells).array
    return pd.DataFrame(columns)


def snapshot_of(now: datetime, **tables: pd.DataFrame | Iterable[Mapping[str, Any]]) -> Snapshot:
    """A snapshot from rows by table name. A table that is left out is empty."""
    frames = {name: table(name, rows) for name, rows in tables.items()}
    return from_frames(now.replace(microsecond=0), frames)


def from_frames(now: datetime, frames: Mapping[str, pd.DataFrame], **others: Any) -> Snapshot:
    """A snapshot from frames by table name, and its other fields. A table that is left out is empty."""
    every: dict[str, Any] = {name: frames[name] if name in frames else table(name) for name in COLUMNS}
    return Snapshot(now, **every, **others)
