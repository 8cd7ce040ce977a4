"""The real Pyomo calls the `vopt` command that is on the PATH."""

import subprocess
import sys

import pyomo.environ as pyo
import pytest
from pyomo.opt import TerminationCondition


def solve(model, **options):
    results = pyo.SolverFactory("vopt").solve(model, options=options, load_solutions=False)
    condition = results.solver.termination_condition
    if condition == TerminationCondition.optimal:
        model.solutions.load_from(results)
    return condition


@pytest.fixture
def disc():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(-9, 9)), pyo.Var(bounds=(-9, 9))
    model.square = pyo.Expression(expr=model.x**2 + model.y**2)
    model.inside = pyo.Constraint(expr=model.square <= 25)
    return model


def test_a_minimum_and_its_bound(disc):
    disc.cost = pyo.Objective(expr=3 * disc.x + 4 * disc.y + 1)
    disc.bestbound = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    assert solve(disc, gap=1e-8) == TerminationCondition.optimal
    assert (disc.x.value, disc.y.value) == pytest.approx((-3, -4), abs=1e-2)
    assert -24 - 1e-6 <= disc.bestbound[disc.cost] <= -24


def test_a_maximum_with_an_integer(disc):
    disc.n = pyo.Var(domain=pyo.Integers, bounds=(0, 9))
    disc.limit = pyo.Constraint(expr=disc.n**2 <= 10 + pyo.sin(disc.x))
    disc.profit = pyo.Objective(expr=disc.x * disc.y + disc.n, sense=pyo.maximize)
    assert solve(disc) == TerminationCondition.optimal
    assert disc.n.value == 3 and pyo.value(disc.profit) == pytest.approx(15.5, abs=1e-4)


def test_an_infeasible_model_and_one_with_no_objective(disc):
    disc.far = pyo.Constraint(expr=disc.x * disc.y >= 12)
    assert solve(disc) == TerminationCondition.optimal
    assert disc.x.value * disc.y.value >= 12 - 1e-12 and pyo.value(disc.square) <= 25 + 1e-12
    disc.farther = pyo.Constraint(expr=disc.x * disc.y >= 13)
    assert solve(disc) == TerminationCondition.infeasible


def test_a_limit():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(30), bounds=(1, 900))
    terms = (pyo.sin(model.x[i] * model.x[j] + i * j) for i in range(30) for j in range(i))
    model.cost = pyo.Objective(expr=sum(terms))
    assert solve(model, time_limit=0.2, threads=1) == TerminationCondition.maxIterations


def test_the_package_brings_the_command():
    script = "import sys, vopt._command; sys.exit(vopt._command.main())"
    command = [sys.executable, "-c", script, "roots", "x^2 = 4", "x=0..3"]
    assert b"1 proven root" in subprocess.check_output(command)
