"""Run solvers on problems, keeping one CSV row a run so that none is made twice."""

import csv
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

import explorer
from benchmarks.solvers import suites
from benchmarks.solvers.families import Point
from benchmarks.solvers.peers import PEERS
from benchmarks.solvers.statements import RESTATEMENTS, Statement
from benchmarks.solvers.task import Task
from explorer.core.problem import Problem

PRESETS = ("auto", "revised-compass", "compass", "aha")
LONGEST_CRASH = 120
RESULTS = Path(__file__).parent / "results"


class Job(NamedTuple):
    solver: str  # a preset, a peer, "peer@setting" or "preset@restatement"
    problem: str
    seed: int


class Run(NamedTuple):
    solver: str
    problem: str
    seed: int
    x: Point
    gap: float
    calls: int
    seconds: float
    crash: str = ""  # what a preset raised; its answer is then the start


def run_once(job: Job, suite: str) -> Run:
    instance = suites.instance(job.problem, suites.SUITES[suite].instance_seed)
    budget, source = suites.budget(job.problem), instance.problem
    calls = 0

    def simulate(x: Sequence[int], rng: np.random.Generator) -> float:
        nonlocal calls
        calls += 1
        return source.simulate(x, rng)

    solver, _, setting = job.solver.partition("@")
    problem, crash = _blind_copy(source, simulate, "" if solver in PEERS else setting), ""
    began = time.process_time()
    if solver in PEERS:
        x = PEERS[solver].solve(Task(problem, budget, job.seed), setting)
    else:
        solve = explorer.solve  # A failed import is no crash of a run.
        try:
            answer = solve(problem, budget=budget, seed=job.seed, algorithm=solver).x
        except Exception as error:
            answer, crash = problem.start, " ".join(f"{type(error).__name__}: {error}".split())
        x = tuple(problem.region.locate(answer))[: source.region.dimension]
    seconds = round(time.process_time() - began, 3)
    if calls > budget or x not in source.region:
        raise RuntimeError(f"{job} broke the rules: {calls} calls of {budget}, returning {x}.")
    return Run(*job, x, instance.gap(x), calls, seconds, crash[:LONGEST_CRASH])


def _blind_copy(source: Problem, simulate: Callable[..., float], restatement: str = "") -> Problem:
    """The same problem, around a counting simulator and without its truth or name."""
    plain = Statement.of(source, simulate)
    statement = RESTATEMENTS[restatement](plain) if restatement else plain
    if statement is None:
        raise ValueError(f"The restatement {restatement} does not apply to this problem.")
    return statement.problem()


def collect(
    jobs: Sequence[Job], suite: str, folder: Path, *, fresh: bool = False, workers: int = 1
) -> list[Run]:
    """The runs for these jobs: read from the folder where they exist, made and added if not."""
    stored = {solver: load(folder, solver) for solver in {job.solver for job in jobs}}
    known = {Job(*run[:3]): run for runs in stored.values() for run in runs}
    missing = [job for job in jobs if fresh or job not in known]
    for run in execute(missing, suite, workers):
        known[Job(*run[:3])] = run
        _save(folder, run.solver, [r for r in known.values() if r.solver == run.solver])
    return [known[job] for job in jobs]


def execute(jobs: Sequence[Job], suite: str, workers: int) -> Iterable[Run]:
    """Make these runs in order, and keep none."""
    return tqdm(_execute(jobs, suite, workers), total=len(jobs), disable=None)


def _execute(jobs: Sequence[Job], suite: str, workers: int) -> Iterator[Run]:
    if workers == 1:
        yield from (run_once(job, suite) for job in jobs)
        return
    with ProcessPoolExecutor(workers) as pool:
        yield from pool.map(run_once, jobs, [suite] * len(jobs))


def load(folder: Path, solver: str) -> list[Run]:
    path = folder / f"{solver}.csv"
    if not path.exists():
        return []
    with path.open(newline="") as file:
        rows = list(csv.reader(file))[1:]
    return [
        Run(name, problem, int(seed), _point(x), float(gap), int(n), float(cpu), *crash)
        for name, problem, seed, x, gap, n, cpu, *crash in rows  # Older files lack the last column.
    ]


def _point(text: str) -> Point:
    return tuple(map(int, text.split()))


def _save(folder: Path, solver: str, runs: Iterable[Run]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    draft = folder / f"{solver}.draft"
    with draft.open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(Run._fields)
        writer.writerows((*run[:3], " ".join(map(str, run.x)), *run[4:]) for run in sorted(runs))
    draft.replace(folder / f"{solver}.csv")  # An interrupted run keeps every earlier row.
