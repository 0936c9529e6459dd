"""Constraints that hold for every value of a parameter, or for some."""

from collections.abc import Callable

from surebox._core import Constraint, Expr, Interval, quantified


def forall(values: Interval, body: Callable[[Expr], Constraint]) -> Constraint:
    """The constraint that `body(p)` holds for every `p` among `values`."""
    return quantified(True, values, body)


def exists(values: Interval, body: Callable[[Expr], Constraint]) -> Constraint:
    """The constraint that `body(p)` holds for some `p` among `values`."""
    return quantified(False, values, body)
