"""Penalties and other cliffs, which a smooth model would either chase or explain away."""

import numpy as np

from explorer.schemes.auto.surrogate import ROUNDING, Evidence

_FEWEST_BELOW = 6
_JUMP = 4.0  # A cliff is this many times higher than the ground below it is uneven.
_LEDGE = 0.5  # Where its top is put instead: above the ground, by this share of that unevenness.


def level_cliff(evidence: Evidence, judged: np.ndarray | slice = slice(None)) -> np.ndarray:
    """The means, with those atop a cliff lowered to just above the ground.

    The cliff is looked for among the `judged` rows. A mean that is high only through a few of its
    replications is noise, and shows that the ground reaches that far.
    """
    order = np.argsort(evidence.means[judged], kind="stable")
    means, errors = evidence.means[judged][order], evidence.errors[judged][order]
    surely = np.minimum.accumulate((means - 2 * errors)[::-1])[::-1]
    ground, jumps = means[:-1] - means[0], surely[1:] - means[:-1]
    is_cliff = (jumps > _JUMP * ground) & (ground > ROUNDING * abs(means[0]))
    is_cliff[: _FEWEST_BELOW - 1] = False
    if not is_cliff.any():
        return evidence.means
    edge = is_cliff.argmax()
    return np.minimum(evidence.means, means[edge] + _LEDGE * ground[edge])
