"""The Gaussian process behind every model of "auto".

A call of an output at the point x in the replication r gives, after a transformation,

    v(x, r) = f(x) + roughness(x) + g_r(x) + e(x, r)

f is smooth, and the roughness belongs to single points. g_r is what one replication does to all
points, and e is a call's own noise. The model is fitted to means over blocks of replications.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from explorer.schemes.auto.model.kernels import AXIAL, QUADRATIC, RADIAL, Features, Kernels
from explorer.schemes.auto.model.observations import Observations, overlap
from explorer.schemes.auto.model.variance import inverse
from explorer.schemes.base import Belief

CONSTANT_VARIANCE = 30.0  # Of f's unknown level.
OWN_SHAPES = 2


class Weights(NamedTuple):
    """The variances of the model's parts.

    Attributes:
        mean: Of each kernel, in f.
        rough: Of each of `Rows.shapes`, and of one that grows with the distance from the centre.
        shared: In g: of a shift, of a multiple of the output, and of each of `Kernels.shared`.
        own: In e: of the first `OWN_SHAPES` shapes.
    """

    mean: np.ndarray
    rough: np.ndarray
    shared: np.ndarray
    own: np.ndarray

    @property
    def flat(self) -> np.ndarray:
        return np.concatenate(self)

    def like(self, flat: np.ndarray) -> "Weights":
        """A flat vector, split as these weights are."""
        return Weights(*np.split(flat, np.cumsum([len(part) for part in self[:-1]])))


@dataclass(frozen=True)
class Rows:
    """What to fit: one output's means, transformed.

    Attributes:
        output: Which column of the observations.
        values, slopes: (rows,) The transformed means, and their derivatives in the means.
        shapes: (3, rows) Ways in which the size of a point's own errors may vary.
        fades: Whether rows count for less as they lie farther from the centre.
    """

    observations: Observations
    output: int
    values: np.ndarray
    slopes: np.ndarray
    shapes: np.ndarray
    fades: bool = False

    @cached_property
    def _ascending(self) -> np.ndarray:
        return np.argsort(self.values, kind="stable")

    def at_values(self, values: np.ndarray, column: np.ndarray) -> np.ndarray:
        """What `column`, which has an entry for each row, would be for rows of these values."""
        return np.interp(values, self.values[self._ascending], column[self._ascending])

    def unwarp(self, values: np.ndarray) -> np.ndarray:
        """Back in the output's units. Beyond the rows' range the scale goes on straight."""
        beyond = values - np.clip(values, self.values.min(), self.values.max())
        means = self.at_values(values, self.observations.outputs[:, self.output])
        return means + beyond / self.at_values(values, self.slopes)

    def alike(self, knows_noise: bool) -> tuple[np.ndarray, np.ndarray]:
        """The pairs of rows that have the same roughness. Until repeated calls have shown the
        noise, the two cannot be told apart, and each row has a roughness of its own."""
        twin = self.observations.twin
        if knows_noise and (twin != np.arange(len(twin))).any():
            left, right = np.nonzero(twin[:, None] == twin)
            return left, right
        return np.arange(len(twin)), np.arange(len(twin))

    def rough_patterns(self, at: Features) -> np.ndarray:
        """(4, rows) The variances that `Weights.rough` multiply."""
        return np.vstack([self.shapes, at.radius2 * self.fades])[:, self.observations.twin] ** 2


class Calls(NamedTuple):
    """Means over blocks, made or planned: where, and in which replications."""

    features: Features
    first: np.ndarray
    calls: np.ndarray


class GaussianProcess:
    """Everything but `belief` is in transformed values."""

    def __init__(self, kernels: Kernels, rows: Rows, weights: Weights, knows_noise: bool) -> None:
        self.kernels, self.rows, self.observations = kernels, rows, rows.observations
        self.weights, self.knows_noise = weights, knows_noise
        self.features = kernels.features(self.observations.offsets)
        self.made = Calls(self.features, self.observations.first, self.observations.calls)
        self.roughness = weights.rough @ rows.rough_patterns(self.features)
        self.own_noise = weights.own @ rows.shapes[:OWN_SHAPES] ** 2

    @cached_property
    def noise(self) -> np.ndarray:
        """(rows, rows) The covariance of g and e."""
        own = np.diag(self.own_noise / np.maximum(self.observations.n, 1))
        return self.shared_noise(self.made, self.made) + own

    @cached_property
    def precision(self) -> np.ndarray:
        covariance = self.prior(self.features, self.features) + self.noise
        left, right = self.rows.alike(self.knows_noise)
        covariance[left, right] += self.roughness[left]
        return inverse(covariance)[0]

    @cached_property
    def dual(self) -> np.ndarray:
        return self.precision @ self.rows.values

    @cached_property
    def fitted(self) -> np.ndarray:
        """(rows,) The posterior mean at the rows' points."""
        fitted = self.rows.values - self.noise @ self.dual
        return fitted if self.knows_noise else fitted - self.roughness * self.dual

    @property
    def gradient_noise(self) -> float:
        """The variance that a difference across the trust region keeps of one replication's g."""
        return float(self.weights.shared[2:] @ self.kernels.shared_variation)

    def prior(self, left: Features, right: Features) -> np.ndarray:
        return self.kernels.blend(self.weights.mean, left, right) + CONSTANT_VARIANCE

    def shared_noise(self, left: Calls, right: Calls) -> np.ndarray:
        """The covariance of g. Its multiple of the output is left out: that moves no optimum, and
        a pattern made of the data would explain them away."""
        shift, _, *smooth = self.weights.shared
        total = overlap(left[1:], right[1:])
        if not (any(smooth) and total.any()):
            return shift * total
        weights = np.zeros(len(self.kernels))
        weights[self.kernels.shared] = smooth
        return total * (shift + self.kernels.blend(weights, left.features, right.features))

    def smooth_mean(self, offsets: np.ndarray) -> np.ndarray:
        """The posterior mean of f, off the lattice too."""
        return self.prior(self.kernels.features(offsets), self.features) @ self.dual

    def belief(self, offsets: np.ndarray) -> Belief:
        """The mean and its standard deviation at these lattice points, in the output's units."""
        at = Posterior(self, offsets)
        low, mean, high = (self.rows.unwarp(at.mean + side * at.errors) for side in (-1, 0, 1))
        return Belief(mean, (high - low) / 2)

    def curvature(self) -> np.ndarray:
        """The matrix of the mean's quadratic trends, in positions."""
        kernels, at, weights, dual = self.kernels, self.features, self.weights.mean, self.dual
        ordered = kernels.grid.ordered
        along = np.linalg.inv(kernels.measure[:, ordered] * kernels.spreads)
        squares = weights[AXIAL] * dual @ at.squares / np.sqrt(kernels.grid.rank)
        free = (weights[QUADRATIC] + kernels.slack * weights[RADIAL]) * dual
        bowl = weights[RADIAL] * dual @ at.radius2 * np.eye(len(ordered))
        return (at.position.T * free) @ at.position + (along.T * squares) @ along + bowl


