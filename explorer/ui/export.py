"""What is on show as one HTML file, which opens with no server and no network."""

import base64
import gzip
import json
import time
from collections.abc import Iterator, Sequence
from html import escape
from itertools import chain, zip_longest
from string import Template
from typing import Any, NamedTuple

from explorer.core.record.step import Step
from explorer.ui.assets import asset, scripts, styles
from explorer.ui.kit.html import REUSED
from explorer.ui.kit.words import counted, markup
from explorer.ui.model.run import Run
from explorer.ui.model.setup import phases_of
from explorer.ui.pictures.captions import position
from explorer.ui.pictures.curves import VALUE, curves_html
from explorer.ui.pictures.frame import frame_html
from explorer.ui.pictures.view_state import ViewState

MOST_STEPS = 300
MOST_BYTES = 12_000_000  # Before compression.
_MOST_PROCESSOR_SECONDS = 20
_STEPS_WITH_PHASES = 20
_FIRST_STEPS = 30


class Document(NamedTuple):
    """The file compass-<name>.html. `title` is plain text, and `body` trusted HTML.

    A body that begins with a doctype is a whole page already. `frames` are those of a run.
    """

    name: str
    title: str
    body: str
    frames: str = ""

    def html(self, theme: str | None) -> str:
        if self.body.lstrip().startswith("<!doctype"):
            return self.body
        libraries = []
        if "data-figure" in self.body:
            from bokeh.resources import Resources

            libraries = Resources(mode="inline", components=["bokeh"], log_level="warn").js_raw
        return Template(asset("document.html")).substitute(
            title=escape(self.title),
            theme=theme or "",
            kind="whole" if self.frames else "still",
            body=self.body,
            frames=self.frames,
            styles=styles(),
            libraries="\n".join(libraries),
            script=scripts("document.js"),
        )


class FrameStore:
    """Frames as lists of numbered pieces of HTML, so that what they share is stored once."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}
        self.size = 0

    def add(self, html: str) -> list[int]:
        pieces = html.split(REUSED)
        self.size += sum(len(piece) for piece in pieces if piece not in self._numbers)
        return [self._numbers.setdefault(piece, len(self._numbers)) for piece in pieces]

    def packed(self, frames: list[dict[str, Any]], start: int) -> str:
        """Base64 of gzipped JSON, which document.js unpacks."""
        text = json.dumps({"frames": frames, "start": start, "pieces": list(self._numbers)})
        return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()


def run_document(view: ViewState, steps: int, earlier_runs: Sequence[Run] = ()) -> Document:
    """The first `steps` steps with a timeline, or as many of them as fit."""
    run, store, kept = view.run, FrameStore(), {}

    def frame(shown: ViewState) -> dict[str, Any]:
        curve = curves_html(VALUE, shown, earlier_runs)
        return {
            "cursor": shown.cursor,
            "phase": shown.phase,
            "position": position(run, shown.cursor),
            "total": markup(counted(run.total(shown.simulated), "observation")),
            "stage": store.add(frame_html(shown)),
            "curve": store.add(curve),
        }

    deadline = time.thread_time() + _MOST_PROCESSOR_SECONDS
    for cursor in dict.fromkeys([view.cursor, *by_interest(run.history[:steps])]):
        has_phases = cursor <= _STEPS_WITH_PHASES or cursor == view.cursor
        phases = phases_of(run.step(cursor)) if has_phases else ("select",)
        kept[cursor] = [frame(view.at(cursor, phase)) for phase in phases]
        is_full = store.size > MOST_BYTES or time.thread_time() > deadline
        if len(kept) > MOST_STEPS or (len(kept) > 2 and is_full):
            break
    frames = [one for cursor in sorted(kept) for one in kept[cursor]]
    start = [(one["cursor"], one["phase"]) for one in frames].index((view.cursor, view.phase))
    about = f'<p class="note">{escape(_about(view, steps, len(kept) - 1))}</p>'
    return Document("run", run.problem.name, about, store.packed(frames, start))


def by_interest(history: Sequence[Step]) -> Iterator[int]:
    """Every cursor once, in an order that can be cut short and still tell the whole story.

    The ends and the opening come first. Then changes of the sample best take turns with an even
    spread, each from coarse to fine.
    """
    cursors = range(len(history) + 1)
    moves = [n for n, step in enumerate(history, 1) if step.best != step.previous_best]
    opening = cursors[:_FIRST_STEPS]
    mixed = chain.from_iterable(zip_longest(opening, _coarse_first(moves), _coarse_first(cursors)))
    return iter(dict.fromkeys(n for n in (0, cursors[-1], *mixed) if n is not None))


def _coarse_first(items: Sequence[int]) -> list[int]:
    order = sorted(range(len(items)), key=lambda index: -(index & -index or len(items)))
    return [items[index] for index in order]


def _about(view: ViewState, steps: int, kept: int) -> str:
    run, search = view.run, view.run.search
    names = dict.fromkeys(step.settings["name"] for step in run.history[:steps])
    goal = "Maximised" if run.problem.maximize else "Minimised"
    beside = f" and, beside it, {view.rival.search.algorithm.name}" if view.rival else ""
    words = (
        f"{goal} by {', then '.join(names or [search.algorithm.name])}{beside}, with seed "
        f"{search.seed} and {'with' if search.crn else 'without'} common random numbers."
    )
    return words + f" The timeline keeps {kept:,} of the run’s {steps:,} steps." * (kept < steps)
