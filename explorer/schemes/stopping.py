"""Stop once the sample best has been shown to be a local optimum, up to a tolerance."""

import param

from explorer.core.space.outputs import Verdict
from explorer.core.space.point import Point, format_point
from explorer.schemes.base import Stopping
from explorer.schemes.evidence import LEAST_OBSERVATIONS, has_positive_mean
from explorer.schemes.state import State


class NoBetterNeighbour(Stopping):
    """Stop when no neighbour of the best is better by more than δ, at confidence 1 - α.

    Three things keep that level for normal noise. Each candidate is tested only on replications
    that nothing had seen when it became one. The j-th candidate is tested at α / (j (j + 1)),
    which sums to α. And the test may be looked at after every iteration. A wrong stop needs the
    better neighbour's own test to fail, so α is not divided among the neighbours.

    A test pairs the replications that both points have. A scheme that names replications must
    therefore give the best and its neighbours new ones in common, or the search does not stop.
    """

    delta = param.Number(
        1.0,
        bounds=(0, None),
        softbounds=(0, 5),
        step=0.05,
        label="δ",
        doc="The largest improvement that does not matter, in the objective's units.",
    )
    alpha = param.Number(
        0.05,
        bounds=(0, 1),
        inclusive_bounds=(False, False),
        softbounds=(0.01, 0.2),
        step=0.01,
        label="α",
        doc="The highest chance of stopping beside a neighbour that is better by more than δ.",
    )

    def verdict(self, state: State) -> str | None:
        archive, best, neighbours = state.archive, state.best, state.neighbours
        if not neighbours:
            return f"{format_point(best)} is the only feasible point"
        if not all(map(archive.n, neighbours)):
            return None
        if archive.is_failing(best) or (
            archive.requirements and archive.verdict(best) != Verdict.MET
        ):
            return None
        number, first = _candidacy(state)
        level, own = self.alpha / (number * (number + 1)), archive.values(best)
        is_fresh = archive.replications(best) >= first
        for x in sorted(neighbours, key=archive.mean):  # The likeliest to object comes first.
            if _is_out_of_the_running(state, x):
                continue
            in_x, in_best = archive.shared(x, best)
            margins = (archive.values(x)[in_x] - own[in_best] + self.delta)[is_fresh[in_best]]
            if not has_positive_mean(margins[margins == margins], level):
                return None
        return (
            f"no neighbour of {format_point(best)} is better by more than {self.delta:g}, "
            f"at {100 * (1 - self.alpha):g}% confidence"
        )


def _is_out_of_the_running(state: State, x: Point) -> bool:
    """Whether enough calls show that `x` mostly fails or violates a requirement."""
    archive = state.archive
    is_violating = bool(archive.requirements) and archive.verdict(x) == Verdict.VIOLATED
    return archive.n(x) >= LEAST_OBSERVATIONS and (archive.is_failing(x) or is_violating)


def _candidacy(state: State) -> tuple[int, int]:
    """The best's number among the candidates so far, and its test's first replication."""
    candidates = state.memory.get("stop candidates", [])
    for number, (x, first) in enumerate(candidates, start=1):
        if tuple(x) == state.best:
            return number, first
    if state.crn:  # Any point's replication tells of every other's.
        first = state.archive.next_replication
    else:
        seen = map(state.archive.replications, (state.best, *state.neighbours))
        first = 1 + max(int(replications.max(initial=-1)) for replications in seen)
    state.memory["stop candidates"] = [*candidates, [list(state.best), first]]
    return len(candidates) + 1, first
