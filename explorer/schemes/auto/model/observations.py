"""The archive as arrays, with a row for each point and block of replications."""

from dataclasses import dataclass, replace
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from explorer.core.record.archive import Archive
from explorer.schemes.auto.lattice.grid import Grid

ROUNDING = 1e-13  # Means of equal counts can differ by this share.
_INDEX, _POSITION, _FIRST, _CALLS, _SUCCESSES, _MEANS = range(6)


@dataclass(frozen=True)
class Observations:
    """A block is a run of consecutive replications, and begins wherever some point's run does.

    Attributes:
        void: The replications that fail at every point. They count against none.
        index: (rows,) The point's place in the archive.
        position: (rows,) The row's place among the point's calls.
        first, calls: (rows,) The row holds the replications from `first` to `first + calls`.
        n: (rows,) How many of those succeeded.
        tries, works: (rows,) The calls at the point, and whether at least half succeeded.
        outputs: (rows, 1 + requirements) The mean loss, and each mean excess over a limit.
            They are infinite without a success.
        variances: The same shape. Of one call; zero where unknown.
        varies: (1 + requirements,) Whether an output has differed between calls at one point.
    """

    archive: Archive
    grid: Grid
    crn: bool
    void: np.ndarray
    varies: np.ndarray
    index: np.ndarray
    offsets: np.ndarray
    position: np.ndarray
    first: np.ndarray
    calls: np.ndarray
    n: np.ndarray
    tries: np.ndarray
    works: np.ndarray
    outputs: np.ndarray
    variances: np.ndarray

    @classmethod
    def of(cls, archive: Archive, grid: Grid, crn: bool) -> "Observations":
        table = _SUMMARIES.setdefault(archive, _Summary()).of(archive)
        index, position, first, calls, n = table[:, :_MEANS].astype(np.int64).T
        outputs, variances = np.hsplit(table[:, _MEANS:], 2)
        is_again = (index[1:] == index[:-1]) & (n[1:] > 0) & (n[:-1] > 0)
        varies = variances.any(axis=0) | ~np.isclose(
            outputs[1:][is_again], outputs[:-1][is_again], rtol=ROUNDING, atol=0
        ).all(axis=0)
        void = _void(archive, index, first, calls, n) if crn else np.zeros(0, dtype=int)
        counted = calls - void.searchsorted(first + calls) + void.searchsorted(first)
        tries, successes = (np.bincount(index, part)[index].astype(int) for part in (counted, n))
        offsets = grid.offsets(archive.coordinates[index])
        rows = (index, offsets, position, first, calls, n, tries, 2 * successes >= tries)
        return cls(archive, grid, crn, void, varies, *rows, outputs, variances).take(counted > 0)

    def __len__(self) -> int:
        return len(self.index)

    def take(self, rows: np.ndarray | slice) -> "Observations":
        names = list(self.__dataclass_fields__)
        arrays = names[names.index("index") :]
        return replace(self, **{name: getattr(self, name)[rows] for name in arrays})

    @property
    def means(self) -> np.ndarray:
        return self.outputs[:, 0]

    @property
    def is_noisy(self) -> bool:
        return bool(self.varies.any())

    @property
    def is_usable(self) -> np.ndarray:
        """(rows,) Which rows have a mean, at a point that works."""
        return self.works & (self.n > 0)

    @property
    def is_feasible(self) -> np.ndarray:
        """(rows,) Which usable rows have their means within every limit."""
        return self.is_usable & (self.outputs[:, 1:] <= 0).all(axis=1)

    @cached_property
    def twin(self) -> np.ndarray:
        """(rows,) The first row of the same point."""
        _, firsts, groups = np.unique(self.index, return_index=True, return_inverse=True)
        return firsts[groups]

    @cached_property
    def block(self) -> np.ndarray:
        """(rows,) The blocks, numbered from 0."""
        return np.unique(self.first, return_inverse=True)[1]

    @property
    def floors(self) -> np.ndarray:
        """(rows,) The lowest mean in each row's block."""
        lowest = np.full(self.block.max() + 1, np.inf)
        np.minimum.at(lowest, self.block, self.means)
        return lowest[self.block]

    def values(self, row: int, output: int = 0) -> np.ndarray:
        """One row's calls of a column of `outputs`; NaN where one failed."""
        x, begin = self.archive.points[int(self.index[row])], self.position[row]
        own = self.archive.requirements[output - 1] if output else None
        values = self.archive.values(x, own.output if own else None)[
            begin : begin + self.calls[row]
        ]
        return own.excess(values) if own else values

    def tied_share(self, first: int, n: int) -> float:
        """Of the best 20 rows with these replications, the share that tie for the lowest mean."""
        means = np.sort(self.means[(self.first == first) & (self.calls == n) & self.is_usable])[:20]
        if not self.varies[0] or len(means) < 6:
            return 0.0
        return float(np.isclose(means, means.min(), rtol=ROUNDING, atol=0).mean())

    def next_live(self, replication: int) -> int:
        """The first replication from this one on that is not void."""
        while replication in self.void:
            replication += 1
        return replication


