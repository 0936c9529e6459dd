"""The methods that the compiled classes get from Python. None of them imports NumPy unasked."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NoReturn

from surebox import _core, _formulas, _refusals
from surebox._complex import Complex
from surebox._core import Constraint, Expr, Interval
from surebox._formulas import NUMPY, Formula


def _array_ufunc(_self: object, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
    from surebox._array import apply_ufunc

    return apply_ufunc(ufunc, method, inputs, options)


def _array_function(_self: object, function: Any, _types: Any, args: Any, kwargs: Any) -> Any:
    from surebox._array_functions import apply_function

    return apply_function(function, args, kwargs)


def _refusing(message: str) -> Callable[..., NoReturn]:
    def refuse(*_operands: object) -> NoReturn:
        raise _refusals.refusal(message)

    return refuse


def _method(formula: Formula) -> Formula:
    return lambda *operands: formula(*operands)


def _operator(formula: Formula, *, is_reflected: bool = False) -> Formula:
    """An operator that leaves an array to do its own work."""

    def operate(own: Any, other: Any) -> Any:
        if hasattr(other, "__len__") and not isinstance(other, str):
            return NotImplemented
        return formula(other, own) if is_reflected else formula(own, other)

    return operate


def _ordering(holds: Callable[[float], bool]) -> Formula:
    """A comparison of intervals, which has a truth value only if all their members agree."""

    def compare(own: Interval, other: Any) -> Any:
        difference = own - other
        if not isinstance(difference, Interval):
            return NotImplemented
        truths = {holds(sign) for sign in _core.sign(difference)}
        if len(truths) > 1:
            raise TypeError(
                f"the members of {own} and {other} compare both ways: "
                "compare their `lo` and `hi`, or cover both cases with surebox.chi"
            )
        return truths.pop()

    return _operator(compare)


def _scaled(condition: Constraint, factor: Any) -> Any:
    if isinstance(factor, Constraint):
        return condition & factor
    return _formulas.counted(condition) * factor


_PROTOCOLS = {"__array_ufunc__": _array_ufunc, "__array_function__": _array_function}
_UNKNOWN = {"__bool__": _refusing(_refusals.NO_TRUTH), "__float__": _refusing(_refusals.NO_FLOAT)}
_UNROUNDED = dict.fromkeys(["__int__", "__round__", "rint"], _refusing(_refusals.NO_INTEGER))
_FUNCTIONS = {name: _method(formula) for name, formula in _formulas.METHODS.items()}
_REAL = {
    **_FUNCTIONS,
    "__floor__": _FUNCTIONS["floor"],
    "__ceil__": _FUNCTIONS["ceil"],
    "__mod__": _operator(NUMPY["remainder"]),
    "__rmod__": _operator(NUMPY["remainder"], is_reflected=True),
    "__floordiv__": _operator(NUMPY["floor_divide"]),
    "__rfloordiv__": _operator(NUMPY["floor_divide"], is_reflected=True),
}
_ORDER = {
    "__lt__": _ordering(lambda sign: sign < 0),
    "__le__": _ordering(lambda sign: sign <= 0),
    "__gt__": _ordering(lambda sign: sign > 0),
    "__ge__": _ordering(lambda sign: sign >= 0),
}
_FACTOR = {"__mul__": _operator(_scaled), "__rmul__": _operator(_scaled)}


def install() -> None:
    """Give each class its methods."""
    of_complex = {name: method for name, method in _FUNCTIONS.items() if name != "conjugate"}
    methods: dict[type, dict[str, Any]] = {
        Expr: _PROTOCOLS | _UNKNOWN | _UNROUNDED | _REAL,
        Interval: _PROTOCOLS | _REAL | _ORDER,
        Constraint: _PROTOCOLS | _UNKNOWN | _FACTOR,
        Complex: _PROTOCOLS | _UNKNOWN | of_complex,
    }
    for kind, named in methods.items():
        for name, method in named.items():
            setattr(kind, name, method)
