"""Works the lessons as a student would."""

import json
from functools import cache
from typing import NamedTuple

from explorer.ui.pictures.view_state import ViewState
from explorer.ui.tabs.lessons.course import BY_KEY, LESSONS
from explorer.ui.tabs.lessons.figures import made_frames
from explorer.ui.tabs.lessons.lesson import Choices, Question
from tests.ui.drawn import Element
from tests.ui.visitor import Visitor

QUESTIONS = [(lesson.key, page) for lesson in LESSONS for page in range(len(lesson.questions))]


def opened(key, page=0):
    return Visitor(query={"tab": "Lessons", "lesson": json.dumps({"at": key, "page": page})})


def words(visitor):
    return visitor.sees.one("words").words


def pin(visitor, *points):
    return visitor.does(*(f"pin:{x},{y}" for x, y in points))


def predict_rightly(visitor, question):
    predict, frames = question.predict, made_frames(question)
    if isinstance(predict, Choices):
        return visitor.does(f"choose.{predict.answer}")
    right = sorted({*predict.allowed(frames[0])} & {*predict.right(frames[-1])})
    return pin(visitor, *right[: predict.count])


def find_out(visitor):
    return visitor.does("try").watches()


class Tried(NamedTuple):
    """A question, the run that it ends with, and the page while it was asked and afterwards."""

    question: Question
    view: ViewState
    before: object
    asked: Element
    explained: Element

    @property
    def text(self):
        return " ".join(page.one("words").words for page in (self.asked, self.explained))

    def says(self, *phrases):
        text = self.text
        for phrase in phrases:
            assert phrase in text, f"{phrase!r} is not in {text!r}"

    @property
    def after(self):
        return self.view.step

    @property
    def problem(self):
        return self.view.run.problem

    @property
    def answer(self):
        return self.question.predict.options[self.question.predict.answer]

    @property
    def rival(self):
        return self.view.side_by_side[1].step


@cache
def tried(key, page=0):
    visitor, question = opened(key, page), BY_KEY[key].questions[page]
    asked, frames = visitor.sees, made_frames(question)
    predict_rightly(visitor, question).does("try", f"frame:{len(frames) - 2}", "replay").watches()
    assert not visitor.state.message
    return Tried(question, frames[-1], frames[0].step, asked, visitor.sees)
