"""The graphical lasso's peers, each at the loosest tolerance that reaches our gap."""

from __future__ import annotations

import math
import subprocess
import warnings
from collections.abc import Callable

import numpy as np
from sklearn import covariance

import r_bridge
from measure import best_time, time_limit
from referee import glasso_gap
from workloads import Glasso

GAP = 1e-6
Peer = Callable[[Glasso, float, int], tuple[float, np.ndarray]]


def scikit_learn(problem: Glasso, tol: float, limit: int) -> tuple[float, np.ndarray]:
    # Its stopping rule is never met unless the inner lassos are much tighter than tol.
    with time_limit(limit), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        seconds, answer = best_time(
            lambda: covariance.graphical_lasso(
                problem.cov, problem.alpha, tol=tol, enet_tol=tol / 1e4
            ),
            most=1,
        )
    return seconds, answer[1]


def r_glasso(problem: Glasso, tol: float, limit: int) -> tuple[float, np.ndarray]:
    call = f"glasso::glasso(x, {problem.alpha}, thr={tol}, penalize.diagonal=FALSE)"
    return r_bridge.run(f"result <- timed({call})$wi", problem.cov, timeout=limit)


def seconds_to_gap(peer: Peer, problem: Glasso, limit: int = 60) -> float:
    """Infinite if the peer fails, or if one run takes longer than `limit`."""
    for exponent in range(2, 9):
        try:
            seconds, precision = peer(problem, 10.0**-exponent, limit)
        except (TimeoutError, subprocess.TimeoutExpired, FloatingPointError):
            break
        if glasso_gap(problem.cov, problem.alpha, precision) <= GAP:
            return seconds
    return math.inf
