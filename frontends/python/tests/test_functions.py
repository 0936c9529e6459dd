"""`roots`, `minimize` and `maximize` on plain functions, and what they cannot trace."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from scipy import optimize, sparse

import surebox as sb


def test_every_equilibrium_of_a_pendulum():
    result = sb.roots(lambda v: np.array([v[1], -np.sin(v[0]) - 0.1 * v[1]]), [(-4, 4), (-1, 1)])
    assert result.kinds == ["unique"] * 3
    assert np.allclose(result.points, [[-np.pi, 0], [0, 0], [np.pi, 0]])


def test_roots_between_poles():
    result = sb.roots(lambda x: x * np.tan(x) - 1, (0, 20))
    # There is one in the first half of each period.
    assert result.kinds == ["unique"] * 7
    assert np.floor(result.points.ravel() / (np.pi / 2)).tolist() == [0, 2, 4, 6, 8, 10, 12]


def test_the_global_minimum_among_many():
    result = sb.minimize(lambda v: 20 + np.sum(v**2 - 10 * np.cos(2 * np.pi * v)), [(-5, 4)] * 2)
    assert result.complete and 0 in result.objective and result.objective.width < 2e-7
    assert np.allclose(result.x, 0, atol=1e-4) and result.fun == result.objective.hi


def test_a_maximum_with_integers_and_a_sparse_constraint():
    rows = optimize.LinearConstraint(sparse.csr_array([[1, 1], [0, 1]]), ub=[4.5, 2.5])
    bounds = optimize.Bounds([0, 0], [9, 9])
    result = sb.maximize(lambda v: v @ [2, 3], bounds, constraints=rows, integrality=1)
    assert result.x.tolist() == [2, 2] and result.fun == 10


@pytest.mark.parametrize(
    ("function", "bounds", "args"),
    [
        (lambda a, b: [a - 1, b - 2], [(0, 5), (0, 5)], ()),
        (lambda b, a: [a - 1, b - 2], {"a": (0, 5), "b": (None, None)}, ()),
        (lambda v: v - [1, 2], {"a": (0, 5), "b": sb.Interval(0, 5)}, ()),
        (lambda v, c: v - [1, c], np.array([[0, 5], [0, np.inf]]), 2),
        (lambda a, b, c: (a == 1, b**2 == c, b > 0), [(-5, 5)] * 2, (4,)),
        (lambda v: (v[0] + 1j * v[1]) ** 2 - (-3 + 4j), [(0, 5)] * 2, ()),
    ],
)
def test_each_way_to_take_the_unknowns(function, bounds, args):
    assert np.allclose(sb.roots(function, bounds, args).x, [1, 2])


def test_exact_numbers_and_the_options_of_solve_are_taken():
    assert Fraction(1, 3) in sb.roots(lambda x: x - Fraction(1, 3), ("0.1", 1))[0]["x"]
    assert sb.roots(np.sin, (0, 1e4), max_nodes=2).reason == "nodes"


def test_a_result_as_arrays_and_as_a_frame():
    result = sb.roots(lambda v: v**2 - [1, 4], [(-3, 3), (0, 3)])
    assert result["v"].shape == (2, 2) and 2 in result[0]["v"][1]
    frame = result.to_pandas()
    assert list(frame)[:5] == ["kind", "v(1)", "v(2)", "v(1)_lo", "v(1)_hi"]
    assert frame["v(1)"].tolist() == [-1, 1] and set(frame["kind"]) == {"unique"}
    assert pickle.loads(pickle.dumps(result)).points.tolist() == [[-1, 2], [1, 2]]
    with pytest.raises(sb.Error, match="2 boxes"):
        _ = result.x
    none = sb.roots(np.cosh, (-1, 1))
    assert none.points.shape == (0, 1) and none.to_pandas().empty


def branching(x):
    if x > 0:
        return x - 1
    return x + 2


def hiding(x):
    try:
        return math.sqrt(x) - 1
    except TypeError:
        return x


def adding(x):
    total = np.zeros(1)
    total += x
    return total


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (branching, r"branching, at line \d+ of .*test_functions.py:\n    if x > 0:\n.*np\.where"),
        (hiding, r"math\.sqrt\(x\) - 1\n.*np\.sqrt for math\.sqrt.*hide a branch"),
        (adding, r"total \+= x\n.*a = a \+ b"),
        (lambda x: max(x, 0) - 1, r"np\.maximum"),
        (lambda x: math.atan(x), r"np\.arctan for math\.atan"),
        (lambda x: np.fmax(x, 0), r"write np\.maximum"),
        (lambda x: np.interp(x, [0, 1], [0, 1]), r"cannot trace"),
        (lambda x: np.where(np.array([x]) > 0, x, 1), r"np\.stack"),
        (lambda x: x - 1 if isinstance(x, float) else x, r"for floats, but its trace gives"),
        (lambda x: np.where(np.sqrt(x) > 1, x, 1), r"its trace gives no value"),
        (lambda x: np.where(np.sqrt(x + 2.9) > 1, x, 1), r"its trace gives no value"),
        (lambda x: np.nan_to_num(np.log(x)), r"guard it with np\.where"),
        (lambda x: round(x, 2), r"np\.floor\(x \+ 0\.5\)"),
        (lambda x: x[0] - 1, r"a list of such pairs"),
        (lambda x: None, r"must return"),
    ],
)
def test_what_cannot_be_traced_names_the_line_and_the_fix(function, message):
    with pytest.raises(TypeError, match=f"(?s){message}"):
        sb.roots(function, (-3, 3))


def test_a_fault_of_the_function_itself_is_raised_as_it_is():
    with pytest.raises(KeyError):
        sb.roots(lambda x: x - {}["absent"], (0, 1))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sb.roots(np.sin, [1.0, 2.0, 3.0]), "bounds, not a starting point"),
        (lambda: sb.roots(np.sin, 0.5), "bounds, not a starting point"),
        (lambda: sb.roots(np.sin, (2, 1)), "lower bound is above"),
        (lambda: sb.roots(np.sin, (0, np.nan)), "not a real number"),
        (lambda: sb.roots(lambda a, b: a, {"a": (0, 1), "c": (0, 1)}), "`c` has bounds"),
        (lambda: sb.roots(lambda x: [], (0, 1)), "no equation"),
        (lambda: sb.roots(np.sin, (0, 1), method="hybr"), "leave it out"),
        (lambda: sb.roots(np.sin, (0, 1), constraints=lambda x: x), "is a comparison"),
        (lambda: sb.minimize(lambda v: v, [(0, 1)] * 2), "one number, not 2"),
    ],
)
def test_a_bad_call_is_explained(call, message):
    with pytest.raises((sb.Error, TypeError), match=message):
        call()
