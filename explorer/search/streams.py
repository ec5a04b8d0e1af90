"""Random streams that depend on their purpose alone: not on order, workers or global state."""

import hashlib
import secrets
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from explorer.core.point import Point


def read_seed(seed: object) -> int:
    """The user's seed, or a fresh one for None."""
    if seed is None:
        return secrets.randbelow(2**32)
    if isinstance(seed, bool) or not isinstance(seed, Integral):
        raise TypeError(f"seed must be a non-negative integer or None, not {seed!r}")
    if seed < 0:
        raise ValueError(f"seed must not be negative; got {seed}")
    return int(seed)


def stream(seed: int, purpose: str, *key: int) -> np.random.Generator:
    """The generator for this purpose and key. Saved runs rely on it, so it must never change."""
    text = ",".join([purpose, *map(hex, (seed, *key))])
    digest = hashlib.blake2b(text.encode(), digest_size=16).digest()
    return np.random.Generator(np.random.PCG64(int.from_bytes(digest, "little")))


@dataclass(frozen=True, slots=True)
class Request:
    """One observation that a search waits for: `problem.simulate(request.x, request.rng)`."""

    x: Point
    replication: int
    search_seed: int
    crn: bool
    purpose: str = "search"

    @property
    def rng(self) -> np.random.Generator:
        """A generator at the beginning of this replication's stream, made anew on each access."""
        own = () if self.crn else self.x
        return stream(self.search_seed, self.purpose, self.replication, *own)

    @property
    def seed(self) -> int:
        """A 31-bit seed from the same stream, for a simulator that has its own generator."""
        return int(self.rng.integers(1, 2**31 - 1))
