"""The generic algorithm of Section 2. It asks for observations and never simulates.

`iteration` does Steps 1 and 2 up to the simulation and changes nothing, so a plan can be looked at
and thrown away. `finish` takes the plan's observations and does the rest.
"""

from explorer.core.record.archive import Archive
from explorer.core.record.step import Step
from explorer.schemes.algorithm import Algorithm
from explorer.schemes.state import State
from explorer.search import proposals
from explorer.search.history import History, Outcomes
from explorer.search.plan import Plan


class Loop(History):
    """Steps 0 to 3. `History` keeps the books, and `Driver` decides when to go on."""

    def begin(self) -> Archive:
        # Step 0: x0 is the sample best and the only sampled point; nothing is simulated.
        return Archive(self.region.start, self.goal)

    def iteration(self, algorithm: Algorithm, state: State) -> Plan:
        # Step 1: sample S_k from C_k.
        draw = proposals.draw(algorithm, state)
        state.sampled, state.requested = frozenset(draw.points), proposals.requested(draw, state)

        # Step 2: determine E_k and a_k(x).
        estimation_set = proposals.estimation_set(algorithm.estimation, state)
        floor = proposals.floor(algorithm.sample_size, state.k)
        allocation = proposals.allocation(algorithm.allocation, state, estimation_set, floor)
        return Plan(state, draw, estimation_set, allocation, floor, algorithm.settings())

    def finish(self, algorithm: Algorithm, plan: Plan, outcomes: Outcomes) -> Step:
        # Step 2, continued: update N_k(x) and the sample means.
        cell = plan.state.cell  # Built from S(k-1), so before the new points join.
        new = plan.new_points()
        self.archive.record(new, outcomes, plan.named)

        # Step 3: the sample best comes from E_k alone.
        best = self.archive.sample_best(plan.estimation_set, plan.state.best)
        self.write_step(plan, cell, new, outcomes, best)
        if algorithm.stopping:
            self.write_verdict(algorithm.stopping.verdict)
        return self.history[-1]
