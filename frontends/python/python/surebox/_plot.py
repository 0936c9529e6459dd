"""The boxes in matplotlib, in the colours and markers of the command line's plots."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from surebox._core import Error

try:
    from matplotlib import pyplot
    from matplotlib.collections import PolyCollection
except ImportError as error:
    raise ImportError(
        "plotting needs matplotlib, which the extra `surebox[plot]` installs"
    ) from error

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from numpy.typing import NDArray

    from surebox._fit import Fit
    from surebox._readings import Readings
    from surebox._result import Result


class Style(NamedTuple):
    fill: str
    edge: str
    hatch: str | None
    marker: str


# From the bottom layer to the top. Lightness and texture tell the kinds apart, as well as colour.
STYLES = {
    "pending": Style("#f4f4f4", "#888888", "///", "s"),
    "unknown": Style("#fdd27a", "#c98a00", None, "^"),
    "exists": Style("#3fb68f", "#006b4d", "..", "D"),
    "inner": Style("#1a5a96", "#7fa8d1", None, "P"),
    "unique": Style("#000000", "#000000", None, "o"),
}
# Among at most this many boxes, one that is smaller than this share of the view gets a marker.
MOST_MARKED, VISIBLE = 1000, 0.007
# The places at which a band of curves is bounded.
BAND_POINTS = 120


def view(bounds: NDArray[np.float64]) -> tuple[float, float]:
    """A range that shows every finite bound, with a margin into which unbounded boxes run."""
    finite = bounds[np.abs(bounds) < 1e300]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
    size = max(abs(low), abs(high))
    margin = (
        0.05 * (high - low)
        if high - low > max(1e-7 * size, 1e-100)
        else 0.5 * size
        if size > 1e-90
        else 1.0
    )
    return low - margin, high + margin


def plot(result: Result, x: str | None, y: str | None, ax: Axes | None) -> Axes:
    names = result.variables
    for name in (x, y):
        if name is not None and name not in names:
            raise Error(f"cannot plot `{name}`: the model has no such variable")
    x = x or next((name for name in names if name != y), None)
    y = y or next((name for name in names if name != x), None)
    if x is None or x == y:
        raise Error("each axis of a plot needs a variable of its own")
    bounds, kinds = result.to_numpy(), np.array(result.kinds, dtype=str)
    along = bounds[:, names.index(x)]
    up = np.zeros_like(along) if y is None else bounds[:, names.index(y)]
    x_view, y_view = view(along), view(up)
    along, up = along.clip(*x_view), up.clip(*y_view)
    sizes = np.maximum(np.ptp(along, axis=1) / np.ptp(x_view), np.ptp(up, axis=1) / np.ptp(y_view))
    is_marked = (sizes < VISIBLE) & (len(kinds) <= MOST_MARKED)

    ax = ax or pyplot.subplots(layout="constrained")[1]
    for kind, style in STYLES.items():
        areas, marked = (kinds == kind) & ~is_marked, (kinds == kind) & is_marked
        if areas.any():
            corners = np.stack([along[areas][:, [0, 1, 1, 0]], up[areas][:, [0, 0, 1, 1]]], axis=2)
            ax.add_collection(
                PolyCollection(
                    list(corners),
                    facecolor=style.fill,
                    edgecolor=style.edge,
                    hatch=style.hatch,
                    linewidth=3 if y is None else 0.3,
                    label=kind,
                    rasterized=len(corners) > 6000,
                )
            )
        if marked.any():
            ax.scatter(
                along[marked].mean(axis=1),
                up[marked].mean(axis=1),
                marker=style.marker,
                facecolor=style.fill,
                edgecolor=style.edge,
                label=None if areas.any() else kind,
            )
    ax.set(xlim=x_view, ylim=y_view)
    # A name is text, even with dollar signs in it.
    ax.set_xlabel(x, parse_math=False)
    ax.set_ylabel(y or "", parse_math=False)
    if y is None:
        ax.set_yticks([])
    if len(kinds):
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), reverse=True)
    return ax


def plot_fit(fit: Fit, readings: Readings, ax: Axes | None) -> Axes:
    x, y, error = readings.x, readings.y.ravel(), readings.error
    if x.ndim == 1 and x.shape == readings.y.shape:
        along = np.linspace(x.min(), x.max(), BAND_POINTS)
        lo, hi = fit.band(along)
    else:
        # With no one variable to go along, the readings are shown in their order.
        lo, hi = (end.ravel() for end in fit.band(x))
        along = x = np.arange(y.size, dtype=float)
    ax = ax or pyplot.subplots(layout="constrained")[1]
    ax.errorbar(
        x,
        y,
        None if error is None else error.ravel(),
        fmt="o",
        color=STYLES["unique"].fill,
        markersize=3,
        elinewidth=1,
        label="readings",
        rasterized=y.size > 6000,
    )
    if len(fit):
        # The view is set by the readings, and an unbounded band runs out of it.
        bottom, top = ax.get_ylim()
        lo, hi = (end.clip(2 * bottom - top, 2 * top - bottom) for end in (lo, hi))
        style = STYLES["inner"]
        if error is None:
            ax.plot(along, lo, color=style.fill, label="least squares", zorder=3)
        else:
            ax.fill_between(along, lo, hi, color=style.edge, label="every curve that agrees")
    ax.legend()
    return ax