def overlap(
    left: tuple[np.ndarray, np.ndarray], right: tuple[np.ndarray, np.ndarray]
) -> np.ndarray:
    """The share of one replication's covariance that two means have, given (first, calls)."""
    ends = np.minimum.outer(left[0] + left[1], right[0] + right[1])
    return np.maximum(ends - np.maximum.outer(left[0], right[0]), 0) / np.outer(left[1], right[1])


class _Summary:
    """The rows of one archive. It only grows, so each round works out only what has changed."""

    def __init__(self) -> None:
        self._tables: dict[int, np.ndarray] = {}
        self._calls = np.zeros(0, dtype=int)
        self._edges = np.zeros(0, dtype=int)

    def of(self, archive: Archive) -> np.ndarray:
        calls, points, tables = archive.estimates().n, archive.points, dict(self._tables)
        before = np.pad(self._calls, (0, len(calls) - len(self._calls)))
        changed = np.flatnonzero(calls != before).tolist()
        numbers = (archive.replications(points[i]) for i in changed)
        starts = [own[np.diff(own, prepend=-2) != 1] for own in numbers]
        edges = np.unique(np.concatenate([self._edges, *starts]))
        if tables and len(edges) > len(self._edges):
            old = np.concatenate(list(tables.values()))
            first, end = old[:, _FIRST], old[:, _FIRST] + old[:, _CALLS]
            is_cut = edges.searchsorted(end) > edges.searchsorted(first, "right")
            changed += old[is_cut, _INDEX].astype(int).tolist()
        tables |= {i: _rows_of(archive, i, edges) for i in set(changed)}
        self._tables, self._calls, self._edges = tables, calls, edges
        none = np.zeros((0, _MEANS + 2 + 2 * len(archive.requirements)))
        return np.concatenate([none, *(tables[i] for i in sorted(tables))])


_SUMMARIES: WeakKeyDictionary[Archive, _Summary] = WeakKeyDictionary()


def _rows_of(archive: Archive, index: int, edges: np.ndarray) -> np.ndarray:
    x = archive.points[index]
    numbers, values = archive.replications(x), archive.values(x)[:, None]
    if archive.requirements:
        values = np.hstack([values, archive.excess(x)])
    is_edge = edges[np.minimum(edges.searchsorted(numbers), len(edges) - 1)] == numbers
    begins, rows = is_edge.nonzero()[0].tolist(), []
    for begin, end in zip(begins, [*begins[1:], len(numbers)], strict=True):
        part = values[begin:end]
        part = part[part[:, 0] == part[:, 0]]
        means = part[0] if len(part) else np.full(values.shape[1], np.inf)
        variances = np.zeros(len(means))
        if len(part) > 1:
            apart = part - means  # So that equal values have their own mean, and no variance.
            means, variances = means + apart.mean(axis=0), apart.var(axis=0, ddof=1)
        rows.append([index, begin, numbers[begin], end - begin, len(part), *means, *variances])
    return np.array(rows)


def _void(
    archive: Archive, index: np.ndarray, first: np.ndarray, calls: np.ndarray, n: np.ndarray
) -> np.ndarray:
    """Replications that failed wherever they ran: at two points or more, of which one can work."""
    can_work = np.bincount(index, n)[index] > 0
    mixed = (archive.points[i] for i in np.unique(index[can_work & (n < calls)]).tolist())
    failed = [archive.replications(x)[np.isnan(archive.values(x))] for x in mixed]
    suspects, failures = np.unique(np.concatenate([first[:0], *failed]), return_counts=True)

    def runs(rows: np.ndarray | slice) -> np.ndarray:
        begun, ended = np.sort(first[rows]), np.sort((first + calls)[rows])
        return begun.searchsorted(suspects, "right") - ended.searchsorted(suspects, "right")

    return suspects[(failures == runs(can_work)) & (runs(slice(None)) > 1)]
