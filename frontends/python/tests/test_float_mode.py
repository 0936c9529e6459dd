"""A library built with fast-math turns on flush-to-zero when it is imported."""

import ctypes
import pickle
import platform
import struct
from contextlib import contextmanager
from fractions import Fraction

import numpy as np
import pytest

import surebox as sb
from surebox import Interval

# Where glibc's fenv_t has the control register; its bits for flushing, and for two roundings.
OFFSET, MODES = {
    "x86_64": (28, [0x8000, 0x40, 0x8040, 0x2000, 0x4000]),
    "aarch64": (0, [1 << 24, 1 << 22, 2 << 22]),
}.get(platform.machine(), (0, []))
FLAGS = 0x3F
TINY = 1e-310

pytestmark = [
    pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="sets the mode through glibc"),
    pytest.mark.parametrize("bits", MODES),
]


def control(change=lambda value: value):
    libm, state = ctypes.CDLL("libm.so.6"), ctypes.create_string_buffer(64)
    libm.fegetenv(state)
    (value,) = struct.unpack_from("I", state, OFFSET)
    struct.pack_into("I", state, OFFSET, change(value))
    libm.fesetenv(state)
    return value & ~FLAGS


@contextmanager
def mode(bits):
    default = control(lambda value: value | bits)
    try:
        yield
    finally:
        assert control(lambda _: default) == default | bits


def assert_unaffected(bits, work):
    expected = work()
    with mode(bits):
        found = work()
    assert found == expected


def subnormal_root():
    model = sb.Model()
    x = model.variable("x", -1, 1)
    model.require(x == TINY, x > 0)
    return model, x


def test_intervals_and_conversions(bits):
    def work():
        x = Interval(TINY)
        return [
            *(x / 3, x * "0.1", -x, abs(x), x & x, x | Interval(0), sb.sqrt(x), x**1),
            *(Interval("1e-310"), Interval(Fraction(1, 10**310)), Interval(1) / 3),
            *(x.lo, x.mid, (x | -x).width, 0 in x, x == Interval(0), repr(x), str(x)),
            pickle.loads(pickle.dumps(x)),
        ]

    assert_unaffected(bits, work)


def test_searches(bits):
    def work():
        text = "variables x in [-1, 1]; constraints x = 1e-310; x > 0; end"
        models = [subnormal_root()[0], sb.Model.parse(text)]
        results = [sb.solve(pickle.loads(pickle.dumps(model))) for model in models]
        assert all(len(result) == 1 for result in results)
        return [(result.boxes, result.to_numpy().tobytes(), repr(result)) for result in results]

    assert_unaffected(bits, work)


def test_linear_systems_and_queries(bits):
    a = np.array([[1, TINY], [0, 3]])
    assert_unaffected(bits, lambda: sb.linear(a, [0, 1]).bounds.tobytes())
    assert_unaffected(bits, lambda: next(sb.Program().query("{3*X =:= 1.0e-310, X > 0}")))


def test_a_contractor_that_changes_the_mode(bits):
    model, x = subnormal_root()
    seen = []

    def meddle(x):
        seen.append(control(lambda value: value | bits))
        return x

    result = sb.solve(model, contractors=[sb.Contractor([x], meddle)])
    assert [box["x"] for box in result] == [Interval(TINY)]
    assert set(seen) == {control()}
