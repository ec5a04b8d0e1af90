"""What a descent keeps an eye on from round to round: progress, and noise that hides."""

from dataclasses import dataclass, replace

import numpy as np

from explorer.schemes.auto.course.lead import Lead
from explorer.schemes.auto.course.phase import Requests
from explorer.schemes.auto.course.round import Proposal
from explorer.schemes.auto.course.situation import Situation

RECHECKS = 8  # Repeated calls before a model counts as exact.
_CALM_ROUNDS = 3  # Without news, before only the neighbours are left to try.


@dataclass(frozen=True)
class Watch:
    """
    Attributes:
        lowest: The lowest mean so far among the rows within the limits that have `least_n` calls.
        idle: Full rounds since that fell.
        calm: Rounds in a row whose expected loss was far below the stopping rule's tolerance.
        probes: Calls made to see whether the noise is as large here as it was at the opening.
    """

    least_n: int = 1
    lowest: float | None = None
    idle: float = 0.0
    calm: int = 0
    has_rechecked: bool = False
    probes: int = 0

    def before(self, now: Situation, lead: Lead) -> "Watch":
        """Noise that the first replications do not show is found only by raising `least_n`."""
        rows, n = now.observations, lead.track.n
        if lead.is_averaging:
            return replace(self, idle=0.0)
        hides = (
            rows.varies[0] and lead.is_stalled and now.state.archive.variance(now.state.best) == 0
        )
        if hides and 2 * max(self.least_n, n) <= 0.035 * now.budget:
            return replace(self, least_n=2 * max(self.least_n, n), lowest=None, idle=0.0)
        counts = (rows.calls >= self.least_n) & (rows.index >= lead.track.since) & rows.is_feasible
        if not np.isfinite(lowest := float(rows.means[counts].min(initial=np.inf))):
            return replace(self, idle=self.idle + now.pace)
        if self.lowest is None or lowest < self.lowest:
            return replace(self, lowest=lowest, idle=0.0)
        if rows.is_noisy and n > 2 * self.least_n:
            return replace(self, idle=0.0)
        if rows.is_noisy and not lead.is_stalled and now.has_many:
            return self
        patience = now.tuning.patience * max(now.grid.freedom / now.tuning.few_variables, 1)
        if rows.is_noisy and 200 * self.least_n <= now.budget and self.idle + now.pace >= patience:
            return replace(self, least_n=2 * self.least_n, lowest=None, idle=0.0)
        return replace(self, idle=self.idle + now.pace)

    def after(self, now: Situation, proposal: Proposal) -> "Watch":
        is_calm = now.state.delta is not None and proposal.regret < now.state.delta / 10
        return replace(self, calm=self.calm + 1 if is_calm else 0)

    def is_done(self, now: Situation, proposal: Proposal) -> bool:
        """Whether only the paper's own endgame, the neighbours, is left to play."""
        if not now.observations.is_noisy:
            patience = _CALM_ROUNDS if proposal.trust.spread < 1 else 40
            return self.idle >= patience or not proposal.requests
        # A statistical stop needs many fresh observations of every neighbour.
        is_time = self.calm >= _CALM_ROUNDS or now.spent > now.budget / 2
        return now.state.delta is not None and is_time

    def repeats(self, now: Situation, lead: Lead) -> tuple[Requests, "Watch"]:
        """Further calls at points already tried, to learn whether and how they vary."""
        rows = lead.model.observations

        def again(chosen: np.ndarray) -> Requests:
            ends = (rows.first + rows.calls)[chosen].tolist()
            pairs = zip(now.grid.points(rows.offsets[chosen]), ends, strict=True)
            return {x: [rows.next_live(end)] for x, end in pairs if now.state.archive.n(x) < 2}

        if not rows.is_noisy and lead.models.limits:  # A risk may not show in two replications.
            return {now.point(lead.leader): range(min(RECHECKS, now.budget // 100 + 1))}, self
        if not rows.is_noisy and not self.has_rechecked:
            # Rare noise shows most surely where it has made a point look good.
            lowest = np.argsort(rows.means, kind="stable")[: min(RECHECKS, now.budget // 25)]
            return again(lowest), replace(self, has_rechecked=True)
        is_due = now.pace == 1 and lead.travelled < 0.3  # A small budget cannot afford it.
        if lead.model.knows_noise or lead.is_averaging:
            return {}, self
        nearest = np.argsort(lead.trust.distances(rows.offsets), kind="stable")
        if is_due:
            return again(nearest[: max(now.enough_repeats + 1, now.batch)]), self
        if lead.shift_stands_out and self.probes < 2:
            return again(nearest[rows.tries[nearest] < 2][:1]), replace(
                self, probes=self.probes + 1
            )
        return {}, self
