"""The kernel's sampling loops, against scipy and against differences."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

from stodola.solver.expressions.expression import Symbol, exp, root, wrap
from stodola.solver.expressions.interval import Course
from stodola.solver.function import Function


def valley(t, depth, steepness, at):
    """Lopsided, and lowest at `at`."""
    return depth + (np.exp(steepness * (t - at)) - 1 - steepness * (t - at))


def sampled(function, count):
    symbols = [Symbol(f"x{i}") for i in range(count)]

    def at(t):
        return wrap(function(t, *symbols))

    course = Course(at, at(0), at(1))
    return Function([[s] for s in symbols], [course.lowest(), course.reciprocal_integral()])


@cache
def of_valley():
    return sampled(valley, 3)


@settings(max_examples=40)
@given(st.floats(-5, 1), st.floats(0.5, 8), st.floats(-0.3, 1.3))
def test_a_valley_of_any_depth_and_place(exponent, steepness, at):
    inputs, nearest = np.array([10**exponent, steepness, at]), min(max(at, 0), 1)
    least, integral = of_valley()(inputs)
    assert least == pytest.approx(valley(nearest, *inputs), abs=1e-7)
    exact = quad(lambda t: 1 / valley(t, *inputs), 0, 1, points=[nearest], limit=400, epsrel=1e-6)[0]
    assert integral == pytest.approx(exact, rel=2e-3)


def test_the_derivatives_are_exact_while_panels_fade_into_their_halves():
    function = of_valley()
    for steepness in np.linspace(0.5, 6, 60):
        inputs = np.array([0.2, steepness, 0.37])
        slopes = np.transpose([(function(inputs + step) - function(inputs - step)) / 2e-6 for step in np.eye(3) * 1e-6])
        of_lowest, of_integral = function.jacobian(inputs).toarray()
        assert of_integral == pytest.approx(slopes[1], rel=1e-6, abs=1e-8)
        assert of_lowest == pytest.approx([1, 0, 0], abs=1e-4)  # as near as the lowest point is found


def test_the_integral_never_jumps():
    steepness = np.linspace(0.5, 6, 50001)
    results, _ = of_valley().on_tables(np.column_stack([0.2 + 0 * steepness, steepness, 0.37 + 0 * steepness]))
    assert np.abs(np.diff(results[:, 1], 2)).max() < 1e-7


def test_an_inner_iteration_and_a_function_that_does_not_vary():
    logarithm = sampled(lambda t, a: root(lambda y: exp(y) - (a + t), 0, (-9, 9), "ln", a, t), 1)
    inputs = np.array([2.0])
    assert logarithm(inputs) == pytest.approx([np.log(2), quad(lambda t: 1 / np.log(2 + t), 0, 1)[0]], rel=1e-4)
    assert logarithm.jacobian(inputs).toarray().ravel() == pytest.approx([0.5, 1 / np.log(3) - 1 / np.log(2)], rel=1e-3)
    flat = sampled(lambda t, a: a, 1)
    assert [*flat(inputs), *flat.jacobian(inputs).toarray().ravel()] == pytest.approx([2, 0.5, 1, -0.25])
