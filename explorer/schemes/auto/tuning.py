"""The constants that steer "auto". docs/design/auto.md has the equations.

Shares are of the budget, distances in the trust region's radii, and errors are standard errors.
"""

from dataclasses import dataclass

ERROR_FREEDOM = 8.0  # The models' errors are Student's t, since their sizes are estimates too.


@dataclass(frozen=True)
class Tuning:
    # Parts that only the ablation switches off.
    learns_metric: bool = True
    warps: bool = True
    reduces_lattice: bool = True
    weighs_points: bool = True  # Otherwise points are simulated as they are drawn.
    avoids_failures: bool = True
    takes_new_blocks: bool = True
    sums_variables: bool = True
    offers_corners: bool = True

    # Rounds.
    default_budget: int = 2000
    rounds: int = 30  # A small budget is cut into about this many.
    few_variables: int = 8  # With more, no affordable design fills the region.
    growth: float = 0.15  # While averaging: a round's calls, over those made so far.

    # The survey and the restarts.
    survey_calls: float = 60  # For each variable. With fewer, one descent gets the whole budget.
    survey_share: float = 0.6
    restart_calls: int = 24  # For each variable.
    most_restarts: int = 12

    # The trust region.
    reach: float = 2.0  # The longest move.
    shrink: float = 0.6  # The radius changes by this after no move in a full round,
    grow: float = 1.5  # and by this after the longest.
    signal_to_noise: float = 3.0  # The errors by which the objective should rise across it.
    displacement: float = (
        0.5  # Of one replication's best point, for each fourth root of their count.
    )
    contrast: float = 8.0  # The errors by which a limited output should vary across it.

    # Noise that hides.
    tied_share: float = 0.4  # When so many points tie for the best, n doubles.
    patience: float = 4  # So many full rounds with no new lowest mean double the least n.

    # The leader and the answer.
    caution: float = 0.3  # Errors by which a new leader must beat the old,
    final_caution: float = 0.8  # and a reported one.
    least_margin: float = 0.5  # Errors by which the answer must lie within each limit,
    risk: float = 0.07  # and its chance of lying clearly beyond any.
    well_tried: float = 0.25  # Of the largest n.
    contradiction: float = 0.005  # The level of the paired test that overrules the model.
