"""Ties a page to the place where it is shown: a server's session or a notebook's kernel."""

import asyncio
import builtins
import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import panel as pn
from bokeh.core.templates import FILE
from panel.io.state import set_curdoc
from tornado.websocket import WebSocketClosedError

from explorer.ui.kit.component import HtmlView
from explorer.ui.model.state import ExplorerState
from explorer.ui.model.threads import Host, PageThread, Task

# Without the viewport tag a phone lays the page out 980 pixels wide, and shrinks it.
_TEMPLATE = """{% block postamble %}
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
body:not(:has([data-root-id] > *))::before {
  content: "Opening the explorer…"; display: block; margin-top: 40vh; color: #5c6672;
  font: 16px sans-serif; text-align: center;
}
</style>
{% endblock %}"""
_SECONDS_FOR_THE_FIRST_FRAME = 0.5


def served_document() -> Any:
    """The Bokeh document of the visitor being served, or None outside a server."""
    document = pn.state.curdoc
    return document if document is not None and document.session_context else None


class Visit:
    """One visitor's session. The page runs on a thread of its own, and the server only sends it."""

    def __init__(self, state: ExplorerState, document: Any, component: HtmlView) -> None:
        self._state, self._document, self._component = state, document, component
        self._thread = PageThread()
        self._latest = ""
        self._has_frame = threading.Event()
        self._is_ready = False  # Until the browser is, changes to its page would be lost.
        if document.template is FILE:
            document.template = _TEMPLATE
        logging.getLogger("asyncio").addFilter(is_worth_logging)
        document.on_event("document_ready", self._connect)
        document.on_session_destroyed(lambda _: self._close())
        host = state.host
        host.post, host.is_watched = self._thread.post, self._is_watched
        host.download = lambda *file: self._on_server(partial(component.save, *file))

    def begin(self, task: Task) -> None:
        """Open the page. A short wait usually lets its first frame travel with the document."""
        self._thread.post(task)
        self._has_frame.wait(_SECONDS_FOR_THE_FIRST_FRAME)
        self._send()

    def show(self, html: str) -> None:
        self._latest = html
        if not (self._state.busy or self._state.file.is_opening):
            self._has_frame.set()
        if self._is_ready:
            self._on_server(self._send)

    def _send(self) -> None:
        self._component.show(self._latest)

    def _connect(self, _: Any) -> None:
        self._is_ready = True
        self._on_server(self._send)
        send_without_delay(self._document)

    def _on_server(self, callback: Callable[[], None]) -> None:
        def run() -> None:
            with set_curdoc(self._document), pn.io.hold(self._document):
                callback()

        with suppress(AttributeError, RuntimeError):  # The session may end at any moment.
            self._document.add_next_tick_callback(run)

    def _close(self) -> None:
        self._state.closed = True
        self._thread.close()

    def _is_watched(self) -> bool:
        # A session outlives its page by many seconds, but its connection does not.
        context = None if self._state.closed else self._document.session_context
        session = getattr(context, "session", None)
        is_connected = session is not None and session.connection_count > 0
        return is_connected or not (self._is_ready or self._state.closed)


def send_without_delay(document: Any) -> None:
    """Bokeh writes a message in three parts, and TCP would hold the last two back for 40 ms.

    Bokeh has no public way to this visitor's socket. Should it move, frames only come later.
    """
    with suppress(AttributeError, AssertionError):  # Tornado asserts that the socket is open.
        for connection in document.session_context.session._subscribed_connections:
            connection._socket.set_nodelay(True)


def is_worth_logging(record: logging.LogRecord) -> bool:
    """A tab that closes with a frame on its way is no fault, but asyncio would report one."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


def prepare_notebook() -> None:
    """Load Panel's scripts into a notebook that lacks them, from this machine and no other."""
    if _in_kernel() and served_document() is None and not pn.extension._loaded:
        pn.extension(inline=True)


def attach_to_notebook(host: Host, component: HtmlView) -> None:
    """Finished work returns through the kernel's event loop. A script's stays in the caller."""

    def download(*file: str) -> None:
        component.save(*file)
        pn.io.push_notebook(component)

    host.download = download
    with suppress(RuntimeError):  # A cell's own thread has no loop.
        host.post = asyncio.get_running_loop().call_soon_threadsafe if _in_kernel() else None


def show_in_notebook(component: HtmlView, html: str) -> None:
    component.show(html)
    pn.io.push_notebook(component)


def _in_kernel() -> bool:
    return hasattr(getattr(builtins, "get_ipython", lambda: None)(), "kernel")
