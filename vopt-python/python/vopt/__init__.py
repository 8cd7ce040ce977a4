"""Proves where the global minimum of a function is, and finds all its roots.

A function is called once, on symbols, and interval arithmetic does the rest.

>>> best = vopt.minimize(lambda x: x[0] ** 2 - np.cos(18 * x[0]), [(-1, 1)])
>>> -1 in best.value and best.complete
True
"""

from . import linalg
from ._arrays import array, where
from ._fit import fit
from ._native import VERSION as __version__
from ._native import Interval, Symbol
from ._results import (
    Box,
    CriticalPoint,
    CriticalPoints,
    Optimum,
    Paving,
    Progress,
    Region,
    Result,
    Roots,
    Undecided,
    Verdict,
)
from ._searches import (
    critical_points,
    maximize,
    minimize,
    pave,
    prove_at_least,
    prove_at_most,
    roots,
)
from ._settings import Settings

__all__ = [
    "Box",
    "CriticalPoint",
    "CriticalPoints",
    "Interval",
    "Optimum",
    "Paving",
    "Progress",
    "Region",
    "Result",
    "Roots",
    "Settings",
    "Symbol",
    "Undecided",
    "Verdict",
    "__version__",
    "array",
    "critical_points",
    "fit",
    "linalg",
    "maximize",
    "minimize",
    "pave",
    "prove_at_least",
    "prove_at_most",
    "roots",
    "where",
]

# Pickles name a class by its module, so they use the public name, which stays.
for _name in __all__:
    if getattr(globals()[_name], "__module__", "") == "vopt._results":
        globals()[_name].__module__ = __name__
