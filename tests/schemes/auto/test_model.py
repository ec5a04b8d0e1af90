import numpy as np
import pytest
from scipy.optimize import approx_fprime

from explorer import Choice, Problem
from explorer.core.record.archive import Archive
from explorer.schemes.auto.model.kernels import Kernels
from explorer.schemes.auto.model.likelihood import Likelihood
from explorer.schemes.auto.model.objective import Regime, fit_objective
from explorer.schemes.auto.model.observations import Observations
from explorer.schemes.auto.model.process import CONSTANT_VARIANCE, GaussianProcess, Posterior
from explorer.schemes.auto.model.variance import Sample, likelier
from explorer.schemes.auto.model.warp import Heights, Straight
from explorer.schemes.auto.model.weights import noiseless, refitted
from explorer.schemes.auto.tuning import Tuning
from tests.core.cases import region_of
from tests.schemes.auto.cases import ball

MIXED = Problem(lambda x, rng: 0, {"a": (0, 40), "b": (0, 40), "c": (0, 9), "d": Choice(*"pqr")})
REPEATED = Regime(n=2, is_averaging=False, is_local=False, enough_repeats=5)


def observed(grid, calls, crn=True):
    """After these calls, each an offset, its replications and their values."""
    archive = Archive(grid.origin)
    for offset, numbers, values in calls:
        (x,) = grid.points(np.array(offset, float))
        archive.record([x] * (x not in archive), {x: list(values)}, {x: list(numbers)})
        Observations.of(archive, grid, crn)  # What it keeps from one round must not go stale.
    return Observations.of(archive, grid, crn)


def twice(trust, height, count, rng):
    """Two observations, with an error of 5%, of each of some points of the region."""
    offsets = trust.grid.fill(rng, count)
    points, archive = trust.grid.points(offsets), Archive(trust.grid.origin)
    values = height(offsets)[:, None] * (1 + 0.05 * rng.normal(size=(len(points), 2)))
    archive.record(
        set(points) - {trust.grid.origin}, dict(zip(points, values.tolist(), strict=True))
    )
    return Observations.of(archive, trust.grid, crn=False)


def some_weights(kernels, rng):
    weights = noiseless(kernels, kernels.prior, np.zeros(4))
    return weights.like(rng.uniform(0.05, 0.3, len(weights.flat)))


def test_a_row_is_a_points_part_of_one_block():
    grid = ball(region_of({"a": (-5, 5)}), 1).grid
    rows = observed(grid, [([1], range(4), [1, 2, 3, 5]), ([2], [2, 3], [7, 7]), ([1], [9], [4])])
    found = np.column_stack([rows.offsets, rows.first, rows.calls, rows.means, rows.variances])
    assert found.tolist() == [
        [1, 0, 2, 1.5, 0.5],
        [1, 2, 2, 4, 2],
        [1, 9, 1, 4, 0],
        [2, 2, 2, 7, 0],
    ]


def test_a_replication_that_fails_everywhere_counts_against_no_point():
    grid, nan = ball(region_of({"a": (-5, 5)}), 1).grid, np.nan
    rows = observed(
        grid, [([1], range(3), [nan, nan, 1]), ([2], [0, 1], [nan, nan]), ([3], [2], [nan])]
    )
    assert rows.void.tolist() == [0, 1]
    assert dict(zip(rows.offsets[:, 0], rows.works, strict=True)) == {1: True, 3: False}


def test_the_posterior_and_the_outlook_equal_those_of_single_calls():
    rng, trust = np.random.default_rng(0), ball(MIXED.region, 1)
    offsets, kernels = trust.grid.fill(rng, 6), Kernels.over(trust, with_sums=True)
    made = [(0, [0, 1]), (1, [0]), (2, [0, 1, 2]), (0, [5, 6]), (3, [5]), (1, [5, 6, 7])]
    planned = [(4, [5, 6]), (3, [6, 7]), (5, [8, 9, 10])]
    rows = observed(trust.grid, [(offsets[i], own, rng.normal(size=len(own))) for i, own in made])
    weights = some_weights(kernels, rng)._replace(rough=np.array([0.2, 0, 0, 0]))
    model = GaussianProcess(kernels, Straight(rows, 1.0).rows(1), weights, True)
    posterior = Posterior(model, offsets)

    # Every point in every replication, and then the true values, as one Gaussian vector.
    patterns = kernels.patterns(kernels.features(offsets))
    f = np.tensordot(weights.mean, patterns, 1) + CONSTANT_VARIANCE + 0.2 * np.eye(6)
    g = weights.shared[0] + np.tensordot(weights.shared[2:], patterns[kernels.shared], 1)
    joint = np.kron(np.ones((12, 12)), f) + np.kron(
        np.diag([1] * 11 + [0]), g + weights.own[0] * np.eye(6)
    )

    def means(calls):
        return np.array([np.eye(72)[[6 * r + i for r in own]].mean(axis=0) for i, own in calls])

    seen = means(sorted(made, key=lambda call: call[0]))
    gain = joint @ seen.T @ np.linalg.inv(seen @ joint @ seen.T)
    left, future = joint - gain @ seen @ joint, means(planned)
    with_values, among = posterior.outlook(
        np.array([4, 3, 5]), np.array([5, 6, 8]), np.array([2, 2, 3])
    )
    np.testing.assert_allclose(posterior.mean, (gain @ model.rows.values)[66:], atol=1e-5)
    np.testing.assert_allclose(posterior.covariance, left[66:, 66:], atol=1e-5)
    np.testing.assert_allclose(with_values, left[66:] @ future.T, atol=1e-5)
    np.testing.assert_allclose(among, future @ left @ future.T, atol=1e-5)


