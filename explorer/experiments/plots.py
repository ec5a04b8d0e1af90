"""The experiments' HoloViews plots. Importing this module takes seconds, so do it late."""

import sys
from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np

from explorer.charts.colours import colours_for

# The dashes tell the curves apart without their colours.
_DASHES = ("solid", "dashed", "dotdash", "dotted")
_GUIDE = "#7f7f7f"
# Without `shared_axes`, plots on one page whose dimensions share a name would zoom together.
_FRAME: dict[str, Any] = {
    "responsive": True,
    "height": 320,
    "show_grid": True,
    "shared_axes": False,
    "active_tools": [],
    "backend": "bokeh",
}

Band = tuple[np.ndarray, ...]


def _load_backend() -> None:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if hasattr(shell, "kernel") and not getattr(hv.extension, "_loaded", False):
        hv.extension("bokeh", inline=True, logo=False)


def curves(
    totals: Sequence[int],
    bands: Mapping[str, Band],
    title: str,
    *,
    is_share: bool = False,
    is_log: bool = False,
    limits: Mapping[str, float] | None = None,
) -> hv.Overlay:
    """A mean curve and its band for each algorithm, and a level line at its limit if given."""
    x = hv.Dimension("observations", label="Total observations")
    plot = _banded(x, np.array(totals), bands, title, is_share, is_log)
    levels = [
        hv.Curve(([0, totals[-1]], [limit] * 2), x, "mean").opts(
            color=colour, line_width=1, backend="bokeh"
        )
        for limit, colour in zip((limits or {}).values(), colours_for(limits or ()), strict=True)
    ]
    return plot.clone([*plot, *levels]).opts(xlim=(0, totals[-1]), backend="bokeh")


def against_values(
    name: str,
    values: Sequence[Any],
    texts: Sequence[str],
    bands: Mapping[str, Band],
    title: str,
    *,
    is_share: bool,
    is_log: bool,
) -> hv.Overlay:
    """Means and bands at a parameter's values. What is not a number is evenly spaced."""
    is_numeric = all(type(value) in (int, float) and np.isfinite(value) for value in values)
    places = np.array(values if is_numeric else range(len(values)), dtype=float)
    order = np.argsort(places)
    if is_numeric and places.min() > 0 and places.max() >= 10 * places.min():
        # Whichever scale leaves more room between the closest two.
        places = max(places, np.log(places), key=lambda x: np.diff(x[order]).min() / np.ptp(x))
    ordered = {label: tuple(part[order] for part in band) for label, band in bands.items()}
    x = hv.Dimension("place", label=name)
    margin = 0.04 * np.ptp(places) or 1
    return _banded(x, places[order], ordered, title, is_share, is_log, is_marked=True).opts(
        xticks=list(zip(places.tolist(), texts, strict=True)),
        xlim=(places.min() - margin, places.max() + margin),
        show_legend=len(bands) > 1,
        backend="bokeh",
    )


def _banded(
    x: hv.Dimension,
    places: np.ndarray,
    bands: Mapping[str, Band],
    title: str,
    is_share: bool,
    is_log: bool,
    is_marked: bool = False,
) -> hv.Overlay:
    _load_backend()
    y = hv.Dimension("mean")
    means = np.array([mean for mean, _, _ in bands.values()])
    is_log = is_log and _spans_decades(means) and not (is_marked and (means <= 0).any())
    areas, lines = [], []
    styles = zip(bands.items(), colours_for(bands), cycle(_DASHES), strict=False)
    for (name, (mean, low, high)), colour, dash in styles:
        if is_log:
            bottom = means[means > 0].min() / 2
            low, high = np.maximum(low, bottom), np.maximum(high, bottom)
            mean = np.where(mean > 0, mean, np.nan)
        known = np.isfinite(low)
        area = hv.Area((places[known], low[known], high[known]), x, [y, "high"])
        areas.append(area.opts(color=colour, alpha=0.18, line_alpha=0, backend="bokeh"))
        line = hv.Curve((places, mean), x, y, label=name)
        style = {"color": colour, "line_dash": dash, "line_width": 2.5}
        lines.append(line.opts(**style, tools=[] if is_marked else ["hover"], backend="bokeh"))
        if is_marked:
            marks = hv.Scatter((places, mean), x, y, label=name)
            lines.append(marks.opts(color=colour, size=7, backend="bokeh"))
    return hv.Overlay([*areas, *lines]).opts(
        title=title,
        ylabel="",
        logy=is_log,
        ylim=(-0.02 * is_marked, 1.02) if is_share else (None, None),
        **_legend(len(bands)),
        **_FRAME,
    )


def _legend(entries: int) -> dict[str, Any]:
    """Above the plot, where it covers nothing."""
    look = {"margin": 0, "padding": 2, "spacing": 8, "border_line_alpha": 0}
    return {"legend_position": "top", "legend_cols": min(entries, 2), "legend_opts": look}


def _spans_decades(means: np.ndarray) -> bool:
    positive = means[means > 0]
    return bool(len(positive) and positive.max() > 30 * positive.min())


def grid(plots: Sequence[Any]) -> hv.Layout:
    layout = hv.Layout(list(plots)).cols(2)
    return layout.opts(shared_axes=False, sizing_mode="stretch_width", backend="bokeh")


def endings(shares: Mapping[str, Mapping[str, float]]) -> hv.Overlay:
    """For each place, first on top, a bar for each algorithm's share of the runs."""
    _load_backend()
    places = list(next(iter(shares.values())))
    thickness = 0.8 / len(shares)
    dimensions = [hv.Dimension("none"), "place", hv.Dimension("share"), "top"]
    layers = []
    for index, (name, colour) in enumerate(zip(shares, colours_for(shares), strict=True)):
        tops = -np.arange(len(places)) + 0.4 - index * thickness
        corners = (np.zeros(len(places)), tops - thickness, list(shares[name].values()), tops)
        bars = hv.Rectangles(corners, dimensions, label=name)
        layers.append(bars.opts(color=colour, line_alpha=0, show_legend=True, backend="bokeh"))
    return hv.Overlay(layers).opts(
        title="Where the runs ended",
        xlabel="Share of runs",
        ylabel="",
        xlim=(0, 1),
        yticks=[(-index, place) for index, place in enumerate(places)] or None,
        **_legend(len(shares)),
        **_FRAME,
    )


def against_normal(values: np.ndarray) -> hv.Overlay:
    """A histogram of `values` under the standard normal density."""
    _load_backend()
    x = hv.Dimension("scaled_error", label="√N (mean − true optimum) / σ")
    reach = np.ceil(np.abs(values).max(initial=4.0))
    edges = np.linspace(-reach, reach, 17 if len(values) < 400 else 33)
    heights = np.histogram(values, edges)[0] / max(1, len(values)) / (edges[1] - edges[0])
    bars = hv.Histogram((edges, heights), kdims=x, vdims="Density", label="Runs")
    z = np.linspace(-reach, reach, 401)
    normal = hv.Curve((z, np.exp(-z * z / 2) / np.sqrt(2 * np.pi)), x, "Density", label="Normal")
    layers = [
        bars.opts(color=_GUIDE, alpha=0.4, line_color=_GUIDE, backend="bokeh"),
        normal.opts(color="#0072b2", line_width=2.5, backend="bokeh"),
    ]
    title = "Scaled errors of the sample best's mean"
    return hv.Overlay(layers).opts(title=title, **_legend(2), **_FRAME)
