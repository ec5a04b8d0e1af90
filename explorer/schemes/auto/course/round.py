"""One round of a descent: move the trust region, set the sample size, and pick the calls."""

from dataclasses import dataclass, replace

import numpy as np

from explorer.schemes.auto.course.acquisition import Acquisition, Offers
from explorer.schemes.auto.course.lead import Lead
from explorer.schemes.auto.course.phase import Requests, Track
from explorer.schemes.auto.course.schedule import LATTICE_SCALE, effort, resizing
from explorer.schemes.auto.course.situation import LEAST_BATCH
from explorer.schemes.auto.lattice.trust_region import TrustRegion

_PROBES = (0.15, 0.4, 1.0)  # Places along each axis, in deviations, where the optimum might lie.
_RADII = (0.25, 0.5, 0.9, 1.4)  # At which points are offered.
_RIVALS = 12  # The leading candidates that are tested against the leader, and one more a variable.


@dataclass(frozen=True)
class Proposal:
    """The next track, its calls, and the expected loss that is left."""

    track: Track
    trust: TrustRegion
    requests: Requests
    regret: float
    reason: str


def propose(lead: Lead, least_n: int) -> Proposal:
    now, track, rows = lead.now, lead.track, lead.now.observations
    is_tied = lead.model.observations.tied_share(track.first, track.n) > now.tuning.tied_share
    radius = lead.trust.ellipsoid.radius * resizing(lead, is_tied)
    trust = lead.trust.changed(centre=lead.leader, radius=radius)
    room = now.room(1 if lead.is_averaging else track.n)
    n, batch = effort(lead, room, is_tied)
    n = max(n, least_n)
    if lead.is_averaging:  # The last round takes all that is left.
        n = max(min(n, room // LEAST_BATCH), 1)
        batch = room // n if room < 1.6 * batch * n else batch
    is_closing = room <= 2 * batch * n and now.pace < 1 and not lead.is_averaging
    pool, offered = _pool(lead, trust, is_closing)
    contenders = int(np.interp(now.spent / now.budget, (0.2, 0.7), (30, 3)))
    acquisition = Acquisition(lead.models.forecast(pool), lead.prices, contenders, now.tuning)
    is_few = now.grid.freedom <= 3 and lead.noise_to_misfit < 3
    is_race = (trust.spread < LATTICE_SCALE or is_few) and not lead.is_averaging
    first = now.state.archive.next_replication if lead.is_averaging else rows.next_live(track.first)

    def choose(n: int, room: int) -> tuple[Requests, float]:
        """The best calls within `room` that bring points to `n` of the block, and their worth."""
        held = now.held(pool[:offered], first, n)
        offers = np.array([np.arange(offered), first + held, n - held])[:, held < n]
        if lead.has_noisy_limit and lead.is_averaging:
            # A limit's level needs replications, but not many points.
            blocks = first + n * np.arange(1, batch + 1)
            for point in acquisition.contenders[acquisition.contenders < offered][:3]:
                offers = np.hstack([offers, [[point] * batch, blocks, [n] * batch]])
        is_tested = is_closing or (now.pace >= 0.5 and not lead.is_averaging)
        # The leader, and in a race its closest rivals, since the model may be wrong about them.
        musts = int(is_tested or bool(lead.models.classifier)) + 3 * (is_race and n >= 8)
        musts = int((held[:musts] < n).sum())
        chosen, worth = acquisition.choose(Offers(*offers), room, batch, musts, is_race)
        requests: Requests = {}
        for point, begin, count in sorted(offers.T[chosen].tolist(), key=lambda own: own[1]):
            x = now.point(pool[point])
            requests[x] = [*requests.get(x, ()), *range(begin, begin + count)]
        return requests, worth

    requests, worth = choose(n, room)
    # Once the points nearby have all been tried, only a larger n can tell more.
    is_used_up = 2 * len(requests) < min(batch, room) or (lead.is_stalled and trust.spread < 0.8)
    may_rise = rows.is_noisy and n <= track.n and lead.travelled <= 0.8 and not lead.is_averaging
    if may_rise and (is_used_up or (lead.is_stalled and is_race)):
        higher = n + max(min(n, room // 4), 1)
        others, their_worth = choose(higher, room)
        if len(others) > 2 and (is_used_up or their_worth > worth):
            n, requests = higher, others
    while rows.is_noisy and not requests:  # Whoever holds the budget will trim it.
        n += 1 + min(n // 2, now.budget // 16)
        requests = choose(n, max(room, n))[0]
    unit = 1 / lead.model.rows.slopes[lead.model.rows.values.argmin()]
    regret = acquisition.regret * unit if lead.is_stalled else np.inf
    reason = _reason(lead, acquisition, n, first, is_tied, is_race)
    track = replace(track, ellipsoid=trust.ellipsoid, learnt=lead.models.learnt)
    track = replace(track, first=first, n=n, is_averaging=lead.is_averaging)
    return Proposal(track, trust, requests, regret, reason)


def _pool(lead: Lead, trust: TrustRegion, is_closing: bool) -> tuple[np.ndarray, int]:
    """The leader and its rivals in the new trust region, and how many of them may be simulated."""
    now, grid, rng, allows = lead.now, trust.grid, lead.now.rng, lead.models.allows
    probes = np.vstack([t * np.diag(rng.choice([-1, 1], grid.rank)) for t in _PROBES])
    probes = trust.lattice_points(rng.permutation(probes)[:90], rng)
    places = rng.normal(size=(max(3 * now.batch, 60), grid.rank))
    # A large batch, chosen greedily, would crowd into the middle and learn too little of the bowl.
    evenness = (LEAST_BATCH / now.batch) ** 0.65
    radii = rng.choice(_RADII, len(places)) ** evenness * np.sqrt(grid.rank)
    places *= (radii / np.maximum(np.linalg.norm(places, axis=1), 1e-9))[:, None]
    places[::2] *= trust.narrowing  # These spare the directions in which one move costs much.
    drawn = trust.draws(places, rng)
    if lead.is_averaging and grid.rank and now.tuning.offers_corners:
        drawn = np.vstack([drawn[: len(drawn) // 2], trust.corners(max(4 * grid.rank, 40), rng)])
    close = lead.runners_up[: _RIVALS + min(grid.freedom, 30)]
    # Offered only near points, a greedy choice would learn of the bowl too little.
    runners_up = close if trust.spread < 1 or is_closing else close[: _RIVALS // 3]
    offered = grid.distinct(np.vstack([lead.leader, runners_up, drawn[allows(drawn)]]))
    others = np.vstack([probes, rng.permutation(grid.jumps(lead.leader))[:90]])
    if lead.models.limits:
        others = np.vstack([lead.answer, others])
    return grid.distinct(np.vstack([offered, close, others[allows(others)]])), len(offered)


def _reason(
    lead: Lead, acquisition: Acquisition, n: int, first: int, is_tied: bool, is_race: bool
) -> str:
    if doubtful := int(acquisition.stakes.argmax()):
        text = lead.models.limits[doubtful - 1].requirement.text
        return f"The calls go to whether better points meet {text}, which is most in doubt"
    if is_tied:
        return "Most points tie, so the trust region widens"
    if first != lead.track.first:
        return "Each replication may have a best point of its own, so it takes new ones"
    if n > lead.track.n:
        return f"Noise now hides the differences, so each point gets {n:,} observations"
    if not lead.is_stalled:
        return "The trust region follows it downhill"
    if is_race:
        return "Its closest rivals are put to the test"
    return "It simulates the points that tell most about where the bottom lies"
