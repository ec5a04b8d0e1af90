"""From a problem and a budget to a validated answer."""

import os
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from explorer.core.problem import Problem
from explorer.schemes.algorithm import Algorithm
from explorer.schemes.presets import AlgorithmLike, as_algorithm
from explorer.search.budget import read_count
from explorer.search.errors import SavedRunError
from explorer.search.observe import Observer
from explorer.search.progress import reporter
from explorer.search.result import Result
from explorer.search.run import with_settings
from explorer.search.saved import files
from explorer.search.search import Search, require_problem
from explorer.search.solver import Solver
from explorer.search.streams import read_seed
from explorer.search.workers import Workers


def solve(
    problem: Problem | Search,
    budget: int,
    seed: int | None = None,
    algorithm: AlgorithmLike | None = None,
    crn: bool | None = None,
    *,
    workers: int | None = None,
    executor: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool | Callable[[int, int], object] = False,
) -> Result:
    """Search for the best point, then estimate its mean from fresh replications.

    >>> from explorer import Problem, solve
    >>> problem = Problem(lambda x, rng: (x.a - 7) ** 2 + rng.normal(), {"a": (0, 40)})
    >>> result = solve(problem, budget=500, seed=0)
    >>> result.x, result.observations
    (Point(a=7), 500)

    Args:
        problem: The problem, or a `Search` to go on with.
        budget: The most simulator calls of the whole run, validation included.
        seed: Fixes the run. With None, one is drawn and kept in `result.seed`.
        algorithm: A preset's name, an `Algorithm` or a single scheme; by default "auto".
        crn: Whether all points share each replication's random numbers; by default they do.
        workers: The number of local processes that simulate; -1 for one on each core.
        executor: A `concurrent.futures` executor or a Dask client, in place of `workers`.
        checkpoint: A file that keeps each observation as it finishes. If it holds a run, that
            run goes on, with its own seed, algorithm and `crn`.
        progress: True for a bar, or a function `progress(calls, budget)`.

    An error or Ctrl-C during the run carries the run so far as `error.search`, and
    `solve(error.search, budget)` goes on from there.
    """
    if not isinstance(problem, Search):
        require_problem(problem)
    budget = read_count(budget, "budget", least=1)
    seed = None if seed is None else read_seed(seed)
    chosen = as_algorithm("auto" if algorithm is None else algorithm)
    with ExitStack() as stack:
        search = problem if isinstance(problem, Search) else None
        model = problem.problem if isinstance(problem, Search) else problem
        pool = stack.enter_context(Workers(model, workers, executor))
        file = None if checkpoint is None else stack.enter_context(files.checkpoint(checkpoint))
        if file and not search and (run := file.resume(model)):
            search = Search._around(run)
        if search is None:
            search = Search(model, chosen, seed, crn is None or crn)
        else:
            _require_same_options(search, seed, crn, algorithm, chosen)
        report = stack.enter_context(reporter(progress, search, budget))
        solver = Solver(search, budget, Observer(model, pool), report)
        try:
            if file:
                file.follow(search._run)
            return solver.solve()
        except (Exception, KeyboardInterrupt) as error:
            _hand_over(error, search, budget, file)
            raise
        finally:
            search._run.recorder = None


def _require_same_options(
    search: Search, seed: int | None, crn: bool | None, given: Any, algorithm: Algorithm
) -> None:
    """Refuse to pass an earlier run off as the one that these arguments ask for."""
    run = search._run
    for name, asked, own in (("seed", seed, search.seed), ("crn", crn, search.crn)):
        if asked is not None and asked != own:
            raise SavedRunError(
                f"the run to resume has {name}={own}, not {asked}; "
                f"leave {name} out, or start a new run in another file"
            )
    # A preset goes by its name, since a later release may set its parameters otherwise.
    if given is not None and given != search.algorithm.name:
        settings = run.stored.get("algorithm") or search.algorithm.settings()
        asked_for = _parts(algorithm.settings())
        if difference := _difference(_parts(settings), asked_for, run.notes.get("planned", ())):
            raise SavedRunError(
                f"the run to resume has another algorithm, {settings['name']!r}: {difference}. "
                "Leave algorithm out, or start a new run in another file."
            )
        run.use(with_settings(algorithm, settings))
    if search.view_only:
        raise SavedRunError(search.view_only)


def _parts(settings: dict[str, Any]) -> dict[tuple[str, str], Any]:
    return {
        (kind, name): value
        for kind, part in settings.items()
        if kind != "name"
        for name, value in {"scheme": part["scheme"], **part["params"]}.items()
    }


def _difference(own: dict[Any, Any], asked: dict[Any, Any], planned: Any) -> str | None:
    for kind, name in own | asked:
        has, wanted = own.get((kind, name)), asked.get((kind, name))
        if has != wanted and not (name == "budget" and kind in planned and wanted is None):
            return f"its {kind} {name} is {has!r}, not {wanted!r}"
    return None


def _hand_over(error: Any, search: Search, budget: int, file: files.Checkpoint | None) -> None:
    error.search = search
    kept = f"The {search._run.spent:,} finished observations are kept"
    if file and not isinstance(error, SavedRunError):
        error.add_note(f"{kept} in {file.path}; the same call goes on from there.")
    else:
        error.add_note(
            f"{kept}: solve(error.search, {budget}) goes on from there. "
            "In a notebook, the error is sys.last_value."
        )
