"""Fit the objective's model, and with it the trust region's metric."""

from typing import NamedTuple

import numpy as np

from explorer.schemes.auto.lattice.trust_region import TrustRegion
from explorer.schemes.auto.model.bowl import fit_bowl
from explorer.schemes.auto.model.kernels import AXIAL, QUADRATIC, RADIAL, WIDE_BAND, Kernels
from explorer.schemes.auto.model.likelihood import Likelihood
from explorer.schemes.auto.model.metric import freedoms, normalised
from explorer.schemes.auto.model.observations import Observations
from explorer.schemes.auto.model.process import GaussianProcess
from explorer.schemes.auto.model.warp import Heights, Straight
from explorer.schemes.auto.model.weights import knows_noise, noiseless, refitted

_ROUGH_PRIOR = np.array([0.003, 0.003, 0.001, 0.001])
_USUAL_POWER, _POWER_DEVIATION = 0.7, 0.5
_MOST_ROWS_JOINTLY = 250  # With more, the likelihood is too dear a way to learn the metric.
_NOISE_REACH = 3.5  # In radii. Farther points say little of the noise here.


class Regime(NamedTuple):
    """What the course knows of the noise.

    Attributes:
        n: The sample size of new points. Warped means are biased, so it straightens the warp.
        is_averaging: Whether each round takes new replications.
        is_local: Whether neighbours have shown that they share their noise.
        enough_repeats: How many repeated points close by it takes to know the noise.
    """

    n: int
    is_averaging: bool
    is_local: bool
    enough_repeats: int


def fit_objective(
    trust: TrustRegion, inliers: Observations, learnt: np.ndarray | None, regime: Regime
) -> tuple[GaussianProcess, TrustRegion, np.ndarray]:
    """The model, the trust region with the metric that it has learnt, and the next `learnt`.

    Args:
        inliers: The rows to fit, the nearest first.
        learnt: From the last fit: the warp's power, the unit, and then the weights.
    """
    n, is_averaging, is_local, enough = regime
    tuning, rank = trust.tuning, trust.grid.rank
    most, core = trust.grid.most_rows, trust.grid.core_rows
    kernels = (
        Kernels.over(trust, bands=(WIDE_BAND,), with_sums=tuning.sums_variables)
        if is_averaging
        else Kernels.over(trust)
    )
    prior = noiseless(kernels, kernels.prior, _ROUGH_PRIOR)
    power, unit = (_USUAL_POWER, 0.0) if learnt is None else learnt[:2]
    weights = prior if learnt is None else prior.like(learnt[2:])
    is_joint = min(len(inliers), most) <= _MOST_ROWS_JOINTLY and not is_averaging
    least = 0.003 if is_joint else 0.3  # A wide sample has few rows near its bottom.
    if not (is_joint or is_averaging) and tuning.learns_metric and len(inliers) > 2 * rank > 0:
        many = min(6 * int(freedoms(trust.ellipsoid.metric).sum()), 3000)
        heights = Heights(inliers.take(slice(many)), core, least)
        position = (heights.observations.offsets - trust.centre) @ kernels.measure.T
        stretch, power = fit_bowl(position, heights, trust.ellipsoid.metric, power)
        trust = _stretched(trust, stretch)
        kernels = Kernels.over(trust)
    if is_averaging or not (tuning.warps and (is_joint or n <= 2)):
        power = 1.0

    heights = Heights(inliers.take(slice(most)), core, least)
    if is_averaging and unit:  # The heights now hold the shifts, so the last fit gives the unit.
        size = max(weights.mean.sum(), 0.3 * (weights.shared[2:].sum() + weights.own[0]))
        heights = Straight(heights.observations, unit * size**0.5)
        weights = prior.like(weights.flat / size)
    rows = heights.rows(power)
    is_known = knows_noise(rows, trust.distances(rows.observations.offsets) < _NOISE_REACH, enough)
    model = GaussianProcess(kernels, rows, weights, is_known)
    weak = prior.like(0.1 * prior.flat)
    steps = 3 if learnt is None else 2 if is_averaging else 1
    weights = refitted(model, weak, steps, not is_joint, is_local or is_averaging)
    model = GaussianProcess(kernels, rows, weights, is_known)
    if is_joint:
        usual = (_USUAL_POWER if n == 1 else 1, _POWER_DEVIATION / n)
        likelihood = Likelihood(model, heights, trust.ellipsoid.metric, prior, usual, tuning)
        weights, power, stretch = likelihood.improved(power, learnt is None)
        trust, kernels = _stretched(trust, stretch), kernels.stretched(stretch)
        model = GaussianProcess(kernels, heights.rows(power), weights, is_known)
    if is_joint and tuning.learns_metric and rank:
        trust = _following_the_quadratic(trust, model)
    return model, trust, np.concatenate([[power, heights.unit], model.weights.flat])


def _following_the_quadratic(trust: TrustRegion, model: GaussianProcess) -> TrustRegion:
    """Rows enough for a free quadratic leave the likelihood little reason to mend the metric."""
    weights = model.weights.mean
    free = weights[AXIAL] + weights[QUADRATIC]
    if free < weights[RADIAL] / 2 + weights[model.kernels.bumps].sum():
        return trust
    curvatures, directions = np.linalg.eigh(model.curvature())
    curvatures = np.abs(curvatures) + 0.01 * np.abs(curvatures).max() + 1e-12
    return _stretched(trust, (directions * curvatures**0.25).T)


def _stretched(trust: TrustRegion, stretch: np.ndarray) -> TrustRegion:
    return trust.changed(metric=normalised(stretch @ trust.ellipsoid.metric))
