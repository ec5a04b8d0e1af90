import sys
import threading
from functools import partial
from types import SimpleNamespace
from urllib.parse import parse_qsl

import pytest

from explorer import Search, problems
from explorer.experiments.conditions import check
from explorer.ui.model import reloading
from explorer.ui.model.menus import Menus
from explorer.ui.model.setup import Setup
from tests.ui.visitor import PATIENCE, Visitor

DESIGN = """\
import param
from explorer.algorithms import Algorithm, Estimation, Sampling

STRIDE = 1


class Base(Sampling):
    pass


class Walk(Base):
    m = param.Integer(2, bounds=(1, 9))

    def sample(self, state):
        ahead = [(state.best[0] + STRIDE * i, state.best[1]) for i in range(1, self.m + 1)]
        return [*ahead, *state.neighbours]


class Forgets(Estimation):
    def choose(self, state):
        return {state.best, *state.sampled}


class Needy(Walk):
    def __init__(self, table):
        pass
"""
MODEL = """
from explorer import Problem
problem = Problem(lambda x, rng: abs(x.a - 9) + x.b, {"a": (0, 30), "b": (0, 5)}, start=(0, 0))
"""


class Desk(Visitor):
    """A file, and a page that follows it."""

    def __init__(self, path, text, name="", query="", has_threads=False):
        super().__init__()
        self.path = path
        path.write_text(text)
        self.menus = Menus(self.state.subject, self.state.algorithm, self.state.file)
        self.watcher = reloading.FileWatcher(self.state, path, name)
        if has_threads:
            self.in_background()
        self.watcher.start(partial(self.dashboard._open_link, dict(parse_qsl(query))))

    def edit(self, old, new):
        assert old in self.path.read_text()
        self.path.write_text(self.path.read_text().replace(old, new))

    def save(self, old, new):
        self.edit(old, new)
        self.watcher.reload()

    def step(self, times):
        return self.does(*["step"] * times).state.run

    def reopened(self):
        return Desk(self.path, self.path.read_text(), query=self.link()).state


@pytest.fixture
def desk(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    opened = []

    def open_desk(text=DESIGN, **options):
        opened.append(Desk(tmp_path / "design.py", text, **options))
        return opened[-1]

    yield open_desk
    for page in opened:
        page.state.closed = True


def test_the_menus_offer_what_the_file_defines(desk):
    named = "\nauto = Algorithm(sampling=Walk(m=5))\nx = Algorithm(name='<b>')\nproblem.name = 'P'"
    page = desk(DESIGN + MODEL + named, name="Forgets")
    assert page.menus.algorithms(None)[:5] == ["auto (yours)", "<b>", "Walk", "Forgets", "compass"]
    assert page.menus.algorithm("auto (yours)").sampling.m == 5
    assert list(page.menus.problems("bowl").values())[:2] == ["P", "Bowl"]
    assert (page.state.algorithm.name, page.state.problem.name) == ("Forgets", "P")
    words = page.sees.one("guide").words
    assert "Needy needs arguments" in words and "<b>" in words


def test_a_save_replays_the_seed_with_the_new_code_and_keeps_the_old_run(desk):
    page = desk()
    page.state.restart(problem="valley", seed=7)
    old = page.step(4)
    page.state.seek(3)
    page.save("STRIDE = 1", "STRIDE = 3")
    expected = Search(problems.valley(), page.menus.algorithm("Walk"), seed=7)
    assert page.state.run.history == [expected.step() for _ in range(4)] != old.history
    assert (page.state.cursor, page.state.earlier_runs) == (3, [old])
    again = page.reopened()
    assert (again.run.history, again.earlier_runs) == (expected.history, [])


def test_a_slider_stays_until_the_file_changes_that_parameter(desk):
    page = desk()
    changed = page.state.algorithm.copy()
    changed.sampling.m = 4
    page.state.use(changed.copy(estimation=page.menus.algorithm("Forgets").estimation))
    page.step(2)
    page.save("{state.best, *", "{(0, 0), state.best, *")
    assert page.state.algorithm.sampling.m == 4 and "m = 4" in page.state.offer.text
    assert (0, 0) in page.state.current.estimation_set
    assert page.reopened().run.history == page.state.run.history
    page.save("Integer(2", "Integer(6")
    assert page.state.algorithm.sampling.m == 6
    page.save("Walk", "Stroll")
    assert (page.state.algorithm.name, page.state.cursor) == ("Stroll", 2)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("STRIDE = 1", "STRIDE = (1", "design.py, line 4: SyntaxError"),
        ("STRIDE = 1", "STRIDE = one", "design.py, line 4: NameError"),
        ("STRIDE * i", "i // (state.k != 3)", "design.py, line 15: ahead ="),
    ],
)
def test_an_error_shows_its_line_and_loses_nothing(desk, old, new, words):
    page = desk()
    run = page.step(4)
    page.save(old, new)
    assert words in page.state.message and new in page.sees.one("at").text
    assert (page.state.run, page.state.cursor) == (run, 4)
    assert page.step(1).ready == 5
    page.save(new, old)
    assert (page.state.cursor, page.state.earlier_runs, page.state.message) == (5, [run], "")
    assert page.state.file.failure is None


