"""`fit`, and its result."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Unpack

from surebox._functions import Bounds
from surebox._result import Result
from surebox._search import SearchOptions, optimize, solve

if TYPE_CHECKING:
    import numpy as np
    from matplotlib.axes import Axes
    from numpy.typing import ArrayLike, NDArray

    from surebox._readings import Readings


class Fit(Result):
    """A `Result` whose variables are the parameters of a curve. It pickles as a plain one."""

    def __init__(self, result: Result, readings: Readings) -> None:
        super().__init__(result._results, result.checkpoint)
        self._readings = readings

    def band(self, xdata: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Lower and upper bounds at `xdata` on all the curves in the result; NaN if there is none.

        >>> fit = surebox.fit(lambda x, a: a * x, [1, 2], [2.1, 3.9], {"a": (0, 9)}, error=0.2)
        >>> lo, hi = fit.band([10])
        >>> round(lo.item(), 1), round(hi.item(), 1)
        (19.0, 20.5)
        """
        return self._readings.band(xdata, self._results.boxes())

    def plot(self, x: str | None = None, y: str | None = None, *, ax: Axes | None = None) -> Axes:
        """Draw the data with the band of curves; or, given names, the boxes on those parameters."""
        if x is not None or y is not None:
            return super().plot(x, y, ax=ax)
        from surebox._plot import plot_fit

        return plot_fit(self, self._readings, ax)


def fit(
    function: Callable[..., Any],
    xdata: ArrayLike,
    ydata: ArrayLike,
    bounds: Bounds | None = None,
    *,
    sigma: ArrayLike | None = None,
    error: ArrayLike | None = None,
    outliers: int = 0,
    **options: Unpack[SearchOptions],
) -> Fit:
    """Fit `function(xdata, *parameters)` to `ydata`, as `scipy.optimize.curve_fit` does.

    The result encloses the least sum of squares over all parameters within the bounds, and its `x`
    nearly attains it. Each residual is divided by its `sigma`.

    >>> import numpy as np
    >>> def decay(t, a, k):
    ...     return a * np.exp(-k * t)
    >>> t, y = [0, 1, 2, 3], [4.0, 2.1, 0.9, 0.5]
    >>> surebox.fit(decay, t, y, {"a": (0, 10), "k": (0, 5)}).x.round(1).tolist()
    [4.0, 0.7]

    With `error`, the result covers all parameters whose curve is that near to every reading, or
    to all but `outliers` of them. It is empty if there are none, which refutes the model.

    >>> len(surebox.fit(decay, t, y, {"a": (0, 10), "k": (0, 5)}, error=0.01))
    0

    `bounds` is a dict of pairs, a list of pairs, SciPy's `Bounds`, or `(lows, highs)` as for
    `curve_fit`. The rest is as for `solve`.
    """
    from surebox._readings import Readings

    readings = Readings(function, xdata, ydata, bounds, sigma, error, outliers)
    search = optimize if error is None else solve
    return Fit(search(readings.model(), **options), readings)
