"""The page that a server gives each visitor."""

from functools import cache
from pathlib import Path
from typing import Any

from explorer.search.sources import open_source, split_source

# Loaded with the server, since Bokeh drops a session whose first page takes 15 seconds.
from explorer.ui.hosting.dashboard import Dashboard
from explorer.ui.hosting.explore import explore
from explorer.ui.model.setup import Setup

_first_resolved = cache(Path.resolve)  # The file may change the working folder.


def page(source: str | None = None) -> Any:
    """The dashboard of a file or saved run named on the command line, or the built-in one."""
    path, name = split_source(source or "")
    if path.suffix.lower() == ".py":
        return Dashboard(Setup(), file=(_first_resolved(path), name))
    opened: Any = source and open_source(source)
    return explore(opened or None)
