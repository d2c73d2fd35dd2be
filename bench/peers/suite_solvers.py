"""The other likelihood solvers, and the scale-free prior."""

from __future__ import annotations

import contextlib
import io
from collections.abc import Iterator
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from gglasso.solver.single_admm_solver import ADMM_SGL

import graphopt as go
from glasso_peers import is_accurate, r_glasso
from measure import Row, best_time, cheapest_setting, cost, duration, speedup
from suite_glasso import our_seconds
from workloads import (
    GLASSO,
    Glasso,
    correlation,
    leukaemia,
    sample,
    scale_free_precision,
    stock_returns,
)

PICTURES = Path(__file__).resolve().parents[2] / "docs" / "images"
SOLVERS = ("glasso", "pglasso", "box_qp", "projected_gradient", "admm", "alm", "interior_point")


def gglasso(problem: Glasso) -> float:
    def solve(tol: float) -> np.ndarray:
        start = np.eye(len(problem.cov))
        return ADMM_SGL(problem.cov, problem.alpha, start, tol=tol / 1e3, rtol=tol)[0]["Theta"]

    with contextlib.redirect_stdout(io.StringIO()):
        return cheapest_setting(solve, lambda precision: is_accurate(problem, precision), 3e-5)


def plot_gap_against_time() -> None:
    noise = np.random.default_rng(0).normal(size=(15, 40))
    problems = {
        "60 stocks, alpha 0.1": Glasso(correlation(stock_returns()[:, :60]), 0.1),
        "40 variables, 15 rows, alpha 0.05": Glasso(correlation(noise), 0.05),
        "300 variables with hubs, alpha 0.1": Glasso(
            correlation(sample(scale_free_precision(300, 0), 500, 0)), 0.1
        ),
    }
    figure, axes = plt.subplots(1, 3, figsize=(13, 3.8), sharey=True, layout="constrained")
    for ax, (title, problem) in zip(axes, problems.items(), strict=True):
        for solver in SOLVERS if len(problem.cov) <= 80 else SOLVERS[:-1]:
            history = go.graphical_lasso(
                problem.cov, problem.alpha, solver=solver, history=True
            ).history
            best = np.minimum.accumulate(history.gap)
            ax.loglog(history.seconds, best, marker=".", markevery=[-1], label=solver)
        ax.set(title=title, xlabel="seconds", ylim=(1e-9, 10))
    axes[0].set_ylabel("duality gap per variable")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right")
    figure.savefig(PICTURES / "solvers.png", dpi=80)


def alpha_for_true_size(solve, cov: np.ndarray) -> float:
    """By bisection: the models have about two edges a node."""
    low, high = 0.05, 0.5
    for _ in range(7):
        alpha = np.sqrt(low * high)
        low, high = (alpha, high) if solve(cov, alpha).n_edges > 2 * len(cov) else (low, alpha)
    return alpha


def prior_rows() -> Iterator[Row]:
    for size in (100, 500, 2000):
        cov = correlation(sample(scale_free_precision(size, 0), 500, 0))
        alpha = alpha_for_true_size(go.scale_free, cov)
        seconds, network = best_time(lambda cov=cov, alpha=alpha: go.scale_free(cov, alpha))
        case = f"`scale_free`, p = {size}, {network.n_edges} edges"
        if size == 100:
            alpha = alpha_for_true_size(go.graphical_lasso, cov)
            yield cost(case, seconds, 'our `"admm"`', our_seconds(Glasso(cov, alpha), "admm"), 2)
            continue
        unit = best_time(lambda cov=cov: np.linalg.eigh(cov))[0]
        if size == 500:
            yield cost(case, seconds, "one `eigh`", unit, 60)
        else:
            yield Row(
                case,
                duration(seconds),
                f"one `eigh`, {duration(unit)}",
                f"{seconds / unit:.3g}× its time",
            )


def prior_on_real_data() -> Iterator[Row]:
    genes = leukaemia()
    genes = genes[:, np.argsort(-genes.var(axis=0))]
    few, many = correlation(genes[:, :1000]), correlation(genes[:, :5000])
    seconds, network = best_time(lambda: go.scale_free(few, 0.5))
    unit = best_time(lambda: np.linalg.eigh(few))[0]
    yield cost(
        f"`scale_free`, 1,000 genes, {network.n_edges} edges", seconds, "one `eigh`", unit, 15
    )
    seconds, network = best_time(lambda: go.scale_free(many, 0.5))
    unit, lasso = best_time(lambda: go.graphical_lasso(many, 0.11))
    beside = f"our graphical lasso with {lasso.n_edges}"
    yield cost(f"`scale_free`, 5,000 genes, {network.n_edges} edges", seconds, beside, unit, 10)
    stocks = stock_returns()
    seconds, network = best_time(lambda: go.learn_network(stocks, method="scale_free"))
    yield Row(
        '`method="scale_free"`, 452 stocks', duration(seconds), "", f"{network.n_edges} edges"
    )


def rows() -> Iterator[Row]:
    plot_gap_against_time()
    stocks = GLASSO["stocks-0.3"]()
    yield speedup(
        'stocks-0.3, `"admm"`',
        our_seconds(stocks, "admm"),
        "GGLasso's ADMM",
        gglasso(stocks),
        5,
    )
    yield speedup(
        'stocks-0.3, `"pglasso"`',
        our_seconds(stocks, "pglasso"),
        "R glasso",
        r_glasso(stocks),
        1,
    )
    dense = Glasso(stocks.cov, 0.005)
    yield speedup(
        'stocks-0.005, a dense answer, `"auto"`',
        our_seconds(dense),
        'our `"glasso"`',
        our_seconds(dense, "glasso"),
        None,
    )
    yield from prior_rows()
    yield from prior_on_real_data()
