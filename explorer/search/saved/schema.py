"""The tables of format 3. Every row carries a checksum, since SQLite checks only its structure.

Format 2 has the same tables, but names no replications in its steps or its pending iteration.
Format 1 also lacks the columns `position`, `outputs` and `error`.
"""

import json
import zlib
from typing import Any

import numpy as np

FORMAT = 3  # Kept in SQLite's user_version.
APPLICATION_ID = int.from_bytes(b"CMPS")

TABLES = f"""
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT};
CREATE TABLE meta (key TEXT PRIMARY KEY, value TEXT NOT NULL, checksum INTEGER NOT NULL);
CREATE TABLE points (
    id INTEGER PRIMARY KEY,
    x TEXT NOT NULL,
    position TEXT,
    checksum INTEGER NOT NULL
);
CREATE TABLE observations (
    id INTEGER PRIMARY KEY,
    purpose TEXT NOT NULL,
    point INTEGER NOT NULL REFERENCES points,
    replication INTEGER NOT NULL,
    value REAL,
    outputs TEXT,
    error TEXT,
    checksum INTEGER NOT NULL
);
CREATE TABLE steps (id INTEGER PRIMARY KEY, record TEXT NOT NULL, checksum INTEGER NOT NULL);
"""


def checksum(row: tuple[Any, ...]) -> int:
    # SQLite stores -0.0 as 0.0, which adding zero also gives.
    text = "\n".join([(v + 0.0).hex() if isinstance(v, float) else str(v) for v in row])
    return zlib.crc32(text.encode())


def sealed(*row: Any) -> tuple[Any, ...]:
    return (*row, checksum(row))


def to_json(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"), default=_plain)


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise TypeError(f"a {type(value).__name__} cannot be saved")
