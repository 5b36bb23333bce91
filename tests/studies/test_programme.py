"""Linear and mixed-integer programmes: against numpy and brute force, and each way of having no optimum."""

import itertools
import math
import signal
import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stodola.flowsheet import ConvergenceError, InfeasibleError, SpecificationError
from stodola.studies.milp import highs
from stodola.studies.milp.programme import Programme, TimeLimitError


def test_expressions_behave_like_numpy_arrays():
    rng = np.random.default_rng(0)
    a, b, weights = rng.random((3, 4)), rng.random(3), rng.random(4)
    programme = Programme()
    x, y = programme.variables((3, 4), low=a, high=a), programme.variables(3)
    programme.require(y == b)
    best = programme.minimize(y + 2)

    def formula(x, y):
        return (1 - weights * x + y[:, None] / 4).sum(0) - x[1:, ::-1].sum(-1)[0] + x.sum() - x[..., 2][[0, 0, 2, 1]]

    assert best[formula(x, y)] == pytest.approx(formula(a, b))
    assert best[x.roll(1)] == pytest.approx(np.roll(a, 1, axis=0))
    assert best.objective == pytest.approx(b.sum() + 6)


@settings(max_examples=8)
@given(st.integers(0, 10**6))
def test_a_knapsack_equals_brute_force(seed):
    rng = np.random.default_rng(seed)
    value, weight = rng.random(8), rng.random((2, 8))
    programme = Programme()
    take = programme.binaries(8)
    programme.require((weight * take).sum(1) <= 2)
    choices = np.array(list(itertools.product((0, 1), repeat=8)))
    assert -programme.minimize(-value * take).objective == pytest.approx(
        (choices @ value)[(choices @ weight.T <= 2).all(1)].max()
    )


@pytest.mark.parametrize("integer", [False, True])
def test_infeasible_and_unbounded_programmes_are_told_apart(integer):
    programme = Programme("The plan", advice="Add a boiler.")
    x = programme.variables(2, integer=integer)
    programme.require(x[0] - x[1] >= 1)
    with pytest.raises(InfeasibleError, match="The plan is unbounded"):
        programme.minimize(-x)
    programme.require(x[0] <= x[1])
    with pytest.raises(InfeasibleError, match=r"The plan is infeasible.*Add a boiler"):
        programme.minimize(-x)


def market_split():
    """Any choice is feasible, and to prove the best one takes hours (Cornuéjols and Dawande, 1998)."""
    weight = np.random.default_rng(0).integers(0, 100, (6, 50))
    programme = Programme()
    take, miss = programme.binaries(50), programme.variables((2, 6))
    programme.require((weight * take).sum(1) + miss[0] - miss[1] == weight.sum(1) // 2)
    return programme, miss.sum() + 100


def test_a_stop_with_no_solution_is_no_optimum():
    programme, cost = market_split()
    with pytest.raises(TimeLimitError, match="time limit of 0 s.*no solution") as stop:
        programme.minimize(cost, time_limit=0)
    assert stop.value.gap == math.inf


@pytest.mark.parametrize("number", [math.nan, 1e30])
def test_a_bad_number_is_not_called_infeasible(number):
    programme = Programme()
    x = programme.variables()
    programme.require(number * x >= 1)
    with pytest.raises(SpecificationError, match="missing or far too large"):
        programme.minimize(x)


def test_a_chained_comparison_is_refused():
    with pytest.raises(SpecificationError, match="two constraints"):
        _ = 1 <= Programme().variables() <= 2


def test_a_stop_with_a_solution_gives_its_gap(monkeypatch, capfd):
    programme, cost = market_split()
    minimum, seen = highs.minimum, []

    def until_a_solution(costs, *arguments):
        """A slow machine gets longer."""
        *problem, options = arguments
        while not seen or seen[-1][1].x is None:
            seen.append((costs, minimum(costs, *problem, options | {"time_limit": 0.1 * 2 ** len(seen)})))
        return seen[-1][1]

    monkeypatch.setattr(highs, "minimum", until_a_solution)
    with pytest.raises(TimeLimitError, match=r"without a proved optimum. The gap is still [\d.]+ %") as stop:
        programme.minimize(cost, time_limit=0.1)
    costs, found = seen[-1]
    assert stop.value.gap == pytest.approx(1 - 100 / (costs @ found.x))
    assert tuple(capfd.readouterr()) == ("", "")


def test_ctrl_c_stops_a_search(request):
    """Left alone, it would run into its time limit."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background ignores it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    programme, cost = market_split()
    threads = set(threading.enumerate())
    timer = threading.Timer(0.5, signal.raise_signal, [signal.SIGINT])
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        programme.minimize(cost, time_limit=120)
    timer.join()
    assert set(threading.enumerate()) <= threads


def test_the_solver_is_not_trusted(monkeypatch):
    monkeypatch.setattr(highs, "minimum", lambda *_: highs.Found(highs.OPTIMAL, np.array([0.0, 1.0]), 0.0))
    programme = Programme()
    x = programme.binaries()
    programme.require(x >= 1)
    with pytest.raises(ConvergenceError, match="breaks a constraint"):
        programme.minimize(x)
