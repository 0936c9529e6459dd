"""The functions of NumPy that are no ufuncs, on expressions and intervals."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from surebox import _core, _formulas
from surebox._array import Array, entrywise, objects, ours
from surebox._complex import Complex
from surebox._core import Constraint, Expr, Interval
from surebox._refusals import BRANCH, refusal

# A determinant is expanded in minors, whose number doubles with each row.
LARGEST_DETERMINANT = 10


def _array(values: Any) -> Array:
    return objects(values).view(Array)


def _where(condition: Any, *branches: Any) -> Any:
    if len(branches) != 2:
        raise refusal(f"the places where a condition holds are not known: {BRANCH}")
    return entrywise(_formulas.where, [condition, *branches])


def _select(condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    for condition, choice in reversed(list(zip(condlist, choicelist, strict=True))):
        default = _where(condition, choice, default)
    return default


def _piecewise(x: Any, condlist: Any, funclist: Any, *args: Any, **kwargs: Any) -> Any:
    conditions = list(condlist) if isinstance(condlist, list | tuple) else [condlist]
    values = [piece(x, *args, **kwargs) if callable(piece) else piece for piece in funclist]
    default = values.pop() if len(values) == len(conditions) + 1 else 0
    # Unlike in `select`, the last condition that holds decides.
    return _select(conditions[::-1], values[::-1], default)


def _norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    x, over = _array(x), {"axis": axis, "keepdims": keepdims}
    is_vector = x.ndim == 1 if axis is None else np.size(axis) == 1
    if ord is None or ord == "fro" or is_vector and ord == 2:
        square = _formulas.exact(lambda z: z.real**2 + z.imag**2 if type(z) is Complex else z**2)
        return np.sqrt(np.sum(entrywise(square, [x]), **over))
    if not is_vector or not (abs(ord) == np.inf or ord >= 1):
        raise refusal(f"this norm, of order {ord}, cannot take an unknown: write it out")
    if abs(ord) == np.inf:
        return (np.max if ord > 0 else np.min)(abs(x), **over)
    root = _formulas.exact(lambda total, order: total ** (1 / order))
    return entrywise(root, [np.sum(abs(x) ** ord, **over), ord])


def _det(a: Any) -> Any:
    a = objects(a)
    if a.ndim != 2 or len(a) != a.shape[1] or len(a) > LARGEST_DETERMINANT:
        raise refusal(
            f"a matrix of unknowns must be square, with at most {LARGEST_DETERMINANT} rows: "
            "make the solution of a larger system further unknowns, and require A @ x == b"
        )
    size = len(a)

    def expand(*entries: Any) -> Any:
        @cache
        def minor(columns: tuple[int, ...]) -> Any:
            row = entries[(size - len(columns)) * size :]
            terms = (
                (-1) ** k * row[column] * minor(columns[:k] + columns[k + 1 :])
                for k, column in enumerate(columns)
            )
            return sum(terms) if columns else 1

        return minor(tuple(range(size)))

    return _formulas.exact(expand)(*a.flat)


def _solve(a: Any, b: Any) -> Any:
    """By Cramer's rule."""
    a, b, determinant = objects(a), objects(b), _det(a)
    solution = np.empty(b.shape, dtype=object)
    for row, *column in np.ndindex(b.shape):
        replaced = a.copy()
        replaced[:, row] = b[:, *column]
        solution[row, *column] = _det(replaced) / determinant
    return ours(solution)


def _angle(z: Any) -> Any:
    return np.arctan2(_array(z).imag, _array(z).real)


_OWN: dict[Any, Callable[..., Any]] = {
    np.where: _where,
    np.select: _select,
    np.piecewise: _piecewise,
    np.sinc: lambda x: entrywise(_formulas.exact(lambda x: _core.sinc(_core.pi * x)), [x]),
    np.i0: lambda x: entrywise(_formulas.SPECIAL["i0"], [x]),
    np.angle: _angle,
    np.linalg.norm: _norm,
    np.linalg.det: _det,
    np.linalg.solve: _solve,
    np.linalg.inv: lambda a: _solve(a, np.eye(len(a), dtype=int)),
}
# What these give is to be filled, so it stays an array even if it has no axes.
_MAKERS = (np.empty_like, np.zeros_like, np.ones_like, np.full_like)
_NUMPYS_OWN = np.empty(0).__array_function__


def apply_function(function: Any, args: Any, kwargs: Any) -> Any:
    """What `__array_function__` gives, for any of our types."""
    if function in _OWN:
        return _OWN[function](*args, **kwargs)
    if function.__name__.startswith("nan"):
        # NumPy would find no NaN among objects, and so drop the case that was asked for.
        raise refusal(
            f"`{function.__name__}` cannot tell what is undefined: guard it with np.where"
        )
    # Left to itself, NumPy would put a lone expression in a plain array.
    args = [_array(x) if isinstance(x, Expr | Interval | Constraint | Complex) else x for x in args]
    result = _NUMPYS_OWN(function, (np.ndarray,), tuple(args), kwargs)
    return result if function in _MAKERS else ours(result)
