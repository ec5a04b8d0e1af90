"""The queueing models' inner loops. Import this module late: Numba takes a second to load."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np


def _compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    try:
        return numba.njit(function, nogil=True, cache=True)
    except RuntimeError:  # No writable place for the cache, as in a read-only install.
        return numba.njit(function, nogil=True)


@_compiled
def queue_waits(
    rng: np.random.Generator, docks: int, gap: float, service: float, warm_up: float, end: float
) -> tuple[float, int]:
    """Total wait and number of the trucks that join one M/M/c queue from warm_up to end."""
    free = np.zeros(docks + 1)
    free[docks] = np.inf
    now, waited, trucks = 0.0, 0.0, 0
    while True:
        now += gap * rng.standard_exponential()
        if now >= end:
            return waited, trucks
        begins = max(now, free[0])
        leaves = begins + service * rng.standard_exponential()
        for i in range(docks):
            free[i] = min(free[i + 1], max(free[i], leaves))
        if now >= warm_up:
            waited += begins - now
            trucks += 1


@_compiled
def finished_jobs(
    rng: np.random.Generator,
    r1: int,
    r2: int,
    r3: int,
    b2: int,
    b3: int,
    warm_up: float,
    end: float,
) -> int:
    """Jobs that leave a three-station line, blocking after service, from warm_up to end."""
    # A job may enter a station of capacity b once the job b ahead of it has left: rings of the
    # last b departure times hold all that is needed.
    left2, left3 = np.zeros(b2), np.zeros(b3)
    leaves1 = leaves2 = leaves3 = 0.0
    job = finished = 0
    while True:
        place2, place3 = job % b2, job % b3
        leaves1 = max(leaves1 + rng.standard_exponential() / r1, left2[place2])
        leaves2 = max(max(leaves1, leaves2) + rng.standard_exponential() / r2, left3[place3])
        leaves3 = max(leaves2, leaves3) + rng.standard_exponential() / r3
        if leaves3 >= end:
            return finished
        left2[place2], left3[place3] = leaves2, leaves3
        finished += leaves3 >= warm_up
        job += 1
