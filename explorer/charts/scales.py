"""Scales from values to places on a sheet, and their ticks.

A sheet is an SVG of 1000 by 1000 units that stretches to fill its box, so no size in pixels need be
known when a chart is made.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

SIDE = 1000
_FAR = 5 * SIDE  # Browsers draw a path wrongly if it goes very far outside its sheet.

#: Pairs of a place on the sheet and safe HTML.
Ticks = Sequence[tuple[float, str]]


@dataclass(frozen=True)
class Scale:
    """Maps values from `low` to `high` onto a side of a sheet."""

    low: float
    high: float

    @classmethod
    def around(cls, values: Any, margin: float = 0.04) -> "Scale":
        """A scale that holds the finite values. Its ends are rounded, so that it seldom moves."""
        values = np.asarray(values, dtype=float)
        values = values[np.isfinite(values)]
        low, high = (values.min(), values.max()) if len(values) else (0.0, 1.0)
        if high - low <= 1e-12 * abs(high):
            low, high = low - (abs(low) / 100 or 1), high + (abs(low) / 100 or 1)
        room, unit = margin * (high - low), round_step((high - low) / 16)
        return cls(math.floor((low - room) / unit) * unit, math.ceil((high + room) / unit) * unit)

    def __call__(self, values: Any) -> Any:
        shares = (np.asarray(values, dtype=float) - self.low) / (self.high - self.low)
        return (SIDE * shares).clip(-_FAR, _FAR)

    def tick_values(self, most: int = 5) -> list[float]:
        step = round_step((self.high - self.low) / (most + 0.5))
        first, last = math.ceil(self.low / step - 1e-9), math.floor(self.high / step + 1e-9)
        return [index * step for index in range(first, last + 1)]

    def ticks(self, most: int = 5) -> Ticks:
        values = self.tick_values(most)
        return [*zip(self(values).tolist(), map(tick_text, values), strict=True)]


@dataclass(frozen=True)
class LogScale(Scale):
    def __call__(self, values: Any) -> Any:
        logs = np.log10(np.maximum(values, 1e-300))
        return Scale(math.log10(self.low), math.log10(self.high))(logs)

    def tick_values(self, most: int = 5) -> list[float]:
        first, last = math.ceil(math.log10(self.low)), math.floor(math.log10(self.high))
        return [10.0**power for power in range(first, last + 1, 1 + (last - first) // most)]


@dataclass(frozen=True)
class AsinhScale(Scale):
    """Linear within about `unit` of `centre`, and logarithmic further out."""

    centre: float
    unit: float

    def __call__(self, values: Any) -> Any:
        return self._linear(self._transform(values))

    def tick_values(self, most: int = 5) -> list[float]:
        linear = self._linear
        gap = (linear.high - linear.low) / most
        values = []
        for place in np.linspace(linear.low + gap / 2, linear.high - gap / 2, most):
            step = round_step(self.unit * math.cosh(place) * min(gap, 1.5) / 5)
            values.append(round((self.centre + self.unit * math.sinh(place)) / step) * step)
        return [value for value in dict.fromkeys(values) if self.low <= value <= self.high]

    @property
    def _linear(self) -> Scale:
        return Scale(*self._transform([self.low, self.high]))

    def _transform(self, values: Any) -> Any:
        return np.arcsinh((np.asarray(values, dtype=float) - self.centre) / self.unit)


def round_step(least: float) -> float:
    """The smallest of 1, 2 and 5 times a power of ten that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least)


def tick_text(value: float) -> str:
    short = f"{value:.3g}"
    if "e" in short and not 1e-4 < abs(value) < 1e7 and math.isclose(float(short), value):
        text = short.replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")
    else:
        text = f"{value + 0.0:{',' * (abs(value) >= 1e4)}.12g}"
    return text.replace("-", "−")
