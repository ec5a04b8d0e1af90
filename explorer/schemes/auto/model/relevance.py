"""Learn which variables an output depends on. With many requirements, each has only a few."""

from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from explorer.schemes.auto.lattice.trust_region import TrustRegion
from explorer.schemes.auto.model.kernels import AXIAL, Features, Kernels, waves

_BAND = (0.35, 0.7, 1.4)
# Of the five trends, the two bumps, the waves, the slopes, and the slope and the curve of totals.
_PRIOR = (0.01, 0.01, 0.03, 0.03, 1e-4, 0.03, 0.003, 0.03, 1.0, 0.1, 0.01)
_PULL = 0.7  # Of a relevance towards that of the other axes, in degrees of freedom.


@dataclass(frozen=True)
class WeightedKernels(Kernels):
    """The usual kernels with each ordered axis weighted, and a slope and a curve along totals.

    Attributes:
        relevance: The weights, of mean 1.
        totals: Maps offsets to the total of each vector, and that of the other variables. An
            output often depends on all the staff or stock, however it is divided.
    """

    relevance: np.ndarray
    totals: np.ndarray

    @classmethod
    def around(cls, trust: TrustRegion, relevance: np.ndarray) -> "WeightedKernels":
        plain = Kernels.over(trust, bands=(_BAND,) * 3, prior=_PRIOR)
        ordered, labels = trust.grid.ordered, trust.grid.region.labels
        measure = np.zeros_like(plain.measure)
        # Relevance is learnt from the terms of single axes, so the others heed it only in part.
        heeded = relevance**0.35
        measure[:, ordered] = np.diag(np.sqrt(heeded / heeded.sum()) / plain.spreads)
        vectors = np.array([labels[axis].rpartition("[")[0] for axis in ordered], dtype=str)
        members = np.unique(vectors)[:, None] == vectors
        totals = np.zeros((len(members), len(labels)))
        totals[:, ordered] = members / plain.spreads / members.sum(axis=1, keepdims=True) ** 0.5
        return cls(**vars(replace(plain, measure=measure)), relevance=relevance, totals=totals)

    @property
    def slopes(self) -> slice:
        """The kernels of the weighted slopes, and of those along totals."""
        return slice(self.waves.start + 1, self.waves.start + 3)

    def features(self, offsets: np.ndarray) -> Features:
        apart, root = offsets - self.centre, np.sqrt(self.relevance)
        position, along = apart @ self.measure.T, apart[:, self.grid.ordered] / self.spreads
        totals, slopes = apart @ self.totals.T, along * root / np.sqrt(max(self.grid.rank, 1))
        curves = waves(along, _BAND) * np.tile(root, 2 * len(_BAND))
        return Features(
            self.grid.keys(offsets),
            position,
            (position**2).sum(axis=1),
            along * slopes,
            offsets[:, self.grid.choices],
            (curves, slopes, totals / 2, waves(totals, _BAND), *self.grid.precedences(offsets)),
        )

    def relearnt(
        self, weights: np.ndarray, at: Features, precision: np.ndarray, values: np.ndarray
    ) -> np.ndarray:
        """One step of MacKay's fixed point for the relevances, from the terms of single axes."""
        if (axes := len(self.relevance)) < 2:
            return self.relevance
        parts = (at.squares, AXIAL), *zip(at.waves[:2], count(self.waves.start))
        terms = np.hstack([part * np.sqrt(weights[kind]) for part, kind in parts])
        solved = precision @ terms
        explained = ((values @ solved) ** 2).reshape(-1, axes).sum(axis=0)
        freedom = np.maximum((terms * solved).sum(axis=0).reshape(-1, axes).sum(axis=0), 0)
        usual = np.exp(np.log(self.relevance).mean())
        relevance = (self.relevance * explained + _PULL * usual) / (freedom + _PULL)
        return np.maximum(relevance / relevance.mean(), 1e-3)
