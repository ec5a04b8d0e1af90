"""The base of every tab, and of every part of one."""

import logging
from collections.abc import Callable, Sequence

from explorer.ui.export import Document
from explorer.ui.kit.words import markup
from explorer.ui.model.run import explain
from explorer.ui.model.state import ExplorerState

_log = logging.getLogger(__name__)


class View:
    """A control named "open.noise" calls the method `on_open("noise")`; see `kit/html.py`.

    An input's value comes from the browser as text, so its method checks it. A ValueError is shown
    to the visitor.
    """

    def __init__(self, state: ExplorerState) -> None:
        self.state = state

    def html(self) -> str:
        raise NotImplementedError

    def parts(self) -> Sequence["View"]:
        """The views within it that are on show."""
        return ()

    def document(self) -> Document | None:
        """What Export gives here; None for the run."""
        return None


def safely(draw: Callable[[], str]) -> str:
    """A picture that fails says why in its place, and the rest of the page still works."""
    try:
        return draw()
    except Exception as error:  # A user's scheme can declare anything as its area.
        _log.exception("a picture could not be drawn")
        return f'<p class="fault" role="alert">This cannot be drawn. {markup(explain(error))}</p>'
