"""What the visitor has asked of the "Many runs" tab, as the plain entries of a link."""

from collections.abc import Mapping
from html import escape
from typing import Any
from urllib.parse import parse_qsl

from explorer.core.problem import Problem
from explorer.problems.catalog import CATALOG
from explorer.problems.model import Model
from explorer.schemes.algorithm import Algorithm
from explorer.schemes.presets import PRESETS, as_algorithm, preset
from explorer.ui.kit.html import checkbox, field, labelled, menu
from explorer.ui.kit.words import defined, explained, glossary
from explorer.ui.model import link
from explorer.ui.model.menus import users_schemes
from explorer.ui.model.replay import model_of, resolve
from explorer.ui.model.setup import Setup
from explorer.ui.model.state import ExplorerState
from explorer.ui.tabs.studies import sweeping
from explorer.ui.tabs.studies.study import COMPARISON, KINDS, NORMALITY, SWEEP, Study

#: Each entry's type. "first" and "second" are swept "over" and "at" some values.
ENTRIES: dict[str, type] = {
    **dict.fromkeys(("kind", "problem", "algorithm", "first", "over", "second", "at"), str),
    **dict.fromkeys(("runs", "budget", "seed"), int),
    "algorithms": list,
    "crn": bool,
}
PAPERS_PAIR = ["compass", "revised-compass"]
_EXPLORED, _FILE, _NOTHING = "explored", "own:", "nothing"
_EXPLORED_FIELDS = "problem", "settings", "start", "algorithm", "changes"


