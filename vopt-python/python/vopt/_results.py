"""What searches return. Each result prints as a report, can be pickled, and draws itself."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from ._native import Interval


class Picture(Protocol):
    def svg(self, title: str) -> str: ...


@dataclass(frozen=True)
class Box:
    """One interval for each variable. It can be indexed, and given as bounds to a search."""

    bounds: tuple[Interval, ...]

    @property
    def x(self) -> NDArray[np.float64]:
        """Its middle."""
        return np.array([side.mid for side in self.bounds])

    def __getitem__(self, index: int) -> Interval:
        return self.bounds[index]

    def __iter__(self) -> Iterator[Interval]:
        return iter(self.bounds)

    def __len__(self) -> int:
        return len(self.bounds)

    def __contains__(self, point: Any) -> bool:
        return all(x in side for x, side in zip(point, self.bounds, strict=True))


@dataclass(frozen=True)
class Region(Box):
    """A box that may hold global optimizers. If it is `unique`, it holds at most one."""

    unique: bool


@dataclass(frozen=True)
class Undecided(Box):
    """A box in which nothing is proven, and why."""

    reason: str


@dataclass(frozen=True)
class CriticalPoint(Box):
    """A box that holds exactly one critical point, with enclosures at that point."""

    kind: Literal["minimum", "maximum", "saddle", "unknown"]
    value: Interval
    eigenvalues: list[Interval]
    multipliers: list[Interval]


@dataclass(frozen=True)
class Progress:
    """A search at one moment. `settled` is the share of the box that no longer waits."""

    value: Interval
    boxes: int
    settled: float
    seconds: float


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Result:
    """What every search tells. If `stop` names a limit or a Ctrl-C, its bounds still hold."""

    stop: str | None
    boxes: int
    seconds: float
    checkpoint_error: str | None
    _report: str
    _picture: Picture | None

    @property
    def complete(self) -> bool:
        """Whether the search ran to its end."""
        return self.stop is None

    def svg(self) -> str:
        """A picture, in the first two variables. A result that was pickled has none.

        >>> vopt.minimize(lambda x: np.sin(5 * x[0]) + x[0], [(0, 3)]).svg()[:4]
        '<svg'
        """
        if self._picture is None:
            raise ValueError("the picture needs the traced function, which a pickle does not hold")
        return self._picture.svg(self._report.splitlines()[0])

    def _repr_svg_(self) -> str | None:
        try:
            return self.svg()
        except ValueError:
            return None

    def __repr__(self) -> str:
        return self._report

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_picture": None}


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Optimum(Result):
    """`value` holds the global optimum, and `regions` every optimizer.

    `x` is the best point found, or None. It is feasible, or lies in a tiny box that is proven to
    hold a feasible point. `fun` is the end of `value` that this point proves.
    """

    value: Interval
    x: NDArray[np.float64] | None
    fun: float
    regions: list[Region]

    @property
    def infeasible(self) -> bool:
        """Whether it is proven that no point is defined and meets the constraints."""
        return self.value.is_empty


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Roots(Result):
    """Each of `roots` holds exactly one root. Any other root lies in an `undecided` box."""

    roots: list[Box]
    undecided: list[Undecided]


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class CriticalPoints(Result):
    """Each of `points` holds exactly one critical point. Any other lies in an `undecided` box."""

    points: list[CriticalPoint]
    undecided: list[Undecided]


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Verdict(Result):
    """A claim is `proven`, or has a `counterexample`, or is left open in the `undecided` boxes.

    As a truth value it is `proven`.
    """

    proven: bool
    counterexample: NDArray[np.float64] | None
    undecided: list[Undecided]

    def __bool__(self) -> bool:
        return self.proven


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Paving(Result):
    """The constraints hold in all of the `inside` boxes, and nowhere outside these and `boundary`."""

    inside: list[Box]
    boundary: list[Box]
    volume: Interval
