"""The words follow the map whatever a student presses, and a reload loses nothing."""

import json
import random
import re
from functools import cache

import pytest

from explorer.ui.model.setup import Setup
from explorer.ui.tabs.lessons.course import LESSONS
from explorer.ui.tabs.lessons.lesson import TRUTH, Choices
from tests.ui.drawn import on_map, parsed
from tests.ui.tabs.lessons.student import QUESTIONS, find_out, opened, predict_rightly, tried, words
from tests.ui.visitor import Visitor


@pytest.mark.parametrize(("key", "page"), QUESTIONS)
def test_the_task_ends_at_the_picture_explained(key, page):
    run = tried(key, page)
    view, goal = run.view, run.question.goal
    steps = goal.steps if goal.budget is None else view.run.level_with(goal.budget)
    assert (view.cursor, view.phase, view.layers) == (steps, goal.phase, goal.layers)
    unit = "Iteration" if view.step.k == steps else "Step"  # Idle iterations are no steps.
    assert run.explained.one("status").words.startswith(f"{unit} {steps} ")
    assert "As you predicted" in run.text and not run.explained.having("data-tick")
    assert not re.search(r"[*{}]|_k", run.text)


@pytest.mark.parametrize(("key", "page"), QUESTIONS)
def test_the_run_controls_rest_while_a_prediction_is_open(key, page):
    run = tried(key, page)
    resting, free = (shown.one("transport") for shown in (run.asked, run.explained))
    assert len(resting.having("disabled")) == 4 and free.having("data-act")
    assert not resting.having("data-act") and not resting.having("data-input")
    assert not run.asked.having("data-act", "try")


@pytest.mark.parametrize(("key", "page"), QUESTIONS)
def test_the_points_that_a_text_names_are_labelled_or_have_a_row(key, page):
    run = tried(key, page)
    for shown, part in (run.asked, "lead"), (run.explained, "rest"):
        text = " ".join(paragraph.words for paragraph in shown.one(part).tagged("p"))
        named = set(re.findall(r"\(-?\d+(?:, -?\d+)+\)", text))
        stage = shown.one("stage").words
        assert {x for x in named if x not in stage} == set()


@cache
def course_texts():
    pages = []
    for lesson in LESSONS:
        pages += [tried(lesson.key, page).text for page in range(len(lesson.questions))]
        ending = opened(lesson.key, len(lesson.questions)).does("decide.0")
        pages.append(" ".join(part.words for part in ending.sees.tagged("main")[0].tagged("p")))
    return pages


@pytest.mark.parametrize(
    ("term", "meaning"),
    [
        ("sample best", "It is called the sample best"),
        ("interval", "is its interval:"),
        ("correlation", "is their correlation"),
        ("spread", "That is its spread"),
        (r"\brule\b", "A rule raises N"),
        ("hatching", "The hatching beyond"),
        (r"\barea\b", "It samples only in the most-promising area"),
        ("bisector", "runs a line, their bisector"),
        ("neighbour", "neighbours are the four"),
        ("local optim", "is a local optimum"),
        ("converge", "proved to converge:"),
        (r"\brays?\b", "cast a ray from"),
        ("Ek", "are its estimation set"),
        ("Condition", "Condition 1: each untried neighbour"),
    ],
)
def test_no_term_comes_before_its_meaning(term, meaning):
    assert meaning in next(page for page in course_texts() if re.search(term, page))


def test_no_marked_optimum_gives_a_prediction_away():
    for key in "local", "docks":
        assert "optima" in tried(key).view.layers - tried(key).question.setup.layers
    assert not TRUTH & tried("noise").question.setup.layers


def test_no_position_among_the_choices_is_a_good_bet():
    asked = [one.predict for lesson in LESSONS for one in (*lesson.questions, lesson.new_case)]
    questions = [predict for predict in asked if isinstance(predict, Choices)]
    firsts = sum(question.answer == 0 for question in questions)
    lasts = sum(question.answer == len(question.options) - 1 for question in questions)
    assert max(firsts, lasts) < 0.45 * len(questions)


def test_one_lesson_leads_to_the_next_and_leaves_explores_run_alone():
    visitor = Visitor(Setup("valley", steps=3))
    explored, run = visitor.sees.one("explore").text, visitor.state.run
    visitor.does("tab.Lessons", "open.noise")
    for page, question in enumerate(LESSONS[1].questions, 1):
        assert "try" not in visitor.buttons
        assert "As you predicted" in words(find_out(predict_rightly(visitor, question)))
        visitor.does(*["repeat"] * bool(question.trial), f"open.noise.{page}")
    visitor.does("decide.0", f"open.{LESSONS[2].key}", "open.")
    assert visitor.words.count("✓") == 1 and "tab.Challenge" in visitor.buttons
    assert visitor.does("tab.Explore").sees.one("explore").text == explored
    assert visitor.state.run is run and not visitor.state.history.earlier


@pytest.mark.parametrize("lesson", [one for one in LESSONS if one.further], ids=lambda one: one.key)
def test_a_suggestion_opens_the_place_that_it_names(lesson):
    visitor = opened(lesson.key, len(lesson.questions)).does("decide.0", "further")
    pressed = {button.text for button in visitor.sees.having("aria-pressed", "true")}
    assert {lesson.further.tab, lesson.further.side} - {""} <= pressed and not visitor.state.message


