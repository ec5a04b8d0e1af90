"""The line of a user's own code from which an error came."""

import linecache
import sysconfig
import traceback
from collections.abc import Iterable
from pathlib import Path
from types import FrameType
from typing import NamedTuple

_LIBRARIES = Path(__file__).parents[2], Path(sysconfig.get_path("stdlib"))


class CodeLine(NamedTuple):
    path: Path
    number: int

    def around(self, reach: int = 0) -> dict[int, str]:
        """The file's lines as they are now, by number."""
        linecache.checkcache(str(self.path))
        numbers = range(max(1, self.number - reach), self.number + reach + 1)
        lines = {number: linecache.getline(str(self.path), number) for number in numbers}
        return {number: line.rstrip() for number, line in lines.items() if line}

    def __str__(self) -> str:
        return f"{self.path.name}, line {self.number}"


def line_of(error: BaseException) -> CodeLine | None:
    """The innermost line outside Python, its installed packages and this one."""
    if error.__cause__ and (inner := line_of(error.__cause__)):
        return inner
    if isinstance(error, SyntaxError) and error.lineno and _is_users(Path(error.filename or "")):
        return CodeLine(Path(error.filename or ""), error.lineno)
    return users_line(traceback.walk_tb(error.__traceback__))


def users_line(stack: Iterable[tuple[FrameType, int]]) -> CodeLine | None:
    """The same for frames and their line numbers, outermost first."""
    lines = [CodeLine(Path(frame.f_code.co_filename), number) for frame, number in stack]
    return next((line for line in reversed(lines) if _is_users(line.path)), None)


def in_a_line(error: BaseException) -> str:
    """Such as "NameError: name 'm' is not defined"."""
    words = error.msg if isinstance(error, SyntaxError) else str(error)
    return f"{type(error).__name__}: {words}".removesuffix(": ")


def _is_users(path: Path) -> bool:
    is_installed = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return path.is_file() and not (is_installed or any(map(path.is_relative_to, _LIBRARIES)))
