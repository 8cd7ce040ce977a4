"""How each solver is called, and how its answer is read."""

import importlib.util
import json
import math
import re
import shutil
import sys
import tempfile
from pathlib import Path

from . import process
from .answers import GAP, Answer, Model

# The CPU seconds that a solver gets past its limit, to stop by itself.
GRACE = 5.0
# Those that SCIP gets for the start of Python. An answer past the limit does not count all the same.
PYTHON_START = 0.7


def present_peers() -> list[str]:
    present = {
        "scip": importlib.util.find_spec("pyscipopt"),
        "ibex": shutil.which("ibexopt") and shutil.which("ibexsolve"),
    }
    return [name for name, found in present.items() if found]


def unanswered(finished: process.Finished) -> Answer:
    if finished.was_killed:
        return Answer("stopped", finished.seconds, remark="killed, long past its limit")
    return Answer("failed", finished.seconds, remark=finished.complaint)


def vopt(program: str, model: Model, limit: float) -> Answer:
    """vopt's own limit is wall time, so it is interrupted as by Ctrl-C instead."""
    command = [program, "solve", str(model.path), "--json", f"--gap={GAP}", "--threads=1"]
    finished = process.run(command, limit + GRACE, interrupt_at=limit)
    if finished.code == 2:
        return Answer("unread", finished.seconds, remark=finished.complaint)
    if finished.code != 0:
        return unanswered(finished)
    report = json.loads(finished.output)
    result = report["result"]
    lower, upper = map(float, result.get("value", ["-inf", "inf"]))
    undecided = len(result.get("undecided", []))
    return Answer(
        report["status"],
        finished.seconds,
        lower,
        upper,
        roots=len(result.get("roots", [])),
        boxes=result["stats"]["boxes"],
        remark=f"{undecided} undecided" if undecided else "",
    )


def scip(model: Model, limit: float) -> Answer:
    driver = Path(__file__).with_name("scip_driver.py")
    command = [sys.executable, str(driver), str(model.path), str(GAP)]
    finished = process.run(command, limit + GRACE, interrupt_at=limit + PYTHON_START)
    if finished.code != 0:
        return unanswered(finished)
    return Answer(**json.loads(re.findall(r"^{.*}$", finished.output, re.MULTILINE)[-1]))


def ibex(model: Model, limit: float) -> Answer:
    """The time is that of the process, since IBEX's own clock leaves out the first box."""
    command = ["ibexsolve"] if model.is_system else ["ibexopt", f"-r{GAP}", f"-a{GAP}"]
    with tempfile.TemporaryDirectory() as scratch:
        command += [f"-t{limit}", f"-o{scratch}/boxes.cov", str(model.path)]
        finished = process.run(command, limit + GRACE)
    report = finished.output

    def count(label: str) -> int:
        found = re.search(rf"number of {label}:\s*(\d+)", report)
        return int(found[1]) if found else 0

    if "number of cells" not in report:
        return unanswered(finished)
    boxes = count("cells")
    if "infeasible problem" in report:
        return Answer("infeasible", finished.seconds, math.inf, -math.inf, boxes=boxes)
    left = sum(count(f"{kind} boxes") for kind in ("boundary", "unknown", "pending"))
    if "time limit" in report:
        status = "stopped"
    else:
        status = "solved" if "successful" in report and not left else "undecided"
    bounds = re.search(r"f\* in\s*\[(.*),(.*)\]", report)
    lower, upper = map(float, bounds.groups()) if bounds else (-math.inf, math.inf)
    return Answer(status, finished.seconds, lower, upper, count("solution boxes"), boxes)
