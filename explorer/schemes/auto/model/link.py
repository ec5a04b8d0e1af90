"""The scale on which a limited output is modelled."""

from dataclasses import dataclass

import numpy as np

from explorer.core.space.outputs import Requirement

_CLEARLY = 4.0  # Standard errors by which a mean must pass a bound to refute it.
_TOLERANCE = 0.05  # Of the way from the bound to the limit: an excess too small to matter.
_PADDING = 0.03  # In the same unit. It keeps the logarithm finite at the bound.
_HARDLY_EVER = 0.005  # Of a usual excess: the mean that a limit at the bound allows.


@dataclass(frozen=True)
class Link:
    """Leaves values as they are. For a requirement they are excesses, so the limit is at 0."""

    tolerance = 0.0

    def __call__(self, means: np.ndarray) -> np.ndarray:
        return means

    def inverse(self, heights: np.ndarray) -> np.ndarray:
        return heights

    def slope(self, means: np.ndarray) -> np.ndarray:
        return np.ones(len(means))

    def variance(self, means: np.ndarray, power: float) -> np.ndarray:
        """Of one observation, up to a factor."""
        return np.ones(len(means))

    def pivot(self, means: np.ndarray, n: np.ndarray, fitted: np.ndarray | None) -> np.ndarray:
        """Where to take the link's tangent for these sample means."""
        return means


@dataclass(frozen=True)
class LogLink(Link):
    """The logarithm of the distance from a natural bound, or the logit between two.

    Waits, shortages and risks fall by a steady factor for each unit of capacity, and their noise
    falls with them.

    Attributes:
        shortfall: From the bound to the limit.
        span: From the bound to the other one; infinite if there is none.
        is_yes_or_no: Whether every observation lies at one of the two, which fixes the variance.
    """

    shortfall: float
    span: float
    is_yes_or_no: bool = False

    @property
    def tolerance(self) -> float:  # type: ignore[override]
        return _TOLERANCE * self.shortfall

    def __call__(self, means: np.ndarray) -> np.ndarray:
        return np.log(self._above(means) / self._room(means))

    def inverse(self, heights: np.ndarray) -> np.ndarray:
        odds = np.exp(np.clip(heights, -30, 30))
        return (odds / (1 + odds / self._top) - _PADDING - 1) * self.shortfall

    def slope(self, means: np.ndarray) -> np.ndarray:
        return 1 / (self._above(means) * self._room(means) * self.shortfall)

    def variance(self, means: np.ndarray, power: float) -> np.ndarray:
        return self._above(means) ** power * self._room(means) ** min(power, 1)

    def pivot(self, means: np.ndarray, n: np.ndarray, fitted: np.ndarray | None) -> np.ndarray:
        """The fitted means, so that skewed noise biases nothing, but not far below the data."""
        means = np.clip(means, -self.shortfall, self.span - self.shortfall)
        if fitted is None:
            return means * n / (n + 0.5)
        lowest, highest = (self.inverse(self(means) + side) for side in (-1.0, 3.0))
        return np.clip(
            np.clip(fitted, lowest, highest), -self.shortfall, self.span - self.shortfall
        )

    @property
    def _top(self) -> float:
        return self.span / self.shortfall * (1 + _PADDING) + _PADDING

    def _above(self, means: np.ndarray) -> np.ndarray:
        return np.maximum(1 + means / self.shortfall, 0) + _PADDING

    def _room(self, means: np.ndarray) -> np.ndarray:
        return np.maximum(1 - self._above(means) / self._top, 1e-3)


def attainable(excesses: list[np.ndarray]) -> float:
    """The slack to give a limit. No mean can be shown to lie within a limit of "never", so that is
    read as "hardly ever"."""
    every = np.concatenate(excesses)
    return (
        _HARDLY_EVER * float(np.median(every[every > 0])) if every.min() == 0 < every.max() else 0
    )


def link_for(own: Requirement, excesses: list[np.ndarray], is_noisy: bool) -> Link:
    """Guess the output's natural bound from its limit, unless these observations refute it."""
    if not is_noisy:  # An exact output is most often a plain sum.
        return Link()
    spreads = [values.std(ddof=1) for values in excesses if len(values) > 1] or [0.0]
    bound = 0.0 if own.is_upper else 1.0 if own.limit <= 1 else 100.0
    shortfall, every = -own.excess(bound), np.concatenate(excesses)
    errors = np.median(spreads) / np.sqrt([len(values) for values in excesses])
    means = np.array([values.mean() for values in excesses])
    is_percent = bound < 100 or (own.limit >= 50 and every.min() >= -shortfall)
    if shortfall < 0 or not is_percent or (means + _CLEARLY * errors < -shortfall - 1e-12).any():
        return Link()
    span = max(bound, 1.0)
    is_share = shortfall < span and every.max() + shortfall <= span * (1 + 1e-12)
    at_a_bound = np.isclose(every + shortfall, 0) | np.isclose(every + shortfall, span)
    # With its true variance, no affordable n would put any point within a limit of "never".
    is_yes_or_no = bool(is_share and at_a_bound.all() and shortfall > 1.01 * _HARDLY_EVER)
    return LogLink(shortfall, span if is_share else np.inf, is_yes_or_no) if shortfall else Link()