def test_the_quick_blend_equals_the_weighted_kernels():
    rng, trust = np.random.default_rng(0), ball(MIXED.region, 0.5)
    kernels = Kernels.over(trust, with_sums=True)
    features = kernels.features(trust.grid.fill(rng, 30))
    weights, patterns = rng.random(len(kernels)), kernels.patterns(features)
    expected = np.tensordot(weights, patterns, 1)
    np.testing.assert_allclose(kernels.blend(weights, features, features), expected, atol=1e-9)
    np.testing.assert_allclose(kernels.variances(features), patterns.diagonal(0, 1, 2), atol=1e-5)


def test_the_likelihoods_gradient_equals_its_differences():
    rng, trust = np.random.default_rng(0), ball(MIXED.region, 1)
    offsets = trust.grid.fill(rng, 20)
    calls = [(u, [r], [u @ u * rng.uniform(0.9, 1.1)]) for r in (0, 3) for u in offsets[5 * r :]]
    kernels, heights = Kernels.over(trust), Heights(observed(trust.grid, calls), 20, 0.003)
    weights, metric = some_weights(kernels, rng), np.eye(3) + 0.3 * rng.normal(size=(3, 3))
    model = GaussianProcess(kernels, heights.rows(0.6), weights, True)
    likelihood = Likelihood(model, heights, metric, weights, (0.7, 0.5), Tuning())
    vector = likelihood.pack(likelihood.expected, 0.6)
    vector += 0.3 * rng.normal(size=len(vector))
    expected = approx_fprime(vector, lambda at: likelihood(at)[0], 1e-6)
    assert likelihood(vector)[1] == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize(("dimension", "count"), [(3, 70), (14, 500)])  # Jointly, and by one bowl.
def test_the_metric_makes_a_narrow_valley_round(dimension, count):
    rng = np.random.default_rng(0)
    region = region_of({f"x{i}": (-50, 50) for i in range(dimension)})
    turn = np.linalg.qr(rng.normal(size=(dimension, dimension)))[0]
    root = np.geomspace(1, 5, dimension)[:, None] * turn
    trust, learnt = ball(region, 1), None
    rows = twice(trust, lambda u: ((u @ root.T) ** 2).sum(axis=1), count, rng)
    for _ in range(6):
        _, trust, learnt = fit_objective(trust, rows, learnt, REPEATED)
    assert np.linalg.cond(root @ np.linalg.inv(trust.ellipsoid.metric)) < 2.5


def test_the_belief_is_in_the_outputs_units_and_its_doubt_is_honest():
    def height(u):
        return 3000 + 40 * u[:, 0] + (u**2).sum(axis=1)

    rng, trust = np.random.default_rng(0), ball(region_of(dict.fromkeys("ab", (-50, 50))), 1)
    model = fit_objective(trust, twice(trust, height, 60, rng), None, REPEATED)[0]
    unseen = trust.grid.fill(rng, 200)
    belief = model.belief(unseen)
    assert (abs(belief.mean - height(unseen)) < 3 * belief.doubt).mean() > 0.9
    assert np.median(belief.doubt) < 200  # One observation errs by about 230.


def test_variance_components_are_recovered():
    rng = np.random.default_rng(0)
    data, diagonal = 3 * rng.normal(size=400) + 0.5 * rng.normal(size=(20, 400)), np.arange(20)
    sample = Sample(data, [([0], np.ones((1, 20, 20)))], [([1], np.ones((1, 20)))], (diagonal,) * 2)
    assert likelier([sample], np.ones(2), np.ones(2), 8) == pytest.approx([9, 0.25], rel=0.15)


@pytest.mark.parametrize(("blocks", "n", "points"), [(1, 250, 25), (70, 1, 5)])
@pytest.mark.parametrize(("shift", "tilt", "own"), [(4, 0, 1), (0, 2, 0.3)])
def test_noise_is_split_within_one_block_and_between_many(shift, tilt, own, blocks, n, points):
    rng, trust = np.random.default_rng(0), ball(region_of(dict.fromkeys("ab", (-9, 9))), 0.55)
    kernels, calls = Kernels.over(trust), []
    for block in range(blocks):
        offsets = trust.grid.fill(rng, points, 0.5)
        values = shift * rng.normal(size=n) + own * rng.normal(size=(len(offsets), n))
        values += tilt * kernels.features(offsets).position @ rng.normal(size=(2, n))
        calls += [
            (u, block * n + np.arange(n), row) for u, row in zip(offsets, values, strict=True)
        ]
    rows = Straight(observed(trust.grid, calls), 1.0).rows(1)
    prior = noiseless(kernels, kernels.prior, np.full(4, 1e-3))
    weights = refitted(GaussianProcess(kernels, rows, prior, True), prior, 12)
    found = weights.shared[0], GaussianProcess(kernels, rows, weights, True).gradient_noise
    assert found == pytest.approx((shift**2, tilt**2), rel=0.4, abs=0.4)
    assert weights.own[0] == pytest.approx(own**2, rel=0.35)


def test_choices_alone_are_fitted_with_more_rows_than_the_likelihood_takes():
    gains, rng = np.linspace(-1, 1, 24), np.random.default_rng(0)
    variables = {f"x{i}": Choice(0, 1) for i in range(24)}
    trust = ball(Problem(lambda x, rng: 0, variables).region, 1)
    rows = twice(trust, lambda u: 10 + u @ gains, 300, rng)
    model = fit_objective(trust, rows, None, REPEATED)[0]
    assert len(model.observations) > 250
    assert np.corrcoef(model.fitted, model.observations.offsets @ gains)[0, 1] > 0.9
