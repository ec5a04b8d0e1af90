"""Meet a file that other code wrote: an older format, other versions, schemes that have changed."""

import platform
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from importlib import metadata
from typing import Any

from explorer.schemes.algorithm import KINDS, Algorithm
from explorer.schemes.base import Scheme
from explorer.search.ledger import Ledger
from explorer.search.memory import Recall
from explorer.search.notes import Settings, Unbuilt


def from_format_1(meta: dict[str, Any], is_in_log_mode: bool) -> dict[str, Any]:
    """Today's entries. Format 1 knew one number a call, and one version of any memory."""
    keys = (part["scheme"] for kind, part in meta["algorithm"].items() if kind in KINDS)
    notes = meta["solve"]
    if notes.get("finished"):
        notes = notes | {"ending": notes["ending"] | {"may_widen": False}}
    return meta | {
        "solve": notes,
        "problem": meta["problem"] | {"objective": None, "requirements": [], "edges": None},
        "memory": {"versions": dict.fromkeys(keys, 1), "forgotten": 0},
        "written_by": [{"format": 1}],
        "is_open": is_in_log_mode and not notes.get("finished"),
    }


def written_by(ledger: Ledger) -> list[Mapping[str, Any]]:
    """The software of each stretch of the run, today's last."""
    earlier = ledger.stored.get("written_by", [])
    return earlier if earlier[-1:] == [_software()] else [*earlier, _software()]


def changed_software(ledger: Ledger) -> str:
    """As in "numpy was 2.1.0 and is 2.3.5"; empty if nothing is known to differ."""
    changes = (
        f"{name} was {then[name]} and is {now}"
        for then in ledger.stored["written_by"]
        for name, now in _software().items()
        if then.get(name, now) != now
    )
    return ", ".join(dict.fromkeys(changes))


def describe_memory(ledger: Ledger) -> dict[str, Any]:
    versions = {}
    if ledger.unbuilt.algorithm:  # What is not defined here stays as the file had it.
        stored = ledger.stored["memory"]["versions"]
        versions = {key: _memory_version(key, version) for key, version in stored.items()}
    versions |= {own.key(): own.memory_version for own in ledger.algorithm.schemes().values()}
    return {"versions": versions, "forgotten": ledger.loop.recall.forgotten}


def recall(memory: Mapping[str, Any], steps: int) -> Recall:
    is_readable = all(_memory_version(key, own) == own for key, own in memory["versions"].items())
    return Recall(int(memory["forgotten"]) if is_readable else steps, is_inherited=True)


def rebuild_algorithm(settings: Settings) -> tuple[Algorithm, Unbuilt]:
    """The stored algorithm, with default schemes in place of those that cannot be built."""
    parts, unbuilt = {}, Unbuilt()
    for kind in (kind for kind in KINDS if kind in settings):
        key, params = settings[kind]["scheme"], settings[kind]["params"]
        if scheme := Scheme.known.get(key):
            params = {name: value for name, value in params.items() if name in scheme.param}
        try:
            own = Algorithm.from_settings({kind: {"scheme": key, "params": params}})
            parts[kind] = getattr(own, kind)
        except (TypeError, ValueError) as error:
            unbuilt.algorithm, unbuilt.algorithm_error = settings, str(error)
    return Algorithm(name=settings["name"], **parts), unbuilt


def restate_settings(ledger: Ledger, stored: Settings) -> None:
    """A parameter that a scheme has gained or lost must not look like a change by the user."""
    today = ledger.algorithm.settings()
    if ledger.notes.settings == stored:
        ledger.notes.settings = today
    if ledger.pending and ledger.pending.settings == stored:
        ledger.pending = replace(ledger.pending, settings=today)


def lost_parameters(ledger: Ledger) -> list[str]:
    """The stored parameters that their schemes no longer have, as `Scheme.name=value`."""
    return [
        f"{scheme.__name__}.{name}={value!r}"
        for kind, part in ledger.stored["algorithm"].items()
        if kind in KINDS and (scheme := Scheme.known.get(part["scheme"]))
        for name, value in part["params"].items()
        if name not in scheme.param
    ]


def _memory_version(key: str, otherwise: int) -> int:
    return Scheme.known[key].memory_version if key in Scheme.known else otherwise


@cache
def _software() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for name in ("compass-explorer", "numpy", "scipy"):
        try:
            found[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            found[name] = "unknown"
    return found | {"platform": f"{platform.system()} {platform.machine()}"}
