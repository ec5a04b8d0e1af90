"""A t-test that stays valid however often one looks at it."""

import math

import numpy as np

#: Fewer observations than this show too little of the noise, whatever the test says.
LEAST_OBSERVATIONS = 10

# The precision of the normal prior on mean / standard deviation. Any value is valid; this one
# is efficient for effects from a fifth of a standard deviation to several.
_PRECISION = 2.0


def has_positive_mean(values: np.ndarray, alpha: float) -> bool:
    """Whether independent normal `values` of unknown variance show that their mean is above 0.

    The statistic is the likelihood ratio of the t statistic, averaged over effect sizes. At mean
    0 it is a martingale, so by Ville's inequality it ever reaches 1/alpha with probability at most
    alpha. A lower mean only makes the answer "yes" rarer.
    """
    n = len(values)
    if n < LEAST_OBSERVATIONS or values.sum() <= 0:
        return False
    values = values / np.abs(values).max()
    explained = values.sum() ** 2 / ((n + _PRECISION) * (values @ values))
    log_ratio = -(math.log1p(n / _PRECISION) + n * math.log1p(-explained)) / 2
    return log_ratio >= -math.log(alpha)
