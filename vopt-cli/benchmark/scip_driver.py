"""Solves one model with SCIP, and prints the answer as JSON: `scip_driver.py FILE GAP`."""

import json
import math
import sys
import time

import pyscipopt

STATUSES = {"optimal": "solved", "gaplimit": "solved", "infeasible": "infeasible"}


def solve(path: str, gap: float) -> dict[str, object]:
    model = pyscipopt.Model()
    model.hideOutput()
    # SCIP's own CPU clock is a system call that slows it down, so an interrupt stands for its limit.
    model.setParams({"limits/gap": gap, "limits/absgap": gap, "lp/threads": 1})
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
    print("\n" + json.dumps(solve(sys.argv[1], float(sys.argv[2]))))
