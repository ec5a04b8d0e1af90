"""Open what a user names on the command line: a model file or a saved run."""

import codecs
import hashlib
import importlib.util
import os
import sys
import traceback
from pathlib import Path
from types import ModuleType

from explorer.core.problem import Problem
from explorer.problems.catalog import CATALOG
from explorer.search.search import Search

_SQLITE_HEADER = b"SQLite format 3\0"


class ModelFileError(ValueError):
    """A model file cannot be run, or holds no problem."""


def open_source(source: str | os.PathLike[str]) -> Problem | Search:
    """The problem of `model.py`, `model.py:name` or a built-in name, or else a saved run to view.

    A model file is run as Python, so `source` must never come from a browser or a link.
    """
    path, _ = _split(source)
    is_model = path.suffix.lower() in (".py", ".ipynb") or _is_built_in(path)
    return load_problem(source) if is_model else Search.load(path)


def load_problem(source: str | os.PathLike[str]) -> Problem:
    """Run a model file and take `problem`, its only Problem, or the one named after a colon."""
    path, name = _split(source)
    if _is_built_in(path):
        return CATALOG[str(path)]().problem()
    values = vars(_run(path))
    found = {key: value for key, value in values.items() if isinstance(value, Problem)}
    if (name or "problem") in found:
        return found[name or "problem"]
    if name:
        raise ModelFileError(
            f"{path} has no Problem named {name!r}; it has {', '.join(found) or 'none'}"
        )
    if not found:
        raise ModelFileError(
            f"{path} defines no Problem. Write `problem = Problem(...)` at its top level, "
            'outside any function or `if __name__ == "__main__":` block.'
        )
    first = next(iter(found))
    if any(problem is not found[first] for problem in found.values()):
        raise ModelFileError(
            f"{path} defines several problems ({', '.join(found)}); choose one, as in "
            f"{path}:{first}"
        )
    return found[first]


def _is_built_in(path: Path) -> bool:
    return str(path) in CATALOG and not path.is_file()


def _split(source: str | os.PathLike[str]) -> tuple[Path, str]:
    text = os.fspath(source)
    head, _, name = text.rpartition(":")
    if head.lower().endswith(".py") and name.isidentifier():
        return Path(head).expanduser(), name
    return Path(text).expanduser(), ""


def _read(path: Path) -> str | bytes:
    try:
        data = path.read_bytes()
    except OSError as error:
        hint = "" if path.suffix else f". The built-in problems are {', '.join(CATALOG)}"
        raise ModelFileError(f"cannot read the model file {path}: {error.strerror}{hint}") from None
    if data.startswith(_SQLITE_HEADER):
        raise ModelFileError(f"{path} is a saved run, which holds no simulator; name a model file")
    if path.suffix.lower() == ".ipynb":
        raise ModelFileError(f"{path} is a notebook; put the model in a .py file")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):  # As PowerShell writes them.
        return data.decode("utf-16", errors="replace")
    return data  # Given bytes, `compile` honours a UTF-8 mark and a coding line.


def _run(path: Path) -> ModuleType:
    import cloudpickle

    text, resolved = _read(path), path.resolve()
    # Last, so that a model called queue.py does not hide the standard library from workers.
    if str(resolved.parent) not in sys.path:
        sys.path.append(str(resolved.parent))
    importlib.invalidate_caches()
    module = ModuleType(_module_name(resolved))
    module.__file__ = str(resolved)
    sys.modules[module.__name__] = module
    try:
        exec(compile(text, resolved, "exec", dont_inherit=True), vars(module))  # noqa: S102
    except (Exception, SystemExit) as error:
        del sys.modules[module.__name__]
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(resolved)]
        place = f"{path}, line {lines[-1]}" if lines else path
        raise ModelFileError(f"{place}: {type(error).__name__}: {error}") from error
    cloudpickle.register_pickle_by_value(module)  # Other machines do not have the file.
    return module


def _module_name(path: Path) -> str:
    """The name that `import` would give the file, unless another module has it."""
    if path.stem.isidentifier():
        if path.stem in sys.modules:
            origin = getattr(sys.modules[path.stem], "__file__", None)
        else:
            origin = getattr(importlib.util.find_spec(path.stem), "origin", None)
        if origin and Path(origin) == path:
            return path.stem
    return "_model_" + hashlib.blake2b(os.fsencode(path), digest_size=6).hexdigest()
