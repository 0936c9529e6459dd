"""From a curve and its readings to a model of the parameters."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from surebox import _core
from surebox._array import Objects, objects
from surebox._core import Error, Interval, Model, expression
from surebox._trace import trace
from surebox._unknowns import Unknowns, is_range, is_sequence, parameters, ranges_in, style_for

Floats: TypeAlias = NDArray[np.float64]


def _floats(name: str, values: Any) -> Floats:
    if np.ma.is_masked(values):
        raise Error(f"an entry of {name} is masked: leave that reading out")
    if np.iscomplexobj(values):
        raise Error(f"{name} must be real: fit its real and imaginary parts together")
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise Error(f"{name} must be an array of numbers: {error}") from None
    if not np.isfinite(array).all():
        index = np.argwhere(~np.isfinite(np.atleast_1d(array)))[0].tolist()
        raise Error(f"{name}{index} is not a finite number: leave that reading out")
    return array


def _ranges(bounds: Any, count: int) -> list[Any]:
    """The range of each of `count` parameters, or of any number if that is 0."""
    if bounds is None:
        return [(None, None)] * count
    if type(bounds) is list and is_range(bounds):
        raise Error("a fit needs no starting point: give bounds, as a dict of (lo, hi), or none")
    if (by_sides := _by_sides(bounds, count)) is not None:
        may_be_pairs = len(by_sides) == 2 and all(map(is_range, bounds)) and _are_ordered(bounds)
        if not may_be_pairs:
            return by_sides
        if _are_ordered(by_sides) and by_sides != list(map(tuple, bounds)):
            raise Error("these bounds may be two pairs, or lows and highs: give a dict of pairs")
    ranges = ranges_in(bounds)
    return ranges * max(count, 1) if len(ranges) == 1 and hasattr(bounds, "lb") else ranges


def _by_sides(bounds: Any, count: int) -> list[Any] | None:
    """The ranges, if the bounds can be all the lows and then all the highs, as for `curve_fit`."""
    if not is_sequence(bounds) or len(bounds) != 2:
        return None
    if any(is_range(side) and not is_sequence(side) for side in bounds):
        return None
    size, *others = {len(side) for side in bounds if is_sequence(side)} or {count}
    if others or count not in (0, size):
        return None
    return list(zip(*(np.broadcast_to(objects(side), size) for side in bounds), strict=True))


def _size(bound: Any) -> float:
    return bound if isinstance(bound, float) else Interval(bound).mid


def _are_ordered(pairs: Sequence[Any]) -> bool:
    return all(lo is None or hi is None or _size(lo) < _size(hi) for lo, hi in pairs)


class Readings:
    """A curve with unknown parameters, and the data that it is to meet."""

    def __init__(
        self,
        curve: Callable[..., Any],
        xdata: Any,
        ydata: Any,
        bounds: Any,
        sigma: Any,
        error: Any,
        outliers: int,
    ) -> None:
        if not callable(curve):
            raise TypeError("expected a function of the data and the parameters, f(x, a, b, ...)")
        self.x, self.y = _floats("xdata", xdata), _floats("ydata", ydata)
        if self.y.size == 0:
            raise Error("there are no readings to fit")
        if sigma is not None and error is not None:
            raise Error("give sigma, to weigh least squares, or error, to bound each reading")
        if not isinstance(outliers, int | np.integer) or not 0 <= outliers < self.y.size:
            raise Error(
                f"outliers must be an integer from 0 to {self.y.size - 1}, not {outliers!r}"
            )
        if outliers and error is None:
            raise Error("an outlier is a reading that misses its error, so give error too")
        self._curve: Callable[..., Any] = curve
        self._outliers: int = int(outliers)
        self._sigma: Floats | None = self._sizes("sigma", sigma)
        self.error: Floats | None = self._sizes("error", error)
        if self._sigma is not None and not self._sigma.all():
            raise Error("sigma must be positive")
        self._unknowns: Unknowns = self._declare(bounds)

    def _sizes(self, name: str, values: Any) -> Floats | None:
        if values is None:
            return None
        sizes = _floats(name, values)
        if sizes.shape not in ((), self.y.shape):
            raise Error(f"{name} must be one number, or one for each reading")
        if (sizes < 0).any():
            raise Error(f"{name} cannot be negative")
        return np.broadcast_to(sizes, self.y.shape)

    def _declare(self, bounds: Any) -> Unknowns:
        own, required = (parameters(self._curve, required=flag)[1:] for flag in (False, True))
        if isinstance(bounds, Mapping):
            names = [str(key) for key in bounds]
            style = style_for(names, own)
            if style == "named":
                if missing := [name for name in required if name not in names]:
                    raise Error(f"`{missing[0]}` has no bounds; (None, None) leaves it free")
                # As from `curve_fit`, the parameters come in the function's order.
                names.sort(key=own.index)
            ranges = dict(zip(map(str, bounds), ranges_in(bounds), strict=True))
            return Unknowns(names, [ranges[name] for name in names], style)
        listed = _ranges(bounds, len(own))
        if not listed:
            raise Error("the number of parameters is not known: give bounds for each")
        if len(listed) < len(required) or own and len(listed) > len(own):
            raise Error(f"there are bounds for {len(listed)} parameters, not for {', '.join(own)}")
        names = own[: len(listed)] or [f"p{place + 1}" for place in range(len(listed))]
        return Unknowns(names, listed, "positional")

    def _traced(self, x: Floats) -> Objects:
        def call(values: Sequence[Any]) -> Any:
            if self._unknowns.style == "named":
                return self._curve(x.copy(), **dict(zip(self._unknowns.names, values, strict=True)))
            return self._curve(x.copy(), *values)

        return trace(self._unknowns, call)

    def model(self) -> Model:
        values = self._traced(self.x)
        if values.shape not in ((), self.y.shape):
            raise Error(f"the function gives shape {values.shape}, but ydata has {self.y.shape}")
        pairs = zip(np.broadcast_to(values, self.y.shape).flat, objects(self.y).flat, strict=True)
        residuals = [expression(value) - reading for value, reading in pairs]
        model = self._unknowns.model
        if self.error is None:
            if self._sigma is not None:
                residuals = [
                    r / s for r, s in zip(residuals, objects(self._sigma).flat, strict=True)
                ]
            model.minimize(_core.total([residual**2 for residual in residuals]))
            return model
        bounded = zip(residuals, objects(self.error).flat, strict=True)
        if self._outliers:
            misses = [_core.chi(abs(residual) - error, 0, 1) for residual, error in bounded]
            model.require(_core.total(misses) <= self._outliers)
        else:
            model.require([r.between(-error, error) if error else r == 0 for r, error in bounded])
        return model

    def band(self, xdata: Any, boxes: list[list[Interval]]) -> tuple[Floats, Floats]:
        x = _floats("xdata", xdata)
        values = self._traced(x)
        if values.ndim == 0:
            values = np.broadcast_to(values, x.shape[-1:])
        ranges = _core.ranges(list(values.flat), boxes)
        ends = np.array([(np.nan, np.nan) if r.is_empty else (r.lo, r.hi) for r in ranges])
        lo, hi = ends.reshape(-1, 2).T
        return lo.reshape(values.shape), hi.reshape(values.shape)
