"""The colour of each algorithm, so that it has the same one in every picture."""

from collections.abc import Iterable
from itertools import cycle

# From Okabe and Ito's and Tol's sets for colour-blind readers.
_OF_PRESETS = {
    "revised-compass": "#d55e00",
    "compass": "#1f86c7",
    "auto": "#8b6fe0",
    "aha": "#cc79a7",
    "coordinate": "#e69f00",
    "ocba": "#56b4e9",
    "neighbourhood": "#7f7f7f",
}
_OF_OTHERS = ("#009e73", "#aa4499", "#999933")


def colours_for(names: Iterable[str]) -> list[str]:
    """A colour for each name: a preset's own, and otherwise the next that no other here has."""
    names = list(names)
    free = [colour for name, colour in _OF_PRESETS.items() if name not in names]
    others, presets = cycle([*_OF_OTHERS, *free]), dict(_OF_PRESETS)
    return [presets.pop(name) if name in presets else next(others) for name in names]
