"""Numbers, the paper's symbols and the glossary's terms as the page writes them."""

import math
import re
from functools import cache, lru_cache
from html import escape
from importlib.resources import files

from explorer.core.record.counts import format_count


@lru_cache(maxsize=2048)
def markup(text: str) -> str:
    """Plain text as safe HTML, with the paper's C_k, x_0 and 10^18 set properly."""
    safe = re.sub(r"(?<!\w)([CEHNPSTaxγ]′?)_(k|0)(?!\w)", r"<i>\1</i><sub>\2</sub>", escape(text))
    safe = re.sub(r"\d+/√\d+", r'<span style="white-space:nowrap">\g<0></span>', safe)
    safe = re.sub(r"\([-\d, ]{3,24}\)", lambda point: point[0].replace(" ", "\xa0"), safe)
    return re.sub(r"×10\^(\d+)", r"×10<sup>\1</sup>", safe)


@lru_cache(maxsize=2048)
def explained(text: str) -> str:
    """`markup`, in which each term of the glossary gives its meaning where it first appears."""
    terms, seen, parts = glossary("Terms"), set(), []
    for index, piece in enumerate(_term_pattern().split(text)):
        meaning = index % 2 and (terms.get(piece.lower()) or terms[piece.lower()[:-1]])
        parts.append(defined(piece, meaning) if meaning and meaning not in seen else markup(piece))
        seen.add(meaning)
    return "".join(parts)


def defined(text: str, meaning: str) -> str:
    """Plain text that gives this meaning on pointing, by finger or keyboard too."""
    return f'<dfn tabindex="0" {about(meaning)}>{markup(text)}</dfn>' if meaning else markup(text)


def about(text: str) -> str:
    """The attribute that shows plain text on pointing."""
    return f'data-about="{escape(text.replace("_k", "ₖ").replace("x_0", "x₀"))}"'


@cache
def glossary(section: str) -> dict[str, str]:
    """The meanings in a section of glossary.md, by each name in lower case."""
    text = files("explorer.ui").joinpath("glossary.md").read_text(encoding="utf-8")
    table = text.partition(f"## {section}\n")[2].partition("\n## ")[0]
    rows = re.findall(r"^\| (.+?) \| (.+?) \|$", table, flags=re.MULTILINE)[1:]
    return {name: meaning for names, meaning in rows for name in names.lower().split(", ")}


@cache
def _term_pattern() -> re.Pattern[str]:
    names = "|".join(map(re.escape, sorted(glossary("Terms"), key=len, reverse=True)))
    return re.compile(rf"(?<![\w{{-])((?:{names})s?)(?!\w)", flags=re.IGNORECASE | re.ASCII)


def number(value: float, digits: int = 4) -> str:
    if not math.isfinite(value):
        return "–"
    is_whole = 10**digits <= abs(value) < 10 ** max(9, digits + 1)
    text = (f"{value:,.0f}" if is_whole else f"{value:#.{digits}g}").removesuffix(".")
    return text.replace("-", "−", 1) if value < 0 else text


def told_apart(first: float, second: float) -> tuple[str, str]:
    """Two numbers with as few digits as show that they differ."""
    digits = next((n for n in range(3, 12) if number(first, n) != number(second, n)), 3)
    return number(first, digits), number(second, digits)


def counted(count: float, noun: str) -> str:
    return f"{format_count(count)} {noun}{'' if count == 1 else 's'}"
