"""Reads a picture's HTML back, as a viewer would: values come from places and the axis's ticks."""

import re
from html import unescape

import numpy as np

from explorer import Search
from explorer.ui.model.run import Run

_INLINE = {"b", "i", "em", "sub", "sup", "dfn", "code", "tspan"}
_VOID = {"input", "br"}
_TOKEN = re.compile(r"<(/?)(\w+)([^>]*)>|<!--.*?-->|([^<]+)")
_ATTRIBUTE = re.compile(r'([\w-]+)(?:="([^"]*)")?')


def run_of(problem, steps, algorithm="revised-compass", **options):
    """A call that raises RuntimeError is reported as a failure."""
    search = Search(problem, algorithm, seed=0, **options)
    while len(search.history) < steps:
        requests = search.ask()
        for request in requests:
            try:
                outcome = problem.simulate(request.x, request.rng)
            except RuntimeError as error:
                outcome = error
            search.tell({request: outcome})
    return Run.of(search)


class Element:
    def __init__(self, tag="", attributes=()):
        self.tag, self.attributes, self.content = tag, dict(attributes), []

    @property
    def children(self):
        return [part for part in self.content if isinstance(part, Element)]

    @property
    def text(self):
        return "".join(part if isinstance(part, str) else part.text for part in self.content)

    @property
    def words(self):
        """Its text as it is read: blocks stand apart, and spaces and minus signs are plain."""
        return " ".join(self._spaced().replace("−", "-").split())

    def _spaced(self):
        inner = "".join(part if isinstance(part, str) else part._spaced() for part in self.content)
        return inner if self.tag in _INLINE else f" {inner} "

    def walk(self):
        yield self
        for child in self.children:
            yield from child.walk()

    def all(self, *classes):
        return [e for e in self.walk() if {*classes} <= {*e.attributes.get("class", "").split()}]

    def one(self, *classes):
        (found,) = self.all(*classes)
        return found

    def tagged(self, tag):
        return [element for element in self.walk() if element.tag == tag]

    def having(self, name, value=None):
        found = [element for element in self.walk() if name in element.attributes]
        return [element for element in found if value in (None, element.attributes[name])]

    def place(self, name="left"):
        """A percentage in its style, in units of a sheet."""
        return 10 * float(re.search(rf"{name}:(-?[\d.]+)%", self.attributes["style"])[1])

    def corners(self):
        return np.array(re.findall(r"[ML](-?[\d.]+) (-?[\d.]+)", self.attributes["d"]), dtype=float)

    def reader(self, side="left"):
        """For an axis, the function from places to values."""
        values = [value_of(tick.text) for tick in self.children]
        return np.poly1d(np.polyfit([tick.place(side) for tick in self.children], values, 1))


def value_of(text):
    return float(text.replace("−", "-").replace(",", ""))


def on_map(figure, *classes):
    """The point at which each such mark or label stands, by the map's axes."""
    across = figure.one("axis", "across").reader()
    up = figure.one("axis", "up").reader("bottom")
    marks = figure.all(*classes)
    return [(round(across(mark.place())), round(up(mark.place("bottom")))) for mark in marks]


def parsed(html):
    """Every tag must be closed. `html.parser` would take longer than the page does to draw."""
    stack = [Element()]
    for is_end, tag, attributes, text in _TOKEN.findall(html):
        if is_end:
            assert stack.pop().tag == tag
        elif tag:
            given = {name: unescape(value) for name, value in _ATTRIBUTE.findall(attributes)}
            stack[-1].content.append(element := Element(tag, given))
            if not (tag in _VOID or attributes.endswith("/")):
                stack.append(element)
        elif text:
            stack[-1].content.append(unescape(text))
    (root,) = stack
    return root


def pairs(places):
    return {(x, y) for x, y in np.reshape(places, (-1, 2)).round(6).tolist()}


def marked(scene, *names):
    return {tuple(mark.x) for mark in scene.marks if mark.name in names}
