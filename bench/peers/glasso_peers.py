"""The graphical lasso's peers, each at the loosest tolerance that reaches our gap."""

from __future__ import annotations

import math
import os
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
    """It has two tolerances: loosen that of the sweeps, and then that of the inner lassos."""

    def run(**settings: float) -> float | None:
        fit = partial(covariance.graphical_lasso, problem.cov, problem.alpha, **settings)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                seconds, (_, precision) = best_time(fit, 1)
            except FloatingPointError:
                return None
        return seconds if is_accurate(problem, precision) else None

    # Its stopping rule is never met unless the inner lassos are much tighter than tol.
    outer, first = loosest_accurate(lambda tol: run(tol=tol, enet_tol=1e-8), 0.03)
    _, second = loosest_accurate(lambda tol: run(tol=outer, enet_tol=tol), 1e-6)
    return min(first, second)


def r_glasso_fast(problem: Glasso, repeats: int) -> float:
    """A call's mean time inside R, in the best of three loops."""

    def run(tol: float) -> float | None:
        code = (
            f"rho <- {problem.alpha} * (1 - diag(nrow(x))); "
            f"fit <- function() glassoFast::glassoFast(x, rho, thr={tol})$wi; result <- fit(); "
            f'seconds <- min(replicate(3, system.time(for (k in 1:{repeats}) fit())[["elapsed"]]))'
        )
        seconds, precision = r_bridge.run(
            code, problem.cov, 300, os.environ.get("GRAPHOPT_FAST_R", "Rscript")
        )
        return seconds / repeats if is_accurate(problem, precision) else None

    return loosest_accurate(run, 0.002)[1]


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
