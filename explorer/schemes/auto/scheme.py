"""The schemes that make up "auto"."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from threading import RLock
from typing import Any, ClassVar, TypeVar

import numpy as np
import param

from explorer.core.record.step import Cloud
from explorer.core.space.point import Point
from explorer.schemes.answers import best_within_limits
from explorer.schemes.auto.course.answer import checked
from explorer.schemes.auto.course.lead import Lead
from explorer.schemes.auto.course.opening import Opening
from explorer.schemes.auto.course.phase import Move, Phase, Requests
from explorer.schemes.auto.course.situation import Situation
from explorer.schemes.auto.tuning import Tuning
from explorer.schemes.base import Allocation, Belief, Draw, Sampling, Selection
from explorer.schemes.state import State

MEMORY = "model-guided"
PLAIN_MOVE = "Plain move: the model's arithmetic failed, so it samples around the sample best."
T = TypeVar("T")
_BLAS_LOCK = RLock()


class ModelGuided(Sampling):
    """Sample where a regression model of all nearby observations needs to know more."""

    guarantees = frozenset({"1.1", "1.2", "3.4"})
    memory_version = 3
    tuning: ClassVar[Tuning] = Tuning()

    budget = param.Integer(
        None,
        bounds=(1, None),
        softbounds=(200, 20_000),
        doc="The observations to plan for. If unset, the run's budget, or else 2,000.",
    )

    def sample(self, state: State) -> Draw:
        if not state.neighbours:
            return Draw([state.best], exhausted=True)
        now = self._situation(state)
        phase = _phase(now)
        move = _void_check(now, phase) or _guarded(lambda: phase.move(now)) or _plain_move(now)
        state.memory[MEMORY] = move.then.stored() | {"budget": now.budget}
        requests = _neighbour(now, move) | move.requests
        lucky = dict.fromkeys(
            _lucky(state, requests), int(len(move.block) * self.tuning.well_tried)
        )
        cloud, steps = None, np.array(state.region.steps)
        if move.trust:
            centre = np.array(now.point(move.trust.centre), float)
            cloud = Cloud(centre, move.trust.covariance * np.outer(steps, steps))
        return Draw(
            list(requests) or [state.best],
            cloud=cloud,
            exhausted=move.is_final,
            note=move.note,
            sizes=lucky,
            answer=move.answer and checked(now, move.answer),
            replications=requests,
        )

    def belief(self, state: State, points: Sequence[Point]) -> Belief | None:
        if not state.neighbours:
            return None
        now = self._situation(state)

        def believed() -> Belief | None:
            model = _phase(now).model(now)
            return None if model is None else model.belief(now.grid.offsets(points))

        return _guarded(believed)

    def _situation(self, state: State) -> Situation:
        return Situation(state, self.budget or self.tuning.default_budget, self.tuning)


class RequestedAllocation(Allocation):
    """Give each point the sample size that the sampling scheme asks for, and at least the floor."""

    guarantees = frozenset({"2.3", "3.3"})
    steady = True

    def allocate(self, state: State, points: list[Point], floor: int) -> dict[Point, int]:
        n = state.archive.n
        return {x: max(0, max(floor, state.requested.get(x, 0)) - n(x)) for x in points}


class ModelChoice(Selection):
    """Report the model's best point, unless paired observations clearly favour another.

    The sample best is the luckiest of many near-equal points, while the model pools them all.
    """

    tuning: ClassVar[Tuning] = Tuning()

    def select(self, state: State) -> Point:
        if not state.neighbours or MEMORY not in state.memory:
            return state.best
        now = self._situation(state)
        return checked(now, _guarded(lambda: _phase(now).leader(now)) or state.best)

    def within(self, state: State, margins: Sequence[float]) -> Point | None:
        """The models' best point if each limit were tighter by its margin."""
        if state.neighbours and MEMORY in state.memory:
            now = self._situation(state)
            track = _phase(now).descent
            if track and (lead := _guarded(lambda: Lead(now, track, tighter=margins))):
                return None if lead.forecast.beyond(0)[lead.best] else now.point(lead.leader)
        return best_within_limits(state, margins)

    def _situation(self, state: State) -> Situation:
        return Situation(
            state, state.memory[MEMORY].get("budget", state.archive.total), self.tuning
        )


def _phase(now: Situation) -> Phase:
    """Where the run stands. An opening goes on from whatever observations there are."""
    phase = Phase.restored(now.state.memory.get(MEMORY))
    has_data = now.observations.is_usable.any()
    return phase if phase and (has_data or isinstance(phase, Opening)) else Opening()


def _guarded(work: Callable[[], T]) -> T | None:
    """None after a numerical failure, which must never end a run."""
    try:
        with one_blas_thread():
            return work()
    except (ArithmeticError, ValueError):  # NumPy's LinAlgError is a ValueError.
        return None


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Threads only slow matrices this small, and their number must not change a result.

    The limit is the whole process's. Fits take turns, or one would restore another's limit.
    """
    with _BLAS_LOCK, _thread_pools().limit(limits=1, user_api="blas"):
        yield


@cache
def _thread_pools() -> Any:
    import scipy.linalg  # noqa: F401  It brings a BLAS of its own, which must be loaded to be found.
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _plain_move(now: Situation) -> Move:
    """The best's neighbours and some points anywhere. The models then start afresh."""
    state, fresh = now.state, now.state.archive.next_replication
    near = [state.neighbours[i] for i in now.rng.permutation(len(state.neighbours))[: now.batch]]
    points = [state.best, *near, *now.grid.points(now.grid.fill(now.rng, 2))]
    return Move(dict.fromkeys(points, range(fresh, fresh + 1)), Opening(), PLAIN_MOVE)


def _void_check(now: Situation, phase: Phase) -> Move | None:
    """If all calls of a block have failed, a point that works shows whether it is to blame."""
    rows = now.observations
    if not (now.state.crn and now.state.archive.failed and rows.is_usable.any()):
        return None
    has_failed = (np.bincount(rows.block, rows.n) == 0) & (np.bincount(rows.block) > 1)
    x = now.point(rows.offsets[np.where(rows.is_usable, rows.means, np.inf).argmin()])
    suspects = np.setdiff1d(rows.first[has_failed[rows.block]], now.state.archive.replications(x))
    note = "Check: every call of one replication failed, so a point that works runs in it too."
    return Move({x: suspects.tolist()}, phase, note, answer=x) if len(suspects) else None


def _neighbour(now: Situation, move: Move) -> Requests:
    """Condition 1(2). Where calls are few or a point takes many, it is not always tried."""
    unvisited = now.state.unvisited_neighbours
    if unvisited and now.rng.random() < now.pace**2 * (1 if len(move.block) <= 2 else 0.4):
        return {unvisited[now.rng.integers(len(unvisited))]: move.block}
    return {}


def _lucky(state: State, sampled: Iterable[Point]) -> list[Point]:
    """Those whom E_k must hold and whose few observations could make them the sample best."""
    archive = state.archive
    tested = max(sampled, key=archive.n, default=state.best)
    return [x for x in state.required if archive.mean(x) < archive.mean(tested)]
