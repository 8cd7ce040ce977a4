"""Each task, with its limits and its results."""

import math
import multiprocessing
import os
import pickle
import signal
import threading
from fractions import Fraction
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import optimize

import vopt


def himmelblau(x):
    return (x[0] ** 2 + x[1] - 11) ** 2 + (x[0] + x[1] ** 2 - 7) ** 2


def test_himmelblaus_function_has_its_published_points():
    best = vopt.minimize(himmelblau, [(-5, 5)] * 2)
    assert best.complete and 0 in best.value and best.fun == best.value.sup
    assert len(best.regions) == 4 and any((3, 2) in region for region in best.regions)
    kinds = [point.kind for point in vopt.critical_points(himmelblau, [(-5, 5)] * 2).points]
    assert [kinds.count(kind) for kind in ("minimum", "maximum", "saddle")] == [4, 1, 4]


@pytest.mark.parametrize(
    "constraints",
    [
        lambda x: x[0] + 2 * x[1] >= 5,
        [lambda x: [x[0] + 2 * x[1] == 5, x <= 9]],
        lambda x: (x[0] + 2 * x[1] >= 5) | (x[0] <= -3),
        optimize.LinearConstraint([[1, 2], [1, 0]], [5, -np.inf], [np.inf, 4]),
        optimize.NonlinearConstraint(lambda x: x[0] + 2 * x[1], 5, 5),
        optimize.NonlinearConstraint(lambda x: x[0] + 2 * x[1], np.float32(5), [np.int64(99)]),
        {"type": "ineq", "fun": lambda x, c: x[0] + 2 * x[1] - c, "args": (5,)},
    ],
)
def test_each_form_of_constraint(constraints):
    # The point of that line nearest the origin is (1, 2).
    bounds = optimize.Bounds([-9, -9], 9)
    best = vopt.minimize(
        lambda x: x @ x, bounds, constraints=constraints, gap=1e-8, box_limit=10**6
    )
    assert 5 in best.value and best.x == pytest.approx([1, 2], abs=1e-3)


def test_arguments_open_bounds_integers_and_infeasibility():
    assert 3 in vopt.minimize(lambda x, c: (x[0] - 1) ** 2 + c, [(None, None)], args=(3,)).value
    best = vopt.minimize(lambda x: np.sum((x - 2.25) ** 2), [(0, 9)] * 2, integrality=[1, 0])
    assert 0.0625 in best.value and best.x == pytest.approx([2, 2.25])
    none = vopt.minimize(lambda x: x[0], [(0, 1)], constraints=lambda x: x[0] ** 2 >= 2)
    assert none.infeasible and none.x is None


def test_roots_are_proven_or_undecided():
    found = vopt.roots(lambda x: np.sin(x) * (x - 1) ** 2, [(0.5, 7)])
    assert [root.x[0] for root in found.roots] == pytest.approx([math.pi, 2 * math.pi])
    [double] = found.undecided
    assert [1] in double and double.reason == "singular"


def test_verdicts_pavings_and_uncertain_parameters():
    assert vopt.prove_at_least(himmelblau, [(-5, 5)] * 2, Fraction(-1, 10))
    refuted = vopt.prove_at_least(himmelblau, [(-5, 5)] * 2, 0.1)
    assert not refuted and himmelblau(refuted.counterexample) < 0.1
    triangle = vopt.pave(lambda x: [x[0] + x[1] <= 1], [(0, 1)] * 2, resolution=0.01)
    assert 0.5 in triangle.volume and all(sum(box.x) < 1 for box in triangle.inside)
    assert "inside (" in triangle.svg() and "counterexample" in refuted.svg()
    [root] = vopt.roots(lambda x: x[0] ** 2 - x[1], [(0, 9), (3.9, 4.1)], uncertain=[1]).roots
    assert math.sqrt(3.9) in root[0] and math.sqrt(4.1) in root[0] and root[0].width < 0.06


