"""The keyword arguments that all searches take."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Sequence
from typing import Any, TypedDict

from ._results import Progress


class Settings(TypedDict, total=False):
    """The keyword arguments of every search. None stands for the default.

    constraints
        A function that returns comparisons, as `lambda x: [x[0] + x[1] <= 1]` does; SciPy's
        `LinearConstraint`, `NonlinearConstraint` or dict; or a list of these. `<` is read as `<=`.
    integrality
        As in SciPy: for each variable, whether it takes whole values only.
    uncertain
        The indices of variables that are parameters, known only to lie within their bounds.
    x0
        A point from which to look for a good value first.
    gap
        Ends once an optimum's value is this narrow: absolute up to 1, and relative above.
    tolerance
        The width of the value where no gap is given, 1e-9 by default.
    resolution
        The width at which an undecided box is left alone.
    time_limit, box_limit, memory_limit
        In seconds, boxes and bytes. A search that one of them stops gives bounds that still hold.
    threads
        All cores by default.
    checkpoint, resume
        A file to save the search in, and one to go on from.
    progress
        True shows the bounds on standard error. A function gets a `Progress` 20 times a second.
    check
        Whether to compare the trace with calls on floats. It is on by default.
    """

    constraints: Any
    integrality: Any
    uncertain: Sequence[int] | None
    x0: Any
    gap: float | None
    tolerance: float | None
    resolution: float | None
    time_limit: float | None
    box_limit: int | None
    memory_limit: int | None
    threads: int | None
    checkpoint: str | os.PathLike[str] | None
    resume: str | os.PathLike[str] | None
    progress: bool | Callable[[Progress], object] | None
    check: bool | None


_DEFAULTS = dict.fromkeys(Settings.__annotations__)
_COUNTS = ("box_limit", "memory_limit", "threads")


def for_native(settings: Settings) -> dict[str, Any]:
    """The settings, checked, with every key that the native search reads."""
    native: dict[str, Any] = {**_DEFAULTS, **settings}
    for name in settings.keys() - _DEFAULTS.keys():
        raise TypeError(f"there is no setting `{name}`; there are {', '.join(_DEFAULTS)}")
    for name in ("time_limit", *_COUNTS):
        if native[name] is None:
            continue
        if not native[name] >= 0:
            raise ValueError(f"`{name}` must be zero or more, and is {native[name]}")
        if name in _COUNTS:
            native[name] = int(min(native[name], sys.maxsize))
    progress = native["progress"]
    # A notebook's standard error is no terminal, and only Python can write to it.
    native["bar"] = progress is True and sys.stderr.isatty()
    if progress is True and not native["bar"]:
        progress = _line_printer()
    native["observer"] = (lambda *now: progress(Progress(*now))) if callable(progress) else None
    return native


def _line_printer() -> Callable[[Progress], None]:
    due = 0.5

    def show(now: Progress) -> None:
        nonlocal due
        if now.seconds >= due:
            due = 1.5 * now.seconds
            line = f"{now.seconds:.1f} s: {now.boxes} boxes, {now.settled:.1%} settled, {now.value}"
            print(line, file=sys.stderr, flush=True)

    return show
