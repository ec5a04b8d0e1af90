"""What the models say of some points, and which of them to prefer."""

from dataclasses import dataclass

import numpy as np

from explorer.schemes.auto.model.process import Posterior
from explorer.schemes.auto.tuning import Tuning


@dataclass(frozen=True)
class Forecast:
    """All is in the models' own units. Without requirements, the arrays of limits have no rows.

    Attributes:
        posteriors: The objective's, and then each limit's.
        excess, errors: (limits, points) The height above the limit, and its standard error.
        tolerance: (limits, 1) The excess that is too small to matter.
        violation: (points,) The sum of the feared excesses, each relative to its limit.
    """

    offsets: np.ndarray
    posteriors: list[Posterior]
    excess: np.ndarray
    errors: np.ndarray
    tolerance: np.ndarray
    violation: np.ndarray

    def charged(self, caution: float) -> np.ndarray:
        """The loss, plus so many standard errors of its difference from the first point's."""
        return self.posteriors[0].mean + caution * self.posteriors[0].errors_against_first

    def beyond(self, margin: float) -> np.ndarray:
        """By how much each point fails to lie `margin` standard errors within the limits."""
        return np.maximum(self.excess + margin * self.errors - 1e-9, 0).sum(axis=0)

    def order(self, caution: float, margin: float) -> np.ndarray:
        """The best first of those within the limits, and then the nearest to them."""
        return np.lexsort((self.charged(caution), self.beyond(margin)))

    @property
    def risk(self) -> np.ndarray:
        """The chance that some output lies beyond its limit by more than the tolerance."""
        from scipy.special import ndtr

        return 1 - ndtr((self.tolerance - self.excess) / self.errors).prod(axis=0)

    def ranking(self, caution: float, tuning: Tuning) -> np.ndarray:
        """For an answer: the best that are safe; then the least risky; then the nearest."""
        risk, is_likely = self.risk, self.beyond(0) == 0
        is_safe = (self.beyond(tuning.least_margin) == 0) & (risk <= tuning.risk)
        danger = np.where(is_likely, risk.round(2), self.violation) * ~is_safe
        return np.lexsort((self.charged(caution), danger, ~is_likely, ~is_safe))
