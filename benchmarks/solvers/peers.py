"""The other solvers. Each takes a task and its replications a point, and returns a point."""

import warnings
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from itertools import chain, count
from typing import Any, NamedTuple

import numpy as np

from benchmarks.solvers.families import Point
from benchmarks.solvers.task import BudgetSpent, Task

# Repeated proposals cost no calls, so a converged peer needs another reason to stop.
PROPOSALS_PER_PAID_POINT = 1.5


def tpe(task: Task, replications: int) -> Point:
    from optuna.samplers import TPESampler

    return _study(task, replications, TPESampler(seed=task.seed, multivariate=True))


def gp(task: Task, replications: int) -> Point:
    from optuna.samplers import GPSampler

    return _study(task, replications, GPSampler(seed=task.seed))


def _study(task: Task, replications: int, sampler: Any) -> Point:
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    ranges = zip(task.lower.tolist(), task.upper.tolist(), task.is_choice, strict=True)
    space: dict[str, Any] = {
        f"x{i}": optuna.distributions.CategoricalDistribution(range(low, high + 1))
        if is_choice
        else optuna.distributions.IntDistribution(low, high)
        for i, (low, high, is_choice) in enumerate(ranges)
    }
    study = optuna.create_study(sampler=sampler)
    study.enqueue_trial(dict(zip(space, task.start, strict=True)))
    common, means = task.fresh(replications), {}
    for _ in range(int(PROPOSALS_PER_PAID_POINT * task.search_budget / replications)):
        trial = study.ask(space)
        x = task.repair([trial.params[name] for name in space])
        means[x] = task.mean(x, common)
        study.tell(trial, means[x])
        if task.calls >= task.search_budget:
            break
    return task.run_off(sorted(means, key=means.__getitem__))


