"""The course as a whole: its menu, how predictions fared, the recap and the page to hand in."""

from explorer.core.space.point import format_point
from explorer.ui.export import Document
from explorer.ui.kit.html import button, tag
from explorer.ui.kit.marks import prose
from explorer.ui.kit.words import counted, markup
from explorer.ui.model.state import ExplorerState
from explorer.ui.model.threads import Job
from explorer.ui.tabs.lessons.challenge import finished_attempt, result_html
from explorer.ui.tabs.lessons.course import CHALLENGE, LESSONS, PARTS
from explorer.ui.tabs.lessons.figures import make_frames
from explorer.ui.tabs.lessons.lesson import Choices, Lesson, NewCase, Prediction, Question
from explorer.ui.tabs.lessons.progress import RECAP, Progress, asked_on


def judge(asked: Question | NewCase, prediction: Prediction) -> tuple[bool, str, str]:
    """Whether the prediction was right, what it said, and the answer, both as plain text."""
    predict = asked.predict
    if isinstance(predict, Choices):
        assert isinstance(prediction, int)
        return (
            prediction == predict.answer,
            predict.options[prediction],
            predict.options[predict.answer],
        )
    assert isinstance(asked, Question) and isinstance(prediction, tuple)
    right = set(predict.right(make_frames(asked, Job())[-1]))
    hits, marked = len(right.intersection(prediction)), ", ".join(map(format_point, prediction))
    if not predict.count:
        answer = f"You found {hits} of the {len(right)}"
        wrong = len(prediction) - hits
        return right == set(prediction), marked, answer + f", and marked {wrong} more" * bool(wrong)
    answer = f"{hits} of your {len(prediction)} marks {'is' if hits == 1 else 'are'} right"
    if predict.count == 1:
        answer = "Your mark is right" if hits else "Your mark is wrong"
    return hits == len(prediction), marked, answer


def verdict_html(asked: Question | NewCase, prediction: Prediction) -> str:
    is_right, predicted, answer = judge(asked, prediction)
    remark = "✓ As you predicted" if is_right else f"You said: {markup(predicted)}"
    lead = "The answer: " * isinstance(asked.predict, Choices)
    words = f"<div><b>{lead}{markup(answer)}</b></div><small>{remark}</small>"
    return tag("div", words, class_="verdict right" if is_right else "verdict wrong", role="status")


def menu_html(progress: Progress) -> str:
    def entry(lesson: Lesson) -> str:
        is_done = lesson.key in progress.finished
        label = (
            f'<span class="badge">{"✓" if is_done else LESSONS.index(lesson) + 1}</span>'
            f"<span><b>{lesson.title}</b><small>{markup(lesson.topic)}</small></span>"
        )
        act = "tab.Challenge" if lesson is CHALLENGE else f"open.{lesson.key}"
        return button(act, label, "entry done" if is_done else "entry")

    parts = "".join(
        f"<section><h3>{name}</h3>{''.join(map(entry, part))}</section>"
        for name, part in PARTS.items()
    )
    return (
        '<h2 tabindex="-1">Predict, watch, explain</h2><p>Each lesson takes a few minutes, and '
        f'assumes only those before it.</p><div class="parts">{parts}</div>'
        f'<div class="bar">{button(f"open.{RECAP}", "Recap, and my page to hand in", "strong")}'
        "</div>"
    )


def recap_html(progress: Progress) -> str:
    """A lesson's line appears once it is finished, so that it gives nothing away."""
    lines = "".join(
        f"<li><b>{lesson.title}.</b> "
        + (
            prose(lesson.takeaway)
            if lesson.key in progress.finished
            else "<em>Not finished: its last question is still open.</em>"
        )
        + "</li>"
        for lesson in LESSONS
    )
    name = tag(
        "input", type="text", data_note="name", aria_label="Your name", placeholder="Your name"
    )
    return (
        '<div class="masthead"><h2 '
        f'tabindex="-1">Recap</h2>{button("open.", "All lessons", "link")}</div>'
        f'<p>{_score(progress)}</p><ol class="recap">{lines}</ol><h3>To hand in</h3>'
        "<p>One page with your predictions, your explanations and your challenge. What you typed "
        "stays in this browser, and never reaches the server.</p>"
        f'<div class="bar">{name}{button("export", "Download my page", "primary")}'
        f"{button('forget', 'Clear my answers', 'link', data_forget=True)}</div>"
    )


def hand_in(state: ExplorerState) -> Document:
    """notes.js puts what the student typed into the elements with a `data-note`."""
    progress, attempt = Progress.read(state.bookmarks), finished_attempt(state)
    sections = [f'<p><b data-note="name">No name given</b></p><p>{_score(progress)}</p>']
    for number, lesson in enumerate(LESSONS, 1):
        parts = []
        if lesson is CHALLENGE and attempt:
            parts.append(f"<p>Challenge {attempt.number}.</p>{result_html(attempt)}")
        for asked, prediction in _answered(lesson, progress):
            is_right, predicted, answer = judge(asked, prediction)
            lead = "The answer: " * isinstance(asked.predict, Choices)
            outcome = "✓" if is_right else f"✕ <small>{lead}{markup(answer)}</small>"
            parts.append(f"<p>{prose(asked.ask)}<br><b>{markup(predicted)}</b> {outcome}</p>")
        typed = f'<blockquote data-note="{lesson.key}">Nothing written.</blockquote>'
        parts.append(f'<p class="ask">{prose(lesson.prompt)}</p>{typed}')
        sections.append(f"<h2>{number}. {lesson.title}</h2>{''.join(parts)}")
    body = "".join(f'<section class="card text">{section}</section>' for section in sections)
    return Document("lessons", "My lessons", body)


def _answered(lesson: Lesson, progress: Progress) -> list[tuple[Question | NewCase, Prediction]]:
    names = {page: f"{lesson.key}.{page}" for page in range(len(lesson.questions) + 1)}
    said = progress.predictions
    return [(asked_on(lesson, page), said[name]) for page, name in names.items() if name in said]


def _score(progress: Progress) -> str:
    verdicts = [judge(*pair)[0] for lesson in LESSONS for pair in _answered(lesson, progress)]
    return (
        f"{len(progress.finished)} of {len(LESSONS)} lessons finished. Of "
        f"{counted(len(verdicts), 'prediction')}, {sum(verdicts)} came true."
    )
