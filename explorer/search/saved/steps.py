"""A step as a JSON record. It names points by number and holds only what changed.

An optional key is left out where it has its default, and the reader passes over keys that it does
not know. A step can therefore gain one within the same format.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from explorer.core.geometry.area import Area
from explorer.core.geometry.region import Region
from explorer.core.record.archive import Visited
from explorer.core.record.counts import pack_count
from explorer.core.record.step import NONE_NAMED, Cloud, FrozenDict, Step, observed
from explorer.core.space.outputs import Outcome
from explorer.core.space.point import Point
from explorer.search.evaluation.errors import SavedRunError
from explorer.search.loop import Loop
from explorer.search.saved import values

Record = dict[str, Any]

_PLAIN: dict[str, Callable[[Any], Any]] = {
    "previous_mean": float,
    "mean": float,
    "n": int,
    "total": int,
    "visited": int,
    "uses_rays": bool,
    "floor": int,
    "note": str,
    "stop": lambda text: text and str(text),
}
_NO_POINTS: frozenset[Point] = frozenset()


def write_step(
    step: Step, last: Step | None, number_of: Callable[[Point], int], region: Region
) -> Record:
    point_type = region.space.point_type

    def numbers(points: Iterable[Point]) -> list[int]:
        return [number_of(x) for x in points]

    def area(own: Area | None) -> Record | None:
        if own is None:
            return None
        return {
            "centre": number_of(own.centre),
            # A count stands for that many of the points visited first.
            "rivals": len(own.rivals) if isinstance(own.rivals, Visited) else numbers(own.rivals),
            "box": own.box,
            "radius": own.radius,
            "extra": numbers(own.extra),
        }

    record = {name: getattr(step, name) for name in _PLAIN}
    record["k"] = [hex(part) for part in step.packed_k]
    record["best"] = number_of(step.best)
    record["sampled"] = numbers(sorted(step.sampled))
    record["new"] = numbers(step.new)
    earlier = last.estimation_set if last else _NO_POINTS
    record["joined"] = numbers(sorted(step.estimation_set - earlier))
    record["dropped"] = numbers(sorted(earlier - step.estimation_set))
    record["counts"] = [[number_of(x), len(own)] for x, own in step.observations.items()]
    if step.named:
        record["named"] = [[number_of(x), listed] for x, listed in step.named.items()]
    record["area"], record["cell"] = area(step.area), area(step.cell)
    if step.cloud is not None:
        parts = step.cloud.centre, step.cloud.covariance
        record["cloud"] = values.encode(
            [np.asarray(part, dtype=float) for part in parts], point_type
        )
    if last is None or step.settings != last.settings:
        record["settings"] = step.settings
    before = last.memory if last else {}
    changed = {k: v for k, v in step.memory.items() if k not in before or before[k] is not v}
    try:
        record["memory"] = values.encode(changed, point_type)
    except TypeError as error:
        raise SavedRunError(f"cannot save what a scheme keeps in state.memory: {error}") from None
    record["forgotten"] = values.encode(
        [key for key in before if key not in step.memory], point_type
    )
    return record


def read_step(
    record: Record, loop: Loop, points: Sequence[Point], told: dict[tuple[Point, int], Outcome]
) -> Step:
    """The step that follows `loop`'s history. Its observations are taken out of `told`."""
    last = loop.history[-1] if loop.history else None
    archive, point_type = loop.archive, loop.region.space.point_type

    def listed(numbers: Iterable[int]) -> tuple[Point, ...]:
        return tuple(points[number] for number in numbers)

    def area(own: Record | None, *known: Area | None) -> Any:
        if own is None:
            return None
        rivals = own["rivals"]
        found = Area(
            loop.region,
            points[own["centre"]],
            Visited(archive, rivals) if isinstance(rivals, int) else listed(rivals),
            own["box"] and (tuple(own["box"][0]), tuple(own["box"][1])),
            own["radius"],
            listed(own["extra"]),
        )
        return next((other for other in known if other == found), found)  # Shares its geometry.

    named = {points[number]: tuple(map(int, listed)) for number, listed in record.get("named", ())}
    observations = {}
    for number, count in record["counts"]:
        x = points[number]
        replications = archive.upcoming(x, count, named.get(x, ()))
        observations[x] = tuple(told.pop((x, r)) for r in replications)
    estimation_set = last.estimation_set if last else _NO_POINTS
    dropped = frozenset(listed(record["dropped"])) or _NO_POINTS
    if dropped or record["joined"]:
        estimation_set = (estimation_set - dropped).union(listed(record["joined"]))
    memory = dict(last.memory if last else {}) | values.decode(record["memory"], point_type)
    for key in values.decode(record["forgotten"], point_type):
        del memory[key]
    cell = area(record["cell"], last.cell if last else None)
    high, shift, low = (int(part, 16) for part in record["k"])
    return Step(
        packed_k=(high, shift, low),
        packed_previous_k=last.packed_k if last else pack_count(0),
        previous_best=last.best if last else loop.region.start,
        best=points[record["best"]],
        sampled=frozenset(listed(record["sampled"])),
        new=listed(record["new"]),
        estimation_set=estimation_set,
        dropped=dropped,
        **observed(observations, loop.goal),
        area=area(record["area"], cell, last.area if last else None),
        cloud=Cloud(*values.decode(record["cloud"], point_type)) if "cloud" in record else None,
        cell=cell,
        settings=last.settings if last and "settings" not in record else record["settings"],
        memory=FrozenDict(memory),
        named=FrozenDict(named) if named else NONE_NAMED,
        **{name: convert(record[name]) for name, convert in _PLAIN.items()},
    )
