"""The file itself: damage, locks, copies, and places that cannot be written to."""

import os
import shutil
import sqlite3
from pathlib import PureWindowsPath
from urllib.parse import unquote, urlsplit

import numpy as np
import pytest

from explorer import Search, problems, solve
from explorer.search.evaluation.errors import SavedRunError
from explorer.search.saved import checkpoint, database
from explorer.search.saved.writer import Writer
from explorer.search.search import ledger_of
from tests.search.models import PRESET, Counted, problem
from tests.search.saved.tools import posix_only, python, sql


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (sql("PRAGMA user_version = 4"), "format version 4, which is newer"),
        (sql("PRAGMA application_id = 0"), "not a saved run"),
        (sql("UPDATE observations SET value = value + 1 WHERE id = 30"), "damaged.*checksum"),
        (sql("DELETE FROM observations WHERE id = 199"), "damaged.*missing"),
        (sql("DELETE FROM steps WHERE id > 2"), "damaged.*missing"),
        (sql("DELETE FROM meta WHERE key = 'options'"), "damaged.*missing"),
        (sql("DROP TABLE points"), "damaged.*points"),
        (lambda path: path.write_bytes(path.read_bytes()[:-5000]), "damaged"),
        (lambda path: path.write_text("a,b\n1,2\n"), "not a saved run"),
    ],
)
def test_a_damaged_or_newer_file_is_refused_and_left_alone(saved, spoil, cause):
    spoil(saved)
    before = saved.read_bytes()
    for attempt in (
        lambda: Search.load(saved),
        lambda: solve(problem(), 300, checkpoint=saved),
        lambda: Search(problem()).save(saved),
    ):
        with pytest.raises(SavedRunError, match=cause):
            attempt()
    assert saved.read_bytes() == before
    assert list(saved.parent.iterdir()) == [saved]


def test_a_flipped_byte_is_refused_or_harmless(saved):
    whole, expected = saved.read_bytes(), Search.load(saved)
    refused = 0
    for place in np.random.default_rng(0).integers(len(whole), size=120):
        saved.write_bytes(whole[:place] + bytes([whole[place] ^ 0x11]) + whole[place + 1 :])
        try:
            loaded = Search.load(saved)
        except SavedRunError:
            refused += 1
        else:
            assert (loaded.history, ledger_of(loaded).aside) == (
                expected.history,
                ledger_of(expected).aside,
            )
    assert refused > 10


def test_saving_over_another_problems_run_or_into_no_folder_is_refused(saved):
    with pytest.raises(SavedRunError, match="different problem"):
        Search(problems.bowl()).save(saved)
    with pytest.raises(SavedRunError, match="does not exist"):
        solve(problem(), 10, checkpoint=saved.parent / "nowhere" / "run.db")
    with pytest.raises(FileNotFoundError):
        Search.load(saved.parent / "none.db")


def test_a_second_writer_is_refused_while_readers_are_welcome(path):
    seen = []

    def meddle(calls, budget):
        if calls == 40:
            with pytest.raises(SavedRunError, match="another writer"):
                Search(problem()).save(path)
            seen.append(len(Search.load(path).frame()))
            other = python(
                "print(len(Search.load(sys.argv[1]).history) > 0)\n"
                "solve(problem(), 100, checkpoint=sys.argv[1])",
                path,
            )
            seen.extend([other.stdout.strip(), "another writer" in other.stderr])
        if calls == 60:
            count = "import sqlite3; print(*sqlite3.connect(sys.argv[1]).execute(sys.argv[2]))"
            seen.append(python(count, path, "SELECT count(*) FROM observations").stdout.strip())

    result = solve(problem(), 100, 0, PRESET, checkpoint=path, progress=meddle)
    assert seen == [40, "True", True, "(60,)"]
    assert Search.load(path).frame().equals(result.frame())


@posix_only
@pytest.mark.filterwarnings("error")
def test_a_full_disk_loses_nothing(saved):
    import resource

    before, limits = saved.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    longer = solve(Search.load(saved, problem()), 3000)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) + 50_000, limits[1]))
    try:
        with pytest.raises(SavedRunError, match="disk may be full"):
            longer.search.save(saved)
        assert (saved.read_bytes(), list(saved.parent.iterdir())) == (before, [saved])
        with pytest.raises(SavedRunError, match="disk may be full") as failure:
            solve(problem(), 3000, checkpoint=saved)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert solve(failure.value.search, 3000) == longer
    assert solve(problem(), 3000, checkpoint=saved) == longer


