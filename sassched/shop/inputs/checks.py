"""Checks of the rule tables: times, calendars and pins. Each gives the usable rows and adds findings."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from sassched.problem import limits
from sassched.shop.inputs.cell_rules import job_seconds, shift_end, whole_seconds
from sassched.shop.inputs.cells import ANY, DAY, FAR, YEARS, about_rows, cells, records, shown_instant
from sassched.shop.inputs.findings import Finding
from sassched.shop.inputs.snapshot import KEYS, Snapshot

LONGEST = 365 * DAY  # one job or one setup


class FirmStart(NamedTuple):
    """Where and when a lot's first job starts, in seconds from now."""

    machine: str
    start: int


@dataclass
class _RowFilter:
    """The rows of a table that have passed the checks so far. Each dropped row adds to `findings`."""

    table: str
    rows: pd.DataFrame
    now: datetime
    findings: list[Finding]

    def drop(
        self,
        bad: "pd.Series[bool]",
        column: str,
        fault: str,
        severity: Literal["error", "warning"] = "error",
    ) -> None:
        if bad.any():
            message = f"{fault}; the row is not used"
            self.findings += about_rows(severity, self.table, self.rows[bad], column, message, self.now)
            self.rows = self.rows[~bad]

    def drop_empty(self, *columns: str) -> None:
        for column in columns:
            self.drop(self.rows[column].isna() | (self.rows[column] == ANY), column, f"{column} is empty")

    def drop_unknown(self, machines: Collection[str]) -> None:
        unknown = ~self.rows["machine_id"].isin([*machines, ANY])
        self.drop(unknown, "machine_id", "there is no such machine", "warning")

    def add_seconds(self, *, whole: bool = True) -> None:
        """Turn `minutes` into `seconds`, which are rounded once if they are to be `whole`."""
        self.drop(self.rows["minutes"].isna(), "minutes", "minutes is empty or not a number")
        self.drop(self.rows["minutes"] < 0, "minutes", "minutes is negative")
        self.drop(self.rows["minutes"] > LONGEST / 60, "minutes", "minutes is more than a year")
        self.rows = self.rows.assign(seconds=_seconds(self.rows["minutes"], whole=whole))

    def keep_longest(self) -> None:
        """Keep the longest time of rows that share a key, with an error if their times differ."""
        key = list(KEYS[self.table])
        repeated = self.rows.duplicated(key, keep=False)
        if repeated.any():
            times = self.rows[repeated].drop_duplicates([*key, "seconds"]).sort_values("seconds")
            message = "it is listed with different times; the longest is used"
            clashes = times[times.duplicated(key)]
            self.findings += about_rows("error", self.table, clashes, "minutes", message, self.now)
            self.rows = pd.concat([self.rows[~repeated], times.drop_duplicates(key, keep="last")])


def process_times(snapshot: Snapshot, machines: Collection[str], findings: list[Finding]) -> pd.DataFrame:
    """One row for each qualified `machine_id` and `product`, with the `minutes` and `seconds` of a job.

    A time that the snapshot has learned replaces the table's. Only the first release rounded the seconds.
    """
    usable = _row_filter(snapshot, "process_time", findings)
    usable.drop_empty("machine_id", "product")
    usable.drop_unknown(machines)
    usable.add_seconds(whole=snapshot.first_release)
    too_short = usable.rows["seconds"] < limits.SHORTEST_JOB
    usable.drop(too_short, "minutes", "the job time is 0 or rounds to 0 seconds")
    usable.keep_longest()
    if not snapshot.learned_times:
        return usable.rows
    learned = {(each.machine_id, each.product): each.learned_minutes for each in snapshot.learned_times}
    times = [learned.get((row.machine_id, row.product), row.minutes) for row in records(usable.rows)]
    minutes = pd.Series(times, usable.rows.index, np.float64)
    seconds = _seconds(minutes, whole=False).clip(limits.SHORTEST_JOB, LONGEST)
    return usable.rows.assign(minutes=minutes, seconds=seconds)


def setup_rules(snapshot: Snapshot, machines: Collection[str], findings: list[Finding]) -> pd.DataFrame:
    """One row for each rule, with its `seconds`. Either side may name a family."""
    usable = _row_filter(snapshot, "setup_time", findings)
    usable.drop_unknown(machines)
    usable.add_seconds()
    rows = usable.rows
    no_change = (rows["from_product"] == rows["to_product"]) & ~rows["to_product"].isin(
        [ANY, *snapshot.product["family"].dropna()]
    )
    fault = "there is no setup between lots of one product"
    usable.drop(no_change & (rows["seconds"] > 0), "minutes", fault, "warning")
    usable.keep_longest()
    return usable.rows


