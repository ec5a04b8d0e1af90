"""Why a limit on a noisy output is hard: the best plan lies right at it."""

from collections.abc import Mapping
from dataclasses import replace
from statistics import fmean
from typing import Any, cast

from explorer.core.record.step import Step
from explorer.core.space.point import Point, format_point
from explorer.ui.model.setup import Setup
from explorer.ui.pictures.view_state import ViewState
from explorer.ui.tabs.lessons.course.noise import five_points, truth_of
from explorer.ui.tabs.lessons.lesson import TRUTH, Choices, Lesson, NewCase, Question
from explorer.ui.tabs.lessons.trials import Trial

_HIDDEN = Setup(
    "limited_inventory",
    algorithm=five_points(10),
    seed=1,
    start=(24, 58),
    steps=1,
    zoom="area",
    layers=frozenset({"lattice"}),
)
_SHOWN = replace(_HIDDEN, layers=_HIDDEN.layers | TRUTH)


def _understatement(step: Step, setup: Setup) -> tuple[float, float] | None:
    """For the cheapest plan whose observed share is within the limit, if there is one."""
    truth, calls = truth_of(setup), cast(Mapping[Point, Any], step.outcomes)
    shares = {x: fmean(outputs["backlog"] for outputs in calls[x]) for x in calls}
    allowed = [x for x in shares if truth.problem.requirements[0].excess(shares[x]) <= 0]
    if not allowed:
        return None
    picked = min(allowed, key=lambda x: fmean(step.observations[x]))
    return truth.outputs(picked)["backlog"] - shares[picked], 0


def _ending(view: ViewState) -> str:
    assert view.step is not None
    truth, x = view.run.truth, view.answer
    return (
        f"After {view.step.total:,} observations the star is on {format_point(x)}, with a true "
        f"share of *{truth.outputs(x)['backlog']:.1%}* against the limit of 5%.\n"
        "The search takes the cheapest plan that looks allowed, or so nearly that luck could "
        "explain the rest. So it slides downhill until the limit stops it, and then spends its "
        "observations along that edge."
    )


LIMITS = Lesson(
    key="limits",
    title="A limit on an output",
    topic="The cheapest plan that serves well enough",
    questions=(
        Question(
            setup=_HIDDEN,
            scene="A store orders up to S when its stock falls below s. Less stock is cheaper, "
            "but there is a *limit*: at most 5% of periods, a share of 0.05, may end with a "
            "*backlog*, owing goods "
            "to customers. That share is known only by simulation too.\n"
            "Of these five plans the star {best} is the cheapest, and its 10 observations show "
            "a backlog in 4.3% of periods.",
            ask="We pick the cheapest plan that looks allowed. What does its true share tend "
            "to be?",
            predict=Choices(
                ("Lower than it looks", "As likely lower as higher", "Higher than it looks"),
                answer=2,
            ),
            task="Show the truth",
            then={"layers": _SHOWN.layers},
            explanation="Its true share is *5.7%*, over the limit {limit}. Plans over it are "
            "cheaper, so any of them that has a little luck takes the star.\n"
            "So look at the interval. The limit is *met* {met} if all of it lies within, "
            "*violated* {violated} if all of it lies beyond, and otherwise *undecided* "
            "{undecided}, as it is for all five here.",
            figures=("limit", "map"),
            axis=(-0.01, 0.14),
            trial=Trial(
                "Each dot is a fresh try: 10 observations of each of the five plans, and the "
                "cheapest that looks allowed is picked. To the right of the line, its true share "
                "of backlogs is higher than it looked. By chance alone that would happen in half "
                "of them. Tries in which no plan looks allowed are "
                "left out.",
                {"The cheapest plan that looks allowed": _HIDDEN},
                _understatement,
                "are worse than they looked",
                (-0.04, 0.04),
                "true share minus observed share",
            ),
        ),
        Question(
            setup=_SHOWN,
            scene="The truly best plan is (24, 58). Its true share is 0.0488, or 4.88%, so it does "
            "meet the limit. Two of its neighbours are cheaper and break the limit; two are "
            "dearer and keep it.",
            ask="After 400 observations each, which will still be undecided?",
            predict=Choices(("None", "The two that break the limit", "The best plan"), answer=2),
            task="Play to N = 400",
            then={"steps": 40},
            speed=8,
            explanation="The other four are settled, and the best plan is not. It is only 0.12 "
            "percentage points inside the limit, and an interval that narrow takes some *4,000* "
            "observations. (Each is a share of 30 periods, so most dots lie off this axis.)\n"
            "That is no accident. Saving cost pushes a plan towards the limit, so the best one "
            "lies just where the verdict is hardest. (25, 58) is shown to be safe, and costs "
            "only *0.2%* more.",
            figures=("limit", "map"),
            axis=(0.03, 0.07),
        ),
        Question(
            setup=Setup(
                "limited_inventory",
                seed=0,
                zoom="region",
                layers=frozenset({"landscape", "trail", "area"}),
            ),
            scene="Now a whole search, by revised COMPASS. Lighter is cheaper, and the red plans "
            "{limit} truly break the limit. The search sees neither.",
            ask="Where will the star {best} end up?",
            predict=Choices(
                (
                    "Right at the edge of the red",
                    "On the cheapest plan, in the red",
                    "Well clear of the red",
                ),
                answer=0,
            ),
            task="Play",
            then={"budget": 2000},
            explanation=_ending,
            speed=4,
        ),
    ),
    new_case=NewCase(
        "At most 10% of a help line’s callers may wait long. With 20 agents the interval for that "
        "share is 8% to 12%, and with 21 it is 5% to 8%. What can you honestly report?",
        Choices(
            (
                "20 agents meet the limit",
                "20 agents break the limit",
                "21 agents meet it, and 20 are undecided",
            ),
            answer=2,
        ),
        "Only the second interval lies wholly within the limit. More observations may yet clear "
        "20 agents, and the closer their true share is to 10%, the more it will take.",
    ),
    takeaway="The best plan lies right at the limit, where its verdict is hardest. An honest "
    "answer may be “undecided”.",
    prompt="Why is a limit on a noisy output hard to keep?",
    summary="The best plan usually lies right at the limit, with cheaper plans just beyond it. "
    "Luck makes those look allowed, and the closer a plan is to the limit, the more observations "
    "its verdict takes. An honest answer may be “undecided”, with a slightly dearer plan that is "
    "shown to be safe.",
)
