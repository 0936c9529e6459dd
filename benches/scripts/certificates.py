"""Solves each model of a manifest with a certificate, checks it, and gives times and sizes.

    python3 benches/scripts/certificates.py target/release/surebox MANIFEST [--timeout SECONDS]

Everything runs on one thread. A ratio to a peer uses the time that the manifest records for it.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean, median


def timed(command: list[str], folder: Path) -> tuple[float, subprocess.CompletedProcess[str]]:
    started = time.perf_counter()
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    return time.perf_counter() - started, run


def measure(
    program: str, arguments: list[str], folder: Path, timeout: str
) -> tuple[float, float, int] | str:
    """The seconds to solve and certify, the seconds to verify, and the bytes; or what failed."""
    with tempfile.TemporaryDirectory() as scratch:
        proof, result = Path(scratch, "proof"), Path(scratch, "result.json")
        common = ["--json", "--threads", "1", "--certificate", str(proof)]
        limit = [] if "--timeout" in arguments else ["--timeout", timeout]
        writing, run = timed([program, *arguments, *common, *limit], folder)
        if run.returncode != 0:
            return f"exit {run.returncode}: {' '.join(run.stderr.split())[-150:]}"
        result.write_text(run.stdout)
        checking, run = timed([program, "verify", arguments[1], str(result), *common], folder)
        if run.returncode != 0:
            return f"verify, exit {run.returncode}: {' '.join(run.stderr.split())[-150:]}"
        return writing, checking, proof.stat().st_size


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("manifest", type=Path)
    parser.add_argument("--timeout", default="60")
    parser.add_argument("--only", default="", help="names of models, or parts, with commas")
    options = parser.parse_args()

    tried, rows, ratios = 0, [], []
    for line in options.manifest.read_text().splitlines():
        case = json.loads(line)
        command, name = case["args"][:2]
        is_wanted = any(part in name for part in options.only.split(","))
        if command not in ("solve", "optimize") or not is_wanted or case["expect"].get("exit"):
            continue
        tried += 1
        program, folder = str(options.program.resolve()), options.manifest.parent
        row = measure(program, case["args"], folder, options.timeout)
        if isinstance(row, str):
            print(f"{name:42} {row}", flush=True)
            continue
        rows.append(row)
        peers = [seconds for seconds in case.get("peer", {}).values() if seconds]
        ratios += [min(peers) / (row[0] + row[1])] if peers else []
        print(f"{name:42} {row[0]:7.3f} s {row[1]:7.3f} s {row[2]:10} B", flush=True)

    print(f"{len(rows)} of {tried} have a certificate that checks")
    if rows:
        writing, checking, sizes = zip(*rows, strict=True)
        print(f"geometric means: {geometric_mean(writing):.3f} s to solve and certify,", end=" ")
        print(f"{geometric_mean(checking):.3f} s to verify")
        print(f"bytes: median {median(sizes):.0f}, most {max(sizes)}")
    if ratios:
        print(f"the faster peer takes {geometric_mean(ratios):.2f} times as long as both")


if __name__ == "__main__":
    main()