def cmawm(task: Task, replications: int) -> Point:
    """Ranks only count within a generation, so each generation shares new random numbers."""
    from cmaes import CMAwM

    widths = task.upper - task.lower
    rng = np.random.default_rng(task.seed)

    def launch(mean: np.ndarray, population: int | None) -> Any:
        box = np.tile([0.0, 1.0], (len(widths), 1))  # Variables are scaled to equal ranges.
        seed = int(rng.integers(2**31))
        return CMAwM(mean, 0.2, box, steps=1 / widths, population_size=population, seed=seed)

    def repair(scaled: np.ndarray) -> Point:
        return task.repair(task.lower + widths * scaled)

    optimizer = launch((task.start - task.lower) / widths, None)
    centres, converged, means = [optimizer.mean.copy()], [], {}
    while task.calls + optimizer.population_size * replications <= task.search_budget:
        common = task.fresh(replications)
        proposals, raw = zip(
            *(optimizer.ask() for _ in range(optimizer.population_size)), strict=True
        )
        points = [repair(proposal) for proposal in proposals]
        means.update({x: task.mean(x, common) for x in points})
        values = np.array([means[x] for x in points])
        # A penalty on the length of the repair, scaled to the generation's own spread, keeps the
        # distribution from drifting out over the plateau that repair makes beyond a wall.
        beyond = np.maximum(abs(raw - (points - task.lower) / widths) - 0.5 / widths, 0)
        spread = np.var(raw, axis=0).sum()
        values += values.std() * np.square(beyond).sum(axis=1) / spread
        optimizer.tell(list(zip(raw, values, strict=True)))
        centres.append(optimizer.mean.copy())
        if optimizer.should_stop():  # IPOP: start again elsewhere with twice the population.
            converged.append(centres[-1])
            optimizer = launch(rng.random(len(widths)), 2 * optimizer.population_size)
    # Under noise the distribution's centre is a better answer than any one sample.
    averaged = [np.mean(centres[-n:], axis=0) for n in (1, 5, len(centres) // 4 + 1)]
    leaders = [repair(centre) for centre in averaged + converged]
    return task.run_off(leaders + sorted(means, key=means.__getitem__))


def lqcma(task: Task, replications: int, spread: str) -> Point:
    """lq-CMA-ES with restarts. `spread` is its first step size, in hundredths of each range."""
    import cma

    widths, rng = task.upper - task.lower, np.random.default_rng(task.seed)
    starts = chain([task.start], (task.lower + widths * rng.random(len(widths)) for _ in count()))
    centres: dict[Any, list[np.ndarray]] = defaultdict(list)
    means: dict[Point, float] = {}

    def objective(proposal: np.ndarray) -> float:
        if task.calls + replications > task.search_budget:
            raise BudgetSpent
        x = task.repair(proposal)
        means[x] = task.mean(x, task.fresh(replications))
        return means[x]

    options = {
        "bounds": [task.lower - 0.499, task.upper + 0.499],
        "CMA_stds": widths,
        "integer_variables": list(range(len(widths))),
        "seed": task.seed + 1,  # Zero would mean the clock.
        "verbose": -9,
    }
    with suppress(BudgetSpent), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        cma.fmin_lq_surr2(
            objective,
            lambda: np.array(next(starts), dtype=float),
            int(spread) / 100,
            options,
            restarts=20,
            callback=lambda es: centres[es].append(es.result.xfavorite),
        )
    ends = [np.mean(path[-n:], axis=0) for path in reversed(centres.values()) for n in (1, 5)]
    return task.run_off([*map(task.repair, ends), *sorted(means, key=means.__getitem__)])


def bads(task: Task, replications: int) -> Point:
    """PyBADS is told of the noise. It ends with a run-off of its own, so it gets every call."""
    from pybads import BADS

    def objective(proposal: np.ndarray) -> float:
        return task.mean(task.repair(proposal), task.fresh(replications))

    def breaks_a_constraint(proposals: np.ndarray) -> np.ndarray:
        return np.array([not task.feasible(x.round()) for x in proposals])

    lower, upper = task.lower - 0.499, task.upper + 0.499
    options = {
        "uncertainty_handling": True,
        "max_fun_evals": task.budget // replications,
        "noise_final_samples": 1,  # More would only sharpen its estimate of the answer's value.
        "random_seed": task.seed,
        "display": "off",
    }
    region = task.problem.region
    rule = breaks_a_constraint if region.inequalities or region.equalities else None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        start = np.array(task.start, dtype=float)
        search = BADS(objective, start, lower, upper, lower, upper, rule, options=options)
        return task.repair(search.optimize()["x"])


def ngopt(task: Task, replications: int, framing: str) -> Point:
    """NGOpt picks its algorithm by how the problem is framed, so the pilot tries three ways.

    "integer" and "rounded" declare integer or real variables, on fixed random numbers. "noisy"
    declares real variables and noise, and draws new random numbers for every proposal.
    """
    import nevergrad as ng

    noisy = framing == "noisy"
    space = ng.p.Array(init=np.array(task.start, dtype=float))
    space.set_mutation(sigma=np.maximum((task.upper - task.lower) / 6, 1))
    space.set_bounds(task.lower - 0.499, task.upper + 0.499)
    if framing == "integer":
        space.set_integer_casting()
    space.random_state = np.random.RandomState(task.seed)
    space.function.deterministic = not noisy
    np.random.seed(task.seed)  # Some of the optimisers that NGOpt picks use the global state.
    proposals = task.search_budget // replications
    common, means = task.fresh(replications), {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        optimizer = ng.optimizers.NGOpt(space, budget=proposals)
        means[task.start] = task.mean(task.start, common)
        for _ in range(int(PROPOSALS_PER_PAID_POINT * proposals)):
            candidate = optimizer.ask()
            x = task.repair(candidate.value)
            means[x] = task.mean(x, task.fresh(replications) if noisy else common)
            optimizer.tell(candidate, means[x])
            if task.calls >= task.search_budget:
                break
        recommended = task.repair(optimizer.provide_recommendation().value)
    return task.run_off([recommended, *sorted(means, key=means.__getitem__)])


def rspline(task: Task, replications: int, effort: str) -> Point:
    """R-SPLINE raises its own sample size from `replications`, and so needs no run-off.

    `effort` is PyMOSO's bconst, which limits the calls of one iteration's search.
    """
    from pymoso.chnbase import Oracle
    from pymoso.prng.mrg32k3a import MRG32k3a
    from pymoso.solvers.rspline import RSPLINE

    class Metered(Oracle):
        num_obj, dim = 1, len(task.start)
        common: range | None = None
        leader = task.start

        def hit(self, x: Point, m: int) -> tuple[bool, tuple[float, ...], tuple[float, ...]]:
            if not task.feasible(x):
                return False, (), ()
            self.common = self.common or task.fresh(m)
            return True, (task.mean(x, self.common),), (0.0,)  # It never reads the error.

        def crn_advance(self) -> None:
            self.common, self.leader = None, leader()

    def leader() -> Point:
        return min(solver.gbar, key=solver.gbar.__getitem__, default=oracle.leader)

    seeds = np.random.default_rng(task.seed).integers(1, 2**31, (2, 6)).tolist()
    oracle = Metered(MRG32k3a(tuple(seeds[0])))
    solver = RSPLINE(
        oracle,
        x0=task.start,
        sprn=MRG32k3a(tuple(seeds[1])),
        mconst=replications,
        bconst=int(effort),
    )
    # PyMOSO checks its budget only between iterations, and wraps what an oracle raises.
    with suppress(BudgetSpent):
        try:
            solver.solve(task.budget)
        except RuntimeError as error:
            raise (error.__cause__ or error) from None
    return leader()


class Peer(NamedTuple):
    """A setting is the replications a point, then any further argument after a dash."""

    solver: Callable[..., Point]
    chosen: tuple[str, str, str]  # Up to FEW_VARIABLES, above, and with FEW_CALLS a variable.
    piloted: tuple[str, ...]

    def solve(self, task: Task, setting: str = "") -> Point:
        d = task.problem.region.dimension
        setting = setting or self.chosen[2 if task.budget <= FEW_CALLS * d else d > FEW_VARIABLES]
        replications, *rest = setting.split("-")
        return task.full(self.solver(task, int(replications), *rest))


FEW_VARIABLES = 6
FEW_CALLS = 50
_FRAMINGS = tuple(f"{n}-{way}" for way in ("integer", "rounded", "noisy") for n in (2, 5, 12))
_EFFORTS = tuple(f"{n}-{effort}" for effort in (8, 64) for n in (1, 2, 4))
PEERS = {
    "tpe": Peer(tpe, ("6", "3", "1"), ("3", "6", "12")),
    "cmawm": Peer(cmawm, ("2", "1", "1"), ("1", "2", "4", "8")),
    "ngopt": Peer(ngopt, ("2-rounded", "2-rounded", "1-rounded"), _FRAMINGS),
    "rspline": Peer(rspline, ("2-64", "2-8", "1-8"), _EFFORTS),
    "lqcma": Peer(lqcma, ("2-20", "1-20", "1-20"), ()),
    "bads": Peer(bads, ("1", "1", "1"), ()),
    "gp": Peer(gp, ("1", "1", "1"), ()),
}
