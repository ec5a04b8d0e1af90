"""One round of local search: move the cloud, set the sample size, and pick the points."""

from dataclasses import dataclass, replace

import numpy as np

from explorer.schemes.auto.course.contest import Contest
from explorer.schemes.auto.course.effort import effort
from explorer.schemes.auto.course.lead import Lead
from explorer.schemes.auto.course.phase import Track
from explorer.schemes.auto.course.radius import resizing
from explorer.schemes.auto.lattice.frame import Frame
from explorer.schemes.auto.model.joint import Joint

_PROBES = (0.15, 0.4, 1.0)  # Places along each axis, in deviations, where the optimum might lie.
_MOST_PROBES = 90


@dataclass(frozen=True)
class Proposal:
    """The next track, the points to bring to its sample size, and the expected loss left."""

    track: Track
    frame: Frame
    offsets: np.ndarray
    regret: float
    reason: str


def propose(lead: Lead, least_n: int) -> Proposal:
    now, tuning, is_noisy = lead.now, lead.now.tuning, lead.now.evidence.is_noisy
    is_tied = lead.model.evidence.tied_share(lead.track.n) > tuning.tied_share
    radius = lead.frame.place.radius * (tuning.widening if is_tied else resizing(lead))
    frame = now.frame(replace(lead.frame.place, centre=lead.leader, radius=radius))
    room = now.room(lead.track.n)
    n, batch = effort(lead, room, is_tied)
    n = max(n, least_n)
    is_closing = room <= tuning.closing_rounds * batch * n and now.pace < 1
    contest, pool = _contest(lead, frame, is_closing)
    is_race = frame.spread < tuning.lattice_scale or (
        now.freedom <= tuning.most_rank_to_race and lead.noise_to_misfit < tuning.race_below
    )

    def choose(n: int, room: int) -> tuple[list[int], float]:
        musts = int(is_closing or now.pace >= tuning.pace_to_test_leader or bool(lead.fit.hazard))
        if is_race and n >= tuning.least_n_if_rough:  # The model may be wrong about them.
            musts += tuning.raced_rivals
        return contest.choose(n, room, batch, is_race, musts)

    chosen, worth = choose(n, room)
    is_used_up = 2 * len(chosen) < min(batch, room) or (
        lead.is_stalled and frame.spread < tuning.used_up_scale
    )
    may_rise = is_noisy and n <= lead.track.n and lead.travelled <= tuning.long_move
    if may_rise and (is_used_up or (lead.is_stalled and is_race)):
        higher = n + max(min(n, room // 4), 1)
        others, their_worth = choose(higher, room)
        if len(others) > 2 and (is_used_up or their_worth > worth):
            n, chosen = higher, others
    while is_noisy and not chosen:  # Whoever holds the budget will trim it.
        n += 1 + min(n // 2, now.budget // 16)
        chosen, _ = choose(n, max(room, n))
    unit = 1 / lead.model.rows.slopes[lead.model.rows.values.argmin()]
    regret = contest.regret * unit if lead.is_stalled else np.inf
    track = replace(lead.track, place=frame.place, learnt=lead.fit.learnt, n=n)
    return Proposal(track, frame, pool[chosen], regret, _reason(lead, n, is_tied, is_race))


def _contest(lead: Lead, frame: Frame, is_closing: bool) -> tuple[Contest, np.ndarray]:
    """The leader against the points of the new frame, and which of those may be simulated."""
    now, tuning, grid, rng = lead.now, lead.now.tuning, frame.grid, lead.now.rng
    probes = np.vstack([t * np.diag(rng.choice([-1, 1], grid.rank)) for t in _PROBES])
    cloud = rng.normal(
        size=(max(tuning.offers_a_point * now.batch, tuning.least_offers), grid.rank)
    )
    # A large batch, chosen greedily, would crowd into the middle and learn too little of the bowl.
    evenness = (tuning.least_batch / now.batch) ** tuning.evening
    radii = rng.choice(tuning.radii, len(cloud)) ** evenness * np.sqrt(grid.rank)
    cloud *= (radii / np.maximum(np.linalg.norm(cloud, axis=1), 1e-9))[:, None]
    cloud[::2] *= frame.narrowing  # These spare the directions in which one move costs much.
    whitened = np.vstack([cloud, rng.permutation(probes)[:_MOST_PROBES]])
    like = frame.switched(np.tile(frame.centre, (len(whitened), 1)), tuning.switch_chance, rng)
    drawn = frame.lattice_points(whitened, rng, like)
    is_allowed, is_cloud = lead.fit.allows(drawn), np.arange(len(drawn)) < len(cloud)
    close = lead.candidates[np.argsort(lead.hopes)[: tuning.rivals + min(grid.rank, 30)]]
    # Offered only near points, a greedy choice would learn of the bowl too little.
    runners_up = close if frame.spread < 1 or is_closing else close[: tuning.rivals // 3]
    offered = grid.distinct(np.vstack([lead.leader, runners_up, drawn[is_allowed & is_cloud]]))
    pool = grid.distinct(np.vstack([offered, close, drawn[is_allowed & ~is_cloud]]))
    return Contest(Joint(lead.model, pool, now.calls(offered)), len(offered), tuning), pool


def _reason(lead: Lead, n: int, is_tied: bool, is_race: bool) -> str:
    if is_tied:
        return "Most points tie, so the cloud widens"
    if n > lead.track.n:
        return f"Noise now hides the differences, so each point gets {n:,} observations"
    if not lead.is_stalled:
        return "The cloud follows it downhill"
    if is_race:
        return "Its closest rivals are put to the test"
    return "It simulates the points that tell most about where the bottom lies"
