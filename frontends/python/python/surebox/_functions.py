"""`roots`, `minimize` and `maximize`, which take what SciPy and SymPy take."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias, Unpack

from surebox._core import Interval
from surebox._result import Result
from surebox._search import SearchOptions, optimize, solve

if TYPE_CHECKING:
    from surebox._problem import Problem


class HasBounds(Protocol):
    """A `scipy.optimize.Bounds`."""

    lb: Any
    ub: Any


class Symbolic(Protocol):
    """One of SymPy's expressions, relations or matrices."""

    @property
    def free_symbols(self) -> Any: ...


Bounds: TypeAlias = Interval | Iterable[Any] | Mapping[Any, Any] | HasBounds
Source: TypeAlias = Callable[..., Any] | Symbolic


def _problem(function: Any, bounds: Any, args: Any, constraints: Any, integrality: Any) -> Problem:
    from surebox._problem import Problem

    problem = Problem(function, bounds, args, False if integrality is None else integrality)
    problem.constrain(() if constraints is None else constraints)
    return problem


def roots(
    function: Source | Iterable[Source],
    bounds: Bounds,
    args: Any = (),
    *,
    constraints: Any = (),
    integrality: Any = None,
    **options: Unpack[SearchOptions],
) -> Result:
    """Find every point within the bounds at which a function is zero, with proof.

    >>> import numpy as np
    >>> result = surebox.roots(lambda x: x * np.tan(x) - 1, (0, 7))
    >>> result.kinds
    ['unique', 'unique', 'unique']
    >>> result.points.round(4).ravel().tolist()
    [0.8603, 3.4256, 6.4373]

    `function` is written with NumPy, and is called with `args` after the unknowns. It may return
    one value or many, and comparisons too. Or it is a SymPy expression or relation, or a list.

    `bounds` is `(lo, hi)` for one unknown; a list of pairs, or SciPy's `Bounds`, for an array of
    them; or a dict from names or symbols to pairs. `None` is no bound.

    `constraints` has SciPy's dicts and constraint objects, SymPy's relations, or functions that
    return comparisons. `integrality` marks the integer unknowns. The rest is as for `solve`.
    """
    problem = _problem(function, bounds, args, constraints, integrality)
    problem.require_roots()
    return solve(problem.model, **options)


def minimize(
    function: Source,
    bounds: Bounds,
    args: Any = (),
    *,
    constraints: Any = (),
    integrality: Any = None,
    **options: Unpack[SearchOptions],
) -> Result:
    """Enclose the global minimum of a function. The arguments are those of `roots`.

    >>> result = surebox.minimize(lambda v: (v[0] - 1) ** 2 + abs(v[1]) + 3, [(-5, 5)] * 2)
    >>> 3 in result.objective, round(result.x[0].item())
    (True, 1)
    """
    problem = _problem(function, bounds, args, constraints, integrality)
    problem.model.minimize(problem.objective())
    return optimize(problem.model, **options)


def maximize(
    function: Source,
    bounds: Bounds,
    args: Any = (),
    *,
    constraints: Any = (),
    integrality: Any = None,
    **options: Unpack[SearchOptions],
) -> Result:
    """Enclose the global maximum of a function. The arguments are those of `roots`.

    >>> area = surebox.maximize(
    ...     lambda w, h: w * h, {"w": (0, 9), "h": (0, 9)}, constraints=lambda w, h: w + h <= 6
    ... )
    >>> 9 in area.objective
    True
    """
    problem = _problem(function, bounds, args, constraints, integrality)
    problem.model.maximize(problem.objective())
    return optimize(problem.model, **options)
