"""Saved runs: one SQLite file of plain data, of which nothing is ever run or unpickled."""
