"""Tables as text, HTML and CSV, in which a user's text stays text."""

import html
import math
import os
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from explorer.core.geometry.region import Region

if TYPE_CHECKING:
    import pandas as pd

Rows = Sequence[Sequence[str]]
Destination = str | os.PathLike[str] | None


def text_table(rows: Rows) -> str:
    """Aligned columns; the first row is the heading."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    return "\n".join(lines)


def html_table(rows: Rows) -> str:
    def line(row: Sequence[str], tag: str) -> str:
        # With its column's heading, a cell can stand alone on a narrow page.
        cells = (
            f'<{tag} style="text-align:left" data-column="{html.escape(heading)}">'
            f"{html.escape(cell)}</{tag}>"
            for heading, cell in zip(rows[0], row, strict=True)
        )
        return f"<tr>{''.join(cells)}</tr>"

    body = "".join(line(row, "td") for row in rows[1:])
    return f"<table><thead>{line(rows[0], 'th')}</thead><tbody>{body}</tbody></table>"


def html_paragraph(text: str) -> str:
    return f"<p>{html.escape(text)}</p>"


def with_interval(band: Sequence[float], most_decimals: int = 12) -> str:
    """`0.62 [0.41, 0.79]`, to the digits that the interval's width makes meaningful."""
    mean, low, high = band
    if math.isnan(mean):
        return "none"
    if not high > low:
        return f"{mean:.6g}"
    decimals = min(most_decimals, max(0, 1 - math.floor(math.log10(high - low))))
    return f"{mean:.{decimals}f} [{low:.{decimals}f}, {high:.{decimals}f}]"


def as_text(value: Any) -> str:
    """A parameter's value: a float without its rounding error, and a function by its name."""
    return f"{value:.12g}" if isinstance(value, float) else getattr(value, "__name__", str(value))


def as_cell(value: Any) -> Any:
    return value if isinstance(value, bool | int | float | str | None) else as_text(value)


def cells_by_name(region: Region, x: Any) -> dict[str, Any]:
    """A point's real values as JSON can hold them: a Vector as a tuple, an object by its name."""
    cells = iter(region.columns(x))
    return {
        own.name: next(cells) if own.length is None else tuple(islice(cells, own.length))
        for own in region.variables
    }


def write_csv(frame: "pd.DataFrame", path: Destination) -> str:
    text = frame.map(_inert).rename(columns=_inert).to_csv(index=False, lineterminator="\r\n")
    if path is not None:
        Path(path).write_text(text, encoding="utf-8", newline="")
    return text


def _inert(value: Any) -> Any:
    """A spreadsheet would run a cell that starts like a formula."""
    is_formula = isinstance(value, str) and (
        value.startswith(("\t", "\r")) or value.lstrip().startswith(("=", "+", "-", "@"))
    )
    return f"'{value}" if is_formula else value
