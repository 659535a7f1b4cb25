"""Which samples show a job's present time: not the outliers, and not those from before a lasting change."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sassched.analysis.learning.spread import Floats, Spread

_NEIGHBOURS = 9  # a sample is judged by the median of this many, itself among them
_DEVIATIONS = 4.0  # beyond which a sample is an outlier, and a shift of the mean is a change
_MEDIAN_TO_DEVIATION = 1.4826  # for a normal distribution
_LEAST_FOR_SCALE = 10  # samples of like quantity from which their scatter is taken
_LONE_FACTOR = 3  # one row alone is not believed if it is further from the master time
_LEAST_RUN = 5  # rows on each side of a change
_MOST_CHANGES = 3


def typical(samples: pd.DataFrame) -> pd.DataFrame:
    """The samples that are no outliers.

    An outlier is further from its neighbours' median than both `_DEVIATIONS` times the usual distance and a
    factor that falls from 2.5 for one job to 1.5 for many. The limits are wide so that the long jobs of a
    skewed distribution stay in its mean. All distances are between logarithms.
    """
    if samples.empty:
        return samples
    pair, quantity = samples["pair"].to_numpy(), samples["quantity"].to_numpy()
    level = np.log(samples["ratio"].to_numpy())
    distance = np.abs(level - _local_median(pair, level))
    alike = pd.Series(distance).where(distance > 0).groupby(np.log2(quantity) // 2)
    # The samples that are their own median say nothing of the scatter, unless most samples are.
    scattered = (alike.transform("count") >= _LEAST_FOR_SCALE) & (
        alike.transform("count") > alike.transform("size") / 2
    )
    usual = _MEDIAN_TO_DEVIATION * alike.transform("median").where(scattered, 0).to_numpy()
    near = distance <= np.maximum(_DEVIATIONS * usual, np.log(1.5) + 0.5 / np.sqrt(quantity))
    alone = np.bincount(pair, near)[pair] == 1
    kept: NDArray[np.bool_] = near & ~(alone & (np.abs(level) > np.log(_LONE_FACTOR)))
    return samples.loc[kept]


def since_last_change(samples: pd.DataFrame, spread: Spread) -> pd.DataFrame:
    """The samples of each pair that follow the last lasting change in its time.

    This is binary segmentation: split a pair's samples where the weighted means of the two parts differ by
    most standard errors, and keep the later part if that is more than `_DEVIATIONS`.
    """
    for _ in range(_MOST_CHANGES):
        weight = 1 / spread.variance(samples["quantity"].to_numpy())
        terms = pd.DataFrame({"rows": 1, "weight": weight, "sum": weight * np.log(samples["ratio"])})
        by_pair = terms.groupby(samples["pair"])
        early = by_pair.cumsum()
        late = by_pair.transform("sum") - early
        shift = (early["sum"] / early["weight"] - late["sum"] / late["weight"]).abs()
        score = shift / (1 / early["weight"] + 1 / late["weight"].abs()) ** 0.5
        score = score[(early["rows"] >= _LEAST_RUN) & (late["rows"] >= _LEAST_RUN) & (score > _DEVIATIONS)]
        if score.empty:
            break
        last_early = score.groupby(samples["pair"]).idxmax()
        samples = samples.loc[samples.index > samples["pair"].map(last_early).fillna(-1)]
    return samples


def _local_median(pair: NDArray[np.int64], level: Floats) -> Floats:
    """For each sample, the median of the nearest of its pair. Of two middle ones, that nearer to 0 counts."""
    first, after = np.searchsorted(pair, pair, "left"), np.searchsorted(pair, pair, "right")
    count, place = np.minimum(after - first, _NEIGHBOURS), np.arange(len(pair))
    start, offsets = np.clip(place - _NEIGHBOURS // 2, first, after - count), np.arange(_NEIGHBOURS)
    window = level[np.minimum(start[:, None] + offsets, len(pair) - 1)]
    ordered = np.sort(np.where(offsets < count[:, None], window, np.inf), axis=1)
    low, high = ordered[place, (count - 1) // 2], ordered[place, count // 2]
    return np.asarray(np.where(np.abs(low) <= np.abs(high), low, high))
