"""Ties a state to the place where it is shown: a server's session or a notebook's kernel."""

import asyncio
import builtins
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import panel as pn
from panel.io.state import set_curdoc

from explorer.ui.state import ExplorerState


def served_document() -> Any:
    """The Bokeh document of the visitor being served, or None outside a server."""
    document = pn.state.curdoc
    return document if document is not None and document.session_context else None


def prepare_notebook() -> None:
    """Load Panel's scripts into a notebook that lacks them, from this machine and no other."""
    in_kernel = hasattr(getattr(builtins, "get_ipython", lambda: None)(), "kernel")
    if in_kernel and served_document() is None and not pn.extension._loaded:
        pn.extension(inline=True)


def query() -> dict[str, str]:
    arguments = pn.state.session_args or {}
    return {key: values[-1].decode(errors="replace") for key, values in arguments.items() if values}


def attach_to_server(state: ExplorerState, document: Any) -> None:
    def post(callback: Callable[[], None]) -> None:
        def run() -> None:
            with set_curdoc(document), pn.io.hold(document):
                callback()

        if not state.closed:
            with suppress(AttributeError, RuntimeError):  # The session may end at any moment.
                document.add_next_tick_callback(run)

    def is_watched() -> bool:
        # A session outlives its page by many seconds, but its connection does not.
        session = getattr(document.session_context, "session", None)
        return not (has_connected and (session is None or session.connection_count == 0))

    def note_connection(_: Any) -> None:
        nonlocal has_connected
        has_connected = True

    has_connected = False
    document.on_event("document_ready", note_connection)
    document.on_session_destroyed(lambda _: setattr(state, "closed", True))
    state.worker.post, state.worker.is_watched = post, is_watched


def attach_to_kernel(state: ExplorerState) -> None:
    """In a notebook, finished work returns through the kernel's event loop."""
    with suppress(RuntimeError):  # Without a loop, as in a script, work stays in the caller.
        loop = asyncio.get_running_loop()

        def post(callback: Callable[[], None]) -> None:
            loop.call_soon_threadsafe(callback)

        state.worker.post = post
