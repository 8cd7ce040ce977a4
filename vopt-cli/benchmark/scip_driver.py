"""Solves one model with SCIP, and prints the answer as JSON: `scip_driver.py FILE GAP SECONDS`."""

import json
import math
import sys
import time

import pyscipopt

STATUSES = {"optimal": "solved", "gaplimit": "solved", "infeasible": "infeasible"}


def solve(path: str, gap: float, limit: float) -> dict[str, object]:
    model = pyscipopt.Model()
    model.hideOutput()
    cpu_clock = 1
    model.setParams(
        {
            "limits/gap": gap,
            "limits/absgap": gap,
            "limits/time": limit,
            "timing/clocktype": cpu_clock,
            "lp/threads": 1,
        }
    )
    # Python's start and the loading of SCIP's plugins are not counted.
    began = time.process_time()
    try:
        model.readProblem(path)
    except OSError as error:
        return {"status": "unread", "seconds": 0.0, "remark": str(error)}
    model.optimize()
    seconds = round(time.process_time() - began, 5)
    ends = [
        math.copysign(math.inf, end) if model.isInfinity(abs(end)) else end
        for end in (model.getDualbound(), model.getPrimalbound())
    ]
    status = STATUSES.get(model.getStatus(), "stopped")
    lower, upper = (math.inf, -math.inf) if status == "infeasible" else sorted(ends)
    boxes = model.getNTotalNodes()
    return {"status": status, "seconds": seconds, "lower": lower, "upper": upper, "boxes": boxes}


if __name__ == "__main__":
    print("\n" + json.dumps(solve(sys.argv[1], float(sys.argv[2]), float(sys.argv[3]))))
