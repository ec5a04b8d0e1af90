"""The shapes that the objective may have, each as a covariance between points."""

from dataclasses import dataclass

import numpy as np

from explorer.schemes.auto.frame import Frame


@dataclass(frozen=True)
class Features:
    """What the kernels need to know of some points."""

    keys: np.ndarray
    position: np.ndarray  # Whitened, and scaled so that the cloud has radius one.
    radius2: np.ndarray
    squares: np.ndarray
    waves: tuple[np.ndarray, ...]

    def head(self, count: int) -> "Features":
        parts = (self.keys, self.position, self.radius2, self.squares)
        keys, position, radius2, squares = (part[:count] for part in parts)
        return Features(keys, position, radius2, squares, tuple(w[:count] for w in self.waves))


@dataclass(frozen=True)
class Kernels:
    """Linear, radial, axis-wise, quadratic and cubic trends; Matérn bumps; separable waves."""

    lengths: tuple[float, ...]
    bands: tuple[tuple[float, ...], ...]

    TRENDS = 5
    LINEAR, QUADRATIC = 0, 3

    def __len__(self) -> int:
        return self.TRENDS + len(self.lengths) + len(self.bands)

    @property
    def hunch(self) -> np.ndarray:
        """The weights to expect before any data: mostly a quadratic."""
        return np.where(np.arange(len(self)) <= self.QUADRATIC, 0.3, 0.01)

    def features(self, frame: Frame, offsets: np.ndarray) -> Features:
        root = np.sqrt(frame.grid.rank)
        position = frame.whiten(offsets) / root
        along = (offsets - frame.centre) / np.sqrt(np.maximum(frame.covariance.diagonal(), 1e-9))
        waves = []
        for band in self.bands:
            angles = (along[:, :, None] * band).reshape(len(offsets), -1).astype(np.float32)
            both = np.hstack([np.cos(angles), np.sin(angles)], dtype=float)
            waves.append(both / np.sqrt(angles.shape[1]))
        radius2 = (position**2).sum(axis=1)
        return Features(frame.grid.keys(offsets), position, radius2, along**2 / root, tuple(waves))

    def variances(self, at: Features) -> np.ndarray:
        """The diagonals of `patterns(at, at)`."""
        out = np.ones((len(self), len(at.keys)))
        r2 = at.radius2
        out[: self.TRENDS] = r2, r2**2, (at.squares**2).sum(axis=1), r2**2, r2**3
        return out

    def patterns(self, at: Features) -> np.ndarray:
        """Each kernel's covariance matrix among the points."""
        out = np.empty((len(self), len(at.keys), len(at.keys)))
        dot = np.matmul(at.position, at.position.T.copy(), out=out[0])
        np.multiply(at.radius2[:, None], at.radius2, out=out[1])
        np.matmul(at.squares, at.squares.T.copy(), out=out[2])
        np.multiply(dot, dot, out=out[3])
        np.multiply(dot, out[3], out=out[4])
        distance = distances(at, at, dot)
        for index, length in enumerate(self.lengths, self.TRENDS):
            out[index] = _matern(distance, length)
        for index, wave in enumerate(at.waves, self.TRENDS + len(self.lengths)):
            np.matmul(wave, wave.T.copy(), out=out[index])
        return out

    def blend(self, weights: np.ndarray, left: Features, right: Features) -> np.ndarray:
        """The weighted sum of the kernels between two sets of points."""
        linear, radial, axial, quadratic, cubic, *others = weights.tolist()
        dot = left.position @ right.position.T
        total = dot * cubic
        total += quadratic
        total *= dot
        total += linear
        total *= dot
        scales = [radial, axial, *others[len(self.lengths) :]]
        if any(scales):
            ours = [left.radius2[:, None], left.squares, *left.waves]
            theirs = np.hstack([right.radius2[:, None], right.squares, *right.waves])
            total += np.hstack([w * part for w, part in zip(scales, ours, strict=True)]) @ theirs.T
        distance = distances(left, right, dot)
        for weight, length in zip(others, self.lengths, strict=False):
            if weight:
                bump = _matern(distance, length)
                bump *= weight
                total += bump
        return total


# These work in place because most of a run's time goes into them.
def distances(left: Features, right: Features, dot: np.ndarray) -> np.ndarray:
    squared = dot * -2
    squared += left.radius2[:, None]
    squared += right.radius2
    return np.sqrt(np.abs(squared, out=squared), out=squared)


def _matern(distance: np.ndarray, length: float) -> np.ndarray:
    """The Matérn kernel of smoothness 5/2."""
    scaled = distance * (-np.sqrt(5) / length)
    value = scaled * (1 / 3)
    value -= 1
    value *= scaled
    value += 1
    value *= np.exp(scaled, out=scaled)
    return value


LOCAL = Kernels(lengths=(2.0, 0.6), bands=((0.7, 1.4, 2.1),))
GLOBAL = Kernels(lengths=(0.6, 0.2), bands=(tuple(np.arange(1.0, 7)), tuple(np.arange(7.0, 21))))
