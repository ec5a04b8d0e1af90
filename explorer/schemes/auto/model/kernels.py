"""The shapes that an output may have, each as a covariance between points."""

from dataclasses import dataclass, replace

import numpy as np

from explorer.schemes.auto.lattice.grid import SWITCH, Grid
from explorer.schemes.auto.lattice.trust_region import TrustRegion

TRENDS = 5
LINEAR, RADIAL, AXIAL, QUADRATIC, CUBIC = range(TRENDS)
WIDE_BAND = (0.4, 0.8, 1.5, 2.6)  # For a trust region that stays wide, and so holds the kinks.
# The expected weights of the five trends, the two bumps, and the waves along axes and along sums;
# and that of any other kernel.
_PRIOR, _OTHER_PRIOR = (0.3, 0.3, 0.03, 0.1, 0.002, 0.1, 0.01, 0.003, 0.03), 0.1


@dataclass(frozen=True)
class Features:
    """What the kernels need to know of some points."""

    keys: np.ndarray
    position: np.ndarray  # In coordinates in which the trust region is round, with radius one.
    radius2: np.ndarray
    squares: np.ndarray
    options: np.ndarray  # Of the choices.
    waves: tuple[np.ndarray, ...]

    def take(self, rows: np.ndarray | slice) -> "Features":
        parts = (self.keys, self.position, self.radius2, self.squares, self.options)
        keys, position, radius2, squares, options = (part[rows] for part in parts)
        waves = tuple(wave[rows] for wave in self.waves)
        return Features(keys, position, radius2, squares, options, waves)

    def stretched(self, stretch: np.ndarray) -> "Features":
        position = self.position @ stretch.T
        return replace(self, position=position, radius2=(position**2).sum(axis=1))


@dataclass(frozen=True)
class Kernels:
    """Five trends, Matérn bumps, sums of waves along single axes, and the effects of a sequence's
    order and of choices.

    Attributes:
        measure: Maps offsets from `centre` to positions.
        spreads: The trust region's standard deviation along each ordered axis.
        lengths: Of the bumps, in radii.
        bands: The frequencies of each sum of waves, in radians a standard deviation.
        slack: The share of any quadratic that comes with the round bowl, as the metric is inexact.
        sums: (sums, ordered axes) Further directions, with waves of the first band.
        expected: The first kernels' prior weights.
    """

    grid: Grid
    centre: np.ndarray
    measure: np.ndarray
    spreads: np.ndarray
    lengths: tuple[float, ...]
    bands: tuple[tuple[float, ...], ...]
    slack: float
    sums: np.ndarray
    expected: tuple[float, ...]

    @classmethod
    def over(
        cls,
        trust: TrustRegion,
        lengths: tuple[float, float] = (2.0, 0.6),
        bands: tuple[tuple[float, ...], ...] = ((0.7, 1.4, 2.1),),
        prior: tuple[float, ...] = _PRIOR,
        with_sums: bool = False,
    ) -> "Kernels":
        grid, rank = trust.grid, max(trust.grid.rank, 1)
        spreads = trust.deviations[grid.ordered]
        measure = trust.measure / np.sqrt(rank)
        sums = (
            _consecutive(len(spreads) * with_sums).reshape(-1, len(spreads) or 1)[:, : len(spreads)]
            * spreads
        )
        sums /= np.linalg.norm(sums, axis=1, keepdims=True)
        return cls(grid, trust.centre, measure, spreads, lengths, bands, 0.1 / rank, sums, prior)

    def stretched(self, stretch: np.ndarray) -> "Kernels":
        return replace(self, measure=stretch @ self.measure)

    def __len__(self) -> int:
        return self.waves.stop + (3 if len(self.grid.choices) else 0)

    @property
    def bumps(self) -> slice:
        return slice(TRENDS, TRENDS + len(self.lengths))

    @property
    def waves(self) -> slice:
        return slice(
            self.bumps.stop, self.bumps.stop + len(self.bands) + 1 + 2 * len(self.grid.sequences)
        )

    @property
    def prior(self) -> np.ndarray:
        prior = np.append(self.expected, [_OTHER_PRIOR] * (len(self) - len(self.expected)))
        prior[self.waves.stop + 1 :] /= 30  # Most choices leave the other variables' best alone.
        return prior

    @property
    def shared(self) -> list[int]:
        """The kernels of one replication's own function: all but the trends that are not planes or
        round bowls, and those of choices that involve other variables."""
        options = [self.waves.stop] if len(self.grid.choices) else []
        return [LINEAR, RADIAL, TRENDS, *range(self.waves.start, self.waves.stop), *options]

    @property
    def shared_variation(self) -> np.ndarray:
        """Of each of those, the share that varies within the trust region."""
        return np.append([1.0, 0.2, 0.3], [0.7] * (len(self.shared) - 3))

    def features(self, offsets: np.ndarray) -> Features:
        grid, apart = self.grid, offsets - self.centre
        position, along = apart @ self.measure.T, apart[:, grid.ordered] / self.spreads
        terms = tuple(waves(along, band) for band in self.bands)
        terms += (waves(along @ self.sums.T, self.bands[0]), *grid.precedences(offsets))
        radius2, squares = (position**2).sum(axis=1), along**2 / np.sqrt(max(grid.rank, 1))
        options = offsets[:, grid.choices]
        return Features(grid.keys(offsets), position, radius2, squares, options, terms)

    def variances(self, at: Features) -> np.ndarray:
        """The diagonals of `patterns(at)`."""
        out, r2 = np.ones((len(self), len(at.keys))), at.radius2
        out[:TRENDS] = r2, (1 + self.slack) * r2**2, (at.squares**2).sum(axis=1), r2**2, r2**3
        out[self.waves] = [(wave**2).sum(axis=1) for wave in at.waves]
        if len(self.grid.choices):
            out[-2:] = r2, 1 + r2**2
        return out

    def patterns(self, at: Features) -> np.ndarray:
        """Each kernel's covariance matrix among the points."""
        out = np.empty((len(self), len(at.keys), len(at.keys)))
        dot = np.matmul(at.position, at.position.T.copy(), out=out[LINEAR])
        np.multiply(dot, dot, out=out[QUADRATIC])
        np.multiply(dot, out[QUADRATIC], out=out[CUBIC])
        np.multiply(at.radius2[:, None], at.radius2, out=out[RADIAL])
        out[RADIAL] += self.slack * out[QUADRATIC]
        np.matmul(at.squares, at.squares.T.copy(), out=out[AXIAL])
        distance = distances(at, at, dot)
        for index, length in enumerate(self.lengths, TRENDS):
            out[index] = matern(distance, length)
        for index, wave in enumerate(at.waves, self.waves.start):
            np.matmul(wave, wave.T.copy(), out=out[index])
        if len(self.grid.choices):
            out[-3:] = _choice_patterns(at, at, dot)
        return out

    def blend(self, weights: np.ndarray, left: Features, right: Features) -> np.ndarray:
        """The weighted sum of the kernels between two sets of points."""
        dot = left.position @ right.position.T
        total = dot * weights[CUBIC]
        total += weights[QUADRATIC] + self.slack * weights[RADIAL]
        total *= dot
        total += weights[LINEAR]
        total *= dot
        scales = [weights[RADIAL], weights[AXIAL], *weights[self.waves]]
        if any(scales):
            ours = [left.radius2[:, None], left.squares, *left.waves]
            theirs = np.hstack([right.radius2[:, None], right.squares, *right.waves])
            total += np.hstack([w * part for w, part in zip(scales, ours, strict=True)]) @ theirs.T
        if len(self.grid.choices):
            total += np.tensordot(weights[-3:], _choice_patterns(left, right, dot), 1)
        distance = distances(left, right, dot)
        for weight, length in zip(weights[self.bumps], self.lengths, strict=True):
            if weight:
                bump = matern(distance, length)
                bump *= weight
                total += bump
        return total

    def pull(self, weights: np.ndarray, at: Features, against: np.ndarray) -> np.ndarray:
        """The gradient in `at.position` of the sum of `against * blend(weights, at, at)`."""
        dot = at.position @ at.position.T
        quadratic = weights[QUADRATIC] + self.slack * weights[RADIAL]
        by_dot = weights[LINEAR] + (2 * quadratic + 3 * weights[CUBIC] * dot) * dot
        if len(self.grid.choices):
            match = 1 - _switches(at, at) / len(self.grid.choices)
            by_dot += weights[-2] * match + 2 * weights[-1] * match**4 * dot
        distance, by_square = distances(at, at, dot), np.zeros_like(dot)
        for weight, length in zip(weights[self.bumps], self.lengths, strict=True):
            scaled = distance * (np.sqrt(5) / length)
            by_square -= 5 / 6 * weight / length**2 * (1 + scaled) * np.exp(-scaled)
        by_square *= against
        by_radius = weights[RADIAL] * against @ at.radius2 + by_square.sum(axis=1)
        together = (against * by_dot - 2 * by_square) @ at.position
        return 2 * together + 4 * by_radius[:, None] * at.position


