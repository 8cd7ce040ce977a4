"""The searches. Each traces the user's function once, and runs on the trace."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import starmap
from typing import TYPE_CHECKING, Any

import numpy as np

from ._native import Interval
from ._results import (
    Box,
    CriticalPoint,
    CriticalPoints,
    Optimum,
    Paving,
    Region,
    Roots,
    Undecided,
    Verdict,
)
from ._settings import Settings, for_native
from ._trace import Trace, entries

if TYPE_CHECKING:
    from typing_extensions import Unpack

Function = Callable[..., Any]


def run(
    task: str,
    function: Function,
    bounds: Any,
    args: Any,
    settings: Settings,
    names: Sequence[str] = (),
    bound: float = 0.0,
) -> dict[str, Any]:
    native = for_native(settings)
    native["bound"] = bound
    if native["x0"] is not None:
        native["x0"] = [float(x) for x in entries(native["x0"])]
    count = len(native["x0"] or ()) or None
    trace = Trace(bounds, native["constraints"], native["integrality"], names, count)
    extra = args if isinstance(args, tuple) else (args,)
    traced = trace.call(lambda x: function(x, *extra))
    if task == "pave":
        trace.problem.require(traced)
    elif task == "roots":
        trace.problem.equate(traced)
    elif len(traced) == 1:
        trace.problem.set_objective(traced[0])
    else:
        raise ValueError(f"the function must return one number, and returns {len(traced)}")
    if native["check"] is None or native["check"]:
        trace.check()
    return trace.problem.run(task, native)


def _listed(fields: dict[str, Any], **classes: Any) -> dict[str, Any]:
    return fields | {name: list(starmap(kind, fields[name])) for name, kind in classes.items()}


def _array(point: list[float] | None) -> Any:
    return None if point is None else np.array(point)


def optimum(fields: dict[str, Any], proven_end: str) -> Optimum:
    value = fields["value"]
    fields["fun"] = np.nan if value.is_empty else getattr(value, proven_end)
    fields["x"] = _array(fields["x"])
    return Optimum(**_listed(fields, regions=Region))


def minimize(fun: Function, bounds: Any, args: Any = (), **settings: Unpack[Settings]) -> Optimum:
    """Proves the global minimum of `fun(x, *args)` over a box.

    `bounds` is one `(low, high)` or `Interval` for each variable, or SciPy's `Bounds`. An end may
    be None or infinite. `Settings` lists the keyword arguments.

    >>> best = vopt.minimize(lambda x: x @ x, [(-2, 2)] * 2, constraints=lambda x: sum(x) >= 1)
    >>> 0.5 in best.value, best.x.round(6)
    (True, array([0.5, 0.5]))
    """
    return optimum(run("minimize", fun, bounds, args, settings), "sup")


def maximize(fun: Function, bounds: Any, args: Any = (), **settings: Unpack[Settings]) -> Optimum:
    """Proves the global maximum of `fun(x, *args)`. The arguments are those of `minimize`.

    >>> best = vopt.maximize(lambda x: x[0] * (8 - 2 * x[0]), [(0, 9)])
    >>> 8 in best.value, best.x.round(6)
    (True, array([2.]))
    """
    return optimum(run("maximize", fun, bounds, args, settings), "inf")


def critical_points(
    fun: Function, bounds: Any, args: Any = (), **settings: Unpack[Settings]
) -> CriticalPoints:
    """Finds every point where the gradient vanishes, or under equalities every Lagrange point.

    >>> found = vopt.critical_points(lambda x: x[0] ** 3 - 3 * x[0], [(-2, 2)])
    >>> [point.kind for point in found.points], found.undecided
    (['maximum', 'minimum'], [])
    """
    fields = run("critical", fun, bounds, args, settings)
    return CriticalPoints(**_listed(fields, points=CriticalPoint, undecided=Undecided))


def roots(fun: Function, bounds: Any, args: Any = (), **settings: Unpack[Settings]) -> Roots:
    """Finds every point where all that `fun(x, *args)` returns is zero. It may return `a == b` too.

    >>> found = vopt.roots(lambda x: [x[0] ** 2 + x[1] ** 2 - 25, x[0] == x[1] + 1], [(-9, 9)] * 2)
    >>> [root.x.round(9).tolist() for root in found.roots], found.undecided
    ([[-3.0, -4.0], [4.0, 3.0]], [])
    """
    fields = run("roots", fun, bounds, args, settings)
    return Roots(**_listed(fields, roots=Box, undecided=Undecided))


def _verdict(
    task: str, fun: Function, bounds: Any, bound: Any, args: Any, settings: Settings
) -> Verdict:
    # A bound that is no float keeps its value as a part of the function.
    is_float = isinstance(bound, float) or (isinstance(bound, int) and abs(bound) <= 2**53)
    exact = fun if is_float else lambda *given: fun(*given) - Interval(bound)
    fields = run(task, exact, bounds, args, settings, bound=bound if is_float else 0.0)
    fields["counterexample"] = _array(fields["counterexample"])
    return Verdict(**_listed(fields, undecided=Undecided))


def prove_at_least(
    fun: Function, bounds: Any, bound: Any, args: Any = (), **settings: Unpack[Settings]
) -> Verdict:
    """Proves `fun(x, *args) >= bound` wherever the constraints hold, or finds a counterexample.

    >>> vopt.prove_at_least(lambda x: np.exp(x[0]) - x[0], [(-3, 3)], 0.99).proven
    True
    """
    return _verdict("at_least", fun, bounds, bound, args, settings)


def prove_at_most(
    fun: Function, bounds: Any, bound: Any, args: Any = (), **settings: Unpack[Settings]
) -> Verdict:
    """Proves `fun(x, *args) <= bound` wherever the constraints hold, or finds a counterexample.

    >>> [x] = vopt.prove_at_most(lambda x: x[0] * (1 - x[0]), [(0, 1)], 0.24).counterexample
    >>> bool(0.4 < x < 0.6)
    True
    """
    return _verdict("at_most", fun, bounds, bound, args, settings)


def pave(fun: Function, bounds: Any, args: Any = (), **settings: Unpack[Settings]) -> Paving:
    """Covers the set where all comparisons that `fun(x, *args)` returns hold, with boxes.

    >>> disc = vopt.pave(lambda x: x @ x <= 1, [(-2, 2)] * 2, resolution=0.01)
    >>> np.pi in disc.volume and disc.volume.width < 0.1
    True
    """
    fields = run("pave", fun, bounds, args, settings)
    return Paving(**_listed(fields, inside=Box, boundary=Box))
