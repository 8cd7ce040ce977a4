"""`Interval` and the linear algebra, against exact fractions."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest

from vopt import Interval, linalg


def holds(interval, exact):
    return Fraction(interval.inf) <= exact <= Fraction(interval.sup) and interval.width < 1e-12


def test_arithmetic_encloses_the_exact_result():
    tenth = Interval("0.1")
    assert holds(tenth * 3, Fraction(3, 10)) and holds(1 - tenth / 7, Fraction(69, 70))
    assert holds(tenth**-2, 100) and holds(np.float64(2) * tenth, Fraction(1, 5))
    assert Interval(-1, 2) ** 2 == Interval(0, 4) and abs(Interval(-3, 2)) == Interval(0, 3)
    assert Interval(0, 2) & Interval(1, 3) == Interval(1, 2)


def test_numpys_functions_enclose():
    assert np.sin(Interval(0, 4)).sup == 1 and math.e in np.exp(Interval(1))
    assert np.sqrt(Interval(-2, -1)).is_empty
    assert np.log(np.array([Interval(1), Interval(0, 1)]))[1] == Interval(-math.inf, 0)


@pytest.mark.parametrize("text", ["0.1", "[empty]", "[-inf, 1e300]"])
def test_an_interval_reads_back(text):
    x = Interval(text)
    assert pickle.loads(pickle.dumps(x)) == x and hash(Interval(x)) == hash(x)
    assert eval(repr(x), {"Interval": Interval, "inf": math.inf}) == x


@pytest.mark.parametrize("arguments", [(2, 1), (math.nan,), (math.inf,), ("one",)])
def test_what_is_no_interval_is_refused(arguments):
    with pytest.raises(ValueError, match="not an interval"):
        Interval(*arguments)


def test_a_system_that_floats_cannot_solve():
    # This multiple of the Hilbert matrix has whole entries, so the solution is all ones.
    n, scale = 13, math.lcm(*range(1, 26))
    a = np.array([[scale // (i + j + 1) for j in range(n)] for i in range(n)])
    assert all(holds(x, 1) for x in linalg.solve(a, a.sum(axis=1)))


def test_intervals_complex_numbers_and_refusals():
    [[x]] = linalg.inv([[Interval(2, 2.5)]])
    assert Interval(0.4, 0.5) in x and x.width < 0.15
    assert 1 - 1j in linalg.solve([[1 + 1j, 0], [0, 1]], [2, 0])[0]
    for a in ([[1, 2], [2, 4]], [[1, 2]], [[math.nan]], [1], np.empty((0, 0))):
        with pytest.raises(np.linalg.LinAlgError):
            linalg.inv(a)
