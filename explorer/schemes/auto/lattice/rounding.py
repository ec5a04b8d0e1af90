"""From real positions to feasible lattice points."""

import numpy as np

from explorer.schemes.auto.lattice.grid import Grid

_PROJECTION_ROUNDS = 10
_RETREAT = (1, 1, 1, 0.95, 0.85, 0.7, 0.5, 0.25)  # The shares of the way out that are tried.
_JITTER = 0.6  # In moves: enough for a second try to round differently.


def project(grid: Grid, targets: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """Move each target inside the walls by the shortest way that `covariance` allows."""
    pushes = grid.walls @ covariance
    stiffness = np.sqrt(np.maximum((pushes * grid.walls).sum(axis=1), 1e-12))
    targets = targets.copy()
    for _ in range(max(_PROJECTION_ROUNDS, grid.rank // 2)):
        excess = (targets @ grid.walls.T - grid.wall_limits) / stiffness
        worst = excess.argmax(axis=1)
        amount = np.maximum(excess.max(axis=1), 0)
        if amount.max(initial=0) < 1e-3:
            break
        targets -= (amount / stiffness[worst])[:, None] * pushes[worst]
    return targets


def snap(
    grid: Grid, targets: np.ndarray, centre: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """A feasible lattice point near each target; at worst the feasible point `centre`."""
    result = np.tile(centre, (len(targets), 1))
    waiting = np.arange(len(targets))
    reach = np.clip(targets, grid.low, grid.high) - centre
    for attempt, share in enumerate(_RETREAT):
        wanted = share * reach[waiting]
        if attempt:
            wanted += rng.uniform(-_JITTER, _JITTER, (len(waiting), grid.rank)) @ grid.unit.T
        rounded = centre + _moves_near(grid, np.clip(wanted, grid.low - centre, grid.high - centre))
        rounded[:, grid.choices] = np.rint(targets[waiting][:, grid.choices])
        good = grid.feasible(rounded)
        if grid.sequences:  # The nearest order of the centre's entries.
            for axes in grid.sequences:
                wishes = (centre + wanted - grid.low)[~good][:, axes]
                entries = np.sort((centre - grid.low)[axes])[wishes.argsort().argsort()]
                rounded[np.ix_(~good, axes)] = entries + grid.low[axes]
            good = grid.feasible(rounded)
        result[waiting[good]] = rounded[good]
        if not len(waiting := waiting[~good]):
            break
    return result


def _moves_near(grid: Grid, wanted: np.ndarray) -> np.ndarray:
    """Sums of moves close to `wanted`, built greedily."""
    if grid.has_unit_moves:
        return np.rint(wanted)
    norms = (grid.moves**2).sum(axis=1)
    reached, each = np.zeros_like(wanted), np.arange(len(wanted))
    for _ in range(20 + 6 * grid.rank):
        overlap = (wanted - reached) @ grid.moves.T
        multiples = np.rint(overlap / norms)
        best = (multiples * (2 * overlap - multiples * norms)).argmax(axis=1)
        if not (chosen := multiples[each, best]).any():
            break
        reached += chosen[:, None] * grid.moves[best]
    return reached