def test_a_fit_agrees_with_scipy():
    def decay(t, a, k):
        return a * np.exp(-k * t)

    times, values, sigma = np.arange(5.0), [3.1, 1.7, 1.2, 0.6, 0.4], [1, 1, 2, 2, 4]
    best = vopt.fit(decay, times, values, [(0, 5), (0, 5)], sigma)
    assert best.x == pytest.approx(optimize.curve_fit(decay, times, values, sigma=sigma)[0], 1e-5)
    assert "k = " in repr(best) and "data (5)" in best.svg()
    with pytest.raises(ValueError, match=r"ydata\[1\] is nan"):
        vopt.fit(decay, [0, 1], [1, math.nan], [(0, 5), (0, 5)])


@pytest.mark.parametrize(
    ("bounds", "settings", "error", "cause"),
    [
        ([(1, 0)], {}, ValueError, "variable 0"),
        ([(0, math.nan)], {}, ValueError, "variable 0"),
        ((0, 1), {}, ValueError, "one .low, high. for each"),
        ([], {}, ValueError, "no bounds"),
        ([(0, 1)] * 2, {}, ValueError, "one number"),
        ([(0, 1)], {"timelimit": 1}, TypeError, "time_limit"),
        ([(0, 1)], {"time_limit": -1}, ValueError, "zero or more"),
        ([(0, 1)], {"threads": 0}, ValueError, "threads"),
        ([(0, 1)], {"integrality": [1, 0]}, ValueError, "integrality"),
        ([(0, 1)], {"x0": [2]}, ValueError, "outside"),
        ([(0, 1)], {"constraints": lambda x: x[0] - 1}, TypeError, "comparison"),
    ],
)
def test_bad_input_is_named(bounds, settings, error, cause):
    with pytest.raises(error, match=cause):
        vopt.minimize(lambda x: x, bounds, **settings)


def test_results_print_pickle_and_draw():
    for search in (vopt.minimize, vopt.critical_points, vopt.roots):
        result = search(lambda x: np.sin(x[0]), [(1, 7)])
        copy = pickle.loads(pickle.dumps(result))
        assert repr(copy) == repr(result) and "box" in repr(copy) and copy._repr_svg_() is None
        assert ElementTree.fromstring(result._repr_svg_()).tag.endswith("svg")
    assert copy.roots == result.roots and len(copy.roots) == 2


def test_a_stopped_search_resumes(tmp_path):
    file = tmp_path / "saved"
    stopped = vopt.critical_points(himmelblau, [(-5, 5)] * 2, box_limit=3, checkpoint=file)
    assert not stopped.complete and "box limit" in stopped.stop
    assert len(vopt.critical_points(himmelblau, [(-5, 5)] * 2, resume=file).points) == 9


@pytest.fixture
def ctrl_c():
    """A shell starts background jobs with Ctrl-C ignored, and Python then installs no handler."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_from_another_thread_stops_a_search_with_its_bounds(waves, ctrl_c):
    # The other thread runs only if the search has released the GIL.
    started = threading.Event()
    thread = threading.Thread(target=lambda: started.wait() and os.kill(os.getpid(), signal.SIGINT))
    thread.start()
    found = waves(progress=lambda now: started.set(), time_limit=60, threads=1)
    thread.join()
    assert found.stop == "cancelled" and found.undecided


def test_progress_is_shown_and_its_errors_come_back(waves, capsys):
    assert "time limit" in waves(progress=True, time_limit=1, threads=1).stop
    assert "boxes" in capsys.readouterr().err
    with pytest.raises(ZeroDivisionError):
        waves(progress=lambda now: now.boxes / 0, time_limit=60)


def count_of_roots(_):
    return len(vopt.roots(lambda x: np.sin(x), [(1, 3000 * math.pi + 1)]).roots)


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_process_can_search():
    assert count_of_roots(None) == 3000
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.map_async(count_of_roots, [None]).get(timeout=60) == [3000]


def test_a_fraction_as_the_limit_of_a_constraint_is_not_rounded():
    # The float 0.1 is above one tenth, by enough that this minimum would be 0 and not -6.4.
    tenth = optimize.NonlinearConstraint(lambda x: x[0], Fraction(1, 10), np.inf)
    best = vopt.minimize(lambda x: 2.0**60 * (x[0] - 0.1), [(0, 1)], constraints=tenth)
    assert best.value.inf <= -6.4 <= best.value.sup
