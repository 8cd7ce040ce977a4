import numpy as np
import pytest

import vopt


@pytest.fixture
def waves():
    """A function with more critical points than a search finds in the time of a test."""

    def function(x):
        return np.sum(np.sin(x)) + 0.1 * np.sin(x @ x / 900)

    return lambda **settings: vopt.critical_points(function, [(1, 900)] * 7, **settings)
