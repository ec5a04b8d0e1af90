"""The algorithm design kit: the kinds of scheme, the shipped schemes and the presets.

>>> from explorer import algorithms
>>> algorithm = algorithms.preset("revised-compass")
>>> algorithm.sampling.m = 10
>>> algorithm.sample_size = algorithms.LinearRule(growth=2)
"""

from explorer.core.area import Area
from explorer.schemes.algorithm import Algorithm
from explorer.schemes.allocation import EqualAllocation
from explorer.schemes.base import (
    Allocation,
    Draw,
    Estimation,
    SampleSize,
    Sampling,
    Selection,
    Stopping,
)
from explorer.schemes.estimation import AllVisited, RayBoundary, VisitedNeighbours
from explorer.schemes.presets import PRESETS, preset
from explorer.schemes.sample_size import FixedRule, GeometricRule, LinearRule, LogRule
from explorer.schemes.sampling import MostPromisingArea, Neighbourhood
from explorer.schemes.state import State

__all__ = [
    "PRESETS",
    "Algorithm",
    "AllVisited",
    "Allocation",
    "Area",
    "Draw",
    "EqualAllocation",
    "Estimation",
    "FixedRule",
    "GeometricRule",
    "LinearRule",
    "LogRule",
    "MostPromisingArea",
    "Neighbourhood",
    "RayBoundary",
    "SampleSize",
    "Sampling",
    "Selection",
    "State",
    "Stopping",
    "VisitedNeighbours",
    "preset",
]
