"""What a release promises, read off whichever `explorer` is imported.

`data/` holds these facts and saved runs as each released commit gave them. Never regenerate them.
"""

import hashlib
import importlib
import inspect
import json
from functools import cache

import param
import pytest

import explorer
from explorer import Choice, Problem, Search, Steps, Values, Vector, algorithms, problems, solve
from explorer.experiments.audit import Audit
from explorer.experiments.theorems import effort_share, scaled_errors
from explorer.schemes.ranking import select_best
from explorer.search.evaluation.streams import Request

DOCUMENTED = {
    "explorer.experiments.audit": ["Audit"],
    "explorer.experiments.theorems": ["effort_share", "scaled_errors"],
    "explorer.schemes.ranking": ["rivals", "select_best"],
}
# What the docs show of each object that `handed_out` makes.
SHOWN = {
    "archive": "coordinates excess failures is_failing mean n rank requirements total values "
    "variance verdict __iter__",
    "clause": "counterexample detail point status",
    "comparison": "cancelled measures names runs seed totals",
    "compare's error": "comparison",
    "effort": "frame plot to_csv",
    "errors": "frame plot to_csv",
    "failure": "cause",
    "finding": "detail label status",
    "gain": "interval mean replications",
    "output": "interval mean replications verdict",
    "page": "export picture search servable",
    "point": "_replace",
    "problem": "region",
    "region": "decision locate unordered __contains__",
    "report": "cautions counterexample passed __bool__ __getitem__",
    "safe": "outputs x",
    "selected": "contenders is_certain x",
    "solve's error": "search",
    "sweep": "cancelled endings frame measures parameters plot runs to_csv",
}
NOT_CHECKED = (
    *("wide", "corners", "flat", "ties", "one variable", "one point", "stepped", "thin", "sum"),
    *("weighted sum", "unbounded", "huge", "eight variables"),
)
FIXED_PRESETS = [name for name in algorithms.PRESETS if name != "auto"]


def cost(x, rng):
    return (x.a - 7) ** 2 + abs(x.b - 3) + 4 * rng.random(8)[(x.a + 3 * x.b) % 8]


def model(simulate=cost):
    return Problem(simulate, {"a": (0, 20), "b": (0, 20)}, ["a + 2b <= 50"], (15, 15), name="cost")


def profit(x, rng):
    loss = (x.price - 6.25) ** 2 + abs(x.truck - 12) / 4 + abs(sum(x.staff) - 7)
    return 2 * (x.rule == "priority") - loss + rng.random(4)[x.staff[0] % 4]


def profit_or_failure(x, rng):
    if rng.random() < 0.1:
        raise OverflowError("the queue grows without end")
    return {"profit": profit(x, rng), "heads": sum(x.staff)}


def mixed(simulate=profit, **options):
    variables = {
        "price": Steps(4.5, 9.5, 0.25),
        "truck": Values(8, 12, 20, 40),
        "rule": Choice("fifo", "priority", "random"),
        "staff": Vector(2, (1, 6)),
    }
    constraints = ["sum(staff) <= 10", lambda x: x.price * x.truck <= 300]
    return Problem(simulate, variables, constraints, maximize=True, name="mixed", **options)


def true_service(x):
    return {"cost": 3 * x.a + 2 * x.b, "wait": 40 / (1 + x.a) + 20 / (1 + x.b)}


def service(x, rng):
    noise = rng.random((2, 8))[:, (x.a + 3 * x.b) % 8] - 0.5
    truth = true_service(x)
    return {"cost": truth["cost"] + 2 * noise[0], "wait": truth["wait"] + noise[1]}


def limited():
    """The cheapest plan within the limit costs 55, and the start 125."""
    variables = {"a": (0, 30), "b": (0, 30)}
    return Problem(
        service, variables, start=(25, 25), objective="cost", require=["wait <= 5"], name="service"
    )


def resume(path, budget):
    """Solve on from a saved run, whose name tells its problem."""
    on_error = "skip" if path.stem.endswith("failing") else "raise"
    return solve(problem_of(path.stem), budget, checkpoint=path, on_error=on_error)


def problem_of(saved_run):
    if saved_run.endswith("failing"):
        return mixed(profit_or_failure, objective="profit")
    return limited() if saved_run.endswith("limited") else model()


def is_good(problem, x):
    """Whether `x` is as near to the optimum as any sound solver gets in 400 calls."""
    if problem.requirements:
        return true_service(x)["cost"] <= 70 and true_service(x)["wait"] <= 5.5
    return (x.a - 7) ** 2 + abs(x.b - 3) <= 2


class Spy(algorithms.Sampling):
    def sample(self, state):
        Spy.archive = state.archive
        return state.neighbours


@cache
def handed_out():
    """An object of each kind that the public calls return or raise."""
    search = Search(model(), Spy(), seed=0)
    request, step = search.ask()[0], search.step()
    result = solve(limited(), 200, 0, "neighbourhood")
    broken = model(lambda x, rng: 1 / 0)
    few = {"runs": 2, "budget": 40, "workers": 1}
    with pytest.raises(explorer.SimulationError) as in_solve:
        solve(broken, 30, 0, "compass")
    with pytest.raises(explorer.SimulationError) as in_compare:
        explorer.compare(broken, "compass", **few)
    told = Search(model(), seed=0)
    first, *others = told.ask()
    outcomes = told.tell([(first, RuntimeError("lost")), *((r, 1.0) for r in others)]).outcomes
    report = explorer.check(algorithms.ForgetNeighbours(), skip=NOT_CHECKED)
    return {
        "archive": Spy.archive,
        "clause": report["1.2"],
        "comparison": explorer.compare(model(), "compass", **few),
        "compare's error": in_compare.value,
        "effort": effort_share(model(), "compass", **few),
        "errors": scaled_errors(problems.bowl(), **few),
        "estimates": search.estimates(),
        "failure": outcomes[first.x][0],
        "finding": Audit(search).findings()[0],
        "gain": result.gain,
        "output": result.outputs["wait"],
        "page": explorer.explore(model()),
        "point": search.problem.region.point((1, 1)),
        "problem": search.problem,
        "region": search.problem.region,
        "report": report,
        "request": request,
        "result": result,
        "safe": result.safe,
        "selected": select_best([(1, 1)], list, delta=1, budget=0),
        "solve's error": in_solve.value,
        "step": step,
        "sweep": explorer.sweep(model(), "compass", {"m": [2, 3]}, **few),
    }


