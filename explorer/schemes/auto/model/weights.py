"""Learn a model's weights from its rows, and from the contrasts between replications in a row."""

import numpy as np

from explorer.schemes.auto.model.kernels import Kernels
from explorer.schemes.auto.model.observations import Observations, overlap
from explorer.schemes.auto.model.process import (
    CONSTANT_VARIANCE,
    OWN_SHAPES,
    GaussianProcess,
    Rows,
    Weights,
)
from explorer.schemes.auto.model.variance import Sample, likelier

_MOST_POINTS, _MOST_REPLICATIONS = 60, 256  # In the table of contrasts.
_NOISE_PRIOR = 0.01  # Of the first guess.
_NEGLIGIBLE = 0.15  # Of the own noise: a shared part this small is estimation error.


def noiseless(kernels: Kernels, mean: np.ndarray, rough: np.ndarray) -> Weights:
    return Weights(mean, rough, np.zeros(2 + len(kernels.shared)), np.zeros(OWN_SHAPES))


def knows_noise(rows: Rows, is_close: np.ndarray, enough: int) -> bool:
    """Whether `enough` of the points close by have been repeated, or the output has no noise."""
    observations = rows.observations
    repeated = np.bincount(observations.twin[is_close], observations.n[is_close]) > 1
    is_exact = not observations.varies[rows.output]
    return bool(is_exact or repeated.sum() >= min(enough, len(set(observations.twin))))


def refitted(
    model: GaussianProcess,
    prior: Weights,
    steps: int,
    with_mean: bool = True,
    is_local: bool = False,
) -> Weights:
    """Likelier weights than the model's: those of the noise, and `with_mean` the others too.

    A few distant repeats cannot tell gradient noise from a call's own. So unless the noise is
    known, or `is_local`, as neighbours have shown, the roughness stands for both.
    """
    kernels, rows, weights = model.kernels, model.rows, model.weights
    observations, places = rows.observations, weights.like(np.arange(len(weights.flat)))
    is_noisy = observations.varies[rows.output]
    contrasts, guess = _contrasts(model, places) if is_noisy else ([], weights)
    if not (learns_noise := guess.own.any() and is_noisy and (model.knows_noise or is_local)):
        # Too large a shift is harmless: it only sets the means of other replications apart.
        shift = guess.shared * (np.arange(len(guess.shared)) == 0)
        contrasts, weights = [], weights._replace(shared=shift, own=0 * guess.own)
        if not with_mean:
            return weights
    patterns, (left, right) = kernels.patterns(model.features), rows.alike(model.knows_noise)
    dense = [(places.mean, patterns)]
    sparse = [(places.rough, rows.rough_patterns(model.features)[:, left])]
    common = overlap(model.made[1:], model.made[1:])
    known = CONSTANT_VARIANCE + (0 if learns_noise else weights.shared[0] * common)
    if learns_noise:
        prior = prior._replace(shared=_NOISE_PRIOR * guess.shared, own=_NOISE_PRIOR * guess.own)
        floor, steps = (prior, steps) if weights.own.any() else (guess, steps + 2)
        shared, own = np.maximum(weights.shared, floor.shared), np.maximum(weights.own, floor.own)
        weights = weights._replace(shared=shared, own=own)
        dense += [(places.shared[:1], common[None])]
        dense += [(places.shared[2:], patterns[kernels.shared] * common)]
        own = rows.shapes[:OWN_SHAPES] ** 2 / observations.n
        sparse += [(places.own, own[:, left] * (left == right))]
    sample = Sample(rows.values[:, None], dense, sparse, (left, right), known)
    found = weights.like(likelier([sample, *contrasts], weights.flat, prior.flat, steps))
    found.shared[2:] *= found.shared[2:].sum() > _NEGLIGIBLE * found.own[0]
    return found if with_mean else found._replace(mean=weights.mean, rough=weights.rough)


def _guess(model: GaussianProcess, total: float, varying: float, sizes: np.ndarray) -> Weights:
    """A first split of one replication's variance, of which `varying` differs between points.
    `sizes` are the usual variances of the noise's patterns."""
    smooth = np.where(np.arange(len(model.kernels.shared)), 0.1, 0.3) * varying
    shares = np.array([total, total, *smooth, varying, varying]) / np.maximum(sizes, 1)
    shared, own = np.split(shares, [-OWN_SHAPES])
    return model.weights._replace(shared=shared * model.observations.crn, own=own)


def _contrasts(model: GaussianProcess, places: Weights) -> tuple[list[Sample], Weights]:
    """The differences between the replications of some rows of one block; and a first guess."""
    rows, observations, weights = model.rows, model.observations, model.weights
    chosen, count = _replicated(observations, min(model.kernels.grid.rank + 5, 20))
    last = weights.shared[0], model.gradient_noise + weights.own[0] + weights.rough.min()
    unseen = _guess(model, last[0] or last[1], last[1], np.ones(1))
    if not count:
        return [], unseen
    table = np.array([observations.values(row, rows.output)[:count] for row in chosen])
    table = (table - observations.outputs[chosen, rows.output, None]) * rows.slopes[chosen, None]
    if (failed := np.isnan(table)).any():  # A neutral stand-in: that replication's usual shift.
        shifts = np.nansum(table, axis=0) / np.maximum((~failed).sum(axis=0), 1)
        table = np.where(failed, shifts * observations.crn, table)
    # Helmert's contrasts are independent, and free of each point's mean.
    earlier = np.arange(1, count)
    table = (table[:, 1:] - table.cumsum(axis=1)[:, :-1] / earlier) / np.sqrt(1 + 1 / earlier)
    shapes = rows.shapes[:OWN_SHAPES, chosen]
    if (total := float(((table / shapes[0, :, None]) ** 2).mean())) < 1e-20:
        return [], unseen if observations.block.any() else _guess(model, 0, 0, np.ones(1))
    varying = total
    if observations.crn and len(chosen) > OWN_SHAPES:
        relative, affine = (table / shapes[0, :, None]), (shapes / shapes[0]).T
        rest = relative - affine @ np.linalg.lstsq(affine, relative, rcond=1e-9)[0]
        varying = float((rest**2).sum() / (rest.size - OWN_SHAPES * (count - 1))) + 1e-14 * total
    smooth = model.kernels.patterns(model.features.take(chosen))[model.kernels.shared]
    patterns = np.vstack([shapes[:, :, None] * shapes[:, None], smooth])
    diagonal = np.arange(len(chosen))
    sample = Sample(table, [(places.shared, patterns)], [(places.own, shapes**2)], (diagonal,) * 2)
    sizes = np.vstack([patterns[:, diagonal, diagonal], shapes**2]) / shapes[0] ** 2
    return [sample], _guess(model, total, varying, sizes.mean(axis=1))


def _replicated(observations: Observations, enough: int) -> tuple[np.ndarray, int]:
    """The rows, nearest first, and the number of their replications that say most of the noise."""
    calls = np.minimum(observations.calls, _MOST_REPLICATIONS) * (observations.n > 1)
    options = np.unique(np.column_stack([observations.first, calls])[calls > 1], axis=0)
    if not len(options):
        return options, 0
    holds = (observations.first == options[:, :1]) & (calls >= options[:, 1:])
    points = np.minimum(holds.sum(axis=1), _MOST_POINTS)
    best = ((options[:, 1] - 1) * points * np.minimum(points / enough, 1) ** 4).argmax()
    return np.flatnonzero(holds[best])[:_MOST_POINTS], int(options[best, 1])
