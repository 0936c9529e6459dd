"""Solves each model of a manifest with a certificate, checks it, and gives times and sizes.

    python3 benches/scripts/certificates.py target/release/surebox MANIFEST [--peer IBEXSOLVE]...

Everything runs on one thread, and times are the CPU time of whole processes. The peers solve each
system in the same run, with no certificate, and the fastest on each is the baseline.
"""

from __future__ import annotations

import argparse
import json
import math
import resource
import subprocess
import tempfile
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median


def used() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def timed(
    command: list[str], folder: Path, limit: float
) -> tuple[float, subprocess.CompletedProcess[str]]:
    """Runs a command, which is killed once it has had `limit` seconds."""
    started = used()
    confine = partial(resource.setrlimit, resource.RLIMIT_CPU, (math.ceil(limit),) * 2)
    run = subprocess.run(
        command, cwd=folder, capture_output=True, text=True, check=False, preexec_fn=confine
    )
    return used() - started, run


def fault(run: subprocess.CompletedProcess[str]) -> str:
    said = " ".join(run.stderr.split())[-150:]
    return f"exit {run.returncode}: {said}" if run.returncode > 0 else "out of time, or killed"


def measure(
    program: Path, arguments: list[str], folder: Path, limit: float
) -> tuple[float, float, int] | str:
    """The seconds to solve and certify, the seconds to verify, and the bytes; or what failed."""
    with tempfile.TemporaryDirectory() as scratch:
        proof, result = Path(scratch, "proof"), Path(scratch, "result.json")
        common = ["--json", "--threads", "1", "--certificate", str(proof)]
        writing, run = timed([str(program), *arguments, *common], folder, limit)
        if run.returncode != 0:
            return f"{writing:7.3f} s, {fault(run)}"
        result.write_text(run.stdout)
        command = [str(program), "verify", arguments[1], str(result), *common]
        checking, run = timed(command, folder, limit)
        if run.returncode != 0:
            return f"verify, {fault(run)}"
        if writing + checking > limit:
            return "out of time"
        return writing, checking, proof.stat().st_size


def race(peers: list[Path], name: str, folder: Path, limit: float) -> float:
    """The seconds of the fastest peer, or `limit` if none needs less."""
    with tempfile.TemporaryDirectory() as scratch:
        for peer in peers:
            # Ibex would otherwise write its boxes beside the model.
            command = [str(peer), "-s", "-o", str(Path(scratch, "boxes.cov")), name]
            seconds, run = timed(command, folder, limit)
            if run.returncode == 0 and "number of solution boxes" in run.stdout:
                limit = min(limit, seconds)
            elif seconds < 0.9 * limit:
                raise SystemExit(f"{peer} did not solve {name}: {fault(run)}")
    return limit


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("manifest", type=Path)
    parser.add_argument("--peer", type=Path, action="append", default=[], help="an ibexsolve")
    parser.add_argument("--timeout", type=float, default=60, help="seconds for each model")
    parser.add_argument("--only", default="", help="names of models, or parts, with commas")
    options = parser.parse_args()
    program, folder = options.program.resolve(), options.manifest.parent
    peers = [peer.resolve() for peer in options.peer]

    tried, rows, ratios = 0, [], []
    for line in options.manifest.read_text().splitlines():
        case = json.loads(line)
        command, name = case["args"][:2]
        is_wanted = any(part in name for part in options.only.split(","))
        is_refused = case.get("expect", {}).get("exit")
        if command not in ("solve", "optimize") or not is_wanted or is_refused:
            continue
        tried += 1
        row = measure(program, case["args"], folder, options.timeout)
        if isinstance(row, str):
            print(f"{name:42} {row}", flush=True)
            continue
        rows.append(row)
        report = f"{name:42} {row[0]:7.3f} s {row[1]:7.3f} s {row[2]:10} B"
        if peers and command == "solve":
            seconds = race(peers, name, folder, options.timeout)
            ratios.append(seconds / (row[0] + row[1]))
            report += f"   peer {seconds:7.3f} s"
        print(report, flush=True)

    print(f"{len(rows)} of {tried} have a certificate that checks")
    if rows:
        writing, checking, sizes = zip(*rows, strict=True)
        print(f"geometric means: {geometric_mean(writing):.3f} s to solve and certify,", end=" ")
        print(f"{geometric_mean(checking):.3f} s to verify")
        print(f"bytes: median {median(sizes):.0f}, most {max(sizes)}")
    if ratios:
        mean, lost = geometric_mean(ratios), sum(ratio < 1 for ratio in ratios)
        print(f"the fastest peer takes {mean:.2f} times as long as both, and less on {lost}")


if __name__ == "__main__":
    main()
