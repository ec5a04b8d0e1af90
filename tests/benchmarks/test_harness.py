import numpy as np
import pytest

from benchmarks.solvers import runs, standings, suites
from benchmarks.solvers.__main__ import main
from benchmarks.solvers.peers import PEERS
from benchmarks.solvers.report import Gap, smallest_miss
from benchmarks.solvers.settings import SETTINGS
from benchmarks.solvers.task import BudgetSpent, Task
from explorer import Problem, problems

FOLDERS = {"develop": "develop", "developed": "develop", "report": "report", "held-out": "report"}
LIBRARIES = {
    "tpe": "optuna",
    "cmawm": "cmaes",
    "ngopt": "nevergrad",
    "rspline": "pymoso",
    "lqcma": "cma",
    "bads": "pybads",
    "gp": "torch",
}


@pytest.mark.parametrize("name", ["docks", "inventory", "flow_line", "equality-8-shared"])
def test_repair_gives_feasible_points_and_leaves_them_alone(name):
    problem, rng = suites.instance(name, 1).problem, np.random.default_rng(0)
    task = Task(problem, 0, 0)
    assert task.full(task.start) == problem.start
    for _ in range(50):
        x = task.repair(rng.uniform(task.lower - 5, task.upper + 5))
        assert task.full(x) in problem.region
        assert task.repair(x) == x


def test_a_task_shares_random_numbers_and_stops_at_its_budget():
    task = Task(problems.bowl(correlation=1), budget=7, seed=0)
    common = task.fresh(3)
    assert task.mean((20, 20), common) - task.mean((20, 18), common) == pytest.approx(4)
    task.mean((20, 18), common)
    with pytest.raises(BudgetSpent):
        task.mean((20, 18), task.fresh(2))
    assert task.calls == 6


@pytest.mark.parametrize("peer", PEERS)
def test_each_peer_climbs_to_a_constrained_top_within_its_budget(peer):
    pytest.importorskip(LIBRARIES[peer], reason="the peers extra is not installed")
    calls = []

    def height(x, rng):
        calls.append(x)
        return -((x.a - 9) ** 2) - (x.b - 9) ** 2 + rng.normal()

    variables = {"a": (0, 12), "b": (0, 12)}
    problem = Problem(height, variables, ["a + b <= 12"], start=(1, 2), maximize=True)
    budget = {"gp": 24, "bads": 80}.get(peer, 300)  # These two think long about each call.
    a, b = PEERS[peer].solve(Task(problem, budget, 0))
    assert a + b == 12
    assert abs(a - b) <= 4
    assert len(calls) <= budget


def test_the_ratio_of_gaps_is_symmetric_and_finite_at_zero():
    perfect, one_miss = Gap.of([0] * 20), Gap.of([0] * 19 + [0.7])
    assert perfect.over(perfect, 0.7) == 1
    assert one_miss.over(perfect, 0.7) == pytest.approx(3)
    assert perfect.over(one_miss, 0.7) == pytest.approx(1 / 3)
    assert not one_miss.clearly_above(perfect)
    assert Gap.of([0, 0.7] * 10).clearly_above(perfect)
    assert smallest_miss(suites.instance("docks", 1)) == pytest.approx(10.9302 - 10.2395, abs=1e-4)


def test_the_kept_runs_belong_to_todays_problems():
    kept = [
        (run, suites.instance(run.problem, suites.SUITES[suite].instance_seed))
        for name, suite in FOLDERS.items()
        for peer in PEERS
        for run in runs.load(runs.RESULTS / name, peer)
        if run.seed == suites.SUITES[suite].first_seed
    ]
    sized = {name for own in SETTINGS.values() for name in own.developed + own.held_out}
    assert {run.problem for run, _ in kept} <= {*suites.PROBLEMS, *sized}
    assert {run.problem for run, _ in kept} >= set(suites.PROBLEMS)
    for run, instance in kept:
        assert instance.gap(run.x) == pytest.approx(run.gap, abs=1e-8)
        assert run.calls <= suites.budget(run.problem)


def test_the_docks_and_timing_tables_count_and_divide(tmp_path, monkeypatch, capsys):
    def run_once(job, suite):
        seconds = 0.5 if job.solver == "auto" else 4.0
        return runs.Run(*job, (63, 11, 22), float(job.seed % 4 == 0), 2000, seconds)

    monkeypatch.setattr(runs, "run_once", run_once)
    monkeypatch.setattr("benchmarks.solvers.__main__.run_once", run_once)
    main(["--docks", "--solvers=auto", f"--results={tmp_path}"])
    main(["--timing"])
    printed = capsys.readouterr().out
    assert "| auto | 75/100 |" in printed
    assert "| singular | 0.50 |" + " 4.00 (0.12) |" * 3 in printed


def test_the_command_reuses_runs_unless_told_not_to(tmp_path, monkeypatch, capsys):
    made = []

    def run_once(job, suite):
        made.append(job.seed)
        return runs.Run(*job, (10, 10 + 20 * (job.seed % 2)), job.seed % 2, 2000, 0.1)

    monkeypatch.setattr(runs, "run_once", run_once)
    command = ["--suite=develop", "--solvers=tpe", "--problems=multimodal", f"--results={tmp_path}"]
    for extra in (["--seeds=1"], ["--seeds=2"], ["--seeds=1", "--fresh"], ["--seeds=2"]):
        capsys.readouterr()
        main(command + extra)
    assert made == [0, 1, 0]
    printed = capsys.readouterr().out
    assert "| multimodal | **0.5 ± 0.5** |" in printed
    assert "| multimodal | 1/2 |" in printed


def test_standings_divide_geometric_means_on_the_problems_that_a_peer_ran():
    gaps = {
        ("auto", "bend-5/100"): (1e4, 1e6),
        ("auto", "dunes-5/100"): (1e5,),
        ("bads", "bend-5/100"): (4e5,),
        ("bads", "dunes-5/100"): (1e5,),
        ("gp", "dunes-5/100"): (5e4,),
    }
    made = [runs.Run(*key, 0, (), gap, 100, 1.0) for key in gaps for gap in gaps[key]]
    printed = standings.standings(made, "develop")
    assert "| bend-5/100 | 100,000 | 0.25 (400,000) |  |" in printed
    assert "| Geometric mean |  | 0.50 (0.25 to 1.00) | 2.00 |" in printed
    assert "Over the best peer's on each problem: 0.71 (0.25 to 2.00)" in printed
