"""Times a proof by vopt beside the guesses of SciPy's global optimizers, and prints a table.

Each solver has its defaults and one thread. A time is the median CPU time of the runs, tracing and
the self-check included. A run finds the minimum if its value is within 1e-6 of the proven one.
"""

import math
import statistics
import sys
import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize

import vopt

Function = Callable[[Any], Any]
Bounds = list[tuple[float, float]]

HARTMANN_WEIGHTS = np.array([1.0, 1.2, 3.0, 3.2])
HARTMANN_SCALES = np.array(
    [
        [10, 3, 17, 3.5, 1.7, 8],
        [0.05, 10, 17, 0.1, 8, 14],
        [3, 3.5, 1.7, 10, 17, 8],
        [17, 8, 0.05, 10, 0.1, 14],
    ]
)
HARTMANN_CENTRES = 1e-4 * np.array(
    [
        [1312, 1696, 5569, 124, 8283, 5886],
        [2329, 4135, 8307, 3736, 1004, 9991],
        [2348, 1451, 3522, 2883, 3047, 6650],
        [4047, 8828, 8732, 5743, 1091, 381],
    ]
)
SHEKEL_WIDTHS = 0.1 * np.array([1, 2, 2, 4, 4, 6, 3, 7, 5, 5])
SHEKEL_CENTRES = np.array(
    [
        [4, 1, 8, 6, 3, 2, 5, 8, 6, 7],
        [4, 1, 8, 6, 7, 9, 5, 1, 2, 3.6],
        [4, 1, 8, 6, 3, 2, 3, 8, 6, 7],
        [4, 1, 8, 6, 7, 9, 3, 1, 2, 3.6],
    ]
).T


def siam(point: Any) -> Any:
    x, y = point
    waves = np.exp(np.sin(50 * x)) + np.sin(60 * np.exp(y)) + np.sin(70 * np.sin(x))
    return waves + np.sin(np.sin(80 * y)) - np.sin(10 * (x + y)) + (x * x + y * y) / 4


def camel(point: Any) -> Any:
    x, y = point
    return (4 - 2.1 * x**2 + x**4 / 3) * x**2 + x * y + (4 * y**2 - 4) * y**2


def goldstein_price(point: Any) -> Any:
    x, y = point
    first = 1 + (x + y + 1) ** 2 * (19 - 14 * x + 3 * x**2 - 14 * y + 6 * x * y + 3 * y**2)
    second = 18 - 32 * x + 12 * x**2 + 48 * y - 36 * x * y + 27 * y**2
    return first * (30 + (2 * x - 3 * y) ** 2 * second)


def egg_holder(point: Any) -> Any:
    x, y = point[0], point[1] + 47
    return -y * np.sin(np.sqrt(abs(y + x / 2))) - x * np.sin(np.sqrt(abs(x - y)))


def shekel(x: Any) -> Any:
    return -np.sum(1 / (np.sum((x - SHEKEL_CENTRES) ** 2, axis=1) + SHEKEL_WIDTHS))


def hartmann(x: Any) -> Any:
    distances = np.sum(HARTMANN_SCALES * (x - HARTMANN_CENTRES) ** 2, axis=1)
    return -HARTMANN_WEIGHTS @ np.exp(-distances)


def rosenbrock(x: Any) -> Any:
    return np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2)


def rastrigin(x: Any) -> Any:
    return np.sum(x**2 - 10 * np.cos(2 * np.pi * x) + 10)


def ackley(x: Any) -> Any:
    bowl = -20 * np.exp(-0.2 * np.sqrt(np.mean(x**2)))
    return bowl - np.exp(np.mean(np.cos(2 * np.pi * x))) + 20 + np.e


def griewank(x: Any) -> Any:
    return 1 + x @ x / 4000 - np.prod(np.cos(x / np.sqrt(np.arange(1, len(x) + 1))))


def schwefel(x: Any) -> Any:
    return -np.sum(x * np.sin(np.sqrt(abs(x))))


def michalewicz(x: Any) -> Any:
    return -np.sum(np.sin(x) * np.sin(np.arange(1, len(x) + 1) * x**2 / np.pi) ** 20)


# No box has a minimizer at its centre, where a solver might find it by luck.
PROBLEMS: dict[str, tuple[Function, Bounds]] = {
    "SIAM 4": (siam, [(-1, 1)] * 2),
    "Six-hump camel": (camel, [(-5, 5)] * 2),
    "Goldstein–Price": (goldstein_price, [(-2, 2)] * 2),
    "Egg holder 2": (egg_holder, [(-512, 512)] * 2),
    "Shekel 10": (shekel, [(0, 10)] * 4),
    "Hartmann 6": (hartmann, [(0, 1)] * 6),
    "Rosenbrock 5": (rosenbrock, [(-30, 30)] * 5),
    "Rastrigin 5": (rastrigin, [(-5, 6)] * 5),
    "Ackley 5": (ackley, [(-35, 40)] * 5),
    "Griewank 5": (griewank, [(-500, 700)] * 5),
    "Schwefel 5": (schwefel, [(-500, 500)] * 5),
    "Michalewicz 5": (michalewicz, [(0, math.pi)] * 5),
}

GUESSERS: dict[str, Callable[[Function, Bounds, int], Any]] = {
    "differential_evolution": lambda f, box, seed: optimize.differential_evolution(
        f, box, rng=seed
    ),
    "dual_annealing": lambda f, box, seed: optimize.dual_annealing(f, box, rng=seed),
    "shgo": lambda f, box, _: optimize.shgo(f, box),
}


def measure(solver: Callable[..., Any], name: str, runs: int) -> tuple[float, list[Any]]:
    """The median time, and each run's result."""
    times, results = [], []
    for seed in range(runs):
        began = time.thread_time()
        results.append(solver(*PROBLEMS[name], seed))
        times.append(time.thread_time() - began)
    return statistics.median(times), results


def main(runs: int) -> None:
    warnings.simplefilter("ignore")
    print("| Problem | vopt |", " | ".join(f"`{name}`" for name in GUESSERS), "| Ratio |")
    print("|---" + "|--:" * 5 + "|")
    ratios = []
    for name in PROBLEMS:
        own, [best, *_] = measure(lambda f, box, _: vopt.minimize(f, box, threads=1), name, runs)
        good = best.value.inf + 1e-6 * max(1, abs(best.fun))
        if not (best.complete and best.fun <= good):
            raise SystemExit(f"vopt does not prove the minimum of {name}:\n{best}")
        cells, finders = [], []
        for guesser in GUESSERS.values():
            seconds, results = measure(guesser, name, runs)
            found = sum(result.fun is not None and result.fun <= good for result in results)
            cells.append(f"{1e3 * seconds:.1f} ms, {found}/{runs}")
            finders += [seconds / own] if found else []
        ratios += [min(finders)] if finders else []
        ratio = f"{min(finders):.1f}" if finders else "none finds it"
        print(f"| {name} | {1e3 * own:.2f} ms |", " | ".join(cells), f"| {ratio} |", flush=True)
    print(f"\nThe geometric mean of the ratios is {statistics.geometric_mean(ratios):.1f}.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10)
