import math
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import surebox as sb
from surebox import Interval


@pytest.mark.parametrize("tenth", ["0.1", " 1e-1", "1/10", Fraction(1, 10), Decimal("0.1")])
def test_exact_numbers_lie_between_two_doubles(tenth):
    assert Interval(tenth) == Interval(math.nextafter(0.1, 0), 0.1)


def test_a_float_means_that_double():
    assert tuple(Interval(0.1)) == (0.1, 0.1)
    assert tuple(Interval(np.float32(0.1))) == (float(np.float32(0.1)),) * 2
    assert "0.1" not in Interval(0.1, 1) and 0.1 in Interval("0.1", 1)


def test_any_fraction_or_integer_gets_the_tightest_interval():
    rng = random.Random(1)
    numbers = [2**53 + 1, np.uint64(2**64 - 1), Fraction(1, 10**400)]
    for _ in range(500):
        parts = [rng.randint(1, 10 ** rng.randint(1, 40)) for _ in range(2)]
        numbers.append(Fraction(*parts) * rng.choice([-1, 1]))
    for number in numbers:
        lo, hi = Interval(number)
        exact = int(number) if isinstance(number, np.integer) else number
        assert lo == exact == hi or (lo < exact < hi and math.nextafter(lo, math.inf) == hi)
    assert Interval(Fraction(10**400, 3)).hi == math.inf


def test_arithmetic_rounds_outward():
    x = Interval(-1, 2)
    assert (x + 1, 1 - x, x * x, x**2) == (Interval(0, 3), x, Interval(-2, 4), Interval(0, 4))
    assert Fraction(1, 3) in 1 / Interval(3) and (1 / Interval(3)).width > 0
    assert 8 in 2 ** Interval(3) and abs(-x) == Interval(0, 2)
    assert (x & Interval(3, 4)).is_empty and x | Interval(3, 4) == Interval(-1, 4)
    assert sb.sqrt(Interval(-4, 9)) == Interval(0, 3) and 0 in sb.sin(Interval(sb.pi))
    assert sb.maximum(x, 0) == Interval(0, 2)


@pytest.mark.parametrize(
    "arguments",
    [(2, 1), (math.nan,), (math.inf,), (0, math.nan), ("1,5",), ("1/0",), (Decimal("NaN"),)],
)
def test_what_is_no_real_number_is_refused(arguments):
    with pytest.raises(sb.Error):
        Interval(*arguments)


@pytest.mark.parametrize("value", [None, 1j, [1], np.array([1.0, 2.0])])
def test_other_types_are_refused(value):
    with pytest.raises(TypeError):
        Interval(value)


@pytest.mark.parametrize("x", [Interval("0.1"), Interval.EMPTY, Interval.ENTIRE])
def test_intervals_pickle_and_hash(x):
    assert {pickle.loads(pickle.dumps(x))} == {x}