def exported():
    """Everything that is imported by name, by its path."""
    listed = {
        module.__name__: module.__all__ for module in (explorer, algorithms, problems)
    } | DOCUMENTED
    return {
        f"{module}.{name}": getattr(importlib.import_module(module), name)
        for module, names in listed.items()
        for name in names
    }


def signature(function):
    """Each parameter's name, kind and default; a default that is no plain value is just "set"."""

    def default(parameter):
        if parameter.default is parameter.empty:
            return "required"
        is_plain = isinstance(parameter.default, bool | int | float | str | tuple | None)
        return repr(parameter.default) if is_plain else "set"

    return [
        [p.name, p.kind.name, default(p)] for p in inspect.signature(function).parameters.values()
    ]


def signature_if_called(value):
    return signature(value) if inspect.isfunction(value) or inspect.ismethod(value) else None


def members(name, cls):
    found = {}
    for base in cls.__mro__:
        if base.__module__.startswith("explorer."):
            for member in {*vars(base), *getattr(base, "__dataclass_fields__", ())}:
                if not member.startswith("_") and member != "name":
                    found[f"{name}.{member}"] = signature_if_called(getattr(cls, member, None))
    if issubclass(cls, param.Parameterized):
        found |= {f"{name}.{member}": None for member in cls.param}
    return found


def interface():
    """A signature for each thing that is called, and None for each that is read."""
    found, made = {}, handed_out()
    for name, value in exported().items():
        if not isinstance(value, type):
            found[name] = signature(value) if callable(value) else None
            continue
        is_built = not issubclass(value, BaseException) and value is not algorithms.State
        found[name] = signature(value.__init__) if is_built else None
        found |= members(name, value)
    for name in "request", "step", "result", "comparison", "estimates", "region":
        found |= members(name, type(made[name]))
    for name, shown in SHOWN.items():
        for member in shown.split():
            if hasattr(made[name], member):
                value = getattr(made[name], member)
                is_special = member.startswith("_")
                found.setdefault(
                    f"{name}.{member}", None if is_special else signature_if_called(value)
                )
    return found


def calls(frame, problem):
    """The released columns of a frame of calls. A Vector has one for each entry."""
    names = (*problem.names, "cost", "wait", "profit", "heads")
    columns = [column for column in frame if column.partition("[")[0] in names]
    return frame[[*columns, "value", "replication", "purpose"]].to_numpy().tolist()


def rows(result):
    return calls(result.frame(), result.search.problem)


def rows_without_repeats(result):
    """Every call of a result, had its repeats of earlier calls gone to the validation."""
    search, frame = result.search, result.frame()
    is_repeat = frame.purpose.str.startswith("repeat")
    kept = frame[~is_repeat][[*search.problem.names, "value", "replication", "purpose"]]
    later = range(result.replications, result.replications + is_repeat.sum())
    requests = [Request(result.x, r, search.seed, search.crn, "validation") for r in later]
    return kept.to_numpy().tolist() + [
        [*r.x, search.problem.simulate(r.x, r.rng), r.replication, r.purpose] for r in requests
    ]


def even():
    return Problem(
        lambda x, rng: -abs(x.a - 4) - abs(x.b - x.c) + rng.random(),
        {"a": range(0, 21, 2), "b": (0, 20), "c": (0, None)},
        ["a + b + c = 20"],
        maximize=True,
    )


# Problem, CRN and budget. A release's courses are listed in this order, so add to the end.
CASES = (
    (model, True, 500),
    (model, False, 500),
    (even, True, 500),
    (mixed, True, 300),
    (limited, True, 300),
)


@cache
def stepped_and_solved(preset, case):
    make, crn, budget = CASES[case]
    problem = make()
    search = Search(problem, preset, 3, crn)
    search.run(budget)
    return search, solve(problem, budget, 3, preset, crn, delta=None if crn else 1.0)


def digest(value):
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:16]


def course(preset, case, rows_of=rows):
    """The answer, and a digest of every decision and observation, stepped and solved."""
    search, result = stepped_and_solved(preset, case)
    steps = [
        [hex(s.k), s.best, sorted(s.sampled), sorted(s.observations.items())]
        for s in (*search.history, *result.search.history)
    ]
    return [plain(result.x), digest([steps, rows_of(result)])]


def held(search):
    """What a saved run holds."""
    frame, steps = search.frame(), [[step.best, step.total] for step in search.history]
    return {
        "steps": len(steps),
        "rows": len(frame),
        "sum": frame.value.sum(),
        "causes": sorted(set(frame.error.dropna())) if "error" in frame else [],
        "digest": digest([calls(frame, search.problem), steps]),
    }


def plain(value):
    return json.loads(json.dumps(value))


def outcome(result):
    numbers = result.mean, *result.interval, result.observations, result.replications
    return [plain(result.x), list(numbers), result.status]
