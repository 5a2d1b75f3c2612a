"""A program with bounds against SciPy's, also where HiGHS's answers fail their check."""

import math
import random

import numpy as np
import pytest
from scipy.optimize import linprog

from hyperstore.runtime import Deadline
from hyperstore.search.linear import program
from hyperstore.search.linear.bounded import LinearProgram
from hyperstore.search.linear.exact import column
from hyperstore.search.linear.exact_bounded import Infeasible
from tests.support import deep

BOUNDS = [(0, math.inf)] * 5 + [(-math.inf, math.inf), (0, 4), (-3, 2), (2, 5), (1, math.inf)]


@pytest.mark.slow
@pytest.mark.parametrize("way", ["exact", "highs", "mended"])
def test_best_rates_are_scipys(way, monkeypatch):
    monkeypatch.setattr(program, "SMALL", math.inf if way == "exact" else -1)
    seen = set()
    for seed in range(deep(25, 200)):
        rng = random.Random(seed)
        matrix = np.array([rng.choices([0, 0, 1, -1, 2, -3], k=6) for _ in range(3)])
        bounds = rng.choices(BOUNDS, k=6)
        # No floating-point proof with a blurred column passes the check.
        columns = [
            column(at, enumerate(amounts))._replace(blurred=way == "mended")
            for at, amounts in enumerate(matrix.T.tolist())
        ]
        found = LinearProgram(columns, bounds, Deadline()).maximise(0)
        asked = {"A_eq": matrix, "b_eq": np.zeros(3), "bounds": bounds}
        if not linprog(np.zeros(6), **asked).success:
            seen.add("none")
            assert isinstance(found, Infeasible), seed
            continue
        best = linprog(-np.eye(6)[0], **asked)
        seen.add(best.success)
        assert found.rates[0] == pytest.approx(-best.fun if best.success else math.inf), seed
        if best.success:
            assert matrix @ found.rates == pytest.approx(np.zeros(3), abs=1e-12)
    assert seen == {"none", True, False}
