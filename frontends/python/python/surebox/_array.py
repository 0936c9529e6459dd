"""Arrays of expressions, intervals and conditions, and NumPy's ufuncs on them."""

from __future__ import annotations

import sys
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from surebox import _core, _formulas
from surebox._complex import Complex
from surebox._core import Error
from surebox._formulas import Formula
from surebox._refusals import NO_FLOAT, refusal

Objects: TypeAlias = NDArray[Any]

_INSTEAD = {
    "fmax": "np.maximum",
    "fmin": "np.minimum",
    "rint": "np.floor(x + 0.5)",
    "fmod": "np.remainder",
    "copysign": "abs and np.where",
    "isnan": "a condition such as x > 0",
    "isfinite": "a condition such as x > 0",
    "loggamma": "scipy.special.gammaln",
}


class Array(np.ndarray[Any, np.dtype[Any]]):
    """An array of objects, on which NumPy's comparisons and functions act symbolically."""

    def __array_ufunc__(self, ufunc: Any, method: Any, *inputs: Any, **options: Any) -> Any:
        return apply_ufunc(ufunc, method, inputs, options)

    def __array_function__(self, func: Any, types: Any, args: Any, kwargs: Any) -> Any:
        from surebox._array_functions import apply_function

        return apply_function(func, args, kwargs)

    # On an array of objects, NumPy takes every entry to be real.
    @property  # type: ignore[misc]
    def real(self) -> Any:
        return entrywise(lambda x: x.real if _is_complex(x) else x, [self])

    @property  # type: ignore[misc]
    def imag(self) -> Any:
        return entrywise(lambda x: x.imag if _is_complex(x) else 0 * x, [self])

    def __repr__(self) -> str:
        return repr(self.view(np.ndarray))

    def __str__(self) -> str:
        return str(self.view(np.ndarray))


def _is_complex(value: object) -> bool:
    return isinstance(value, Complex | complex)


def objects(values: Any) -> Objects:
    """A plain array of Python's own objects, with the same values."""
    if np.ma.is_masked(values):
        raise Error("an entry is masked, and so has no value")
    array = np.asarray(values, dtype=None if hasattr(values, "dtype") else object)
    if array.dtype == np.longdouble and array.itemsize > 8:
        # It has no counterpart in Python, and its operators would come back here.
        exactly = np.frompyfunc(lambda x: _core.expression(Fraction(*x.as_integer_ratio())), 1, 1)
        array = np.asarray(exactly(array))
    return array.astype(object, copy=False)


def ours(value: Any) -> Any:
    """An array of objects as one of ours, or its only entry if it has no axes."""
    if isinstance(value, np.ndarray) and value.dtype == object:
        return value.view(Array) if value.ndim else value.item()
    return value


def entrywise(formula: Formula, operands: Any, method: str = "__call__", **options: Any) -> Any:
    """Apply a formula as a ufunc, with broadcasting."""
    arity = len(operands) if method == "__call__" else 2
    # An identity of None, unlike none at all, lets a reduction take several axes.
    ufunc = np.frompyfunc(formula, arity, 1, identity=None)
    # Interval arithmetic may raise the processor's flags, of which NumPy would warn.
    with np.errstate(all="ignore"):
        return ours(getattr(ufunc, method)(*map(objects, operands), **options))


def _formula(ufunc: np.ufunc) -> Formula:
    name = ufunc.__name__
    special = sys.modules.get("scipy.special")
    # NumPy does not export the ufunc behind `clip`.
    if name in _formulas.NUMPY and (getattr(np, name) is ufunc or name == "clip"):
        return _formulas.NUMPY[name]
    if name in _formulas.SPECIAL and getattr(special, name, None) is ufunc:
        return _formulas.SPECIAL[name]
    instead = _INSTEAD.get(name, "it in terms of the functions that Surebox has")
    raise refusal(f"`{name}` cannot take an unknown or an interval: write {instead}")


_total = _formulas.exact(lambda *terms: _core.total(terms))


def _sum(terms: Any, axis: Any = 0, keepdims: bool = False, **options: Any) -> Any:
    """A sum of all entries is one operation, not a chain of them."""
    entries = objects(terms)
    flat = [_formulas.counted(entry) for entry in entries.flat]
    is_whole = axis is None or entries.ndim == 1 and axis in (0, -1)
    if is_whole and not (keepdims or options or any(map(_is_complex, flat))):
        return _total(*flat) if flat else 0
    counts = np.array(flat, dtype=object).reshape(entries.shape)
    return ours(np.add.reduce(counts, axis=axis, keepdims=keepdims, **options))


def apply_ufunc(ufunc: np.ufunc, method: str, inputs: Any, options: dict[str, Any]) -> Any:
    """What `__array_ufunc__` gives, for any of our types."""
    (out,) = options.pop("out", None) or (None,)
    if out is not None and out.dtype != object:
        raise refusal(f"{NO_FLOAT}; for a += b write a = a + b")
    if options.pop("where", True) is not True or method in ("at", "reduceat"):
        raise refusal(f"this form of `{ufunc.__name__}` cannot take an unknown: write np.where")
    for irrelevant in ("dtype", "casting", "subok", "order"):
        options.pop(irrelevant, None)
    if ufunc.signature is not None:
        # A product of matrices, which NumPy can make of objects.
        result = ours(ufunc(*map(objects, inputs), **options))
    elif ufunc is np.add and method == "reduce":
        result = _sum(*inputs, **options)
    else:
        result = entrywise(_formula(ufunc), inputs, method, **options)
        # Intervals compare to plain truth values, which can then be a mask.
        if isinstance(result, Array) and result.size and all(map(_formulas.is_bool, result.flat)):
            result = np.asarray(result, dtype=bool)
    if out is None:
        return result
    out[...] = result
    return out
