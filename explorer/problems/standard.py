"""Test functions common in the literature on discrete optimization via simulation."""

from collections.abc import Sequence
from math import exp, pi, sin, sqrt

import param

from explorer.problems.analytic import Analytic


class Multimodal(Analytic):
    title = "Multimodal"
    description = (
        "Twenty-five basins, the deepest at (10, 10) and the next only 4% shallower. A local "
        "search settles in whichever it meets first."
    )
    noise = param.Number(0.3, bounds=(0, 3), step=0.05)
    bounds = (0, 100)
    start = (76, 64)
    minimiser = (10, 10)

    @staticmethod
    def truth(x: Sequence[int]) -> float:
        return -sum(sin(0.05 * pi * v) ** 6 / 2 ** (2 * ((v - 10) / 80) ** 2) for v in x)


class Singular(Analytic):
    title = "Singular function"
    description = (
        "Powell's singular function of four variables: steep far out, and nearly flat in two "
        "directions at the bottom. The noise has variance min(g, 900)."
    )
    noise = param.Number(
        1.0, bounds=(0, 10), doc="Standard deviation, as a multiple of the root of min(g, 900)."
    )
    bounds = (-100, 100)
    start = (60, -35, 20, -70)
    minimiser = (0, 0, 0, 0)

    @staticmethod
    def truth(x: Sequence[int]) -> float:
        a, b, c, d = x
        return 1.0 + (a + 10 * b) ** 2 + 5 * (c - d) ** 2 + (b - 2 * c) ** 4 + 10 * (a - d) ** 4

    @staticmethod
    def spread(value: float) -> float:
        return sqrt(min(value, 900.0))


class HighDimensional(Analytic):
    title = "High-dimensional well"
    description = (
        "One well in up to twenty variables, almost flat far from it. The noise grows with the "
        "depth, so the last steps are the hardest to see."
    )
    noise = param.Number(
        0.3, bounds=(0, 3), step=0.05, doc="Standard deviation, as a share of the value's size."
    )
    dimension = param.Integer(20, bounds=(1, 20), doc="Number of variables.")
    bounds = (-15, 15)

    @property
    def start(self) -> tuple[int, ...]:
        return ((7, -5, 4, -8, -6) * 4)[: self.dimension]

    @property
    def minimiser(self) -> tuple[int, ...]:
        return (0,) * self.dimension

    @staticmethod
    def truth(x: Sequence[int]) -> float:
        return -1e4 * exp(-0.001 * sum(j * v * v for j, v in enumerate(x, start=1)))

    @staticmethod
    def spread(value: float) -> float:
        return abs(value)
