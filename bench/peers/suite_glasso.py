"""The graphical lasso."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import scipy.linalg

import graphopt as go
import hard_cases
from glasso_peers import GAP, r_glasso, scikit_learn
from measure import Row, best_time, cost, duration, peak_memory, speedup
from referee import glasso_gap
from workloads import GLASSO, Glasso


def our_seconds(problem: Glasso, solver: str = "auto") -> float:
    seconds, network = best_time(
        lambda: go.graphical_lasso(problem.cov, problem.alpha, solver=solver)
    )
    assert glasso_gap(problem.cov, problem.alpha, network.precision.toarray()) <= GAP
    return seconds


def beside_peers(name: str) -> Row:
    problem = GLASSO[name]()
    times = {"scikit-learn": scikit_learn(problem)}
    times["R glasso"] = r_glasso(problem, int(2 * times["scikit-learn"]) + 2)
    peer = min(times, key=times.__getitem__)
    return speedup(name, our_seconds(problem), peer, times[peer], None)


def beside_cholesky(name: str, most: float) -> Iterator[Row]:
    problem = GLASSO[name]()
    definite = problem.cov + np.eye(len(problem.cov))
    unit = best_time(lambda: scipy.linalg.cholesky(definite))[0]
    yield cost(name, our_seconds(problem), "one Cholesky", unit, most)
    used = peak_memory(lambda: go.graphical_lasso(problem.cov, problem.alpha))[0]
    copies = used / problem.cov.nbytes
    yield Row(
        f"{name}, memory",
        f"{used / 1e6:.0f} MB",
        "",
        f"{copies:.2f} dense copies",
        "≤ 3",
        copies <= 3,
    )


def rows() -> Iterator[Row]:
    for name in ("stocks-0.3", "stocks-0.05", "scale-free-1000"):
        yield beside_peers(name)
    yield from beside_cholesky("modules-2000", 8)
    yield from beside_cholesky("chain-4000", 0.5)

    cov, alphas = GLASSO["stocks-0.3"]().cov, np.geomspace(0.6, 0.05, 20)
    cold = best_time(lambda: [go.graphical_lasso(cov, alpha) for alpha in alphas])[0]
    path = best_time(lambda: go.graphical_lasso_path(cov, alphas))[0]
    yield cost("stocks, path of 20 alphas", path, "20 cold solves", cold, 0.5)

    slowest = max(our_seconds(make()) for make in hard_cases.GLASSO.values())
    yield Row("the slowest hard case", duration(slowest), "", "", "< 1 s", slowest < 1)
