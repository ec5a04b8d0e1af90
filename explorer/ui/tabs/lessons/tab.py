"""The Lessons tab. It has runs of its own, so the visitor's run in Explore stays as it is."""

import math
from dataclasses import replace
from typing import Any

from explorer.ui.export import Document
from explorer.ui.kit.html import button, field, tag, ticker
from explorer.ui.kit.marks import paragraphs, prose
from explorer.ui.kit.words import counted, markup
from explorer.ui.model.run import explain
from explorer.ui.model.state import ExplorerState
from explorer.ui.model.threads import Job, Worker
from explorer.ui.pictures.captions import position
from explorer.ui.pictures.map import clicked_point
from explorer.ui.pictures.view_state import ViewState
from explorer.ui.tabs.lessons import overview
from explorer.ui.tabs.lessons.course import LESSONS
from explorer.ui.tabs.lessons.figures import figures_html, made_frames, make_frames
from explorer.ui.tabs.lessons.lesson import Choices, Lesson, OnTheMap, Question, points_in, said
from explorer.ui.tabs.lessons.progress import MOST_REPEATS, RECAP, Progress
from explorer.ui.tabs.lessons.trials import REPEATS, trial_html
from explorer.ui.tabs.view import View

_REPEATS_SHOWN_SINGLY = 5
_FURTHEST_CLICK = 1.5  # In steps, from the point that it marks.


