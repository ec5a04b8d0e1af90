"""Read the arguments that `Search` and `solve` share, with errors that name the cause."""

from explorer.core.problem import Problem
from explorer.core.record.replications import HIGHEST_REPLICATION
from explorer.core.space.numbers import whole_number


def read_count(value: object, what: str, least: int = 0) -> int:
    if isinstance(value, bool):
        raise TypeError(f"{what} must be an integer, not {value!r}")
    if (count := whole_number(value, what)) < least:
        raise ValueError(f"{what} must be at least {least}; got {count}")
    return count


def read_replication(value: object, what: str) -> int:
    if (replication := read_count(value, what)) > HIGHEST_REPLICATION:
        raise ValueError(f"{what} is too large: it must be at most {HIGHEST_REPLICATION:,}")
    return replication


def require_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        hint = "; wrap a simulator as Problem(simulate, variables)" if callable(problem) else ""
        raise TypeError(f"problem must be a Problem, not {problem!r}{hint}")
