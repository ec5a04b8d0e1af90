"""What the controls offer, worked out from the schemes' classes and params."""

import inspect
import math
import re
from collections.abc import Iterable
from numbers import Real
from typing import Any

import param

import explorer.algorithms  # noqa: F401  (Defining a scheme's class registers it.)
from explorer.core.geometry.region import Region
from explorer.core.problem import Problem
from explorer.problems.catalog import CATALOG
from explorer.schemes import broken
from explorer.schemes.algorithm import KINDS, Algorithm
from explorer.schemes.base import Scheme
from explorer.schemes.confinement import ConfinedSampling
from explorer.schemes.presets import PRESETS, AlgorithmLike, as_algorithm, preset
from explorer.ui.model.served_file import ServedFile

KIND_TITLES = {
    "sampling": "Sampling scheme",
    "sample_size": "Sample-size rule",
    "estimation": "Estimation set",
    "allocation": "Allocation rule",
    "stopping": "Stopping rule",
    "selection": "Final selection",
}
OPTIONAL_KINDS = ("stopping", "selection")
_METHODS = ("sample", "choose", "allocate", "size", "verdict", "select")


class Menus:
    """The problems and algorithms on offer: a served file's, what the page opened with, ours."""

    def __init__(self, problem: str | Problem, algorithm: AlgorithmLike, file: ServedFile) -> None:
        self._given, self._algorithm, self._file = problem, as_algorithm(algorithm).copy(), file

    @property
    def users_algorithms(self) -> list[Algorithm]:
        """Those whose schemes stay on the menus."""
        return [*self._file.algorithms.values()] if self._file.path else [self._algorithm]

    def problems(self, in_use: str | Problem) -> dict[str, str]:
        """Titles by key."""
        titles = {key: model.title for key, model in CATALOG.items()}
        given = () if self._file.path else [self._given]
        theirs: dict[str, str] = {}
        for problem in (*given, *self._file.problems.values(), in_use):
            if not isinstance(problem, str) and (key := self.key(problem)) not in theirs:
                is_taken = problem.name in (*titles.values(), *theirs.values())
                whose = key.removeprefix("own:") if key.startswith("own:") else "yours"
                whose = "check" if key.startswith("check:") else whose * is_taken
                theirs[key] = problem.name + f" ({whose})" * bool(whose)
        return theirs | titles

    def key(self, problem: str | Problem) -> str:
        return self._file.key(problem)

    def problem(self, key: str) -> str | Problem:
        return self._file.problem(key) or self._given

    def algorithms(self, in_use: Algorithm | None) -> list[str]:
        given = [] if self._file.path else [self._algorithm.name]
        names = [*self._file.algorithms, *PRESETS, *given, *([in_use.name] if in_use else [])]
        return list(dict.fromkeys(names))

    def algorithm(self, name: str) -> Algorithm | None:
        if self._file.path:
            return self._file.algorithms.get(name) or (preset(name) if name in PRESETS else None)
        if name == self._algorithm.name and (
            name not in PRESETS or not isinstance(self._given, str)
        ):
            return self._algorithm
        return preset(name) if name in PRESETS else None


def scheme_classes(kind: str, users: Iterable[Algorithm] = ()) -> list[type[Scheme]]:
    """The built-in schemes of this kind, without those broken on purpose, and the user's own."""
    base = KINDS[kind]
    method = next(name for name in _METHODS if name in vars(base))
    built_in = [
        cls
        for cls in list(Scheme.known.values())
        if cls.__module__.startswith("explorer.schemes.")
        and cls.__module__ != broken.__name__
        and issubclass(cls, base)
        and getattr(cls, method) is not getattr(base, method)
    ]
    theirs = [type(scheme) for algorithm in users if (scheme := getattr(algorithm, kind))]
    return list({cls.key(): cls for cls in (*built_in, *theirs)}.values())


def users_schemes(algorithm: Algorithm) -> dict[str, Scheme]:
    """Those that are not built in, by kind."""
    schemes = algorithm.schemes().items()
    return {kind: scheme for kind, scheme in schemes if scheme.key().startswith("custom:")}


def title_of(cls: type) -> str:
    """`MostPromisingArea` as "Most promising area"; capitals such as OCBA stay."""
    words = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[^A-Z_]+", cls.__name__) or [cls.__name__]
    return " ".join([words[0], *(w if w.isupper() else w.lower() for w in words[1:])])


def summary_of(cls: type) -> str:
    """The first paragraph of the class's own docstring."""
    first = inspect.cleandoc(vars(cls).get("__doc__") or "").split("\n\n")[0]
    # param writes a listing of the parameters into a class that has no docstring.
    return "" if first.startswith("params(") or "\x1b" in first else first.replace("\n", " ")[:200]


def adjustable(owner: Any, region: Region) -> list[str]:
    """The params of a scheme or a built-in problem that a visitor may set."""
    values = {name: getattr(owner, name) for name in type(owner).param if name != "name"}
    if isinstance(owner, ConfinedSampling) and region.is_bounded:
        values = {name: values[name] for name in values if name not in ConfinedSampling.param}
    kinds = param.Number | param.Boolean | param.Selector | param.String
    return [
        name
        for name, value in values.items()
        if isinstance(parameter := owner.param[name], kinds)
        and isinstance(value, Real | str | None)
        and not (parameter.constant or (parameter.precedence or 0) < 0)
    ]


def slider_range(parameter: Any, value: float) -> tuple[float, float, float]:
    """Start, end and step: the soft bounds, else the bounds, else a range around the default."""
    is_whole = isinstance(parameter, param.Integer)
    usual = parameter.default if parameter.default is not None else value
    reach = 4 * abs(usual) or (10 if is_whole else 1)
    low, high = parameter.get_soft_bounds()
    if low is None:
        low = 0 if usual > 0 and (high is None or high > 0) else min(usual, high or 0) - reach
    if high is None:
        high = max(low + reach, usual + abs(usual))
    if is_whole:
        low, high = math.ceil(low), math.floor(high)
    step = parameter.step or (
        1 if is_whole else 10 ** math.floor(math.log10((high - low or 1) / 30))
    )
    hard, inclusive = parameter.bounds or (None, None), parameter.inclusive_bounds
    low += step * (low == hard[0] and not inclusive[0])
    high -= step * (high == hard[1] and not inclusive[1])
    low, high = min(low, value), max(high, value)
    return low, max(high, low + step), step
