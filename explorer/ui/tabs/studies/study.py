"""The kinds of study that the "Many runs" tab offers, and one study within the page's bounds."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from inspect import Parameter, Signature
from typing import Any, NamedTuple

import numpy as np

from explorer.core.problem import Problem
from explorer.experiments.comparing.compare import compare
from explorer.experiments.comparing.sweep import PROBLEM, sweep
from explorer.experiments.theorems import effort_share, scaled_errors
from explorer.problems.model import Model
from explorer.schemes.algorithm import Algorithm
from explorer.ui.model.menus import users_schemes
from explorer.ui.model.threads import Job

MOST_RUNS = 1000
MOST_BUDGET = 50_000
MOST_OBSERVATIONS = 5_000_000
_LEAST_FOR_WORKERS = 20_000  # Observations. Fewer are made sooner than processes start.


class Kind(NamedTuple):
    """What a study asks, how it finds out, how to read its plots, and a size that suits it."""

    title: str
    question: str
    method: str
    reading: str
    runs: int
    budget: int


# Their names in links.
COMPARISON, SWEEP = "Compare algorithms", "Sweep parameters"
NORMALITY, EFFORT = "Theorem 4.1", "Share of effort, γ"

KINDS = {
    COMPARISON: Kind(
        "Compare algorithms",
        "Which algorithm does more with the same observations?",
        "Runs each with many seeds, and follows how near its answers come to the best.",
        "The optimality gap is how much worse an answer truly is than the best plan. The share of "
        "runs at a local optimum is the paper’s Figure 2, and the observations of the sample best "
        "are its Figure 3. Bands are 95% intervals for the mean over runs. In each run, all "
        "algorithms meet the same random numbers.",
        runs=40,
        budget=1000,
    ),
    SWEEP: Kind(
        "Sweep parameters",
        "Which values of its parameters suit the algorithm?",
        "Runs one algorithm at several values of a parameter, or of two.",
        "Each mark is the mean over runs of where they ended, with a 95% band. The optimality gap "
        "is how much worse an answer truly is than the best plan. All values meet the same random "
        "numbers. The best of many values was also lucky, so confirm it with another first seed. "
        "A value whose first iteration costs more than the budget leaves the search at its start.",
        runs=20,
        budget=500,
    ),
    NORMALITY: Kind(
        "Bias of the estimate",
        "Does the search bias its own estimate?",
        "Sets the error of each run’s final mean against the normal curve.",
        "The sample best is chosen for looking good, so its mean starts out optimistic. Theorem "
        "4.1 says that this wears off: with one local optimum, the scaled error tends to the "
        "standard normal curve. The Kolmogorov distance says how far it still is. Try a small "
        "budget and a large one.",
        runs=100,
        budget=3000,
    ),
    EFFORT: Kind(
        "Share of effort",
        "How much of the effort goes to the sample best?",
        "Follows its share of all observations through long runs.",
        "Under equal allocation, its share γ_k tends to one over the size of the estimation set, "
        "|E|, which a thin line marks. The revision makes that set small.",
        runs=10,
        budget=10_000,
    ),
}


@dataclass(frozen=True)
class Study:
    """Making one checks its size, since the numbers come from a browser."""

    kind: str
    problem: Problem
    model: Model | None  # Of a built-in problem.
    algorithms: Mapping[str, Algorithm]
    grid: Mapping[str, list[Any]]
    runs: int
    budget: int
    seed: int
    crn: bool

    def __post_init__(self) -> None:
        limits = {"runs": (2, MOST_RUNS), "budget": (1, MOST_BUDGET), "seed": (0, 2**53)}
        for name, (least, most) in limits.items():
            value = getattr(self, name)
            if type(value) is not int or not least <= value <= most:
                raise ValueError(f"Set the {name} to a whole number from {least} to {most:,}.")
        if not self.algorithms:
            raise ValueError("Tick at least one algorithm.")
        if self.observations > MOST_OBSERVATIONS:
            raise ValueError(
                f"That is {self.observations:,} observations, and this page runs at most "
                f"{MOST_OBSERVATIONS:,}. Ask for less, or run it from Python."
            )

    @property
    def observations(self) -> int:
        rows = len(self.algorithms) * math.prod(map(len, self.grid.values()))
        return self.runs * self.budget * rows

    def carry_out(self, job: Job, progress: Callable[[int, int], None]) -> Any:
        if notice := self.model and self.model.delay_notice():
            job.check(notice)  # Compile the simulator once, here, for the workers to find it ready.
            self.problem.simulate(self.problem.start, np.random.default_rng(0))
        job.check("Starting the first run.")
        is_ours = self.model and not any(map(users_schemes, self.algorithms.values()))
        # A user's code may be unable to leave this process, which `compare` then finds out.
        workers = None if not is_ours else -1 if self.observations >= _LEAST_FOR_WORKERS else 1
        how: dict[str, Any] = {"workers": workers, "progress": progress, "cancel": job}
        how |= {name: getattr(self, name) for name in ("runs", "budget", "seed", "crn")}
        first = next(iter(self.algorithms.values()))
        if self.kind == COMPARISON:
            return compare(self.problem, self.algorithms, optimum=self._optimum(), **how)
        if self.kind == SWEEP:
            return sweep(self._maker(), first, self.grid, optimum=self._optimum, **how)
        if self.kind == EFFORT:
            return effort_share(self.problem, self.algorithms, **how)
        return scaled_errors(self.problem, first, **how)

    def _maker(self) -> Any:
        """The problem, or a function of its settings if some are swept."""
        if not (self.model and any(name.startswith(f"{PROBLEM}.") for name in self.grid)):
            return self.problem

        def make(**settings: Any) -> Problem:
            problem = self._model_with(settings).problem()
            is_moved = self.problem.start != self._model_with({}).problem().start
            return problem.starting_at(self.problem.start) if is_moved else problem

        names = self.model.setting_names()
        make.__signature__ = Signature([Parameter(name, Parameter.KEYWORD_ONLY) for name in names])  # type: ignore[attr-defined]
        return make

    def _optimum(self, **settings: Any) -> float | None:
        optimum = self.model and self._model_with(settings).optimum()
        return optimum.value if optimum else None

    def _model_with(self, settings: Mapping[str, Any]) -> Model:
        assert self.model is not None
        now = {name: getattr(self.model, name) for name in self.model.setting_names()}
        return type(self.model)(**now | dict(settings))
