"""What a run remembers beside its steps and observations. Saved runs hold all of it as JSON."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from enum import StrEnum
from typing import Any

Settings = Mapping[str, Any]
Position = list[int]


class Ending(StrEnum):
    """Why a search makes no further iteration."""

    BUDGET = "budget"
    SETTLED = "settled"
    IDLE = "idle"
    RULE = "rule"
    TIME = "time"
    SINGLE_POINT = "single point"


@dataclass(frozen=True)
class Pending:
    """What it takes to make the iteration under way again after loading.

    Attributes:
        room: The calls that it was cut to, if it was cut.
        allocation: The calls that it asked for, as (point, count). Format 1 did not keep them.
        is_given: Whether its points were given, and not sampled by the scheme.
        named: The replications that it named, as (point, replications). New in format 3.
    """

    settings: Settings
    room: int | None = None
    allocation: list[tuple[Position, int]] | None = None
    is_given: bool = False
    named: list[tuple[Position, list[int]]] = field(default_factory=list)


@dataclass
class FinalContest:
    """A final selection: its candidates, the calls that it may make, and those it has made."""

    points: list[Position]
    calls: int
    spent: int = 0


@dataclass
class Answer:
    """The point that `solve` has chosen, and how many fresh replications it is to have.

    Attributes:
        selection: What the final selection showed, in words.
        has_repeat: Whether a stored call is to be repeated amid them.
        baseline: The fresh replications that the start is to have.
        reserve: The calls for a safer plan, if `x` is not shown to meet its requirements.
        fallbacks: The plans that those calls have gone to.
        may_widen: Whether skewed replications widen the interval. A run that finished in format 1
            keeps the one that it reported.
    """

    x: Position
    selection: str
    deterministic: bool
    replications: int
    has_repeat: bool = False
    baseline: int = 0
    reserve: int = 0
    fallbacks: list[Position] = field(default_factory=list)
    may_widen: bool = True


@dataclass
class Notes:
    """A run's budget and evidence, and what `solve` has decided so far.

    Attributes:
        cap: The most observations of a `Search` that was given a budget.
        planned: The kinds of scheme whose `budget` was filled in, and `settings` the result.
        first: The points that the user wants tried first.
        told: Whether any observation came through `tell`, and so perhaps not from the simulator.
        has_older_jobs: Whether calls may be open that an earlier release's scheme asked for.
        drew: The numbers of the checks during which the simulator used a random generator.
        uses: Which generators each watched repeat used.
        earlier_repeats: The repeats that an earlier, finished budget has paid for.
        habit: What repeating calls showed, if the simulator is no function of x and rng alone.
        spoilt: The validation replications that were made before `habit` was known.
        budget: That of the `solve` under way or last finished; None before the first.
        timed: Under a time limit, the budget that the user gave, if any, and the seconds.
        skips_failures: Whether a `solve` was told to go on after a failed call.
        has_rivals: Whether the search found several local optima; None until it has looked.
        reason, steps: Why the search ended, and after how many steps.
        selecting: Whether `selection` belongs to the present budget.
    """

    cap: int | None = None
    planned: list[str] = field(default_factory=list)
    settings: Settings | None = None
    first: list[Position] = field(default_factory=list)
    told: bool = False
    has_older_jobs: bool = False
    drew: list[int] = field(default_factory=list)
    uses: list[list[Any]] = field(default_factory=list)
    earlier_repeats: int = 0
    habit: str | None = None
    spoilt: int = 0
    budget: int | None = None
    timed: list[Any] | None = None
    skips_failures: bool = False
    finished: bool | None = None
    has_rivals: bool | None = None
    reason: Ending | None = None
    steps: int | None = None
    selecting: bool = False
    selection: FinalContest | None = None
    ending: Answer | None = None

    def reopen(self) -> None:
        """Forget the decisions that followed from an earlier budget."""
        self.has_rivals = self.reason = self.steps = self.ending = None
        self.selecting = self.finished = False

    def for_branch(self) -> "Notes":
        """The evidence about the simulator, which holds wherever a search goes."""
        return Notes(
            cap=self.cap,
            told=self.told,
            drew=list(self.drew),
            uses=list(self.uses),
            habit=self.habit,
            spoilt=self.spoilt,
        )

    def as_json(self) -> dict[str, Any]:
        blank = Notes()
        return {k: v for k, v in asdict(self).items() if getattr(self, k) != getattr(blank, k)}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Notes":
        notes = cls(**{own.name: stored[own.name] for own in fields(cls) if own.name in stored})
        notes.reason = Ending(stored["reason"]) if "reason" in stored else None
        notes.selection = FinalContest(**stored["selection"]) if "selection" in stored else None
        notes.ending = Answer(**stored["ending"]) if "ending" in stored else None
        return notes


@dataclass
class Unbuilt:
    """Parts of a loaded file that cannot be rebuilt here, kept for the next save."""

    simulator: Mapping[str, Any] | None = None
    algorithm: Settings | None = None
    algorithm_error: str = ""

    @property
    def reason(self) -> str | None:
        """Why the run can only be viewed, or None if it can go on."""
        if self.simulator is not None:
            return (
                "This saved run was opened without its problem, so it can only be viewed. "
                "To go on, use Search.load(path, problem)."
            )
        if self.algorithm is not None:
            return (
                f"This saved run can only be viewed: {self.algorithm_error}. "
                "To go on, you can also use Search.load(path, problem, algorithm)."
            )
        return None
