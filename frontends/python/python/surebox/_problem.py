"""A model, built from plain functions, SymPy's objects and SciPy's constraints."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from surebox import _formulas, _sympy
from surebox._array import objects
from surebox._complex import Complex
from surebox._core import Constraint, Error, Expr, expression, total
from surebox._trace import trace
from surebox._unknowns import Unknowns, is_range


class Problem:
    def __init__(self, function: Any, bounds: Any, args: Any, integrality: Any) -> None:
        self._args = args if isinstance(args, tuple) else (args,)
        self._function, self._is_scalar = function, is_range(bounds)
        self._unknowns = Unknowns.of(function, bounds, len(self._args), integrality)
        self.model = self._unknowns.model
        named = dict(zip(self._unknowns.names, self._unknowns.variables, strict=True))
        self._converter = _sympy.Converter(named)
        self._assumed = {key for key in self._unknowns.keys if _sympy.is_sympy(key)}
        self._converter.symbols.update({str(key): key for key in self._assumed})

    def require_roots(self) -> None:
        values = self._values(self._function, self._args)
        if not values:
            raise Error("there is no equation to solve")
        for value in values:
            is_equation = not isinstance(value, Constraint)
            self.model.require(_number(value) == 0 if is_equation else value)

    def objective(self) -> Expr:
        values = self._values(self._function, self._args)
        if len(values) != 1:
            raise Error(f"an objective is one number, not {len(values)}: return a sum, for example")
        value = values[0] if isinstance(values[0], Constraint) else _number(values[0])
        if not isinstance(value, Expr):
            raise Error("an objective is a real number, not a condition or a complex one")
        return value

    def constrain(self, constraints: Any) -> None:
        for one in constraints if isinstance(constraints, list | tuple) else [constraints]:
            self.model.require(*self._conditions(one))

    def _conditions(self, constraint: Any) -> list[Constraint]:
        if isinstance(constraint, Mapping):
            kind = str(constraint.get("type")).lower()
            if kind not in ("eq", "ineq") or "fun" not in constraint:
                raise Error("a constraint's dict needs a 'fun', and a 'type' of 'eq' or 'ineq'")
            values = self._values(constraint["fun"], tuple(constraint.get("args", ())))
            return _between(values, 0, 0 if kind == "eq" else math.inf)
        if hasattr(constraint, "lb") and hasattr(constraint, "ub"):
            if hasattr(constraint, "fun"):
                values = self._values(constraint.fun, ())
            else:
                values = (
                    self._rows(constraint.A)
                    if hasattr(constraint, "A")
                    else self._unknowns.variables
                )
            return _between(values, constraint.lb, constraint.ub)
        conditions = self._values(constraint, ())
        if not all(isinstance(condition, Constraint) for condition in conditions):
            raise Error(
                "a constraint is a comparison, such as lambda x: x[0] >= 1, or one of SciPy's: "
                "a dict, a LinearConstraint or a NonlinearConstraint"
            )
        return conditions

    def _rows(self, matrix: Any) -> list[Expr]:
        x = self._unknowns.variables
        if matrix.shape[1] != len(x):
            raise Error(f"a LinearConstraint has {matrix.shape[1]} columns, for {len(x)} unknowns")
        if hasattr(matrix, "tocoo"):
            sparse = matrix.tocoo()
            rows, columns, factors = sparse.row, sparse.col, sparse.data
        else:
            rows, columns = np.nonzero(matrix)
            factors = np.asarray(matrix)[rows, columns]
        terms: list[list[Expr]] = [[] for _ in range(matrix.shape[0])]
        for row, column, factor in zip(rows, columns, objects(factors), strict=True):
            terms[row].append(factor * x[column])
        return [total(row) for row in terms]

    def _values(self, source: Any, args: Sequence[Any]) -> list[Any]:
        """All that a function gives, or that SymPy's objects hold."""
        if _sympy.is_sympy(source):
            if args:
                raise Error("args are for a function; give a symbol a value with .subs")
            return self._converted(source)
        if isinstance(source, list | tuple | np.ndarray):
            return [value for part in source for value in self._values(part, args)]
        if isinstance(source, str | Expr | Constraint):
            raise TypeError("expected a function or a SymPy expression; for a Model, use `solve`")
        if not callable(source):
            return [_number(source)]
        unknowns = self._unknowns
        try:
            return list(trace(unknowns, lambda values: unknowns.call(source, values, args)).flat)
        except (TypeError, IndexError) as error:
            if self._is_scalar and not str(error).startswith(("cannot trace", "at ")):
                error.add_note(
                    "The bounds (lo, hi) give one unknown. For more, give a list of pairs."
                )
            raise

    def _converted(self, source: Any) -> list[Any]:
        values = self._converter.entries(source)
        # A symbol whose bounds were given by its name has assumptions too.
        for name, symbol in self._converter.symbols.items():
            if symbol not in self._assumed:
                self._assumed.add(symbol)
                self.model.require(*_sympy.assumed(symbol, self.model[name]))
        return values


def _number(value: Any) -> Expr | Complex:
    if _formulas.is_bool(value):
        raise TypeError(f"expected an expression, not {value}: in SymPy, write Eq(a, b) for a == b")
    if value is None:
        raise TypeError("the function gives None: it must return its value")
    if isinstance(value, complex):
        return Complex(value.real, value.imag)
    return value if isinstance(value, Complex) else expression(value)


def _between(values: Sequence[Any], lo: Any, hi: Any) -> list[Constraint]:
    if not {np.size(lo), np.size(hi)} <= {1, len(values)}:
        raise Error(f"a constraint gives {len(values)} values, and its bounds do not match them")
    lows, highs = (np.broadcast_to(objects(end).ravel(), len(values)) for end in (lo, hi))
    conditions = []
    for value, low, high in zip(map(expression, values), lows, highs, strict=True):
        if low == high:
            conditions.append(value == low)
            continue
        conditions += [value >= low] if low != -math.inf else []
        conditions += [value <= high] if high != math.inf else []
    return conditions
