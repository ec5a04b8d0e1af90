"""A scheme that names its replications, and a simulator that shows which stream it was given.

The sample of format 3 was made with these, so they must stay as they are.
"""

import param

from explorer import Problem
from explorer.algorithms import Algorithm, Allocation, Draw, Estimation, SampleSize, Sampling
from explorer.search.evaluation.streams import stream


class Blocks(Sampling):
    """Each round, the best and a few other points get a block that no point has, last first."""

    size = param.Integer(3)
    gap = param.Integer(2, doc="Numbers left out before each block.")

    def sample(self, state):
        near = [*state.neighbours]
        points = [state.best, *near, tuple(state.rng.integers(0, 10, len(state.best)))]
        if state.k == 1:
            points.append(state.start)
        first = state.archive.next_replication + self.gap
        block = range(first, first + self.size)[::-1]
        return Draw(points, replications=dict.fromkeys(points, block))


class Sampled(Estimation):
    def choose(self, state):
        return {state.best, *state.sampled}


class AsRequested(Allocation):
    def allocate(self, state, points, floor):
        n = state.archive.n
        return {x: max(0, floor - n(x), state.requested.get(x, 0) - n(x)) for x in points}


class Flat(SampleSize):
    n = param.Integer(1)

    def size(self, k):
        return self.n


def naming(sampling=None, floor=1, **parts):
    return Algorithm(
        sampling=sampling or Blocks(),
        estimation=Sampled(),
        allocation=AsRequested(),
        sample_size=Flat(n=floor),
        **parts,
    )


def truth(x):
    return (x[0] - 6) ** 2 + (x[1] - 3) ** 2


def simulate(x, rng):
    """The noise is the stream's first number alone, so a value tells which stream it came from."""
    return truth(x) + 20 * rng.random()


def bowl(simulator=simulate, **options):
    return Problem(simulator, {"a": (0, 9), "b": (0, 9)}, start=(1, 8), name="bowl", **options)


def assert_true_streams(search):
    """No call of the search is made twice, and each value is that of its replication's stream."""
    frame = search.frame()
    calls = frame[frame.purpose == "search"]
    assert len(calls) and not calls.duplicated(["a", "b", "replication"]).any()
    for call in calls.dropna(subset="value").itertuples():
        x = call.a, call.b
        rng = stream(search.seed, "search", call.replication, *(() if search.crn else x))
        assert call.value == simulate(x, rng)
