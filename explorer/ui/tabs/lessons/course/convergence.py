"""Why the revision still converges, shown by taking away each thing that the proof uses."""

from dataclasses import replace

from explorer.experiments.conditions.faults import FAULTS
from explorer.schemes.broken import ForgetStart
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

_REVISED = preset("revised-compass")
_RUN = Setup(
    settings={"noise": 5},
    seed=91,
    steps=8,
    zoom="area",
    layers=TRUTH | {"lattice", "estimated", "rays"},
)
_FROZEN = FAULTS["frozen-n"]


def _last_move(view: ViewState) -> str:
    moves = [step for step in view.run.history[: view.cursor] if step.best != step.previous_best]
    assert view.step is not None
    return (
        f"The star moved {len(moves)} times, last at N = *{moves[-1].n}*. Now N is "
        f"*{view.step.n}*, and it has rested on the optimum since.\n"
        "A move to a worse point needs an error as large as the gap between the two. Each mean "
        "closes in on its true cost as N grows, until its error stays below every gap. From then "
        "on no move is uphill. There are only so many points, so the star ends on a local "
        "optimum. Only an exact tie between two of those could keep it switching."
    )


CONVERGENCE = Lesson(
    key="convergence",
    title="Taking the revision apart",
    topic="Is it safe to stop simulating a point?",
    questions=(
        Question(
            setup=_RUN,
            scene="The revision has made a bad mistake. It tried the optimum {global}, (20, "
            "18), saw unlucky observations, and dropped it from E_k, so it has no ring "
            "{estimated}. The star {best} is two steps below. All its neighbours have been "
            "tried, so nothing more is sampled.",
            ask="What happens next?",
            predict=Choices(
                (
                    "The star stays: the optimum is out for good",
                    "The star walks to it, a neighbour at a time",
                    "Dropped points get a turn now and then",
                ),
                answer=1,
            ),
            task="Play",
            then={"steps": 10},
            speed=0.5,
            explanation="As N rose, the neighbour (20, 17) took the star. From there {previous} "
            "a ray {rays} found (20, 18), which came back into E_k, was topped up to the same "
            "N, and won.\n"
            "The star cannot rest on a point that has a truly better neighbour. That neighbour "
            "is sampled in the end, the rays then keep it, and with enough observations it wins.\n"
            "The paper proves this for any algorithm that meets two conditions. *Condition 1*: "
            "each untried neighbour of the star has a chance in every draw.",
        ),
        Question(
            setup=replace(
                _RUN,
                algorithm=FAULTS["forget-neighbours"].apply(_REVISED).copy(name="variant 1"),
            ),
            scene="Here is the same run without the rays: E_k holds only the star {best}, the "
            "new points and the start. The star is again on (20, 16), with a lucky mean of "
            "11.0, though its true cost is 14. Its neighbour (20, 17) was left with a mean of "
            "10.8. It lost three steps ago, when the star’s was 10.5, and is no longer "
            "simulated, so its row is faded.",
            ask="N keeps growing, and the star’s mean will rise towards 14. What then?",
            predict=Choices(
                ("(20, 17) takes over", "The star goes to the optimum", "The star stays"), answer=2
            ),
            task="Run to N = 100",
            then={"steps": 97},
            explanation="At N = 100 its mean is *13.7*, and it stays for ever. Only the points "
            "of E_k are compared, and the neighbour (20, 17) has no way back in.\n"
            "So dropping a neighbour turns one unlucky comparison into a lasting mistake: the "
            "star rests on a point that is not even a local optimum.",
            speed=8,
            figures=("rows", "map"),
            axis=(-2, 26),
        ),
        Question(
            setup=replace(
                _RUN,
                settings=_FROZEN.settings,
                algorithm=_FROZEN.apply(_REVISED).copy(name="variant 2"),
                seed=_FROZEN.seed,
                steps=6,
            ),
            scene="This variant has the rays again, so the neighbours stay in E_k. But N is "
            "fixed: every point gets 5 observations. The star {best} is on (19, 17), and the "
            "truly better (20, 17) is in E_k.",
            ask="How long until a better neighbour takes over?",
            predict=Choices(
                ("It never does", "A few iterations", "Very long, but it will"), answer=0
            ),
            task="Take a step",
            then={"steps": 7},
            speed=0.7,
            explanation="The star is on (19, 17), with a lucky mean of *10.6* and a true cost "
            "of 12. Two neighbours truly cost 11, and both are in E_k. But the same five "
            "observations give the same verdict every time.\n"
            "So it takes both, and that is the paper’s *Condition 2*: keep the star and its "
            "tried neighbours in E_k (with the new points and the start), and let their N grow "
            "without limit.",
            figures=("rows", "map"),
            axis=(-2, 24),
        ),
        Question(
            setup=replace(_RUN, seed=20, layers=TRUTH | {"lattice", "estimated", "trail"}),
            scene="Here is the whole revision again, on another seed. The star {best} cannot "
            "rest on a bad point. But luck can also move it to a worse one, as in lesson 2.",
            ask="Could it wander among the points for ever?",
            predict=Choices(("Yes, since the noise never ends", "No: it comes to rest"), answer=1),
            task="Run on",
            then={"steps": 150},
            explanation=_last_move,
            speed=8,
            figures=("rows", "map"),
            axis=(4, 20),
        ),
    ),
    new_case=NewCase(
        "A new algorithm keeps the star and its tried neighbours in E_k, and lets N grow without "
        "limit. But it "
        "samples only to the right of the star and above it. Is it sure to converge to a local "
        "optimum?",
        Choices(
            ("Yes: N grows", "No: it breaks Condition 1", "No: it breaks Condition 2"), answer=1
        ),
        "A better neighbour to the left or below may never be tried, and then no number of "
        "observations can bring it in.",
    ),
    takeaway="Convergence needs two things: try every neighbour, and keep comparing them with a "
    "growing sample size.",
    prompt="The revision stops simulating most points. Why does it still converge?",
    summary="A point that is not a local optimum has a truly better neighbour. The area holds "
    "that neighbour until it is sampled (Condition 1). The rays then keep it in E_k, and N "
    "grows until it wins (Condition 2). Once luck has faded every move is downhill, so the "
    "moves end, on a local optimum.\n"
    "None of this needs the far points. Dropping one may lose a better basin, but a local "
    "optimum is all that was promised.",
    further=Further(
        "Break each condition yourself, and mend it.", "Open the conditions", side="Conditions"
    ),
)

