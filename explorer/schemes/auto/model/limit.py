"""Fit the model of one requirement's output."""

from dataclasses import replace

import numpy as np

from explorer.schemes.auto.lattice.trust_region import TrustRegion
from explorer.schemes.auto.model.link import LogLink, attainable, link_for
from explorer.schemes.auto.model.observations import Observations
from explorer.schemes.auto.model.process import GaussianProcess, Posterior, Rows, Weights
from explorer.schemes.auto.model.relevance import WeightedKernels
from explorer.schemes.auto.model.weights import noiseless, refitted

_HIGHEST = 1e4  # In the model's units. Higher values would swamp the arithmetic.
_ROUGH_PRIOR = np.array([1e-5, 1e-3, 1e-4, 1e-3])
_LEAST_SLOPE = 0.03  # The least weight of a noisy output's slopes.
_LEAST_OWN_NOISE = 0.01  # As a share of all the noise.
_NOISE_POWERS = (0.0, 0.5, 1.0, 1.5, 2.0)  # Of the mean, in the variance.


class Limit:
    """A Gaussian process for the link of the mean excess, by iterated weighted least squares.

    Heights are on the link's scale, shifted and scaled to be of order one near the limit.

    Attributes:
        learnt: The axes' relevances and then the weights, from which the next fit starts.
    """

    def __init__(
        self, trust: TrustRegion, observations: Observations, output: int, learnt: np.ndarray | None
    ) -> None:
        self.output, axes, n = output, len(trust.grid.ordered), observations.n
        self.requirement = stated = observations.archive.requirements[output - 1]
        self.is_noisy = bool(observations.varies[output])
        seen = [(own := observations.values(i, output))[own == own] for i in range(len(n))]
        slack = attainable(seen) if self.is_noisy else 0.0
        relaxed = replace(stated, limit=stated.limit + (slack if stated.is_upper else -slack))
        self.link = link = link_for(relaxed, [own - slack for own in seen], self.is_noisy)
        self._means = means = observations.outputs[:, output] - slack

        pivots = link.pivot(means, n, None)
        self._origin = float(link(np.zeros(1))[0])
        apart = np.abs(link(pivots) - self._origin)
        self._unit = float(
            np.quantile(apart[: 2 * trust.grid.full_batch], 0.7) or apart.max() or 1.0
        )

        kernels = WeightedKernels.around(trust, np.ones(axes) if learnt is None else learnt[:axes])
        prior = noiseless(kernels, kernels.prior, _ROUGH_PRIOR)
        weights = prior if learnt is None else prior.like(learnt[axes:] / self._unit**2)
        for refits in (1, 1, 1, 1) if learnt is None else (0, 1):
            rows, variances = self._rows(observations, pivots, kernels)
            self.model = model = GaussianProcess(kernels, rows, weights, True)
            if refits:
                weights = self._checked(
                    model, refitted(model, prior.like(prior.flat / 10), 1), variances
                )
                self.model = model = GaussianProcess(kernels, rows, weights, True)
            relevance = kernels.relearnt(weights.mean, model.features, model.precision, rows.values)
            pivots = link.pivot(means, n, self.mean(model.fitted))
            kernels = WeightedKernels.around(trust, relevance)
        self.relevant_axes = axes * np.exp(np.log(relevance).sum() / max(axes, 1))
        self.learnt = np.concatenate([relevance, weights.flat * self._unit**2])

    def height(self, means: np.ndarray) -> np.ndarray:
        return (self.link(means) - self._origin) / self._unit

    def mean(self, heights: np.ndarray) -> np.ndarray:
        return self.link.inverse(heights * self._unit + self._origin)

    def threshold(self, margin: float = 0.0) -> float:
        """The limit's height, once it is tighter by as many standard deviations as `margin` is at
        the limit itself. Farther inside, the noise is less."""
        margins = np.linspace(0, margin, 101)
        variances = self.link.variance(-margins, min(self._power, 1))
        enough = (margins >= margin * np.sqrt(variances / variances[0])).argmax()
        return float(self.height(-margins[[enough]])[0])

    @property
    def tolerance(self) -> float:
        """The height above the limit that is too small to matter."""
        return float(self.height(np.array([self.link.tolerance]))[0]) - self.threshold() + 1e-9

    def at(self, posterior: Posterior) -> tuple[np.ndarray, np.ndarray]:
        """The heights of its points, and their standard errors."""
        heights, errors = posterior.mean.copy(), posterior.errors.copy()
        if not self.is_noisy:
            heights[posterior.points] = self.height(self._means[posterior.rows])
            errors[posterior.points] = 0
        return heights, np.maximum(errors, 1e-12)

    def _rows(
        self, observations: Observations, pivots: np.ndarray, kernels: WeightedKernels
    ) -> tuple[Rows, tuple[np.ndarray, np.ndarray]]:
        """The link's tangents at the pivots. Unlike the link of the means, these are linear in the
        calls, so skewed and yes-or-no outputs add little bias. Also one call's variance in each
        row, and how much the row tells of that at the limit."""
        link, n, spreads = self.link, observations.n, observations.variances[:, self.output]
        slopes = link.slope(pivots) / self._unit
        heights = self.height(pivots)
        values = np.clip(heights + (self._means - pivots) * slopes, -_HIGHEST, _HIGHEST)
        away = np.abs(link(pivots) - link(np.zeros(1))) / 2.5 * bool(link.tolerance)
        telling = 1 / (1 + away**4) / (1 + kernels.features(observations.offsets).radius2)
        shapes = np.array([link.variance(pivots, power) for power in _NOISE_POWERS])
        if isinstance(link, LogLink) and link.is_yes_or_no:  # Its variance follows from its mean.
            best = _NOISE_POWERS.index(1)
            spreads = link.shortfall * link.span * shapes[best]
        else:  # Few calls of a skewed output tend to understate its spread.
            telling = telling * (n - 1) * np.minimum(n, 20) * ((n - 1).sum() >= 20)
            misfits = np.log((spreads / shapes) @ telling + 1e-300) * telling.sum()
            best = int((misfits + np.log(shapes) @ telling).argmin()) if telling.any() else -2
        self._power = _NOISE_POWERS[best]
        at_limit = np.sqrt(link.variance(np.zeros(1), self._power)) * link.slope(np.zeros(1))
        scale = np.sqrt(shapes[best]) * link.slope(pivots) / at_limit
        errors = np.array([scale, np.minimum(heights**2, _HIGHEST), np.ones(len(n))])
        rows = Rows(observations, self.output, values, slopes, errors, fades=True)
        return rows, (spreads * (slopes / scale) ** 2, telling)

    def _checked(
        self, model: GaussianProcess, weights: Weights, variances: tuple[np.ndarray, np.ndarray]
    ) -> Weights:
        """With the floors that keep a limit from seeming better known than it is."""
        if not self.is_noisy:
            return weights
        kernels, (seen, telling) = model.kernels, variances
        assert isinstance(kernels, WeightedKernels)
        # A slope that noise hides must not pass for none, or the objective drags the answer across.
        mean, shared = weights.mean.copy(), weights.shared.copy()
        mean[kernels.slopes] = np.maximum(mean[kernels.slopes], _LEAST_SLOPE)
        shared[1] = 0
        total = shared[0] + shared[2:] @ kernels.variances(model.features)[kernels.shared]
        own = max(weights.own[0], _LEAST_OWN_NOISE * np.median(total), 1e-12)
        factor = seen @ telling / ((total + own) @ telling) if seen @ telling else 1.0
        return Weights(mean, weights.rough, factor * shared, factor * np.array([own, 0]))
