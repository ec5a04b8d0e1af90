"""Uses a page as a visitor does: only through the controls that are on show."""

import logging
from contextlib import contextmanager
from logging.handlers import BufferingHandler
from queue import SimpleQueue
from time import monotonic
from urllib.parse import parse_qsl

from explorer.ui.hosting.dashboard import Dashboard
from explorer.ui.model.setup import Setup
from explorer.ui.page import Page
from tests.ui.drawn import parsed

PATIENCE = 60  # Seconds after which a wait counts as a hang.


@contextmanager
def no_fault_logged():
    """`safely` logs a picture that fails, and goes on."""
    handler, logger = BufferingHandler(1000), logging.getLogger("explorer.ui")
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
    for record in handler.buffer:
        raise AssertionError(record.getMessage()) from record.exc_info and record.exc_info[1]


class Visitor:
    """Opens `source` as a server would at the link `query`, which is a text or its fields."""

    def __init__(self, source=None, query=None, **params):
        self._source, self.files = source, []
        self.dashboard = Dashboard(Setup() if source is None else source)
        self.state = self.dashboard.state
        self.state.param.update(params)
        self.state.host.download = lambda *file: self.files.append(file)
        self.page = Page(self.state, address=self.dashboard._address)
        self._mailbox, self._read = SimpleQueue(), (None, None)
        with no_fault_logged():
            if query is None:
                self.page.draw()
            else:
                self.dashboard._open(dict(parse_qsl(query)) if isinstance(query, str) else query)

    @property
    def html(self):
        return self.page.shown

    @property
    def sees(self):
        if self._read[0] is not self.html:
            self._read = self.html, parsed(self.html)
        return self._read[1]

    @property
    def words(self):
        return self.sees.words

    @property
    def buttons(self):
        """The messages of those that can be pressed."""
        return [button.attributes["data-act"] for button in self.sees.having("data-act")]

    def input(self, name):
        return self.sees.having("data-input", name)[0]

    def does(self, *messages):
        for message in messages:
            name, has_value, _ = message.partition(":")
            control = f'data-{"input" if has_value else "act"}="{name}"'
            assert control in self.html, f"{name} is not on show: {self.buttons}"
            with no_fault_logged():
                self.page.act(message)
        return self

    def watches(self):
        """Send ticks as the browser does, until the page stops playing."""
        for _ in range(1000):
            _, is_playing, rest = self.html.partition('data-act="tick')
            if not is_playing:
                return self
            self.does("tick" + rest.partition('"')[0])
        raise AssertionError("it plays for ever")

    def link(self, shared=False):
        """The address bar's query, or the one that Copy link gives."""
        return self.sees.one("page").attributes["data-link" if shared else "data-address"]

    def reopened(self, shared=False):
        return Visitor(self._source, self.link(shared))

    def in_background(self):
        """From now on slow work has threads, and reaches the page only during `waits_until`."""
        self.state.host.post = self._mailbox.put
        return self

    def waits_until(self, condition):
        deadline = monotonic() + PATIENCE
        with no_fault_logged():
            while not condition():
                assert monotonic() < deadline, self.words
                self._mailbox.get(timeout=PATIENCE)()
        return self
