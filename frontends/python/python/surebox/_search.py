"""`solve`, `optimize` and `hull`."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING, Unpack

from surebox import _cluster, _local
from surebox._core import Checkpoint, Model
from surebox._keeper import File, prepare
from surebox._result import Result
from surebox._settings import Options, Settings

if TYPE_CHECKING:
    from distributed import Client


def solve(
    model: Model,
    *,
    client: Client | None = None,
    checkpoint: File | None = None,
    resume: File | Checkpoint | None = None,
    **options: Unpack[Options],
) -> Result:
    """Find every solution, or pave the set of them. An objective is ignored.

    With a Dask `client`, its workers do the search. `checkpoint` names a new file in which the
    state is saved, periodically and at the end. `resume` goes on from such a file, which it keeps
    up to date, or from `Result.checkpoint`.

    If Ctrl-C or an exception in a contractor ends the search, the exception has a `result`
    attribute with what was found so far.
    """
    return _search(model, Settings.of("solve", model, options), client, checkpoint, resume)


def optimize(
    model: Model,
    *,
    client: Client | None = None,
    checkpoint: File | None = None,
    resume: File | Checkpoint | None = None,
    **options: Unpack[Options],
) -> Result:
    """Enclose the global optimum, and find a point that nearly attains it.

    The arguments are those of `solve`.
    """
    return _search(model, Settings.of("optimize", model, options), client, checkpoint, resume)


def hull(model: Model, **options: Unpack[Options]) -> Result:
    """Bound each variable over all solutions, in one box, without listing them."""
    return _search(model, Settings.of("hull", model, options), None, None, None)


def _search(
    model: Model,
    settings: Settings,
    client: Client | None,
    checkpoint: File | None,
    resume: File | Checkpoint | None,
) -> Result:
    state, keeper = prepare(checkpoint, resume)
    if client is None:
        results, state, exception = _local.run(model, settings, state, keeper)
    else:
        results, state, exception = _cluster.run(client, model, settings, state, keeper)
    result = Result(results, state)
    if keeper and state:
        try:
            keeper.save(state)
        except OSError as error:
            error.__context__, exception = exception, error
    if exception is None:
        return result
    with suppress(AttributeError):
        exception.result = result  # type: ignore[attr-defined]
    raise exception