START = Lesson(
    key="start",
    title="The start",
    topic="Where the search began",
    questions=(
        Question(
            setup=Setup(
                "multimodal",
                {"noise": 1.0},
                seed=44,
                start=(10, 10),
                rival=_REVISED.copy(name="without the start", estimation=ForgetStart()),
                steps=8,
                zoom="region",
                layers=frozenset({"landscape", "estimated", "trail"}),
            ),
            scene="A search often starts from the plan in use today. Here the start {start}, "
            "(10, 10), is excellent, but strong noise has lured the star {best} to a poorer "
            "basin. Other tried points lie between them.\n"
            "The revision keeps the start in E_k. The other run treats the start like any "
            "other point.",
            ask="Which of the two will get back to the start’s basin?",
            predict=Choices(
                (
                    "Only the one that keeps the start",
                    "Both: the rays will find it",
                    "Neither: it is too far",
                ),
                answer=0,
            ),
            task="Play",
            then={"steps": 21},
            speed=4,
            explanation="At N = 24 the luck wore off, and the start won the star back: it truly "
            "costs *−2*, against *−1.49*. In the other run no ray reaches it. That run will "
            "settle on a local optimum too, but a worse one than it began with.\n"
            "The start is a yardstick. In the long run the star is never worse than it.",
        ),
    ),
    new_case=NewCase(
        "A depot starts the revision from today’s plan, which truly costs 50. In the long run, "
        "can the star rest on a local optimum that truly costs 60?",
        Choices(
            ("Yes: any local optimum will do", "Only if it lies far from the start", "No"), answer=2
        ),
        "The start is compared with the star in every iteration. Once N is large, a true cost of "
        "50 beats one of 60, wherever the two lie.",
    ),
    takeaway="Keeping the start in the comparison means never ending worse than you began.",
    prompt="Why keep paying for observations of the start?",
    summary="So that the search cannot end worse than it began.\n"
    "It also completes the proof when the plans have no bounds. Lesson 8 needed “only so many "
    "points”. The paper assumes that only so many are about as good as the start, or better, "
    "and the comparison with the start keeps the star among those.",
)