class LessonsTab(View):
    """The student's progress lives in the state's bookmark, where the challenge changes it too."""

    def __init__(self, state: ExplorerState) -> None:
        super().__init__(state)
        self._worker = Worker(state.host)
        self._is_playing = False
        self._awaited: Question | None = None
        self._trouble = ""

    @property
    def progress(self) -> Progress:
        return Progress.read(self.state.bookmarks)

    def html(self) -> str:
        progress = self.progress
        lesson, question = progress.lesson, progress.question
        if lesson is None:
            is_recap = progress.key == RECAP
            words = overview.recap_html(progress) if is_recap else overview.menu_html(progress)
            return f'<div class="sheet-of-text card text" data-page="{progress.key}">{words}</div>'
        place = (
            f'data-page="{lesson.key} {progress.page} {progress.shows_answer} '
            f'{progress.repeats > 0}"'
        )
        heading = _heading(lesson, progress.page)
        if question is None:
            return (
                '<div class="sheet-of-text card text" '
                f"{place}>{heading}{_ending(lesson, progress)}</div>"
            )
        if (frames := self._frames(question)) is None:
            status = markup(self._trouble or "Setting up the picture…")
            return f'<div class="card waiting"><p role="status">{status}</p></div>'
        lead, figure, rest = self._parts(question, frames, progress)
        return (
            f'<div class="lesson" {place}><div class="words card text"><div class="lead">{heading}'
            f'{lead}</div><div class="rest">{rest}</div></div><div class="stage card">{figure}'
            "</div></div>"
        )

    def document(self) -> Document:
        """A question with its picture, or from any other page the student's work."""
        progress = self.progress
        lesson, question = progress.lesson, progress.question
        if not (lesson and question and (frames := made_frames(question))):
            return overview.hand_in(self.state)
        lead, figure, rest = self._parts(question, frames, progress)
        body = f'<div class="card text">{lead}{rest}</div><div class="stage card">{figure}</div>'
        return Document(f"lesson-{lesson.key}", lesson.title, body)

    def _frames(self, question: Question) -> list[ViewState] | None:
        def work(job: Job) -> None:
            make_frames(question, job)

        def done(failure: BaseException | None) -> None:
            self._trouble = explain(failure) if failure else ""
            self.state.touch()

        if made_frames(question) is None and self._awaited is not question:
            self._awaited = question
            self._worker.start(work, done)
        return made_frames(question)

    def _parts(
        self, question: Question, frames: list[ViewState], progress: Progress
    ) -> tuple[str, str, str]:
        """The words before the figure, the figure, and the words after it."""
        last, prediction = len(frames) - 1, progress.prediction
        marked = progress.draft if prediction is None else prediction
        pins = marked if isinstance(marked, tuple) else ()
        ask = f'<p class="ask">{prose(question.ask)}</p>'
        if prediction is None or not progress.shows_answer:
            scene = said(question.scene, frames[0])
            named = points_in(f"{scene} {question.ask}", frames[0])
            takes_pins = prediction is None and isinstance(question.predict, OnTheMap)
            figure = figures_html(question, frames[0], named, pins, takes_pins)
            lead, rest = paragraphs(scene), _prediction_html(question, progress)
            # On a phone the figure comes between the two, and a task on the map must precede it.
            is_on_map = isinstance(question.predict, OnTheMap)
            lead, rest = (lead + ask, rest) if is_on_map else (lead, ask + rest)
            return lead, self._transport(frames, 0, is_resting=True) + figure, rest
        onward = button(f"open.{progress.key}.{progress.page + 1}", "Continue ›", "primary")
        if question.trial and progress.repeats:
            more = button("repeat", f"{REPEATS} more", enabled=progress.repeats < MOST_REPEATS)
            rest = f'<div class="bar">{onward}{more}{button("try", "Back", "link")}</div>'
            speed = 2 if progress.repeats % REPEATS <= _REPEATS_SHOWN_SINGLY else 12
            tick = ticker(f"tick.{progress.repeats}", speed) * bool(progress.repeats % REPEATS)
            return (
                paragraphs(question.trial.words),
                trial_html(question.trial, progress.repeats) + tick,
                rest,
            )
        index = last if progress.frame is None else min(progress.frame, last)
        explanation = said(question.explanation, frames[-1])
        named = points_in(f"{said(question.scene, frames[0])} {explanation}", frames[0])
        figure = self._transport(frames, index) + figures_html(question, frames[index], named, pins)
        if self._is_playing and index < last:
            figure += ticker(f"tick.{index}", question.speed)
            return ask, figure, '<p role="status">Watch the picture. It stops by itself.</p>'
        if question.trial:
            onward = button("repeat", f"Repeat it {REPEATS} times ›", "primary")
        back = button("question", "Back to the question", "link")
        verdict = overview.verdict_html(question, prediction)
        return (
            ask,
            figure,
            f'{verdict}{paragraphs(explanation)}<div class="bar">{onward}{back}</div>',
        )

    def _transport(self, frames: list[ViewState], index: int, is_resting: bool = False) -> str:
        """It rests while a prediction is open, as a step would give the answer away."""
        last, view = len(frames) - 1, frames[index]
        is_playing = self._is_playing and index < last

        def move(act: str, label: str, is_possible: bool, key: str | None = None) -> str:
            return button(act, label, enabled=is_possible and not is_resting, data_key=key)

        moves = (
            move(f"frame.{index - 1}", "Back", index > 0, "ArrowLeft PageUp")
            + move(f"frame.{index + 1}", "Step", index < last, "ArrowRight PageDown")
            + move("replay", "Pause" if is_playing else "Replay" if index == last else "Play", True)
        )
        look = {"max": last, "aria_label": "Timeline", "data_live": True, "disabled": is_resting}
        total = counted(view.run.total(view.simulated), "observation")
        return (
            f'<div class="transport"><div class="moves">{moves}</div>'
            f'<div class="timeline">{field("frame", "range", index, **look)}</div>'
            f'<div class="status"><b>{position(view.run, view.cursor)}</b> '
            f"<span>{total}</span></div></div>"
        )

    def _change(self, progress: Progress | None = None, **changes: Any) -> None:
        replace(progress or self.progress, **changes).write(self.state.bookmarks)

    def on_open(self, key: str, page: str = "0") -> None:
        self._is_playing, self._awaited, self._trouble = False, None, ""
        self.state.dismiss()
        self._change(self.progress.turned_to(key or None, int(page)))

    def on_choose(self, index: str) -> None:
        self._change(draft=int(index))

    def on_pin(self, place: str) -> None:
        """Marks the nearest point that may be marked, or takes its mark away."""
        progress = self.progress
        question = progress.question
        assert question and isinstance(question.predict, OnTheMap)
        before, predict = (made_frames(question) or [])[0], question.predict
        clicked = clicked_point(before.plane, place)
        x = tuple(min(predict.allowed(before), key=lambda x: math.dist(x, clicked)))
        if math.dist(x, clicked) > _FURTHEST_CLICK:
            raise ValueError(predict.hint)
        pins = progress.draft if isinstance(progress.draft, tuple) else ()
        pins = tuple(pin for pin in pins if pin != x) if x in pins else (*pins, x)
        self.state.dismiss()
        self._change(draft=pins[-(predict.count or len(pins)) :] or None)

    def on_try(self) -> None:
        progress = self.progress
        self._is_playing = progress.prediction is None
        self.state.dismiss()
        if self._is_playing:
            progress = progress.committed()
        self._change(progress, shows_answer=True, repeats=0, frame=1 if self._is_playing else None)

    def on_question(self) -> None:
        self._is_playing = False
        self._change(shows_answer=False, frame=None)

    def on_frame(self, index: str) -> None:
        self._is_playing = False
        self._change(frame=min(max(int(index), 0), MOST_REPEATS))

    def on_replay(self) -> None:
        progress = self.progress
        assert progress.question is not None
        last = len(made_frames(progress.question) or []) - 1
        is_at_end = progress.frame is None or progress.frame >= last
        self._is_playing = is_at_end or not self._is_playing
        self._change(frame=0 if is_at_end else progress.frame)

    def on_repeat(self) -> None:
        self._change(repeats=self.progress.repeats + 1)

    def on_tick(self, shown: str) -> None:
        """The first few repeats come singly, so that it is clear what one of them is."""
        if repeats := self.progress.repeats:
            is_slow = repeats < _REPEATS_SHOWN_SINGLY
            self._change(repeats=repeats + 1 if is_slow else repeats // 5 * 5 + 5)
        else:
            self._change(frame=int(shown) + 1)

    def on_decide(self, index: str) -> None:
        self._change(replace(self.progress, draft=int(index)).committed())

    def on_further(self) -> None:
        lesson = self.progress.lesson
        assert lesson and lesson.further
        if lesson.further.tab != "Sandbox":
            setup = lesson.questions[-1].goal
            self.state.load(
                replace(setup, rival=None) if lesson.further.tab != "Explore" else setup
            )
        self.state.param.update(
            tab=lesson.further.tab, side=lesson.further.side, settings_open=False
        )

    def on_forget(self) -> None:
        self._change(Progress())
        self.state.bookmarks.write("challenge", None)


def _heading(lesson: Lesson, page: int) -> str:
    pages = "".join(
        f'<s class="{"on" * (n <= page)}"></s>' for n in range(len(lesson.questions) + 1)
    )
    title = f'<h2 tabindex="-1">{LESSONS.index(lesson) + 1}. {lesson.title}</h2>'
    return (
        f'<div class="masthead">{title}{button("open.", "All lessons", "link")}</div>'
        f'<div class="pages" aria-hidden="true">{pages}</div>'
    )


def _choices_html(act: str, choices: Choices, chosen: object, is_open: bool) -> str:
    return "".join(
        button(f"{act}.{index}", markup(option), "choice", pressed=index == chosen, enabled=is_open)
        for index, option in enumerate(choices.options)
    )


def _prediction_html(question: Question, progress: Progress) -> str:
    predict, draft, is_open = question.predict, progress.draft, progress.prediction is None
    if isinstance(predict, Choices):
        words = _choices_html("choose", predict, draft if is_open else progress.prediction, is_open)
        is_ready = draft is not None
    else:
        marked = len(draft) if isinstance(draft, tuple) else 0
        is_ready = marked >= (predict.count or 1)
        words = f"{marked} of {predict.count}" if predict.count else str(marked)
        words = (
            f'<p role="status">{prose(f"{{pin}} {words} marked. Click a mark to remove it.")}</p>'
        )
        words *= is_open
    label = markup(question.task) if is_open else "Show the answer"
    return (
        f"{words}"
        f'<div class="bar">{button("try", label, "primary", enabled=is_ready or not is_open)}</div>'
    )


def _ending(lesson: Lesson, progress: Progress) -> str:
    """What the student types stays in their browser; notes.js keeps it."""
    case, prediction = lesson.new_case, progress.prediction
    note = tag("textarea", data_note=lesson.key, rows=3, aria_label="Your explanation")
    words = (
        f'<h3>In your own words</h3><p class="ask">{prose(lesson.prompt)}</p>{note}'
        f"<details><summary>Compare with ours</summary>{paragraphs(lesson.summary)}</details>"
        f'<h3>A new case</h3><p class="ask">{prose(case.ask)}</p>'
    )
    if prediction is None:
        return words + _choices_html("decide", case.predict, None, True)
    onward = button(f"open.{RECAP}", "Finish ›", "primary")
    for following in LESSONS[LESSONS.index(lesson) + 1 :][:1]:
        onward = button(f"open.{following.key}", f"Next: {following.title} ›", "primary")
    further = ""
    if lesson.further:
        further = (
            f"<p>{prose(lesson.further.text)} {button('further', lesson.further.label, 'link')}</p>"
        )
    verdict = overview.verdict_html(case, prediction)
    return f'{words}{verdict}{paragraphs(case.explanation)}<div class="bar">{onward}</div>{further}'
