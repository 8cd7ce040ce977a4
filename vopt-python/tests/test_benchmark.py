"""The benchmark on model files flags answers that cannot both be right, and no others."""

import math
from pathlib import Path

import pytest

from benchmark.answers import Answer, Model, disagreement, load, save

OPTIMUM = Model(Path("a.nl"), "a.nl", is_system=False, has_integers=False)
SYSTEM = Model(Path("a.bch"), "a.bch", is_system=True, has_integers=False)
INFEASIBLE = Answer("infeasible", 1, math.inf, -math.inf)


@pytest.mark.parametrize(
    ("model", "a", "b", "expected"),
    [
        (OPTIMUM, Answer("solved", 1, 10, 10), Answer("stopped", 1, 9, 11), 0),
        (OPTIMUM, Answer("solved", 1, 10, 10), Answer("stopped", 1, 11, 12), 0.1),
        (OPTIMUM, INFEASIBLE, Answer("stopped", 1, 0, math.inf), 0),
        (OPTIMUM, INFEASIBLE, INFEASIBLE, 0),
        (OPTIMUM, INFEASIBLE, Answer("stopped", 1, -math.inf, 5), math.inf),
        (SYSTEM, Answer("solved", 1, roots=2), Answer("stopped", 1, roots=1), 0),
        (SYSTEM, Answer("solved", 1, roots=2), Answer("stopped", 1, roots=3), math.inf),
    ],
)
def test_disagreement(model, a, b, expected):
    assert disagreement(model, a, b) == disagreement(model, b, a) == expected


def test_saved_answers_read_back(tmp_path):
    table = {("a.nl", "scip"): INFEASIBLE, ("b.nl", "vopt"): Answer("unread", 0, remark='a\t"b"')}
    save(table, tmp_path / "answers.tsv")
    assert load(tmp_path / "answers.tsv") == table
