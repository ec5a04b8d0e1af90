"""Markdown tables from finished runs."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations, islice, product
from math import hypot, sqrt
from statistics import fmean, geometric_mean, stdev
from typing import NamedTuple

from benchmarks.solvers import suites
from benchmarks.solvers.families import Instance
from benchmarks.solvers.peers import FEW_VARIABLES, PEERS
from benchmarks.solvers.runs import Run

MOST_PAIRS = 300  # Every pair, in up to 25 variables.


class Gap(NamedTuple):
    mean: float
    error: float
    runs: int

    @classmethod
    def of(cls, gaps: Sequence[float]) -> "Gap":
        error = stdev(gaps) / sqrt(len(gaps)) if len(gaps) > 1 else float("inf")
        return cls(fmean(gaps), error, len(gaps))

    def __str__(self) -> str:
        return figure(self.mean, 3) + (f" ± {figure(self.error, 2)}" if self.runs > 1 else "")

    def clearly_above(self, other: "Gap") -> bool:
        return self.mean - other.mean > 2 * hypot(self.error, other.error)

    def over(self, other: "Gap", smallest_miss: float) -> float:
        """The ratio of two mean gaps, finite when either is zero.

        Both gain half of what the smallest miss in one run would add to a mean.
        """
        floor = smallest_miss / (2 * min(self.runs, other.runs))
        return (self.mean + floor) / (other.mean + floor)


def smallest_miss(instance: Instance) -> float:
    """The least positive gap a move from the optimum: one or two steps, a switch, or a swap."""
    best, region = instance.best, instance.problem.region
    pairs = list(islice(combinations(range(len(best)), 2), MOST_PAIRS))
    if region.rules:  # Only sequences have one.
        moves = [{i: best[j] - best[i], j: best[i] - best[j]} for i, j in pairs]
    else:
        moves = [{i: step} for i in range(len(best)) for step in (-1, 1)]
        moves += [{i: a, j: b} for i, j in pairs for a, b in product((-1, 1), repeat=2)]
    near = [tuple(v + move.get(i, 0) for i, v in enumerate(best)) for move in moves]
    near += region.neighbours(best) if region.choice_axes else ()
    gaps = (instance.gap(x) for x in near if x in region)
    return min(gap for gap in gaps if gap > 0)


class Report:
    def __init__(self, runs: Sequence[Run], suite: str) -> None:
        self.solvers = list(dict.fromkeys(run.solver for run in runs))
        seed = suites.SUITES[suite].instance_seed
        self.instances = {run.problem: suites.instance(run.problem, seed) for run in runs}
        self.runs: dict[tuple[str, str], list[Run]] = defaultdict(list)
        for run in runs:
            self.runs[run.solver, run.problem].append(run)
        self.gaps = {key: Gap.of([run.gap for run in found]) for key, found in self.runs.items()}
        self.misses = {name: smallest_miss(found) for name, found in self.instances.items()}

    def floored(self, run: Run) -> float:
        """The run's gap with half the smallest miss, so that it has a logarithm."""
        return run.gap + self.misses[run.problem] / 2

    def best(self, problem: str, solvers: Iterable[str]) -> Gap:
        return min(self.gaps[solver, problem] for solver in solvers)

    def ratio(self, solver: str, problem: str, rivals: Iterable[str]) -> float:
        return self.gaps[solver, problem].over(self.best(problem, rivals), self.misses[problem])

    def gap_table(self) -> str:
        def cell(solver: str, problem: str) -> str:
            gap = self.gaps[solver, problem]
            return f"**{gap}**" if gap.mean == self.best(problem, self.solvers).mean else str(gap)

        rows = [[name, *(cell(s, name) for s in self.solvers)] for name in self.instances]
        return table(["Mean true gap ± standard error", *self.solvers], rows)

    def against_peers(self) -> str:
        peers = [solver for solver in self.solvers if solver in PEERS]
        rows = []
        for solver in self.solvers:
            rivals = [peer for peer in peers if peer != solver]
            if not rivals:
                continue
            ratio = geometric_mean(self.ratio(solver, name, rivals) for name in self.instances)
            worse = [
                name
                for name in self.instances
                if self.gaps[solver, name].clearly_above(self.best(name, rivals))
            ]
            listed = f": {', '.join(worse)}" if 0 < len(worse) <= 6 else ""
            rows.append([solver, f"{ratio:.2f}", f"{len(worse)} of {len(self.instances)}{listed}"])
        return table(
            ["Solver", "Gap / best other peer's, geometric mean", "Worse by 2 standard errors"],
            rows,
        )

    def basin_table(self) -> str:
        rows = []
        for name, instance in self.instances.items():
            if found := instance.in_best_basin:
                runs = [self.runs[solver, name] for solver in self.solvers]
                rows.append([name, *(f"{sum(found(r.x) for r in rs)}/{len(rs)}" for rs in runs)])
        return table(["Runs that end in the best basin", *self.solvers], rows)

    def pilot_table(self) -> str:
        """Each setting's gap over that of the same peer's best setting, as a geometric mean."""
        few = [name for name, i in self.instances.items() if len(i.best) <= FEW_VARIABLES]
        many = [name for name in self.instances if name not in few]
        rows = []
        for solver in self.solvers:
            kin = [s for s in self.solvers if s.partition("@")[0] == solver.partition("@")[0]]
            ratios = ([self.ratio(solver, name, kin) for name in names] for names in (few, many))
            rows.append([solver, *(f"{geometric_mean(r):.2f}" if r else "" for r in ratios)])
        return table(["Setting", f"Up to {FEW_VARIABLES} variables", "More"], rows)


def crashes(runs: Sequence[Run]) -> str:
    """A table of the runs that raised, or nothing if none did."""
    counts = Counter((run.solver, run.problem, run.crash) for run in runs if run.crash)
    rows = [[*key, str(count)] for key, count in counts.items()]
    header = ["Crashed, and counted as returning the start", "Problem", "Error", "Runs"]
    return "\n" + table(header, rows) if rows else ""


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows] if rows else []
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def figure(value: float, digits: int) -> str:
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,.0f}" if 1000 <= rounded < 1e6 else f"{rounded:.3g}"
