"""SymPy's objects, against SymPy's own evaluation of them."""

import random
from fractions import Fraction

import pytest
import sympy
from sympy import Rational

import surebox as sb
from surebox import _sympy

x, y = sympy.symbols("x y")
n = sympy.Symbol("n", integer=True)


def test_a_fraction_is_exact():
    result = sb.roots([(x - sympy.Rational(1, 3)) * (x**2 - 2)], {x: (-5, 5)})
    assert result.kinds == ["unique"] * 3 and Fraction(1, 3) in result[1][x]
    assert len(sb.roots([3 * x - 1, x < Rational(1, 3)], {x: (0, 1)})) == 0
    assert len(sb.roots([x - sympy.Float(0.1), 10 * x <= 1], {x: (0, 1)})) == 0


def applied(name):
    function = getattr(sympy, name)
    if name.startswith("bessel"):
        return function(2, x)
    return function(x, y) if name in ("atan2", "Mod", "Min", "Max") else function(x)


FUNCTIONS = [name for name in _sympy._MEANINGS if name.islower()]
FORMS = [
    *map(applied, [*FUNCTIONS, "Abs", "Mod", "Min", "Max", "Heaviside"]),
    x / y**2 - sympy.sqrt(x) / y ** Rational(3, 2),
    x**y + sympy.cbrt(x),
    x**n,
    sympy.pi * x + sympy.E**y + sympy.GoldenRatio,
    sympy.Piecewise((sympy.log(x), x > 0), (y, (x <= y) | sympy.Eq(y, 1)), (x * y, True)),
    sympy.Piecewise((1, sympy.Xor(x > 0, y >= 0)), (2, sympy.Implies(x < y, sympy.Ne(n, 0)))),
]


@pytest.mark.parametrize("form", FORMS, ids=str)
def test_a_point_planted_by_sympy_is_proved_and_a_miss_is_refuted(form):
    rng, planted = random.Random(1), 0
    for _ in range(40):
        point = {x: Rational(rng.randrange(-19, 20, 2), 8), y: Rational(rng.randint(1, 8), 4)}
        point[n] = sympy.Integer(rng.randint(-3, 3))
        value = form.subs(point).evalf(30)
        if not value.is_real or planted == 4:
            continue
        planted += 1
        bounds = {symbol: (at, at) for symbol, at in point.items()}
        for shift, count in [(0, 1), (1e-8, 0)]:
            miss = form - value - shift
            result = sb.roots([miss < 1e-9, miss > -1e-9], bounds, threads=1)
            assert len(result) == count and "unknown" not in result.kinds, point
    assert planted == 4


@pytest.mark.parametrize(
    ("assumptions", "expected"),
    [
        ({"real": True}, [-2, -1, 0, 0.5, 3]),
        ({"positive": True}, [0.5, 3]),
        ({"nonpositive": True}, [-2, -1, 0]),
        ({"nonzero": True}, [-2, -1, 0.5, 3]),
        ({"integer": True, "nonnegative": True}, [0, 3]),
        ({"even": True}, [-2, 0]),
        ({"odd": True}, [-1, 3]),
    ],
)
def test_assumptions_are_constraints(assumptions, expected):
    t = sympy.Symbol("t", **assumptions)
    product = (t + 2) * (t + 1) * t * (2 * t - 1) * (t - 3)
    for key in (t, "t"):
        assert sb.roots(product, {key: (-5, 5)}).points.ravel().round(9).tolist() == expected


def test_bounds_may_be_symbolic_and_open():
    assert len(sb.roots(x**2 - 1, {x: sympy.Interval.Lopen(-1, sympy.oo)})) == 1
    best = sb.maximize(x * y, {x: (0, sympy.pi), y: (0, 9)}, constraints=[x + y <= 4])
    assert 4 in best.objective


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (x - y, "`y` has no bounds"),
        (sympy.Function("sin")(x), "no counterpart"),
        (sympy.Derivative(sympy.sin(x), x), "doit"),
        (x + sympy.I, "`I` has no counterpart"),
        (x == 1, r"Eq\(a, b\)"),
        (sympy.Symbol("x", positive=True) - 1, "both named `x`"),
    ],
)
def test_what_has_no_exact_meaning_is_refused(problem, message):
    with pytest.raises((sb.Error, TypeError), match=message):
        sb.roots(problem, {x: (0, 2)})


def test_an_assumption_that_is_no_constraint_is_refused():
    prime = sympy.Symbol("p", prime=True)
    with pytest.raises(sb.Error, match="prime=True"):
        sb.roots(prime - 4, {prime: (0, 9)})
