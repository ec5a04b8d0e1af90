"""The Challenge tab, which is the first lesson: search, name an answer, see the truth."""

import secrets
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from explorer.charts import svg
from explorer.charts.scales import SIDE, Scale
from explorer.core.geometry.slices import Plane
from explorer.core.space.point import Point, format_point
from explorer.ui.export import Document
from explorer.ui.kit.html import button, tag
from explorer.ui.kit.marks import legend_html, paragraphs, prose
from explorer.ui.kit.words import counted, markup
from explorer.ui.model.run import explain
from explorer.ui.model.state import ExplorerState, Offer
from explorer.ui.model.threads import Worker
from explorer.ui.model.truth import Truth
from explorer.ui.pictures.estimates import Row, estimates_html, scale_for
from explorer.ui.pictures.landscape import backdrop
from explorer.ui.pictures.map import map_html, scales_html
from explorer.ui.pictures.scene import Mark, Scene
from explorer.ui.tabs.lessons import game
from explorer.ui.tabs.lessons.course import CHALLENGE
from explorer.ui.tabs.lessons.game import PER_CLICK, POINTS, Attempt, Outcome, true_cost
from explorer.ui.tabs.lessons.progress import Progress
from explorer.ui.tabs.view import View

_WIDEST_GAP = 6.0  # Answers that are worse by more than this share the last column.
_COLUMNS = 30
_SEARCH = (
    f"Each point is a plan with a hidden cost. *Find the cheapest* of the {len(POINTS)}. A click "
    f"simulates a point {PER_CLICK} times and shows the mean. The simulation is noisy: click again "
    "to be surer. Points close together cost about the same. Your lowest mean is orange."
)
_NAME = (
    "*Which point is truly the cheapest?* Click any point to choose it, at no cost. It need not be "
    "the one with the lowest mean, nor one that you have tried."
)


def attempt_of(state: ExplorerState) -> Attempt:
    return state.bookmarks.read("challenge", Attempt.from_json) or Attempt()


def finished_attempt(state: ExplorerState) -> Attempt | None:
    """The latest with an answer. While another is under way, the bookmark holds it as "last"."""
    attempt = state.bookmarks.read(
        "challenge", lambda kept: Attempt.from_json(kept.get("last", kept))
    )
    return attempt if attempt and attempt.answer is not None else None


