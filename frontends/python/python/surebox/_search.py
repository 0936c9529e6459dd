"""`solve`, `optimize` and `hull`."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Unpack

from surebox import _cluster, _local
from surebox._certificate import prepare_certificate, write_certificate
from surebox._core import Checkpoint, Model
from surebox._keeper import File, prepare
from surebox._progress import Progress
from surebox._result import Result
from surebox._settings import Options, Settings

if TYPE_CHECKING:
    from distributed import Client


class SearchOptions(Options, total=False):
    """All the keyword arguments of `solve` and `optimize`."""

    client: Client | None
    checkpoint: File | None
    resume: File | Checkpoint | None
    certificate: File | None


def solve(
    model: Model,
    *,
    client: Client | None = None,
    checkpoint: File | None = None,
    resume: File | Checkpoint | None = None,
    certificate: File | None = None,
    **options: Unpack[Options],
) -> Result:
    """Find every solution, or pave the set of them. An objective is ignored.

    >>> model = surebox.Model()
    >>> x, y = model.variable("x", -2, 2), model.variable("y", -2, 2)
    >>> model.require(y == x**2, x**2 + y**2 == 1)
    >>> surebox.solve(model, timeout=60).kinds
    ['unique', 'unique']

    With a Dask `client`, its workers do the search. `checkpoint` names a new file in which the
    state is saved, periodically and at the end. `resume` goes on from such a file, which it keeps
    up to date, or from `Result.checkpoint`. `certificate` names a file for a proof that nothing
    was missed, which `check_certificate` checks.

    If Ctrl-C or an exception in a contractor ends the search, the exception has a `result`
    attribute with what was found so far.
    """
    settings = Settings.of("solve", model, options)
    return _search(model, settings, client, checkpoint, resume, certificate)


def optimize(
    model: Model,
    *,
    client: Client | None = None,
    checkpoint: File | None = None,
    resume: File | Checkpoint | None = None,
    certificate: File | None = None,
    **options: Unpack[Options],
) -> Result:
    """Enclose the global optimum, and find a point that nearly attains it.

    The arguments are those of `solve`.

    >>> model = surebox.Model()
    >>> x = model.variable("x", -3, 3)
    >>> model.minimize(x**4 - 2 * x**2)
    >>> -1 in surebox.optimize(model).objective
    True
    """
    settings = Settings.of("optimize", model, options)
    return _search(model, settings, client, checkpoint, resume, certificate)


def hull(model: Model, **options: Unpack[Options]) -> Result:
    """Bound each variable over all solutions, in one box, without listing them.

    >>> model = surebox.Model.parse("variables x; y; constraints x^2 + y^2 <= 4; end")
    >>> round(surebox.hull(model)[0]["x"].hi, 1)
    2.0
    """
    return _search(model, Settings.of("hull", model, options), None, None, None, None)


def _search(
    model: Model,
    settings: Settings,
    client: Client | None,
    checkpoint: File | None,
    resume: File | Checkpoint | None,
    certificate: File | None,
) -> Result:
    if certificate is not None:
        certificate = prepare_certificate(model, certificate, checkpoint, resume)
    state, keeper = prepare(checkpoint, resume)
    progress = Progress.of(settings)
    run = _local.run if client is None else partial(_cluster.run, client)
    try:
        results, state, exception = run(model, settings, state, keeper, progress)
    finally:
        if progress:
            progress.close()
    if keeper and state:
        try:
            keeper.save(state)
        except OSError as error:
            error.__context__, exception = exception, error
    if certificate is not None and exception is None:
        results, exception = write_certificate(model, results, certificate, settings)
    result = Result(results, state, model)
    if exception is None:
        return result
    with suppress(AttributeError):
        exception.result = result  # type: ignore[attr-defined]
    raise exception
