"""The examples of the docstrings and of the manual."""

import doctest
import importlib
import inspect
import pkgutil
from pathlib import Path

import numpy as np
import pytest

import vopt

NAMES = {"np": np, "vopt": vopt}
PUBLIC = [getattr(module, name) for module in (vopt, vopt.linalg) for name in module.__all__]


@pytest.mark.parametrize("function", [item for item in PUBLIC if inspect.isfunction(item)])
def test_every_function_has_an_example(function):
    assert ">>>" in function.__doc__


def test_the_docstrings():
    modules = [f"vopt.{module.name}" for module in pkgutil.iter_modules(vopt.__path__)]
    runner, finder = doctest.DocTestRunner(), doctest.DocTestFinder()
    tests = [*finder.find(vopt.Interval, module=False, globs=dict(NAMES))]
    tests += finder.find(vopt.Result, module=False, globs=dict(NAMES))
    for module in map(importlib.import_module, ["vopt", *modules]):
        tests += finder.find(module, extraglobs=NAMES)
    for test in tests:
        runner.run(test)
    assert runner.tries > 20 and runner.failures == 0


def test_the_manual():
    page = Path(__file__).parents[2] / "docs" / "python.md"
    text = page.read_text().replace("```", "")
    test = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert tried > 5 and failed == 0
