"""The usable rows of the job log, each as the ratio of its working time to its master time."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sassched.analysis.learning.working_time import SINCE, working_seconds
from sassched.problem import Calendar
from sassched.shop.inputs.cells import ANY, cells, some
from sassched.shop.inputs.findings import Finding
from sassched.shop.inputs.snapshot import Snapshot

PAIR = ["machine_id", "product"]
ROWS_PER_PAIR = 200  # the newest rows of a machine and product that count

_LEAST_WORK = 0.001  # seconds


def samples_of(
    snapshot: Snapshot, master: pd.DataFrame, calendars: Mapping[str, Calendar], findings: list[Finding]
) -> pd.DataFrame:
    """The `pair`, `quantity` and `ratio` of the log's recent rows, by pair and then oldest first.

    A pair is a machine and a product, numbered by its row in `master`, which has its `minutes`. Each kind of
    unusable row adds one warning to `findings`.
    """

    def without(rows: pd.DataFrame, bad: "pd.Series[bool]", column: str, fault: str) -> pd.DataFrame:
        if bad.any():
            pairs = rows.loc[bad, PAIR].drop_duplicates().to_numpy()
            names = sorted(f"{product or '(empty)'} on {machine or '(empty)'}" for machine, product in pairs)
            message = f"rows {fault} are not used: {some(names)}"
            findings.append(Finding("warning", "job_log", None, column, message))
        return rows[~bad]

    log = cells(snapshot, "job_log").drop_duplicates()
    log = log[~((log["ended_at"] > 0) | (log["started_at"] < SINCE))]
    log = log[log["ended_at"].notna()]  # a source may yield the jobs that are still running
    empty = log.isna().any(axis="columns") | (log[PAIR] == ANY).any(axis="columns")
    log = without(log, empty, "started_at", "with an empty cell")
    log = without(log, log["ended_at"] < log["started_at"], "ended_at", "that end before they start")
    log = without(log, log["quantity"] < 0, "quantity", "with a negative quantity")
    log = log.merge(master[[*PAIR, "minutes"]].assign(pair=np.arange(len(master))), on=PAIR, how="left")
    log = without(log, log["pair"].isna(), "product", "of a machine and product that process_time lacks")
    log = log[(log["quantity"] > 0) & (log["ended_at"] > log["started_at"])]
    log = log.sort_values(["pair", "ended_at", "started_at", "quantity"]).groupby("pair").tail(ROWS_PER_PAIR)

    starts, ends, work = log["started_at"].to_numpy(), log["ended_at"].to_numpy(), np.zeros(len(log))
    for machine, own in log.groupby("machine_id").indices.items():
        work[own] = working_seconds(calendars[str(machine)], starts[own], ends[own])
    log = log.assign(work=work, ratio=work / (60 * log["minutes"] * log["quantity"]))
    log = without(log, log["work"] < _LEAST_WORK, "started_at", "wholly outside the machine's working time")
    return log[["pair", "quantity", "ratio"]].astype({"pair": np.int64}).reset_index(drop=True)
