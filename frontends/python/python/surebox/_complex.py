"""Complex expressions, as pairs of real ones."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from surebox._core import Constraint, Expr, atan2, complex_operation, sqrt

if TYPE_CHECKING:
    from surebox._core import _Operand


class Complex:
    """A complex-valued expression, as `Model.complex_variable` gives.

    It takes `+ - * / **` and `==` with other ones, real expressions and Python's numbers, and
    `exp`, `log`, `sqrt` and the circular and hyperbolic functions, with their principal values.
    """

    real: Expr
    imag: Expr

    def __init__(self, real: _Operand, imag: _Operand = 0) -> None:
        self.real, self.imag = complex_operation("**", (real, imag, 1, 0))

    def _with(self, name: str, other: Complex | complex | _Operand) -> Complex:
        other = _complex(other)
        return Complex(*complex_operation(name, (self.real, self.imag, other.real, other.imag)))

    def _apply(self, name: str) -> Complex:
        return self._with(name, 0)

    def conjugate(self) -> Complex:
        """The conjugate."""
        return Complex(self.real, -self.imag)

    def angle(self) -> Expr:
        """The angle, above -π and up to π. It is undefined at 0."""
        return atan2(self.imag, self.real)

    def __abs__(self) -> Expr:
        return sqrt(self.real**2 + self.imag**2)

    def __neg__(self) -> Complex:
        return Complex(-self.real, -self.imag)

    def __add__(self, other: Complex | complex | _Operand) -> Complex:
        other = _complex(other)
        return Complex(self.real + other.real, self.imag + other.imag)

    def __radd__(self, other: complex | _Operand) -> Complex:
        return self + other

    def __sub__(self, other: Complex | complex | _Operand) -> Complex:
        return self + -_complex(other)

    def __rsub__(self, other: complex | _Operand) -> Complex:
        return -self + other

    def __mul__(self, other: Complex | complex | _Operand) -> Complex:
        return self._with("*", other)

    def __rmul__(self, other: complex | _Operand) -> Complex:
        return self * other

    def __truediv__(self, other: Complex | complex | _Operand) -> Complex:
        return self._with("/", other)

    def __rtruediv__(self, other: complex | _Operand) -> Complex:
        return _complex(other) / self

    def __pow__(self, other: Complex | complex | _Operand) -> Complex:
        return self._with("**", other)

    def __rpow__(self, other: complex | _Operand) -> Complex:
        return _complex(other) ** self

    def __eq__(self, other: Any) -> Constraint:  # type: ignore[override]
        z = _complex(other)
        return (self.real == z.real) & (self.imag == z.imag)

    def __ne__(self, other: Any) -> Constraint:  # type: ignore[override]
        return ~self.__eq__(other)


def _complex(value: Complex | complex | _Operand) -> Complex:
    if isinstance(value, Complex):
        return value
    if isinstance(value, complex):
        return Complex(value.real, value.imag)
    return Complex(value)
