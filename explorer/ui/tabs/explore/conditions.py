"""The paper's conditions as they stand at the cursor, and switches that break them on purpose."""

import re

from explorer.experiments.audit import Audit
from explorer.experiments.clauses import Finding, Status
from explorer.experiments.conditions.faults import FAULTS
from explorer.schemes.algorithm import Algorithm
from explorer.schemes.base import Scheme
from explorer.schemes.presets import preset
from explorer.ui.kit.html import button
from explorer.ui.kit.words import defined, explained, markup
from explorer.ui.model.menus import summary_of, title_of
from explorer.ui.model.setup import Setup
from explorer.ui.model.state import ExplorerState
from explorer.ui.tabs.explore.design import Check
from explorer.ui.tabs.view import View

_CONDITIONS = {
    "1": "Condition 1: sampling",
    "2": "Condition 2: estimation",
    "3": "Condition 3: in place of 2 on an unbounded region",
}
_BROKEN = ", broken"
_REMEDY = " Switch the fault off and press Play, and it finds the optimum."
_EXAMPLE_SPEED = 8
_SIGNS = {Status.CHECKED: "✓", Status.GUARANTEED: "✓", Status.VIOLATED: "✕", Status.UNDECIDED: "?"}


class Conditions(View):
    def __init__(self, state: ExplorerState, check: Check) -> None:
        super().__init__(state)
        self._check = check
        self._audited: tuple[object, Audit] | None = None
        # What each switch took out, by algorithm and kind, to put it back.
        self._replaced: dict[tuple[str, str], Scheme] = {}

    def html(self) -> str:
        state = self.state
        if self._audited is None or self._audited[0] is not state.search:
            self._audited = state.search, Audit(state.search)
        findings = self._audited[1].findings(state.cursor)
        check = "" if state.file.is_design else self._check.html()
        return _verdict(findings) + self._switches() + "".join(map(_clause, findings)) + check

    def _switches(self) -> str:
        state, rows = self.state, []
        setup = state.setup()
        for key, fault in FAULTS.items() if not state.view_only else ():
            is_on = fault.is_in(state.algorithm)
            switch = button(f"switch.{key}", markup(fault.title), "switch", pressed=is_on)
            rows.append(
                f'<div class="bar">{switch}{button(f"fail.{key}", "See it fail", "link")}</div>'
            )
            shown = setup.problem, setup.settings, setup.seed, setup.changes, setup.start
            is_example = shown == (fault.problem, fault.settings, fault.seed, (), None)
            if is_on and is_example and state.run.total(state.cursor) > fault.budget / 20:
                rows.append(f'<p role="status">{markup(fault.outcome + _REMEDY)}</p>')
        return "<h3>Break a clause, from the next iteration</h3>" * bool(rows) + "".join(rows)

    def on_go(self, step: str) -> None:
        self.state.seek(int(step))

    def on_switch(self, key: str) -> None:
        fault, algorithm = FAULTS[key], self.state.algorithm
        place = algorithm.name.removesuffix(_BROKEN), fault.kind
        if fault.is_in(algorithm):
            part = self._replaced.pop(place, getattr(preset(fault.algorithm), fault.kind))
        else:
            self._replaced[place] = getattr(algorithm, fault.kind)
            part = fault.scheme()
        self.state.use(_honestly_named(algorithm.copy(**{fault.kind: part})))

    def on_fail(self, key: str) -> None:
        fault = FAULTS[key]
        self._replaced.clear()
        algorithm = _honestly_named(fault.apply(preset(fault.algorithm)))
        layers = frozenset({"landscape", "optima", "lattice", "area", "estimated", "trail"})
        run = fault.problem, fault.settings, algorithm, fault.seed, fault.crn
        self.state.load(Setup(*run, budget=fault.budget, layers=layers, zoom="area"))
        self.state.speed = _EXAMPLE_SPEED


def _honestly_named(algorithm: Algorithm) -> Algorithm:
    is_broken = any(fault.is_in(algorithm) for fault in FAULTS.values())
    return algorithm.copy(name=algorithm.name.removesuffix(_BROKEN) + _BROKEN * is_broken)


def _verdict(findings: tuple[Finding, ...]) -> str:
    """What is violated goes first: the list of clauses is longer than the panel."""
    broken = [finding for finding in findings if finding.status is Status.VIOLATED]
    if not broken:
        words = "A search that meets Condition 1 and Condition 2 converges to a local optimum."
        return f'<p class="verdict">Nothing is violated so far. {explained(words)}</p>'
    causes = {one.detail: one for one in reversed(broken)}  # Condition 3 repeats parts of 2.
    return "".join(
        f'<p class="verdict wrong"><b>✕ Clause {one.label} fails.</b> {_with_schemes(one.detail)} '
        f"{button(f'go.{one.step}', 'Go there', 'link')}</p>"
        for one in reversed(causes.values())
    )


def _clause(finding: Finding) -> str:
    condition, _, part = finding.clause.partition(".")
    heading = f"<h3>{_CONDITIONS[condition]}</h3>" if part == "1" else ""
    status = finding.status
    return (
        f'{heading}<div class="clause {status.name.lower()}"><b>{finding.label}</b> '
        f"{explained(finding.statement)}<small><b>{_SIGNS[status]} {status.capitalize()}.</b> "
        f"{_with_schemes(finding.detail)}</small></div>"
    )


def _with_schemes(text: str) -> str:
    """`explained`, with each scheme named as in the settings, and its summary on pointing."""
    classes = {cls.__name__: cls for cls in Scheme.known.values()}
    pieces = re.split(r"\b([A-Z]\w*[A-Z]\w*)\b", text)
    return "".join(
        defined(f"“{title_of(cls)}”", summary_of(cls))
        if (cls := classes.get(piece))
        else explained(piece)
        for piece in pieces
    )
