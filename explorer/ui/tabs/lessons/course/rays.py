"""How the revision picks the old points that it goes on simulating."""

from collections.abc import Collection
from dataclasses import replace

from explorer.core.space.point import Point
from explorer.ui.model.setup import Setup
from explorer.ui.pictures.view_state import ViewState
from explorer.ui.tabs.lessons.lesson import Choices, Further, Lesson, NewCase, OnTheMap, Question

_RUN = Setup(
    seed=99,
    phase="sample",
    zoom="area",
    by_phase=True,
    layers=frozenset({"lattice", "area", "bisectors", "rays", "faces"}),
)


def _with_a_side(view: ViewState) -> Collection[Point]:
    return view.roles["face"]


def _found(view: ViewState) -> set[Point]:
    return set(view.roles["ray"]) - {view.answer}


RAYS = Lesson(
    key="rays",
    title="The rays",
    topic="Which old points to simulate again",
    questions=(
        Question(
            setup=replace(_RUN, steps=4),
            scene="COMPASS keeps simulating every point it ever tried. The paper’s *revision* "
            "goes on only with the star’s closest rivals: the points whose bisectors give the "
            "area a side. Here there are five {face}. (New points {new} count only from the "
            "next iteration.)\n"
            "With twenty variables there is no map to look at, and sides take long to compute. "
            "The shortcut: cast a *ray* from the star {best} each way along each axis, and keep "
            "the point whose bisector stops it.",
            ask="Which of those five {face} will the rays find? Click only those.",
            predict=OnTheMap(None, _with_a_side, _found, "Choose among the five gold hexagons."),
            task="Cast the rays",
            then={"phase": "rays"},
            explanation="Each ray {rays} stops at a side, and a dotted line leads on to the "
            "point {ray} that made that side. No ray meets the short side at the top left, so "
            "(16, 28) {face} is missed. In the paper, P_k is the star and all five. P′_k is the "
            "star and the four that were found.\n"
            "A point that is not found is not erased. It keeps its observations and still cuts "
            "the area. It just gets no more for now.",
        ),
        Question(
            setup=replace(_RUN, seed=23, steps=3),
            scene="In this run, a ray to the right from the star {best} will end exactly in a "
            "corner of the area. The bisectors of (24, 16) and (24, 22) cross there.",
            ask="Neither bisector comes first. To be sure of keeping every close rival, what "
            "should the ray do?",
            predict=Choices(("Keep both points", "Keep one, at random", "Keep neither"), answer=0),
            task="Cast the rays",
            then={"phase": "rays"},
            explanation="The ray ends on both bisectors at once. That is a *tie*, and every "
            "point in a tie is kept {ray}, so two dotted lines leave its end. On a grid of whole "
            "numbers, exact ties are common.\n"
            "So one ray can find several points. It can also find none, if the edge of the map "
            "stops it first.",
        ),
        Question(
            setup=replace(_RUN, steps=5),
            scene="Back in the first run, one iteration on. (19, 16), just below the star "
            "{best}, was new before and now counts. It is a neighbour of the star.",
            ask="The rays missed a close rival before. Could they miss a neighbour that has "
            "been tried?",
            predict=Choices(
                (
                    "Yes, if another bisector hides it",
                    "No, never",
                    "Only with more than two variables",
                ),
                answer=1,
            ),
            task="Cast the rays",
            then={"phase": "rays"},
            explanation="The downward ray stops after half a step, at the bisector of (19, 16) "
            "{ray}. No other bisector can stop it sooner, since no point is nearer than one "
            "step. A ray points straight at each neighbour, so they find *every neighbour that "
            "has been tried*.\n"
            "Lesson 8 shows that the neighbours are what matters in the end. The other points "
            "that rays find are a bonus: close rivals, which get a second chance early on.",
        ),
    ),
    new_case=NewCase(
        "A problem has 20 variables, and 500 points have been tried. Leaving ties aside, at most "
        "how many of them can the rays find?",
        Choices(("20", "40", "All 500"), answer=1),
        "There are two rays for each variable, and each stops at one bisector. So the points to "
        "simulate stay few, however many have been tried.",
    ),
    takeaway="Rays choose the few old points that are worth simulating again, and never miss a "
    "tried neighbour.",
    prompt="What are the rays for, and what do they never miss?",
    summary="They choose which old points to keep simulating, and play no part in where to "
    "sample. They are a cheap way to find points that form the area’s sides. They may miss some "
    "of those, but never a neighbour of the sample best that has been tried.",
    further=Further("Try to hide a point from the rays.", "Open the sandbox", "Sandbox"),
)
