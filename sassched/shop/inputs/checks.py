"""Checks of the rule tables: times, calendars and pins. Each gives the usable rows and adds findings."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

import numpy as np
import pandas as pd

from sassched.shop.inputs.cell_rules import whole_seconds
from sassched.shop.inputs.cells import ANY, DAY, about_rows, cells
from sassched.shop.inputs.findings import Finding
from sassched.shop.inputs.snapshot import KEYS, Snapshot

LONGEST = 365 * DAY  # one job or one setup


@dataclass
class _Sieve:
    """The rows of a table that have passed so far."""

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

    def add_seconds(self) -> None:
        """Round `minutes`, once, to whole `seconds`."""
        self.drop(self.rows["minutes"].isna(), "minutes", "minutes is empty or not a number")
        self.drop(self.rows["minutes"] < 0, "minutes", "minutes is negative")
        self.drop(self.rows["minutes"] > LONGEST / 60, "minutes", "minutes is more than a year")
        seconds = whole_seconds(self.rows["minutes"])
        self.rows = self.rows.assign(seconds=seconds.astype(np.int64))

    def keep_longest(self) -> None:
        key = list(KEYS[self.table])
        repeated = self.rows.duplicated(key, keep=False)
        if repeated.any():
            times = self.rows[repeated].drop_duplicates([*key, "seconds"]).sort_values("seconds")
            message = "it is listed with different times; the longest is used"
            clashes = times[times.duplicated(key)]
            self.findings += about_rows("error", self.table, clashes, "minutes", message, self.now)
            self.rows = pd.concat([self.rows[~repeated], times.drop_duplicates(key, keep="last")])


def process_times(snapshot: Snapshot, machines: Collection[str], findings: list[Finding]) -> pd.DataFrame:
    """One row for each qualified `machine_id` and `product`, with the `seconds` of a job."""
    sieve = _sieve(snapshot, "process_time", findings)
    sieve.drop_empty("machine_id", "product")
    sieve.drop_unknown(machines)
    sieve.add_seconds()
    sieve.drop(sieve.rows["seconds"] == 0, "minutes", "the job time is 0 or rounds to 0 seconds")
    sieve.keep_longest()
    return sieve.rows


def setup_rules(snapshot: Snapshot, machines: Collection[str], findings: list[Finding]) -> pd.DataFrame:
    """One row for each rule, with its `seconds`."""
    sieve = _sieve(snapshot, "setup_time", findings)
    sieve.drop_unknown(machines)
    sieve.add_seconds()
    rows = sieve.rows
    no_change = (rows["from_product"] == rows["to_product"]) & (rows["to_product"] != ANY)
    fault = "there is no setup between lots of one product"
    sieve.drop(no_change & (rows["seconds"] > 0), "minutes", fault, "warning")
    sieve.keep_longest()
    return sieve.rows


def downtimes(snapshot: Snapshot, machines: Collection[str], findings: list[Finding]) -> pd.DataFrame:
    sieve = _sieve(snapshot, "downtime", findings)
    sieve.drop_unknown(machines)
    sieve.drop_empty("starts_at", "ends_at")
    sieve.drop(sieve.rows["ends_at"] < sieve.rows["starts_at"], "ends_at", "it ends before it starts")
    return sieve.rows[sieve.rows["starts_at"] < sieve.rows["ends_at"]]


def shifts(snapshot: Snapshot, machines: Collection[str], findings: list[Finding]) -> pd.DataFrame:
    sieve = _sieve(snapshot, "shift", findings)
    sieve.drop_unknown(machines)
    sieve.drop_empty("weekday", "start_time", "end_time")
    sieve.drop(~sieve.rows["weekday"].between(1, 7), "weekday", "weekday must be 1 (Monday) to 7 (Sunday)")
    for column in ("start_time", "end_time"):
        sieve.drop(~sieve.rows[column].between(0, DAY), column, f"{column} is not a time of day")
    return sieve.rows


def pins(snapshot: Snapshot, machines: Collection[str], findings: list[Finding]) -> dict[str, list[str]]:
    """The machines of each pinned lot. A pin to an unknown machine still keeps its lot off the others."""
    sieve = _sieve(snapshot, "pin", findings)
    sieve.drop_empty("lot_id", "machine_id")
    sieve.drop(
        ~sieve.rows["lot_id"].isin(snapshot.lot["lot_id"]), "lot_id", "there is no such lot", "warning"
    )
    unknown = sieve.rows[~sieve.rows["machine_id"].isin(list(machines))]
    findings += about_rows("error", "pin", unknown, "machine_id", "there is no such machine", snapshot.now)
    pinned: dict[str, list[str]] = {}
    for lot, machine in sorted(set(zip(sieve.rows["lot_id"], sieve.rows["machine_id"], strict=True))):
        pinned.setdefault(lot, []).append(machine)
    return pinned


def _sieve(snapshot: Snapshot, table: str, findings: list[Finding]) -> _Sieve:
    return _Sieve(table, cells(snapshot, table), snapshot.now, findings)
