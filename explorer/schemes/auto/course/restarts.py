"""When and where to look for a better basin."""

from dataclasses import dataclass, replace

import numpy as np

from explorer.schemes.auto.course.lead import Lead
from explorer.schemes.auto.course.phase import Track
from explorer.schemes.auto.course.situation import Situation
from explorer.schemes.auto.lattice.trust_region import Ellipsoid

TRIES_IF_BUMPY = 3
_RADII = (0.3, 0.5, 0.15, 0.5)  # By turns; the region's is 1.
_FAR = 0.5  # From this radius on, a restart begins at least this far away.


@dataclass(frozen=True)
class Restarts:
    """`tries` counts how many restarts in a row may yet fail to beat the champion."""

    tries: int = 0
    is_bumpy: bool = False
    count: int = 0

    def is_worth_one(self, now: Situation, champion: Track) -> bool:
        """Where the survey saw no bumps, only a basin that is settled very finely can spare one."""
        tuning, d = now.tuning, now.grid.freedom
        has_room = now.spent + tuning.restart_calls * d <= 0.85 * now.budget
        is_fine = champion.ellipsoid.radius < 0.1 and now.observations.is_noisy
        can_spare = is_fine and now.budget >= 300 * d and not now.state.delta
        is_called_for = self.is_bumpy or self.count or can_spare
        return bool(
            self.tries > 0 and has_room and self.count < tuning.most_restarts and is_called_for
        )

    def given(self, lead: Lead) -> "Restarts":
        """There are none where a descent on single observations would mislead."""
        model, track = lead.model, lead.track
        is_tied = model.observations.tied_share(track.first, track.n) > lead.now.tuning.tied_share
        state = lead.now.state
        hides_noise = model.observations.varies[0] and state.archive.variance(state.best) == 0
        is_displaced = lead.is_averaging and lead.displacement > 0.5
        misleads = (
            is_tied or is_displaced or hides_noise or lead.models.classifier or lead.binds.any()
        )
        return replace(self, tries=0) if misleads else self

    def after(self, has_won: bool) -> "Restarts":
        """A better basin shows that the ground is bumpy, whatever the survey saw."""
        return replace(self, tries=TRIES_IF_BUMPY if has_won else self.tries - 1)

    def start(self, now: Situation, champion: Track) -> tuple[Ellipsoid, np.ndarray]:
        """A trust region and its first points: by turns around the champion, where a rippled funnel
        has its better basins, and at a good point far from it."""
        grid, rows, rng = now.grid, now.observations, now.rng
        centre, radius = champion.ellipsoid.centre, _RADII[self.count % len(_RADII)]
        if radius >= _FAR:
            apart = now.trust_region(Ellipsoid.round(grid, centre, 1)).distances(rows.offsets)
            far = np.flatnonzero((apart > _FAR) & rows.is_feasible)
            good = far[np.argsort(rows.means[far], kind="stable")[: len(far) // 4 + 1]]
            centre = rows.offsets[rng.choice(good)] if len(far) else centre
        trust = now.trust_region(Ellipsoid.round(grid, centre, radius))
        draws = rng.normal(size=(2 * grid.freedom + 1, grid.rank))
        return trust.ellipsoid, trust.lattice_points(draws, rng, centre)
