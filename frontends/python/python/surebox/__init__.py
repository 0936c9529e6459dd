"""Find every solution of constraints over the reals, and prove it.

A function of NumPy arrays, or a SymPy expression, goes to `roots`, `minimize`, `maximize` or `fit`:

>>> roots(lambda x: x**2 - 2, (-5, 5)).kinds
['unique', 'unique']

A `Model` goes to `solve`, `optimize` or `hull`:

>>> model = Model()
>>> x = model.variable("x", 0, 2)
>>> model.require(x**2 == 2)
>>> [box.kind for box in solve(model)]
['unique']
"""

from surebox import _operators
from surebox._certificate import check_certificate
from surebox._complex import Complex
from surebox._core import (
    Checkpoint,
    Constraint,
    Error,
    Expr,
    Interval,
    Model,
    __version__,
    acos,
    acosh,
    asin,
    asinh,
    atan,
    atan2,
    atanh,
    besseli,
    besselj,
    besselk,
    bessely,
    cbrt,
    ceil,
    chi,
    cos,
    cosh,
    erf,
    erfc,
    exp,
    floor,
    gamma,
    lgamma,
    ln,
    log,
    log2,
    log10,
    maximum,
    minimum,
    pi,
    sign,
    sin,
    sinc,
    sinh,
    sqrt,
    tan,
    tanh,
)
from surebox._fit import Fit, fit
from surebox._functions import maximize, minimize, roots
from surebox._linear import LinearResult, linear
from surebox._logic import Answer, Program
from surebox._quantifiers import exists, forall
from surebox._result import Box, Result
from surebox._search import hull, optimize, solve
from surebox._settings import Contractor, Options

_operators.install()

__all__ = [
    "Answer",
    "Box",
    "Checkpoint",
    "Constraint",
    "Contractor",
    "Error",
    "Expr",
    "Fit",
    "Interval",
    "LinearResult",
    "Model",
    "Options",
    "Program",
    "Result",
    "__version__",
    "acos",
    "acosh",
    "asin",
    "asinh",
    "atan",
    "atan2",
    "atanh",
    "besseli",
    "besselj",
    "besselk",
    "bessely",
    "cbrt",
    "erf",
    "erfc",
    "gamma",
    "lgamma",
    "log10",
    "log2",
    "sinc",
    "Complex",
    "exists",
    "forall",
    "ceil",
    "check_certificate",
    "chi",
    "cos",
    "cosh",
    "exp",
    "fit",
    "floor",
    "hull",
    "linear",
    "ln",
    "log",
    "maximize",
    "maximum",
    "minimize",
    "minimum",
    "optimize",
    "pi",
    "roots",
    "sign",
    "sin",
    "sinh",
    "solve",
    "sqrt",
    "tan",
    "tanh",
]
