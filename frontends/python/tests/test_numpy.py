"""NumPy's and SciPy's functions on expressions and intervals, against the same on floats."""

import numpy as np
import pytest
from scipy import special

import surebox as sb
from surebox import _formulas

MATRIX = np.array([[2.0, -1.0, 0.5], [0.25, 3.0, 1.0], [1.0, 0.0, -2.0]])
LOGICAL = ("equal", "less", "greater", "logical", "bitwise", "invert", "not_")


def on_two(ufunc):
    return lambda v: ufunc(*v[: ufunc.nin])


def of_order(ufunc):
    return lambda v: ufunc([0, 3], v[0])


FORMS = {
    **{
        name: on_two(getattr(np, name))
        for name in _formulas.NUMPY
        if name != "clip" and not name.startswith(LOGICAL)
    },
    **{
        f"special.{name}": (of_order if name[-1] in "nv" and len(name) == 2 else on_two)(ufunc)
        for name in _formulas.SPECIAL
        for ufunc in [getattr(special, name)]
    },
    "matrices": lambda v: v @ MATRIX @ np.outer(v, v).T + np.dot(MATRIX, v),
    "reductions": lambda v: [v.sum(), np.prod(v), v.mean(), np.max(v), v.min(), np.var(v)],
    "axes": lambda v: np.sum(v[:, None] * MATRIX - v, axis=0) + np.prod(MATRIX + v, axis=1),
    "running": lambda v: np.concatenate([np.cumsum(v), np.cumprod(v), np.diff(v), np.roll(v, 1)]),
    "norms": lambda v: [np.linalg.norm(v, order) for order in (None, 1, 3, np.inf, -np.inf)],
    "norms of rows": lambda v: np.linalg.norm(MATRIX - v, axis=1),
    "solving": lambda v: np.linalg.solve(MATRIX + np.diag(v), v) * np.linalg.det(MATRIX * v),
    "inverse": lambda v: np.linalg.inv(MATRIX + np.diag(v)).ravel(),
    "polynomials": lambda v: [np.polyval([2, 0, -1], v[0]), np.polyval(v, 0.5)],
    "cross": lambda v: np.cross(v, MATRIX[0]),
    "clip": lambda v: np.clip(v, -0.5, [1, np.inf, 0]),
    "sinc": lambda v: np.sinc(v) + np.i0(v),
    "where": lambda v: np.where(v > 0, np.sqrt(v), np.where(v <= -1, np.log(-v), 7)),
    "strictness": lambda v: [np.where(c(v, v[0]), 1, 0) for c in COMPARISONS],
    "connectives": lambda v: np.where((v > 0) & ~(v[0] >= 1) | (v == v[1]), v, 9),
    "guards": lambda v: np.where((np.log(v) < 0) & (v > 0), 1, 2),
    "select": lambda v: np.select([v < -1, v < 1], [-v, v**2], 5),
    "piecewise": lambda v: np.piecewise(v, [v < 1, v < -1], [np.exp, 3, lambda x: -x]),
    "counting": lambda v: (v > 0) * v + np.sum(v < 0),
    "complex": lambda v: [abs(np.exp(v[0] + 1j * v[1])), np.angle(v[0] + 1j), (1j * v).imag[2]],
}
COMPARISONS = [np.less, np.less_equal, np.greater, np.greater_equal, np.equal, np.not_equal]


def samples(form):
    """Points, in eighths so that some tie, at which the form has a value in floats."""
    found = []
    for point in np.random.default_rng(0).integers(-20, 21, (40, 3)) / 8:
        with np.errstate(all="ignore"):
            value = np.array(form(point), dtype=float)
        if np.isfinite(value).all() and point.all():
            found.append((point, value))
    assert len(found) >= 5
    return found[:8]


@pytest.mark.parametrize("name", FORMS)
def test_a_point_planted_with_floats_is_proved_and_a_miss_is_refuted(name):
    for point, value in samples(FORMS[name]):
        if name.endswith("power") and point[0] < 0:
            continue
        margin = 1e-9 * (1 + abs(value))
        for shift, count in [(0, 1), (3 * margin, 0)]:
            model = sb.Model()
            traced = np.ravel(FORMS[name](model.variables("v", 3, point, point)))
            miss = np.hstack(list(traced)).reshape(value.shape) - value - shift
            model.require(miss <= margin, miss >= -margin)
            result = sb.solve(model, threads=1)
            assert len(result) == count and "unknown" not in result.kinds, point


@pytest.mark.parametrize("name", ["sin", "hypot", "special.j1", "matrices", "norms", "clip"])
def test_intervals_give_intervals_that_hold_the_values(name):
    for point, value in samples(FORMS[name]):
        box = point * sb.Interval(1 - 1e-6, 1 + 1e-6)
        for found, wanted in zip(np.ravel(FORMS[name](box)), value.ravel(), strict=True):
            assert wanted in found and found.width < 1e-3


def test_intervals_compare_only_if_all_their_members_agree():
    ranges = np.array([1.0, -1.0]) * sb.Interval(1, 2)
    assert np.where(ranges > 0, ranges, -ranges).tolist() == [sb.Interval(1, 2)] * 2
    assert ranges[ranges < 0].tolist() == [sb.Interval(-2, -1)]
    with pytest.raises(TypeError, match="both ways"):
        _ = sb.Interval(0, 2) < 1


def test_an_array_of_variables_indexes_its_results():
    model = sb.Model()
    grid, scale = model.variables("m", (2, 2), 0, [9, 5]), model.variable("s", -3, 3)
    model.require(grid**2 == [[1, 4], [9, 16]], scale**2 == 4)
    assert model.variables == ["m(1,1)", "m(1,2)", "m(2,1)", "m(2,2)", "s"]
    result = sb.solve(model)
    assert result[grid].shape == (2, 2, 2) and [x.mid for x in result[scale]] == [-2, 2]
    assert 3 in result[0][grid][1, 0] and 2 in result[1]["m"][0, 1]
    with pytest.raises(sb.Error, match="lower bound is above"):
        model.variables("w", 2, [0, 5], 1)
    assert len(model.variables) == 5
