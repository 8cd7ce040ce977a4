"""NumPy works on symbols, and nothing that would forge a proof does."""

import math
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from scipy import special

import vopt

POINT = np.array([0.3, -0.7, 2.5])
A = np.array([[1.0, 2, 3], [4, 5, 6]])


def changes_its_argument(x):
    x[0] *= 2
    x += 1
    total = np.zeros_like(x)
    total[1:] += x[:2]
    return total.sum()


UFUNCS = (
    "sin cos tan arcsin arccos arctan sinh cosh tanh arcsinh arctanh exp exp2 expm1 log log2 log10 "
    "log1p sqrt cbrt square reciprocal abs fabs sign floor ceil trunc rint radians degrees"
)

FUNCTIONS = [
    *[lambda x, f=f: f(x[0]) + f(x[:1]).sum() for f in map(vars(np).get, UFUNCS.split())],
    lambda x: np.sum(np.sin(A @ x) ** 2) + x @ x + (x @ A.T)[1] + np.dot(x, x),
    lambda x: np.prod(x[::-1] / np.arange(1, 4)) + np.mean(x) + np.std(x),
    lambda x: np.sum((x[:, None] - x[None, :]) ** 2) + np.outer(x, x).trace(),
    lambda x: np.cumsum(x)[1] + np.diff(x)[1] + np.roll(x, 1)[0] + np.polyval([1, 2, 3], x[0]),
    lambda x: np.max(x) + x.min() + np.maximum(x, 0).sum() + np.minimum(x[0], x[1]),
    lambda x: np.where(x > 0, x, x**2).sum() + np.where(x[0] > 1, 5, x[1]),
    lambda x: vopt.where((x[0] > 0) & ~(x[1] > 0) | (x[2] == 1), x[0], 7),
    lambda x: np.sum((x > 0) * x) + vopt.where(np.all(x > -1), 1, 2) + np.any(x > 9),
    lambda x: np.clip(x, 0, 1).sum() + np.clip(x[2], None, 2) + x.clip(-0.5, 0.5)[1],
    lambda x: sum(np.linalg.norm(x, order) for order in (None, 1, 3, np.inf)),
    lambda x: np.hypot(x[0], 2) + np.arctan2(1, x[1]) + np.logaddexp(x[0], x[1]),
    lambda x: np.exp(np.concatenate([x, [1.0]])).sum() + np.cos(np.asarray(x)).sum(),
    lambda x: x[1] % 0.25 + x[2] // 0.7 + np.fmod(x[1], 0.25) + round(x[2]) + np.round(x, 1)[0],
    lambda x: 2 ** x[0] + x[2] ** x[0] + x[1] ** -3 + x[1] ** 2.0 + np.float32(0.5) * x[0],
    lambda x: np.einsum("i,i", x, x) + special.expit(x[0]) + np.int64(3) * x[1],
    changes_its_argument,
]


@pytest.mark.parametrize("function", FUNCTIONS)
def test_the_trace_has_numpys_value(function):
    best = vopt.minimize(function, list(zip(POINT, POINT, strict=True)), check=False)
    assert best.value.width < 1e-12
    assert best.value.mid == pytest.approx(function(POINT.copy()), rel=1e-13, abs=1e-13)


@pytest.mark.parametrize("tenth", [Fraction(1, 10), Decimal("0.1"), vopt.Interval("0.1")])
def test_a_number_keeps_its_exact_value(tenth):
    best = vopt.minimize(lambda x: x[0] + tenth, [(0, 1)])
    assert Fraction(1, 10) in best.value
    assert 2**60 + 1 in vopt.minimize(lambda x: x[0] + (2**60 + 1), [(0, 0)]).value


def hides_the_error(x):
    try:
        return math.log(x[0] - 0.99)
    except (TypeError, ValueError):
        return 1e10


def adds_into_floats(x):
    total = np.zeros(2)
    total += x
    return total.sum()


@pytest.mark.parametrize(
    ("function", "fix"),
    [
        (lambda x: x[0] if x[0] > 0 else 1, "vopt.where"),
        (lambda x: max(x[0], 0), "np.maximum"),
        (lambda x: 1 if x[0] == 0 else x[0], "vopt.where"),
        (lambda x: x[0] or 1, "vopt.where"),
        (lambda x: x[0] in (0, 1), "vopt.where"),
        (lambda x: 0 < x[0] < 1, "chain"),
        (lambda x: sorted(x)[1], "np.minimum"),
        (lambda x: np.sort(x)[0], "np.minimum"),
        (lambda x: x[np.argmax(x)], "np.maximum"),
        (lambda x: float(x[0]), "float"),
        (lambda x: math.sin(x[0]), "np.sin"),
        (lambda x: [1, 2][int(x[0])], "np.floor"),
        (lambda x: np.asarray(x, dtype=float).sum(), "dtype=float"),
        (hides_the_error, "caught this error.*np.sin"),
        (lambda x: np.sin([x[0], 1.0]).sum(), "vopt.array"),
        (lambda x: np.max([x[0], x[1]]), "vopt.array"),
        (lambda x: x[x > 0].sum(), "vopt.where"),
        (adds_into_floats, "dtype=object"),
        (lambda x: special.j0(x[0]), "no bounds for `j0`"),
        (lambda x: None, "return"),
        (lambda x: "1", "real number"),
    ],
)
def test_what_would_forge_a_proof_names_its_fix(function, fix):
    with pytest.raises(TypeError, match=fix):
        vopt.minimize(function, [(-1, 1)] * 2)


def test_the_self_check_catches_a_function_that_is_not_its_trace():
    calls, generator = [], random.Random(1)
    functions = [
        lambda x: x[0] ** 2 + 1e-6 * generator.random(),
        lambda x: calls.append(x) or x[0] + len(calls),
        lambda x: x[0] if isinstance(x[0], float) else -x[0],
    ]
    for function in functions:
        with pytest.raises(ValueError, match="random, keep state"):
            vopt.minimize(function, [(-1, 1)])
        assert vopt.minimize(function, [(-1, 1)], check=False).complete


def test_the_function_sees_symbols_once():
    kinds = []
    vopt.minimize(lambda x: kinds.append(x.dtype) or np.sqrt(x[0]), [(-1, 1)])
    assert kinds.count(object) == 1


def test_a_symbol_of_an_earlier_search_is_refused():
    kept = []
    vopt.minimize(lambda x: kept.append(x[0]) or x[0], [(0, 1)])
    with pytest.raises(ValueError, match="another model"):
        vopt.minimize(lambda x: x[0] + kept[0], [(0, 1)])
