import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import explorer
from explorer.problems import from_simopt

pytest.importorskip("simopt", reason="the simopt extra is not installed")

from mrg32k3a.mrg32k3a import MRG32k3a
from simopt.base import Solution
from simopt.models.cntnv import CntNVMaxProfit
from simopt.models.contam import ContaminationTotalCostDisc
from simopt.models.dualsourcing import DualSourcingMinCost
from simopt.models.hotel import HotelRevenue
from simopt.models.tableallocation import TableAllocationMaxRev

SEATS = ["2*x1 + 4*x2 + 6*x3 + 8*x4 <= 80"]
real_problems = pytest.mark.parametrize(
    ("kind", "constraints", "maximize"),
    [
        (DualSourcingMinCost, [], False),
        (TableAllocationMaxRev, SEATS, True),
        (HotelRevenue, [], True),
    ],
)


def quiet_hotel():
    """The real model with few guests, since a replication at full demand is slow."""
    return HotelRevenue(model_fixed_factors={"lambda": [0.002] * 56})


@real_problems
def test_observations_agree_with_simopts_own(kind, constraints, maximize):
    source, count = quiet_hotel() if kind is HotelRevenue else kind(), 20
    problem = from_simopt(source, constraints=constraints)
    assert (problem.maximize, problem.start) == (maximize, source.factors["initial_solution"])
    x = (30,) * 56 if kind is HotelRevenue else tuple(problem.start)
    ours = np.array([problem.simulate(x, np.random.default_rng(r)) for r in range(count)])
    theirs = Solution(x, source)
    streams = [MRG32k3a(s_ss_sss_index=[0, i, 0]) for i in range(source.model.n_rngs)]
    theirs.attach_rngs(streams)
    source.simulate(theirs, count)
    assert 0 < abs(ours.mean() - theirs.objectives.mean()) < 3.5 * ours.std() * (2 / count) ** 0.5


@real_problems
def test_the_generator_alone_fixes_an_observation(kind, constraints, maximize):
    problem = from_simopt(kind, constraints=constraints)
    points = [tuple(max(v, 5) // k for v in problem.start) for k in (2, 3)] * 2
    state = random.getstate()
    serial = [problem.simulate(x, np.random.default_rng(5)) for x in points]
    copy = pickle.loads(pickle.dumps(problem))  # noqa: S301
    with ThreadPoolExecutor(4) as pool:
        threaded = list(pool.map(lambda x: copy.simulate(x, np.random.default_rng(5)), points))
    assert serial == threaded == serial[:2] * 2
    assert serial[0] != serial[1]
    assert random.getstate() == state


@pytest.mark.parametrize(
    ("source", "statement"),
    [
        (DualSourcingMinCost(model_fixed_factors={"n_days": 100}), {"start": (20, 40)}),
        (TableAllocationMaxRev(), {"constraints": SEATS, "start": (1, 1, 1, 1)}),
        (quiet_hotel(), {}),
    ],
)
def test_a_search_improves_on_a_poor_start(source, statement):
    problem = from_simopt(source, **statement)
    result = explorer.solve(problem, budget=60, seed=0)
    before, after = (
        np.mean([problem.simulate(x, np.random.default_rng(r)) for r in range(3)])
        for x in (problem.start, result.x)
    )
    assert after > before if problem.maximize else after < before


def test_a_violated_predicate_says_to_restate_it():
    problem = from_simopt(TableAllocationMaxRev)
    with pytest.raises(ValueError, match=r"\(50, 0, 0, 0\) violates.*restate.*x1, x2, x3, x4"):
        problem.simulate((50, 0, 0, 0), np.random.default_rng(0))
    with pytest.raises(ValueError, match="restate"):
        from_simopt(TableAllocationMaxRev, start=(50, 0, 0, 0))


def test_variables_can_be_named_and_narrowed_but_not_widened():
    problem = from_simopt(DualSourcingMinCost, variables={"fast": (-5, 40), "slow": (60, 120)})
    assert problem.start.fast <= 40
    with pytest.raises(ValueError, match="outside the bounds"):
        problem.simulate((-1, 80), np.random.default_rng(0))
    with pytest.raises(ValueError, match="has 2 variables, not 1"):
        from_simopt(DualSourcingMinCost, variables={"fast": (0, 40)})


@pytest.mark.parametrize(
    ("source", "error", "cause"),
    [
        (CntNVMaxProfit, ValueError, "continuous"),
        (ContaminationTotalCostDisc, ValueError, "stochastic constraints"),
        ("HOTEL-1", TypeError, "takes a SimOpt problem"),
    ],
)
def test_what_cannot_be_wrapped_is_refused(source, error, cause):
    with pytest.raises(error, match=cause):
        from_simopt(source)
