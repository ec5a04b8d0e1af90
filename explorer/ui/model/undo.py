"""The runs that a page has replaced, so that no action loses one."""

from typing import Any, NamedTuple

from explorer.ui.model.run import Run

MOST_KEPT = 20


class Snapshot(NamedTuple):
    """A run, with the state's other attributes and params as they were. Nothing is copied."""

    run: Run
    attributes: dict[str, Any]
    params: dict[str, Any]


class UndoHistory:
    """Undo takes the last of `earlier`, and Redo the last of `later`."""

    def __init__(self) -> None:
        self.earlier: list[Snapshot] = []
        self.later: list[Snapshot] = []

    def add(self, snapshot: Snapshot) -> None:
        # An editor forgets what was undone at this point. That would lose a run.
        undone = [kept for kept in self.later if kept.run.ready]
        self.earlier, self.later = [*self.earlier, *undone, snapshot][-MOST_KEPT:], []

    def undo(self, now: Snapshot) -> Snapshot:
        self.later.append(now)
        return self.earlier.pop()

    def redo(self, now: Snapshot) -> Snapshot:
        self.earlier.append(now)
        return self.later.pop()
