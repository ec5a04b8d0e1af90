"""What common random numbers do to the noise, from a few repeated calls.

Noise that arises inside a model is nearly the same at neighbours, and differs between distant
points. Each replication then has a best point of its own. Noise that is added to the output is
independent between points or the same at all, and one replication serves as well as another.
"""

from dataclasses import dataclass

import numpy as np

from explorer.schemes.auto.model.observations import Observations

# A sequential test after 2, 3 and 4 replications. With independent noise its ratio has about an F
# distribution, which falls below each first bound in 2% or 3% of cases. Between the two bounds the
# test takes another replication.
_BOUNDS = ((0.001, 1.0), (0.02, 0.4), (0.08, 0.08))
_MOST_POINTS = 40


@dataclass(frozen=True)
class Sharing:
    """
    Attributes:
        is_local: Whether neighbours share their noise, and not all points alike.
        is_independent: Whether even neighbours share little of it.
        is_affine: Whether each replication is a shifted multiple of the others.
        undecided: (3, axes) Points of which the test needs another replication, if any.
    """

    is_local: bool = False
    is_independent: bool = False
    is_affine: bool = False
    undecided: np.ndarray | None = None

    @classmethod
    def of(cls, observations: Observations) -> "Sharing":
        is_first = observations.first == observations.next_live(0)
        is_whole = (observations.n == observations.calls) & (observations.n > 1)
        rows = observations.take(np.flatnonzero(is_first & is_whole)[:_MOST_POINTS])
        values = [rows.values(i) for i in range(len(rows))]
        if not rows.crn or len(rows) < 3:
            return cls()
        if _is_affine(np.array([own[:2] for own in values])):
            return cls(is_affine=True)
        apart, grid = rows.offsets[:, None] - rows.offsets, rows.grid
        lengths = ((apart @ grid.to_unit.T) ** 2).sum(axis=2) + 2 * (
            apart[..., grid.choices] != 0
        ).sum(axis=2)
        pairs = np.argwhere(np.triu(lengths < 4.5, 1))
        if not len(pairs):
            return cls()
        i, j = pairs[lengths[tuple(pairs.T)].argmin()]

        def variance(other: int, sign: int = -1) -> float:
            n = min(rows.n[i], rows.n[other])
            return float(np.var(values[i][:n] + sign * values[other][:n], ddof=1))

        others = [k for k in np.argsort(rows.means, kind="stable")[:6] if k not in (i, j)]
        far = np.average([variance(k) for k in others], weights=rows.n[others] - 1)
        usual = min(variance(j, 1) / 6, far)
        low, high = _BOUNDS[min(rows.n[i], rows.n[j], len(_BOUNDS) + 1) - 2]
        is_open = low * usual <= variance(j) < high * usual
        undecided = rows.offsets[[i, j, others[0]]] if is_open else None
        is_independent = bool(rows.n[i] > 2 and variance(j) > 0.15 * variance(j, 1))
        return cls(bool(variance(j) < low * usual), is_independent, undecided=undecided)


def _is_affine(values: np.ndarray) -> bool:
    """Whether the second column is a shifted multiple of the first."""
    first, second = (values - values.mean(axis=0)).T
    rest = second - first * (first @ second) / (first @ first or 1)
    return bool(second.any() and rest @ rest <= 1e-12 * (second @ second))