class ChallengeTab(View):
    """The browser learns nothing of the truth until an answer is named."""

    def __init__(self, state: ExplorerState) -> None:
        super().__init__(state)
        self._worker = Worker(state.host)
        self._running: int | None = None  # The challenge whose rivals this page has asked for.
        self._trouble = ""

    def html(self) -> str:
        attempt = attempt_of(self.state)
        if attempt.clicks or attempt.answer:  # The rivals run while the visitor thinks.
            self._run_rivals(attempt.number)
        title = (
            f'<h2 tabindex="-1">1. Beat the algorithm <small>challenge {attempt.number}</small>'
            "</h2>"
        )
        another = button("another", "Another challenge")
        if attempt.answer is not None:
            bar = f'<div class="bar">{button("onward", "Continue ›", "primary")}{another}</div>'
            trouble = f'<p class="fault" role="alert">{markup(self._trouble)}</p>' * bool(
                self._trouble
            )
            return (
                '<div class="result card text" data-page="result">'
                f'<div class="masthead">{title}{bar}</div>'
                f"{trouble}{result_html(attempt)}</div>"
            )
        if attempt.is_naming:
            task = "Your clicks are spent. " * (not attempt.clicks_left) + _NAME
            bar = button("answer", f"Answer {format_point(attempt.choice)}", "primary")
            bar += button("name.no", "‹ Search on", "link") * bool(attempt.clicks_left)
        else:
            task = _SEARCH
            bar = button("name.yes", "Name my answer", "primary") if attempt.clicks else another
            bar += f'<span role="status"><b>{counted(attempt.clicks_left, "click")}</b> left</span>'
        return (
            f'<div class="challenge" data-page="search"><div class="words card text">{title}'
            f'{paragraphs(task)}<div class="bar">{bar}</div></div><div class="playing card">'
            f'{_board(attempt)}</div><div class="rows card">{_rows(attempt)}</div></div>'
        )

    def document(self) -> Document:
        attempt = attempt_of(self.state)
        words = "<p>No answer has been named, so the truth stays hidden.</p>"
        words = words if attempt.answer is None else result_html(attempt)
        body = f'<div class="card text">{words}</div><div class="rows card">{_rows(attempt)}</div>'
        return Document("challenge", f"Beat the algorithm, challenge {attempt.number}", body)

    def _run_rivals(self, number: int) -> None:
        def done(failure: BaseException | None) -> None:
            if failure:
                self._trouble = f"The algorithms could not finish their runs. {explain(failure)}"
            redraw("")

        def redraw(doing: str) -> None:
            if self.state.tab == "Challenge" and attempt_of(self.state).answer is not None:
                self.state.touch()

        if self._running != number and len(game.rounds_of(number)) < game.SEEDS:
            self._running, self._trouble = number, ""
            self._worker.start(partial(game.run_rivals, number), done, redraw)

    def _keep(self, attempt: Attempt) -> None:
        """A copied link sets the same challenge, and gives away nothing of this attempt."""
        kept = attempt.as_json()
        if attempt.answer is None and (last := finished_attempt(self.state)):
            kept["last"] = last.as_json()
        self.state.bookmarks.write("challenge", kept, shared={"number": attempt.number})

    def on_press(self, index: str) -> None:
        self._keep(attempt_of(self.state).after_click(POINTS[int(index)]))

    def on_name(self, wish: str) -> None:
        self._keep(replace(attempt_of(self.state), wants_to_name=wish == "yes", chosen=None))

    def on_answer(self) -> None:
        attempt = attempt_of(self.state)
        self._keep(Attempt(attempt.number, attempt.clicks, attempt.choice))

    def on_another(self) -> None:
        if (last := attempt_of(self.state)).clicks:
            way_back = {"Bring back the last": partial(self._keep, last)}
            self.state.offer = Offer("This is a new challenge.", way_back)
        self._keep(Attempt(2 + secrets.randbelow(game.MOST_NUMBER - 1)))

    def on_onward(self) -> None:
        Progress.read(self.state.bookmarks).turned_to(CHALLENGE.key).write(self.state.bookmarks)
        self.state.tab = "Lessons"


def _board(attempt: Attempt) -> str:
    """A button for each point. The board is one stop for Tab, and the arrow keys move within it."""
    ranks = {x: rank / max(len(attempt.means) - 1, 1) for rank, x in enumerate(attempt.means)}
    held = attempt.choice if attempt.is_naming else next(reversed(attempt.clicks), None)

    def cell(x: Point) -> str:
        name, label, kinds = format_point(x), "", ["held"] * (x == held)
        if x in ranks:
            n = len(attempt.observations[x])
            name += f": mean {attempt.means[x]:.1f} of {n} observations"
            label = f"{attempt.means[x]:.0f}"
            kinds += ["tried", *["lowest"] * (not ranks[x]), *["again"] * (n > PER_CLICK)]
        look: dict[str, Any] = {"aria_label": name, "tabindex": -(x != (held or (7, 7)))}
        style = f"--rank:{ranks[x]:.2f}" if x in ranks else None
        return button(
            f"press.{POINTS.index(x)}", label, " ".join(kinds) or None, style=style, **look
        )

    def tick(value: int) -> str:
        return f'<span aria-hidden="true">{"" if value % 2 else value}</span>'

    sides = range(game.SIDE)
    rows = "".join(tick(x2) + "".join(cell((x1, x2)) for x1 in sides) for x2 in reversed(sides))
    cells = f"{rows}<span></span>{''.join(map(tick, sides))}"
    return (
        '<div class="board" role="group" aria-label="The plans" '
        f'data-columns="{game.SIDE}">{cells}</div>'
    )


def _rows(attempt: Attempt) -> str:
    """The lowest means, and the point last clicked however it ranks."""
    last = attempt.clicks[-1] if attempt.clicks and not attempt.is_naming else None
    leaders = [x for x in attempt.means if x in (*list(attempt.means)[:6], last)]
    rows = [
        Row(
            format_point(x),
            attempt.observations[x],
            fresh=PER_CLICK * (x == last),
            truth=None if attempt.answer is None else true_cost(attempt.number, x),
        )
        for x in leaders
    ]
    title = "Your observations" if len(rows) == len(attempt.means) else "Your leading points"
    return estimates_html(rows, {None: scale_for(rows)}, ["← cheaper"], title=title)


