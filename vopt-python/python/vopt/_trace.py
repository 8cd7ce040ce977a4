"""Calls a user's functions on symbols, and checks the trace against calls on floats."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ._arrays import Symbols, objects
from ._native import Interval, Problem, take_refusal

Function = Callable[[Any], Any]

# The self-check looks at two points, which these irrational steps spread over the box.
_STEPS = (0.6180339887498949, 0.4142135623730951)


def entries(value: Any) -> list[Any]:
    """The numbers in a number, an array, or nested lists of them."""
    if isinstance(value, np.ndarray):
        value = value.ravel().tolist()
    if isinstance(value, Iterable) and not isinstance(value, (str, bytes, Mapping)):
        return [entry for item in value for entry in entries(item)]
    return [value]


def _end(value: Any, missing: float) -> float:
    if value is None:
        return missing
    if float(value) != value and not math.isnan(value):
        raise ValueError(f"the bound {value!r} is no float: round it, and add a constraint")
    return float(value)


def _ranges(bounds: Any, count: int | None) -> list[tuple[float, float]]:
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        lows, highs, _ = np.broadcast_arrays(bounds.lb, bounds.ub, np.empty(count or 1))
        bounds = zip(lows.tolist(), highs.tolist(), strict=True)
    ranges: list[tuple[float, float]] = []
    for pair in getattr(bounds, "bounds", bounds):
        ends = [pair.inf, pair.sup] if isinstance(pair, Interval) else entries(pair)
        if len(ends) != 2:
            raise ValueError(
                "bounds are one (low, high) for each variable, as in [(-2, 2), (0, 1)]"
            )
        low, high = _end(ends[0], -math.inf), _end(ends[1], math.inf)
        if not low <= high or low == math.inf or high == -math.inf:
            raise ValueError(f"the bounds {low, high} of variable {len(ranges)} hold no number")
        ranges.append((low, high))
    if not ranges:
        raise ValueError("there are no bounds, and so no variables")
    return ranges


def _between(function: Function, low: Any, high: Any, x: Any) -> list[Any]:
    conditions = []
    sides = (objects(entries(side)) for side in (function(x), low, high))
    for value, least, most in np.broadcast(*sides):
        if least == most:
            conditions.append(value == least)
            continue
        if least != -math.inf:
            conditions.append(value >= least)
        if most != math.inf:
            conditions.append(value <= most)
    return conditions


def _conditions(constraint: Any) -> list[Function]:
    """Each form of constraint, SciPy's too, as functions that give comparisons."""
    if callable(constraint):
        return [constraint]
    if isinstance(constraint, Mapping):
        kind, args = constraint.get("type"), constraint.get("args", ())
        if kind not in ("eq", "ineq") or "fun" not in constraint:
            raise ValueError("a constraint's dict needs a 'fun', and the 'type' 'eq' or 'ineq'")
        high = 0.0 if kind == "eq" else math.inf
        return [partial(_between, lambda x: constraint["fun"](x, *args), 0.0, high)]
    if hasattr(constraint, "lb") and hasattr(constraint, "ub"):
        function = getattr(constraint, "fun", lambda x: x)
        if hasattr(constraint, "A"):
            dense = constraint.A.toarray() if hasattr(constraint.A, "toarray") else constraint.A
            function = partial(_product, np.atleast_2d(np.asarray(dense)))
        return [partial(_between, function, constraint.lb, constraint.ub)]
    if isinstance(constraint, (list, tuple)):
        return [function for item in constraint for function in _conditions(item)]
    raise TypeError(
        "a constraint is a function such as `lambda x: x[0] <= x[1]`, or one of SciPy's, "
        f"and not {type(constraint).__name__}"
    )


def _product(matrix: Any, x: Any) -> list[Any]:
    if matrix.shape[1] != len(x):
        raise ValueError(f"a constraint has {matrix.shape[1]} columns for {len(x)} variables")
    return [sum(float(row[j]) * x[j] for j in np.flatnonzero(row)) for row in matrix]


def _probe(low: float, high: float, whole: bool, share: float) -> float:
    if math.isinf(high - low):
        middle = min(max(0.0, low), high)
        low, high = max(low, middle - 2), min(high, middle + 2)
    point = min(low + share * (high - low), high)
    return float(math.floor(point + 0.5)) if whole else point


class Trace:
    """A problem, with the calls that built it."""

    def __init__(
        self,
        bounds: Any,
        constraints: Any = None,
        integrality: Any = None,
        names: Sequence[str] = (),
        count: int | None = None,
    ) -> None:
        self.ranges = _ranges(bounds, count)
        size = len(self.ranges)
        whole = [bool(flag) for flag in entries(False if integrality is None else integrality)]
        if len(whole) not in (1, size):
            raise ValueError(f"integrality has {len(whole)} entries for {size} variables")
        self.whole = whole * (size // len(whole))
        names = names if len(names) == size else [f"x[{i}]" for i in range(size)]
        self.problem = Problem()
        self.variables = self.problem.variables(names, self.ranges, self.whole)
        self.calls: list[tuple[Function, list[Any]]] = []
        for function in _conditions(() if constraints is None else constraints):
            self.problem.require(self.call(function))

    def call(self, function: Function) -> list[Any]:
        """What the function gives on symbols. Each call gets its own array, which it may change."""
        take_refusal()
        try:
            traced = entries(function(objects(self.variables).view(Symbols)))
        except TypeError as error:
            if "loop of ufunc" not in str(error):
                raise
            fix = "NumPy got a plain array of symbols and floats: make it with vopt.array(values)"
            raise TypeError(fix) from error
        if refusal := take_refusal():
            raise TypeError(f"the function caught this error, so its trace is not whole: {refusal}")
        if any(entry is None for entry in traced):
            raise TypeError("the function returned None: is its `return` missing?")
        self.calls.append((function, traced))
        return traced

    def check(self) -> None:
        """Raises `ValueError` if a function gives on floats what its trace does not."""
        sides = list(enumerate(zip(self.ranges, self.whole, strict=True), start=1))
        points = [
            [_probe(*ends, whole, (i * step) % 1) for i, (ends, whole) in sides] for step in _STEPS
        ]
        for function, traced in self.calls:
            for point, enclosures in zip(
                points, self.problem.evaluate(traced, points), strict=True
            ):
                try:
                    with np.errstate(all="ignore"):
                        values = entries(function(np.array(point)))
                # The point may lie outside the function's domain, or it may take symbols only.
                except (ArithmeticError, ValueError, TypeError, AttributeError):
                    continue
                if len(values) != len(traced) or not all(map(_agree, values, enclosures)):
                    raise ValueError(
                        f"at {point} the function gives {values[:4]} on floats, but its trace "
                        f"gives {[enclosure.mid for enclosure in enclosures[:4]]}. It must not be "
                        "random, keep state or look at types. If it only loses that many digits "
                        "to rounding, pass check=False"
                    )


def _agree(value: Any, enclosure: Interval) -> bool:
    if isinstance(value, Interval):
        return value.is_empty or _agree(min(max(enclosure.mid, value.inf), value.sup), enclosure)
    if not isinstance(value, (int, float, np.floating, np.integer, np.bool_)):
        return True
    if not math.isfinite(value) or not math.isfinite(enclosure.width):
        return True
    slack = 1000 * enclosure.width + 1e-9 * abs(enclosure.mid) + 1e-13
    return abs(float(value) - enclosure.mid) <= slack
