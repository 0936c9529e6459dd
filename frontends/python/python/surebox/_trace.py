"""Running a plain function on variables, to learn its formula."""

from __future__ import annotations

import linecache
import math
import re
import warnings
from collections.abc import Callable, Sequence
from types import TracebackType
from typing import Any, TypeAlias

import numpy as np

from surebox import _core, _refusals
from surebox._array import Objects, objects
from surebox._complex import Complex
from surebox._core import Error, Expr, Interval
from surebox._unknowns import Unknowns

Call: TypeAlias = Callable[[Sequence[Any]], Any]

# The trace is compared with the function in at most so many entries at each point.
CHECKED_ENTRIES = 50
# It is evaluated on a box of this relative width, and may then miss by this share of the value.
BLUR, TOLERANCE = 1e-9, 1e-4

_LIBRARIES = ("surebox", "numpy", "scipy", "pandas", "sympy", "matplotlib")
_NUMPY_NAMES = {
    **{
        f"a{name}": f"np.arc{name}"
        for name in ["sin", "cos", "tan", "tan2", "sinh", "cosh", "tanh"]
    },
    **{name: f"scipy.special.{name}" for name in ["erf", "erfc", "gamma"]},
    "lgamma": "scipy.special.gammaln",
    "pow": "**",
    "fsum": "np.sum",
    "dist": "np.linalg.norm",
}
_PLAIN_ARRAY = (
    "an array from np.array or np.asarray knows only arithmetic and the commonest functions: "
    "use the argument as it is, and build arrays of unknowns with np.stack or np.hstack"
)
_GENERAL = (
    "write this with arithmetic, NumPy's functions and np.where; compiled code, such as an "
    "integrator or an interpolator, cannot take an unknown"
)


def trace(unknowns: Unknowns, call: Call) -> Objects:
    """What `call` gives for the variables, which must agree with what it gives for floats."""
    points = unknowns.points()
    with _refusals.witness() as refusals:
        try:
            value = call(unknowns.variables)
        except Exception as error:
            if not refusals and type(_on_floats(call, points[0])) is type(error):
                # It fails on floats too, so the fault is not in tracing.
                raise
            raise _explained(error, error in refusals) from error
    for refusal in refusals:
        if refusal.__traceback__ and _is_users(refusal.__traceback__):
            raise _explained(
                refusal, True, "; catching this error would hide a branch"
            ) from refusal
    outputs = _outputs(value)
    for point in points:
        _compare(unknowns, call, outputs.ravel(), point)
    return outputs


def _outputs(value: Any) -> Objects:
    """As an array, which is flat if the parts differ in shape."""
    if isinstance(value, list | tuple) and any(hasattr(part, "__len__") for part in value):
        parts = [_outputs(part) for part in value]
        is_regular = len({part.shape for part in parts}) == 1
        return np.stack(parts) if is_regular else np.concatenate([part.ravel() for part in parts])
    return objects(value)


def _on_floats(call: Call, point: list[float]) -> Any:
    """The function's value, or its exception."""
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return call(np.array(point))  # type: ignore[arg-type]
        except Exception as error:
            return error


def _compare(unknowns: Unknowns, call: Call, traced: Objects, point: list[float]) -> None:
    value = _on_floats(call, point)
    if isinstance(value, Exception):
        return
    plain = _outputs(value).ravel()
    box = [x * Interval(1 - BLUR, 1 + BLUR) for x in point]
    if len(plain) != len(traced):
        raise _mismatch(unknowns, point, f"{len(plain)} values", str(len(traced)))
    step = 1 + len(plain) // CHECKED_ENTRIES
    for entry, number in zip(traced[::step], plain[::step], strict=True):
        if not isinstance(number, float | int | complex):
            continue
        parts = [entry.real, entry.imag] if isinstance(entry, Complex | complex) else [entry, 0]
        for part, wanted in zip(parts, [number.real, number.imag], strict=True):
            is_number = (
                isinstance(part, Expr | int) or isinstance(part, float) and math.isfinite(part)
            )
            if is_number and math.isfinite(abs(number)):
                (found,) = _core.ranges([part], [box])
                margin = TOLERANCE * abs(number) + 1e-12
                if not found.lo - margin <= wanted <= found.hi + margin:
                    shown = "no value" if found.is_empty else f"{found.mid:.6g}"
                    raise _mismatch(unknowns, point, f"{wanted:.6g}", shown)


def _mismatch(unknowns: Unknowns, point: list[float], plain: str, traced: str) -> TypeError:
    pairs = list(zip(unknowns.names, point, strict=True))[:6]
    place = ", ".join(f"{name} = {x:.6g}" for name, x in pairs)
    return TypeError(
        f"at {place} the function gives {plain} for floats, but its trace gives {traced}. It must "
        "not depend on the types of its arguments, on chance or on earlier calls. Nor may it "
        "compare what is undefined, or raise a negative number to an unknown power: guard such "
        "parts with np.where, or narrow the bounds"
    )


def _is_users(entry: TracebackType) -> bool:
    return str(entry.tb_frame.f_globals.get("__name__")).partition(".")[0] not in _LIBRARIES


def _explained(error: Exception, has_advice: bool, more: str = "") -> Exception:
    """The error again, with the user's own line and what to write there."""
    entry, place, line = error.__traceback__, "the function", ""
    while entry is not None:
        if _is_users(entry):
            code, number = entry.tb_frame.f_code, entry.tb_lineno
            place = f"{code.co_name}, at line {number} of {code.co_filename}"
            line = linecache.getline(code.co_filename, number, entry.tb_frame.f_globals).strip()
        entry = entry.tb_next
    quoted = f"\n    {line}" if line else ""
    kind = Error if isinstance(error, Error) else TypeError
    return kind(f"cannot trace {place}:{quoted}\n{_advice(error, has_advice, line)}{more}")


def _advice(error: Exception, has_advice: bool, line: str) -> str:
    cause = str(error)
    if cause == _refusals.NO_FLOAT:
        if names := dict.fromkeys(re.findall(r"\bmath\.(\w+)\(", line)):
            fixes = (f"{_NUMPY_NAMES.get(name, f'np.{name}')} for math.{name}" for name in names)
            return f"the math module takes only floats: write {', '.join(fixes)}"
        if re.match(r"[\w.]+\[.*\] *[-+*/]?=[^=]", line):
            return (
                "an array of floats cannot hold an unknown: make it with np.zeros_like(x) of the "
                "unknowns x, or with dtype=object, or return a list"
            )
    if cause == _refusals.NO_TRUTH and re.search(r"\b(np|numpy)\.(where|m|clip|sign|select)", line):
        return f"{cause}. Also, {_PLAIN_ARRAY}"
    if has_advice or isinstance(error, Error):
        return cause
    if re.search(r"\.Expr\b.* (is not (subscriptable|iterable)|has no len)|unpack", cause):
        return f"{cause}: bounds (lo, hi) give one unknown, and a list of such pairs an array"
    if "truth value" in cause or isinstance(error, IndexError):
        return f"{cause}: {_refusals.BRANCH}"
    return f"{cause}: {_PLAIN_ARRAY if 'ufunc' in cause else _GENERAL}"
