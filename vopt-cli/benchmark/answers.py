"""Models, the answers of solvers, and the table that stores them."""

from __future__ import annotations

import csv
import math
import re
from dataclasses import astuple, dataclass, fields
from pathlib import Path

GAP = 1e-6
VERSION_LINE = "# answers of solvers, version 1"


@dataclass(frozen=True)
class Model:
    path: Path
    name: str
    is_system: bool
    has_integers: bool
    maximizes: bool = False

    @staticmethod
    def read(path: Path, folder: Path) -> Model:
        """Looks only as far into the file as it takes to put the model in a group."""
        text = path.read_text(encoding="latin-1")
        if path.suffix == ".nl":
            header = [line.split("#")[0].split() for line in text.split("\n")[:7]]
            is_system = header[1][2] == "0"
            has_integers = any(count != "0" for count in header[6])
        else:
            text = re.sub(r"//[^\n]*|/\*.*?\*/", "", text, flags=re.DOTALL)
            is_system = not re.search(r"\bminimize\b", text, re.IGNORECASE)
            has_integers = bool(re.search(r"\binteger\s*\(", text))
        maximizes = bool(re.search(r"^O0 1|O\0{4}\x01\0{3}", text, re.MULTILINE))
        return Model(path, path.relative_to(folder).as_posix(), is_system, has_integers, maximizes)

    @property
    def peer(self) -> str:
        return "scip" if self.path.suffix == ".nl" else "ibex"

    @property
    def group(self) -> str:
        kind = "integer" if self.has_integers else "systems" if self.is_system else "continuous"
        return f"{'nl' if self.peer == 'scip' else 'minibex'} {kind}"


@dataclass(frozen=True)
class Answer:
    """`status` is one of vopt's four, or `unread`, or `failed`."""

    status: str
    seconds: float
    lower: float = -math.inf
    upper: float = math.inf
    roots: int = 0
    boxes: int = 0
    remark: str = ""

    @property
    def is_settled(self) -> bool:
        return self.status in ("solved", "infeasible")


def disagreement(model: Model, a: Answer, b: Answer) -> float:
    """How far apart two answers are: absolute up to 1, relative above, and 0 if both can hold."""
    if a.status == b.status == "infeasible":
        return 0.0
    for one, other in ((a, b), (b, a)):
        if model.is_system:
            if one.is_settled and other.roots > one.roots:
                return math.inf
        elif "infeasible" in (one.status, other.status):
            # The other answer knows a feasible point if the end that such a point bounds is finite.
            rest = other if one.status == "infeasible" else one
            return math.inf if math.isfinite(rest.lower if model.maximizes else rest.upper) else 0.0
        elif one.lower > other.upper:
            return (one.lower - other.upper) / max(1.0, abs(other.upper))
    return 0.0


Table = dict[tuple[str, str], Answer]


def save(table: Table, path: Path) -> None:
    with path.open("w", newline="") as file:
        file.write(VERSION_LINE + "\n")
        writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        writer.writerow(["model", "solver", *(field.name for field in fields(Answer))])
        writer.writerows([*key, *astuple(answer)] for key, answer in table.items())


def load(path: Path) -> Table:
    first, _, *lines = path.read_text().splitlines()
    if first != VERSION_LINE:
        raise SystemExit(f"{path} does not start with `{VERSION_LINE}`")
    return {
        (model, solver): Answer(
            status, float(seconds), float(lower), float(upper), int(roots), int(boxes), remark
        )
        for model, solver, status, seconds, lower, upper, roots, boxes, remark in csv.reader(
            lines, delimiter="\t"
        )
    }