@posix_only
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("fetch", ["fetchall", "fetchone"], ids=["idle", "in mid-query"])
def test_a_finished_file_is_whole_despite_a_reader_and_a_live_copy_says_what_it_lacks(path, fetch):
    held, live, whole = [], path.with_name("live.db"), path.with_name("whole.db")

    def meddle(calls, budget):
        if calls == 40 and not held:
            shutil.copy(path, live)
            reader = sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)
            held.extend([reader, reader.execute("SELECT * FROM observations")])
            getattr(held[1], fetch)()

    result = solve(problem(), 200, 0, PRESET, checkpoint=path, progress=meddle)
    shutil.copy(path, whole)
    held[0].close()
    for file in (whole, path):
        assert Search.load(file).frame().equals(result.frame())
    for _ in range(2):  # Reading leaves an empty log behind.
        with pytest.warns(UserWarning, match=r"its log, live\.db-wal, is not beside it"):
            Search.load(live)


def test_a_finished_run_needs_no_lock_file_and_any_other_says_so_before_a_call(saved):
    database.beside(saved, "-lock").mkdir()  # Unlike a read-only folder, this also stops root.
    before, counted = saved.read_bytes(), Counted()
    assert solve(problem(), 200, checkpoint=saved).observations == 200
    with pytest.raises(SavedRunError, match="read-only"):
        solve(problem(counted), 300, checkpoint=saved, verify=False)
    assert (counted.calls, saved.read_bytes()) == (0, before)


def test_a_file_in_log_mode_opens_where_no_log_can_be_made(saved):
    sql("PRAGMA journal_mode = WAL")(saved)
    database.beside(saved, "-wal").symlink_to(saved.parent / "no" / "where")
    assert len(Search.load(saved).frame()) == 200


@pytest.mark.parametrize(
    ("name", "seen"),
    [(r"\\server\share\a b#.db", "//server/share/a b#.db"), (r"C:\x\é?.db", "/C:/x/é?.db")],
)
def test_a_windows_path_has_no_authority_for_sqlite_to_refuse(name, seen):
    parts = urlsplit(database.address(PureWindowsPath(name)))
    assert (parts.netloc, unquote(parts.path)) == ("", seen)


@posix_only
def test_saving_keeps_a_files_permissions_and_respects_them(saved, monkeypatch):
    saved.chmod(0o640)
    Search.load(saved).save(saved)
    assert saved.stat().st_mode & 0o777 == 0o640
    monkeypatch.setattr(os, "access", lambda *_: False)  # Root may write whatever the mode.
    with pytest.raises(SavedRunError, match="the file is read-only"):
        Search(problem()).save(saved)


def test_the_log_reaches_the_file_as_the_run_goes(path, monkeypatch):
    def copy(calls, budget):
        if calls == 40:
            shutil.copy(path, path.with_name("live.db"))

    monkeypatch.setattr(checkpoint, "_SECONDS_BETWEEN_SYNCS", -1)
    solve(problem(), 60, 0, PRESET, checkpoint=path, progress=copy)
    with pytest.warns(UserWarning, match="It holds 40 observations"):
        Search.load(path.with_name("live.db"))


def test_ctrl_c_between_a_call_and_its_row_loses_nothing(path, monkeypatch):
    def interrupted(file, *call):
        if counted.calls == 30:
            raise KeyboardInterrupt
        write(file, *call)

    write, counted = checkpoint.Checkpoint.write_observation, Counted()
    monkeypatch.setattr(checkpoint.Checkpoint, "write_observation", interrupted)
    with pytest.raises(KeyboardInterrupt):
        solve(problem(counted), 200, 0, PRESET, checkpoint=path)
    assert len(Search.load(path).frame()) == 30


@pytest.mark.parametrize("method", ["observations", "progress"])
def test_ctrl_c_in_the_middle_of_a_write_loses_nothing(path, monkeypatch, method):
    def interrupted(writer, *arguments):
        write(writer, *arguments)
        if writer.rows > 50:
            monkeypatch.undo()
            raise KeyboardInterrupt

    write, counted = getattr(Writer, method), Counted()
    monkeypatch.setattr(Writer, method, interrupted)
    with pytest.raises(KeyboardInterrupt):
        solve(problem(counted), 200, 0, PRESET, checkpoint=path)
    assert len(Search.load(path).frame()) == counted.calls
    assert solve(problem(), 200, checkpoint=path) == solve(problem(), 200, 0, PRESET)
