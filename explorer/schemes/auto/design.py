"""Choose the observations that do most to settle which point is best."""

import numpy as np

from explorer.schemes.auto.surrogate import Joint

_NEGLIGIBLE = 0.1  # In a race, a point worth less than this share of the average is left out.


class Contest:
    """The first point of `joint` against the others. The first `offered` may be simulated."""

    def __init__(self, joint: Joint, offered: int) -> None:
        self._joint, self._offered = joint, offered
        errors = np.maximum(joint.errors_against(0)[1:], 1e-9)
        scores = np.abs(joint.belief.mean[1:] - joint.belief.mean[0]) / errors
        # Heavier-tailed than normal, since the model's error bars are themselves estimates.
        density = 0.4 * (1 + scores**2 / 8) ** -4.5
        # How fast the expected loss from a wrong choice falls with each difference's variance.
        self._urgency = density / errors
        self.regret = float((errors * density / (1 + scores**2)).max(initial=0))

    def choose(self, level: int, room: int, most: int, is_race: bool) -> tuple[list[int], float]:
        """Points to bring to `level` observations within `room`, and their gain for each."""
        with_values, among = self._joint.outlook(level, self._offered)
        effects = (with_values[1:] - with_values[0]) * np.sqrt(self._urgency)[:, None]
        # Only these inner products matter, and they are fewer than the effects.
        overlaps = effects.T @ effects
        costs = level - self._joint.sizes[: self._offered]
        variance = among.diagonal().copy()
        least = 1e-6 * np.abs(variance) + 1e-9
        updates = np.zeros((most, len(costs)))
        chosen: list[int] = []
        gained, spent = 0.0, 0
        while len(chosen) < most and (usable := (costs > 0) & (costs <= room - spent)).any():
            gains = np.abs(overlaps.diagonal()) / np.maximum(variance, least)
            worth = np.where(usable, gains / np.maximum(costs, 1), -1)
            # The leader is always put to the test.
            pick = 0 if usable[0] else int(worth.argmax())
            if is_race and len(chosen) > 2 and worth[pick] < _NEGLIGIBLE * gained / spent:
                break
            if variance[pick] > least[pick]:  # Condition everything on this observation.
                covariances = among[pick] - updates[:, pick] @ updates
                ratios = covariances / variance[pick]
                change = np.outer(ratios, overlaps[pick] - 0.5 * overlaps[pick, pick] * ratios)
                overlaps -= change + change.T
                updates[len(chosen)] = covariances / np.sqrt(variance[pick])
                variance -= covariances * ratios
            gained, spent = gained + gains[pick], spent + int(costs[pick])
            chosen.append(pick)
            costs[pick] = 0
        return chosen, gained / max(spent, 1)
