"""Verified linear systems."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any
from warnings import warn

from surebox import _core

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class LinearResult:
    """What was proved of a linear system, and for each one within its intervals."""

    verdict: str
    """`unique`, `at most one`, `inconsistent` or `underdetermined`; or, with nothing proved of the
    number of solutions, `singular` or `too large`."""
    bounds: NDArray[np.float64] | None
    """Bounds on every solution, with shape (unknowns, 2), or `None` if it is inconsistent."""


def linear(a: Any, b: Any) -> LinearResult:
    """Enclose every solution of `a @ x = b`.

    `a` is a NumPy array, a SciPy sparse matrix or nested lists, of any shape. Entries may be
    floats, exact numbers or intervals. The rows of two pandas objects are paired by label.

    >>> surebox.linear([[2, 1], [1, 3]], ["0.4", "0.7"]).verdict
    'unique'
    """
    # Under denormals-are-zero, NumPy would take a subnormal entry for zero.
    return _core.in_default_mode(lambda: _linear(a, b))


def _linear(a: Any, b: Any) -> LinearResult:
    import numpy as np

    def exactly(values: Any) -> NDArray[Any]:
        if np.ma.is_masked(values):
            raise _core.Error("an entry is masked, and so has no value")
        # Left to itself, NumPy would round the integers of a mixed list, or write its floats out.
        return np.asarray(values, dtype=None if isinstance(values, np.ndarray) else object)

    if hasattr(a, "loc") and hasattr(b, "loc") and not a.index.equals(b.index):
        if a.index.is_unique and len(a) == len(b) and set(a.index) == set(b.index):
            b = b.loc[a.index]
        else:
            warn("the rows of a and b have different labels, and are paired in order", stacklevel=4)
    is_sparse = hasattr(a, "tocoo")
    a, b = a.tocoo() if is_sparse else exactly(a), exactly(b)
    if len(a.shape) != 2 or b.shape not in (a.shape[:1], (a.shape[0], 1)):
        raise _core.Error(
            f"expected a matrix and a value for each row, not shapes {a.shape} and {b.shape}"
        )
    if is_sparse:
        rows, columns, values = a.row, a.col, a.data
    else:
        # Only a numeric type tells zeros by their truth: `None` and "" are mistakes.
        rows, columns = np.nonzero(a if a.dtype.kind in "biuf" else np.ones(a.shape))
        values = a[rows, columns]
    verdict, bounds = _core.linear(
        a.shape[1], rows.tolist(), columns.tolist(), values.tolist(), b.ravel().tolist()
    )
    return LinearResult(
        verdict, None if verdict == "inconsistent" else np.frombuffer(bounds).reshape(-1, 2)
    )