def _consecutive(count: int) -> np.ndarray:
    """(runs, count) Marks runs of two or more consecutive axes; of many axes, only some lengths.

    Stocks along a chain, and staff in successive periods, stand in for one another.
    """
    lengths = range(2, count + 1) if count <= 10 else (2, 4, count // 2, count)
    each = np.arange(count)
    return np.array(
        [(i <= each) & (each < i + n) for n in lengths for i in range(count - n + 1)], float
    )


def waves(along: np.ndarray, band: tuple[float, ...]) -> np.ndarray:
    """(points, 2 × frequencies × axes) Features whose products average cos ω(t − t′)."""
    angles = np.hstack([along * frequency for frequency in band]).astype(np.float32)
    both = np.hstack([np.cos(angles), np.sin(angles)], dtype=float)
    return both / np.sqrt(max(angles.shape[1], 1))


def _switches(left: Features, right: Features) -> np.ndarray:
    return (left.options[:, None] != right.options).sum(axis=2)


def _choice_patterns(left: Features, right: Features, dot: np.ndarray) -> np.ndarray:
    """Each option's own level, its own slope, and a bowl for each combination of options."""
    match = 1 - _switches(left, right) / left.options.shape[1]
    return np.array([match, match * dot, match**4 * (1 + dot**2)])


# These work in place because most of a run's time goes into them.
def distances(left: Features, right: Features, dot: np.ndarray) -> np.ndarray:
    squared = dot * -2
    squared += left.radius2[:, None]
    squared += right.radius2
    if left.options.size:
        squared += SWITCH**2 * _switches(left, right)
    return np.sqrt(np.abs(squared, out=squared), out=squared)


def matern(distance: np.ndarray, length: float) -> np.ndarray:
    """The Matérn kernel of smoothness 5/2."""
    scaled = distance * (-np.sqrt(5) / length)
    np.maximum(scaled, -40, out=scaled)  # Arithmetic on numbers that underflow is very slow.
    value = scaled * (1 / 3)
    value -= 1
    value *= scaled
    value += 1
    value *= np.exp(scaled, out=scaled)
    return value
