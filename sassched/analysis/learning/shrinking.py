"""Weighing each pair's logged time against its master time, and against its machine's and product's others.

This is an empirical Bayes estimate of a pair's error: the logarithm of its true time over its master time.
"""

import numpy as np
import pandas as pd

from sassched.analysis.learning.samples import PAIR
from sassched.shop.inputs.variability import Variability

_ASSUMED = Variability().time_error ** 2  # the variance of the errors, until the log shows it
_ASSUMED_PAIRS = 4  # which counts as much as this many logged pairs
_LEAST_VARIANCE = 0.05**2
_GROSS = 0.3  # an error beyond this is a slip of its own, and says no more about other pairs
_LEAST_JOBS = 3  # to believe that a master time is further off than master times usually are


def shrunk(pairs: pd.DataFrame) -> pd.DataFrame:
    """Add each pair's `factor` on its master time, and the relative `variance` that is left in the result.

    `pairs` has `machine_id` and `product`, and for those that are logged `jobs`, their mean `ratio` to the
    master time, and that mean's relative variance `noise`. With e = log(ratio), c the error common to the
    pair's machine and product, and t the variance of true errors around c:

        log(factor) = c + (e - c) × t / (t + noise)

    t is wider for a pair whose e lies over three standard errors from c, so a gross error is learned whole.
    """
    error, noise = pd.Series(np.log(pairs["ratio"])), pairs["noise"]
    common = pd.Series(0.0, pairs.index)
    for column in PAIR:
        common += _common_error(error - common, noise, pairs[column])
    own = error - common
    excess = (own**2).clip(upper=_GROSS**2) - noise.clip(upper=_GROSS**2)
    usual = max(_LEAST_VARIANCE, (excess.sum() + _ASSUMED_PAIRS * _ASSUMED) / (own.count() + _ASSUMED_PAIRS))
    prior = (own**2 - 9 * noise).where(pairs["jobs"] >= _LEAST_JOBS, 0).clip(lower=usual)
    trust = (prior / (prior + noise)).fillna(0)
    return pairs.assign(factor=np.exp(common + trust * own.fillna(0)), variance=prior * (1 - trust))


def _common_error(
    error: "pd.Series[float]", noise: "pd.Series[float]", group: "pd.Series[str]"
) -> "pd.Series[float]":
    """For each pair, the error that the logged pairs of its group share, or 0.

    It is their weighted mean m times 1 - (2 s / m)², where s is the mean's standard error. So it is 0 unless
    two or more pairs agree by over two standard errors, and one wrong master time does not spread.
    """

    def total(values: "pd.Series[float]") -> "pd.Series[float]":
        return values.groupby(group).transform("sum")

    weight, count = 1 / (_ASSUMED + noise), error.groupby(group).transform("count")
    mean = total(weight * error) / total(weight)
    scatter = (total(weight * (error - mean) ** 2) + 1) / (count - 1).clip(lower=1) / total(weight)
    variance = scatter.clip(lower=total(weight**2 * noise) / total(weight) ** 2)
    return (mean * (1 - 4 * variance / mean**2).clip(lower=0)).where(count >= 2, 0).fillna(0)
