import asyncio
import gc
import logging
import socket

from bokeh.server.server import Server
from bokeh.util.token import generate_jwt_token
from tornado.websocket import WebSocketClosedError, websocket_connect

from explorer.ui.hosting.session import is_worth_logging, send_without_delay


def test_a_visitors_socket_sends_at_once():
    """This fails if Bokeh moves the socket, which the page itself would not report."""

    async def options_before_and_after():
        server = Server({"/": lambda document: None}, address="127.0.0.1", port=0)
        server.start()
        protocols = ["bokeh", generate_jwt_token("visitor")]
        client = await websocket_connect(f"ws://127.0.0.1:{server.port}/ws", subprotocols=protocols)
        await client.read_message()
        (session,) = server.get_sessions("/")
        (connection,) = session._subscribed_connections
        option = connection._socket.ws_connection.stream.socket.getsockopt
        before = option(socket.IPPROTO_TCP, socket.TCP_NODELAY)
        send_without_delay(session.document)
        after = option(socket.IPPROTO_TCP, socket.TCP_NODELAY)
        client.close()
        server.stop()
        return bool(before), bool(after)

    assert asyncio.run(options_before_and_after()) == (False, True)


def test_only_a_closed_tab_is_left_out_of_the_log(caplog, monkeypatch):
    async def send(error):
        raise error

    async def send_and_forget():
        await asyncio.wait([asyncio.create_task(send(e)) for e in (WebSocketClosedError, KeyError)])

    monkeypatch.setattr(logging.getLogger("asyncio"), "filters", [is_worth_logging])
    asyncio.run(send_and_forget())
    gc.collect()
    assert "KeyError" in caplog.text
    assert "WebSocketClosedError" not in caplog.text
