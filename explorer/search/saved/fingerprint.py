"""Digests of a simulator's code and constants, which tell cheaply that it has not changed.

Comments, layout and counters that the simulator itself updates leave them as they are. Data
files, and lists or dicts whose names are not in capitals, are not looked at.
"""

import dis
import functools
import hashlib
import inspect
from collections.abc import Iterator
from contextlib import suppress
from types import CodeType, FunctionType
from typing import Any

import numpy as np

_MOST_FUNCTIONS = 500
_DEEPEST = 6
_STANDARD_LIBRARY = inspect.__file__.removesuffix("inspect.py")


def fingerprint(simulator: Any) -> list[str]:
    """A digest of the simulator, and one of each function of the user's that it refers to."""
    digests, queue = set(), [simulator]
    seen: dict[int, Any] = {}  # Holds each item, so that no other takes its id.
    assigned: set[str] = set()  # Attributes that the code sets as it runs.
    while queue and len(seen) < _MOST_FUNCTIONS:
        item = queue.pop(0)
        if id(item) in seen:
            continue
        seen[id(item)] = item
        text = ""
        with suppress(Exception):  # An object that resists inspection must not prevent saving.
            text, references = _parts(item, assigned)
            for name, value in references:
                if (constant := _constant(value, name.isupper())) is not None:
                    text += f"\n{constant}"
                elif _is_users(value):
                    queue.append(value)
        digests.add(hashlib.blake2b(text.encode(errors="replace"), digest_size=8).hexdigest())
    return sorted(digests)


def _parts(item: Any, assigned: set[str]) -> tuple[str, list[tuple[str, Any]]]:
    """What `item` is in itself, and the values that it uses, by name."""
    if isinstance(item, FunctionType):
        assigned |= _attributes_set_by(item)
        return _function_parts(item)
    if isinstance(item, functools.partial):
        return "", [("", item.func), ("", item.args), *sorted(item.keywords.items())]
    if inspect.ismethod(item):
        return "", [("", item.__func__), ("", item.__self__)]
    attributes = getattr(item, "__dict__", {})
    if "__wrapped__" in attributes:  # Cached or compiled.
        return "", [("", attributes["__wrapped__"])]
    for member in vars(item if isinstance(item, type) else type(item)).values():
        if isinstance(member, FunctionType):
            assigned |= _attributes_set_by(member)
    own = [(n, v) for n, v in attributes.items() if n not in assigned]
    if isinstance(item, type):
        return "", [(n, v) for n, v in own if callable(v) or not n.startswith("_")]
    return "", [("", type(item)), *own]


def _attributes_set_by(function: FunctionType) -> set[str]:
    if function.__name__ in ("__init__", "__post_init__"):
        return set()
    return {step.argval for step in _steps(function.__code__) if step.opname == "STORE_ATTR"}


def _function_parts(function: FunctionType) -> tuple[str, list[tuple[str, Any]]]:
    steps = [step for step in _steps(function.__code__) if step.opname != "NOP"]
    words = [
        f"{step.opname} {_constant(step.argval, False)}"
        for step in steps
        if step.opcode not in dis.hasjrel
    ]
    scope = {
        step.argval: function.__globals__[step.argval]
        for step in steps
        if step.opname == "LOAD_GLOBAL" and step.argval in function.__globals__
    }
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # Not assigned yet.
            scope[name] = cell.cell_contents
    changing = {step.argval for step in steps if step.opname in ("STORE_GLOBAL", "STORE_DEREF")}
    defaults = [("", value) for value in function.__defaults__ or ()]
    defaults += (function.__kwdefaults__ or {}).items()
    return " ".join(words), [*defaults, *((n, v) for n, v in scope.items() if n not in changing)]


def _steps(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _steps(constant)


def _constant(value: Any, is_fixed: bool, depth: int = 0) -> str | None:
    """`value` as text if it is plain data that cannot change, or that `is_fixed` vouches for."""
    if isinstance(value, int):
        return hex(value)
    if value is None or isinstance(value, float | str | bytes | range | np.number):
        return repr(value)
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return hashlib.blake2b(value.tobytes(), digest_size=8).hexdigest()
    if depth < _DEEPEST and (
        isinstance(value, tuple | frozenset) or (is_fixed and isinstance(value, list | dict))
    ):
        items = value.items() if isinstance(value, dict) else value
        parts = [str(_constant(item, is_fixed, depth + 1)) for item in items]
        return f"({','.join(sorted(parts) if isinstance(value, frozenset) else parts)})"
    return None


def _is_users(value: Any) -> bool:
    """Whether `value` is code, or an instance of code, from outside the installed libraries."""
    if isinstance(value, functools.partial) or inspect.ismethod(value):
        return True
    if inspect.ismodule(value):
        return False
    value = getattr(value, "__dict__", {}).get("__wrapped__", value)
    owner = value if isinstance(value, type) else type(value)
    for function in [value] if isinstance(value, FunctionType) else vars(owner).values():
        if isinstance(function, FunctionType):
            file = function.__code__.co_filename
            return "-packages" not in file and not file.startswith(("<frozen", _STANDARD_LIBRARY))
    return False
