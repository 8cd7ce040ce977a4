"""The least-squares fit of a curve to data."""

from __future__ import annotations

import inspect
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ._native import Interval, draw_fit
from ._results import Optimum
from ._searches import Function, optimum, run
from ._settings import Settings
from ._trace import entries

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _data(name: str, values: Any) -> Any:
    array = np.asarray(values)
    if array.size == 0:
        raise ValueError(f"{name} is empty")
    if array.dtype == object:
        return array
    array = array.astype(float, casting="same_kind")
    for place in np.argwhere(~np.isfinite(array)):
        raise ValueError(f"{name}{place.tolist()} is {array[tuple(place)]}")
    return array


def _argument_names(function: Function) -> list[str]:
    try:
        return list(inspect.signature(function).parameters)
    except ValueError:
        return []


def fit(
    f: Function,
    xdata: Any,
    ydata: Any,
    bounds: Any,
    sigma: Any = None,
    **settings: Unpack[Settings],
) -> Optimum:
    """Proves the least sum of squares of `(f(xdata, *parameters) - ydata) / sigma`.

    The arguments are those of SciPy's `curve_fit`, but `bounds` has one `(low, high)` for each
    parameter. Constraints get the parameters as one array.

    >>> best = vopt.fit(lambda t, a, b: a * t + b, [0, 1, 2], [1, 2, 6], [(-9, 9), (-9, 9)])
    >>> 1.5 in best.value, best.x.round(6)
    (True, array([2.5, 0.5]))
    """
    x, y = _data("xdata", xdata), _data("ydata", ydata)
    scale = None if sigma is None else _data("sigma", sigma)
    if scale is not None and (scale.shape not in ((), y.shape) or np.any(scale <= 0)):
        raise ValueError("sigma must be one positive number, or one for each of ydata")

    def squares(parameters: Any) -> Any:
        fitted = f(x, *parameters)
        if np.shape(fitted) not in ((), y.shape):
            raise ValueError(f"the curve has the shape {np.shape(fitted)}, and ydata {y.shape}")
        return np.sum((fitted - y if scale is None else (fitted - y) / scale) ** 2)

    across, *names = _argument_names(f) or ["x"]
    best = optimum(run("minimize", squares, bounds, (), settings, names), "sup")
    return replace(best, _picture=_FitPicture(f, x, y, best.x, across))


class _FitPicture:
    """The data with the curve, or with several predictors the observed against the fitted values."""

    def __init__(self, f: Function, x: Any, y: Any, parameters: Any, across: str) -> None:
        self.f, self.x, self.y, self.parameters, self.across = f, x, y, parameters, across

    def _fitted(self, x: Any, count: int) -> list[float]:
        return _floats(np.broadcast_to(np.ravel(self.f(x, *self.parameters)), count))

    def svg(self, title: str) -> str:
        if self.parameters is None:
            raise ValueError("no parameters are found")
        if self.x.ndim == 1 and self.x.shape == self.y.shape:
            name, places = self.across, _floats(self.x)
            grid = np.linspace(min(places), max(places), 600)
            curve = zip(grid.tolist(), self._fitted(grid, grid.size), strict=True)
        else:
            name, places = "fitted", self._fitted(self.x, self.y.size)
            curve = zip(sorted(places), sorted(places), strict=True)
        data = zip(places, _floats(self.y), strict=True)
        return draw_fit(title, [name, "observed"], list(data), list(curve))


def _floats(values: Any) -> list[float]:
    return [x.mid if isinstance(x, Interval) else float(x) for x in entries(values)]
