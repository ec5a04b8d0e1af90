"""Style sheets and scripts. They travel inside the page, so nothing is fetched from elsewhere."""

import re
from functools import cache
from importlib.resources import files

from explorer.charts import chart_styles

_IMPORT = re.compile(r'^import .* from "\./(.+)"\n', flags=re.MULTILINE)


@cache
def asset(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")


@cache
def styles() -> str:
    return chart_styles() + "".join(asset(f"{name}.css") for name in ("base", "pictures", "layout"))


@cache
def scripts(entry: str) -> str:
    """A module and those that it imports, joined into one plain script."""
    names = [entry]
    for name in names:
        names += [imported for imported in _IMPORT.findall(asset(name)) if imported not in names]
    joined = "\n".join(_IMPORT.sub("", asset(name)) for name in reversed(names))
    return re.sub(r"^export ", "", joined, flags=re.MULTILINE)