class Form:
    """The `given` entries that still apply, with defaults for the rest.

    `explored` is a link's query for the problem and algorithm that are offered "as in Explore"; by
    default, what that tab has now.
    """

    def __init__(self, state: ExplorerState, given: Mapping[str, Any], explored: str = "") -> None:
        now, self._file = state.setup(), state.file
        # It names what was passed in from Python, and is the same before and after a link's replay.
        is_users = users_schemes(as_algorithm(now.algorithm))
        home = Setup(state.subject, algorithm=now.algorithm if is_users else Setup.algorithm)
        linked = link.read_link(dict(parse_qsl(explored)), home, file=state.file)
        self._explored = linked or Setup(
            now.problem, now.settings, state.algorithm, start=now.start
        )
        self.explored = link.write_link(self._explored, home, _EXPLORED_FIELDS, state.file)

        problems = {
            key: f"{one.name} ({key.removeprefix(_FILE)})"
            for key, one in state.file.problems.items()
        }
        problems |= {key: model.title for key, model in CATALOG.items()}
        self._algorithms = {_FILE + name: name for name in state.file.algorithms}
        self._algorithms |= {name: name for name in PRESETS}
        theirs = None
        if not state.view_only:
            problems, theirs = (
                {_EXPLORED: "As in Explore"} | problems,
                self._add_explored(),
            )
        self._problems = problems

        def chosen(name: str, options: Any, otherwise: str) -> str:
            return given[name] if given.get(name) in options else otherwise

        kind = chosen("kind", KINDS, COMPARISON)
        ticked = given.get("algorithms", [theirs, PAPERS_PAIR[1]] if theirs else PAPERS_PAIR)
        numbers = {
            "runs": KINDS[kind].runs,
            "budget": KINDS[kind].budget,
            "seed": 0,
            "crn": now.crn,
        }
        self.entries: dict[str, Any] = {
            "kind": kind,
            "problem": chosen("problem", problems, next(iter(problems))),
            **{name: given.get(name, usual) for name, usual in numbers.items()},
        }
        if kind in (NORMALITY, SWEEP):
            self.entries["algorithm"] = chosen(
                "algorithm", self._algorithms, theirs or PAPERS_PAIR[1]
            )
        else:
            self.entries["algorithms"] = [key for key in self._algorithms if key in ticked]
        if kind == SWEEP:
            problem, model = self._problem(self.entries["problem"])
            algorithm = self._algorithm(self.entries["algorithm"])
            self._owners = owners = sweeping.parameters(algorithm, model, problem.region)
            for name, values, usual in (
                ("first", "over", [*owners, _NOTHING][0]),
                ("second", "at", _NOTHING),
            ):
                swept = self.entries[name] = chosen(name, owners, usual)
                if swept != _NOTHING:
                    suggested = sweeping.suggested(swept, owners[swept], is_brief=name == "second")
                    self.entries[values] = given.get(values, suggested)

    def require(self, given: Mapping[str, Any]) -> None:
        """Refuse entries that this page does not offer, and has therefore replaced."""
        for name in given.keys() & self.entries.keys():
            wanted, taken = given[name], self.entries[name]
            if set(wanted) != set(taken) if name == "algorithms" else wanted != taken:
                raise ValueError(f"this page has no {name} {str(wanted)[:40]}")

    def html(self) -> str:
        entries = self.entries
        parts = [
            menu(
                "enter.kind",
                "Study",
                {key: kind.title for key, kind in KINDS.items()},
                entries["kind"],
            ),
            menu("enter.problem", "On the problem", self._problems, entries["problem"]),
            f"<small>{escape(self._problem(_EXPLORED)[0].name)}</small>"
            if entries["problem"] == _EXPLORED
            else "",
        ]
        if "algorithm" in entries:
            parts.append(
                menu(
                    "enter.algorithm", "With the algorithm", self._algorithms, entries["algorithm"]
                )
            )
        else:
            boxes = (
                checkbox(
                    f"tick.{index}",
                    defined(name, glossary("Presets").get(key, "")),
                    key in entries["algorithms"],
                )
                for index, (key, name) in enumerate(self._algorithms.items())
            )
            parts.append(labelled("Algorithms", f'<div class="boxes">{"".join(boxes)}</div>'))
        if entries["kind"] == SWEEP:
            titles = {name: name.replace("_", " ").replace(".", ": ") for name in self._owners}
            parts.append(menu("enter.first", "Sweep", titles, entries["first"]))
            parts.append(self._field("over", "Over the values"))
            parts.append(
                menu("enter.second", "And also", {_NOTHING: _NOTHING} | titles, entries["second"])
            )
            parts.append(self._field("at", "At the values"))
        numbers = map(self._field, ("runs", "budget", "seed"), ("Runs", "Budget", "First seed"))
        parts.append(f'<div class="numbers">{"".join(numbers)}</div>')
        parts.append(checkbox("enter.crn", explained("Common random numbers"), entries["crn"]))
        return "".join(parts)

    def ticked(self, index: int, is_on: bool) -> list[str]:
        """The algorithms once this box has been ticked or cleared."""
        key = [*self._algorithms][index]
        return [other for other in self.entries["algorithms"] if other != key] + [key] * is_on

    def study(self) -> Study:
        """A ValueError says why the entries cannot be run."""
        entries = self.entries
        problem, model = self._problem(entries["problem"])
        keys = entries["algorithms"] if "algorithms" in entries else [entries["algorithm"]]
        algorithms = {self._algorithms[key]: self._algorithm(key) for key in keys}
        grid = {}
        if entries["kind"] == SWEEP:
            pairs = [
                (entries[name], entries[text])
                for name, text in (("first", "over"), ("second", "at"))
                if text in entries
            ]
            grid = sweeping.grid(pairs, self._owners, self._algorithm(keys[0]))
        numbers = (entries[name] for name in ("runs", "budget", "seed", "crn"))
        return Study(entries["kind"], problem, model, algorithms, grid, *numbers)

    def _field(self, name: str, label: str) -> str:
        if name not in self.entries:
            return ""
        mode = "numeric" if ENTRIES[name] is int else None
        box = field(f"enter.{name}", "text", self.entries[name], aria_label=label, inputmode=mode)
        return labelled(escape(label), box)

    def _add_explored(self) -> str | None:
        """The key of Explore's algorithm, which joins the menu if it is new; None for a preset."""
        algorithm = as_algorithm(self._explored.algorithm)
        key = next((key for key, name in self._algorithms.items() if name == algorithm.name), None)
        if key and self._algorithm(key).settings() == algorithm.settings():
            return None if key in PRESETS else key
        label = algorithm.name + ", as in Explore" * bool(key)
        self._algorithms = {_EXPLORED: label} | self._algorithms
        return _EXPLORED

    def _algorithm(self, key: str) -> Algorithm:
        if key == _EXPLORED:
            return as_algorithm(self._explored.algorithm).copy()
        return (
            preset(key) if key in PRESETS else self._file.algorithms[key.removeprefix(_FILE)].copy()
        )

    def _problem(self, key: str) -> tuple[Problem, Model | None]:
        """The problem, and its model if it is built in."""
        setup = self._explored if key == _EXPLORED else Setup(self._file.problem(key))
        problem = resolve(setup.problem, setup.settings).problem
        if setup.start is not None:
            problem = problem.starting_at(problem.region.point(setup.start))
        return problem, model_of(setup)
