"""Style sheets and scripts. They travel inside the page, so nothing is fetched from elsewhere."""

from functools import cache
from importlib.resources import files


@cache
def asset(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")
