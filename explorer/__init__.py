"""See, learn, design and use algorithms for discrete optimization via simulation."""

import importlib
from typing import TYPE_CHECKING, Any

from explorer import algorithms, problems
from explorer.core.problem import Problem
from explorer.search.errors import SavedRunError, SimulationError
from explorer.search.search import Search

if TYPE_CHECKING:
    from explorer.experiments.check import check
    from explorer.experiments.compare import compare
    from explorer.search.solve import solve
    from explorer.ui.explore import explore

__all__ = [
    "Problem",
    "SavedRunError",
    "Search",
    "SimulationError",
    "algorithms",
    "check",
    "compare",
    "explore",
    "problems",
    "solve",
]

# Loaded on first use: Panel alone takes seconds to import.
_LAZY = {
    "check": "explorer.experiments.check",
    "compare": "explorer.experiments.compare",
    "explore": "explorer.ui.explore",
    "solve": "explorer.search.solve",
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'explorer' has no attribute {name!r}")
    return getattr(importlib.import_module(_LAZY[name]), name)


def __dir__() -> list[str]:
    return __all__
