"""What a lesson is made of. All text is plain, apart from *stress* and {role} for a mark."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from explorer.core.space.point import Point
from explorer.ui.model.setup import Setup
from explorer.ui.pictures.view_state import ViewState
from explorer.ui.tabs.lessons.trials import Trial

TRUTH = frozenset({"landscape", "optima"})

#: A text, or a function that reads its figures off the picture that it describes.
Words = str | Callable[[ViewState], str]
#: The index of a choice, or the points marked on the map.
Prediction = int | tuple[Point, ...]


class Choices(NamedTuple):
    """A prediction among these options. `answer` is the index of the right one."""

    options: tuple[str, ...]
    answer: int


@dataclass(frozen=True)
class OnTheMap:
    """A prediction by clicking points.

    Attributes:
        count: How many to mark, all of which must be right. With None, exactly the right ones.
        allowed: The points that may be marked, in the picture before.
        right: The points that were right to mark, in the picture after.
        hint: What a click on any other point is told.
    """

    count: int | None
    allowed: Callable[[ViewState], Collection[Point]]
    right: Callable[[ViewState], Collection[Point]]
    hint: str


@dataclass(frozen=True)
class Question:
    """One round of predicting and watching.

    Attributes:
        setup: The picture that the student predicts from. Where the steps are not known
            beforehand, its `budget` places it.
        scene: What to notice in that picture.
        task: The label of the button that finds out.
        then: The fields of `setup` that differ in the picture which the `explanation` is about.
        speed: Pictures a second on the way there.
        figures: The largest first: "map", "rows", "limit" (the rows of the limited output),
            "pairing" or "terminal".
        axis: The ends of the rows' axis, fixed so that a change can be seen.
        trial: Repeats a chance that the texts state.
    """

    setup: Setup
    scene: Words
    ask: str
    predict: Choices | OnTheMap
    task: str
    then: Mapping[str, Any]
    explanation: Words
    speed: float = 2.0
    figures: tuple[str, ...] = ("map",)
    axis: tuple[float, float] | None = None
    trial: Trial | None = None

    @property
    def goal(self) -> Setup:
        return replace(self.setup, **{"phase": "select", **self.then})


class NewCase(NamedTuple):
    """The question that ends a lesson, about a case that it has not shown."""

    ask: str
    predict: Choices
    explanation: str


class Further(NamedTuple):
    """A suggestion for afterwards, and a button to the place that it names."""

    text: str
    label: str
    tab: str = "Explore"
    side: str = ""


@dataclass(frozen=True)
class Lesson:
    """One idea. After its questions it asks for the `prompt` in the student's own words.

    Attributes:
        key: Its name in links, which must not change.
        title, topic: What the menu shows. Neither may hint at an answer.
        summary: Our answer to the prompt.
        takeaway: Its line in the recap.
    """

    key: str
    title: str
    topic: str
    questions: tuple[Question, ...]
    prompt: str
    summary: str
    new_case: NewCase
    takeaway: str
    further: Further | None = None


def said(words: Words, view: ViewState) -> str:
    return words if isinstance(words, str) else words(view)


def points_in(text: str, view: ViewState) -> list[Point]:
    """The points of the view's region that a text names, such as (20, 18)."""
    found = re.findall(r"\((-?\d+(?:, -?\d+)+)\)", text)
    points = dict.fromkeys(tuple(map(int, values.split(", "))) for values in found)
    region = view.region
    return [region.point(x) for x in points if len(x) == region.dimension and x in region]
