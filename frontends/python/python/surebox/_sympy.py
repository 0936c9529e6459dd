"""SymPy's objects, converted exactly. SymPy is never imported here unless the caller has."""

from __future__ import annotations

import math
import operator
import sys
from collections.abc import Mapping
from functools import reduce
from typing import Any

from surebox import _core, _formulas
from surebox._core import Constraint, Error, Expr, expression
from surebox._formulas import Formula


def is_sympy(value: object) -> bool:
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, sympy.Basic | sympy.MatrixBase)


def is_interval(value: object) -> bool:
    return is_sympy(value) and isinstance(value, sys.modules["sympy"].Interval)


def symbols_in(problem: Any) -> list[Any]:
    parts = problem if isinstance(problem, list | tuple) else [problem]
    symbols = {symbol for part in parts if is_sympy(part) for symbol in part.free_symbols}
    return sorted(symbols, key=str)


def ends(bounds: Any) -> list[Any]:
    """The two ends of a range, as a model takes them."""
    pair = (bounds.start, bounds.end) if is_interval(bounds) else bounds
    return [
        (float(end) if end.is_infinite else Converter({})(end)) if is_sympy(end) else end
        for end in pair
    ]


def open_ends(bounds: Any, variable: Expr) -> list[Constraint]:
    """The strict inequalities at the ends that a SymPy interval leaves out."""
    if not is_interval(bounds):
        return []
    sides = zip(
        ends(bounds), [bounds.left_open, bounds.right_open], [operator.gt, operator.lt], strict=True
    )
    return [
        beyond(variable, end) for end, is_open, beyond in sides if is_open and isinstance(end, Expr)
    ]


def assumed(symbol: Any, x: Expr) -> list[Constraint]:
    """The constraints that a symbol's assumptions make on its variable."""
    if not is_sympy(symbol):
        return []
    if not symbol.is_Symbol:
        raise Error("only a symbol can have bounds")
    if symbol.is_real is False:
        raise Error("it is assumed not to be real, and Surebox solves over the reals")
    facts = type(symbol)("x", **{**symbol.assumptions0, "real": True}).assumptions0
    meanings = [
        ("zero", True, x == 0),
        ("positive", True, x > 0),
        ("negative", True, x < 0),
        ("negative", False, x >= 0),
        ("positive", False, x <= 0),
        ("zero", False, x != 0),
        ("even", True, (x / 2).is_integer()),
        ("odd", True, ((x - 1) / 2).is_integer()),
        ("integer", True, x.is_integer()),
        ("integer", False, ~x.is_integer()),
    ]
    kept, constraints = {"real": True}, []
    for name, truth, constraint in meanings:
        if facts.get(name) is truth and type(symbol)("x", **kept).assumptions0.get(name) is None:
            kept[name] = truth
            constraints.append(constraint)
    if lost := facts.items() - type(symbol)("x", **kept).assumptions0.items():
        listed = ", ".join(f"{name}={truth}" for name, truth in sorted(lost))
        raise Error(f"no constraint can say {listed}: declare the symbol without that assumption")
    return constraints


def _of_reciprocal(function: Formula) -> Formula:
    return lambda x: function(1 / x)


def _all(*parts: Any) -> Any:
    return reduce(operator.and_, parts)


def _any(*parts: Any) -> Any:
    return reduce(operator.or_, parts)


_SAME_NAME = (
    "exp log sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh sign floor sinc "
    "erf erfc gamma besselj bessely besseli besselk"
)

# By the name of SymPy's class.
_MEANINGS: dict[str, Formula] = {
    **{name: getattr(_core, name) for name in _SAME_NAME.split()},
    "Add": lambda *terms: _core.total(terms),
    "Abs": abs,
    "ceiling": _core.ceil,
    "frac": lambda x: x - _core.floor(x),
    "Mod": operator.mod,
    "Min": lambda *values: reduce(_core.minimum, values),
    "Max": lambda *values: reduce(_core.maximum, values),
    "Heaviside": _formulas.NUMPY["heaviside"],
    "cot": lambda x: _core.cos(x) / _core.sin(x),
    "sec": lambda x: 1 / _core.cos(x),
    "csc": lambda x: 1 / _core.sin(x),
    "coth": lambda x: 1 / _core.tanh(x),
    "sech": lambda x: 1 / _core.cosh(x),
    "csch": lambda x: 1 / _core.sinh(x),
    "acot": lambda x: _core.select(x == 0, _core.pi / 2, _core.atan(1 / x)),
    "asec": _of_reciprocal(_core.acos),
    "acsc": _of_reciprocal(_core.asin),
    "acoth": _of_reciprocal(_core.atanh),
    "asech": _of_reciprocal(_core.acosh),
    "acsch": _of_reciprocal(_core.asinh),
    "factorial": lambda x: _core.gamma(x + 1),
    # SymPy's is real only for a positive argument.
    "loggamma": lambda x: _core.lgamma(x) + 0 * _core.log(x),
    "Pi": lambda: _core.pi,
    "Exp1": lambda: _core.exp(1),
    "GoldenRatio": lambda: (1 + _core.sqrt(5)) / 2,
    "NaN": _formulas.undefined,
    "UnevaluatedExpr": lambda x: x,
    "Equality": operator.eq,
    "Unequality": operator.ne,
    "LessThan": operator.le,
    "StrictLessThan": operator.lt,
    "GreaterThan": operator.ge,
    "StrictGreaterThan": operator.gt,
    "And": _all,
    "Or": _any,
    "Not": operator.invert,
    "Implies": Constraint.implies,
    "ITE": lambda test, yes, no: test & yes | ~test & no,
    "BooleanTrue": lambda: expression(0) <= 1,
    "BooleanFalse": lambda: expression(1) <= 0,
}


