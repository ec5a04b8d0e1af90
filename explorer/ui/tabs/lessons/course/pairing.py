"""Common random numbers: they leave each point as noisy as it was, and sharpen comparisons."""

from dataclasses import replace
from statistics import fmean

from explorer.core.record.step import Step
from explorer.ui.model.setup import Setup
from explorer.ui.tabs.lessons.course.noise import five_points, truth_of
from explorer.ui.tabs.lessons.lesson import Choices, Lesson, NewCase, Question
from explorer.ui.tabs.lessons.trials import Trial

_APART = Setup(
    settings={"noise": 8, "correlation": 0.95},
    algorithm=five_points(20),
    seed=3,
    crn=False,
    start=(20, 18),
    steps=1,
    zoom="area",
    layers=frozenset({"landscape", "lattice"}),
)
_PAIRED = replace(_APART, crn=True, layers=_APART.layers | {"pairing"})


def _lead(step: Step, setup: Setup) -> tuple[float, float]:
    """How far the truly best point's mean lies below that of its closest rival."""
    means = {x: fmean(values) for x, values in step.observations.items()}
    best = means.pop(min(means, key=truth_of(setup).at))
    return min(means.values()) - best, 0


PAIRING = Lesson(
    key="pairing",
    title="Common random numbers",
    topic="Every plan faces the same days",
    questions=(
        Question(
            setup=_APART,
            scene="These five points each got 20 simulated days of their own. The noise is "
            "stronger now, a spread of 8, and the star {best} is on the wrong point.\n"
            "A simulated day is made from random numbers, which a computer can replay. With "
            "*common random numbers*, all points face the same first day, the same second day, "
            "and so on.",
            ask="What will that do to the spread of each point’s own dots?",
            predict=Choices(("It all but vanishes", "It halves", "Nothing"), answer=2),
            task="Use common random numbers",
            then={"crn": True},
            explanation="Nothing has narrowed: the dots of (20, 18) had a spread of *7.8*, and "
            "now have *7.2*, both about 8. A point still meets busy and quiet days, so its own "
            "mean is no more precise.",
            figures=("rows",),
            axis=(-15, 35),
        ),
        Question(
            setup=replace(_APART, crn=True),
            scene="To choose between two points we need only their *difference*. So take it day "
            "by day, for the two leading points.\n"
            "On separate days each brings its own luck, and the differences have a spread of "
            "about 11. Here the days are shared.",
            ask="What is the spread of the differences now?",
            predict=Choices(
                ("Much less than 8", "About 8, like the dots", "Still about 11"), answer=0
            ),
            task="Pair the observations",
            then={"layers": _PAIRED.layers},
            explanation="It is *2.8*, in place of 11. Lines join the two points’ "
            "costs on each of the last twelve days, and the two mostly rise and fall together. A "
            "busy day raises both costs, so it cancels in the difference.\n"
            "With 20 observations each, the truly best of the five wins *89%* of the time. On "
            "separate days it wins *35%*, and would need 20 times the observations to catch up.",
            figures=("pairing",),
            axis=(-15, 35),
            trial=Trial(
                "Each dot is a fresh try, with 20 days for each of the five points. To the right "
                "of "
                "the line, the truly best point has the lowest mean, and wins.",
                {"Separate days": _APART, "The same days": _PAIRED},
                _lead,
                "were won by the best",
                (-7, 4),
                "the best point’s lead",
            ),
        ),
        Question(
            setup=replace(_PAIRED, settings={"noise": 8}, crn=False),
            scene="How closely two points’ luck moves together is their *correlation*. In that "
            "simulation it was 0.95, where 1 is the most. In this one it is 0: think of one "
            "plan that suffers from rain, and another from wind. The days are separate again.",
            ask="What will common random numbers do for the differences here?",
            predict=Choices(("Shrink them as before", "Nothing", "Shrink them a little"), answer=1),
            task="Use common random numbers",
            then={"crn": True},
            explanation="Now the lines cross every way, and the spread of the differences is "
            "*13*, no less than unpaired. Only luck that two points share can cancel.\n"
            "Similar plans of a real system usually share a lot, so the explorer uses common "
            "random numbers unless you switch them off. That is also why points that are "
            "compared get the same N: every day has its pair.",
            figures=("pairing",),
        ),
    ),
    new_case=NewCase(
        "A hospital simulates two rotas with the same patients arriving at the same times. Which "
        "estimate does that make more precise?",
        Choices(
            (
                "The mean wait under each rota",
                "How much shorter the wait is under one of them",
                "Both",
            ),
            answer=1,
        ),
        "A busy day lengthens the waits under both rotas, so it cancels in their difference. Each "
        "rota’s own mean still depends on which days happened to be drawn.",
    ),
    takeaway="Common random numbers sharpen differences, not means, and only where points share "
    "their luck.",
    prompt="What do common random numbers improve, and what do they leave as it was?",
    summary="They give every point the same random inputs, day for day. Each point’s own mean is "
    "as noisy as before. But the luck that two points share cancels in their difference, so far "
    "fewer observations tell which is better. The higher the correlation, the greater the gain.",
)
