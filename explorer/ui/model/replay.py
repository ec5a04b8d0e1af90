"""Turn a Setup into runs: quickly where it can be refused, and then step by step."""

import math
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial

from explorer.core.problem import Problem
from explorer.experiments.conditions.awkward import AwkwardProblem
from explorer.problems.catalog import CATALOG
from explorer.problems.model import Model
from explorer.schemes.presets import as_algorithm
from explorer.search.evaluation.errors import SimulationError
from explorer.search.search import Search
from explorer.ui.model.run import Halt, ObservationCache, Run
from explorer.ui.model.setup import Branch, Setup
from explorer.ui.model.threads import Job
from explorer.ui.model.truth import Truth


def resolve(problem: str | Problem, settings: Mapping[str, float]) -> Truth:
    """The problem that a Setup names, with its truth."""
    if isinstance(problem, Problem):
        return Truth(problem)
    if problem not in CATALOG:
        raise ValueError(f"there is no problem {problem!r}; there are {', '.join(CATALOG)}")
    return _built_in(problem, tuple(sorted(settings.items())))


@lru_cache(maxsize=16)
def _built_in(key: str, settings: tuple[tuple[str, float], ...]) -> Truth:
    """It never changes, so a whole class can share the work of one landscape."""
    return Truth(_model(key, settings).problem())


def model_of(setup: Setup) -> Model | None:
    """The model behind a built-in problem. It is shared, so never to be changed."""
    key = setup.problem
    return _model(key, tuple(sorted(setup.settings.items()))) if isinstance(key, str) else None


@lru_cache(maxsize=16)
def _model(key: str, settings: tuple[tuple[str, float], ...]) -> Model:
    return CATALOG[key](**dict(settings))


def new_run(problem: Problem, branch: Branch, seed: int, crn: bool, cache: ObservationCache) -> Run:
    """The branch at Step 0."""
    if branch.start is not None and tuple(branch.start) != problem.region.start:
        problem = problem.starting_at(problem.region.point(branch.start, "the start"))
    skips = not isinstance(problem, AwkwardProblem)
    return Run(
        Search(problem, as_algorithm(branch.algorithm).copy(), seed, crn, skip_idle=skips), cache
    )


def as_branch(run: Run) -> Branch:
    (_, first), *later = run.changes
    return Branch(first, run.ready, tuple(later), tuple(run.problem.region.start))


@dataclass
class Allowance:
    """Bounds the work of a replay that a stranger's link may have asked for."""

    seconds: float = math.inf
    observations: float = math.inf
    fallback: Setup = field(default_factory=Setup)

    def advance(self, run: Run, job: Job, budget: int | None = None) -> bool:
        job.deadline = min(job.deadline, time.thread_time() + self.seconds)
        before = run.search.total
        room = before + self.observations
        limit = room if budget is None else min(budget, room)
        if run.advance(job, None if limit == math.inf else int(limit)):
            self.observations -= run.search.total - before
            return True
        if budget is None or room < budget:
            raise Halt("it asks for more observations than a link may")
        return False


class Replay:
    """A Setup's runs. They are at Step 0 until `work` has been done."""

    def __init__(self, setup: Setup, cache: ObservationCache, allowance: Allowance) -> None:
        self._setup, self._allowance = setup, allowance
        self._main = Branch(setup.algorithm, setup.steps, setup.changes, setup.start)
        build = partial(new_run, cache.truth.problem, seed=setup.seed, crn=setup.crn, cache=cache)
        self.run = build(self._main)
        self.earlier_runs = [build(branch) for branch in setup.earlier_runs]
        self.rival = build(Branch(setup.rival, 0, (), setup.start)) if setup.rival else None
        self.cursor = 0

    def work(self, job: Job) -> None:
        setup = self._setup
        try:
            self._follow(self.run, self._main, job)
            if setup.budget is not None:
                run_within(self.run, setup.budget, job, self._allowance)
        finally:
            self.cursor = self.run.ready
        for run, branch in zip(self.earlier_runs, setup.earlier_runs, strict=True):
            self._follow(run, branch, job)
        if self.rival:
            run_within(self.rival, self.run.search.total, job, self._allowance)
        with suppress(Halt, SimulationError, TimeoutError):  # The picture stands without these.
            self._follow(self.run, replace(self._main, steps=self.cursor + setup.ahead), job)

    def _follow(self, run: Run, branch: Branch, job: Job) -> None:
        changes = dict(branch.changes)
        while True:
            if run.ready in changes and run.changes[-1][0] < run.ready:
                run.search.algorithm = as_algorithm(changes[run.ready]).copy()
                run.changes.append((run.ready, run.search.algorithm))
            if run.ready >= branch.steps:
                return
            self._allowance.advance(run, job)


def replayed(setup: Setup, job: Job | None = None) -> Replay:
    """A Setup's runs, made at once."""
    replay = Replay(setup, ObservationCache(resolve(setup.problem, setup.settings)), Allowance())
    replay.work(job or Job())
    return replay


def run_within(run: Run, budget: int, job: Job, allowance: Allowance | None = None) -> None:
    """Advance until the next step would pass `budget` observations."""
    allowance = allowance or Allowance()
    while run.search.total <= budget and allowance.advance(run, job, budget):
        pass