class Converter:
    """Converts with these variables for the symbols, by name. Every part must be real."""

    def __init__(self, variables: Mapping[str, Expr]) -> None:
        self._variables = variables
        self._known: dict[Any, Any] = {}
        self.symbols: dict[str, Any] = {}
        """Those that have been met, by name."""

    def entries(self, value: Any) -> list[Any]:
        """The expressions or constraints of one of SymPy's objects, which may be a matrix."""
        import sympy

        if isinstance(value, sympy.Eq) and value.lhs.is_Matrix:
            value = (value.lhs - value.rhs).as_explicit()
        if isinstance(value, sympy.MatrixBase | sympy.Tuple):
            return [entry for part in value for entry in self.entries(part)]
        return [self(value.as_expr() if isinstance(value, sympy.Poly) else value)]

    def __call__(self, node: Any) -> Any:
        if node not in self._known:
            self._known[node] = self._convert(node)
        return self._known[node]

    def _convert(self, node: Any) -> Any:
        import sympy

        kind = type(node).__name__
        if node.is_Symbol:
            return self._symbol(node)
        if isinstance(node, sympy.Rational | sympy.Float):
            exact = sympy.Rational(node)
            return expression(exact.p) if exact.q == 1 else expression(exact.p) / exact.q
        if isinstance(node, sympy.Mul):
            return self._product(node.args)
        if isinstance(node, sympy.Pow):
            return self._power(*node.args)
        if isinstance(node, sympy.Piecewise):
            value = _formulas.undefined()
            for piece, condition in reversed(node.args):
                is_always = condition is sympy.true
                value = (
                    self(piece) if is_always else _core.select(self(condition), self(piece), value)
                )
            return value
        if kind in ("re", "im") and node.args[0].is_polynomial():
            return self(node.args[0]) * int(kind == "re")
        if kind in ("Xor", "Equivalent"):
            return self(node.to_nnf(simplify=False))
        if node.is_Relational and (truth := self._against_infinity(node)) is not None:
            return truth
        # A user's own Function("gamma") is not SymPy's.
        if kind in _MEANINGS and str(type(node).__module__).startswith("sympy."):
            return _MEANINGS[kind](*map(self, node.args))
        is_pending = isinstance(node, sympy.Derivative | sympy.Integral | sympy.Sum | sympy.Product)
        fix = (
            "evaluate it with .doit()" if is_pending else "write it with real elementary functions"
        )
        raise Error(f"`{node}` has no counterpart in Surebox: {fix}")

    def _symbol(self, symbol: Any) -> Expr:
        name = str(symbol)
        if name not in self._variables:
            raise Error(f"`{name}` has no bounds: add it to them, or give it a value with .subs")
        if self.symbols.setdefault(name, symbol) != symbol:
            raise Error(f"two symbols with different assumptions are both named `{name}`")
        return self._variables[name]

    def _against_infinity(self, relation: Any) -> Any:
        """SymPy's solvers give conditions such as `x < oo`, which hold wherever x has a value."""
        sides = [float(x) if x.is_Number and x.is_infinite else 0 for x in relation.args]
        if sum(map(math.isinf, sides)) != 1:
            return None
        finite = self(relation.args[bool(sides[0])])
        return abs(finite) >= 0 if _MEANINGS[type(relation).__name__](*sides) else abs(finite) < 0

    def _product(self, factors: Any) -> Any:
        """SymPy writes a quotient as a product with negative powers."""
        above, below = [], []
        for factor in factors:
            if factor.is_Pow and factor.exp.is_Number and factor.exp.is_negative:
                below.append(self._power(factor.base, -factor.exp))
            else:
                above.append(self(factor))
        product = reduce(operator.mul, above) if above else expression(1)
        return reduce(operator.truediv, below, product)

    def _power(self, base: Any, exponent: Any) -> Any:
        x, n = self(base), self(exponent)
        if exponent.is_Number:
            twice = 2 * exponent
            return x if twice == 2 else _core.sqrt(x) if twice == 1 else x**n
        if not exponent.is_integer or base.is_positive:
            return x**n
        # To an integer power, a base may have any sign.
        sign = _core.select(x < 0, 1 - 2 * (n % 2), 1)
        return _core.select(n == 0, 1 + 0 * x, sign * abs(x) ** n)
