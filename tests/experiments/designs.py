"""Designs that a stranger might write: some subtly broken, some odd but sound."""

import math
import random

import numpy as np

from explorer.algorithms import (
    Algorithm,
    Allocation,
    Area,
    BlindSpot,
    Draw,
    Estimation,
    FixedRule,
    ForgetNeighbours,
    LogRule,
    SampleSize,
    Sampling,
)

METHODS = {Sampling: "sample", Estimation: "choose", Allocation: "allocate", SampleSize: "size"}


def scheme(kind, function, **attributes):
    methods = {METHODS[kind]: lambda self, *arguments: function(*arguments)}
    return type("Design", (kind,), methods | attributes)()


def some_neighbours(state, chance):
    return [state.best, *(x for x in state.neighbours if state.rng.random() < chance)]


def jump(state, offsets):
    return [*state.neighbours, *state.region.shifted(state.best, np.rint(offsets))]


def shape(state):
    return 3, state.region.dimension


def top_up(state, points, floor):
    return {x: max(0, floor - state.archive.n(x)) for x in points}


def cooling(state):
    state.memory["heat"] = 0.9 * state.memory.get("heat", 1.0)
    return some_neighbours(state, state.memory["heat"])


def in_turn(state):
    state.memory["turn"] = turn = state.memory.get("turn", 0) + 1
    return [state.neighbours[turn % len(state.neighbours)]] if state.neighbours else []


def unit_steps(state):
    steps = np.eye(state.region.dimension, dtype=int)
    return np.array(state.best) + np.vstack([steps, -steps])


def remembers_a_set(state):
    state.memory["seen"] = {state.best}
    return state.neighbours


def whole_ball(state):
    area = Area(state.region, state.best, radius=6, extra=state.neighbours)
    return Draw(area.sample(state.rng, 2), area)


class CountsOnSelf(Sampling):
    calls = 0

    def sample(self, state):
        self.calls += 1
        return state.neighbours[self.calls % 2 :: 2]


def estimation(function, **attributes):
    return scheme(Estimation, function, **attributes)


def sampling(function, **attributes):
    return scheme(Sampling, function, **attributes)


def allocation(function):
    return scheme(Allocation, function)


def size(function):
    return scheme(SampleSize, function)


BROKEN = {
    "blind spot": ("1.2", BlindSpot()),
    "forgets neighbours": ("2.2", ForgetNeighbours()),
    "frozen N": ("2.3", FixedRule()),
    "drops the start": ("2.2", estimation(lambda s: s.required - {s.start} | {s.best})),
    "drops new points": ("2.2", estimation(lambda s: s.required - set(sorted(s.sampled)[3:]))),
    "drops neighbours late": (
        "2.2",
        estimation(lambda s: s.required if s.k < 500 else {s.start, s.best, *s.sampled}),
    ),
    "estimates the unsampled": ("2.1", estimation(lambda s: {*s.required, *s.neighbours})),
    "N capped late": ("2.3", size(lambda k: min(4 + k, 10**6))),
    "allocation capped": ("2.3", allocation(lambda s, xs, n: top_up(s, xs, min(n, 500)))),
    "log rule capped": (
        "2.3",
        Algorithm(
            allocation=allocation(lambda s, xs, n: top_up(s, xs, min(n, 1000))),
            sample_size=LogRule(),
        ),
    ),
    "only the best grows": (
        "2.3",
        allocation(lambda s, xs, n: top_up(s, xs, 5) | top_up(s, [s.best], n)),
    ),
    "zero for some": ("2.3", allocation(lambda s, xs, n: top_up(s, xs[:4], n))),
    "fades with k": ("1.2", sampling(lambda s: some_neighbours(s, s.k**-0.5))),
    "fades in memory": ("1.2", sampling(cooling)),
    "ignores steps and equalities": ("1.2", sampling(unit_steps)),
    "false guarantee": (
        "1.2",
        sampling(lambda s: s.neighbours[1:], guarantees=frozenset({"1.2"})),
    ),
    "unbounded jumps": ("1.1", sampling(lambda s: jump(s, s.rng.standard_cauchy(shape(s))))),
    "reach grows": ("3.4", sampling(lambda s: jump(s, s.rng.uniform(-s.k, s.k, shape(s))))),
    "false exhausted": (
        "promises",
        sampling(lambda s: Draw(some_neighbours(s, 0.5), exhausted=True)),
    ),
    "false steady": (
        "promises",
        estimation(lambda s: s.required if s.k % 2 else {*s.archive, *s.sampled}, steady=True),
    ),
    "global randomness": (
        "repeatable",
        sampling(lambda s: [x for x in s.neighbours if random.random() < 0.5]),
    ),
    "state on self": ("repeatable", CountsOnSelf()),
    "unsavable memory": ("repeatable", sampling(remembers_a_set)),
    "raises on one point": ("runs", sampling(lambda s: [s.rng.choice(s.neighbours)])),
    "returns nothing": ("runs", sampling(lambda s: None)),
}

SOUND = {
    "rare neighbours": sampling(lambda s: some_neighbours(s, 0.02)),
    "fades to a floor": sampling(lambda s: some_neighbours(s, max(0.1, 1 / s.k))),
    "neighbours in turn": sampling(in_turn),
    "draws beyond its area": sampling(
        lambda s: Draw(some_neighbours(s, 0.1), Area(s.region, s.best, box=(s.best, s.best)))
    ),
    "a ball": sampling(whole_ball),
    "rare long jumps": sampling(
        lambda s: jump(s, s.rng.uniform(-1, 1, shape(s)) * (500 if s.rng.random() < 0.03 else 2))
    ),
    "work grows with k": sampling(lambda s: list(s.neighbours) * s.k),
    "one more each time": Algorithm(
        allocation=allocation(lambda s, xs, n: dict.fromkeys(xs, 1)), sample_size=FixedRule()
    ),
    "root of the floor": allocation(lambda s, xs, n: top_up(s, xs, math.isqrt(n))),
    "doubling": size(lambda k: 2**k),
    "log log": size(lambda k: 3 + math.ceil(5 * math.log(math.log(k + 2)))),
}
