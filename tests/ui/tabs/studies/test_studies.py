import csv
import io
import json
import re
import threading
from dataclasses import replace

import pandas as pd
import pytest
from scipy import stats

from explorer import Problem, Search, algorithms, compare, problems, sweep
from explorer.charts.colours import colours_for
from explorer.problems.catalog import CATALOG
from explorer.ui.model.setup import Setup
from explorer.ui.model.threads import Job
from explorer.ui.tabs.studies import findings
from explorer.ui.tabs.studies import study as study_module
from explorer.ui.tabs.studies.findings import Findings
from explorer.ui.tabs.studies.study import EFFORT, NORMALITY, SWEEP
from tests.ui.cases import Counted, Jitter, bowl
from tests.ui.drawn import value_of
from tests.ui.visitor import PATIENCE, Visitor


@pytest.fixture(autouse=True)
def _plain_figures(request, monkeypatch):
    """Bokeh takes a second over a study's figures, so only tests that read them draw them."""
    if "real_figures" not in request.fixturenames:
        monkeypatch.setattr(findings, "_figure", lambda *_: '<div data-figure=""></div>')


@pytest.fixture
def real_figures():
    """See `_plain_figures`."""


def open_tab(source=None, kind=None, runs=3, budget=150):
    kinds = [f"enter.kind:{kind}"] if kind else []
    return Visitor(source, tab="Many runs").does(
        *kinds, f"enter.runs:{runs}", f"enter.budget:{budget}"
    )


def finish(tab):
    return tab.waits_until(lambda: 'data-act="run"' in tab.html)


def figures(tab):
    return [figure.attributes["data-figure"] for figure in tab.sees.having("data-figure")]


def titles(tab):
    return [title.words for title in tab.sees.one("plots").tagged("b")]


def status(tab):
    return " ".join(line.words for line in tab.sees.having("role") if line.tag != "svg")


def has_begun(tab):
    return bool(tab.page.tab.running or tab.page.tab.findings)


def table(tab, name):
    file, text = tab.does(f"csv.{name}").files[-1]
    assert file == f"{name}.csv"
    return text


def test_a_comparison_is_that_of_compare(real_figures):
    tab = open_tab(Setup(settings={"noise": 5}, start=(9, 9))).does("run")
    expected = compare(problems.bowl(noise=5).starting_at((9, 9)), runs=3, budget=150)
    assert table(tab, "curves") == expected.to_csv()
    assert table(tab, "endings") == expected.to_csv(table="endings")
    measures = [expected.measures[key] for key in ("local", "n", "gap")]
    assert titles(tab) == [*measures, "Where the runs ended"]
    for colour in colours_for(["compass", "revised-compass"]):
        assert all(colour in figure for figure in figures(tab)[:3])


@pytest.mark.parametrize(
    ("setup", "runs", "workers"),
    [(Setup(), 3, 1), (Setup(), 100, -1), (Setup(algorithm=Jitter()), 100, None)],
)
def test_a_large_study_of_our_own_code_takes_every_core(setup, runs, workers, monkeypatch):
    monkeypatch.setattr(study_module, "compare", lambda *_, **how: how["workers"])
    assert open_tab(setup, runs=runs).page.tab.form.study().carry_out(Job(), print) == workers


def concluded(tab):
    """The sentence, and each algorithm's gap in each run."""
    endings = pd.read_csv(io.StringIO(table(tab.does("run"), "endings")))
    return tab.sees.one("verdict").words, endings.pivot_table("gap", "run", "algorithm")


@pytest.mark.parametrize("maximize", [False, True])
def test_the_conclusion_names_a_clear_winner(maximize):
    class Idle(algorithms.Sampling):
        def sample(self, state):
            return [(30, 30)]

    def truth(x):
        return (-1 if maximize else 1) * (x.a + x.b)

    variables = dict.fromkeys("ab", (0, 30))
    problem = Problem(
        lambda x, rng: truth(x) + rng.normal(),
        variables,
        start=(29, 29),
        truth=truth,
        maximize=maximize,
    )
    idle = algorithms.Algorithm(sampling=Idle(), name="idle")
    sentence, gaps = concluded(open_tab(Setup(problem, algorithm=idle), runs=5, budget=100))
    assert stats.ttest_rel(gaps["idle"], gaps["revised-compass"]).pvalue < 0.05
    said = re.fullmatch(
        r"revised-compass did best: .* is (\S+), against (\S+) for idle\. .*", sentence
    )
    means = gaps[["revised-compass", "idle"]].mean().tolist()
    assert [*map(value_of, said.groups())] == pytest.approx(means, rel=0.01)


