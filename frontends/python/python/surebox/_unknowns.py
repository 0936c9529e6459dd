"""From bounds, in any of their forms, to variables and to the arguments of a function."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np

from surebox import _sympy
from surebox._array import Array, objects
from surebox._core import Error, Expr, Interval, Model
from surebox._variables import entry_name

# How a function takes the unknowns: as one array, one to an argument, or by their names.
Style: TypeAlias = Literal["array", "positional", "named"]

FORMS = "(lo, hi), a list of such pairs, a dict of them, or a scipy.optimize.Bounds"


def is_sequence(value: Any) -> bool:
    return isinstance(value, list | tuple) or isinstance(value, np.ndarray) and value.ndim > 0


def is_range(value: Any) -> bool:
    """Whether it bounds a single unknown."""
    if is_sequence(value):
        return len(value) == 2 and not any(is_sequence(x) or is_range(x) for x in value)
    return isinstance(value, Interval) or _sympy.is_interval(value)


def ranges_in(bounds: Any) -> list[Any]:
    """The range of each unknown."""
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        ends = np.broadcast_arrays(objects(bounds.lb).ravel(), objects(bounds.ub).ravel())
        return list(zip(*ends, strict=True))
    if is_range(bounds):
        return [bounds]
    listed = bounds.values() if isinstance(bounds, Mapping) else bounds
    ranges = list(listed) if isinstance(bounds, Mapping | Iterator) or is_sequence(bounds) else []
    if not ranges or not all(map(is_range, ranges)):
        raise Error(f"the search needs bounds, not a starting point: give {FORMS}")
    return ranges


def parameters(function: Any, *, required: bool = False) -> list[str]:
    """The names of a function's positional parameters, as far as they can be told."""
    try:
        listed = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        one.name
        for one in listed
        if one.kind in (one.POSITIONAL_ONLY, one.POSITIONAL_OR_KEYWORD)
        and not (required and one.default is not one.empty)
    ]


class Unknowns:
    """A model with a variable for each key, which is a name or a SymPy symbol."""

    def __init__(
        self, keys: Sequence[Any], ranges: Sequence[Any], style: Style, integrality: Any = False
    ) -> None:
        self.model, self.keys, self.style = Model(), keys, style
        self.names = [str(key) for key in keys]
        if np.size(integrality) not in (1, len(keys)):
            raise Error(f"integrality needs an entry for each of the {len(keys)} unknowns")
        flags = np.broadcast_to(np.ravel(integrality), len(keys))
        if not np.isin(flags, (0, 1)).all():
            raise Error("each entry of integrality is 0 for a real, or 1 for an integer")
        self.variables: list[Expr] = []
        self._samples: list[Callable[[float], float]] = []
        for key, ends, is_integer in zip(keys, ranges, flags, strict=True):
            try:
                self._declare(key, ends, bool(is_integer))
            except Error as error:
                raise Error(f"for `{key}`: {error}") from None

    @staticmethod
    def of(problem: Any, bounds: Any, extra: int, integrality: Any) -> Unknowns:
        """The unknowns of a function with `extra` further arguments, or of SymPy's objects."""
        ranges = ranges_in(bounds)
        if isinstance(bounds, Mapping):
            names = [str(key) for key in bounds]
            own = parameters(problem, required=True)
            is_array = len(own) == extra + 1 and own[0] not in names and len(names) > 1
            style: Style = "array" if is_array else style_for(names, parameters(problem))
            return Unknowns(list(bounds), ranges, style, integrality)
        if symbols := _sympy.symbols_in(problem):
            if len(symbols) > 1 or len(ranges) > 1:
                example = ", ".join(f"{symbol}: (lo, hi)" for symbol in symbols)
                raise Error(f"symbols have no order, so give their bounds as {{{example}}}")
            return Unknowns(symbols, ranges, "positional", integrality)
        names = parameters(problem) or ["x"]
        if is_range(bounds) or 1 < len(ranges) == len(parameters(problem, required=True)) - extra:
            return Unknowns(names[: len(ranges)], ranges, "positional", integrality)
        entries = [entry_name(names[0], [place]) for place in range(len(ranges))]
        return Unknowns(entries, ranges, "array", integrality)

    def _declare(self, key: Any, ends: Any, is_integer: bool) -> None:
        lo, hi = _sympy.ends(ends)
        is_integer = is_integer or _sympy.is_sympy(key) and bool(key.is_integer)
        variable = self.model.variable(str(key), lo, hi, integer=is_integer)
        self.model.require(*_sympy.open_ends(ends, variable), *_sympy.assumed(key, variable))
        self.variables.append(variable)
        domain = Interval(-math.inf if lo is None else lo, math.inf if hi is None else hi)
        self._samples.append(lambda share: _sample(domain, share, is_integer))

    def points(self) -> list[list[float]]:
        """A few points that spread over the domain, and two near its corners."""
        steps = [math.sqrt(2 + 4 * k) for k in range(len(self._samples))]
        shares = [[number * step % 1 for step in steps] for number in range(1, 5)]
        shares += [[end + step % 1 / 1000 for step in steps] for end in (0, 0.999)]
        return [[at(x) for at, x in zip(self._samples, row, strict=True)] for row in shares]

    def call(
        self, function: Callable[..., Any], values: Sequence[Any], args: Sequence[Any] = ()
    ) -> Any:
        """Call a function on the variables, or on numbers in their places."""
        if self.style == "array":
            array = np.array(values)
            return function(array.view(Array) if array.dtype == object else array, *args)
        if self.style == "named":
            named = dict(zip(self.names, values, strict=True))
            order = parameters(function)[: len(values)]
            if set(order) == set(named):
                values = [named[name] for name in order]
            elif not args and set(named) <= set(parameters(function)):
                return function(**named)
        return function(*values, *args)


def style_for(names: Sequence[str], own: Sequence[str]) -> Style:
    """By name if the function has those names. If it has only some, the rest may be misspelt."""
    strays = [name for name in names if name not in own]
    if strays and len(strays) < len(names):
        raise Error(f"`{strays[0]}` has bounds, but the function's parameters are {', '.join(own)}")
    return "positional" if strays else "named"


def _sample(domain: Interval, share: float, is_integer: bool) -> float:
    lo = domain.lo if domain.lo > -math.inf else min(domain.hi, 3.0) - 6
    hi = domain.hi if domain.hi < math.inf else max(lo, -3.0) + 6
    value = lo * (1 - share) + hi * share
    return float(round(value)) if is_integer else value