def test_a_first_prediction_stands():
    visitor = find_out(opened("noise", 2).does("choose.0", "choose.1"))
    assert "You said: No: more data only helps" in words(visitor)
    for again in visitor.does("question"), visitor.reopened():
        again.page.act("choose.0")
        assert "You said: No" in words(again.does("try"))
    forged = {"at": "noise", "page": 2, "chose": 0, "tried": True, "said": {"noise.2": 1}}
    assert "You said: No" in words(Visitor(query={"tab": "Lessons", "lesson": json.dumps(forged)}))


def test_playing_shows_each_step_and_holds_back_the_explanation_until_the_end():
    visitor, steps = opened("noise", 1).does("choose.1", "try"), []
    while ticks := visitor.sees.having("data-tick"):
        assert "The lucky mean" not in words(visitor)
        steps.append(visitor.sees.one("status").words)
        visitor.does(ticks[0].attributes["data-act"])
    assert steps == ["Iteration 2 50 observations", "Iteration 3 75 observations"]
    assert "The lucky mean" in words(visitor)


def test_going_back_to_a_question_that_has_played_shows_it_as_its_link_does():
    visitor = find_out(opened("noise", 1).does("choose.1")).does("question")
    assert visitor.sees.one("transport").words == visitor.reopened().sees.one("transport").words


def test_a_question_is_asked_only_beside_its_own_picture():
    rng, visitor, asked = random.Random(0), opened("noise", 2), 0
    for _ in range(60):
        acts = ("choose", "try", "question", "frame", "replay", "tick")
        visitor.does(rng.choice([act for act in visitor.buttons if act.startswith(acts)]))
        if "the star is on (20, 18)" in words(visitor):
            asked += 1
            assert on_map(visitor.sees.one("map"), "mark", "m-best") == [(20, 18)]
    assert 0 < asked < 60


def test_export_gives_the_question_only_beside_its_picture():
    visitor = opened("effort").does("export", "tab.Explore", "export")
    files = [(name, "How many will end up" in text) for name, text in visitor.files]
    assert files == [("compass-lesson-effort.html", True), ("compass-run.html", False)]


def worked():
    """The lesson "start" with a wrong and then a right prediction, and one question of another."""
    visitor = find_out(opened("start").does("choose.1")).does("open.start.1", "decide.2")
    visitor.does("open.", "open.noise")
    return find_out(visitor.does("choose.2"))


def test_the_recap_gives_only_what_was_learnt():
    visitor = worked().does("open.", "open.recap")
    assert f"1 of {len(LESSONS)} lessons finished. Of 3 predictions, 2 came true." in visitor.words
    for lesson, line in zip(LESSONS, visitor.sees.one("recap").children, strict=True):
        learnt = lesson.takeaway if lesson.key == "start" else "Not finished"
        assert line.words.startswith(f"{lesson.title}. {learnt}")
    assert "✓" not in visitor.does("forget").words and "lesson=" not in visitor.link()


def test_the_last_lesson_ends_in_the_recap():
    visitor = opened(LESSONS[-1].key, len(LESSONS[-1].questions)).does("decide.0", "open.recap")
    assert LESSONS[-1].takeaway in visitor.sees.one("recap").words


def test_the_page_to_hand_in_has_the_predictions_and_a_place_for_each_explanation():
    ((name, text),) = worked().does("open.", "open.recap", "export").files
    page = parsed(re.search("<main>(.*?)</main>", text, re.DOTALL)[1])
    sections = dict(
        zip([lesson.key for lesson in LESSONS], page.tagged("section")[1:], strict=True)
    )
    assert name == "compass-lessons.html" and "Of 3 predictions, 2 came true" in page.words
    assert (
        "Both: the rays will find it ✕ The answer: Only the one that keeps"
        in sections["start"].words
    )
    assert "No ✓" in sections["start"].words and "Above 7.5 ✓" in sections["noise"].words
    assert (page.words.count("✓"), page.words.count("✕")) == (2, 1)
    assert [note.attributes["data-note"] for note in page.having("data-note")] == [
        "name",
        *sections,
    ]


def test_what_a_student_types_is_sent_to_no_server():
    for visitor in opened("start", 1), opened("recap"):
        (note,) = visitor.sees.having("data-note")
        assert "data-input" not in note.attributes


def test_a_reload_keeps_the_answer_and_a_copied_link_does_not():
    visitor = opened("start", 1).does("decide.0", "open.", "open.area")
    find_out(predict_rightly(visitor, tried("area").question))
    again = visitor.reopened()
    assert again.html.partition("<main>")[2] == visitor.html.partition("<main>")[2]
    assert again.does("open.").words.count("✓") == 1
    assert (
        visitor.reopened(shared=True).sees.one("lesson").text
        == tried("area").asked.one("lesson").text
    )


@pytest.mark.parametrize(
    "kept",
    [
        {"at": "<b>"},
        {"at": "challenge", "page": 1},
        {"at": "area", "page": 9},
        {"at": "area", "page": "1"},
        {"at": "noise", "chose": 3},
        {"at": "area", "chose": [[1, "2"]]},
        {"at": "noise", "said": {"nothing.0": 1}},
        {"at": "noise", "chose": 0, "tried": True, "repeats": 10**9},
        {"page": 1},
        {"done": 3},
        [],
    ],
)
def test_a_bad_link_opens_the_menu_and_says_so(kept):
    visitor = Visitor(query={"tab": "Lessons", "lesson": json.dumps(kept)})
    assert "could not be opened" in visitor.words and "open.area" in visitor.buttons


@pytest.mark.parametrize(
    "message", ["open.nothing", "try", "choose.0", "frame.1", "frame:1", "step"]
)
def test_only_buttons_on_show_do_anything(message):
    visitor = opened("area")
    before = visitor.html
    visitor.page.act(message)
    assert visitor.html is before
