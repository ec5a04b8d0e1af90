"""Simulators that the tests of solving and saving share."""

from explorer import Problem

VARIABLES = {"a": (0, 20), "b": (0, 20)}
PRESET = "revised-compass"


def cost(x, rng):
    # A different draw for each point, so that common random numbers leave some noise.
    return (x.a - 7) ** 2 + abs(x.b - 3) + rng.normal(size=8)[(x.a + 3 * x.b) % 8]


def problem(simulate=cost, **changes):
    statement = {"variables": VARIABLES, "constraints": ["a + 2b <= 50"], "start": (15, 15)}
    return Problem(simulate, **statement | changes)


class Counted:
    """Counts its calls, and at the one numbered in `faults` raises or returns what is there."""

    def __init__(self, simulate=cost, faults=None):
        self.simulate, self.faults, self.points = simulate, faults or {}, []

    @property
    def calls(self):
        return len(self.points)

    def __call__(self, x, rng):
        self.points.append(x)
        value = self.faults.get(self.calls, self.simulate(x, rng))
        if isinstance(value, BaseException):
            raise value
        return value


def answers(search, requests):
    return {request: search.problem.simulate(request.x, request.rng) for request in requests}
