"""The graphical lasso's peers, each at the loosest tolerance that reaches our gap."""

from __future__ import annotations

import math
import subprocess
import warnings
from functools import partial

import numpy as np
from sklearn import covariance

import r_bridge
from measure import best_time, loosest_accurate
from referee import glasso_gap
from workloads import Glasso

GAP = 1e-6


def is_accurate(problem: Glasso, precision: np.ndarray) -> bool:
    return glasso_gap(problem.cov, problem.alpha, precision) <= GAP


def scikit_learn(problem: Glasso) -> float:
    """It has two tolerances: first find the fewest sweeps, and then the loosest inner lassos."""
    sweeps = []

    def run(**settings: float) -> float | None:
        fit = partial(covariance.graphical_lasso, problem.cov, problem.alpha, **settings)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                seconds, (_, precision, count) = best_time(lambda: fit(return_n_iter=True), 1)
            except FloatingPointError:
                return None
        if not is_accurate(problem, precision):
            return None
        sweeps.append(count)
        return seconds

    # Its stopping rule is never met unless the inner lassos are much tighter than tol.
    _, first = loosest_accurate(lambda tol: run(tol=tol, enet_tol=1e-8), 0.03)
    fewest = min(sweeps)
    _, second = loosest_accurate(lambda tol: run(tol=1e-9, enet_tol=tol, max_iter=fewest), 1e-5)
    return min(first, second)


def r_glasso(problem: Glasso, limit: int = 60) -> float:
    """Infinite if one run takes longer than `limit`."""

    def run(tol: float) -> float | None:
        call = f"glasso::glasso(x, {problem.alpha}, thr={tol}, penalize.diagonal=FALSE)"
        seconds, precision = r_bridge.run(f"result <- timed({call})$wi", problem.cov, limit)
        return seconds if is_accurate(problem, precision) else None

    try:
        return loosest_accurate(run, 0.02)[1]
    except subprocess.TimeoutExpired:
        return math.inf
