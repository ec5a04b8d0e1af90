"""A problem as a solver is told it, and other ways to state the same problem."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from benchmarks.solvers.families import Rng
from explorer import Choice, Problem, Vector
from explorer.core.space.kinds import Integers
from explorer.core.space.rules import Predicate


@dataclass(frozen=True)
class Statement:
    """The arguments of a `Problem`, without a truth or a name."""

    simulate: Callable[[Any, Rng], Any]
    variables: dict[str, Any]
    constraints: list[Any]
    start: dict[str, Any]
    maximize: bool
    objective: str | None = None
    require: tuple[str, ...] = ()

    @classmethod
    def of(cls, source: Problem, simulate: Callable[[Any, Rng], float]) -> "Statement":
        """Linear constraints must be on plain integers, since they are rewritten from positions."""
        region = source.region

        def side(coefficients: Sequence[int]) -> str:
            terms = zip(coefficients, region.space.labels, strict=True)
            return " ".join(f"{a:+}*{label}" for a, label in terms if a)

        return cls(
            simulate,
            {v.name: Vector(v.length, v.kind) if v.length else v.kind for v in region.variables},
            [f"{side(a)} <= {b}" for a, b in region.inequalities]
            + [f"{side(a)} == {b}" for a, b in region.equalities]
            + [rule.function for rule in region.rules if isinstance(rule, Predicate)],
            source.start._asdict(),
            source.maximize,
        )

    def problem(self) -> Problem:
        # A lambda has no name for the problem to take.
        return Problem(**vars(self) | {"simulate": lambda x, rng: self.simulate(x, rng)})


def _idle_requirement(plain: Statement) -> Statement:
    def simulate(x: Any, rng: Rng) -> dict[str, float]:
        return {"value": plain.simulate(x, rng), "wait": rng.random()}

    return replace(plain, simulate=simulate, objective="value", require=("wait <= 100",))


def _idle(plain: Statement, kind: Any, start: Any) -> Statement:
    return replace(
        plain,
        simulate=lambda x, rng: plain.simulate(x[:-1], rng),
        variables=plain.variables | {"idle": kind},
        start=plain.start | {"idle": start},
    )


def _affine(plain: Statement, scale: float = 1, shift: float = 0) -> Statement:
    return replace(
        plain,
        simulate=lambda x, rng: scale * plain.simulate(x, rng) + shift,
        maximize=plain.maximize != (scale < 0),
    )


def _booleans(plain: Statement) -> Statement | None:
    def cast(values: Sequence[Any], to: type) -> list[Any]:
        return [
            tuple(map(to, value)) if name in bits else value
            for name, value in zip(plain.variables, values, strict=True)
        ]

    bits = {
        name: Vector(kind.length, Choice(False, True))
        for name, kind in plain.variables.items()
        if isinstance(kind, Vector) and kind.each == Integers(0, 1)
    }
    if not bits:
        return None
    return replace(
        plain,
        simulate=lambda x, rng: plain.simulate(cast(x, int), rng),
        variables=plain.variables | bits,
        start=dict(zip(plain.start, cast(list(plain.start.values()), bool), strict=True)),
    )


# Each keeps the problem's own axes first, and gives None where it does not apply.
RESTATEMENTS: dict[str, Callable[[Statement], Statement | None]] = {
    "idle-requirement": _idle_requirement,
    "idle-choice": partial(_idle, kind=Choice("red", "green", "blue"), start="red"),
    "idle-variable": partial(_idle, kind=(0, 100), start=50),
    "shifted": partial(_affine, shift=1e6),
    "scaled-down": partial(_affine, scale=1e-6),
    "scaled-up": partial(_affine, scale=1e6),
    "negated": partial(_affine, scale=-1),
    "booleans": _booleans,
}
