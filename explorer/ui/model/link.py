"""A page as the query of a link, and back. A link comes from anyone, so reading trusts nothing."""

import json
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any
from urllib.parse import urlencode

from explorer.schemes.algorithm import Algorithm
from explorer.schemes.presets import PRESETS, as_algorithm, preset
from explorer.ui.model.differences import apply_difference, difference
from explorer.ui.model.served_file import ServedFile
from explorer.ui.model.setup import (
    DEFAULT_LAYERS,
    LAYERS,
    MOST_EARLIER_RUNS,
    PHASES,
    ZOOMS,
    Branch,
    Setup,
)
from explorer.ui.model.state import ExplorerState

VERSION = "1"
MOST_STEPS = 5000
MOST_OBSERVATIONS = 100_000
MOST_SECONDS = 15
MOST_CHARACTERS = 16_000

VIEW_FIELDS = ("step", "phase", "by_phase", "hide", "axes", "zoom", "window", "limit")
FIELDS = (
    *("v", "problem", "settings", "algorithm", "changes", "seed", "crn", "start", "rival"),
    *("rival_changes", "pending", "pending_changes", "ghosts", "ahead", "skip", *VIEW_FIELDS),
)

_SWITCHES = {"present": "presenting", "controls": "settings_open"}
_NO_FILE = ServedFile()


def write_link(
    setup: Setup, home: Setup, only: Sequence[str] = FIELDS, file: ServedFile = _NO_FILE
) -> str:
    """The query for `setup`, on a page that opens at `home` without one."""
    offered = _offered(home, file)
    main = Branch(setup.algorithm, setup.steps, setup.changes)
    name, changes = _write_algorithms(main, offered)
    others: dict[str, Any] = {}
    for key, algorithm in ("rival", setup.rival), ("pending", setup.pending):
        if algorithm is not None:
            others[key], others[f"{key}_changes"] = _write_algorithms(Branch(algorithm, 0), offered)
    fields = {
        "v": VERSION,
        "problem": file.key(setup.problem),
        "settings": dict(setup.settings),
        "algorithm": name,
        "changes": changes,
        "seed": str(setup.seed),
        "crn": None if setup.crn else "0",
        "start": ",".join(map(str, setup.start or ())),
        **others,
        "ghosts": [
            [run.steps, run.start, *_write_algorithms(run, offered)] for run in setup.earlier_runs
        ],
        "step": str(setup.steps),
        "ahead": min(setup.ahead, MOST_STEPS),
        "skip": setup.skips_failures and "1",
        "phase": setup.phase != "select" and setup.phase,
        "by_phase": setup.by_phase and "1",
        "hide": ",".join(layer for layer in LAYERS if layer not in setup.layers),
        "axes": setup.axes != (0, 1) and ",".join(map(str, setup.axes or ())),
        "zoom": setup.zoom != "auto" and setup.zoom,
        "window": ",".join(map(str, setup.window or ())),
        "limit": setup.limit is not None and str(setup.limit),
    }
    written = {
        key: value if isinstance(value, str) else json.dumps(value, separators=(",", ":"))
        for key, value in fields.items()
        if value and key in ("v", *only)
    }
    return urlencode(written, safe=",:")


def read_link(
    query: Mapping[str, str], home: Setup, most_steps: int = MOST_STEPS, file: ServedFile = _NO_FILE
) -> Setup | None:
    """The Setup in a query, or None if it has none. A ValueError says what is wrong with it."""
    fields = {key: value for key, value in query.items() if key in FIELDS}
    if not fields:
        return None
    if sum(map(len, fields.values())) > MOST_CHARACTERS:
        raise ValueError("it is too long")
    if fields.get("v", VERSION) != VERSION:
        raise ValueError(f"its version is {fields['v'][:20]!r}, and this page reads {VERSION}")
    try:
        return _read(fields, home, most_steps, file)
    except (
        TypeError,
        KeyError,
        OverflowError,
        AttributeError,
        RecursionError,
        json.JSONDecodeError,
    ) as error:
        raise ValueError("a part of it is malformed") from error


