"""What a served file adds to the built-in problems and algorithms."""

from collections.abc import Mapping
from pathlib import Path
from weakref import WeakKeyDictionary

from explorer.core.problem import Problem
from explorer.experiments.conditions.awkward import ADVISORY, AWKWARD, AwkwardProblem
from explorer.schemes.algorithm import Algorithm
from explorer.search.sources import Contents

_FILE, _CHECK = "own:", "check:"


class ServedFile:
    """Menus and links name these by key or label, so no text of theirs reaches the file.

    Attributes:
        path: None unless a file is served.
        contents: The last version that worked.
        failure: Why the latest version did not.
        is_opening: Whether it has yet to be run for the first time.
        loading: While the file is slow to run, a sentence that says where it is.
    """

    def __init__(self) -> None:
        self.path: Path | None = None
        self.contents: Contents | None = None
        self.failure: BaseException | None = None
        self.is_opening = False
        self.loading = ""
        # Also those of earlier versions, which Undo can bring back.
        self._keys: WeakKeyDictionary[Problem, str] = WeakKeyDictionary()

    def take(self, contents: Contents | None, failure: BaseException | None = None) -> None:
        self.contents, self.failure = contents, failure
        self._keys.update({problem: key for key, problem in [*self.problems.items()][::-1]})

    @property
    def algorithms(self) -> Mapping[str, Algorithm]:
        """By label."""
        found = self.contents.algorithms.values() if self.contents else ()
        return {algorithm.name: algorithm for algorithm in found}

    @property
    def problems(self) -> Mapping[str, Problem]:
        """By key."""
        found = self.contents.problems.items() if self.contents else ()
        return {_FILE + name: problem for name, problem in found}

    @property
    def is_design(self) -> bool:
        """Whether the file is more than a model, as far as anyone can tell."""
        contents = self.contents
        return bool(self.path and (not contents or contents.algorithms or contents.unusable))

    def key(self, problem: str | Problem) -> str:
        """Its name in menus and links; "" for one that was passed in from Python."""
        if isinstance(problem, str):
            return problem
        if isinstance(problem, AwkwardProblem):
            return _CHECK + problem.name
        return self._keys.get(problem, "")

    def problem(self, key: str) -> str | Problem:
        """The Problem of this key. Any other is returned as it is, to be sought in the catalog."""
        make = key.startswith(_CHECK) and (AWKWARD | ADVISORY).get(key.removeprefix(_CHECK))
        return make() if make else self.problems.get(key, key)
