"""From a snapshot with a job log and stops to one with learned job times and variability."""

from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from sassched.analysis.learning.outliers import since_last_change, typical
from sassched.analysis.learning.samples import PAIR, samples_of
from sassched.analysis.learning.shrinking import shrunk
from sassched.analysis.learning.spread import Spread, fitted_spread
from sassched.analysis.learning.stops import with_breakdowns
from sassched.analysis.learning.working_time import actual_calendars, planned_calendars
from sassched.shop.inputs import checks
from sassched.shop.inputs.cells import records
from sassched.shop.inputs.history import LearnedTime
from sassched.shop.inputs.snapshot import Snapshot, table
from sassched.shop.inputs.variability import Variability


def learn(snapshot: Snapshot, timezone: ZoneInfo) -> Snapshot:
    """Return the snapshot with `learned_times` and `variability`, and with its `job_log` emptied.

    They are learned from its `job_log`, `stops` and `watched_since`. Its shifts, in `timezone`, its downtime
    and its stops say when the machines did not work. Unusable rows of the log add to its `findings`.
    """
    snapshot = replace(snapshot, learned_times=())
    machines = sorted(snapshot.machine["machine_id"].dropna().unique())
    planned = planned_calendars(snapshot, machines, timezone)
    calendars = actual_calendars(snapshot, planned)
    variability = with_breakdowns(Variability(), snapshot, planned, calendars)
    if snapshot.job_log.empty:
        return replace(snapshot, variability=variability)

    master = checks.process_times(snapshot, machines, []).sort_values(PAIR, ignore_index=True)
    findings = list(snapshot.findings)
    samples = samples_of(snapshot, master, calendars, findings)
    used = typical(samples)
    spread = fitted_spread(used)
    used = since_last_change(used, spread)
    pairs = shrunk(master[[*PAIR, "minutes"]].join(_evidence(samples, used, spread)))
    if len(used):
        error = np.sqrt(_mean_variance(pairs, snapshot) + spread.row**2)
        variability = replace(variability, job_spread=round(spread.job, 4), time_error=round(float(error), 4))
    return replace(
        snapshot,
        job_log=table("job_log"),
        learned_times=_learned_times(pairs),
        variability=variability,
        findings=tuple(findings),
    )


def _evidence(samples: pd.DataFrame, used: pd.DataFrame, spread: Spread) -> pd.DataFrame:
    """By pair: its counts, its mean `ratio` with each row weighted by its precision, and that mean's `noise`.

    The noise is a variance, relative to the square of the mean.
    """
    weight = 1 / spread.variance(used["quantity"].to_numpy())
    sums = used.assign(weight=weight, weighted=weight * used["ratio"], one=1).groupby("pair").sum()
    return pd.DataFrame(
        {
            "rows_read": samples.groupby("pair").size(),
            "rows_used": sums["one"],
            "jobs": sums["quantity"],
            "ratio": sums["weighted"] / sums["weight"],
            "noise": 1 / sums["weight"],
        }
    )


def _mean_variance(pairs: pd.DataFrame, snapshot: Snapshot) -> float:
    """The variance left in the times that a plan will use: the mean over the products that have lots.

    Within a product, a machine counts by how often it has run that product.
    """
    wanted = pairs[pairs["product"].isin(snapshot.lot["product"])]
    pairs = wanted if len(wanted) else pairs
    weight = 1 + pairs["rows_read"].fillna(0)
    share = weight / weight.groupby(pairs["product"]).transform("sum")
    return float(np.average(pairs["variance"], weights=share))


def _learned_times(pairs: pd.DataFrame) -> tuple[LearnedTime, ...]:
    """The times of the pairs that are in the log, or that share an error of their machine or product."""
    pairs = pairs.fillna({"rows_read": 0, "rows_used": 0, "jobs": 0})
    return tuple(
        LearnedTime(
            row.machine_id,
            row.product,
            row.minutes,
            _rounded(row.minutes * row.factor),
            _rounded(row.minutes * row.ratio) if row.rows_used else None,
            int(row.jobs),
            int(row.rows_used),
            int(row.rows_read - row.rows_used),
        )
        for row in records(pairs[(pairs["rows_read"] > 0) | (pairs["factor"] != 1)])
    )


def _rounded(minutes: float) -> float:
    """To seven digits, which is far finer than any log and keeps stored snapshots small."""
    return float(f"{minutes:.7g}")
