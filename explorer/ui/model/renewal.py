"""Carry what is on a page over to a new version of its file."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from explorer.core.problem import Problem
from explorer.schemes.algorithm import KINDS, Algorithm
from explorer.schemes.base import Scheme
from explorer.schemes.presets import AlgorithmLike, as_algorithm
from explorer.ui.model.menus import users_schemes
from explorer.ui.model.setup import Setup

Offered = Mapping[str, Algorithm]


def renewed_setup(setup: Setup, problem: str | Problem, old: Offered, new: Offered) -> Setup:
    """The same seed, steps and changes of algorithm, with the new code and without earlier runs."""

    def renew(algorithm: Any) -> Any:
        return algorithm and renewed(algorithm, old, new)

    return replace(
        _moved(setup, problem),
        algorithm=renew(setup.algorithm),
        changes=tuple((steps, renew(changed)) for steps, changed in setup.changes),
        pending=renew(setup.pending),
        rival=renew(setup.rival),
        earlier_runs=(),
    )


def renewed(algorithm: AlgorithmLike, old: Offered, new: Offered) -> Algorithm:
    """What was changed on the page stays, unless the file has changed that very thing."""
    algorithm = as_algorithm(algorithm)
    before, after = old.get(algorithm.name), new.get(algorithm.name)
    if before and not after:  # Renamed or removed.
        heirs = [new[name] for name in new if name not in old] or [*new.values()]
        return heirs[0].copy() if heirs else as_algorithm("revised-compass")
    parts = {}
    for kind in KINDS:
        scheme = getattr(algorithm, kind)
        was, now = getattr(before, kind, None), getattr(after, kind, None)
        if not before or _key(scheme) != _key(was) == _key(now):  # It was chosen on the page.
            if not _key(scheme).startswith("custom:"):
                continue
            was, now = _find(kind, scheme, old), _find(kind, scheme, new)
        parts[kind] = now and _with_changes(now, was, scheme)
    return algorithm.copy(**parts)


def is_from_file(algorithm: AlgorithmLike, offered: Offered) -> bool:
    algorithm = as_algorithm(algorithm)
    return algorithm.name in offered or bool(users_schemes(algorithm))


def _with_changes(now: Scheme, was: Scheme | None, shown: Scheme | None) -> Scheme:
    scheme = now.copy()
    if was and shown and _key(now) == _key(was) == _key(shown):
        old, new = was.settings()["params"], now.settings()["params"]
        for name, value in shown.settings()["params"].items():
            if name in old and name in new and value != old[name] == new[name]:
                with suppress(ValueError, TypeError):  # Its bounds may have changed.
                    setattr(scheme, name, value)
    return scheme


def _find(kind: str, scheme: Scheme, offered: Offered) -> Scheme | None:
    # From the end, where a scheme stands alone with its own defaults.
    schemes = (getattr(algorithm, kind) for algorithm in [*offered.values()][::-1])
    return next((other for other in schemes if _key(other) == scheme.key()), None)


def _key(scheme: Scheme | None) -> str:
    return scheme.key() if scheme else ""


def _moved(setup: Setup, problem: str | Problem) -> Setup:
    """A start and axes chosen on the page last while they still mean the same."""
    old = setup.problem
    if isinstance(old, str) or isinstance(problem, str) or old is problem:
        return setup if old == problem else _afresh(setup, problem)
    if old.region.describe()["variables"] != problem.region.describe()["variables"]:
        return _afresh(setup, problem)
    start = setup.start and tuple(setup.start)
    is_chosen = start and start != old.region.start and start in problem.region
    return replace(setup, problem=problem, start=start if is_chosen else None)


def _afresh(setup: Setup, problem: str | Problem) -> Setup:
    return replace(setup, problem=problem, settings={}, start=None, axes=None, window=None)
