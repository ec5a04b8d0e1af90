from types import SimpleNamespace

import numpy as np
import pytest

import explorer
from benchmarks.solvers import restatements, runs, standings, suites
from benchmarks.solvers.report import smallest_miss
from benchmarks.solvers.statements import RESTATEMENTS


@pytest.mark.parametrize("name", ["shelves-4/100", "machines-4/100", "jobs_placed-5/100"])
def test_a_blind_copy_has_the_same_region_and_no_truth(name):
    source = suites.instance(name, 1).problem
    copy = runs._blind_copy(source, source.simulate)
    assert copy.region.variables == source.region.variables
    assert copy.region.inequalities == source.region.inequalities
    assert len(copy.region.rules) == len(source.region.rules)
    assert (copy.start, copy.truth, copy.name) == (source.start, None, "simulation")


@pytest.mark.parametrize("way", RESTATEMENTS)
def test_a_restatement_keeps_each_replication(way):
    source = suites.instance("bits-6/100", 1).problem
    copy = runs._blind_copy(source, source.simulate, way)
    x = (1, 0, 0, 1, 1, 0, 2)[: copy.region.dimension]
    plain = source.simulate(source.region.point(x[:6]), np.random.default_rng(0))
    value = copy.simulate(copy.region.point(x), np.random.default_rng(0))
    changed = {
        "shifted": plain + 1e6,
        "scaled-down": plain * 1e-6,
        "scaled-up": plain * 1e6,
        "negated": -plain,
    }
    assert (value["value"] if copy.requirements else value) == changed.get(way, plain)
    assert copy.maximize == (way == "negated")
    assert len(copy.region.choice_axes) == {"booleans": 6, "idle-choice": 1}.get(way, 0)


def test_a_crash_is_kept_and_shown(tmp_path, monkeypatch, capsys):
    def solve(problem, budget, seed, algorithm):
        if seed:
            raise np.linalg.LinAlgError("singular\nmatrix")
        return SimpleNamespace(x=problem.start)

    monkeypatch.setattr(explorer, "solve", solve, raising=False)
    command = ["sequences", "--only=jobs", "--seeds=2", f"--results={tmp_path}"]
    standings.main([*command, "--keep=auto"])
    printed = capsys.readouterr().out
    assert "| auto | jobs-10/1000 | LinAlgError: singular matrix | 1 |" in printed
    assert "| Geometric mean |  | 1 |" in printed  # Of the start's gap.
    assert [bool(run.crash) for run in runs.load(tmp_path / "developed", "auto")] == [False, True]


def test_restatements_run_only_where_they_apply(monkeypatch, capsys):
    def run_once(job, suite):
        floor = smallest_miss(suites.instance(job.problem, 1)) / 2
        return runs.Run(*job, (), 100 * (4**job.seed if "@" in job.solver else 1) - floor, 100, 0)

    monkeypatch.setattr(runs, "run_once", run_once)
    problems = ["--problems", "stiff-2/100", "bits-4/100"]
    restatements.main([*problems, "--seeds=2", "--restatements", "shifted", "booleans"])
    printed = capsys.readouterr().out
    assert "| shifted | 2 (1 to 4) | 2 (1 to 4) | 2 (1.23 to 3.27) |" in printed
    assert "| booleans |  | 2 (1 to 4) | 2 (1 to 4) |" in printed
