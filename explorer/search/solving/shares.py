"""How `solve` divides its budget between the search and what follows it."""

import math
from dataclasses import dataclass

import numpy as np

from explorer.search.ledger import Ledger

#: The calls that confirm the value of a deterministic model.
CONFIRMATIONS = 3
#: The calls that repeat earlier ones, if the model turns out to be clean.
REPEATS = 2

_LEAST_FOR_REPEATS = 12
_LEAST_FOR_EXTRAS = 200


@dataclass(frozen=True)
class Shares:
    """Calls kept from the search.

    Attributes:
        validation: For the answer's fresh replications, and the repeats.
        baseline: For the start, on the same random numbers as the answer.
        fallback: For a safer plan, if the answer is not shown to meet its requirements.
        selection: For the final selection among local optima.
    """

    validation: int
    baseline: int
    fallback: int
    selection: int
    has_repeats: bool

    @property
    def after_selection(self) -> int:
        return self.validation + self.baseline + self.fallback

    @classmethod
    def of(cls, ledger: Ledger, budget: int) -> "Shares":
        problem = ledger.problem
        validation, baseline, fallback = validation_size(budget), 0, 0
        # The other presets keep their released course, so their search gives up no call.
        may_take_more = ledger.algorithm.name == "auto" or problem.goal.objective is not None
        if may_take_more and budget >= _LEAST_FOR_EXTRAS:
            baseline = min(validation, budget // 40) if problem.has_own_start else 0
            validation += REPEATS if problem.region.neighbours(problem.region.start) else 0
        is_slack = ledger.algorithm.name == "auto" and _is_far_within_limits(ledger)
        if problem.requirements and not is_slack:  # A verdict near a limit needs more calls.
            validation = max(validation, budget // 12)
            fallback = budget // 8 if budget >= 100 else 0
        return cls(validation, baseline, fallback, budget // 10, budget >= _LEAST_FOR_REPEATS)


def _is_far_within_limits(ledger: Ledger) -> bool:
    """Whether each required output has stayed far within its limit at the latest points.

    One that is always 0, 1 or 100 may hide a rare event. A run begins on the hope that this holds.
    """
    archive = ledger.loop.archive
    if not archive.requirements:
        return False
    excess = np.vstack([archive.excess(x)[:20] for x in (ledger.loop.best, *archive.points[-30:])])
    excess = excess[~np.isnan(excess).any(axis=1)]
    if len(excess) < 8:
        return archive.total < 8
    at_bounds = np.array([own.excess(np.array([0, 1, 100])) for own in archive.requirements]).T
    may_be_rare = (excess[:, None] == at_bounds).all(axis=0).any(axis=0)
    return bool((~may_be_rare & (excess.max(axis=0) + 5 * excess.std(axis=0) < 0)).all())


def validation_size(budget: int) -> int:
    """Calls kept for the final estimate: 5%, but more of a small budget and less of a large."""
    least = min(10, max(2, budget // 2), budget)
    return max(least, min(budget // 20, 3 * math.isqrt(budget)))
