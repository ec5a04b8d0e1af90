"""Each mark of the pictures: what it means, and the small drawing that stands for it.

A mark's colour is in pictures.css. No meaning relies on colour alone.
"""

import re
from collections.abc import Iterable

from explorer.ui.kit.words import explained


def _line(path: str, attributes: str = 'stroke-width="2"') -> str:
    return f'<path d="{path}" fill="none" {attributes}/>'


def _solid(path: str) -> str:
    return f'<path class="solid" d="{path}"/>'


_DASHED = 'stroke-dasharray="4 2"'
_DIAMOND = "M0-8l8 8-8 8-8-8z"
_CONTOURS = '<g fill="none" stroke-dasharray="3 2"><ellipse rx="9" ry="6.5"/><circle r="3"/></g>'
_FOG = '<g stroke="none" opacity=".2"><path d="M-9-7H9V7H-9z"/><path d="M0-7H9V7H0z"/></g>'
_BAND = '<path d="M-10-4H10V4H-10z" stroke="none" opacity=".18"/>'

#: By name: the words, and an SVG drawing in a box of 22 by 18 around the origin.
MARKS = {
    "best": ("the answer", _solid("M0-10l2.6 6.9h7L3.9 1.3 6 8.2 0 4.1-6 8.2l2.1-6.9-5.7-4.4h7z")),
    "previous": ("the answer before", _solid("M-2-6h4v4h4v4H2v4h-4V2h-4v-4h4z")),
    "failed": ("every call failed", _line("M-5-5H5V5H-5zL5 5M5-5L-5 5", 'stroke-width="1.5"')),
    "new": ("sampled now", _solid("M0-6l6 10.5H-6z")),
    "ray": ("found by a ray", _solid("M0-7.5l5 7.5-5 7.5L-5 0z")),
    "start": ("the start", _solid("M-4.5-4.5h9v9h-9z")),
    "face": ("gives the area a side", _solid("M-5.5 0l2.7-4.8h5.6L5.5 0 2.8 4.8h-5.6z")),
    "dropped": ("just dropped from E_k", _line("M-3.5-3.5l7 7m0-7l-7 7", 'stroke-width="1.4"')),
    "visited": ("sampled earlier", '<circle r="2.6"/>'),
    "estimated": ("in the estimation set", '<circle r="8.5" fill="none" opacity=".6"/>'),
    "met": ("limits met", _line("M-4 0l3 3.5L4.5-4")),
    "violated": ("a limit violated", _line("M-3.5-3.5l7 7m0-7l-7 7")),
    "undecided": ("undecided", _line("M-3-2.5a3 3 0 1 1 3 3v2M0 4v1.8", 'stroke-width="1.5"')),
    "failing": ("some calls failed", _line("M0-5v7M0 3.5v2")),
    "global": ("global optimum", _line(_DIAMOND, 'stroke-width="1.8"')),
    "optima": ("local optimum", _line(_DIAMOND, 'opacity=".55"')),
    "pin": ("your prediction", '<circle r="7.5" fill="none" stroke-width="2.5"/><circle r="1"/>'),
    "named": ("named in the text", '<circle r="3.5" fill="none" stroke-width="1.5"/>'),
    "right": ("as you predicted", _line("M-4 0l3 3.5L4.5-4")),
    "wrong": ("not as you predicted", _line("M-3.5-3.5l7 7m0-7l-7 7")),
    "area": (
        "sampling area",
        '<path d="M-9 5l3-11 14 2 1 9z" fill-opacity=".17" stroke-width="2"/>',
    ),
    "bisectors": ("bisector", _line("M-9 6L9-6", "")),
    "spokes": ("to the point that makes this side", _line("M-9 0H9", 'stroke-dasharray="2 3"')),
    "rays": ("ray", _line("M-10 0H4a2.7 2.7 0 1 1 0 .1")),
    "ray_links": ("to the point that stops this ray", _line("M-9 0H9", 'stroke-dasharray="2 3"')),
    "trail": ("trail of the answer", _line("M-9 5l7-8 11 3")),
    "effort": ("share of the observations", '<circle r="7.5" stroke="none" opacity=".45"/>'),
    "limit": ("truly beyond a limit", '<path d="M-2-7H9V7H-6z" fill-opacity=".15"/>'),
    "barred": ("not allowed", _BAND),
    "box": ("hyperbox", _line("M-8-6H8V6H-8z", _DASHED)),
    "ball": ("ball", f'<circle r="7" fill="none" {_DASHED}/>'),
    "cloud": ("sampling cloud", '<ellipse rx="9" ry="5" fill-opacity=".1"/>'),
    "model": ("the model's mean", _CONTOURS),
    "fog": ("its uncertainty", _FOG),
    "off": ("faded: off the slice", '<path d="M0-6l6 10.5H-6z" opacity=".3"/>'),
    "observation": ("observation", '<circle r="2" opacity=".7"/>'),
    "fresh": ("new", '<circle r="2.3"/>'),
    "interval": ("mean and interval", _line("M-9 0H9M0-4.5v9", 'stroke-width="2.5"')),
    "true": ("true value", _line("M0-4.5l4.5 4.5L0 4.5-4.5 0z", 'stroke-width="1.3"')),
}

#: The roles of a sampled point. One that has several is drawn as the first of them.
ROLES = "best", "previous", "failed", "new", "ray", "start", "face", "dropped", "visited"


def icon(name: str, classes: str = "icon", attributes: str = 'aria-hidden="true"') -> str:
    drawing = MARKS[name][1]
    return f'<svg class="{classes} m-{name}" viewBox="-11 -9 22 18" {attributes}>{drawing}</svg>'


def legend_html(names: Iterable[str], *entries: str) -> str:
    """These marks with their words, and then any further entries, as safe HTML."""
    items = [*(f"{icon(name)}<span>{explained(MARKS[name][0])}</span>" for name in names), *entries]
    return f'<ul class="legend">{"".join(f"<li>{item}</li>" for item in items if item)}</ul>'


def prose(text: str) -> str:
    """Our own text as HTML, with *stress*, and {best} and so on as the marks."""

    def mark(found: re.Match[str]) -> str:
        return icon(found[1], attributes=f'role="img" aria-label="{MARKS[found[1]][0]}"')

    stressed = re.sub(r"\*(.+?)\*", r"<b>\1</b>", explained(text).replace(" = ", "\xa0=\xa0"))
    return re.sub(r"\{(\w+)\}", mark, stressed)


def paragraphs(text: str) -> str:
    """`prose`, with a paragraph for each line."""
    return f"<p>{prose(text)}</p>".replace("\n", "</p><p>")
