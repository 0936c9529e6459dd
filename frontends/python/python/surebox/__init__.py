"""Find every solution of constraints over the reals, and prove it.

>>> model = Model()
>>> x = model.variable("x", 0, 2)
>>> model.require(x**2 == 2)
>>> [box.kind for box in solve(model)]
['unique']
"""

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
    ceil,
    chi,
    cos,
    cosh,
    exp,
    floor,
    ln,
    log,
    maximum,
    minimum,
    pi,
    sign,
    sin,
    sinh,
    sqrt,
    tan,
    tanh,
)
from surebox._linear import LinearResult, linear
from surebox._logic import Answer, Program
from surebox._result import Box, Result
from surebox._search import hull, optimize, solve
from surebox._settings import Contractor, Options

__all__ = [
    "Answer",
    "Box",
    "Checkpoint",
    "Constraint",
    "Contractor",
    "Error",
    "Expr",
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
    "ceil",
    "chi",
    "cos",
    "cosh",
    "exp",
    "floor",
    "hull",
    "linear",
    "ln",
    "log",
    "maximum",
    "minimum",
    "optimize",
    "pi",
    "sign",
    "sin",
    "sinh",
    "solve",
    "sqrt",
    "tan",
    "tanh",
]
