"""What metrics are likely before any data: scaled along the axes, and less readily turned."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

Objective = Callable[[np.ndarray], tuple[float, np.ndarray]]
_MOST_STRETCH = 1e5  # Between the longest and the shortest direction.


@dataclass(frozen=True)
class MetricPrior:
    """Normal on the logarithms of the curvatures along the axes, and of their correlations'
    eigenvalues, with these variances. A separable objective needs only the first."""

    scaling: float
    turning: float

    def penalty(self, metric: np.ndarray) -> tuple[float, np.ndarray]:
        """Minus the log density, and its gradient."""
        lengths, correlations, values, vectors = _parts(metric)
        scaled, turned = _centred_logs(lengths**2), _centred_logs(values)
        by_correlation = (vectors * (turned / values / self.turning)) @ vectors.T
        by_length = scaled / self.scaling - (by_correlation * correlations).sum(axis=1)
        by_curvature = (by_correlation + np.diag(by_length)) / np.outer(lengths, lengths)
        penalty = scaled @ scaled / self.scaling + turned @ turned / self.turning
        return float(penalty) / 2, 2 * metric @ by_curvature


def departures(metric: np.ndarray) -> np.ndarray:
    """The sums of squares to which `MetricPrior.scaling` and `turning` apply."""
    lengths, _, values, _ = _parts(metric)
    return np.array([(_centred_logs(part) ** 2).sum() for part in (lengths**2, values)])


def freedoms(metric: np.ndarray) -> np.ndarray:
    return np.array([len(metric), len(metric) * (len(metric) - 1) / 2])


def normalised(metric: np.ndarray) -> np.ndarray:
    """An equivalent metric of determinant one, and not too extreme for single precision."""
    _, steepness, directions = np.linalg.svd(metric)
    logs = np.log(np.maximum(steepness, steepness.max(initial=0) / _MOST_STRETCH))
    stretches = np.exp(logs - logs.sum() / max(len(logs), 1))
    return ((directions.T * stretches) @ directions).astype(np.float32)


def descend(
    objective: Objective, start: np.ndarray, limits: np.ndarray | None, effort: int
) -> np.ndarray:
    """A few steps of L-BFGS, between the two rows of `limits`. Later rounds go on from there."""
    from scipy.optimize import fmin_l_bfgs_b  # Slow to import, and only "auto" needs it.

    bounds = None if limits is None else limits.T.tolist()
    found = fmin_l_bfgs_b(objective, start, bounds=bounds, maxfun=effort, maxiter=effort, maxls=5)
    return np.asarray(found[0])


def _parts(metric: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    curvature = metric.T.astype(float) @ metric
    lengths = np.sqrt(curvature.diagonal())
    correlations = curvature / np.outer(lengths, lengths)
    values, vectors = np.linalg.eigh(correlations)
    return lengths, correlations, np.maximum(values, 1e-14), vectors


def _centred_logs(values: np.ndarray) -> np.ndarray:
    logs = np.log(values)
    return logs - logs.sum() / max(len(logs), 1)
