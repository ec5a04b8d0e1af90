"""The descent, restarts in other basins, and the paper's own endgame."""

from dataclasses import dataclass, field, replace

import numpy as np

from explorer.core.space.point import Point, format_point
from explorer.schemes.auto.course.answer import LEAST_PAIRS, paired_excess
from explorer.schemes.auto.course.lead import Lead
from explorer.schemes.auto.course.phase import Move, Phase, Requests, Track
from explorer.schemes.auto.course.restarts import Restarts
from explorer.schemes.auto.course.round import propose
from explorer.schemes.auto.course.situation import Situation
from explorer.schemes.auto.course.watch import RECHECKS, Watch
from explorer.schemes.auto.model.process import GaussianProcess


@dataclass(frozen=True)
class Refine(Phase):
    """Follow one basin down."""

    track: Track
    watch: Watch = field(default_factory=Watch)
    restarts: Restarts = field(default_factory=Restarts)

    def move(self, now: Situation) -> Move:
        lead = Lead(now, self.track)
        watch = self.watch.before(now, lead)
        proposal = propose(lead, watch.least_n)
        watch, track = watch.after(now, proposal), proposal.track
        is_done, restarts = watch.is_done(now, proposal), self.restarts.given(lead)
        is_noise_next = lead.is_stalled and track.n > self.track.n
        if (is_done or is_noise_next) and restarts.is_worth_one(now, track):
            return Restart.begin(now, track, restarts)
        if is_done:
            return Confirm(track, watch.lowest).compare(now, now.point(lead.leader))

        requests, watch = watch.repeats(now, lead)
        for x, numbers in proposal.requests.items():
            requests[x] = sorted({*requests.get(x, ()), *numbers})
        note = (
            f"Descent: the model favours {format_point(now.point(lead.leader))}. {proposal.reason}."
        )
        # The round may yet contradict a newcomer, so its step stands by a point already tried.
        answer, block = now.point(lead.best_tried), track.block[: 1 if track.is_averaging else None]
        return Move(requests, Refine(track, watch, restarts), note, block, answer, proposal.trust)

    def leader(self, now: Situation) -> Point:
        if not now.observations.is_noisy:
            return now.state.best
        return now.point(Lead(now, self.track, is_final=True).answer)

    def model(self, now: Situation) -> GaussianProcess:
        return Lead(now, self.track).model

    @property
    def descent(self) -> Track:
        return self.track


@dataclass(frozen=True)
class Restart(Phase):
    """A quick descent from elsewhere, until `ends_at` calls are spent. The champion waits."""

    champion: Track
    track: Track
    restarts: Restarts
    ends_at: int
    was_noisy: bool

    @classmethod
    def begin(cls, now: Situation, champion: Track, restarts: Restarts) -> Move:
        ellipsoid, offsets = restarts.start(now, champion)
        since, shunned = len(now.state.archive), champion.ellipsoid.centre
        track = Track(ellipsoid, first=champion.first, since=since, shunned=shunned)
        ends_at = now.spent + now.tuning.restart_calls * now.grid.freedom
        restarts = replace(restarts, count=restarts.count + 1)
        then = cls(champion, track, restarts, ends_at, now.observations.is_noisy)
        answer = then.leader(now)
        note = f"Restart: the basin of {format_point(answer)} is settled, so it tries for another."
        requests: Requests = dict.fromkeys(now.grid.points(offsets), track.block)
        # The champion may owe its place to a rare cost that has not shown yet.
        requests[answer] = replace(track, n=RECHECKS).block
        return Move(requests, then, note, track.block, answer)

    def move(self, now: Situation) -> Move:
        rows, mean = (
            now.observations,
            now.state.archive.mean(now.point(self.champion.ellipsoid.centre)),
        )
        if mean > np.median(rows.means[rows.is_usable]) or (rows.is_noisy and not self.was_noisy):
            return Refine(replace(self.champion, since=0, shunned=None)).move(now)  # It was luck.
        lead = Lead(replace(now, is_hurried=True), self.track)
        proposal = propose(lead, 1)
        track = proposal.track
        if now.spent >= self.ends_at or not proposal.requests or track.n > self.track.n:
            return Duel(self.champion, track, self.restarts).move(now)
        leader = format_point(now.point(lead.leader))
        note = f"Restart: a model of the new points alone favours {leader}."
        then = replace(self, track=track)
        return Move(proposal.requests, then, note, track.block, self.leader(now), proposal.trust)

    def leader(self, now: Situation) -> Point:
        is_noisy = now.observations.is_noisy
        return now.point(self.champion.ellipsoid.centre) if is_noisy else now.state.best

    def model(self, now: Situation) -> GaussianProcess:
        return Lead(replace(now, is_hurried=True), self.track).model


