"""Runs SCIP on one model, and prints the result as JSON. Arguments: seconds, megabytes, model."""

import json
import resource
import sys
import time

# Surebox's default gaps.
RELATIVE_GAP = 1e-3
ABSOLUTE_GAP = 1e-7
# SCIP meets constraints only to a tolerance, so its bounds are widened by this share.
SLACK = 1e-4


def main() -> None:
    seconds, megabytes, path = float(sys.argv[1]), int(sys.argv[2]), sys.argv[3]
    import pyscipopt

    resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20, megabytes << 20))
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParams(
        {
            "limits/time": seconds,
            "limits/memory": megabytes / 2,
            "limits/gap": RELATIVE_GAP,
            "limits/absgap": ABSOLUTE_GAP,
        }
    )
    start = time.perf_counter()
    model.readProblem(path)
    model.optimize()
    found: dict[str, object] = {"seconds": time.perf_counter() - start}
    status = model.getStatus()
    if status in ("optimal", "gaplimit"):
        low, high = sorted([model.getDualbound(), model.getPrimalbound()])
        found["objective"] = [low - SLACK * max(1, abs(low)), high + SLACK * max(1, abs(high))]
    elif status == "infeasible":
        found["objective"] = None
    elif status == "unbounded":
        is_minimum = model.getObjectiveSense() == "minimize"
        found["objective"] = ["-inf", -1e15] if is_minimum else [1e15, "inf"]
    print(json.dumps(found))


if __name__ == "__main__":
    main()
