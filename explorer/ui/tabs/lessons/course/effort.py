"""Where the observations go, in the original COMPASS and in the revision."""

from dataclasses import replace

from explorer.ui.model.setup import Setup
from explorer.ui.tabs.lessons.lesson import Choices, Further, Lesson, NewCase, Question

_RUNS = Setup(seed=2, rival="compass", zoom="region", layers=frozenset({"estimated", "effort"}))

EFFORT = Lesson(
    key="effort",
    title="Revised against original",
    topic="Where the observations go",
    questions=(
        Question(
            setup=replace(_RUNS, steps=2, layers=frozenset({"estimated"})),
            scene="The points that an iteration simulates and compares are its *estimation set* "
            "{estimated}, E_k. In the original, “compass”, that is every point ever tried. In "
            "the revision it is the star, the new points, what the rays find, and the start "
            "{start} (lesson 9 says why).\n"
            "Here both have spent 55 observations, on the same random numbers. They will be "
            "kept about level.",
            ask="Each will try about 30 points. How many will end up in the revision’s E_k?",
            predict=Choices(("Six", "About half of them", "One"), answer=0),
            task="Play",
            then={"steps": 23},
            speed=4,
            explanation="The revision is down to *6*: the star, its four "
            "neighbours and the start. The original still simulates all *28*, including points "
            "far up the sides of the bowl that lost long ago.\n"
            "To raise the sample size by one now costs the revision 6 observations, and the "
            "original 28.",
            figures=("map", "rows"),
        ),
        Question(
            setup=replace(_RUNS, steps=23),
            scene="From here nearly all the effort goes into raising N for the points of E_k. A "
            "disc {effort} now shows each point’s share of it.",
            ask="After 1,500 observations the original’s star will have N = 50. "
            "And the revision’s?",
            predict=Choices(("About 50 too", "About 100", "About 200"), answer=2),
            task="Run to 1,500 observations",
            then={"steps": 203},
            explanation="N is *205* against *50*, for the same cost. The original spreads its "
            "effort over the whole map. Apart from the start, the revision piles it where the "
            "answer is decided, and four times the observations halve the error there.\n"
            "In the long run the star’s share is one over the size of E_k: 1/6 against 1/30, as "
            "the original has by now tried 30 points.",
            figures=("map", "rows"),
        ),
    ),
    new_case=NewCase(
        "In three variables, both versions have tried 80 points and settled, far from the start "
        "and from the edge of the map. What share of the next observations goes to the star?",
        Choices(
            (
                "1/80 in both",
                "1/8 in the revision, and 1/80 in the original",
                "1/6 in the revision, and 1/80 in the original",
            ),
            answer=1,
        ),
        "With three variables the star has six neighbours. With the star itself and the start, "
        "the revision’s E_k holds eight points, and each gets an equal share.",
    ),
    takeaway="The revision stops simulating points that lost long ago, so the same budget says "
    "far more about the contenders.",
    prompt="What does the revision change, and what does that buy?",
    summary="Both versions sample alike. The original keeps simulating every point it has ever "
    "tried. The revision drops those that no ray finds, so the same budget buys far more "
    "observations of the sample best and its neighbours.",
    further=Further(
        "One run is an anecdote. Does it hold on average?", "Make many runs", "Many runs"
    ),
)