def _read(fields: Mapping[str, str], home: Setup, most_steps: int, file: ServedFile) -> Setup:
    def data(key: str, default: str = "[]") -> Any:
        return json.loads(fields.get(key, default))

    offered = _offered(home, file)
    problem = file.problem(fields["problem"]) if "problem" in fields else home.problem
    if not isinstance(problem, str) and "settings" in fields:
        raise ValueError("it is for a built-in problem, and this page shows another")
    settings = data("settings", "{}")
    if not all(
        type(value) in (int, float) and abs(value) < math.inf for value in settings.values()
    ):
        raise ValueError("a problem's settings must be numbers")
    steps = _whole(fields.get("step", "0"), "step", most_steps)
    name = fields.get("algorithm", as_algorithm(home.algorithm).name)
    main = _read_branch(0, None, name, data("changes"), offered=offered)
    rival, pending = (
        _read_branch(0, None, fields[key], data(f"{key}_changes"), offered=offered).algorithm
        if key in fields
        else None
        for key in ("rival", "pending")
    )
    if len(earlier := data("ghosts")) > MOST_EARLIER_RUNS:
        raise ValueError(f"it has more than {MOST_EARLIER_RUNS} earlier branches")
    hidden = {
        _one_of(layer, LAYERS, "hide") for layer in fields.get("hide", "").split(",") if layer
    }
    axes = _wholes(fields.get("axes"), "axes")
    if axes is not None and len(axes) != 2:
        raise ValueError("axes must be two numbers")
    return replace(
        Setup(problem, settings, main.algorithm),
        changes=main.changes,
        steps=steps,
        seed=_whole(fields.get("seed", str(home.seed)), "seed", 2**128),
        crn=_one_of(fields.get("crn", "1"), ("0", "1"), "crn") == "1",
        start=_wholes(fields.get("start"), "start"),
        rival=rival,
        pending=pending,
        ahead=_whole(fields.get("ahead", "0"), "ahead", MOST_STEPS),
        earlier_runs=tuple(_read_branch(*branch, offered=offered) for branch in earlier),
        phase=_one_of(fields.get("phase", "select"), PHASES, "phase"),
        by_phase=_one_of(fields.get("by_phase", "0"), ("0", "1"), "by_phase") == "1",
        skips_failures=_one_of(fields.get("skip", "0"), ("0", "1"), "skip") == "1",
        layers=frozenset(LAYERS) - hidden if fields.keys() & {"v", "hide"} else DEFAULT_LAYERS,
        axes=None if axes is None else (axes[0], axes[1]),
        zoom=_one_of(fields.get("zoom", "auto"), ZOOMS, "zoom"),
        window=read_window(fields.get("window")),
        limit=_whole(fields["limit"], "limit", 999) if "limit" in fields else None,
    )


def read_window(text: str | None) -> tuple[int, ...] | None:
    window = _wholes(text or None, "window")
    if window and not (len(window) == 4 and window[0] <= window[1] and window[2] <= window[3]):
        raise ValueError("a window is the least and greatest position across, then up")
    return window


def write_place(state: ExplorerState, shared: bool = False) -> str:
    """The query for where on the page the visitor is, whatever the run.

    With `shared` it is for other people, and leaves out the visitor's progress and theme.
    """
    fields = {
        name: getattr(state, name)
        for name in ("tab", "side", *["theme"] * (not shared))
        if getattr(state, name) != state.param[name].default
    }
    fields |= {key: "1" for key, name in _SWITCHES.items() if getattr(state, name)}
    return urlencode(fields | state.bookmarks.fields(shared), safe=",:")


def go_to_place(state: ExplorerState, query: Mapping[str, str]) -> None:
    """An unknown tab shows as the first, and each tab checks its own bookmark."""
    state.bookmarks.take(query)
    place: dict[str, Any] = {name: query[name][:40] for name in ("tab", "side") if name in query}
    if place.get("side") == "Lessons":  # Where released links have them.
        place = {"tab": place.get("tab", "Explore").replace("Explore", "Lessons")}
    if query.get("theme") in ("light", "dark"):
        place["theme"] = query["theme"]
    if not query.keys().isdisjoint(("v", *_SWITCHES)):
        place |= {name: query.get(key) == "1" for key, name in _SWITCHES.items()}
    state.param.update(place)


_preset = cache(preset)


def _offered(home: Setup, file: ServedFile) -> dict[str, Algorithm]:
    """The page's own algorithms by name, first the one that it opens with."""
    first = as_algorithm(home.algorithm)
    return {first.name: first, **file.algorithms}


def _named(name: str, offered: Mapping[str, Algorithm]) -> Algorithm:
    """Shared, so never to be changed. The address is written for every frame."""
    return offered.get(name) or _preset(name[:40])


def _write_algorithms(branch: Branch, offered: Mapping[str, Algorithm]) -> tuple[str, list[Any]]:
    """A name to begin from, and each change as its difference from the one before."""
    name = as_algorithm(branch.algorithm).name
    name = name if name in PRESETS or name in offered else next(iter(offered))
    before, changes = _named(name, offered), []
    for steps, algorithm in ((0, branch.algorithm), *branch.changes):
        if changed := difference(before, before := as_algorithm(algorithm)):
            changes.append([steps, changed])
    return name, changes


def _read_branch(
    steps: Any, start: Any, name: Any, changes: Any, *, offered: Mapping[str, Algorithm]
) -> Branch:
    algorithms = {0: (algorithm := _named(name, offered))}
    for after, changed in changes:
        algorithm = apply_difference(algorithm, changed, *offered.values())
        algorithms[_whole(after, "the step of a change", MOST_STEPS)] = algorithm
    first = algorithms.pop(0)
    start = start and _wholes(",".join(map(str, start)), "start")
    return Branch(first, _whole(steps, "step", MOST_STEPS), tuple(algorithms.items()), start)


def _whole(text: Any, what: str, most: int, least: int = 0) -> int:
    digits = str(text).removeprefix("-")
    is_whole = digits.isascii() and digits.isdigit() and len(digits) < 40
    if not is_whole or not least <= int(text) <= most:
        limits = f"from {least:,} to {most:,}" if most < 10**9 else "within the limits"
        raise ValueError(f"{what} must be a whole number {limits}, not {str(text)[:20]!r}")
    return int(text)


def _wholes(text: str | None, what: str) -> tuple[int, ...] | None:
    if text is None:
        return None
    return tuple(_whole(part, f"each of {what}", 10**15, -(10**15)) for part in text.split(","))


def _one_of(text: str, choices: Collection[str], what: str) -> str:
    if text not in choices:
        raise ValueError(f"{what} must be one of {', '.join(choices)}, not {text[:20]!r}")
    return text
