"""What each ufunc of NumPy and of `scipy.special` means for one entry."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeAlias

from surebox import _core
from surebox._complex import Complex
from surebox._core import Constraint, Error, Expr, Interval, expression, pi

Formula: TypeAlias = Callable[..., Any]


def exact(formula: Formula) -> Formula:
    """Run a formula on expressions, so that none of it is rounded. Intervals give an interval."""

    @wraps(formula)
    def function(*operands: Any) -> Any:
        kinds = set(map(type, operands))
        value = formula(*(x if type(x) is Complex else expression(x) for x in operands))
        return Interval(value) if Interval in kinds and not kinds & {Expr, Complex} else value

    return function


def undefined() -> Expr:
    """An expression that has no value."""
    return _core.sqrt(-1)


def is_bool(value: object) -> bool:
    """Whether it is one of Python's truth values, or of NumPy's."""
    return type(value).__name__ in ("bool", "bool_")


def where(condition: Any, yes: Any, no: Any) -> Any:
    """Only the chosen branch need be defined. NaN stands for no value."""
    if isinstance(condition, Expr):
        condition = condition != 0
    if isinstance(condition, Interval):
        condition = abs(condition) > 0
    branches = [undefined() if isinstance(x, float) and x != x else x for x in (yes, no)]
    if not isinstance(condition, Constraint):
        return branches[not condition]
    if any(isinstance(x, float) and abs(x) == float("inf") for x in branches):
        raise Error("infinity is no real number: write np.nan for no value, or add a constraint")
    return _core.select(condition, *branches)


def counted(value: Any) -> Any:
    """A condition as 0 or 1, and anything else as it is."""
    return _core.select(value, 1, 0) if isinstance(value, Constraint) else value


def _connective(join: Formula, neutral: bool) -> Formula:
    def connect(a: Any, b: Any) -> Any:
        for known, other in [(a, b), (b, a)]:
            if is_bool(known):
                return other if known == neutral else known
        return join(a, b)

    return connect


both = _connective(operator.and_, True)
either = _connective(operator.or_, False)


def _not(condition: Any) -> Any:
    return not condition if is_bool(condition) else ~condition


def _extreme(function: Formula, x: Any, y: Any, neutral: float) -> Any:
    for limit, other in [(x, y), (y, x)]:
        if isinstance(limit, float) and limit == neutral:
            return other
    return function(x, y)


def _bessel(function: Formula, order: int) -> Formula:
    return lambda x: function(order, x)


def _step(x: Expr, at_zero: Expr) -> Expr:
    return _core.chi(x, _core.chi(-x, at_zero, 0), 1)


_SAME_NAME = "sqrt cbrt exp log log2 log10 sin cos tan sinh cosh tanh sign floor ceil"
_degrees, _radians = exact(lambda x: x * 180 / pi), exact(lambda x: x * pi / 180)

# On an array of objects that is not ours, NumPy calls a method with the name of each of these.
METHODS: dict[str, Formula] = {
    **{name: getattr(_core, name) for name in _SAME_NAME.split()},
    **{
        f"arc{name}": getattr(_core, f"a{name}")
        for name in ["sin", "cos", "tan", "sinh", "cosh", "tanh", "tan2"]
    },
    "fabs": abs,
    "exp2": exact(lambda x: 2**x),
    "expm1": exact(lambda x: _core.exp(x) - 1),
    "log1p": exact(lambda x: _core.log(1 + x)),
    "hypot": exact(lambda x, y: _core.sqrt(x**2 + y**2)),
    "degrees": _degrees,
    "rad2deg": _degrees,
    "radians": _radians,
    "deg2rad": _radians,
    "conjugate": lambda x: x.conjugate() if isinstance(x, Complex | complex) else x,
}

NUMPY: dict[str, Formula] = {
    **METHODS,
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "true_divide": operator.truediv,
    "power": operator.pow,
    "float_power": operator.pow,
    "negative": operator.neg,
    "positive": operator.pos,
    "absolute": abs,
    "square": lambda x: x**2,
    "reciprocal": lambda x: 1 / x,
    "floor_divide": exact(lambda x, y: _core.floor(x / y)),
    "remainder": exact(lambda x, y: x - y * _core.floor(x / y)),
    "trunc": exact(lambda x: _core.chi(x, _core.ceil(x), _core.floor(x))),
    "heaviside": exact(_step),
    "logaddexp": exact(lambda x, y: _core.log(_core.exp(x) + _core.exp(y))),
    "minimum": lambda x, y: _extreme(_core.minimum, x, y, float("inf")),
    "maximum": lambda x, y: _extreme(_core.maximum, x, y, -float("inf")),
    "clip": lambda x, lo, hi: NUMPY["minimum"](NUMPY["maximum"](x, lo), hi),
    "equal": operator.eq,
    "not_equal": operator.ne,
    "less": operator.lt,
    "less_equal": operator.le,
    "greater": operator.gt,
    "greater_equal": operator.ge,
    "logical_and": both,
    "logical_or": either,
    "logical_not": _not,
    "bitwise_and": both,
    "bitwise_or": either,
    "invert": _not,
}


_BESSEL = {"j": _core.besselj, "y": _core.bessely, "i": _core.besseli, "k": _core.besselk}

SPECIAL: dict[str, Formula] = {
    **{f"{kind}{n}": _bessel(function, n) for kind, function in _BESSEL.items() for n in (0, 1)},
    **{f"{kind}v": function for kind, function in _BESSEL.items()},
    "yn": _core.bessely,
    "kn": _core.besselk,
    "erf": _core.erf,
    "erfc": _core.erfc,
    "gamma": _core.gamma,
    "gammaln": _core.lgamma,
    "ndtr": exact(lambda x: _core.erfc(-x / _core.sqrt(2)) / 2),
    "expit": exact(lambda x: 1 / (1 + _core.exp(-x))),
    "logit": exact(lambda x: _core.log(x / (1 - x))),
    "xlogy": exact(lambda x, y: _core.select(x == 0, 0 * y, x * _core.log(y))),
    "exp10": exact(lambda x: 10**x),
    **{name: METHODS[name] for name in ["cbrt", "exp2", "expm1", "log1p"]},
}
