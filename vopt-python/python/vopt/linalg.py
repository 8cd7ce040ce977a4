"""Linear algebra with proven bounds, on NumPy arrays.

An entry is a number, a complex number or an `Interval`, which stands for each of its members.
Results are arrays of `Interval`, or of `ComplexInterval` if an argument is complex.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.linalg import LinAlgError
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._native import Interval

__all__ = ["ComplexInterval", "dot", "eigvalsh", "inv", "solve"]


@dataclass(frozen=True)
class ComplexInterval:
    """A rectangle in the complex plane.

    >>> 1j in vopt.linalg.ComplexInterval(vopt.Interval(-1, 1), vopt.Interval(0, 2))
    True
    """

    real: Interval
    imag: Interval

    def __contains__(self, z: complex) -> bool:
        return z.real in self.real and z.imag in self.imag


def _parts(matrix: NDArray[np.object_]) -> Any:
    if matrix.ndim != 2:
        raise LinAlgError(f"expected a matrix, and found {matrix.ndim} dimensions")
    rows, kinds = matrix.tolist(), (complex, np.complexfloating, ComplexInterval)
    if not any(isinstance(entry, kinds) for row in rows for entry in row):
        return rows, None
    real = [[z.real if isinstance(z, kinds) else z for z in row] for row in rows]
    return real, [[z.imag if isinstance(z, kinds) else 0 for z in row] for row in rows]


def _joined(real: Any, imaginary: Any) -> NDArray[np.object_]:
    if imaginary is not None:
        real = [list(map(ComplexInterval, *rows)) for rows in zip(real, imaginary, strict=True)]
    return np.array(real, dtype=object)


def _proven(function: Any, *arguments: Any) -> Any:
    try:
        return function(*arguments)
    except ValueError as error:
        raise LinAlgError(*error.args) from None


def solve(a: Any, b: Any) -> NDArray[np.object_]:
    """Encloses every solution of `a @ x = b`, and proves `a` regular, or raises `LinAlgError`.

    >>> x = vopt.linalg.solve([[5, 1], [2, 4]], [7, 10])
    >>> 1 in x[0] and 2 in x[1]
    True
    """
    a, b = np.asarray(a, dtype=object), np.asarray(b, dtype=object)
    columns = b[:, None] if b.ndim == 1 else b
    return _joined(*_proven(_native.solve, _parts(a), _parts(columns))).reshape(b.shape)


def inv(a: Any) -> NDArray[np.object_]:
    """Encloses the inverse, or raises `LinAlgError`.

    >>> -0.5j in vopt.linalg.inv([[2j]])[0, 0]
    True
    """
    return _joined(*_proven(_native.inverse, _parts(np.asarray(a, dtype=object))))


def eigvalsh(a: Any) -> NDArray[np.object_]:
    """Encloses the eigenvalues of a real symmetric matrix, in ascending order.

    >>> low, high = vopt.linalg.eigvalsh([[2, 1], [1, 2]])
    >>> 1 in low and 3 in high
    True
    """
    real, imaginary = _parts(np.asarray(a, dtype=object))
    if imaginary is not None:
        raise LinAlgError("the matrix must be real")
    return np.array(_proven(_native.eigenvalues, real), dtype=object)


def dot(a: ArrayLike, b: ArrayLike) -> Interval:
    """The tightest interval around the exact dot product of two vectors of floats.

    >>> vopt.linalg.dot([1e300, 3, -1e300], [1e300, 0.5, 1e300])
    Interval(1.5, 1.5)
    """
    vectors = [np.asarray(vector).tolist() for vector in (a, b)]
    if any(float(entry) != entry for vector in vectors for entry in vector):
        raise LinAlgError("an entry is NaN, or is no float and would be rounded")
    product: Interval = _proven(_native.dot, *vectors)
    return product
