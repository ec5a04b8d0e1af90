"""The kinds of scheme. A new one subclasses one of these and writes its one method."""

import inspect
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
import param

from explorer.core.geometry.area import Area
from explorer.core.record.counts import first_increase
from explorer.core.record.step import Cloud
from explorer.core.space.point import Point
from explorer.schemes.state import State

_SCALARS = (bool, int, float, str, type(None))


class Scheme(param.Parameterized):
    """A part of an algorithm. Sliders, links and saved runs follow from its params.

    A scheme keeps nothing on `self` between iterations; that goes in `state.memory`.
    """

    #: Every scheme class defined in this process, by `key()`. Links and saved runs name schemes
    #: from here, and never import one.
    known: ClassVar[dict[str, type["Scheme"]]] = {}

    #: The clauses of the paper's conditions, such as "2.2", that hold by construction. Only the
    #: class that states them is trusted: a subclass may have changed anything.
    guarantees: ClassVar[frozenset[str]] = frozenset()

    #: Whether an estimation scheme or allocation rule ignores k and the random stream. Only then
    #: can the loop jump over idle iterations instead of running each.
    steady: ClassVar[bool] = False

    #: Saved with a run. Raise it when the scheme can no longer read what it used to keep in
    #: `state.memory`; a resumed run then goes on from its observations.
    memory_version: ClassVar[int] = 1

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        Scheme.known[cls.key()] = cls
        if "steady" not in vars(cls) and any(map(inspect.isfunction, vars(cls).values())):
            cls.steady = False  # New code does not inherit a promise about the old.

    def __init__(self, **params: Any) -> None:
        own = [name for name in type(self).param if name != "name"]
        if unknown := set(params) - {*own, "name"}:
            raise TypeError(
                f"{type(self).__name__} has no parameter {min(unknown)!r}; "
                f"it has {', '.join(own) or 'none'}"
            )
        super().__init__(**params)

    @classmethod
    def key(cls) -> str:
        is_built_in = cls.__module__.startswith("explorer.")
        return cls.__name__ if is_built_in else f"custom:{cls.__name__}"

    def settings(self) -> dict[str, Any]:
        """The scheme's key and its plain parameter values, ready for JSON."""
        names = type(self).param.objects(instance=False)
        values = ((name, getattr(self, name)) for name in names if name != "name")
        plain = {}
        for name, value in values:
            value = value.item() if getattr(value, "ndim", None) == 0 else value
            if isinstance(value, _SCALARS):
                plain[name] = value
        return {"scheme": self.key(), "params": plain}

    def copy(self) -> Any:
        """An equal scheme whose params change on their own."""
        # Not through __init__, which a user's class may have given arguments of its own.
        other = object.__new__(type(self))
        values = self.param.values()
        settable = (name for name in values if name != "name" and not self.param[name].readonly)
        Scheme.__init__(other, **{name: values[name] for name in settable})
        for name, value in vars(self).items():
            if not name.startswith("_param"):
                setattr(other, name, value)
        return other

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value!r}" for name, value in self.settings()["params"].items())
        return f"{type(self).__name__}({values})"


@dataclass(frozen=True)
class Draw:
    """Sampled points, with what the map should show of where they came from.

    `exhausted` promises that every later iteration draws these same points for as long as
    the archive and the sample best stay as they are. It lets the loop jump over idle iterations.
    `sizes` tells the allocation rule what sample sizes the scheme would like, and `answer` names
    the point that it believes best, if it has a better guide than the sample means.

    `replications` names, by number from 0, the replications that the scheme wants each point to
    have. Those that a point lacks raise its entry in `state.requested`, and are the first of its
    calls, in the order named. Any further calls take the lowest replications that it lacks.
    """

    points: Iterable[Any]
    area: Area | None = None
    cloud: Cloud | None = None
    exhausted: bool = False
    note: str = ""
    sizes: Mapping[Point, int] = field(default_factory=dict)
    answer: Point | None = None
    replications: Mapping[Point, Sequence[int]] = field(default_factory=dict)


@dataclass(frozen=True)
class Belief:
    """What a scheme's model expects at some points, as losses: smaller is better.

    `doubt` is the standard deviation of each `mean`. Both are NaN where the model says nothing.
    """

    mean: np.ndarray
    doubt: np.ndarray


class Sampling(Scheme):
    """Step 1: which points to look at next."""

    def sample(self, state: State) -> Iterable[Any] | Draw:
        """The points of S_k, in the user's units. Repeats and infeasible points are dropped."""
        raise NotImplementedError(f"{type(self).__name__} needs a method sample(self, state)")

    def belief(self, state: State, points: Sequence[Point]) -> Belief | None:
        """The model behind `sample(state)`, for the map to draw. It must change nothing."""
        return None


class Estimation(Scheme):
    """Step 2: which sampled points compete in this iteration."""

    def choose(self, state: State) -> Iterable[Any]:
        """The points of E_k."""
        raise NotImplementedError(f"{type(self).__name__} needs a method choose(self, state)")


class Allocation(Scheme):
    """Step 2: how many more observations each point of E_k gets."""

    def allocate(self, state: State, points: list[Point], floor: int) -> Mapping[Point, int]:
        """a_k(x) for the `points` of E_k; each should end with at least `floor` observations."""
        raise NotImplementedError(
            f"{type(self).__name__} needs a method allocate(self, state, points, floor)"
        )


class SampleSize(Scheme):
    """Step 2: the least N_k(x) in iteration k. It must never fall as k grows."""

    def size(self, k: int) -> int:
        raise NotImplementedError(f"{type(self).__name__} needs a method size(self, k)")

    def next_increase(self, k: int) -> int | None:
        """The first iteration after `k` with a larger size, or None if there is none in sight."""
        return first_increase(self.size, k)


class Stopping(Scheme):
    """After Step 3: whether the search has done enough."""

    def verdict(self, state: State) -> str | None:
        """Why to stop, or None. Here `state` includes the iteration that has just ended."""
        raise NotImplementedError(f"{type(self).__name__} needs a method verdict(self, state)")


class Selection(Scheme):
    """When the search ends: which point to report, if not simply the sample best."""

    def select(self, state: State) -> Point:
        raise NotImplementedError(f"{type(self).__name__} needs a method select(self, state)")
