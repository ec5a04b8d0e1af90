"""The observations have the last word on what is reported."""

import numpy as np

from explorer.core.record.archive import Archive
from explorer.core.space.point import Point
from explorer.schemes.auto.course.situation import Situation

LEAST_PAIRS = 4
_RIVALS = 5


def checked(now: Situation, favourite: Point) -> Point:
    """`favourite`, unless its own observations show that a point as well tried is better."""
    from scipy.special import stdtrit

    archive, rows = now.state.archive, now.observations
    # Near a limit a lower mean refutes nothing: it usually lies beyond the limit.
    if not (n := archive.n(favourite)) or now.is_limited:
        return favourite
    # However few calls the others have had, no rare cost explains a mean among the very worst.
    if _is_among_the_worst(now, favourite):
        return now.state.best
    # Fewer observations may have missed a rare cost.
    tried = rows.take((rows.tries >= max(n, LEAST_PAIRS)) & rows.is_feasible)
    feared = tried.means + 2 * np.sqrt(tried.variances[:, 0] / tried.n)
    lowest = tried.offsets[np.argsort(feared, kind="stable")[:_RIVALS]]
    for rival in (now.state.best, *now.grid.points(lowest)):
        if archive.n(rival) < max(n, LEAST_PAIRS) or archive.is_failing(rival):
            continue
        if (
            rows.is_noisy
            and 2 * archive.n(rival) < rows.tries.max()
            and not archive.variance(rival)
        ):
            continue  # Its noise has yet to show.
        excess, error, pairs = paired_excess(archive, favourite, rival)
        if 2 * pairs < n - archive.failures(favourite):
            continue  # The model has seen more of the favourite than this test would.
        if pairs < LEAST_PAIRS:  # Too few to show their own spread: take the rival's.
            error, pairs = np.sqrt(2 * archive.variance(rival) / max(pairs, 1)), archive.n(rival)
        if excess > -stdtrit(pairs - 1, now.tuning.contradiction) * error:
            return rival
    return favourite


def paired_excess(archive: Archive, x: Point, y: Point) -> tuple[float, float, int]:
    """The mean of `x` over that of `y` in their common replications, its error, and their count.

    A point that mostly fails is infinitely worse than one that does not.
    """
    ours, theirs = archive.shared(x, y)
    differences = archive.values(x)[ours] - archive.values(y)[theirs]
    differences = differences[~np.isnan(differences)]
    if archive.is_failing(x) != archive.is_failing(y):
        return np.inf if archive.is_failing(x) else -np.inf, 0.0, len(ours)
    if (n := len(differences)) < 2:
        return float(differences.sum()), np.inf, n
    return float(differences.mean()), float(differences.std(ddof=1) / np.sqrt(n)), n


def _is_among_the_worst(now: Situation, x: Point) -> bool:
    """By its mean, and on the replications that it shares: one of them may be lucky for all."""
    archive, rows = now.state.archive, now.observations.take(now.observations.is_usable)
    order = np.argsort(numbers := archive.replications(x))
    order = order[~np.isnan((values := archive.values(x))[order])]
    numbers, sums = numbers[order], np.append(0, values[order].cumsum())
    begin, end = numbers.searchsorted(rows.first), numbers.searchsorted(rows.first + rows.calls)
    if (shares := end > begin).sum() < 2 * _RIVALS:
        return False
    at_best = archive.mean(x) - 3 * np.sqrt(archive.variance(x) / len(order))
    alike = np.minimum((sums[end] - sums[begin])[shares] / (end - begin)[shares], at_best)
    return bool((alike > rows.means[shares]).mean() > 0.8)