def test_a_page_opened_on_a_broken_file_waits_for_it(desk):
    page = desk(DESIGN.replace("= 1", "= ("))
    assert "line 4" in page.sees.one("guide").words
    page.save("STRIDE = (", "STRIDE = 1")
    assert page.state.algorithm.name == "Walk"
    assert desk("(").state.algorithm.name == "Walk"  # The last version that worked.


def test_a_changed_model_is_simulated_anew_also_from_a_module_beside_it(desk, tmp_path):
    (tmp_path / "bench_prices.py").write_text("BOTTOM = 9")
    page = desk("from bench_prices import BOTTOM" + MODEL.replace("- 9", "- BOTTOM") + DESIGN)
    assert page.step(6).history[-1].best == (9, 0)
    (tmp_path / "bench_prices.py").write_text("BOTTOM = 5")
    page.watcher.reload()
    assert page.state.current.best == (5, 0) == page.reopened().current.best
    page.state.start_at((20, 3))
    page.save("x.b,", "2 * x.b,")
    assert page.state.problem.start == (20, 3)
    page.save('"a": (0, 30)', '"a": (0, 10)')
    assert page.state.problem.start == (0, 0)
    page.state.restart(problem="bowl", start=None)
    assert page.reopened().subject == "bowl"


def test_a_run_that_owes_nothing_to_the_file_is_left_alone(desk):
    page = desk()
    page.state.load(Setup(steps=2))
    run = page.state.run
    page.save("Forgets", "Forgot")
    assert page.state.run is run and "Forgot" in page.menus.algorithms(None)


def workers():
    return {thread for thread in threading.enumerate() if thread.name == "explorer-worker"}


def have_ended(threads):
    for thread in threads:
        thread.join(PATIENCE)
    return not any(thread.is_alive() for thread in threads)


def test_a_save_ends_an_endless_loop(desk):
    endless = "        while STRIDE == 1 and state.k == 2:\n            pass\n        ahead ="
    page, others = desk(DESIGN.replace("        ahead =", endless)), workers()
    page.step(1)
    page.in_background().does("step").waits_until(lambda: page.state.progress)
    page.save("STRIDE = 1", "STRIDE = 2")
    page.waits_until(lambda: "was saved" in page.words)
    page.does("step").waits_until(lambda: page.state.cursor == 2)
    assert have_ended(workers() - others)


@pytest.fixture
def sleeper(monkeypatch):
    """A module whose `sleep`, like `time.sleep`, cannot be interrupted. It ends with the test."""
    woken = threading.Event()
    monkeypatch.setitem(sys.modules, "sleeper", SimpleNamespace(sleep=woken.wait))
    monkeypatch.setattr(reloading, "_SECONDS_BEFORE_A_WORD", 0)
    monkeypatch.setattr(reloading, "_SECONDS_BETWEEN_LOOKS", 0.02)
    yield
    woken.set()


LOOP, SLEEP = "while True: pass", "import sleeper; sleeper.sleep(3600)"


@pytest.mark.usefixtures("sleeper")
@pytest.mark.parametrize("stuck", [LOOP, SLEEP])
@pytest.mark.parametrize("is_stuck_at_first", [True, False])
def test_a_file_that_never_ends_is_recovered_by_mending_it(desk, stuck, is_stuck_at_first):
    others, first = workers(), stuck if is_stuck_at_first else "pass  # At first."
    page = desk(f"{DESIGN}\n{first}\n", has_threads=True)
    if not is_stuck_at_first:
        page.waits_until(lambda: "Forgets" in page.words).edit(first, stuck)
    page.waits_until(lambda: stuck in page.words)
    assert "design.py is still running" in page.words
    page.edit(stuck, "mended = Algorithm(name='mended')")
    page.waits_until(lambda: "mended" in page.menus.algorithms(None))
    page.does("step").waits_until(lambda: page.state.cursor == 1)
    assert not page.state.message and "still running" not in page.words
    if stuck == LOOP:
        assert have_ended(workers() - others)


@pytest.mark.usefixtures("sleeper")
def test_a_file_that_never_ends_can_be_stopped(desk):
    others, page = workers(), desk(f"{DESIGN}\n{LOOP}\n", has_threads=True)
    page.waits_until(lambda: LOOP in page.words).does("accept.0")
    assert "stopped, as it did not end" in page.words and "step" in page.buttons
    assert have_ended(workers() - others)


def test_check_opens_its_counterexample_and_runs_again_after_a_save(desk, monkeypatch):
    monkeypatch.setattr(check, "AWKWARD", {"ties": check.AWKWARD["ties"]})
    monkeypatch.setattr(check, "ADVISORY", {})
    page = desk(name="Forgets")
    mine = page.step(1)
    page.does("check")
    assert "Forgets fails clause 2(2)" in page.words
    page.does("counterexample.0")
    history = page.page.tab.check.report.counterexample.history
    assert page.state.run.history == history == page.reopened().run.history
    assert page.menus.problems(page.state.subject)["check:ties"] == "ties (check)"
    assert "changed since" not in page.words
    page.save("{state.best, *state.sampled}", "state.required")
    assert "Forgets passed" in page.words and page.state.cursor == len(history)
    page.state.undo()
    page.state.undo()
    assert page.state.run is mine
