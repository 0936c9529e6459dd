"""What an expression cannot do, and what to write instead."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

BRANCH = (
    "write np.where(condition, a, b) for `if`, np.minimum or np.maximum for min or max, "
    "& | ~ for and, or, not, and x.between(a, b) or (a <= x) & (x <= b) for a <= x <= b"
)
NO_TRUTH = f"a condition on unknowns has no truth value: {BRANCH}"
NO_FLOAT = (
    "an expression has no float value: write np.sin for math.sin and so on, leave out float() and "
    "dtype=float, and make an array that is to hold unknowns with np.zeros_like(x) or dtype=object"
)
NO_INTEGER = "an expression cannot be rounded so: write np.floor(x), or np.floor(x + 0.5)"

_witnessed: ContextVar[list[TypeError] | None] = ContextVar("witnessed", default=None)


def refusal(message: str) -> TypeError:
    """An error that a trace learns of, even if the traced function catches it."""
    error = TypeError(message)
    if (errors := _witnessed.get()) is not None:
        errors.append(error)
    return error


@contextmanager
def witness() -> Iterator[list[TypeError]]:
    """Collect the refusals that are made within."""
    errors: list[TypeError] = []
    token = _witnessed.set(errors)
    try:
        yield errors
    finally:
        _witnessed.reset(token)
