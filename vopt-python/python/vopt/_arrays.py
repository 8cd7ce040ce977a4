"""NumPy on symbols.

Arrays of symbols hold Python objects. NumPy's own loops do their arithmetic, and the table here
stands in where those loops would ask a symbol for its truth or a float for a method.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import cache, partial, partialmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._native import Interval, Symbol, call, function_names, select

_NUMPYS_OWN = {
    *("add", "subtract", "multiply", "divide", "floor_divide", "remainder", "power", "square"),
    *("negative", "positive", "absolute", "matmul", "matvec", "vecmat", "vecdot"),
}

_COMPOSED: dict[str, Callable[..., Any]] = {
    "less": operator.lt,
    "less_equal": operator.le,
    "greater": operator.gt,
    "greater_equal": operator.ge,
    "equal": operator.eq,
    "not_equal": operator.ne,
    "logical_and": operator.and_,
    "bitwise_and": operator.and_,
    "logical_or": operator.or_,
    "bitwise_or": operator.or_,
    "logical_not": lambda holds: not holds if isinstance(holds, bool) else ~holds,
    "invert": lambda holds: not holds if isinstance(holds, bool) else ~holds,
    "conjugate": lambda x: x,
    "rint": round,
    "float_power": operator.pow,
    "reciprocal": lambda x: 1 / x,
    "fmod": lambda a, b: a - b * call("trunc", a / b),
    "clip": lambda x, low, high: call("min", call("max", x, low), high),
    "heaviside": lambda x, at_zero: select(x > 0, 1, select(x < 0, 0, at_zero)),
    "logaddexp": lambda a, b: call("max", a, b) + call("ln_1p", call("exp", -abs(a - b))),
    "expit": lambda x: 1 / (1 + call("exp", -x)),
}

_RENAMED = {
    "maximum": "max",
    "minimum": "min",
    "radians": "to_radians",
    "deg2rad": "to_radians",
    "degrees": "to_degrees",
    "rad2deg": "to_degrees",
}


class Symbols(np.ndarray[Any, np.dtype[np.object_]]):
    """An array that may hold symbols."""

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        return apply_ufunc(ufunc, method, *inputs, **options)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, Symbols):
            raise TypeError(
                "an index cannot depend on the variables: write vopt.where(x > 0, x, 0)"
            )
        return super().__getitem__(index)

    def __array_function__(self, function: Any, types: Any, args: Any, kwargs: Any) -> Any:
        return apply_function(function, types, args, kwargs)


def objects(value: Any) -> NDArray[np.object_]:
    """A plain array of Python's own numbers, and of symbols."""
    # One of NumPy's own scalars would hand each operation with a symbol back to its ufunc.
    return np.asarray(value.item() if isinstance(value, np.generic) else value, dtype=object)


def array(values: Any) -> NDArray[Any]:
    """`np.array` for a traced function: all of NumPy that works on its argument works on this.

    `np.array` and `np.asarray` give a plain array of objects, on which NumPy cannot compare
    symbols, nor apply a function to symbols mixed with floats.

    >>> 0.5 in vopt.minimize(lambda x: vopt.array([x[0], 1 - x[0], 0.25]).max(), [(0, 1)]).value
    True
    """
    made = np.array(values)
    return made.view(Symbols) if made.dtype == object else made


def _wrapped(result: Any) -> Any:
    if isinstance(result, np.ndarray) and result.dtype == object:
        return result.view(Symbols) if result.ndim else result.item()
    return result


@cache
def _on_objects(ufunc: np.ufunc) -> Any:
    name = _RENAMED.get(ufunc.__name__, ufunc.__name__)
    if name in _NUMPYS_OWN:
        return ufunc
    if name not in _COMPOSED and name not in function_names():
        raise TypeError(f"vopt has no bounds for `{name}`: write it with other functions")
    rule = _COMPOSED.get(name) or partial(call, name)
    # With an identity, even None, NumPy reduces over several axes at once.
    return np.frompyfunc(rule, ufunc.nin, 1, identity=None)


def apply_ufunc(ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
    if "out" in options:
        if any(array.dtype != object for array in options["out"]):
            raise TypeError(
                "an array of floats cannot hold symbols: write `a = a + x` for `a += x`, "
                "or make the array with dtype=object"
            )
        options["out"] = tuple(np.asarray(array) for array in options["out"])
    # np.all and np.any ask for truth values, and get conditions.
    if options.get("dtype") in (bool, np.bool_):
        del options["dtype"]
    if isinstance(options.get("where"), (Symbol, Symbols)):
        raise TypeError("`where=` cannot depend on the variables: use vopt.where")
    operands = [objects(value) for value in inputs]
    if method in ("at", "reduceat"):
        operands[1] = inputs[1]
    return _wrapped(getattr(_on_objects(ufunc), method)(*operands, **options))


_select = np.frompyfunc(select, 3, 1)
_plain = np.empty(0)


def where(condition: Any, yes: Any, no: Any) -> Any:
    """`yes` where the condition holds, and `no` elsewhere, entry by entry.

    It is the `if` of a traced function. Each side need be defined only where it is taken. On
    numbers it is `np.where`.

    >>> best = vopt.minimize(lambda x: vopt.where(x[0] > 1, 3 - x[0], x[0] ** 2 + 2), [(-2, 2)])
    >>> 1 in best.value
    True
    """
    operands = [np.asarray(value) for value in (condition, yes, no)]
    if operands[0].dtype != object:
        return _wrapped(np.where(*operands)[()])
    return _wrapped(_select(*map(objects, operands)))


def _clip(x: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    low, high = min if a_min is None else a_min, max if a_max is None else a_max
    x = x if low is None else np.maximum(x, low)
    return x if high is None else np.minimum(x, high)


def _norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    x = objects(x).view(Symbols)
    over_matrix = x.ndim > 1 and not isinstance(axis, int)
    if ord is None or ord == ("fro" if over_matrix else 2):
        return np.sqrt(np.sum(x**2, axis=axis, keepdims=keepdims))
    if over_matrix or not ord > 0:
        raise TypeError(f"vopt has no bounds for this norm of order {ord}")
    if ord == np.inf:
        return np.max(abs(x), axis=axis, keepdims=keepdims)
    total = np.sum(abs(x) ** ord, axis=axis, keepdims=keepdims)
    return total if ord == 1 else total ** (1 / Interval(ord))


_round = np.frompyfunc(round, 2, 1)

_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    np.where: where,
    np.clip: _clip,
    np.linalg.norm: _norm,
    np.round: lambda x, decimals=0: _round(objects(x), decimals),
    np.around: lambda x, decimals=0: _round(objects(x), decimals),
}


def apply_function(function: Any, types: Any, args: Any, kwargs: Any) -> Any:
    if function in _FUNCTIONS:
        return _wrapped(_FUNCTIONS[function](*args, **kwargs))
    return _wrapped(_plain.__array_function__(function, (np.ndarray,), args, kwargs))


def _add_methods() -> None:
    """On an array of objects, such as `np.asarray(x)` gives, `np.sin` calls each entry's `sin`."""

    def method(self: Any, name: str, *others: Any) -> Any:
        return call(name, self, *others)

    names = {name: name for name in function_names() if name not in ("min", "max", "round")}
    for kind in (Symbol, Interval):
        for numpys, own in (names | _RENAMED).items():
            setattr(kind, numpys, partialmethod(method, own))
        for name in ("conjugate", "item"):
            setattr(kind, name, lambda self: self)


_add_methods()
