"""Run a user's Python file as a module, again and again if need be."""

import codecs
import hashlib
import importlib.util
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

from explorer.problems.catalog import CATALOG
from explorer.search.sources.places import in_a_line, line_of

_SQLITE_HEADER = b"SQLite format 3\0"
_EXIT_HINT = (
    ". The file ends the program as it loads; put code that reads a command line under "
    '`if __name__ == "__main__":`'
)

# Visitors take turns to run each saved version, so one that is stuck does not hold up the next.
_TURNS: dict[object, threading.RLock] = {}
# For each file that was run, the modules beside it that it imported, and their stamps then.
_IMPORTED: dict[Path, dict[str, tuple[Path, object]]] = {}


class ModelFileError(ValueError):
    """A user's file cannot be run, or lacks what is asked of it."""


def run_file(path: Path) -> ModuleType:
    """A fresh module. The modules beside it are imported afresh too, once one has changed."""
    import cloudpickle

    text, resolved = _read(path), path.resolve()
    turn = _TURNS.setdefault((resolved, _stamp(resolved)), threading.RLock())
    with turn, as_script(resolved), _noting_imports(resolved):
        import_from(resolved.parent)
        importlib.invalidate_caches()
        module = ModuleType(_module_name(resolved))
        module.__file__ = str(resolved)
        earlier, sys.modules[module.__name__] = sys.modules.get(module.__name__), module
        try:
            exec(compile(text, resolved, "exec", dont_inherit=True), vars(module))  # noqa: S102
        except (Exception, SystemExit) as error:
            del sys.modules[module.__name__]
            if earlier:
                sys.modules[module.__name__] = earlier
            raise failure_in(path, error) from error
        cloudpickle.register_pickle_by_value(module)  # Other machines do not have the file.
    return module


def import_from(folder: Path) -> None:
    # Last, so that a model called queue.py does not hide the standard library from workers.
    if str(folder) not in sys.path:
        sys.path.append(str(folder))


def failure_in(path: Path, error: BaseException) -> ModelFileError:
    hint = _EXIT_HINT * isinstance(error, SystemExit)
    return ModelFileError(f"{line_of(error) or path}: {in_a_line(error)}{hint}")


def stamps(path: Path) -> dict[Path, object]:
    """Something that changes with each save, for the file and the modules that it imported."""
    beside = _IMPORTED.get(path, {}).copy().values()
    return {own: _stamp(own) for own in (path, *(own for own, _ in beside))}


@contextmanager
def as_script(path: Path) -> Iterator[None]:
    """Show the file a command line without arguments, for it may parse one."""
    arguments, sys.argv = sys.argv, [str(path)]
    try:
        yield
    finally:
        sys.argv = arguments


@contextmanager
def _noting_imports(path: Path) -> Iterator[None]:
    beside = _IMPORTED.setdefault(path, {})
    if any(_stamp(own) != stamp for own, stamp in beside.values()):
        for name, (own, _) in beside.items():  # All, as they may have imported one another.
            sys.modules.pop(name, None)
            beside[name] = own, _stamp(own)
    before, writes_no_cache = set(sys.modules), sys.dont_write_bytecode
    sys.dont_write_bytecode = True  # The cache cannot tell two saves within a second apart.
    found: dict[str, Path] = {}
    try:
        yield
    except ModelFileError as error:
        # A module that failed to load is in no list, and its mending must be noticed.
        if line := line_of(error):
            found = {line.path.stem: line.path}
        raise
    finally:
        sys.dont_write_bytecode = writes_no_cache
        for name in sys.modules.keys() - before:
            found[name] = Path(getattr(sys.modules.get(name), "__file__", None) or "")
        for name, own in found.items():
            place = path.parent.joinpath(*name.split("."))
            is_beside = own in (place.with_name(f"{place.name}.py"), place / "__init__.py")
            if is_beside and own != path and name.partition(".")[0] != "explorer":
                beside[name] = own, _stamp(own)


def _stamp(path: Path) -> object:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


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