def test_the_conclusion_names_a_winner_only_where_the_paired_t_test_does():
    verdicts, tab = set(), open_tab(budget=60).does("tick.0:false", "tick.4:true").page.tab
    for seed in range(3):
        study = replace(tab.form.study(), seed=seed)
        result = study.carry_out(Job(), lambda done, runs: None)
        gaps = result.endings().pivot_table("gap", "run", "algorithm")
        is_clear, leader = stats.ttest_rel(*gaps.T.to_numpy()).pvalue < 0.05, gaps.mean().idxmin()
        opening = f"{leader} did best" if is_clear else f"There is no clear winner. {leader} leads"
        assert Findings(study, result).conclusion().startswith(opening)
        verdicts.add(bool(is_clear))
    assert False in verdicts


def test_the_conclusion_on_twins_is_that_neither_wins():
    twin = algorithms.preset("revised-compass").copy(name="twin")
    sentence, _ = concluded(open_tab(Setup(algorithm=twin), budget=60))
    assert sentence.startswith("There is no winner") and "equally well" in sentence


@pytest.mark.parametrize(("kind", "words"), [(NORMALITY, "scaled errors"), (EFFORT, "1/|E|")])
def test_the_limit_studies(kind, words, real_figures):
    tab = open_tab(kind=kind, budget=400).does("run")
    assert words in tab.words and len(figures(tab)) == " ".join(tab.buttons).count("csv.") == 1


@pytest.mark.parametrize(
    ("noise", "runs", "budget", "words"),
    [
        (3, 20, 30, "runs reached the optimum, so"),
        (0.1, 3, 1000, "3 runs are too few"),
        (0.1, 20, 1000, "the standard normal curve"),
    ],
)
def test_bias_is_judged_only_from_enough_runs_that_arrived(noise, runs, budget, words):
    tab = open_tab(Setup(settings={"noise": noise}), NORMALITY, runs, budget).does("run")
    assert words in tab.sees.one("verdict").words


def test_a_sweep_is_that_of_sweep(real_figures):
    tab = open_tab(Setup(start=(9, 9)), SWEEP, budget=60)
    assert tab.input("enter.first").having("selected")[0].attributes["value"] == "sampling.m"
    assert tab.input("enter.over").attributes["value"] == "1, 2, 5, 10, 20"
    assert not tab.sees.having("data-input", "enter.at")
    tab.does("enter.second:problem.noise", "enter.over:2 7", "enter.at:0.5,4")

    def moved(noise):
        return problems.bowl(noise=noise).starting_at((9, 9))

    values = {"sampling.m": [2, 7], "problem.noise": [0.5, 4]}
    expected = sweep(moved, "revised-compass", values, runs=3, budget=60)
    assert table(tab.does("run"), "summary") == expected.to_csv()
    assert titles(tab) == [*expected.measures.values()]
    for text, words in ("2, x", "must be a number"), ("1000000", "out of range"), ("", "from 1"):
        assert words in status(tab.does(f"enter.over:{text}", "run"))


def linked(study):
    return Visitor(query={"tab": "Many runs", "study": study})


def test_a_link_and_export_hold_the_study_on_show():
    tab = open_tab(Setup("valley", {"noise": 3}, algorithms.Algorithm(name="mine")), budget=60)
    tab.does("export", "run", "enter.runs:9", "export").state.load(Setup())
    (before, _), (name, text) = tab.files
    assert (before, name) == ("compass-run.html", "compass-study.html")
    assert "mine" in text.partition("<main>")[2].partition("data-figure")[0]
    assert text.count("<div data-figure=") == 4
    study = tab.state.bookmarks.fields()["study"]
    assert table(linked(study), "endings") == table(tab, "endings")

    large = linked(json.dumps(json.loads(study) | {"runs": 1000, "budget": 2000}))
    assert "is large" in status(large) and not has_begun(large)
    for spoilt in {"problem": "os"}, {"runs": "9"}, {"explored": "problem=os"}, {"kind": []}:
        opened = linked(json.dumps(json.loads(study) | spoilt))
        assert "could not be opened" in status(opened) and not has_begun(opened)


def test_it_says_that_a_simulator_is_compiling(monkeypatch):
    monkeypatch.setattr(CATALOG["bowl"], "delay_notice", lambda self: "Compiling.")
    said = []

    def hear(job, doing):
        said.append(doing)

    monkeypatch.setattr(Job, "doing", property(fset=hear, fget=lambda job: said[-1]), raising=False)
    open_tab(budget=20).does("run")
    first = said.index("Compiling.")
    assert said[first + 1] == "Starting the first run." and "1 of 3 runs done." in said[first:]


def test_theorem_4_1_says_why_it_does_not_apply():
    tab = open_tab(Setup("pit"), NORMALITY).does("run")
    assert "needs a single local optimum" in status(tab) and "run" in tab.buttons


