"""Where a tab keeps its own plain state, so that a link or a reload finds it again."""

import json
import math
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

# Each is a field of the link.
NAMES = ("lesson", "challenge", "sandbox", "study")
MOST_CHARACTERS = 8000

_Read = TypeVar("_Read")
_SAME = object()


class Bookmarks:
    """Tabs are built when first opened, so a link's text waits here until its tab reads it."""

    def __init__(self, complain: Callable[[str], None], on_change: Callable[[], None]) -> None:
        self._complain, self._on_change = complain, on_change
        self._private: dict[str, str] = {}
        self._shared: dict[str, str] = {}

    def read(self, name: str, parse: Callable[[Any], _Read]) -> _Read | None:
        """`parse` of the JSON under this name, or None if there is none.

        The JSON comes from anyone. If `parse` raises, the visitor is told and this returns None.
        """
        if (text := self._private.get(name)) is None:
            return None
        try:
            if len(text) > MOST_CHARACTERS:
                raise ValueError("it is too long")
            return parse(json.loads(text, parse_float=_finite, parse_constant=_finite))
        except Exception as error:
            is_explained = isinstance(error, ValueError) and type(error) is not json.JSONDecodeError
            cause = str(error)[:200] if is_explained else "it is malformed"
            self.write(name, None)
            self._complain(f"The {name} in this link could not be opened: {cause}")
            return None

    def write(self, name: str, value: Any, *, shared: Any = _SAME) -> None:
        """Keep `value`, which JSON must be able to hold; None forgets it.

        Copy link gives `shared` in its place, such as a challenge without the visitor's moves.
        """
        if name not in NAMES:
            raise ValueError(f"a bookmark's name is one of {', '.join(NAMES)}, not {name!r}")
        before = self.fields(), self.fields(shared=True)
        for texts, kept in (
            (self._private, value),
            (self._shared, value if shared is _SAME else shared),
        ):
            if kept is None:
                texts.pop(name, None)
            else:
                # Sorted, so that one state has one link, whatever the order of the clicks.
                texts[name] = json.dumps(
                    kept, separators=(",", ":"), allow_nan=False, sort_keys=True
                )
        if (self._private, self._shared) != before:
            self._on_change()

    def fields(self, shared: bool = False) -> dict[str, str]:
        texts = self._shared if shared else self._private
        return {name: texts[name] for name in NAMES if name in texts}

    def take(self, query: Mapping[str, str]) -> None:
        self._private = {name: query[name] for name in NAMES if name in query}
        self._shared = dict(self._private)


def _finite(text: str) -> float:
    if not math.isfinite(value := float(text)):
        raise ValueError("its numbers must be finite")
    return value
