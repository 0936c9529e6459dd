"""Constraints that hold for every value of a parameter, or for some."""

from collections.abc import Callable

from surebox._core import Constraint, Expr, Interval, quantified


def forall(values: Interval, body: Callable[[Expr], Constraint]) -> Constraint:
    """The constraint that `body(p)` holds for every `p` among `values`.

    >>> gain = surebox.Model().variable("gain")
    >>> surebox.forall(surebox.Interval(1, 2), lambda load: gain * load >= 1)
    forall([1, 2], 1 <= gain*[1, 2])
    """
    return quantified(True, values, body)


def exists(values: Interval, body: Callable[[Expr], Constraint]) -> Constraint:
    """The constraint that `body(p)` holds for some `p` among `values`.

    >>> model = surebox.Model()
    >>> x = model.variable("x", -9, 9)
    >>> model.require(surebox.exists(surebox.Interval(1, 2), lambda p: x == p**2))
    >>> round(surebox.hull(model)[0]["x"].hi, 1)
    4.0
    """
    return quantified(False, values, body)
