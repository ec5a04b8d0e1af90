"""A chance, shown by repeating its trial: a line for each repeat, and a count of the hits."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from itertools import count
from typing import NamedTuple

import numpy as np

from explorer.charts import svg
from explorer.charts.scales import SIDE, Scale
from explorer.core.record.step import Step
from explorer.search.search import Search
from explorer.ui.kit.words import markup
from explorer.ui.model.replay import resolve
from explorer.ui.model.setup import Setup

REPEATS = 100


class Trial(NamedTuple):
    """The first step of a run, again and again with other seeds.

    Attributes:
        words: What is repeated, and how to read the picture.
        groups: The run of each picture, by its title.
        measure: A step's value, and the half-width of its interval or else 0. A hit is an
            interval that holds zero, or else a value above zero. None drops the try.
        hit: What a hit means, to follow "87 of 100".
        axis, x_title: The ends of the values' axis, and its name.
    """

    words: str
    groups: Mapping[str, Setup]
    measure: Callable[[Step, Setup], tuple[float, float] | None]
    hit: str
    axis: tuple[float, float]
    x_title: str

    def outcomes(self, group: str, seeds: range) -> np.ndarray:
        """A row for each seed: its value, its half-width, and 1 for a hit."""
        key = _Repeated(self, group)
        values, margins = np.reshape([_outcome(key, seed) for seed in seeds], (-1, 2)).T
        return np.column_stack(
            [values, margins, np.where(margins, abs(values) <= margins, values > 0)]
        )


class _Repeated(NamedTuple):
    """A key for the cache. Each trial is a constant with words of its own."""

    trial: Trial
    group: str

    def __hash__(self) -> int:
        return hash((self.trial.words, self.group))


@lru_cache(maxsize=8192)
def _outcome(repeated: _Repeated, seed: int) -> tuple[float, float]:
    setup = repeated.trial.groups[repeated.group]
    problem = resolve(setup.problem, setup.settings).problem.starting_at(setup.start)
    searches = (Search(problem, setup.algorithm, n, setup.crn) for n in count(seed, 10**6))
    return next(filter(None, (repeated.trial.measure(one.step(), setup) for one in searches)))


def trial_html(trial: Trial, repeats: int) -> str:
    """The latest hundred of so many repeats. Hits are blue, and intervals that miss are red."""
    seeds = range((max(repeats, 1) - 1) // REPEATS * REPEATS, repeats)
    scale, figures = Scale(*trial.axis), []
    zero = svg.segments("zero", scale(0), 0, scale(0), SIDE)
    for group in trial.groups:
        values, margins, hits = trial.outcomes(group, seeds).T
        levels, paths = SIDE - (np.arange(len(seeds)) + 0.5) * SIDE / REPEATS, [zero]
        for kind, chosen in ("hit", hits > 0), ("miss" if margins.any() else "other", hits == 0):
            low, middle, high = (
                scale(values + side * margins).clip(0, SIDE)[chosen] for side in (-1, 0, 1)
            )
            paths.append(svg.segments(kind, low, levels[chosen], high, levels[chosen]))
            paths.append(svg.dots(kind, middle, levels[chosen]))
        tally = (
            f'<span class="tally"><b>{int(hits.sum())} of {len(seeds)}</b> {markup(trial.hit)}'
            "</span>"
        )
        caption = f"<b>{markup(group)}</b>{tally}"
        figures.append(svg.chart(caption, scale.ticks(4), [], paths, markup(trial.x_title)))
    return f'<div class="trials">{"".join(figures)}</div>'
