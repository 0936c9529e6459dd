"""`surebox-cluster`: solve or optimise a model on a running Dask cluster."""

from __future__ import annotations

import argparse
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from typing import Any

import surebox

# The options that are passed on to the search: the type, the placeholder and the help of each.
PASSED_ON: dict[str, tuple[type, str, str]] = {
    "eps": (float, "WIDTH", "the width below which an undecided box is not split"),
    "timeout": (float, "SECONDS", "stop after this long, with a result that covers every solution"),
    "threads": (int, "N", "the threads of each task (default: 1)"),
    "max_nodes": (int, "N", "stop after exploring about this many boxes"),
    "max_memory": (int, "BYTES", "stop before the driver's boxes take more memory than this"),
    "rel_gap": (float, "SHARE", "the relative gap at which an optimum is settled (default: 1e-3)"),
    "abs_gap": (float, "GAP", "the absolute gap at which it is settled (default: 1e-7)"),
    "eq_tolerance": (float, "ERROR", "how far a best point may miss the equations (default: 1e-8)"),
    "task_seconds": (float, "SECONDS", "the budget of one task (default: 0.5)"),
    "checkpoint": (str, "FILE", "save the state in this new file"),
    "resume": (str, "FILE", "go on from a saved state, and keep saving there"),
    "checkpoint_every": (float, "SECONDS", "the time between saves (default: 10)"),
}


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="surebox-cluster", description="Solve or optimise a model on a running Dask cluster."
    )
    parser.add_argument("command", choices=["solve", "optimize"])
    parser.add_argument("model", help="a Minibex or RealPaver file")
    parser.add_argument("address", help="the scheduler's address, such as tcp://127.0.0.1:8786")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.add_argument("--rigorous", action="store_true", help="accept only proved points")
    for name, (kind, metavar, meaning) in PASSED_ON.items():
        parser.add_argument("--" + name.replace("_", "-"), type=kind, metavar=metavar, help=meaning)
    return parser


def complain(problem: object, status: int) -> int:
    print(f"error: {problem}", file=sys.stderr)
    return status


def search(arguments: argparse.Namespace) -> tuple[surebox.Result, int]:
    """The result, and the exit status."""
    try:
        from distributed import Client
    except ImportError as error:
        raise ImportError("this needs Dask, which the extra `surebox[cluster]` installs") from error
    model = surebox.Model.load(arguments.model)
    options: dict[str, Any] = {name: getattr(arguments, name) for name in [*PASSED_ON, "rigorous"]}
    run = surebox.solve if arguments.command == "solve" else surebox.optimize
    if not arguments.address.strip():
        # Dask would start a cluster of its own.
        raise surebox.Error("the scheduler's address is empty")
    with Client(arguments.address) as client:
        try:
            result = run(model, client=client, **options)
        except BaseException as error:
            so_far: surebox.Result | None = getattr(error, "result", None)
            if so_far is None:
                raise
            return so_far, 3 if isinstance(error, KeyboardInterrupt) else complain(repr(error), 1)
    return result, 0 if result.complete else 3


def show_warning(message: Warning | str, *_where: object, **_how: object) -> None:
    print(f"warning: {message}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    arguments = parser().parse_args(argv)
    warnings.showwarning = show_warning
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        result, status = search(arguments)
    except (ValueError, FileNotFoundError, IsADirectoryError, ImportError) as error:
        return complain(error, 2)
    except OSError as error:
        return complain(error, 1)
    except KeyboardInterrupt:
        return complain("interrupted before the search began", 1)
    try:
        print(result.to_json() if arguments.json else result, flush=True)
    except OSError as error:
        # Python would fail again as it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return complain(f"cannot write the result: {error}", 1)
    return status
