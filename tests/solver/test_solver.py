"""The solver on plain mathematics, against numpy and scipy."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from stodola.flowsheet import SpecificationError
from stodola.solver.expressions.expression import Symbol, exp, log, maximum, minimum, root, signed_sqrt, sqrt, where
from stodola.solver.function import Function
from stodola.solver.structure.blocks import Structure
from stodola.solver.system import System

FORMULAS = [
    (lambda x, y: x * y - x / y + 3, lambda x, y: x * y - x / y + 3),
    (lambda x, y: x**y + x**2 - 2**y, lambda x, y: x**y + x**2 - 2**y),
    (lambda x, y: exp(-x) * log(y) + sqrt(x + y), lambda x, y: math.exp(-x) * math.log(y) + math.sqrt(x + y)),
    (lambda x, y: np.exp(x) + np.float64(2) * np.sqrt(y), lambda x, y: math.exp(x) + 2 * math.sqrt(y)),
    (lambda x, y: signed_sqrt(x - y - 9) + abs(-x), lambda x, y: -math.sqrt(9 + y - x) + x),
    (lambda x, y: minimum(x, y + 9) * maximum(x - 9, y), lambda x, y: x * y),
    (lambda x, y: where(x > 9, log(-x) * y, where(y < 9, exp(x) * y, 0)), lambda x, y: math.exp(x) * y),
    (
        lambda x, y: root(lambda t: t**3 + y * t - x, 5.0, (0, 9), "cubic", x, y),
        lambda x, y: brentq(lambda t: t**3 + y * t - x, 0, 9, xtol=1e-15),
    ),
]


@pytest.mark.parametrize(("symbolic", "plain"), FORMULAS)
@given(st.floats(0.2, 4), st.floats(0.2, 4))
def test_values_and_derivatives(symbolic, plain, x, y):
    a, b = Symbol("a"), Symbol("b")
    function = Function([[a], [b]], [symbolic(a, b)])
    step = 1e-6
    slopes = [plain(x + step, y) - plain(x - step, y), plain(x, y + step) - plain(x, y - step)]
    assert function(np.array([x, y]))[0] == pytest.approx(plain(x, y), rel=1e-12, abs=1e-12)
    assert function.jacobian(np.array([x, y])).toarray()[0] == pytest.approx(
        np.array(slopes) / (2 * step), rel=1e-5, abs=1e-6
    )


@pytest.mark.parametrize("size", [2, 7, 40, 300])
def test_sparse_systems_match_numpy(size):
    rng = np.random.default_rng(size)
    matrix = rng.normal(size=(size, size)) * (rng.random((size, size)) < 4 / size)
    matrix += np.eye(size)[rng.permutation(size)] * rng.uniform(4, 8, size)
    right = rng.normal(size=size)
    xs = [Symbol(f"x{i}") for i in range(size)]
    residuals = [sum(matrix[i, j] * xs[j] for j in np.flatnonzero(matrix[i])) - right[i] for i in range(size)]
    structure = Structure(xs, residuals, set())
    outcome = System(structure).solve(np.zeros(size))
    assert outcome.solved
    assert outcome.values[[structure.tape.slot(x) for x in xs]] == pytest.approx(
        np.linalg.solve(matrix, right), rel=1e-7
    )


def test_structure_merges_aliases_and_orders_blocks():
    a, b, c, d, e, k = symbols = [Symbol(name) for name in "abcdek"]
    structure = Structure(symbols, [e - exp(c), a - b, c * d - a, c + d * d - 5, b * 2 - k], {k})
    assert structure.tape.slot(a) == structure.tape.slot(b)
    assert [(len(block.unknowns), block.formula is not None) for block in structure.blocks] == [
        (1, True),
        (2, False),
        (1, True),
    ]


def test_structure_reports_both_faults_at_once():
    a, b, c, j, k = symbols = [Symbol(name) for name in "abcjk"]
    structure = Structure(symbols, [a * a - j, exp(a) - k, b * c - 1], {j, k})
    assert [(conflict.excess, conflict.given) for conflict in structure.overdetermined] == [(1, [j, k])]
    assert [(gap.missing, [symbol.name for symbol in gap.unknowns]) for gap in structure.underdetermined] == [
        (1, ["b", "c"])
    ]


def test_no_solution_is_never_reported_as_solved():
    x = Symbol("x")
    assert not System(Structure([x], [x * x + 1], set())).solve(np.zeros(1)).solved


def test_dependent_equations_are_singular():
    x, y = Symbol("x"), Symbol("y")
    assert System(Structure([x, y], [x * y - 2, 3 * y * x - 6], set())).solve(np.zeros(2)).singular


def test_a_check_chooses_between_roots():
    x = Symbol("x")
    outcome = System(Structure([x], [(x - 0.8) * (x - 3)], set()), margins=[x - 2]).solve(np.zeros(1))
    assert outcome.solved
    assert outcome.values[0] == pytest.approx(3)


def test_continuation_stops_at_a_fold_and_says_where():
    x, k = Symbol("x"), Symbol("k")
    system = System(Structure([x, k], [x * x - k], {k}))
    outcome = system.continued(np.array([2.0, 4.0]), np.array([1], dtype=np.uint32), np.array([-4.0]))
    assert not outcome.solved
    assert outcome.reached == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("misuse", [lambda x: 1 if x > 0 else 2, lambda x: max(x, 0), math.exp, np.sin])
def test_python_control_flow_is_refused_with_the_way_out(misuse):
    with pytest.raises(SpecificationError, match="where|exp"):
        misuse(Symbol("x"))
