"""Runs a folder of models through vopt and each peer that is present, on one thread each."""

import argparse
import re
from pathlib import Path

from . import answers, report, solvers
from .answers import Answer, Model


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/bench-models", description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, help="searched for .nl, .bch and .mbx files")
    add("--limit", type=float, default=10.0, help="CPU seconds for each run (default: 10)")
    add("--only", default="", metavar="REGEX", help="the models whose path or group matches")
    add("--every", type=int, default=1, metavar="N", help="every Nth of those")
    add("--solvers", default="vopt,scip,ibex", help="those to run (default: vopt,scip,ibex)")
    add("--save", type=Path, metavar="TSV", help="write each answer to this table")
    add("--load", type=Path, metavar="TSV", help="saved answers for the solvers that do not run")
    add("--vopt", default="vopt", metavar="PROGRAM", help="the program to measure")
    return parser.parse_args()


def models(folder: Path, only: str) -> list[Model]:
    paths = sorted(path for path in folder.rglob("*") if path.suffix in (".nl", ".bch", ".mbx"))
    found = (Model.read(path, folder) for path in paths)
    return [model for model in found if re.search(only, model.name) or re.search(only, model.group)]


def main() -> int:
    options = arguments()
    chosen = models(options.folder, options.only)[:: options.every]
    if not chosen:
        raise SystemExit(f"no model is chosen in {options.folder}")
    present = ["vopt", *solvers.present_peers()]
    running = [solver for solver in present if solver in options.solvers.split(",")]
    stored = answers.load(options.load) if options.load else {}
    print(f"Running {', '.join(running)}: gap {answers.GAP}, {options.limit} CPU seconds each.\n")
    table: answers.Table = {}

    def answer(solver: str, model: Model) -> Answer | None:
        if solver not in running:
            return stored.get((model.name, solver))
        if solver == "vopt":
            found = solvers.vopt(options.vopt, model, options.limit)
        else:
            found = (solvers.scip if solver == "scip" else solvers.ibex)(model, options.limit)
        table[model.name, solver] = found
        if options.save:
            answers.save(table, options.save)
        return found

    rows = []
    for model in chosen:
        row = report.Row(model, answer("vopt", model), answer(model.peer, model), options.limit)
        print(row, flush=True)
        rows.append(row)
    print("", *report.summary(rows), sep="\n")
    return int(any(row.is_faulty for row in rows))


raise SystemExit(main())
