"""Sampling where the variables have no bounds."""

from dataclasses import replace

from explorer.schemes.presets import preset
from explorer.schemes.sampling import MostPromisingArea
from explorer.ui.model.setup import Setup
from explorer.ui.tabs.lessons.lesson import (
    TRUTH,
    Choices,
    Further,
    Lesson,
    NewCase,
    Question,
)

_RUN = Setup(
    "unbounded", seed=4, steps=1, zoom="region", layers=TRUTH | {"area", "trail", "lattice"}
)
_IN_A_BALL = preset("revised-compass").copy(sampling=MostPromisingArea(unbounded="ball", delta=5))

UNBOUNDED = Lesson(
    key="unbounded",
    title="No bounds",
    topic="Infinitely many plans",
    questions=(
        Question(
            setup=_RUN,
            scene="Here every pair of whole numbers is a plan, and nobody can sample evenly "
            "from them all. So COMPASS samples within a *hyperbox* {box}, at first 10 steps each "
            "way from the start. The optimum, (24, 15), lies outside it.",
            ask="What happens as the star nears a wall of the box?",
            predict=Choices(
                ("It gets stuck there", "That wall moves out", "The whole box doubles"), answer=1
            ),
            task="Take three steps",
            then={"steps": 4},
            speed=0.7,
            explanation="Whenever the star is less than Δ = 10 steps from a wall, that wall "
            "moves out by Δ. The right and top walls have gone from 10 to *40*, and the other "
            "two have stayed.\n"
            "Each iteration samples from a finite set, yet no point is out of reach for ever. "
            "Condition 1 asks for that too.",
        ),
        Question(
            setup=replace(_RUN, algorithm=_IN_A_BALL),
            scene="The paper’s other way is a *ball*: sample only within Δ of the sample best. "
            "The first ball lay around the start. Here Δ = 5, and by a ruler the optimum is about "
            "28 steps from the start.",
            ask="At least how many iterations must it take to get there?",
            predict=Choices(("One, with luck", "Six", "Twenty-eight"), answer=1),
            task="Play",
            then={"steps": 11},
            explanation="No sample lies more than 5 from the star, so 28 steps take at least "
            "six iterations. This run needed *11*, and its trail {trail} shows the short hops.\n"
            "A small Δ travels slowly, and a large one spreads the samples thinly. Either way "
            "the guarantee holds.",
        ),
    ),
    new_case=NewCase(
        "To save time, someone fixes a box of 10 steps each way around the start, and never moves "
        "it. What can go wrong?",
        Choices(
            (
                "The star can end at a wall, beside a better plan outside",
                "Nothing: a finite box is all that is needed",
                "The sample size stops growing",
            ),
            answer=0,
        ),
        "That better neighbour has no chance of being sampled, which breaks Condition 1. The box "
        "must be finite in each iteration, but able to grow.",
    ),
    takeaway="Without bounds, sample from a finite box or ball that follows the sample best.",
    prompt="How do you sample from infinitely many points?",
    summary="You don’t. Each iteration samples from a finite part of the region, a growing box "
    "or a ball around the sample best. That part can only spread at a limited speed, so the "
    "growing sample size keeps up with the number of points that might be lucky.",
    further=Further(
        "See which conditions keep this run convergent.", "Open the conditions", side="Conditions"
    ),
)
