"""How much logged times vary: from job to job, and from row to row."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sassched.shop.inputs.variability import Variability

Floats = NDArray[np.float64]

_ASSUMED = Variability().job_spread
_JOB_SPREADS = _ASSUMED * 1.02 ** np.arange(-135.0, 131.0)  # the candidates, from 0.01 to 2
_ROW_SPREADS = np.append(0, np.geomspace(0.002, 1, 80))
_JOB_DOUBT = 0.7  # the prior of the job spread's logarithm is normal, with this deviation
_USUAL_ROW_SPREAD = 0.03  # the prior of the row spread is exponential, with this mean
_ASSUMED_ROWS = 4  # the assumed job spread also counts as this many rows of one job


@dataclass(frozen=True)
class Spread:
    """Standard deviations relative to the mean: of each job by itself, and shared by all jobs of a row."""

    job: float = _ASSUMED
    row: float = 0.0

    def variance(self, quantity: Floats) -> Floats:
        """The relative variance of the time per job in rows of these quantities."""
        return self.job**2 / quantity + self.row**2


def fitted_spread(samples: pd.DataFrame) -> Spread:
    """The most probable spread, given samples without outliers.

    Two successive rows of a pair with q and r jobs differ, relative to their level, with the variance
    job² (1/q + 1/r) + 2 row², wherever that level lies. So a wrong master time or a lasting change adds
    nothing. Rows that all have one quantity cannot tell the two spreads apart, and the priors then decide.
    """
    pair, ratio, quantity = (samples[name].to_numpy() for name in ("pair", "ratio", "quantity"))
    follows = pair[1:] == pair[:-1]
    if not follows.any():
        return Spread()
    level = _local_mean(pair, ratio)
    squares = ((2 * np.diff(ratio) / (level[1:] + level[:-1])) ** 2 / 2)[follows]
    inverse = ((1 / quantity[1:] + 1 / quantity[:-1]) / 2)[follows]

    _, size_class = np.unique(np.round(2 * np.log2(inverse)), return_inverse=True)
    counts, sums = np.bincount(size_class), np.bincount(size_class, squares)
    job, row = _JOB_SPREADS[:, None], _ROW_SPREADS[None, :]
    variance = job[..., None] ** 2 * (np.bincount(size_class, inverse) / counts) + row[..., None] ** 2
    cost = (counts * np.log(variance) + sums / variance).sum(axis=-1) / 2
    cost += (np.log(job / _ASSUMED) / _JOB_DOUBT) ** 2 / 2 + row / _USUAL_ROW_SPREAD
    best_job, best_row = np.unravel_index(cost.argmin(), cost.shape)
    seen = counts.sum()
    job_variance = (seen * _JOB_SPREADS[best_job] ** 2 + _ASSUMED_ROWS * _ASSUMED**2) / (seen + _ASSUMED_ROWS)
    return Spread(float(np.sqrt(job_variance)), float(_ROW_SPREADS[best_row]))


def _local_mean(pair: NDArray[np.int64], ratio: Floats, reach: int = 10) -> Floats:
    """For each sample, the mean of its pair's samples that are at most `reach` places away."""
    place, total = np.arange(len(pair)), np.append(0, np.cumsum(ratio))
    first = np.maximum(place - reach, np.searchsorted(pair, pair, "left"))
    after = np.minimum(place + reach + 1, np.searchsorted(pair, pair, "right"))
    return np.asarray(np.maximum((total[after] - total[first]) / (after - first), ratio / (after - first)))
