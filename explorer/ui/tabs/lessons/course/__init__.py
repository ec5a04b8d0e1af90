"""The lessons in teaching order: no term is used before the lesson that gives its meaning.

Figures in a lesson's text are checked against its run in tests/ui/lessons. The course of "auto"
differs between machines, so the lessons that use it read their figures off the run.
"""

from explorer.ui.tabs.lessons.course.area import AREA
from explorer.ui.tabs.lessons.course.convergence import CONVERGENCE, START
from explorer.ui.tabs.lessons.course.docks import DOCKS
from explorer.ui.tabs.lessons.course.effort import EFFORT
from explorer.ui.tabs.lessons.course.limits import LIMITS
from explorer.ui.tabs.lessons.course.local import LOCAL
from explorer.ui.tabs.lessons.course.model import MODEL
from explorer.ui.tabs.lessons.course.noise import NOISE
from explorer.ui.tabs.lessons.course.pairing import PAIRING
from explorer.ui.tabs.lessons.course.rays import RAYS
from explorer.ui.tabs.lessons.course.unbounded import UNBOUNDED
from explorer.ui.tabs.lessons.lesson import Choices, Lesson, NewCase

# Its search has a tab of its own, which leads on to this ending.
CHALLENGE = Lesson(
    key="challenge",
    title="Beat the algorithm",
    topic="Do the search yourself",
    questions=(),
    prompt="What did you have to decide with every click?",
    summary="Whether to *try a new point*, or to *make sure of an old one*. An algorithm has the "
    "same two questions: where to look, and how much to simulate.\n"
    "These lessons follow a paper by Hong and Nelson (2007). It answers them by revising COMPASS "
    "(Convergent Optimization via Most-Promising-Area "
    "Stochastic Search). “auto” is this explorer’s own answer.",
    new_case=NewCase(
        "A café tests two menus. The first made a mean profit of 105 on 2 days, and the second 100 "
        "on 50 days. Days differ by about 20. One more week of tests is allowed. Which menu should "
        "get it?",
        Choices(("The first", "The second", "Neither: the first has won"), answer=0),
        "Two days say very little, so the first menu may be far better or far worse than it looks. "
        "The second is already well known, and another week would hardly move its mean.",
    ),
    takeaway="A search must decide where to look, and how much to simulate.",
)

PARTS = {
    "The problem and COMPASS": (CHALLENGE, NOISE, PAIRING, AREA, LOCAL),
    "The paper’s revision": (RAYS, EFFORT, CONVERGENCE, START),
    "Harder problems": (UNBOUNDED, DOCKS),
    "Beyond the paper": (MODEL, LIMITS),
}
LESSONS = tuple(lesson for part in PARTS.values() for lesson in part)
BY_KEY = {lesson.key: lesson for lesson in LESSONS}
