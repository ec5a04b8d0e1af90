"""The next round's radius, sample size and number of points."""

import numpy as np

from explorer.schemes.auto.course.lead import Lead

LATTICE_SCALE = 1.5  # Below this spread, in moves, single points are raced.
_WIDENING = 1.2  # The most by which noise widens the trust region in a round.


def resizing(lead: Lead, is_tied: bool) -> float:
    """Narrow after a short move and widen after a long one, but keep the signal above the noise."""
    if is_tied:
        return _WIDENING
    now, tuning, for_noise = lead.now, lead.now.tuning, _for_noise(lead)
    least = 0.28 if max(for_noise, lead.travelled) < 0.05 else tuning.shrink
    for_travel = least + (tuning.grow - least) * min(lead.travelled, 1) ** 1.5
    factor = max(for_travel, min(for_noise, 1 if lead.models.classifier else _WIDENING))
    if lead.is_averaging:
        return float(max(factor**0.7, min(1 / lead.trust.spread, 1)))
    if lead.is_stalled and lead.model.knows_noise and lead.noise_to_misfit < 1:
        factor = min(factor, 0.75)
    factor = factor**now.pace**0.7
    if now.has_many:
        # A metric of many variables needs many points at each scale, and the noise at the bottom
        # is overrated from high above it.
        if lead.trust.spread > 2 * LATTICE_SCALE and now.spent < now.budget / 2:
            factor = min(factor, max(for_travel, 0.94))
        most = 14 * now.batch / min(now.budget, 10_000)
        factor = np.clip(factor, np.exp(-most), np.exp(most))
    return float(factor)


def _for_noise(lead: Lead) -> float:
    """The radius that the noise calls for, over the present one."""
    now, tuning, model = lead.now, lead.now.tuning, lead.model
    if lead.binds.any():
        return tuning.contrast / _contrast(lead)
    if not (model.knows_noise or lead.is_averaging):  # Misfit would pass for noise.
        nearest = np.sort(lead.trust.distances(model.observations.offsets))[: 2 * now.grid.rank + 1]
        return min(float(np.sqrt(np.mean(nearest**2))), 1)
    # Where many points with few calls each are pooled, a fainter signal will do.
    is_pooled = lead.is_averaging or (now.has_many and lead.track.n == 1)
    wanted = tuning.signal_to_noise * (0.4 if is_pooled else 1)
    noise = lead.own_noise + 0.15 * model.gradient_noise * (not lead.is_averaging)
    for_own = np.sqrt(wanted * np.sqrt(noise / lead.track.n * now.grid.rank) / lead.rise)
    replications = np.sqrt(now.spent * max(now.budget, now.spent)) / (now.grid.freedom + 2)
    for_shared = lead.displacement / replications**0.25 / tuning.displacement
    if lead.noise_to_misfit * lead.track.n < 0.3:  # A wider region would add misfit to no purpose.
        for_shared = min(for_shared, 0.9)
    return float(max(for_own, for_shared * lead.is_averaging))


def _contrast(lead: Lead) -> float:
    """Of the noisy limits that bind, or else of the objective: the least variation across the trust
    region, in standard errors of a quarter of the calls so far."""
    limits, least = lead.models.limits, np.inf
    noisy = [i for i, own in enumerate(limits, 1) if own.is_noisy and lead.binds[i - 1]]
    for i in noisy or [0]:
        model, at = lead.models.processes[i], lead.forecast.posteriors[i].mean[[lead.best]]
        # A shift of all points hides no slope, but the region must span what it hides of a limit.
        shared = model.gradient_noise + 0.15 * bool(i) * model.weights.shared[0]
        variance = shared + model.rows.at_values(at, model.own_noise)[0]
        axes = max((limits[i - 1].relevant_axes if i else lead.now.grid.rank) / 2, 1)
        error = np.sqrt(4 * axes * variance / lead.now.spent + 1e-24)
        least = min(least, lead.variations[i] / error)
    return max(least, 1e-9)


def effort(lead: Lead, room: int, is_tied: bool) -> tuple[int, int]:
    """Replications of each point, and points: few of the first until noise is the limit."""
    now, n, batch = lead.now, lead.track.n, lead.now.batch
    if lead.is_averaging:  # Slopes take d + 1 points, and the rest is better spent on replications.
        batch = now.grid.freedom + (5 if lead.has_noisy_limit else 2)
        # The rounds grow, so that the model's rows can hold nearly all the calls.
        calls = now.tuning.growth * (now.spent - now.grid.most_rows / 2)
        calls *= 1.5 if lead.has_noisy_limit else 1
        calls = np.clip(calls, now.budget / 100, now.budget / 8)
        if lead.noise_to_misfit < 0.1 and not lead.has_noisy_limit:  # New points still tell more.
            calls = min(calls, max(n * batch, now.budget / 100))
        doubled = 2 * n if is_tied and room > 6 * n * batch else 1
        return max(round((room if room < 1.5 * calls else calls) / batch), doubled), batch
    rounds_left = room / (n * max(batch, now.grid.freedom + 3))
    if is_tied:
        return n * (2 if rounds_left >= 3 else 1), batch
    if not (lead.model.knows_noise and now.observations.is_noisy):
        return n, batch
    if (lead.noise_to_misfit < 0.1 and lead.trust.spread > LATTICE_SCALE) or lead.travelled > 0.8:
        return max(n // 2, 1), batch
    # In many variables new points tell more than repeats, until the model has no room for them.
    within = (lead.trust.distances(lead.model.observations.offsets) < now.tuning.reach).sum()
    is_late = now.spent >= n * min(now.budget / 5, 4000)
    is_due = not now.has_many or (is_late and within >= 0.9 * now.grid.most_rows)
    is_limit = lead.noise_to_misfit > 1 and lead.is_stalled
    return (2 * n if is_due and is_limit and rounds_left >= 12 else n), batch
