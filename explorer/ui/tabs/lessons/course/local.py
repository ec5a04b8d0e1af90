"""What convergence promises: a local optimum."""

from dataclasses import replace

from explorer.ui.model.setup import Setup
from explorer.ui.tabs.lessons.lesson import Choices, Further, Lesson, NewCase, Question

_RUN = Setup(
    "multimodal",
    algorithm="compass",
    seed=7,
    zoom="region",
    layers=frozenset({"landscape", "area", "trail"}),
)
_MARKED = _RUN.layers | {"optima"}

LOCAL = Lesson(
    key="local",
    title="Many basins",
    topic="Where the search ends up",
    questions=(
        Question(
            setup=replace(_RUN, steps=16),
            scene="This landscape has 25 basins, the small light spots. Its costs are negative, "
            "and lower is still better. After 782 observations the star {best} has come along "
            "its trail {trail} to (50, 30), with a true cost of −1.62. The deepest basin, at "
            "(10, 10), goes down to −2.",
            ask="Will more and more observations take it to the deepest basin?",
            predict=Choices(
                ("No: it stays", "Perhaps, with a lucky sample", "Yes, sooner or later"), answer=0
            ),
            task="Play to 2,000 observations",
            then={"steps": 43, "layers": _MARKED},
            speed=8,
            explanation="The star has not moved, and no new point was tried: the area has shrunk "
            "to the star alone. More observations can only show what is true, that "
            "(50, 30) beats "
            "its four neighbours.\n"
            "A point that no neighbour truly beats is a *local optimum* {optima}. The best of "
            "all is the *global* one {global}. COMPASS is proved to *converge*: from some "
            "iteration on, the star is always on a local optimum. It promises no more.",
        ),
        Question(
            setup=replace(_RUN, seed=11),
            scene="Here is the same problem again, with the star {best} back at the *start*, "
            "the plan that a search is given to begin with. This run has another *seed*: the "
            "number that fixes its random draws.",
            ask="What decides the basin in which it ends?",
            predict=Choices(
                (
                    "The start, so the same as before",
                    "The luck of its first samples",
                    "The depth of the basins alone",
                ),
                answer=1,
            ),
            task="Play",
            then={"steps": 17, "layers": _MARKED},
            speed=4,
            explanation="This run ends at (10, 10), the global optimum. The first area is the "
            "whole map, so the early samples can land in any basin, and the best of them "
            "draws the search in.\n"
            "Neither run can tell whether a deeper basin exists. To look for a global "
            "optimum, run several times and compare the answers.",
        ),
    ),
    new_case=NewCase(
        "Along one variable, six plans in a row truly cost 5, 3, 4, 6, 2 and 7. On which can "
        "COMPASS end up in the long run?",
        Choices(
            ("Only the plan that costs 2", "Those that cost 3 and 2", "Those that cost 3, 4 and 2"),
            answer=1,
        ),
        "Both 3 and 2 beat their two neighbours, so both are local optima. The plan that costs 4 "
        "has a cheaper neighbour, and the star cannot rest there.",
    ),
    takeaway="COMPASS is sure to end on a local optimum. Which one is partly luck.",
    prompt="What exactly does COMPASS promise?",
    summary="Given ever more observations, it is certain to end up among the local optima: points "
    "that no neighbour, one step along an axis, truly beats. Which one it finds is partly luck, "
    "and it may be far from the best.",
    further=Further("How often does it find the deepest basin?", "Make many runs", "Many runs"),
)
