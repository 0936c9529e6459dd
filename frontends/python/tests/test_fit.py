import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import surebox as sb

BOUNDS = {"a": (0, 10), "k": (0, 5)}
t = np.linspace(0, 3, 8)


def decay(t, a, k):
    return a * np.exp(-k * t)


y = decay(t, 4, 0.7) + np.random.default_rng(0).uniform(-0.1, 0.1, t.size)


def holds(result, point):
    lo, hi = np.moveaxis(result.to_numpy(), 2, 0)
    return ((lo <= point) & (point <= hi)).all(axis=1).any()


def test_least_squares_agrees_with_curve_fit():
    result = sb.fit(lambda t, a, k: a * np.exp(-k * t), t, y, {"a": (0, 10), "k": (0, 5)})
    best = optimize.curve_fit(decay, t, y)[0]
    assert result.complete and np.allclose(result.x, best, rtol=0.01)
    assert result.objective.lo <= np.sum((decay(t, *best) - y) ** 2) <= 1.002 * result.objective.hi


def test_the_fit_is_global_where_curve_fit_is_not():
    def wave(t, w):
        return np.sin(w * t)

    assert abs(optimize.curve_fit(wave, t, wave(t, 6))[0][0] - 6) > 1
    assert sb.fit(wave, t, wave(t, 6), (0, 7)).x == pytest.approx([6], rel=1e-3)


def test_sigma_weighs_the_readings():
    # The mean of 0 and 5 with weights 1 and 1/4 is 1, where the sum is 1 + 4.
    result = sb.fit(lambda t, c: c, pd.Series([0, 1]), [0, 5], [(-9, 9)], sigma=[1, 2])
    assert 5 in result.objective and result.x == pytest.approx([1], abs=0.07)


@pytest.mark.parametrize("seed", range(6))
def test_planted_parameters_survive_their_errors_and_outliers(seed):
    rng, outliers = np.random.default_rng(seed), seed % 3
    truth = rng.uniform([1, 0.2], [9, 2])
    readings = decay(t, *truth) + rng.uniform(-0.1, 0.1, t.size)
    readings[rng.choice(t.size, outliers, replace=False)] += 20
    result = sb.fit(decay, t, readings, BOUNDS, error=0.11, outliers=outliers, eps=0.01)
    assert holds(result, truth) and "inner" in result.kinds
    for point in result.points[np.array(result.kinds) == "inner"]:
        assert np.sum(abs(decay(t, *point) - readings) > 0.11) <= outliers
    lo, hi = result.band(t + 0.1)
    assert (lo <= decay(t + 0.1, *truth)).all() and (decay(t + 0.1, *truth) <= hi).all()
    if outliers:
        assert not sb.fit(decay, t, readings, BOUNDS, error=0.11, outliers=outliers - 1)


@pytest.mark.parametrize(
    "bounds",
    [
        {"k": (0, 5), "a": (0, 10)},
        [(0, 10), (0, 5)],
        ([0, 0], [10, 5]),
        (0, 10),
        optimize.Bounds(0, 10),
    ],
)
def test_each_form_of_bounds(bounds):
    result = sb.fit(decay, t, y, bounds, error=0.11, eps=0.1)
    assert result.variables == ["a", "k"] and holds(result, [4, 0.7])


def test_a_fit_plots_its_readings_and_curves():
    assert len(sb.fit(decay, t, y, BOUNDS).plot().get_lines()[-1].get_xdata()) > 100
    result = sb.fit(decay, t, y, BOUNDS, error=0.11, eps=0.02)
    band = result.plot().collections[-1].get_paths()[0]
    assert band.contains_point((1, decay(1, 4, 0.7))) and not band.contains_point((1, 3))
    assert result.plot("k", "a").get_xlabel() == "k"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"ydata": np.where(t > 2, np.nan, y)}, r"ydata\[5\] is not a finite number"),
        ({"ydata": y[:3]}, r"shape \(8,\), but ydata has \(3,\)"),
        ({"xdata": ["soon"] * 8}, "xdata must be an array of numbers"),
        ({"bounds": {"a": (0, 1)}}, "`k` has no bounds"),
        ({"bounds": [1.0, 2.0]}, "no starting point"),
        ({"bounds": [(0, 1), (2, 3)]}, "two pairs, or lows and highs"),
        ({"outliers": 1}, "give error too"),
        ({"error": -1}, "cannot be negative"),
        ({"sigma": 0}, "must be positive"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(sb.Error, match=message):
        sb.fit(**{"function": decay, "xdata": t, "ydata": y, "bounds": BOUNDS, **changes})
