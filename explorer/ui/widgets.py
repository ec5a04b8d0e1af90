"""The look that every widget shares, and a light pane for text that changes with each frame."""

import html
import re
from typing import Any, ClassVar, TypeVar

import param
from panel.reactive import ReactiveHTML

from explorer.ui.assets import asset

Component = TypeVar("Component")

STYLESHEET = asset("widgets.css")


def styled(component: Component) -> Component:
    """Make a Panel widget or pane follow the page's theme."""
    target: Any = component
    target.stylesheets = [*target.stylesheets, STYLESHEET]
    return component


def markup(text: str) -> str:
    """Plain text as safe HTML, with the paper's C_k, x_0 and 10^18 set properly."""
    safe = html.escape(text)
    safe = re.sub(r"(?<!\w)([CEHNPSTaxγ]′?)_(k|0)(?!\w)", r"<i>\1</i><sub>\2</sub>", safe)
    return re.sub(r"×10\^(\d+)", r"×10<sup>\1</sup>", safe)


class Text(ReactiveHTML):
    """Trusted HTML. Unlike Panel's panes, a change does not lay the whole page out again.

    A click on an element with a `data-value` sets `clicked` to that value.
    """

    content = param.Dict({"html": ""})
    clicked = param.List([])

    _template = '<div id="box" class="text"></div>'
    _scripts: ClassVar[dict[str, str]] = {
        "render": """
            box.addEventListener("click", (event) => {
                const value = event.target.closest("[data-value]")?.dataset.value
                if (value !== undefined) data.clicked = [value, Math.random()]
            })
            self.content()""",
        "content": """
            const focused = box.getRootNode().activeElement?.dataset.value
            box.innerHTML = data.content.html ?? data.content.get("html")
            for (const element of box.querySelectorAll("[data-value]"))
                if (element.dataset.value === focused) element.focus()""",
    }

    def __init__(self, html: str = "", **params: Any) -> None:
        defaults = {"margin": 0, "sizing_mode": "stretch_width"}
        sheets = [asset("text.css")]
        super().__init__(content={"html": html}, stylesheets=sheets, **defaults | params)

    @property
    def html(self) -> str:
        return self.content["html"]

    def show(self, html: str) -> None:
        if html != self.html:
            self.content = {"html": html}