def downtimes(snapshot: Snapshot, machines: Collection[str], findings: list[Finding]) -> pd.DataFrame:
    """The usable downtimes, in seconds from now."""
    return _windows(_row_filter(snapshot, "downtime", findings), machines)


def overtimes(snapshot: Snapshot, machines: Collection[str], findings: list[Finding]) -> pd.DataFrame:
    """The usable overtime, in seconds from now."""
    return _windows(_row_filter(snapshot, "overtime", findings), machines)


def _windows(usable: _RowFilter, machines: Collection[str]) -> pd.DataFrame:
    if usable.rows.empty:
        return usable.rows
    usable.drop_unknown(machines)
    usable.drop_empty("starts_at", "ends_at")
    usable.drop(usable.rows["ends_at"] < usable.rows["starts_at"], "ends_at", "it ends before it starts")
    return usable.rows[usable.rows["starts_at"] < usable.rows["ends_at"]]


def shifts(snapshot: Snapshot, machines: Collection[str], findings: list[Finding]) -> pd.DataFrame:
    """The usable shifts, with their times in seconds after midnight."""
    usable = _row_filter(snapshot, "shift", findings)
    if usable.rows.empty:
        return usable.rows
    usable.drop_unknown(machines)
    usable.drop_empty("weekday", "start_time", "end_time")
    usable.drop(~usable.rows["weekday"].between(1, 7), "weekday", "weekday must be 1 (Monday) to 7 (Sunday)")
    for column in ("start_time", "end_time"):
        usable.drop(~usable.rows[column].between(0, DAY), column, f"{column} is not a time of day")
    if snapshot.first_release:
        return usable.rows
    return usable.rows.assign(end_time=shift_end(usable.rows["end_time"]))


def pins(snapshot: Snapshot, machines: Collection[str], findings: list[Finding]) -> dict[str, list[str]]:
    """The machines of each pinned lot. A pin to an unknown machine still keeps its lot off the others."""
    if snapshot.pin.empty:
        return {}
    usable = _row_filter(snapshot, "pin", findings)
    usable.drop_empty("lot_id", "machine_id")
    usable.drop(
        ~usable.rows["lot_id"].isin(snapshot.lot["lot_id"]), "lot_id", "there is no such lot", "warning"
    )
    unknown = usable.rows[~usable.rows["machine_id"].isin(list(machines))]
    findings += about_rows("error", "pin", unknown, "machine_id", "there is no such machine", snapshot.now)
    pinned: dict[str, list[str]] = {}
    for lot, machine in sorted(set(zip(usable.rows["lot_id"], usable.rows["machine_id"], strict=True))):
        pinned.setdefault(lot, []).append(machine)
    return pinned


def firm_starts(
    snapshot: Snapshot, lots: Collection[str], findings: list[Finding]
) -> dict[str, FirmStart | str]:
    """The firm start of each of the `lots` that has one, or the reason why it cannot be used.

    A part of a second is dropped.
    """
    if snapshot.pin.empty:
        return {}
    unreadable = {
        found.row: found.message
        for found in snapshot.findings
        if (found.severity, found.table, found.column) == ("error", "pin", "starts_at")
    }
    rows = cells(snapshot, "pin").drop_duplicates().sort_values(["lot_id", "machine_id", "starts_at"])
    starts: dict[str, FirmStart | str] = {}
    for row in records(rows[rows["lot_id"].isin(list(lots)) & (rows["machine_id"] != ANY)]):
        key = f"{row.lot_id}, {row.machine_id}"
        if key in unreadable:
            fault = unreadable[key]
        elif np.isnan(row.starts_at):
            continue
        elif row.lot_id in starts:
            fault = "the lot has more than one firm start"
        elif abs(row.starts_at) > FAR:
            fault = (
                f"its starts_at, {shown_instant(row.starts_at, snapshot.now)}, is over {YEARS} years from now"
            )
        else:
            starts[row.lot_id] = FirmStart(row.machine_id, int(row.starts_at // 1))
            continue
        starts[row.lot_id] = f"its pin to {row.machine_id} has an error: {fault}"
        findings.append(Finding("error", "pin", key, "starts_at", fault))
    return starts


def _seconds(minutes: "pd.Series[float]", *, whole: bool) -> "pd.Series[int] | pd.Series[float]":
    if whole:
        return whole_seconds(minutes).astype(np.int64)
    distinct, places = np.unique(minutes.to_numpy(), return_inverse=True)
    return pd.Series(np.array([*map(job_seconds, distinct.tolist())], np.float64)[places], minutes.index)


def _row_filter(snapshot: Snapshot, table: str, findings: list[Finding]) -> _RowFilter:
    return _RowFilter(table, cells(snapshot, table), snapshot.now, findings)