@dataclass(frozen=True)
class Duel(Phase):
    """Compare the bottoms of two basins on common replications."""

    champion: Track
    challenger: Track
    restarts: Restarts

    def move(self, now: Situation) -> Move:
        ellipsoids = self.champion.ellipsoid, self.challenger.ellipsoid
        old, new = (now.point(own.centre) for own in ellipsoids)
        centres = np.array([own.centre for own in ellipsoids])
        is_same = min(now.trust_region(own).distances(centres).max() for own in ellipsoids) < 2
        excess, error, n = paired_excess(now.state.archive, old, new)
        wanted = max(2 * n, LEAST_PAIRS) if now.observations.is_noisy else 1
        is_open = not is_same and wanted <= max(now.budget / 100, LEAST_PAIRS)
        is_clear = n >= LEAST_PAIRS and abs(excess) > 2.5 * error
        block = replace(self.champion, n=wanted).block
        if (not n or (is_open and not is_clear)) and now.held(
            centres, block[0], wanted
        ).min() < wanted:
            note = f"Duel: {format_point(new)}, from the restart, against {format_point(old)}."
            return Move({old: block, new: block}, self, note, block[:1], old)
        has_won = not is_same and excess > 0 and now.state.archive.rank(new)[:2] == (False, 0)
        winner, restarts = (
            self.challenger if has_won else self.champion,
            self.restarts.after(has_won),
        )
        if restarts.is_worth_one(now, winner):
            return Restart.begin(now, winner, restarts)
        # The restarts' points lie in other basins, which a wide region would smooth into this one.
        ellipsoid = replace(winner.ellipsoid, radius=winner.ellipsoid.radius / 2)
        return Refine(replace(winner, ellipsoid=ellipsoid, since=0, shunned=None)).move(now)

    def leader(self, now: Situation) -> Point:
        return now.point(self.champion.ellipsoid.centre)

    def model(self, now: Situation) -> GaussianProcess:
        return Lead(now, self.champion).model


@dataclass(frozen=True)
class Confirm(Phase):
    """Simulate the best's neighbours: for a model without noise, or for a statistical stop."""

    track: Track
    lowest: float | None

    def move(self, now: Situation) -> Move:
        return self.compare(now, now.state.best)

    def compare(self, now: Situation, centre: Point) -> Move:
        state, rows, track = now.state, now.observations, self.track
        best = now.grid.offsets([state.best])[0]
        lowest = rows.means[rows.is_feasible].min(initial=np.inf)
        if not rows.is_noisy and lowest >= (np.inf if self.lowest is None else self.lowest):
            jumps = now.grid.jumps(best)
            points = [*state.unvisited_neighbours, *now.grid.points(jumps[now.calls(jumps) == 0])]
            note = "Confirmation: no noise has shown, so each neighbour of the best runs once."
            return Move(dict.fromkeys(points, track.block[:1]), self, note, is_final=not points)
        if not rows.is_noisy or state.delta is None:
            return Refine(replace(track, ellipsoid=replace(track.ellipsoid, centre=best))).move(now)
        # The rule counts only replications that no point had seen.
        n = max(track.n, state.archive.next_replication - track.first)
        track = replace(track, n=n + max(n // 8, 2))
        requests: Requests = dict.fromkeys([centre, *state.region.neighbours(centre)], track.block)
        note = "Confirmation: the best point and its neighbours are compared for the stopping rule."
        return Move(requests, replace(self, track=track), note, track.block)

    def model(self, now: Situation) -> GaussianProcess:
        return Lead(now, self.track).model

    @property
    def descent(self) -> Track:
        return self.track
