"""Beat the algorithm: a hidden problem, a visitor's attempt on it, and the rivals' runs."""

import math
import threading
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from explorer.core.problem import Problem
from explorer.core.space.point import Point
from explorer.search.evaluation.streams import stream
from explorer.search.search import Search
from explorer.ui.model.threads import Job

SIDE = 15  # A finger can still hit one point on a phone.
POINTS = tuple((x1, x2) for x1 in range(SIDE) for x2 in range(SIDE))
NOISE = 5.0
PER_CLICK = 5  # The paper's first sample size, so a click costs what a sampled point does.
CLICKS = 40
BUDGET = PER_CLICK * CLICKS
MOST_NUMBER = 999_999
RIVALS = {"revised-compass": "Revised COMPASS", "auto": "“auto”"}
SEEDS = 30

_DECOY_RISE = 3.0
_LEAST_APART = 8
_TURN = threading.Lock()


@dataclass(frozen=True)
class Basin:
    """A tilted cone with a round bottom: plain from afar, and lost in the noise near its floor."""

    centre: Point
    floor: float
    angle: float

    def cost(self, x: Sequence[int]) -> float:
        dx, dy = x[0] - self.centre[0], x[1] - self.centre[1]
        cos, sin = math.cos(self.angle), math.sin(self.angle)
        spread = (cos * dx + sin * dy) ** 2 / 12 + (cos * dy - sin * dx) ** 2 / 6
        return self.floor + 12 * (math.sqrt(1 + spread) - 1)


@lru_cache(maxsize=64)
def hidden_problem(number: int) -> Problem:
    """Two basins, one a little deeper. The floor varies, so no cost betrays the bottom."""
    rng = stream(number, "challenge")
    centres = [(0, 0), (0, 0)]
    while math.dist(*centres) < _LEAST_APART:
        centres = [tuple(pair) for pair in rng.integers(1, SIDE - 1, (2, 2)).tolist()]
    floor = float(rng.integers(20, 40))
    basins = [
        Basin(centre, floor + rise, rng.uniform(0, math.pi))
        for centre, rise in zip(centres, (0, _DECOY_RISE), strict=True)
    ]

    def truth(x: Sequence[int]) -> float:
        # Rounded as it is shown, so that two costs which look equal are a tie.
        return round(min(basin.cost(x) for basin in basins), 1)

    def simulate(x: Sequence[int], rng: np.random.Generator) -> float:
        return truth(x) + NOISE * rng.standard_normal()

    variables = dict.fromkeys(("x1", "x2"), (0, SIDE - 1))
    return Problem(simulate, variables, truth=truth, name=f"Challenge {number}")


def true_cost(number: int, x: Point) -> float:
    truth = hidden_problem(number).truth
    assert truth is not None
    return truth(x)


def best_point(number: int) -> Point:
    return min(POINTS, key=lambda x: true_cost(number, x))


@dataclass(frozen=True)
class Attempt:
    """The same clicks on the same `number` give everyone the same observations."""

    number: int = 1
    clicks: tuple[Point, ...] = ()
    answer: Point | None = None
    wants_to_name: bool = False
    chosen: Point | None = None  # While the answer is being named.

    @property
    def clicks_left(self) -> int:
        return CLICKS - len(self.clicks)

    @cached_property
    def observations(self) -> dict[Point, list[float]]:
        problem = hidden_problem(self.number)
        values = {}
        for x, clicks in Counter(self.clicks).items():
            rng = stream(self.number, "visitor", *x)
            values[x] = [float(problem.simulate(x, rng)) for _ in range(PER_CLICK * clicks)]
        return values

    @cached_property
    def means(self) -> dict[Point, float]:
        """From the lowest up."""
        means = {x: fmean(values) for x, values in self.observations.items()}
        return dict(sorted(means.items(), key=lambda pair: pair[1]))

    @property
    def sample_best(self) -> Point | None:
        return next(iter(self.means), None)

    @property
    def is_naming(self) -> bool:
        return bool(self.clicks) and (self.wants_to_name or not self.clicks_left)

    @property
    def choice(self) -> Point:
        """The point that naming would give as the answer."""
        return self.chosen or self.sample_best or POINTS[0]

    def after_click(self, x: Point) -> "Attempt":
        """With the point simulated, or while an answer is being named, chosen."""
        return (
            replace(self, chosen=x) if self.is_naming else replace(self, clicks=(*self.clicks, x))
        )

    def as_json(self) -> dict[str, Any]:
        kept: dict[str, Any] = {"number": self.number}
        if self.clicks:
            kept["clicks"] = [POINTS.index(x) for x in self.clicks]
        for name, x in ("answer", self.answer), ("chosen", self.chosen):
            if x is not None:
                kept[name] = POINTS.index(x)
        if self.wants_to_name:
            kept["naming"] = True
        return kept

    @classmethod
    def from_json(cls, kept: Any) -> "Attempt":
        number, clicks = kept.get("number"), kept.get("clicks", [])
        if type(number) is not int or not 1 <= number <= MOST_NUMBER:
            raise ValueError(f"its number must be a whole number from 1 to {MOST_NUMBER:,}")
        if len(clicks) > CLICKS:
            raise ValueError(f"it has more than {CLICKS} clicks")
        answer, chosen = (
            point_at(kept[name]) if name in kept else None for name in ("answer", "chosen")
        )
        return cls(number, tuple(map(point_at, clicks)), answer, kept.get("naming") is True, chosen)


def point_at(index: Any) -> Point:
    if type(index) is not int or not 0 <= index < len(POINTS):
        raise ValueError("one of its points is not on the board")
    return POINTS[index]


class Outcome(NamedTuple):
    """One search: its answer, and how many observations each point got."""

    answer: Point
    effort: Mapping[Point, int]


@lru_cache(maxsize=64)
def rounds_of(number: int) -> list[dict[str, Outcome]]:
    """Each rival's run for each seed so far. Visitors share the list; `run_rivals` fills it."""
    return []


def run_rivals(number: int, job: Job) -> None:
    """Visitors take turns seed by seed, so any number of them costs a server one core."""
    rounds = rounds_of(number)
    while len(rounds) < SEEDS:
        job.check("Running")
        with job.taking_turn(_TURN, "Waiting"):
            if (seed := len(rounds)) < SEEDS:
                rounds.append({name: run_rival(number, name, seed) for name in RIVALS})


def run_rival(number: int, algorithm: str, seed: int) -> Outcome:
    search = Search(hidden_problem(number), algorithm, seed, crn=False, budget=BUDGET)
    search.run(BUDGET)
    found = search.estimates()
    effort = {tuple(x): int(n) for x, n in zip(found.points, found.n, strict=True) if n}
    return Outcome(tuple(search.answer()), effort)
