"""Which replications a point's next calls take, and which two points share."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, filterfalse

import numpy as np

#: Every number up to here is exact as a float, in JSON and in SQLite. Negative numbers are never
#: given out, which leaves them for calls whose random numbers are unknown.
HIGHEST_REPLICATION = 10**15


def shared(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Indices into two points' replications of those that both have, the lowest first."""
    _, in_first, in_second = np.intersect1d(first, second, assume_unique=True, return_indices=True)
    return in_first, in_second


class Upcoming:
    """`count` replications: the `named` ones, and then the lowest that are not `held`.

    Like a range it lists nothing in advance, since a plan may ask for more than any budget allows.
    """

    def __init__(self, count: int, named: Sequence[int], held: Iterable[int]) -> None:
        self._named = dict.fromkeys(named[:count])
        self._taken = {*held, *self._named}
        end = count - len(self._named)
        for replication in sorted(self._taken) if end else ():
            end += 0 <= replication < end
        self._lowest = range(end)

    def __contains__(self, replication: int) -> bool:
        return replication in self._named or (
            replication in self._lowest and replication not in self._taken
        )

    def __iter__(self) -> Iterator[int]:
        return chain(self._named, filterfalse(self._taken.__contains__, self._lowest))

    def __reversed__(self) -> Iterator[int]:
        lowest = filterfalse(self._taken.__contains__, reversed(self._lowest))
        return chain(lowest, reversed(self._named))
