"""Learn the metric of many variables, by fitting one bowl to thousands of points.

The full model's time grows with the cube of its rows, and a metric of 40 variables has 820 numbers.
This fit's time grows only in step with the rows.
"""

from dataclasses import dataclass

import numpy as np

from explorer.schemes.auto.model.metric import MetricPrior, departures, descend, freedoms
from explorer.schemes.auto.model.warp import Heights
from explorer.schemes.auto.tuning import ERROR_FREEDOM

_POWER_STEP, _POWERS = 0.1, (0.2, 1.5)
_EVEN_SHARES = np.geomspace(0.03, 30, 4)  # Of the error's variance: even, over growing with height.
_FLATTEST = 1e-3
_ROOM = (0.3, 0.1)  # The prior's sums of squared log curvatures: along the axes, and turned.
_EFFORT = 12  # Evaluations in one round.
_REACH = 3.0  # The most by which one round stretches a direction.


@dataclass(frozen=True)
class _Regression:
    """Warped values on a plane and a round bowl, by weighted least squares."""

    misfit: float  # Minus the log likelihood.
    power: float
    values: np.ndarray
    weights: np.ndarray
    depth: float


def fit_bowl(
    position: np.ndarray, heights: Heights, metric: np.ndarray, power: float
) -> tuple[np.ndarray, float]:
    """A stretch by which to multiply the `metric` that gave `position`, and a better power."""
    rows = heights.observations
    # Under common random numbers, the means of the same replications are shifted alike.
    group = rows.block * (rows.calls.max() + 1) + rows.calls
    plane = np.column_stack([group[:, None] == np.unique(group), position])
    radius2 = (position**2).sum(axis=1)
    columns, growth = np.column_stack([plane, radius2]), (radius2 / np.median(radius2)) ** 2

    def regress(power: float, even: float) -> _Regression:
        values, weights = heights.rows(power).values, 1 / (even + growth)
        weighted = columns.T * weights
        found = np.linalg.lstsq(weighted @ columns, weighted @ values, rcond=1e-12)[0]
        squares = weights * (values - columns @ found) ** 2
        variance = squares.sum() / max(len(values) - len(found), 1) + 1e-12
        misfit = (len(values) * np.log(variance) - np.log(weights).sum()) / 2
        # Student's t, so that outliers count for less.
        weights *= (ERROR_FREEDOM + 1) / (ERROR_FREEDOM * variance + squares)
        misfit -= (power - 1) * heights.logs.sum()
        return _Regression(misfit, power, values, weights, max(found[-1], _FLATTEST))

    even = min(_EVEN_SHARES, key=lambda even: regress(power, even).misfit)
    powers = np.clip(power + np.array([-_POWER_STEP, 0, _POWER_STEP]), *_POWERS)
    fit = min((regress(own, even) for own in powers), key=lambda own: own.misfit)
    return _stretch(position, plane, fit, metric.astype(float)), float(fit.power)


def _stretch(
    position: np.ndarray, plane: np.ndarray, fit: _Regression, metric: np.ndarray
) -> np.ndarray:
    rank, roots = len(metric), np.sqrt(fit.weights)
    # What the data tell of each number of the metric sets how far the prior lets it go (MacKay).
    told = 2 * fit.weights @ (position**2).sum(axis=1) ** 2 * (fit.depth / rank) ** 2
    variances, squares = np.ones(2), departures(metric) + _ROOM
    for _ in range(8):
        variances = squares / (freedoms(metric) * told * variances / (1 + told * variances) + 1)
    prior = MetricPrior(*variances)
    scale_unit, turn_unit = 0.5 / np.sqrt(told + 1 / variances)
    weighted = plane * roots[:, None]
    to_plane = np.linalg.pinv(weighted.T @ weighted, rcond=1e-12, hermitian=True) @ weighted.T
    identity, undo = np.eye(rank), np.linalg.inv(metric)

    def unpack(vector: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A turn, after a scaling of the axes, which separable objectives then find quickly."""
        turn = vector[rank:].reshape(rank, rank) * turn_unit
        scaling = identity + (metric * (vector[:rank] * scale_unit)) @ undo
        return identity + (turn + turn.T) / 2, scaling

    def misfit(vector: np.ndarray) -> tuple[float, np.ndarray]:
        turn, scaling = unpack(vector)
        moved = position @ (turn @ scaling).T
        errors = roots * (fit.values - fit.depth * np.einsum("ij,ij->i", moved, moved))
        errors -= weighted @ (to_plane @ errors)
        penalty, by_metric = prior.penalty(turn @ scaling @ metric)
        slope = by_metric @ metric.T - 2 * fit.depth * (moved.T * (errors * roots)) @ position
        by_turn, by_scale = slope @ scaling.T, (metric * (turn @ slope @ undo.T)).sum(axis=0)
        gradient = np.append(by_scale * scale_unit, (by_turn + by_turn.T) * (turn_unit / 2))
        return errors @ errors / 2 + penalty, gradient

    turn, scaling = unpack(descend(misfit, np.zeros(rank + rank**2), None, _EFFORT))
    _, steepness, directions = np.linalg.svd(turn @ scaling)
    steepness = np.maximum(steepness, 1e-6)
    steepness /= np.exp(np.log(steepness).mean())
    return np.clip(steepness, 1 / _REACH, _REACH)[:, None] * directions
