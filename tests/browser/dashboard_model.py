"""A user's model file: no truth, a second a call, and a mark on disk for every call."""

import time
from pathlib import Path

from explorer import Problem


def profit(x, rng):
    with Path(__file__).with_suffix(".calls").open("a") as calls:
        calls.write(".")
    if not Path(__file__).with_suffix(".quick").exists():
        time.sleep(1)
    return 10 - (x.staff - 3) ** 2 - abs(x.stock - 50) + rng.normal()


problem = Problem(
    profit,
    {"staff": (1, 12), "stock": range(10, 201, 10)},
    maximize=True,
    name="<b>Shop</b>",
    description="<img src=x onerror=alert(1)>",
)
