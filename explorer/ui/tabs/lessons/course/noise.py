"""Why a sample mean misleads, on five points and with no search to distract from it."""

from dataclasses import replace
from typing import Any

from explorer.core.record.step import Step
from explorer.schemes.algorithm import Algorithm
from explorer.schemes.broken import Shortlist
from explorer.schemes.presets import preset
from explorer.schemes.sample_size import LinearRule
from explorer.ui.model.replay import resolve
from explorer.ui.model.setup import Setup
from explorer.ui.model.truth import Truth
from explorer.ui.pictures.estimates import Sample
from explorer.ui.tabs.lessons.lesson import Choices, Lesson, NewCase, Question
from explorer.ui.tabs.lessons.trials import Trial


def five_points(n: int) -> Algorithm:
    """The start and its neighbours, each given `n` more observations by every step."""
    rule = LinearRule(initial=n, growth=n)
    return preset("compass").copy(name="five points", sampling=Shortlist(), sample_size=rule)


_HIDDEN = Setup(
    settings={"noise": 4},
    algorithm=five_points(5),
    seed=209,
    crn=False,
    start=(20, 18),
    steps=1,
    zoom="area",
    layers=frozenset({"lattice"}),
)
_SHOWN = replace(_HIDDEN, layers=_HIDDEN.layers | {"landscape"})

_OPTIMUM = (20, 18)
_ROWS: dict[str, Any] = {"figures": ("rows", "map"), "axis": (-2, 22)}


def truth_of(setup: Setup) -> Truth:
    return resolve(setup.problem, setup.settings)


def _flattery(step: Step, setup: Setup) -> tuple[float, float]:
    return truth_of(setup).at(step.best) - step.mean, 0


def _error(step: Step, setup: Setup) -> tuple[float, float]:
    sample = Sample(step.observations[_OPTIMUM])
    return truth_of(setup).at(_OPTIMUM) - sample.mean, sample.margin


NOISE = Lesson(
    key="noise",
    title="Noisy observations",
    topic="Five plans, and which is cheapest",
    questions=(
        Question(
            setup=_HIDDEN,
            scene="A plan is a choice of two *variables*, x1 and x2: a *point* of the map. To "
            "cost a plan we simulate a day, which is busy or quiet by chance. That gives one "
            "*observation*.\n"
            "Five points have 5 observations each, the dots in their rows. The star {best} has "
            "the lowest mean, 7.5. It is called the *sample best*. Its *true cost* is the mean "
            "that endless observations would give.",
            ask="Where is the star’s true cost likely to be?",
            predict=Choices(("Below 7.5", "As likely below as above", "Above 7.5"), answer=2),
            task="Show the truth",
            then={"layers": _SHOWN.layers},
            explanation="Its true cost {true} is *11*, and it is not even the best: (20, 18) "
            "truly costs *10*. The three others cost 11 too.\n"
            "Any one mean is as likely too high as too low. But we picked the lowest of five, "
            "and that picks out whoever had good luck. So the sample best tends to look better "
            "than it is.",
            trial=Trial(
                "Was that only this once? Each dot is a fresh try: five new observations of each "
                "of "
                "the five points. It shows how far the star’s true cost lies above its mean.\n"
                "If picking the lowest made no difference, half of the dots would fall on each "
                "side of the line.",
                {"The lowest of five means": _HIDDEN},
                _flattery,
                "looked better than they are",
                (-7, 7),
                "true cost minus mean",
            ),
            **_ROWS,
        ),
        Question(
            setup=_SHOWN,
            scene="One observation is typically 4 away from the true cost. That is its "
            "*spread*, or standard deviation. The bar {interval} around each mean is its "
            "*interval*: such a bar holds the true cost 95 times in 100. The five overlap, so "
            "the data cannot yet tell the points apart.\n"
            "The number of observations of a point is its *sample size*, N.",
            ask="With four times the observations, how large will a mean’s typical error be?",
            predict=Choices(
                ("The same: the noise has not changed", "Half as large", "A quarter as large"),
                answer=1,
            ),
            task="Play to N = 20",
            then={"steps": 4},
            speed=0.7,
            explanation="The dots spread as widely as ever, but their luck partly cancels. A "
            "mean’s typical error is the spread over √N: it fell from 4/√5 = *1.8* to 4/√20 = "
            "*0.9*, and the intervals shrank with it.\n"
            "The lucky mean of (21, 18) rose from 7.5 to 10.04. By a hair, the star has gone to "
            "the truly best point.",
            trial=Trial(
                "Does an interval really hold the true cost 95 times in 100? Each bar is the "
                "interval of (20, 18) from fresh observations, and the line is at its true cost.\n"
                "More observations make the bars shorter. They do not make a miss any rarer.",
                {"N = 5": _HIDDEN, "N = 20": replace(_HIDDEN, algorithm=five_points(20))},
                _error,
                "hold the true cost",
                (-12, 12),
                "true cost minus mean",
            ),
            **_ROWS,
        ),
        Question(
            setup=replace(_SHOWN, steps=4),
            scene="After 20 observations each, the star {best} is on (20, 18). That is the right "
            "answer: every other point truly costs more.",
            ask="With still more observations, can it lose the star?",
            predict=Choices(("Yes, to a worse point", "No: more data only helps"), answer=0),
            task="Add 5 observations each",
            then={"steps": 5},
            explanation="(21, 18) takes over again, with *9.8* against *10.3*. The true gap is "
            "1, and a mean of 25 observations is still typically off by 0.8.\n"
            "An algorithm sees only the dots. It cannot know when it is right.",
            figures=("rows", "map"),
            axis=(-2, 22),
        ),
        Question(
            setup=replace(_SHOWN, steps=5),
            scene="The star {best} is on the wrong point once more, at N = 25.",
            ask="What puts an end to such mistakes?",
            predict=Choices(
                (
                    "An N that never stops growing",
                    "Any fixed N, if it is 100 or more",
                    "Nothing: they stay just as common",
                ),
                answer=0,
            ),
            task="Play to N = 200",
            then={"steps": 40},
            speed=8,
            explanation="At N = 200 the typical error is *0.3*, well under the gap of 1, and "
            "(20, 18) has kept the star since N = 30.\n"
            "No fixed N is safe: luck can still strike, and in another problem the gap may be "
            "far smaller. But if N grows without limit, every mean closes in on its true cost, "
            "and sooner or later the mistakes stop.",
            figures=("rows", "map"),
            axis=(4, 18),
        ),
    ),
    new_case=NewCase(
        "A firm simulates 200 layouts of a shop, three days each. The best has a mean profit of "
        "900. It then simulates that layout for 1,000 fresh days. What should it expect?",
        Choices(
            ("A mean of about 900", "A mean clearly below 900", "A mean clearly above 900"),
            answer=1,
        ),
        "Here more is better, so the best of 200 short trials was very likely lucky on the high "
        "side. The more plans are compared, and the fewer days each gets, the more the winner’s "
        "mean flatters.",
    ),
    takeaway="The sample best looks better than it is. Only a sample size that keeps growing "
    "wears luck out.",
    prompt="Why does noise mislead a search, and what is the cure?",
    summary="A search sees only means, and picking the lowest favours lucky points. So the sample "
    "best may be the wrong point, and tends to look better than it is. The cure is to keep "
    "simulating the points being compared: the error falls as 1/√N, so no luck lasts.",
)
