"""Small charts as HTML and SVG, which the dashboard and the report share."""

from functools import cache
from importlib.resources import files


@cache
def chart_styles() -> str:
    """The style sheet. A page sets the colours `--text`, `--muted` and `--border`."""
    return files(__name__).joinpath("charts.css").read_text(encoding="utf-8")
