"""Named combinations of schemes."""

import difflib
from collections.abc import Callable

from explorer.schemes.algorithm import KINDS, Algorithm
from explorer.schemes.auto.scheme import ModelChoice, ModelGuided, RequestedAllocation
from explorer.schemes.base import Scheme
from explorer.schemes.coordinate import CoordinateSampling
from explorer.schemes.estimation import AllVisited, RayBoundary, VisitedNeighbours
from explorer.schemes.hyperbox import AdaptiveHyperbox
from explorer.schemes.ocba import OCBA
from explorer.schemes.sample_size import LinearRule, LogRule
from explorer.schemes.sampling import MostPromisingArea, Neighbourhood

AlgorithmLike = str | Algorithm | Scheme

_PARTS: dict[str, Callable[[], dict[str, Scheme]]] = {
    "compass": lambda: {
        "sampling": MostPromisingArea(),
        "estimation": AllVisited(),
        "sample_size": LogRule(),
    },
    "revised-compass": lambda: {
        "sampling": MostPromisingArea(),
        "estimation": RayBoundary(),
        "sample_size": LogRule(),
    },
    "auto": lambda: {
        "sampling": ModelGuided(),
        "estimation": VisitedNeighbours(),
        "allocation": RequestedAllocation(),
        "sample_size": LinearRule(initial=1, growth=0.005),
        "selection": ModelChoice(),
    },
    "neighbourhood": lambda: {"sampling": Neighbourhood(), "estimation": VisitedNeighbours()},
    "aha": lambda: {"sampling": AdaptiveHyperbox(), "estimation": VisitedNeighbours()},
    "coordinate": lambda: {"sampling": CoordinateSampling(), "estimation": RayBoundary()},
    "ocba": lambda: {"allocation": OCBA(), "sample_size": LinearRule(growth=0.2)},
}

PRESETS = tuple(_PARTS)


def preset(name: str) -> Algorithm:
    """A fresh copy of the algorithm with this name, one of `PRESETS`."""
    if name not in _PARTS:
        (nearest,) = difflib.get_close_matches(str(name).lower(), PRESETS, n=1, cutoff=0)
        raise ValueError(
            f"unknown algorithm {name!r}; did you mean {nearest!r}? "
            f"The presets are {', '.join(PRESETS)}"
        )
    return Algorithm(name=name, **_PARTS[name]())


def as_algorithm(algorithm: AlgorithmLike) -> Algorithm:
    """Accept a preset's name, an Algorithm, or one scheme to combine with the default others."""
    if isinstance(algorithm, str):
        return preset(algorithm)
    if isinstance(algorithm, Algorithm):
        return algorithm
    if isinstance(algorithm, type) and issubclass(algorithm, Scheme):
        algorithm = algorithm()
    for kind, base in KINDS.items():
        if isinstance(algorithm, base):
            return Algorithm(name=type(algorithm).__name__, **{kind: algorithm})
    raise TypeError(
        f"algorithm must be a preset's name, an Algorithm or a scheme, not {algorithm!r}"
    )
