"""Where a student is in the course and what they predicted, as the address bar keeps it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from explorer.ui.model.bookmarks import Bookmarks
from explorer.ui.tabs.lessons.course import BY_KEY
from explorer.ui.tabs.lessons.lesson import Choices, Lesson, NewCase, Prediction, Question

RECAP = "recap"
MOST_REPEATS = 1000
_MOST_PINS = 8


@dataclass(frozen=True)
class Progress:
    """A `page` of the lesson with this `key`: each question in turn, and then its ending.

    Attributes:
        key: None in the menu, or `RECAP`.
        draft: What is chosen on this page, and may still be changed.
        shows_answer: Whether the page is past its question.
        frame: The picture on show on the way to the answer; None for the last.
        repeats: How often the question's trial has been repeated; 0 before it begins.
        predictions: Those that stand, by `key.page`. A first prediction is never replaced.
    """

    key: str | None = None
    page: int = 0
    draft: Prediction | None = None
    shows_answer: bool = False
    frame: int | None = None
    repeats: int = 0
    predictions: Mapping[str, Prediction] = field(default_factory=dict)
    finished: frozenset[str] = frozenset()

    @property
    def lesson(self) -> Lesson | None:
        return BY_KEY.get(self.key or "")

    @property
    def question(self) -> Question | None:
        """None in the menu, in the recap and at a lesson's ending."""
        asked = self.lesson and asked_on(self.lesson, self.page)
        return asked if isinstance(asked, Question) else None

    @property
    def prediction(self) -> Prediction | None:
        """The one that stands for this page."""
        return self.predictions.get(f"{self.key}.{self.page}")

    def turned_to(self, key: str | None, page: int = 0) -> "Progress":
        return Progress(key, page, predictions=self.predictions, finished=self.finished)

    def committed(self) -> "Progress":
        """With the draft as this page's prediction. The one at its ending finishes a lesson."""
        assert self.key is not None and self.draft is not None
        predictions = {f"{self.key}.{self.page}": self.draft, **self.predictions}
        finished = self.finished if self.question else self.finished | {self.key}
        return replace(self, draft=None, predictions=predictions, finished=finished)

    @classmethod
    def read(cls, bookmarks: Bookmarks) -> "Progress":
        return bookmarks.read("lesson", _parse) or cls()

    def write(self, bookmarks: Bookmarks) -> None:
        """A copied link opens the same question afresh, without this student's answers."""
        shared = {"at": self.key, "page": self.page} if self.key else {}
        fields = {
            "chose": self.draft,
            "tried": self.shows_answer or None,
            "frame": self.frame,
            "repeats": self.repeats or None,
            "said": dict(self.predictions) or None,
            "done": sorted(self.finished) or None,
        }
        private = shared | {name: value for name, value in fields.items() if value is not None}
        bookmarks.write("lesson", private or None, shared=shared or None)


def asked_on(lesson: Lesson, page: int) -> Question | NewCase:
    return lesson.new_case if page == len(lesson.questions) else lesson.questions[page]


def _parse(kept: Any) -> Progress:
    key, page = kept.get("at"), kept.get("page", 0)
    if key not in (None, RECAP, *BY_KEY):
        raise ValueError(f"there is no lesson {str(key)[:30]!r}")
    last = len(BY_KEY[key].questions) if key in BY_KEY else 0
    if type(page) is not int or not 0 <= page <= last:
        raise ValueError(f"its pages go from 0 to {last}")
    said = {name: _prediction(name, value) for name, value in kept.get("said", {}).items()}
    predictions = {name: value for name, value in said.items() if value is not None}
    finished = frozenset(kept.get("done", ())).intersection(BY_KEY)
    progress = Progress(key, page, predictions=predictions, finished=finished)
    if key in BY_KEY and "chose" in kept:
        progress = replace(progress, draft=_prediction(f"{key}.{page}", kept["chose"]))
    if kept.get("tried") is True and progress.draft is not None:  # As released links have it.
        progress = progress.committed()
    if kept.get("tried") is not True or progress.prediction is None:
        return progress
    frame, repeats = kept.get("frame"), kept.get("repeats", 0)
    if any(type(n) is not int or not 0 <= n <= MOST_REPEATS for n in (frame or 0, repeats)):
        raise ValueError("its picture is out of range")
    has_trial = bool(progress.question and progress.question.trial)
    return replace(progress, shows_answer=True, frame=frame, repeats=repeats * has_trial)


def _prediction(name: str, value: Any) -> Prediction | None:
    """None for a choice on a question that is now answered on the map."""
    key, _, page = name.partition(".")
    predict = asked_on(BY_KEY[key], int(page)).predict
    if isinstance(predict, Choices):
        if type(value) is not int or not 0 <= value < len(predict.options):
            raise ValueError("its question has no such choice")
        return value
    if type(value) is int:
        return None
    points = tuple(map(tuple, value))
    if len(points) > _MOST_PINS or any(
        [*map(type, x)] != [int, int] or max(map(abs, x)) > 999 for x in points
    ):
        raise ValueError("one of its points is not on the map")
    return points or None
