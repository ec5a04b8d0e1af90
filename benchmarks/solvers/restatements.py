"""The gap of "auto" when a problem is stated another way, over its gap on the plain statement."""

import argparse
from collections.abc import Sequence
from math import exp, hypot, inf, log
from statistics import fmean

from benchmarks.solvers import suites
from benchmarks.solvers.arguments import positive
from benchmarks.solvers.report import Gap, Report, crashes, figure, table
from benchmarks.solvers.runs import Job, Run, execute
from benchmarks.solvers.statements import RESTATEMENTS, Statement

SUITE = "develop"
PROBLEMS = (
    *("echelons-5/200", "shelves-8/200", "fares-4/1500", "backlog-10/1500"),
    *("stiff-5/100", "oblique-5/2000", "bits-20/500"),
)


def main(argv: list[str] | None = None) -> None:
    options = _parser().parse_args(argv)
    jobs = []
    for name in dict.fromkeys(options.problems):
        source = suites.instance(name, suites.SUITES[SUITE].instance_seed).problem
        plain = Statement.of(source, source.simulate)
        ways = [f"auto@{w}" for w in dict.fromkeys(options.restatements) if RESTATEMENTS[w](plain)]
        seeds = suites.SUITES[SUITE].seeds(options.seeds) if ways else ()
        jobs += [Job(solver, name, seed) for solver in ("auto", *ways) for seed in seeds]
    if not jobs:
        raise SystemExit("None of these restatements applies to these problems.")
    print(ratios(list(execute(jobs, SUITE, options.workers))))


def ratios(runs: Sequence[Run]) -> str:
    """Geometric means, with the range of one standard error between seeds, which are paired."""
    report = Report(runs, SUITE)
    logs = {
        key: {run.seed: log(report.floored(run)) for run in found}
        for key, found in report.runs.items()
    }
    plain = (figure(exp(fmean(logs["auto", name].values())), 3) for name in report.instances)
    rows = [["Plain gap", *plain, ""]]
    for solver in (solver for solver in report.solvers if solver != "auto"):
        changes = {
            name: Gap.of([v - logs["auto", name][seed] for seed, v in logs[solver, name].items()])
            for name in report.instances
            if (solver, name) in logs
        }
        means, errors, _ = zip(*changes.values(), strict=True)
        cells = (_ratio(*changes[n][:2]) if n in changes else "" for n in report.instances)
        overall = _ratio(fmean(means), hypot(*errors) / len(errors))
        rows.append([solver.partition("@")[2], *cells, overall])
    return table(["Restatement", *report.instances, "Geometric mean"], rows) + crashes(runs)


def _ratio(mean: float, error: float) -> str:
    middle, low, high = (figure(exp(mean + shift), 3) for shift in (0, -error, error))
    return middle if error == inf else f"{middle} ({low} to {high})"


def _problem(name: str) -> str:
    try:
        suites.instance(name, suites.SUITES[SUITE].instance_seed)
        suites.budget(name)
    except (KeyError, ValueError):
        raise argparse.ArgumentTypeError(f"{name!r} is no problem; try stiff-5/100") from None
    return name


def _parser() -> argparse.ArgumentParser:
    prog = "python -m benchmarks.solvers.restatements"
    parser = argparse.ArgumentParser(prog=prog, description=__doc__)
    add, ways = parser.add_argument, list(RESTATEMENTS)
    add("--restatements", nargs="+", choices=ways, default=ways, metavar="NAME", help="%(choices)s")
    add("--problems", nargs="+", type=_problem, default=PROBLEMS, metavar="FAMILY-D/CALLS")
    add("--seeds", type=positive, default=8, help="runs of each statement of each problem")
    add("--workers", type=positive, default=1, help="processes to run in")
    return parser


if __name__ == "__main__":
    main()