def test_a_users_problem_and_algorithm_whose_names_stay_text():
    problem = Problem(bowl, {"a": (0, 20), "b": (0, 20)}, name="<img src=x>")
    tab = open_tab(Setup(problem, algorithm=algorithms.Algorithm(sampling=Jitter(), name="=<b>")))
    tab.does("run")
    assert "<img src=x>" in tab.sees.one("findings").text and "<img" not in tab.html
    rows = list(csv.DictReader(io.StringIO(table(tab, "curves"))))
    assert {row["algorithm"] for row in rows} == {"'=<b>", "revised-compass"}
    assert not {"local", "gap"} & {row["measure"] for row in rows} and figures(tab)


def test_the_form_follows_the_explore_tab():
    tab = open_tab()
    tab.state.load(Setup("valley", algorithm=algorithms.preset("compass").copy(sampling=Jitter())))
    study = tab.page.tab.form.study()
    assert study.problem.name == "Tilted valley"
    assert list(study.algorithms) == ["compass, as in Explore", "revised-compass"]
    tab.does("paper")
    study = tab.page.tab.form.study()
    assert (study.problem.name, study.runs, study.budget) == (problems.docks().name, 100, 2000)
    assert list(study.algorithms) == ["compass", "revised-compass"]


def test_a_saved_run_without_its_simulator_is_not_offered(tmp_path):
    Search(Counted().problem(), seed=0).save(tmp_path / "run.db")
    assert open_tab(Search.load(tmp_path / "run.db")).page.tab.form.study().problem.name == "Bowl"


@pytest.mark.parametrize(
    ("messages", "words"),
    [
        ("enter.runs:1000000000 run", "runs to a whole number"),
        ("enter.runs:", "runs to a whole number"),
        ("enter.budget:0 run", "budget to a whole number"),
        ("enter.seed:-1", "seed to a whole number"),
        ("enter.runs:1000 enter.budget:50,000 run", "100,000,000 observations"),
        ("tick.0:false tick.1:false run", "at least one algorithm"),
    ],
)
def test_too_much_is_refused_before_anything_runs(messages, words):
    tab = open_tab().does(*messages.split())
    assert words in status(tab) and not has_begun(tab)


def test_a_failing_simulator_is_reported_as_text():
    tab = open_tab(Setup(Counted(fails_at=5).problem())).does("run")
    assert "<b>licence" in status(tab) and "run" in tab.buttons


class Gate:
    """A simulator that stops at one call until it is let go."""

    def __init__(self, at):
        self.at, self.calls = at, 0
        self.reached, self.released = threading.Event(), threading.Event()

    def __call__(self, x, rng):
        self.calls += 1
        if self.calls == self.at:
            self.reached.set()
            self.released.wait(PATIENCE)
        return bowl(x, rng)

    def hold(self):
        tab = open_tab(Setup(Problem(self, {"a": (0, 20), "b": (0, 20)})), runs=500)
        tab.in_background().does("run")
        assert self.reached.wait(PATIENCE)
        return tab


def test_it_stops_when_the_visitor_leaves():
    gate = Gate(at=1)
    tab, asked = gate.hold(), threading.Semaphore(0)
    tab.state.host.is_watched = lambda: bool(asked.release())
    assert asked.acquire(timeout=PATIENCE) and asked.acquire(timeout=PATIENCE)
    gate.released.set()
    finish(tab)
    assert gate.calls < 150


def test_cancel_stops_it_soon_and_keeps_the_finished_runs():
    gate = Gate(at=700)
    tab = gate.hold()
    tab.waits_until(lambda: "of 500 runs done" in tab.html)
    assert "run" not in tab.buttons and "Run the study" not in tab.words
    tab.does("cancel")
    gate.released.set()
    assert "Cancelled after" in status(finish(tab)) and figures(tab)
    assert gate.calls < gate.at + 150


def test_cancel_ends_a_scheme_s_endless_loop():
    reached = threading.Event()

    class Endless(algorithms.Sampling):
        def sample(self, state):
            while True:
                reached.set()

    tab = open_tab(Setup(algorithm=Endless()))
    tab.in_background().does("run")
    assert reached.wait(PATIENCE)
    tab.does("cancel")
    assert "Cancelled" in status(finish(tab))


def test_visitors_take_turns():
    gate, second = Gate(at=1), Counted()
    first, tab = gate.hold(), open_tab(Setup(second.problem()))
    tab.in_background().does("run").waits_until(lambda: "Waiting" in tab.html)
    assert not second.calls
    first.does("cancel")
    gate.released.set()
    assert (
        "before any run" in status(finish(first)) and finish(tab).page.tab.findings.result.runs == 3
    )
