"""Proofs that a result misses nothing."""

from __future__ import annotations

from os import PathLike
from pathlib import Path

from surebox import _core
from surebox._core import Error, Model, Results
from surebox._keeper import File
from surebox._result import Result
from surebox._settings import Settings, check_option


def check_certificate(
    model: Model,
    result: Result,
    certificate: File,
    *,
    threads: int | None = None,
    timeout: float | None = None,
) -> None:
    """Check that `result` misses no solution of `model`, or no better point. Raise `Error` if not.

    `certificate` is the file that `solve` or `optimize` wrote with this result. After `roots`,
    `minimize` or `maximize`, the model is `result.model`.

    >>> import tempfile
    >>> model = surebox.Model()
    >>> model.require(model.variable("x", -9, 9) ** 2 == 2)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     result = surebox.solve(model, certificate=f"{folder}/proof")
    ...     surebox.check_certificate(model, result, f"{folder}/proof")
    >>> len(result)
    2
    """
    if not isinstance(result, Result):
        raise TypeError("expected a Result, such as solve(model, certificate=path) gives")
    check_option("threads", threads)
    check_option("timeout", timeout)
    _core.check_certificate(model, result._results, Path(certificate), threads, timeout)


def prepare_certificate(model: Model, file: File, *others: object) -> Path:
    """Find now what would fail after the search. `others` may be files that the run also uses."""
    path = Path(file).absolute()
    if any(isinstance(x, str | PathLike) and Path(x).resolve() == path.resolve() for x in others):
        raise Error(f"{file} is named for two purposes, and would be overwritten")
    _core.require_certifiable(model)
    if not path.exists():
        path.touch()
        path.unlink()
    elif path.is_file() or path.is_dir():
        path.open("ab").close()
    return path


def write_certificate(
    model: Model, found: Results, path: Path, settings: Settings
) -> tuple[Results, BaseException | None]:
    """The results that the certificate proves; or if there is none, those found and the reason."""
    gaps, effort = (settings.rel_gap, settings.abs_gap), settings.certificate_effort
    try:
        return _core.write_certificate(
            model, found, path, gaps, effort, settings.threads, settings.timeout
        )
    except (Error, OSError) as error:
        # What is left would not check, but it might be taken for a certificate.
        if path.is_file() and not path.is_symlink():
            path.unlink()
        return found, error
