"""Files that other code wrote: the sample of each format, and schemes that have changed since."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import param
import pytest

from explorer import Search, algorithms, solve
from explorer.search.evaluation.errors import SavedRunError
from explorer.search.saved import files
from explorer.search.saved.schema import sealed
from explorer.search.saved.writer import Writer
from explorer.search.search import ledger_of
from explorer.search.solving.inference import intervals
from tests import naming
from tests.search.models import PRESET, problem
from tests.search.saved.tools import DATA, assert_same_steps, sql, stated_shop

SAMPLE = DATA / "format-1.db"


def test_the_sample_of_format_1_still_opens(path):
    viewed = Search.load(SAMPLE)
    with closing(sqlite3.connect(f"{SAMPLE.as_uri()}?mode=ro", uri=True)) as database:
        stored = [value for (value,) in database.execute("SELECT value FROM observations")]
    assert sorted(viewed.frame().value) == sorted(stored)
    last = viewed.history[-1]
    assert (viewed.seed, viewed.crn, viewed.algorithm.name) == (7, True, PRESET)
    assert (len(viewed.history), last.k, last.best, last.total, last.n) == (8, 8, (7, 3), 279, 10)
    assert last.mean == pytest.approx(-0.06396250069040163)
    shutil.copy(SAMPLE, path)
    finished = solve(problem(), 300, checkpoint=path)
    assert (finished.x, finished.mean) == ((7, 3), 0.020247887469429918)
    assert solve(problem(), 400, checkpoint=path).observations == 400


def test_the_sample_of_format_2_still_opens(path):
    shutil.copy(DATA / "format-2.db", path)
    viewed = Search.load(path)
    assert (viewed.seed, len(viewed.history), viewed.frame().error.notna().sum()) == (7, 5, 46)
    finished = solve(stated_shop(), 200, checkpoint=path)
    assert (finished.x, finished.mean) == ((1.25, 16, abs, (6, 3)), -143.17704425111035)
    assert (finished.feasible, finished.failures) == (True, {"ValueError: no market ?": 46})
    assert path.read_bytes() == (DATA / "format-2.db").read_bytes()
    assert solve(stated_shop(), 300, on_error="skip", checkpoint=path).observations == 300


def test_the_sample_of_format_3_still_opens(path):
    """Four steps of `naming()` under seed 7, and a fifth of which two calls have been told."""
    shutil.copy(DATA / "format-3.db", path)
    search = Search.load(path, naming.bowl())
    assert (format_of(path), len(search.history), len(search.frame()) - search.total) == (3, 4, 2)
    assert search.history[0].named[1, 8] == (4, 3, 2)
    assert {request.replication for request in search.ask()} == {22, 23, 24}
    naming.assert_true_streams(search)
    naming.assert_true_streams(solve(naming.bowl(), 200, checkpoint=path).search)


def format_of(path):
    with closing(sqlite3.connect(path)) as database:
        return database.execute("PRAGMA user_version").fetchone()[0]


def test_format_1_becomes_format_3_with_all_that_it_held(path):
    shutil.copy(SAMPLE, path)
    held, result = Search.load(path), solve(problem(), 400, checkpoint=path)
    migrated = Search.load(path)
    assert (format_of(path), list(path.parent.iterdir())) == (3, [path])
    assert_same_steps(migrated.history[: len(held.history)], held.history)
    assert migrated.frame().equals(result.frame())
    assert len(held.frame().merge(migrated.frame())) == 300
    migrated.save(path)
    first, last = ledger_of(Search.load(path)).stored["written_by"]
    assert (first, last["numpy"]) == ({"format": 1}, np.__version__)


def test_format_2_becomes_format_3_with_all_that_it_held_and_can_then_name_replications(path):
    class Later(algorithms.Sampling):
        def sample(self, state):
            points, first = [state.best, *state.neighbours[:2]], state.archive.next_replication
            return algorithms.Draw(points, replications=dict.fromkeys(points, (first + 5,)))

    shutil.copy(DATA / "format-2.db", path)
    held, search = Search.load(path), Search.load(path, stated_shop(), naming.naming(Later()))
    result = solve(search, 300, on_error="skip", checkpoint=path)
    migrated = Search.load(path, search.problem)
    assert (format_of(path), list(path.parent.iterdir())) == (3, [path])
    assert not any(step.named for step in held.history) and migrated.history[-1].named
    assert_same_steps(migrated.history, result.search.history)
    assert Search.load(path).frame()[: held.total].equals(held.frame()[: held.total])


def test_a_step_may_hold_keys_that_this_release_does_not_know(path):
    shutil.copy(DATA / "format-3.db", path)
    held = Search.load(path).history
    with closing(sqlite3.connect(path)) as database, database:
        (record,) = database.execute("SELECT record FROM steps WHERE id = 1").fetchone()
        row = sealed(1, '{"later":[1],' + record[1:])
        database.execute("REPLACE INTO steps VALUES (?, ?, ?)", row)
    assert_same_steps(Search.load(path).history, held)


@pytest.mark.parametrize("has_log", [False, True], ids=["plain", "killed"])
@pytest.mark.parametrize(
    "moment", [(Writer, "observations"), (Writer, "mark"), (shutil, "copymode"), (Path, "replace")]
)
def test_an_interrupted_migration_leaves_the_original(path, monkeypatch, moment, has_log):
    def killed(*arguments, **keywords):
        shutil.copytree(path.parent, remains)  # What a kill at this moment would leave.
        monkeypatch.undo()
        raise KeyboardInterrupt

    remains = path.parent.with_name(path.parent.name + "-remains")
    shutil.copy(SAMPLE, path)
    if has_log:  # With one more observation, which is in the log alone.
        source = shutil.copy(SAMPLE, remains.with_suffix(".db"))
        with closing(sqlite3.connect(source, isolation_level=None)) as database:
            database.execute("PRAGMA journal_mode = WAL")
            row = sealed(300, "check", 0, 0, 5.0)
            database.execute("INSERT INTO observations VALUES (?, ?, ?, ?, ?, ?)", row)
            for suffix in ("", "-wal"):
                shutil.copy(f"{source}{suffix}", f"{path}{suffix}")
    monkeypatch.setattr(*moment, killed)
    with pytest.raises(KeyboardInterrupt):
        solve(problem(), 400, checkpoint=path, verify=False)
    for file in (path, remains / path.name):
        assert (len(Search.load(file).frame()), format_of(file)) == (300 + has_log, 1)
    assert has_log or path.read_bytes() == SAMPLE.read_bytes()
    assert solve(problem(), 320, checkpoint=remains / path.name, verify=False).observations == 320


def test_format_1_is_not_migrated_while_a_reader_keeps_its_log_apart(path):
    shutil.copy(SAMPLE, path)
    with closing(sqlite3.connect(path, isolation_level=None)) as reader:
        reader.executescript("PRAGMA journal_mode = WAL; BEGIN; SELECT * FROM meta")
        sql(f"INSERT INTO observations VALUES {sealed(300, 'check', 0, 0, 5.0)}")(path)
        with pytest.raises(SavedRunError, match="in use by another program"):
            solve(problem(), 400, checkpoint=path, verify=False)
    assert (len(Search.load(path).frame()), format_of(path)) == (301, 1)


def test_format_1_is_not_migrated_for_nothing(path):
    shutil.copy(SAMPLE, path)
    with files.checkpoint(path) as file:
        file.follow(ledger := file.resume(problem()))
        ledger.record_progress()
    assert path.read_bytes() == SAMPLE.read_bytes()


def test_a_run_that_finished_in_format_1_keeps_its_interval_however_skewed(path, monkeypatch):
    shutil.copy(SAMPLE, path)
    reported = solve(problem(), 300, checkpoint=path).interval
    monkeypatch.setattr(intervals, "is_too_skewed", lambda *_, **__: True)
    monkeypatch.setattr(intervals, "guarded_interval", lambda *_: (-99, 99))
    Search.load(path).save(copy := path.with_name("copy.db"))
    for file in (path, copy):
        assert solve(problem(), 300, checkpoint=file).interval == reported
    assert solve(problem(), 400, checkpoint=path).interval == (-99, 99)


def test_an_unfinished_format_1_without_its_log_says_so(path):
    shutil.copy(DATA.parents[1] / "release" / "data" / "unfinished-compass.db", path)
    sql("PRAGMA journal_mode = WAL")(path)
    with pytest.warns(UserWarning, match="is not beside it"):
        Search.load(path)


def test_all_memory_in_format_1_is_of_version_1(monkeypatch):
    assert ledger_of(Search.load(SAMPLE)).loop.recall.forgotten == 0
    monkeypatch.setattr(algorithms.MostPromisingArea, "memory_version", 2)
    assert ledger_of(Search.load(SAMPLE)).loop.recall.forgotten == 8


def scheme(keys, base=algorithms.MostPromisingArea, **members):
    """A class by one name, as its author edits it. It counts its turns under each of `keys`."""

    def count(state):
        if keys[0] not in state.memory:
            state.memory.update(dict.fromkeys(keys, 0))
        state.memory.update({key: state.memory[key] + 1 for key in keys})

    def sample(self, state):
        count(state)
        return base.sample(self, state)

    own = {"verdict": lambda self, state: count(state)}
    own = own if base is algorithms.Stopping else {"sample": sample}
    return type("Edited", (base,), own | members)()


def test_a_scheme_that_has_gained_a_memory_key_goes_on_from_the_observations(path):
    first = solve(problem(), 200, 0, scheme(["a"]), checkpoint=path).search.history
    scheme(["a", "b"])
    with pytest.warns(UserWarning, match="KeyError: 'b'.*goes on from the observations"):
        history = solve(problem(), 400, checkpoint=path).search.history
    turns = len(history) - len(first)
    assert history[-1].memory == {"a": turns, "b": turns} and turns > 1
    assert_same_steps(Search.load(path).history[: len(first)], first)
    assert_same_steps(Search.load(path).history, history)


def test_so_does_a_stopping_rule(path):
    search = Search(problem(), algorithms.Algorithm(stopping=scheme("a", algorithms.Stopping)), 0)
    search.step()
    search.save(path)
    scheme("ab", algorithms.Stopping)
    with pytest.warns(UserWarning, match="KeyError"):
        assert Search.load(path, problem()).step().memory == {"a": 1, "b": 1}


def test_a_fault_that_is_not_in_the_memory_is_raised(path):
    solve(problem(), 200, 0, scheme(["a"]), checkpoint=path)
    scheme(["a"], sample=lambda self, state: {}["typo"])
    with pytest.raises(KeyError, match="typo"):
        solve(problem(), 400, checkpoint=path)
    scheme(["a"])
    history = solve(problem(), 400, checkpoint=path).search.history
    assert history[-1].memory == {"a": len(history)}


def test_memory_of_another_version_is_never_shown_to_a_scheme(path):
    search = Search(problem(), scheme(["a", "stop candidates"]), seed=0)
    steps = len(search.run(200) and search.history)
    search.save(path)
    scheme(["a"], memory_version=2)
    Search.load(path).save(path)  # Under the new version, and still with the old memory.
    loaded = Search.load(path, problem())
    assert loaded.branch(2).step().memory["a"] == 1
    assert loaded.step().memory == {"a": 1, "stop candidates": steps}
    loaded.save(path)
    assert Search.load(path, problem()).step().memory["a"] == 2


@pytest.mark.parametrize("is_given", [False, True])
@pytest.mark.parametrize(("then", "now"), [("", "p"), ("p", "")], ids=["gained", "lost"])
def test_a_finished_run_outlives_a_change_of_parameters(path, then, now, is_given):
    def edition(names):
        return scheme(["a"], **{name: param.Integer(1) for name in names})

    first = solve(problem(), 200, 0, edition(then), checkpoint=path)
    before, later = path.read_bytes(), edition(now)
    assert solve(problem(), 200, algorithm=later if is_given else None, checkpoint=path) == first
    assert path.read_bytes() == before


def test_a_lost_parameter_is_named_when_the_run_goes_on(path):
    Search(problem(), scheme(["a"], p=param.Integer(1)), seed=0).save(path)
    scheme(["a"])
    with pytest.warns(UserWarning, match=r"Edited\.p=1"):
        assert Search.load(path, problem()).step().k == 1


def test_a_memory_version_outlives_a_save_where_its_scheme_is_not_defined(path):
    search = Search(problem(), scheme(["a"]), seed=0)
    search.run(100)
    search.save(path)
    del algorithms.Sampling.known["custom:Edited"]
    Search.load(path).save(path)
    scheme(["a"], memory_version=2)
    assert Search.load(path, problem()).step().memory == {"a": 1}


def test_memory_is_given_up_only_once_and_only_where_that_helps(path):
    def faulty(self, state):
        if breaks[-1](state):
            raise KeyError("typo")
        return sample(self, state)

    sample = type(scheme(["a"])).sample
    search = Search(problem(), scheme(["a"], sample=faulty), seed=0)
    breaks = [lambda state: False]
    search.step()
    search.save(path)
    loaded = Search.load(path, problem())
    breaks.append(lambda state: True)
    with pytest.raises(KeyError):
        loaded.step()
    assert ledger_of(loaded).loop.state().memory == {"a": 1}
    breaks.append(lambda state: bool(state.memory))
    with pytest.warns(UserWarning, match="goes on from the observations"):
        loaded.step()
    with pytest.raises(KeyError):
        loaded.step()


def test_a_scheme_with_arguments_of_its_own_may_gain_a_parameter_too(path):
    def edition(**members):
        def init(self, data):
            algorithms.MostPromisingArea.__init__(self)

        base = (algorithms.MostPromisingArea,)
        return type("Edited", base, {"__init__": init} | members)([1, 2])

    first, before = solve(problem(), 100, 0, edition(), checkpoint=path), path.read_bytes()
    assert solve(problem(), 100, algorithm=edition(p=param.Integer(1)), checkpoint=path) == first
    assert path.read_bytes() == before
