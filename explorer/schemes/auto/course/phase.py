"""A phase is a frozen record of where a run stands, which is all that is saved with a step."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cache
from typing import Any, ClassVar, get_args, get_type_hints

import numpy as np

from explorer.core.space.point import Point
from explorer.schemes.auto.course.situation import Situation
from explorer.schemes.auto.lattice.trust_region import Ellipsoid, TrustRegion
from explorer.schemes.auto.model.models import Learnt
from explorer.schemes.auto.model.process import GaussianProcess

Requests = dict[Point, Sequence[int]]  # The replications wanted of each point.


@dataclass(frozen=True)
class Track:
    """One descent.

    Attributes:
        first, n: Its new points get the `n` replications from `first` on.
        is_averaging: Whether only new replications can tell it more.
        since, shunned: It sees only the archive's points from this number on, and none beside
            that one, so that a restart is not drawn back into the old basin.
    """

    ellipsoid: Ellipsoid
    learnt: Learnt = field(default_factory=Learnt)
    first: int = 0
    n: int = 1
    is_averaging: bool = False
    since: int = 0
    shunned: np.ndarray | None = None

    @property
    def block(self) -> range:
        return range(self.first, self.first + self.n)


@dataclass(frozen=True)
class Move:
    """The calls of one round, the phase that follows, and the reasons.

    `block` is for a neighbour of the sample best, should one be sampled too.
    """

    requests: Requests
    then: "Phase"
    note: str
    block: range = range(1)
    answer: Point | None = None
    trust: TrustRegion | None = None
    is_final: bool = False


class Phase:
    """Subclasses are frozen dataclasses of numbers, arrays and other such dataclasses."""

    named: ClassVar[dict[str, type["Phase"]]] = {}

    def __init_subclass__(cls) -> None:
        Phase.named[cls.__name__] = cls

    def move(self, now: Situation) -> Move:
        raise NotImplementedError

    def leader(self, now: Situation) -> Point:
        """The point to report, given all the observations so far."""
        return now.state.best

    def model(self, now: Situation) -> GaussianProcess | None:
        """The objective's model, from which `move` would choose."""
        return None

    @property
    def descent(self) -> Track | None:
        """The one whose leader is the answer."""
        return None

    def stored(self) -> dict[str, Any]:
        return {"phase": type(self).__name__, "fields": _plain(self)}

    @classmethod
    def restored(cls, stored: Any) -> "Phase | None":
        """None if `stored` was not written by this version's `stored`."""
        try:
            return _rebuilt(cls.named[stored["phase"]], stored["fields"])
        except (KeyError, TypeError):
            return None


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return {own.name: _plain(getattr(value, own.name)) for own in fields(value)}
    return value.item() if isinstance(value, np.generic) else value


def _rebuilt(kind: type, plain: Any) -> Any:
    return kind(**{
        name: plain[name] if part is None or plain[name] is None else _rebuilt(part, plain[name])
        for name, part in _parts(kind).items()
    })  # fmt: skip


@cache
def _parts(kind: type) -> dict[str, Any]:
    """Each field's own dataclass, if it has one."""
    hints = get_type_hints(kind)
    return {
        own.name: next(filter(is_dataclass, (hints[own.name], *get_args(hints[own.name]))), None)
        for own in fields(kind)
    }
