"""The lines and the summary that the benchmark prints."""

import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .answers import GAP, Answer, Model, disagreement

# The peers accept points that break a constraint a little, which moves their optimum. A difference
# beyond the gap is listed, and one beyond this fails the run.
EXCUSED = 1e-4
# Process clocks do not resolve less.
LEAST_SECONDS = 1e-3


@dataclass(frozen=True)
class Row:
    model: Model
    own: Answer | None
    peer: Answer | None
    limit: float

    def solves(self, answer: Answer | None) -> bool:
        return answer is not None and answer.is_settled and answer.seconds <= self.limit

    @property
    def difference(self) -> float:
        return disagreement(self.model, self.own, self.peer) if self.own and self.peer else 0.0

    @property
    def is_faulty(self) -> bool:
        return self.difference > EXCUSED or self.own is not None and self.own.status == "failed"

    @property
    def speedup(self) -> float | None:
        if self.own and self.peer and self.solves(self.own) and self.solves(self.peer):
            return max(self.peer.seconds, LEAST_SECONDS) / max(self.own.seconds, LEAST_SECONDS)
        return None

    def cell(self, solver: str, answer: Answer) -> str:
        value = f"[{answer.lower:.9g}, {answer.upper:.9g}]"
        value = f"{answer.roots} roots" if self.model.is_system else value
        cost = f"{answer.seconds:7.3f} s {answer.boxes:>9} boxes"
        return f"{solver} {answer.status:<10} {cost} {value:<36} {answer.remark}".rstrip()

    def __str__(self) -> str:
        answers = (("vopt", self.own), (self.model.peer, self.peer))
        cells = [f"{self.cell(solver, answer):<82}" for solver, answer in answers if answer]
        flag = " CONTRADICTS" if self.difference > GAP else ""
        return f"{self.model.name:<36} {' | '.join(cells)}".rstrip() + flag


def listed(title: str, names: Sequence[str]) -> Iterator[str]:
    if names:
        yield f"\n{title} ({len(names)}): {', '.join(names)}"


def summary(rows: Sequence[Row]) -> Iterator[str]:
    groups = {
        group: [row for row in rows if row.model.group == group]
        for group in sorted({row.model.group for row in rows})
    }
    yield "| Group | Models | vopt solves | The peer solves | vopt's speed where both do |"
    yield "|---|--:|--:|--:|--:|"
    for group, members in (groups | {"all": list(rows)}).items():
        own = sum(row.solves(row.own) for row in members)
        peer = sum(row.solves(row.peer) for row in members)
        speedups = [row.speedup for row in members if row.speedup]
        mean = f"{statistics.geometric_mean(speedups):.2f}×" if speedups else "-"
        yield f"| {group} | {len(members)} | {own} | {peer} | {mean} |"
    for group, members in groups.items():
        lost = [row for row in members if row.own and row.solves(row.peer)]
        names = [row.model.path.stem for row in lost if not row.solves(row.own)]
        yield from listed(f"Losses in {group}", names)
    for status in ("unread", "failed"):
        names = [row.model.name for row in rows if row.own and row.own.status == status]
        yield from listed(f"vopt {status}", names)
    apart = [f"{row.model.name} by {row.difference:.1e}" for row in rows if row.difference > GAP]
    yield from listed("Contradictions", apart)
