"""Rebuild a run from any format, without running a scheme or changing the file."""

import json
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from explorer.core.problem import Problem
from explorer.core.record.step import FrozenDict
from explorer.core.space.outputs import Failure, Outcome
from explorer.core.space.point import Point
from explorer.search.ledger import SEARCH, Ledger
from explorer.search.notes import Notes, Pending
from explorer.search.saved import identity, upgrades
from explorer.search.saved.database import has_log, opened, pragma
from explorer.search.saved.schema import FORMAT, checksum
from explorer.search.saved.steps import read_step

_ENTRIES = {"problem", "options", "algorithm", "pending", "solve", "counts"}
_ENTRIES_SINCE_FORMAT_2 = {"memory", "written_by", "is_open"}


@dataclass(frozen=True)
class FileContents:
    """What a file holds.

    Attributes:
        points, rows: Its points in order, and its number of observations.
        lacks_log: Whether a run was writing to it, and that run's log is not beside it.
    """

    ledger: Ledger
    points: list[Point]
    rows: int
    is_current_format: bool
    lacks_log: bool


def read(path: Path, problem: Problem | None) -> FileContents:
    had_log = has_log(path)  # A run may end, and take its log away, while this reads.
    with opened(path) as database:
        version = pragma(database, "user_version")
        meta = _meta(database, _ENTRIES if version == 1 else _ENTRIES | _ENTRIES_SINCE_FORMAT_2)
        if version == 1:
            meta = upgrades.from_format_1(meta, pragma(database, "journal_mode") == "wal")
        if problem is not None:
            identity.require_same_statement(path, meta["problem"], problem)
        ledger = _empty_ledger(meta, problem)
        region, loop = ledger.problem.region, ledger.loop
        points = [region.point(_position(*row)) for row in _rows(database, "points")]
        rows = 0
        for purpose, number, replication, *stored in _rows(database, "observations"):
            if purpose == SEARCH:
                ledger.told[points[number], replication] = _outcome(*stored)
            else:
                ledger.aside[purpose, points[number], replication] = _outcome(*stored)
            rows += 1
        for (record,) in _rows(database, "steps"):
            loop.adopt(read_step(json.loads(record), loop, points, ledger.told))
        ledger.told = dict(ledger.told)  # A dict that has been emptied keeps its size.
        if len(loop.history) != meta["counts"]["steps"] or rows < meta["counts"]["observations"]:
            raise ValueError("rows are missing")
        loop.recall = upgrades.recall(meta["memory"], len(loop.history))
        lacks_log = meta["is_open"] and not (had_log or has_log(path))
    return FileContents(ledger, points, rows, version == FORMAT, lacks_log)


def _meta(database: sqlite3.Connection, keys: set[str]) -> dict[str, Any]:
    meta = {}
    for key, text, seal in database.execute("SELECT key, value, checksum FROM meta"):
        if checksum((key, text)) != seal:
            raise ValueError(f"the entry {key!r} fails its checksum")
        meta[key] = json.loads(text)
    return {key: meta[key] for key in sorted(keys)}


def _rows(database: sqlite3.Connection, table: str) -> Iterator[tuple[Any, ...]]:
    for number, row in enumerate(database.execute(f"SELECT * FROM {table} ORDER BY id")):
        if row[0] != number or checksum(row[:-1]) != row[-1]:
            raise ValueError(f"row {number} of its {table} is missing or fails its checksum")
        yield row[1:-1]


def _position(x: str, position: str | None = None) -> Any:
    return json.loads(position or x)


def _outcome(value: float, outputs: str | None = None, error: str | None = None) -> Outcome:
    if error is not None:
        return Failure(error)
    if outputs is None:
        return float(value)
    return FrozenDict({name: float(own) for name, own in json.loads(outputs).items()})


def _empty_ledger(meta: dict[str, Any], problem: Problem | None) -> Ledger:
    settings, options = meta["algorithm"], meta["options"]
    algorithm, unbuilt = upgrades.rebuild_algorithm(settings)
    unbuilt.simulator = None if problem else meta["problem"]
    ledger = Ledger(
        problem or identity.rebuild(meta["problem"]),
        algorithm,
        int(options["seed"], 16),
        bool(options["crn"]),
        bool(options["skip_idle"]),
    )
    ledger.pending = meta["pending"] and Pending(**meta["pending"])
    ledger.notes, ledger.unbuilt = Notes.from_json(meta["solve"]), unbuilt
    ledger.stored = {key: meta[key] for key in ("problem", "algorithm", "memory", "written_by")}
    if unbuilt.algorithm is None:
        upgrades.restate_settings(ledger, settings)
    return ledger
