"""Minimizes a Minibex model with MAiNGO, and prints a line for each run.

Arguments: MODEL TOLERANCE LIMIT RUNS REPEAT_SECONDS. It reads only the part of Minibex
that `problems.rs` writes. The time is that of `solve` alone.
"""

import ast
import math
import operator
import re
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import maingopy  # type: ignore

OPERATORS: dict[type[ast.operator], Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}


def evaluate(formula: str, variables: dict[str, Any]) -> Any:
    """The formula as a node of MAiNGO's graph, or a float if it is constant."""

    def value(node: ast.expr) -> Any:
        match node:
            case ast.Constant(int() | float() as number):
                return float(number)
            case ast.Name("pi"):
                return math.pi
            case ast.Name(name):
                return variables[name]
            case ast.UnaryOp(ast.USub(), operand):
                return -value(operand)
            case ast.BinOp(base, ast.Pow(), ast.Constant(int() as exponent)):
                return maingopy.pow(value(base), exponent)
            case ast.BinOp(left, operation, right):
                return OPERATORS[type(operation)](value(left), value(right))
            case ast.Call(ast.Name(name), [operand]):
                argument = value(operand)
                library = math if isinstance(argument, float) else maingopy
                return getattr(library, "fabs" if name == "abs" else name)(argument)
        raise ValueError(f"cannot read {ast.unparse(node)}")

    return value(ast.parse(formula.strip().replace("^", "**"), mode="eval").body)


class Model(maingopy.MAiNGOmodel):  # type: ignore[misc]
    """A Minibex text as MAiNGO's model."""

    def __init__(self, text: str) -> None:
        super().__init__()
        declarations, _, rest = text.partition("minimize")
        objective, _, constraints = rest.partition("constraints")
        self.bounds = re.findall(r"(\w+) in \[(.+), (.+)\];", declarations)
        self.objective = objective.partition(";")[0]
        self.constraints = re.findall(r"(.+) ([<>]?=) (.+);", constraints)

    def get_variables(self) -> list[Any]:
        return [
            maingopy.OptimizationVariable(
                maingopy.Bounds(float(low), float(high)), maingopy.VT_CONTINUOUS, name
            )
            for name, low, high in self.bounds
        ]

    def evaluate(self, point: list[Any]) -> Any:
        variables = {name: x for (name, _, _), x in zip(self.bounds, point)}
        equalities, inequalities = [], []
        for left, relation, right in self.constraints:
            excess = evaluate(left, variables) - evaluate(right, variables)
            if relation == "=":
                equalities.append(excess)
            else:
                inequalities.append(excess if relation == "<=" else -excess)
        result = maingopy.EvaluationContainer()
        result.objective = evaluate(self.objective, variables)
        result.eq, result.ineq = equalities, inequalities
        return result


def prepare(model: Model, tolerance: float, limit: float) -> Any:
    """A silent solver, with the default algorithms."""
    solver = maingopy.MAiNGO(model)
    options = {
        "epsilonA": tolerance,
        "epsilonR": tolerance,
        "deltaEq": tolerance,
        "deltaIneq": tolerance,
        # MAiNGO takes whole seconds, and no fewer than ten.
        "maxTime": max(10, math.ceil(limit)),
        "loggingDestination": maingopy.LOGGING_NONE,
        "writeResultFile": False,
    }
    for name, setting in options.items():
        if not solver.set_option(name, setting):
            raise ValueError(f"MAiNGO refuses the option {name}")
    return solver


def main() -> None:
    model = Model(Path(sys.argv[1]).read_text())
    tolerance, limit, runs, repeat_seconds = map(float, sys.argv[2:])
    first = time.perf_counter()
    for _ in range(int(runs)):
        solver = prepare(model, tolerance, limit)
        began = time.perf_counter()
        status = solver.solve()
        seconds = time.perf_counter() - began
        if seconds >= limit:
            print("timeout")
            return
        if status != maingopy.GLOBALLY_OPTIMAL:
            sys.exit(f"it ended with {status}")
        boxes = int(solver.get_iterations())
        low, high = solver.get_final_LBD(), solver.get_objective_value()
        print("run", seconds, boxes, "approximate", low, high, flush=True)
        if time.perf_counter() - first >= repeat_seconds:
            return


if __name__ == "__main__":
    main()
