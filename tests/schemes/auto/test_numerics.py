"""A numerical failure never ends a run, and is rare. BLAS is left as it was found."""

from threading import Event, Thread

import numpy as np

from explorer import Choice, Problem, solve
from explorer.schemes.auto.model import process
from explorer.schemes.auto.scheme import PLAIN_MOVE, _thread_pools, one_blas_thread
from tests.schemes.auto.cases import box, distance_to, noisy


def plain_moves(result):
    return sum(step.note.startswith(PLAIN_MOVE) for step in result.search.history)


def test_with_no_working_model_it_still_finds_the_optimum(monkeypatch):
    def inverse(matrix):
        raise np.linalg.LinAlgError

    monkeypatch.setattr(process, "inverse", inverse)
    result = solve(box("ab", 0, 20, noisy(distance_to(4, 15), 0.1)), 400, seed=0)
    assert plain_moves(result) > 5
    assert result.x == (4, 15)


def awkward(seed):
    """Mixed variables, at any scale, with any kind of noise and perhaps a limit."""
    draw = np.random.default_rng(seed)
    kinds = [(0, 1), (0, 6), (-50, 50), (0, 10**6), (3, 3), Choice(0, 1), Choice(0, 1, 2)]
    variables = {
        f"x{i}": kinds[k] for i, k in enumerate(draw.integers(7, size=draw.integers(1, 6)))
    }
    target, scale = draw.uniform(0, 5, len(variables)), 10.0 ** draw.integers(-12, 13)
    shape, noise, is_limited = draw.integers(4), draw.integers(4), draw.random() < 0.4

    def simulate(x, rng):
        apart = np.subtract(x, target + (noise == 1) * rng.normal(size=len(target)))
        loss = (apart @ apart, abs(apart).max(), 0, apart.sum() + 1e6 * (apart[0] < 0))[shape]
        loss += (0, 0, rng.normal(), 50 * (rng.random() < 0.1))[noise]
        return {"cost": scale * loss, "late": rng.normal(2, noise) > x[0]}

    return Problem(simulate, variables, objective="cost", require=["late <= 0.2"] * is_limited)


def test_plain_moves_are_rare_on_awkward_problems():
    results = [solve(awkward(seed), 60, seed) for seed in range(12)]
    assert sum(map(plain_moves, results)) <= 0.01 * sum(len(r.search.history) for r in results)


def test_overlapping_fits_leave_blas_as_it_was():
    has_entered, may_leave = Event(), Event()

    def other():
        with one_blas_thread():
            has_entered.set()
            may_leave.wait()

    pools = _thread_pools().select(user_api="blas").lib_controllers
    usual, thread = [pool.num_threads for pool in pools], Thread(target=other, daemon=True)
    for pool in pools:
        pool.set_num_threads(2)
    before = {pool.num_threads for pool in pools}
    with one_blas_thread():
        thread.start()
        has_entered.wait(0.2)  # It may have to wait for its turn.
    has_entered.wait()
    during = {pool.num_threads for pool in pools}
    may_leave.set()
    thread.join()
    after = {pool.num_threads for pool in pools}
    for pool, count in zip(pools, usual, strict=True):
        pool.set_num_threads(count)
    assert (during, after) == ({1}, before)