class Posterior:
    """What a model knows of the true values at some distinct lattice points."""

    def __init__(self, model: GaussianProcess, offsets: np.ndarray) -> None:
        self.model, rows = model, model.rows
        self.features = at = model.kernels.features(offsets)
        self._to_rows = model.prior(at, model.features)
        self._smooth = self._to_rows @ model.dual
        by_value = model.weights.rough[:-1] @ rows.shapes**2
        self.roughness = rows.at_values(self._smooth, by_value)
        self.roughness += model.weights.rough[-1] * rows.fades * at.radius2**2
        self.points, self.rows = np.nonzero(at.keys[:, None] == model.features.keys)
        self.roughness[self.points] = model.roughness[self.rows]
        self._to_rows[self.points, self.rows] += model.roughness[self.rows] * model.knows_noise
        self.mean = self._to_rows @ model.dual

    @cached_property
    def _solved(self) -> np.ndarray:
        return self._to_rows @ self.model.precision

    @cached_property
    def _prior(self) -> np.ndarray:
        prior = self.model.prior(self.features, self.features)
        return prior + np.diag(self.roughness * self.model.knows_noise)

    @cached_property
    def covariance(self) -> np.ndarray:
        return self._prior - self._solved @ self._to_rows.T

    @cached_property
    def errors(self) -> np.ndarray:
        """The standard deviation at each point."""
        model = self.model
        prior = model.weights.mean @ model.kernels.variances(self.features) + CONSTANT_VARIANCE
        explained = (self._solved * self._to_rows).sum(axis=1)
        return np.sqrt(np.maximum(prior + self.roughness * model.knows_noise - explained, 0))

    @cached_property
    def errors_against_first(self) -> np.ndarray:
        """The standard deviation of each point's difference from the first."""
        covariance = self.covariance
        return np.sqrt(np.maximum(covariance.diagonal() + covariance[0, 0] - 2 * covariance[0], 0))

    def outlook(
        self, points: np.ndarray, first: np.ndarray, count: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """For planned means, each of `count` new replications from `first` at one of the points:
        their covariance with the true values (points, planned), and among themselves."""
        model, heights = self.model, self.mean[points]
        planned = Calls(self.features.take(points), first, count)
        to_rows = self._to_rows[points] + model.shared_noise(planned, model.made)
        own = model.rows.at_values(heights, model.own_noise)
        own += self.roughness[points] * (not model.knows_noise)
        among = self._prior[np.ix_(points, points)] + model.shared_noise(planned, planned)
        among += np.diag(own / count) - to_rows @ model.precision @ to_rows.T
        return self._prior[:, points] - self._solved @ to_rows.T, among
