"""What a model of the landscape buys, and where it is fooled. Every figure is read off the run."""

from dataclasses import replace

import numpy as np

from explorer.core.space.point import Point, format_point
from explorer.schemes.base import Belief
from explorer.schemes.presets import preset
from explorer.ui.model.setup import Setup
from explorer.ui.pictures.view_state import ViewState
from explorer.ui.tabs.lessons.lesson import (
    TRUTH,
    Choices,
    Further,
    Lesson,
    NewCase,
    Question,
)

_AUTO = preset("auto").planned_for(120)
_FITTED = Setup(
    "valley", algorithm=_AUTO, seed=1, budget=100, zoom="region", layers=frozenset({"mean"})
)
_PIT = (8, 24)


def _belief(view: ViewState, points: list[Point]) -> Belief:
    """The model that the map shows: the one behind the step in view."""
    belief = _AUTO.sampling.belief(view.run.state_before(view.cursor), points)
    assert belief is not None, "these steps come after the opening, when there is a model"
    return belief


def _guess_at_pit(view: ViewState) -> tuple[float, float]:
    belief = _belief(view, [_PIT])
    return belief.mean[0], belief.doubt[0]


def _tried(view: ViewState) -> list[Point]:
    """The points that this model has seen."""
    return list(view.run.state_before(view.cursor).archive)


def _fitted(view: ViewState) -> str:
    return (
        "COMPASS uses a point’s observations only to judge that point. The algorithm “auto” fits "
        "a smooth surface through all of them: a *model*.\n"
        f"The map shows the model’s *mean* {{model}}, its guess at every point’s cost, from only "
        f"{len(_tried(view))} points tried. It also has an *uncertainty*: how far off each guess "
        "may be. The star {best} is the answer that “auto” would give now."
    )


def _uncertainty(view: ViewState) -> str:
    points, tried = view.region.points() or [], _tried(view)
    uncertainty = _belief(view, points).doubt
    distance = np.linalg.norm(np.array(points)[:, None] - np.array(tried), axis=2).mean(axis=1)
    order = np.argsort(distance)
    amid, remote = (np.nanmedian(uncertainty[part]) for part in np.array_split(order, 10)[::9])
    return (
        "The fit changed as the points came in, and the fog {fog} shows its uncertainty. Amid the "
        f"points tried that is about *{amid:.1f}*. Far from them it is typically *{remote:.1f}*, "
        f"and {np.nanmax(uncertainty):.1f} at the most. Each observation informs the points around "
        "it too, so noise averages out without simulating any one point often.\n"
        "“auto” looks next where the mean is low, or where the uncertainty leaves room for it to "
        "be."
    )


def _race(view: ViewState) -> str:
    rival = view.side_by_side[1].step
    assert view.step and rival
    truth = view.run.truth
    ours, theirs = view.step.answer, rival.answer
    return (
        f"After {view.step.total} observations “auto” favours {format_point(ours)}, "
        f"which truly costs *{truth.at(ours):.1f}*. Revised COMPASS, after {rival.total}, is at "
        f"{format_point(theirs)}, which costs *{truth.at(theirs):.1f}*. The best is 10.\n"
        "COMPASS learns only who won each comparison. A model also uses by how much, so it sees "
        "the valley’s direction and can jump along it."
    )


def _sure(view: ViewState) -> str:
    mean, uncertainty = _guess_at_pit(view)
    return (
        f"Here is another landscape, as the model sees it from {len(_tried(view))} points. "
        f"At {format_point(_PIT)}, towards the top left, its mean is {mean:.0f} and its "
        "uncertainty "
        f"{uncertainty:.1f}."
    )


def _fooled(view: ViewState) -> str:
    mean, uncertainty = _guess_at_pit(view)
    truth = view.run.truth
    outcome = "No observation fell in the pit, and nothing around it hints at it."
    if any(truth.at(x) < 10 for x in _tried(view)):
        outcome = "Here an observation happened to fall in it. Nothing else hints at it."
    return (
        f"There is such a pit {{global}} at {format_point(_PIT)}. It truly costs "
        f"*{truth.at(_PIT):g}*, where the model said *{mean:.0f}*, give or take {uncertainty:.1f}. "
        f"{outcome}\n"
        "The uncertainty assumes that the landscape is smooth, so it cannot warn that it is not. "
        "That is "
        "why “auto” also keeps Conditions 1 and 2: even with a wrong model, it converges to a "
        "local optimum."
    )


MODEL = Lesson(
    key="model",
    title="A model of the landscape",
    topic="How “auto” picks its points",
    questions=(
        Question(
            setup=replace(_FITTED, budget=24),
            scene=_fitted,
            ask="As more points come in, where will the uncertainty be smallest?",
            predict=Choices(
                ("The same everywhere", "Amid the points tried", "Far from them"), answer=1
            ),
            task="Watch the fit change",
            then={"budget": 100, "layers": frozenset({"mean", "doubt"})},
            speed=1.2,
            explanation=_uncertainty,
        ),
        Question(
            setup=replace(
                _FITTED, seed=4, budget=None, rival="revised-compass", layers=TRUTH | {"trail"}
            ),
            scene="This is the true landscape: a narrow valley that runs across the axes. Both "
            "algorithms start afresh. “auto” spreads few observations over many points. Revised "
            "COMPASS gives each point at least five.",
            ask="Within 100 observations, whose answer will truly cost less?",
            predict=Choices(("That of “auto”", "COMPASS’s: its means are surer"), answer=0),
            task="Play",
            then={"budget": 100},
            speed=8,
            explanation=_race,
        ),
        Question(
            setup=replace(_FITTED, problem="pit", layers=frozenset({"mean", "doubt"})),
            scene=_sure,
            ask="If a narrow pit lay between the points tried, would the uncertainty warn of it?",
            predict=Choices(("Yes: that is what it is for", "No"), answer=1),
            task="Show the truth",
            then={"layers": TRUTH | {"mean"}},
            explanation=_fooled,
        ),
    ),
    new_case=NewCase(
        "A model has been fitted to 40 plans whose costs change smoothly. But overtime pay makes "
        "the cost jump above 8 shifts, and no plan with more than 7 was tried. What will it say "
        "of 9 shifts?",
        Choices(
            (
                "About the right cost",
                "Too low a cost, and its uncertainty will not cover the jump",
                "That it cannot tell",
            ),
            answer=1,
        ),
        "It carries the smooth trend on. Its uncertainty grows a little with the distance, but "
        "only by as much as a smooth surface could bend.",
    ),
    takeaway="A model lets each observation speak for its surroundings, but cannot warn of what "
    "it assumes away.",
    prompt="What does a model buy, and when does it mislead?",
    summary="It lets every observation speak for the points around it, so on a smooth landscape "
    "far "
    "fewer are needed. The price is an assumption. Where the landscape has a narrow pit or a "
    "cliff, "
    "the model is wrong and does not know it, and only simulating there can tell.",
    further=Further("Compare the two on other problems.", "Make many runs", "Many runs"),
)