def result_html(attempt: Attempt) -> str:
    """The truth, under where the visitor and each rival spent their observations."""
    x, number = attempt.answer, attempt.number
    assert x is not None
    cost, best, rounds = true_cost(number, x), game.best_point(number), game.rounds_of(number)[:]
    words = f"Your answer, {format_point(x)}, truly costs *{cost:.1f}*. "
    if cost > true_cost(number, best):
        words += f"The cheapest plan, {format_point(best)}, costs *{true_cost(number, best):.1f}*."
    else:
        words += "*No plan is cheaper.*"
    mine = ""
    if (lowest := attempt.sample_best) is not None:
        mine = f"Your lowest mean was *{attempt.means[lowest]:.1f}*, at {format_point(lowest)}. "
        mine += f"That plan truly costs *{true_cost(number, lowest):.1f}*."
    effort = {y: len(values) for y, values in attempt.observations.items()}
    scene = _scene(number, Outcome(x, effort))
    cards = [f"<section><h3>You</h3>{map_html(scene)}{paragraphs(mine)}</section>"]
    for name, title in game.RIVALS.items() if rounds else ():
        drawn = map_html(_scene(number, rounds[0][name]))
        record = _record(number, [true_cost(number, one[name].answer) for one in rounds], cost)
        cards.append(f"<section><h3>{title}</h3>{drawn}{record}</section>")
    status = (
        f"You were allowed {game.BUDGET} observations. Two algorithms searched the same plans with "
        f"as many, {game.SEEDS} times each. Their maps show the first of those runs."
    )
    if len(rounds) < game.SEEDS:
        status += f" They are still running: {len(rounds)} so far."
    legend = legend_html(["effort"], *scales_html(scene, objective="cost"))
    note = tag("small", status, role="status", class_=len(rounds) < game.SEEDS and "running")
    return f'{paragraphs(words)}{note}<div class="cards">{"".join(cards)}</div>{legend}'


@lru_cache(maxsize=64)
def _truth(number: int) -> Truth:
    return Truth(game.hidden_problem(number))


def _scene(number: int, outcome: Outcome) -> Scene:
    truth, window = _truth(number), (0, game.SIDE - 1) * 2
    plane, best = Plane(truth.problem.region, (0, 0), (0, 1)), game.best_point(number)
    scene = Scene(plane, window, backdrop(plane, window, frozenset({"landscape"}), truth))
    scene.discs = {x: n / game.BUDGET for x, n in outcome.effort.items()}
    scene.marks = [Mark("global", best), Mark("best", outcome.answer)]
    scene.label(outcome.answer, f"answer, {true_cost(number, outcome.answer):.1f}", "best")
    scene.label(best, "cheapest", "minor")
    return scene


def _record(number: int, costs: Sequence[float], mine: float) -> str:
    """How a rival's answers over all seeds compare with the visitor's: a dot for each run."""
    better, level = sum(cost < mine for cost in costs), costs.count(mine)
    words = f"Its answer was cheaper than yours in *{better} of {counted(len(costs), 'run')}*"
    words += f", and as cheap in {level}." if level else "."
    low = true_cost(number, game.best_point(number))
    span = max(_WIDEST_GAP, mine - low)
    scale, piles, places = Scale(low - span / 25, low + 1.04 * span), Counter[float](), []
    for cost in sorted(costs):
        column = low + round(_COLUMNS * min(cost - low, span) / span) * span / _COLUMNS
        piles[column] += 1
        places.append((scale(column), piles[column], cost < mine))
    x, height, is_better = np.array(places).T
    y = height * SIDE / max(height.max() + 1, 9)
    paths = [
        svg.dots(kind, x[is_better == flag], y[is_better == flag])
        for kind, flag in (("hit", 1), ("other", 0))
    ]
    paths.append(svg.segments("mine", scale(mine), 0, scale(mine), SIDE))
    x_title = "true cost of each run’s answer; the line is yours"
    return f"<p>{prose(words)}</p>{svg.chart('', scale.ticks(4), [], paths, x_title)}"
