"""The paper's own problem."""

from dataclasses import replace

from explorer.ui.model.setup import Setup
from explorer.ui.tabs.lessons.lesson import (
    TRUTH,
    Choices,
    Further,
    Lesson,
    NewCase,
    Question,
)

_RUN = Setup("docks", seed=0, layers=frozenset({"lattice", "area", "estimated", "trail"}))

DOCKS = Lesson(
    key="docks",
    title="The docks",
    topic="The paper’s air cargo terminal",
    questions=(
        Question(
            setup=_RUN,
            scene="A terminal shares 111 docks among four kinds of cargo. Three numbers fix a "
            "plan, as the fourth kind gets the rest. Today’s plan, (65, 10, 22), keeps all docks "
            "about "
            "equally busy, and trucks wait 12.6 minutes on average.",
            ask="How much waiting can the same docks save, if shared differently?",
            predict=Choices(("None: balanced is best", "About 2%", "About 20%"), answer=2),
            task="Play",
            then={"steps": 14, "layers": _RUN.layers | TRUTH},
            explanation="At (63, 11, 22) the true wait is *10.2* minutes, *19%* less. A large "
            "group of docks copes with a high load better than a small one, so it pays to take "
            "two from the largest group and give them to the two smallest.\n"
            "The search found that in under 400 observations, knowing nothing about queues.",
            figures=("terminal",),
        ),
        Question(
            setup=replace(_RUN, seed=3, steps=8, axes=(1, 2), window=(9, 15, 20, 26)),
            scene="With another seed the star {best} has reached (63, 10, 23). Moving one dock "
            "from perishables to general bulk would make it the truly best plan, (63, 11, 22). "
            "That "
            "plan was tried, lost by bad luck, and has left E_k.\n"
            "The map is a slice through the plans with 63 docks for pallet bulk.",
            ask="Will the search make that move?",
            predict=Choices(("No, however large N grows", "Yes, once N is large enough"), answer=0),
            task="Play",
            then={"steps": 30, "layers": _RUN.layers | TRUTH},
            speed=8,
            explanation="It stays at (63, 10, 23), with a wait of *10.9*. That move changes two "
            "variables at once, and a neighbour differs in only one. Each single change makes "
            "the wait longer, so this is a local optimum {optima}.\n"
            "“Local” depends on how the problem is written down. Even this answer beats the "
            "balanced plan by *13%*.",
        ),
    ),
    new_case=NewCase(
        "A factory shares exactly 30 workers among three lines. Someone writes it with three "
        "variables that must add up to 30, and calls a change of one variable by one a neighbour. "
        "Which plans are then local optima?",
        Choices(("Only the best one", "A few, as at the docks", "Every plan"), answer=2),
        "Changing one variable alone breaks the total, so no plan has any neighbour, and the "
        "promise is empty. That is why the paper drops the last variable. This explorer moves a "
        "worker from one line to another instead.",
    ),
    takeaway="On a real problem a few hundred noisy observations beat the rule of thumb. What "
    "“local” means depends on how the problem is written.",
    prompt="What does the search gain on a real problem?",
    summary="From noisy simulations of a few dozen of the 286 plans, it finds one that clearly "
    "beats the rule of thumb. Often that is the very best plan, but the promise is only a local "
    "optimum.",
    further=Further("Repeat the paper’s Figures 2 and 3.", "Make many runs", "Many runs"),
)
