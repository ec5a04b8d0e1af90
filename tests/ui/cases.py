"""Problems and schemes of the kinds that users bring."""

import param

from explorer import Problem, algorithms


def bowl(x, rng):
    return sum((value - 7) ** 2 for value in x) + rng.normal()


class Counted:
    """A simulator that lists its calls, and fails at the call numbered `fails_at`."""

    def __init__(self, fails_at=None):
        self.calls, self.fails_at = [], fails_at

    def __call__(self, x, rng):
        if len(self.calls) == self.fails_at:
            self.fails_at = None
            raise RuntimeError("the <b>licence</b> server is down")
        self.calls.append(x)
        return bowl(x, rng)

    def problem(self):
        return Problem(self, {"a": (0, 30), "b": (0, 30)}, start=(25, 25))


class Jitter(algorithms.Sampling):
    """Jump about near the best."""

    reach = param.Integer(3, doc="How far to jump.")
    share = param.Number(0.5, bounds=(0, 1), inclusive_bounds=(False, True))
    lean = param.Number(-2.0)
    wide = param.Boolean(False)

    def sample(self, state):
        jumps = state.rng.integers(-self.reach, self.reach + 1, (4, len(state.best)))
        return [*(state.best + jumps), *state.unvisited_neighbours[:1]]


def hill(x):
    return 10 - (x.n / 10 - 30) ** 2


AWKWARD = {
    "one variable": lambda: Problem(
        lambda x, rng: hill(x) + rng.normal(), {"n": range(10, 1001, 10)}, maximize=True, truth=hill
    ),
    "one point": lambda: Problem(bowl, {"a": (3, 3), "b": (4, 4)}),
    "fixed first": lambda: Problem(bowl, {"a": (3, 3), "b": (0, 20), "c": range(1, 40, 4)}),
    "equality": lambda: Problem(bowl, dict.fromkeys("abcdef", (1, 5)), ["a+b+c+d+e+f = 14"]),
    "line": lambda: Problem(bowl, dict.fromkeys("ab", (0, 30)), ["2a + 3b = 60"], truth=sum),
    "huge": lambda: Problem(bowl, {"a": (-(10**9), 10**9), "b": (0, 10**9)}, truth=sum),
    "lopsided": lambda: Problem(bowl, {"a": (0, 10**6), "b": (1, 5)}, truth=sum),
    "half open": lambda: Problem(bowl, {"a": (0, 40), "b": (1, None)}, start=(5, 30)),
    "fifty": lambda: Problem(bowl, {f"x{i}": (0, 20) for i in range(50)}),
    "bad truth": lambda: Problem(bowl, dict.fromkeys("ab", (0, 9)), truth=lambda x: 1 / x.a),
}
