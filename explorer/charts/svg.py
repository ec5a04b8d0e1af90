"""Paths, axes and whole charts, from places on a sheet. A `name` is a CSS class.

Places are measured from the sheet's bottom left. Strokes keep their width as the sheet stretches,
and a dot is a stroke of no length, which therefore stays round. Places that are not finite are
left out.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from explorer.charts.scales import SIDE, Ticks


def percent(place: float) -> str:
    return f"{100 * place / SIDE:.2f}%"


def sheet(*parts: str) -> str:
    frame = f'viewBox="0 0 {SIDE} {SIDE}" preserveAspectRatio="none" aria-hidden="true"'
    return f'<svg class="sheet" {frame}>{"".join(parts)}</svg>'


def dots(name: str, x: Any, y: Any, attributes: str = "") -> str:
    rows = _finite_rows(x, SIDE - np.asarray(y))
    return _path(f"dots {name}", _written("M%.1f %.1fh0", rows), attributes)


def segments(name: str, x0: Any, y0: Any, x1: Any, y1: Any, attributes: str = "") -> str:
    rows = _finite_rows(x0, SIDE - np.asarray(y0), x1, SIDE - np.asarray(y1))
    return _path(name, _written("M%.1f %.1fL%.1f %.1f", rows), attributes)


def lines(name: str, pieces: Iterable[Any], attributes: str = "") -> str:
    """One path of several lines or outlines, each given by its corners, (n, 2)."""
    rows = (_finite_rows(piece[:, 0], SIDE - piece[:, 1]) for piece in map(np.asarray, pieces))
    written = "".join("M" + _written("L%.1f %.1f", row)[1:] for row in rows if len(row))
    return _path(name, written, attributes)


def line(name: str, x: Any, y: Any, attributes: str = "") -> str:
    return lines(name, [np.column_stack([x, y])], attributes)


def stairs(name: str, x: np.ndarray, y: np.ndarray, attributes: str = "") -> str:
    """A line on which each value holds until the next."""
    x, y = x[np.isfinite(y)], y[np.isfinite(y)].round()
    if not len(x):
        return ""
    turns = np.r_[True, y[1:] != y[:-1]]
    turns[-1] = True
    return line(name, np.repeat(x[turns], 2)[1:], np.repeat(y[turns], 2)[:-1], attributes)


def axis(ticks: Ticks, is_upright: bool = False) -> str:
    side = "bottom" if is_upright else "left"
    labels = "".join(f'<span style="{side}:{percent(at)}">{text}</span>' for at, text in ticks)
    return f'<div class="axis {"up" if is_upright else "across"}" aria-hidden="true">{labels}</div>'


def chart(
    caption: str, across: Ticks, up: Ticks, paths: Sequence[str], x_title: str = "", over: str = ""
) -> str:
    """Paths in a frame with a grid. All texts are safe HTML, and `over` lies on the plot."""
    heights = [place for place, _ in up]
    letters = max((len(text) for _, text in up), default=1)
    return (
        f'<figure class="chart" style="--letters:{letters}"><figcaption>{caption}</figcaption>'
        f'{axis(up, is_upright=True)}<div class="plot">'
        f"{sheet(segments('grid', 0, heights, SIDE, heights), *paths)}{over}</div>"
        f"{axis(across)}<p>{x_title}</p></figure>"
    )


def _path(name: str, steps: str, attributes: str) -> str:
    return steps and f'<path class="{name}" d="{steps}"{attributes and " "}{attributes}/>'


def _written(form: str, rows: np.ndarray) -> str:
    return (form * len(rows)) % tuple(rows.ravel().tolist())


def _finite_rows(*columns: Any) -> np.ndarray:
    rows = np.empty((np.broadcast(*columns).size, len(columns)))
    for index, column in enumerate(columns):
        rows[:, index] = column
    return rows[np.isfinite(rows).all(axis=1)]
