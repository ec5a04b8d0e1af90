"""The runners-up: points that the search's own observations cannot tell from the answer."""

import math
import statistics
from typing import TYPE_CHECKING, Any

from explorer.core.space.outputs import Verdict
from explorer.core.space.point import Point
from explorer.search.ledger import Ledger
from explorer.search.solving.inference.evidence import Replications, RunEvidence
from explorer.search.solving.inference.intervals import mean_of, t_quantile
from explorer.search.table import free_name

if TYPE_CHECKING:
    import pandas as pd

MOST_ALTERNATIVES = 10
_ENOUGH = 8  # Observations from which a difference's own spread is used.


def alternatives(ledger: Ledger, x: Point) -> "pd.DataFrame":
    """Most promising first. `worse_by` is in the objective's units, with its 95% interval."""
    import pandas as pd

    evidence, goal, region = RunEvidence(ledger), ledger.problem.goal, ledger.problem.region
    searched = evidence.searched()
    ours, fresh = searched.pop(x, {}), evidence.values(evidence.fresh(x))
    is_exact = len(set(fresh)) == 1
    rivals = {y: own for y, own in searched.items() if len(own) > (not is_exact)}
    paired = {y: _differences(evidence, own, ours) for y, own in rivals.items()}
    # A few observations say little of their own spread, so they borrow that of the well-tried.
    spreads = [statistics.stdev(own) for own in paired.values() if len(own) >= _ENOUGH]
    noise = statistics.stdev(fresh) if len(fresh) > 1 else math.inf
    borrowed = statistics.median(spreads) if spreads else math.sqrt(2) * noise
    rows: list[list[Any]] = []
    for y, own in rivals.items():
        differences, values = paired[y], evidence.values(own)
        gap, n = mean_of(differences), len(differences)
        if n >= _ENOUGH:
            margin = t_quantile(n - 1, 0.025) * statistics.stdev(differences) / math.sqrt(n)
        elif n > 1:
            margin = 2 * borrowed / math.sqrt(n)
        else:
            gap = goal.sign * (mean_of(values) - mean_of(fresh))
            margin = 2 * noise * math.sqrt(1 / len(values) + 1 / max(1, len(fresh)))
        verdict = _verdict(evidence, own, x)
        is_failing = 2 * len(own) < len(evidence.tried[y])
        if gap - margin <= 0 and verdict != Verdict.VIOLATED and not is_failing:
            means = [mean_of(evidence.values(own, name)) for name in goal.outputs or [None]]
            rows.append(
                [
                    *region.columns(y),
                    *means,
                    len(own),
                    gap,
                    gap - margin,
                    gap + margin,
                    verdict.value,
                ]
            )
    rows.sort(key=lambda row: row[-2])  # By the worst that each may be.
    columns = list(region.labels)
    for name in (
        *(goal.outputs or ["value"]),
        "replications",
        "worse_by",
        "low",
        "high",
        "verdict",
    ):
        columns.append(free_name(name, columns))
    frame = pd.DataFrame(rows[:MOST_ALTERNATIVES], columns=columns)
    return frame if goal.requirements else frame.iloc[:, :-1]


def _differences(evidence: RunEvidence, theirs: Replications, ours: Replications) -> list[float]:
    goal = evidence.goal
    return [goal.sign * (goal.value(theirs[r]) - goal.value(ours[r])) for r in theirs if r in ours]


def _verdict(evidence: RunEvidence, own: Replications, x: Point) -> Verdict:
    """By the answer's spread: a point's own is unsure, and grows with its distance from a limit."""
    verdicts = []
    for requirement in evidence.goal.requirements:
        values = evidence.values(own, requirement.output)
        known = evidence.values(evidence.fresh(x), requirement.output)
        spread = statistics.stdev(known) if len(known) > 1 else math.inf
        mean, margin = mean_of(values), 2 * spread / math.sqrt(len(values))
        verdicts.append(requirement.verdict(mean - margin, mean + margin))
    return Verdict.of_all(verdicts)
