"""How one algorithm differs from another, as JSON. It keeps links short."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import param

from explorer.schemes.algorithm import KINDS, Algorithm
from explorer.schemes.base import Scheme
from explorer.ui.model.menus import KIND_TITLES, OPTIONAL_KINDS, slider_range, title_of

_CLASS = "class"  # No param can have a keyword for its name.
_MOST_SLIDER_LENGTHS = 10


def difference(before: Algorithm, after: Algorithm) -> dict[str, Any]:
    old, new = before.settings(), after.settings()
    changed: dict[str, Any] = {"name": after.name} if after.name != before.name else {}
    for kind in (kind for kind in KINDS if old.get(kind) != new.get(kind)):
        if kind not in new:
            changed[kind] = None
        elif kind in old and old[kind]["scheme"] == new[kind]["scheme"]:
            changed[kind] = dict(sorted(new[kind]["params"].items() - old[kind]["params"].items()))
        else:
            changed[kind] = {_CLASS: new[kind]["scheme"], **new[kind]["params"]}
    return changed


def apply_difference(
    before: Algorithm, changed: Mapping[str, Any], *offered: Algorithm
) -> Algorithm:
    """The changed algorithm. Its schemes must be built in, or in one of those `offered`."""
    parts: dict[str, Any] = {}
    for kind, values in changed.items():
        if kind == "name":
            parts[kind] = str(values)[:80]
        elif kind not in KINDS:
            raise ValueError(f"an algorithm has no part {kind[:20]!r}")
        elif values is None and kind in OPTIONAL_KINDS:
            parts[kind] = None
        else:
            values = dict(values)
            key = values.pop(_CLASS, None)
            scheme = getattr(before, kind).copy() if key is None else _scheme(kind, key, offered)
            for name, value in values.items():
                _require_moderate(scheme, name, value)
                setattr(scheme, name, value)
            parts[kind] = scheme
    return before.copy(**parts)


def _scheme(kind: str, key: str, offered: Sequence[Algorithm]) -> Scheme:
    for theirs in (getattr(algorithm, kind) for algorithm in offered):
        if theirs is not None and theirs.key() == key:
            return theirs.copy()
    cls = None if key.startswith("custom:") else Scheme.known.get(key)
    if cls is None or not issubclass(cls, KINDS[kind]):
        raise ValueError(f"this page has no {kind} scheme {key[:40]!r}")
    return cls()


def _require_moderate(scheme: Scheme, name: str, value: Any) -> None:
    """A value far off its slider can make one iteration take minutes."""
    if name not in scheme.settings()["params"] or isinstance(value, list | dict):
        raise ValueError(f"{type(scheme).__name__} has no such setting as {name[:20]!r}")
    parameter, now = scheme.param[name], getattr(scheme, name)
    if isinstance(parameter, param.Number) and value is not None:
        low, high = (-1e9, 1e9) if now is None else slider_range(parameter, now)[:2]
        room = _MOST_SLIDER_LENGTHS * (high - low)
        if not (abs(value) < math.inf and low - room <= value <= high + room):
            raise ValueError(f"its value of {name} is out of range")


def difference_in_words(before: Algorithm, after: Algorithm) -> str:
    """Such as "compass" or "m = 9, Linear rule"."""
    changed = difference(before, after)
    if "name" in changed:
        return after.name
    words = []
    for kind, values in changed.items():
        if values is None:
            words.append(f"no {KIND_TITLES[kind].lower()}")
        elif _CLASS in values:
            words.append(title_of(type(getattr(after, kind))))
        else:
            words += [f"{name} = {value}" for name, value in values.items()]
    return ", ".join(words) or "the same algorithm"
