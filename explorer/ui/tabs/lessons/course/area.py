"""Where COMPASS looks: the most-promising area."""

import math
from dataclasses import replace

from explorer.core.space.point import Point
from explorer.ui.model.setup import Setup
from explorer.ui.pictures.view_state import ViewState
from explorer.ui.tabs.lessons.lesson import Choices, Further, Lesson, NewCase, OnTheMap, Question

# The original COMPASS casts no rays, so this lesson need not mention them.
_RUN = Setup(
    algorithm="compass",
    seed=33,
    zoom="region",
    by_phase=True,
    layers=frozenset({"lattice", "area", "bisectors"}),
)
_SHADED = replace(_RUN, by_phase=False, layers=_RUN.layers | {"landscape"})


def _area(view: ViewState) -> set[Point]:
    assert view.step and view.step.area
    return set(view.step.area.points() or ())


def _far_inside(view: ViewState) -> list[Point]:
    return [x for x in _area(view) if math.dist(x, view.answer) >= 3]


def _outside(view: ViewState) -> set[Point]:
    return set(view.region.points() or ()) - _area(view)


AREA = Lesson(
    key="area",
    title="The most-promising area",
    topic="Where COMPASS looks next",
    questions=(
        Question(
            setup=replace(_RUN, steps=2),
            scene="Here are 961 plans, too many to try. The hatching beyond them is out of "
            "bounds. In each *iteration*, COMPASS *samples*: it draws five points at random, "
            "repeats allowed. It simulates those and the old ones, and moves the star {best} to "
            "the lowest mean.\n"
            "It samples only in the *most-promising area* {area}, C_k: the points at least as "
            "close to the star, by a ruler, as to any other point tried. The k counts "
            "iterations.",
            ask="The five new points {new} all lost to the star, so each will cut a piece off the "
            "area. Click three points that will still be in it, each at least three grid points "
            "away from the star.",
            predict=OnTheMap(
                3,
                _far_inside,
                _area,
                "Choose a point of the blue area, three or more grid points from the star.",
            ),
            task="Build the next area",
            then={"steps": 3, "phase": "area"},
            explanation="The area fell from *246* points to *51*. Halfway between the star and "
            "each loser runs a line, their *bisector* {bisectors}, and all on the loser’s side "
            "is cut off. The map draws only those that give the area a side, each with a dotted "
            "link to its loser.\n"
            "The bet is that points near a poor point are poor too. So a failure is never "
            "wasted: it narrows the search.",
        ),
        Question(
            setup=replace(_RUN, steps=3),
            scene="This time a new point has won, and the star {best} has moved to (16, 18). "
            "The plus {previous} marks where it was.\n"
            "The map always shows the area that this iteration sampled from. So it lies around "
            "the plus, and has 51 points.",
            ask="The next area is built around the new star. Click one point outside the blue "
            "area that the next one will take in.",
            predict=OnTheMap(1, _outside, _area, "Choose a point outside the blue area."),
            task="Build the next area",
            then={"steps": 4, "phase": "area"},
            explanation="The area grew from *51* points to *120*. It is drawn afresh around the "
            "star in every iteration, and nothing has been tried just beyond the new star, so "
            "it opens out that way.\n"
            "That is how COMPASS travels. While the star stays, the area can only shrink; when "
            "the star moves, the area goes with it.",
        ),
        Question(
            setup=replace(_SHADED, steps=5, phase="area"),
            scene="The shading is the true cost, which the algorithm never sees: lighter is "
            "cheaper. Near the bottom of this bowl, new points will seldom win.\n"
            "A point’s *neighbours* are the four points one step left, right, up and down.",
            ask="Where does the shrinking end?",
            predict=Choices(
                (
                    "At about five points, one sample’s worth",
                    "At the star and its four neighbours",
                    "At the star alone",
                ),
                answer=2,
            ),
            task="Play",
            then={"steps": 11, "zoom": "area"},
            explanation="The area is the single point (20, 19). A neighbour is one step from "
            "the star, and no other point can be nearer to it than that. So it stays in the "
            "area until it has been tried itself. Now all four have.\n"
            "That is why COMPASS is sure to try every neighbour of a star that stays.",
        ),
        Question(
            setup=replace(_SHADED, steps=11, zoom="area"),
            scene="Nothing new is left to sample. Yet the star {best} is on (20, 19), and the "
            "true bottom is next door, at (20, 18). It was tried, and lost by bad luck.",
            ask="What does COMPASS do now?",
            predict=Choices(
                (
                    "It stops, with the wrong answer",
                    "It simulates the old points more",
                    "It widens the area again",
                ),
                answer=1,
            ),
            task="Play",
            then={"steps": 16},
            explanation="A *rule* raises N with the iteration count k, to about five times its "
            "natural logarithm. At N = *17*, one step ago, the luck wore off and (20, "
            "18) took the star.\n"
            "That rule is slow, so most iterations now add nothing. The explorer skips those "
            "*idle* ones, and counts the rest as steps: step 16 is iteration k = 29. Later k "
            "gets huge, at no cost. Only observations cost.",
            figures=("rows", "map"),
            axis=(2, 20),
        ),
    ),
    new_case=NewCase(
        "Now there is one variable, from 0 to 100. The star is at 40, and 20, 50 and 90 have been "
        "tried. Which plans make up the area?",
        Choices(("20 to 50", "30 to 45", "30 to 65", "0 to 45"), answer=1),
        "The bisectors lie halfway to each tried plan: at 30, 45 and 65. The nearest on each side "
        "is the one that counts, so 90 makes no difference.",
    ),
    takeaway="COMPASS samples only where the sample best is the nearest tried point. Losers "
    "shrink that area, and a winner moves it.",
    prompt="What is the most-promising area, and how does it change?",
    summary="It holds the points that are at least as close to the sample best as to any other "
    "sampled point, and new points are drawn only from it. Each one that loses cuts off its own "
    "side of a bisector; one that wins takes the area with it. So the search starts wide and "
    "turns local by itself, and never skips a neighbour of the sample best.",
    further=Further(
        "Drag the points yourself, and watch the area follow.", "Open the sandbox", "Sandbox"
    ),
)
