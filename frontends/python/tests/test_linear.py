from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

import surebox as sb


def holds(result, solution):
    return all(lo <= x <= hi for (lo, hi), x in zip(result.bounds.tolist(), solution, strict=True))


@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.int64])
def test_a_planted_solution_is_enclosed(dtype):
    rng = np.random.default_rng(1)
    a, x = rng.integers(-9, 9, (60, 60)), rng.integers(-9, 9, 60)
    result = sb.linear(a.astype(dtype).T, (a.T @ x).astype(dtype))
    assert result.verdict == "unique" and holds(result, x.tolist())
    assert np.ptp(result.bounds, axis=1).max() < 1e-12


def test_each_entry_of_a_list_keeps_its_meaning():
    result = sb.linear([[0.1, 0], [0, "0.1"]], [1, Fraction(1, 3)])
    assert holds(result, [1 / Fraction(0.1), Fraction(10, 3)])
    assert holds(sb.linear([[1.0]], [2**53 + 1]), [2**53 + 1])
    assert holds(sb.linear([[sb.Interval(1, 2)]], [2]), [1]) and holds(
        sb.linear([["[1,2]"]], [2]), [2]
    )


def test_a_sparse_matrix_is_taken_by_its_entries():
    row, col, data = np.array([[0, 1, 1], [1, 0, 0], [2, 1, 3]])
    entries = SimpleNamespace(shape=(2, 2), row=row, col=col, data=data)
    assert holds(sb.linear(SimpleNamespace(tocoo=lambda: entries), [2, 8]), [2, 1])


def test_the_verdicts():
    assert sb.linear([[1, 1], [2, 2]], [1, 3]).bounds is None
    assert sb.linear([[1, 1]], [1]).verdict == "underdetermined"
    assert sb.linear([[1, 1], [1, sb.Interval(0.5, 2)]], [1, 3]).verdict == "singular"


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (np.eye(2), [1, 2, 3]),
        ([[1, 2], [3]], [1, 2]),
        (np.array([[np.nan]]), [1]),
        (np.array([[1j]]), [1]),
        ([[None]], [1]),
        (np.ma.masked_equal(np.eye(2), 0), [1, 2]),
    ],
)
def test_bad_input_is_refused(a, b):
    with pytest.raises((sb.Error, TypeError)):
        sb.linear(a, b)


def test_pandas_rows_are_paired_by_label():
    pd = pytest.importorskip("pandas")
    a = pd.DataFrame([[2, 0], [0, 4]], index=["n1", "n2"])
    assert sb.linear(a, pd.Series({"n2": 4, "n1": 6})).bounds.tolist() == [[3, 3], [1, 1]]
    with pytest.warns(UserWarning, match="paired in order"):
        sb.linear(a, pd.Series({"n2": 4, "n3": 6}))
