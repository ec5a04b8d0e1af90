"""Choose the calls that do most to settle which point is best within the limits."""

from typing import NamedTuple

import numpy as np

from explorer.schemes.auto.model.forecast import Forecast
from explorer.schemes.auto.tuning import ERROR_FREEDOM, Tuning


class Offers(NamedTuple):
    """Means that could be had: (offers,) the place of the point, and its new replications."""

    point: np.ndarray
    first: np.ndarray
    calls: np.ndarray


def _density(scores: np.ndarray) -> np.ndarray:
    return (1 + scores**2 / ERROR_FREEDOM) ** (-(ERROR_FREEDOM + 1) / 2) / np.sqrt(2 * np.pi)


class Acquisition:
    """The first-order fall in the expected loss from a wrong choice between the forecast's first
    point and its others.

    Attributes:
        regret: The largest expected loss against one rival.
        stakes: (1 + limits,) The loss expected from the uncertainty about each output.
        contenders: The points whose place within the limits matters most.
    """

    def __init__(
        self, found: Forecast, prices: np.ndarray, contenders: int, tuning: Tuning
    ) -> None:
        from scipy.special import stdtr

        self._found, self._tuning = found, tuning
        # Rivals are compared by the Lagrangian, in which a priced limit is a further cost.
        factors = np.append(1, prices)
        heights = factors @ [at.mean for at in found.posteriors]
        variances = np.array([at.errors_against_first for at in found.posteriors]) ** 2
        errors = np.maximum(np.sqrt(factors**2 @ variances), 1e-9)
        scores = np.abs(heights - heights[0]) / errors
        clearances = (found.tolerance / 2 - found.excess) / found.errors
        chances = np.maximum(stdtr(ERROR_FREEDOM, clearances), 1e-12)
        urgency = _density(scores) / errors * chances[prices == 0].prod(axis=0)
        urgency[0] = 0
        self.regret = float((urgency * errors**2 / (1 + scores**2)).max())
        # Where as many limits meet as there are variables, the slopes along them do not matter.
        free = max(
            1 - np.count_nonzero(prices) / max(found.posteriors[0].model.kernels.grid.rank, 1), 0.01
        )
        self._of_differences = np.outer(factors**2, urgency) * (free if prices.any() else 1)

        # A limit's level matters as far as a point that may be within it beats the answer.
        answer, loss = found.ranking(tuning.caution, tuning)[0], found.posteriors[0].mean
        apart = np.sqrt(variances[0] + variances[0, answer]) + 1e-9
        lead = (loss[answer] - loss) / apart
        gain = np.clip(apart * (lead * stdtr(ERROR_FREEDOM, lead) + _density(lead)), 0, 1.5)
        gain += (
            found.risk[answer] > tuning.risk
        )  # Then any point within the limits would be a gain.
        worth = gain * chances.prod(axis=0)
        gain[answer] = max(gain[answer], gain[worth.argmax()])  # It may yet have to be given up.
        self.contenders = np.unique([0, answer, *np.argsort(-worth, kind="stable")[:contenders]])
        levels = gain * chances.prod(axis=0) / chances * _density(clearances) / found.errors**2
        levels *= np.isin(np.arange(len(loss)), self.contenders) & (found.errors > 1e-9)
        self._of_levels = np.vstack([0 * loss, levels])
        self.stakes = (self._of_differences * variances).sum(axis=1)
        self.stakes[1:] += (levels * found.errors**2).sum(axis=1)

    def choose(
        self, offers: Offers, room: int, most: int, musts: int, is_race: bool
    ) -> tuple[list[int], float]:
        """Up to `most` offers that cost at most `room` calls, and their gain for each call.

        The first `musts` offers come first, whatever they are worth. A race leaves out those that
        are worth little.
        """
        outputs = []
        for i in np.flatnonzero(self.stakes >= 0.01 * self.stakes.max()):
            with_values, among = self._found.posteriors[i].outlook(*offers)
            effects = (with_values - with_values[0]) * np.sqrt(self._of_differences[i])[:, None]
            if i:
                levels = with_values * np.sqrt(self._of_levels[i])[:, None]
                effects = np.vstack([effects, levels[self.contenders]])
            outputs.append(_Conditioning(effects, among, most))
        costs, chosen, gained, spent = offers.calls.copy(), list[int](), 0.0, 0
        while len(chosen) < most and (usable := (costs > 0) & (costs <= room - spent)).any():
            gains = np.sum([own.gains for own in outputs], axis=0)
            worth = np.where(usable, gains / np.maximum(costs, 1), -1)
            is_free = self._tuning.weighs_points and not usable[:musts].any()
            # Of offers that are worth the same, it takes the first.
            pick = int((worth >= worth.max() * (1 - 1e-6) if is_free else usable).argmax())
            if is_race and is_free and len(chosen) > 2 and worth[pick] < 0.1 * gained / spent:
                break
            for own in outputs:
                own.observe(pick)
            gained, spent = gained + gains[pick], spent + int(costs[pick])
            chosen.append(pick)
            costs[pick] = 0
        return chosen, gained / max(spent, 1)


class _Conditioning:
    """One output's covariances, as offers are taken one by one.

    Args:
        effects: (targets, offers) The covariance with each target, times the root of its weight.
        among: (offers, offers)
    """

    def __init__(self, effects: np.ndarray, among: np.ndarray, most: int) -> None:
        self._among, self._overlaps = among, effects.T @ effects
        self._variance, self._reductions = among.diagonal().copy(), self._overlaps.diagonal().copy()
        self._least, self._count = 1e-6 * np.abs(self._variance) + 1e-9, 0
        # Each pick changes `among` and `overlaps` by outer products, kept here as their factors.
        self._factors = np.zeros((3, most, len(among)))

    @property
    def gains(self) -> np.ndarray:
        return np.abs(self._reductions) / np.maximum(self._variance, self._least)

    def observe(self, pick: int) -> None:
        if (variance := self._variance[pick]) <= self._least[pick]:
            return
        (updates, ratios, changes), k = self._factors, self._count
        covariances = self._among[pick] - updates[:k, pick] @ updates[:k]
        overlap = (
            self._overlaps[pick] - ratios[:k, pick] @ changes[:k] - changes[:k, pick] @ ratios[:k]
        )
        updates[k], ratios[k] = covariances / np.sqrt(variance), covariances / variance
        changes[k] = overlap - 0.5 * overlap[pick] * ratios[k]
        self._reductions -= 2 * ratios[k] * changes[k]
        self._variance -= covariances * ratios[k]
        self._count += 1
