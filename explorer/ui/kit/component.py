"""The one Panel component. It shows HTML, and hands back what the visitor does there."""

from collections.abc import Callable
from html import escape
from typing import Any, ClassVar

import param
from panel.reactive import ReactiveHTML

from explorer.ui.assets import scripts, styles
from explorer.ui.kit.html import REUSED


class HtmlView(ReactiveHTML):
    """The browser changes only what differs, so focus, scrolling and a drag outlive a frame.

    A Panel widget costs a server about as much as this whole page, and a class arrives all at once.
    """

    # The HTML in turns: a piece that changes often, a reused one, and so on. Panel would strip the
    # tags from a String.
    changing = param.List([])
    reused = param.List([])
    download = param.List([], doc="The last file's name, text and serial number.")

    _template = '<div id="box"></div><input id="wire" hidden onchange="${_receive}"></input>'
    _scripts: ClassVar[dict[str, str]] = {
        "render": scripts("connect.js") + "\nstate.page = connect(box, wire, data, model)",
        "changing": "state.page?.update()",
        "reused": "state.page?.update()",
        "download": "state.page?.save()",
        "remove": "state.page?.stop()",
    }

    def __init__(self, on_message: Callable[[str], None] = lambda message: None) -> None:
        super().__init__(stylesheets=[styles()], margin=0, sizing_mode="stretch_width")
        self._on_message = on_message
        self.html = ""

    def show(self, html: str) -> None:
        self.html, pieces = html, html.split(REUSED)
        self.param.update(changing=pieces[::2], reused=pieces[1::2])

    def save(self, name: str, text: str) -> None:
        """Hand the visitor a file. The number makes the same file again count as a change."""
        self.download = [name, text, self.download[2] + 1 if self.download else 0]

    def _receive(self, event: Any) -> None:
        self._on_message(str(event.data["target"]["value"]))

    def _process_param_change(self, params: dict[str, Any]) -> dict[str, Any]:
        """Without Panel's own sheets, which a server of several processes takes from a CDN."""
        properties = super()._process_param_change(params)
        if "stylesheets" in properties:
            properties["stylesheets"] = [styles()]
        return properties


def offers(html: str, message: str) -> bool:
    """Whether a control in this HTML can send the message."""
    name, has_value, _ = message.partition(":")
    return f'data-{"input" if has_value else "act"}="{escape(name)}"' in html
