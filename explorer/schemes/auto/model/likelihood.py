"""Learn the weights, the warp and the metric together, by the marginal likelihood."""

from collections.abc import Hashable
from hashlib import blake2b

import numpy as np

from explorer.schemes.auto.model.metric import MetricPrior, departures, descend, freedoms
from explorer.schemes.auto.model.process import CONSTANT_VARIANCE, GaussianProcess, Weights
from explorer.schemes.auto.model.variance import inverse
from explorer.schemes.auto.model.warp import Heights
from explorer.schemes.auto.tuning import Tuning

# The optimiser's units, in which a step of one changes the fit by about as much everywhere.
_POWER_UNIT, _STRETCH_UNIT = 0.1, 0.15
_VOLUME_STIFFNESS = 100.0  # The trust region's size is not the likelihood's to choose.
_NUDGE = 1e-5
_LOG_WEIGHTS, _POWERS = (-20, 8), (0.05, 1.0)
_WEIGHT_DEVIATION = 2.5  # The prior's, of a weight's logarithm.
_METRIC_ROOM = 20.0  # The prior's sum of squared log curvatures before any data.
_MOST_REMEMBERED = 256
_REMEMBERED: dict[Hashable, np.ndarray] = {}


class Likelihood:
    """Minus the log posterior of a vector: the log weights of the mean and the roughness, the
    power, and a change of the metric. The noise stays as `model` has it.

    Args:
        usual_power: The prior's mean and standard deviation.
    """

    def __init__(
        self,
        model: GaussianProcess,
        heights: Heights,
        metric: np.ndarray,
        prior: Weights,
        usual_power: tuple[float, float],
        tuning: Tuning,
    ) -> None:
        self.model, self.kernels, self.features = model, model.kernels, model.features
        self.heights, self.metric, self.tuning = heights, metric.astype(float), tuning
        self.expected, self.usual_power = np.append(prior.mean, prior.rough), usual_power
        self.known, self.alike = (
            model.noise + CONSTANT_VARIANCE,
            model.rows.alike(model.knows_noise),
        )
        self._upper = np.triu_indices(len(metric))
        self._units = _STRETCH_UNIT * np.where(self._upper[0] == self._upper[1], 0.5, np.sqrt(0.5))
        told = np.minimum(freedoms(metric), len(heights.logs) / 3)
        self._prior = MetricPrior(*(departures(metric) + _METRIC_ROOM) / (told + 1))

    def improved(self, power: float, is_first: bool) -> tuple[Weights, float, np.ndarray]:
        """Likelier weights and power than these, and a stretch of the metric."""
        tuning, count, weights = self.tuning, len(self.expected), self.model.weights
        start = self.pack(np.append(weights.mean, weights.rough), power)
        # Together the entries of the stretch must leave it well away from singular.
        reach = tuning.learns_metric * min(1, np.sqrt(5 / max(len(self.metric), 1)))
        limits = np.outer([-reach, reach], np.ones(len(start)))
        limits[:, :count] = np.array(_LOG_WEIGHTS)[:, None]
        limits[:, count] = np.array(_POWERS if tuning.warps else (1, 1)) / _POWER_UNIT
        effort = int(np.interp(len(self.known), (60, 120), (8, 5))) * (2 if is_first else 1)

        # The map, the final choice and `check` all fit the same state again.
        at, heights = self.features, self.heights
        inputs = (at.position, at.squares, at.options, *at.waves, self.model.rows.values)
        inputs += (heights.logs, heights.excess, self.known, self.metric, start, *self.alike)
        digest = blake2b(b"".join(own.tobytes() for own in inputs))
        key = digest.digest(), self.usual_power, effort, tuning
        if (found := _REMEMBERED.get(key)) is None:
            if len(_REMEMBERED) >= _MOST_REMEMBERED:
                _REMEMBERED.clear()
            found = _REMEMBERED[key] = descend(self, np.clip(start, *limits), limits, effort)
        flat, power, stretch = self.unpack(found)
        mean, rough = np.split(flat, [len(self.kernels)])
        return weights._replace(mean=mean, rough=rough), power, stretch

    def pack(self, weights: np.ndarray, power: float) -> np.ndarray:
        return np.concatenate([np.log(weights), [power / _POWER_UNIT], 0 * self._units])

    def unpack(self, vector: np.ndarray) -> tuple[np.ndarray, float, np.ndarray]:
        """The weights, the power, and the stretch by which the metric is multiplied."""
        count, half = len(self.expected), np.zeros(self.metric.shape)
        half[self._upper] = vector[count + 1 :] * self._units
        return (
            np.exp(vector[:count]),
            vector[count] * _POWER_UNIT,
            np.eye(len(half)) + half + half.T,
        )

    def __call__(self, vector: np.ndarray) -> tuple[float, np.ndarray]:
        weights, power, stretch = self.unpack(vector)
        smooth, rough = weights[: len(self.kernels)], weights[len(self.kernels) :]
        at, rows = self.features.stretched(stretch), self.heights.rows(power)
        patterns = self.kernels.patterns(at).reshape(len(smooth), -1)
        covariance = (smooth @ patterns).reshape(self.known.shape) + self.known
        roughness = rows.rough_patterns(self.features)[:, self.alike[0]]
        covariance[self.alike] += rough @ roughness
        precision, log_determinant = inverse(covariance)
        dual = precision @ rows.values
        by_covariance = (precision - np.outer(dual, dual)) / 2
        by_alike, jacobian = by_covariance[self.alike], self.heights.logs.sum()
        misfit = (rows.values @ dual + log_determinant) / 2 - (power - 1) * jacobian

        by_weight = np.concatenate([patterns @ by_covariance.ravel(), roughness @ by_alike])
        nudged = self.heights.rows(power + _NUDGE)
        change = dual @ (nudged.values - rows.values)
        change += (
            rough @ (nudged.rough_patterns(self.features)[:, self.alike[0]] - roughness) @ by_alike
        )
        by_stretch = self.kernels.pull(smooth, at, by_covariance).T @ self.features.position

        surprises = np.log(weights / self.expected) / _WEIGHT_DEVIATION
        surprise = (power - self.usual_power[0]) / self.usual_power[1]
        penalty, by_metric = self._prior.penalty(stretch @ self.metric)
        rank = max(len(stretch), 1)
        volume = np.linalg.slogdet(stretch)[1] / rank
        penalty += (surprises @ surprises + surprise**2 + _VOLUME_STIFFNESS * volume**2) / 2
        by_stretch += by_metric @ self.metric.T
        by_stretch += _VOLUME_STIFFNESS * volume / rank * np.linalg.inv(stretch)
        by_power = change / _NUDGE - jacobian + surprise / self.usual_power[1]
        return misfit + penalty, np.concatenate([
            weights * by_weight + surprises / _WEIGHT_DEVIATION,
            [by_power * _POWER_UNIT],
            (by_stretch + by_stretch.T)[self._upper] * self._units,
        ])  # fmt: skip
