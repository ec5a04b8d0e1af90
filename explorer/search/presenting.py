"""Steps as users see them: with real values where the search has positions on the lattice."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from explorer.core.geometry.region import Region
from explorer.core.record.step import ANSWER, FrozenDict, Step


class PresentedStep(Step):
    """Its areas and rays stay on the lattice, where the geometry is."""

    __slots__ = ()

    @property
    def boundary(self) -> frozenset[Any]:
        return frozenset(map(self.cell.region.decision, self.cell.boundary))

    @property
    def allocation(self) -> Mapping[Any, int]:
        points = sorted(self.estimation_set, key=self.cell.region.locate)
        return FrozenDict({x: len(self.observations.get(x, ())) for x in points})


def presented(step: Step, region: Region) -> Step:
    real, parts = region.decision, {own.name: getattr(step, own.name) for own in fields(Step)}
    for name in ("previous_best", "best"):
        parts[name] = real(parts[name])
    for name in ("sampled", "new", "estimation_set", "dropped"):
        parts[name] = type(parts[name])(map(real, parts[name]))
    for name in ("observations", "outcomes", "named"):
        parts[name] = FrozenDict({real(x): own for x, own in parts[name].items()})
    if ANSWER in step.memory:
        parts["memory"] = FrozenDict({**step.memory, ANSWER: real(step.answer)})
    return PresentedStep(**parts)
