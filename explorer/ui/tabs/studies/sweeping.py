"""Which parameters a sweep may vary, and their values as the visitor types them."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import param

from explorer.core.geometry.region import Region
from explorer.experiments.comparing.sweep import PROBLEM
from explorer.experiments.tables import as_text
from explorer.problems.model import Model
from explorer.schemes.algorithm import Algorithm
from explorer.ui.model.differences import apply_difference
from explorer.ui.model.menus import adjustable, slider_range

MOST_VALUES = 8


def parameters(algorithm: Algorithm, model: Model | None, region: Region) -> dict[str, Any]:
    """The scheme or model that has each parameter, by its full name. The user's come first."""
    owners = algorithm.schemes() | ({PROBLEM: model} if model else {})
    kinds = sorted(owners, key=lambda kind: type(owners[kind]).__module__.startswith("explorer."))
    return {
        f"{kind}.{name}": owners[kind]
        for kind in kinds
        for name in adjustable(owners[kind], region)
        if getattr(owners[kind], name) is not None
        and not isinstance(owners[kind].param[name], param.String)
    }


def grid(
    chosen: Sequence[tuple[str, str]], owners: Mapping[str, Any], algorithm: Algorithm
) -> dict[str, list[Any]]:
    """The values of each chosen parameter, from their text; a ValueError if they cannot be used."""
    if not chosen or len(dict(chosen)) < len(chosen):
        raise ValueError("Choose one parameter to sweep, or two that differ.")
    found = {}
    for full_name, text in chosen:
        owner, (kind, _, name) = owners[full_name], full_name.partition(".")
        is_listed = isinstance(owner.param[name], param.Selector)
        words = text.split(",") if is_listed else text.replace(",", " ").split()
        if not 1 <= len(words) <= MOST_VALUES:
            raise ValueError(f"Give from 1 to {MOST_VALUES} values of {name}, as in 1, 2, 5.")
        found[full_name] = [_value(owner.param[name], word.strip()) for word in words]
        for value in found[full_name]:
            if kind == PROBLEM:
                type(owner)(**{name: value})
            else:  # It refuses what would keep the server busy for minutes.
                apply_difference(algorithm, {kind: {name: value}})
    return found


def suggested(full_name: str, owner: Any, is_brief: bool) -> str:
    return ", ".join(map(as_text, _around(owner, full_name.partition(".")[2], is_brief)))


def _around(owner: Any, name: str, is_brief: bool) -> list[Any]:
    """Values around the present one."""
    parameter, now = owner.param[name], getattr(owner, name)
    if isinstance(parameter, param.Boolean):
        return [False, True]
    if isinstance(parameter, param.Selector):
        plain = [option for option in parameter.objects if isinstance(option, int | float | str)]
        return plain[:MOST_VALUES]
    low, high, _ = slider_range(parameter, now)
    factors = (0.5, 1, 2) if is_brief else (0.25, 0.5, 1, 2, 4)
    values = [min(max(now * factor, low), high) for factor in factors]
    if len(set(values)) < 3:
        values = [low + (high - low) * i / (len(factors) - 1) for i in range(len(factors))]
    is_whole = isinstance(parameter, param.Integer)
    return sorted({round(value) if is_whole else float(f"{value:.3g}") for value in values})


def _value(parameter: Any, word: str) -> Any:
    if isinstance(parameter, param.Boolean | param.Selector):
        options = getattr(parameter, "objects", (False, True))
        for option in options:
            if word.lower() == as_text(option).lower():
                return option
        raise ValueError(f"{parameter.name} is one of {', '.join(map(as_text, options))}.")
    with suppress(ValueError):
        if math.isfinite(number := float(word)):
            return int(number) if number.is_integer() else number
    raise ValueError(f"A value of {parameter.name} must be a number, not {word[:20]!r}.")
