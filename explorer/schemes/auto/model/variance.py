"""Estimate how much each of several covariance patterns contributes to Gaussian data."""

from dataclasses import dataclass

import numpy as np

_PRIOR_STRENGTH = 0.1  # In degrees of freedom.


def inverse(matrix: np.ndarray) -> tuple[np.ndarray, float]:
    """A covariance's inverse and log determinant. Its diagonal is raised if rounding demands it."""
    from scipy.linalg import lapack  # Slow to import, and only "auto" needs it.

    if not np.isfinite(matrix.diagonal()).all():
        raise np.linalg.LinAlgError("a covariance has overflowed")
    for lift in (1e-10, 1e-7, 1e-4, 1e-1):
        lifted = matrix.copy()
        lifted.flat[:: len(matrix) + 1] *= 1 + lift
        factor, failed = lapack.dpotrf(lifted.T, lower=True, overwrite_a=True)
        if not failed:
            log_determinant = 2 * float(np.log(factor.diagonal()).sum())
            half, _ = lapack.dpotri(factor, lower=True, overwrite_c=True)
            whole = half + half.T
            whole.flat[:: len(matrix) + 1] /= 2
            return whole, log_determinant
    return np.diag(1 / matrix.diagonal()), float(np.log(matrix.diagonal()).sum())


@dataclass(frozen=True)
class Sample:
    """Draws of a Gaussian vector whose covariance is `known` plus a weighted sum of patterns.

    Attributes:
        data: (size, draws)
        dense: Pairs of the weights' places and their patterns, (weights, size, size).
        sparse: The same for patterns that are zero but at `entries`, (weights, entries).
    """

    data: np.ndarray
    dense: list[tuple[np.ndarray, np.ndarray]]
    sparse: list[tuple[np.ndarray, np.ndarray]]
    entries: tuple[np.ndarray, np.ndarray]
    known: np.ndarray | float = 0.0

    def evidence(self, weights: np.ndarray) -> np.ndarray:
        """(2, weights) For each pattern P: y' K⁻¹ P K⁻¹ y, and its expectation tr(K⁻¹ P)."""
        covariance = np.zeros((len(self.data),) * 2) + self.known
        for places, patterns in self.dense:
            covariance += np.tensordot(weights[places], patterns, 1)
        for places, patterns in self.sparse:
            covariance[self.entries] += weights[places] @ patterns
        precision = inverse(covariance)[0]
        dual, found = precision @ self.data, np.zeros((2, len(weights)))
        for row, matrix in zip(found, (dual @ dual.T, precision * dual.shape[1]), strict=True):
            for places, patterns in self.dense:
                row[places] = patterns.reshape(len(places), -1) @ matrix.ravel()
            for places, patterns in self.sparse:
                row[places] = patterns @ matrix[self.entries]
        return np.maximum(found, 0)


def likelier(
    samples: list[Sample], weights: np.ndarray, prior: np.ndarray, steps: int
) -> np.ndarray:
    """MacKay's fixed point for the marginal likelihood. It is drawn a little towards `prior`, so
    that a pattern that the data cannot judge does not vanish."""
    for _ in range(steps):
        seen, expected = np.sum([sample.evidence(weights) for sample in samples], axis=0)
        size, freedom = weights**2 * seen, weights * expected
        target = (size + _PRIOR_STRENGTH * prior) / (freedom + _PRIOR_STRENGTH)
        weights = np.where(expected > 0, np.clip(target, weights / 100, weights * 100), weights)
    return weights
