"""The joint and latent models, beside GGLasso and nilearn, and what they gain in recovery."""

from __future__ import annotations

import contextlib
import io
import warnings
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from gglasso.solver.admm_solver import ADMM_MGL
from gglasso.solver.single_admm_solver import ADMM_SGL
from nilearn.connectome.group_sparse_cov import group_sparse_covariance

import graphopt as go
import r_bridge
from condition_cases import changing_precisions, confounded, tables_of
from measure import Row, best_time, cheapest_setting, duration, speedup
from referee import joint_objective, latent_objective
from workloads import correlation, leukaemia, signed_precision, stock_returns

EXCESS = 1e-5  # over our objective, a variable, that a peer may leave
DRAWS = range(10, 15)


def beside(
    case: str, fit: Callable, peer: str, solve: Callable, objective: Callable, target: float | None
) -> Row:
    ours, found = best_time(fit)
    assert found.converged
    size = (found.networks[0] if isinstance(found, go.JointNetworks) else found).n_variables
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        theirs = cheapest_setting(
            solve, lambda answer: objective(answer) - found.objective <= EXCESS * size, guess=1e-6
        )
    return speedup(case, ours, peer, theirs, target)


def with_gglasso() -> Iterator[Row]:
    returns = stock_returns()
    covs = np.array([correlation(part) for part in np.array_split(returns[:, :200], 4)])
    start = np.array([np.eye(200)] * 4)
    for penalty, name in (("group", "GGL"), ("fused", "FGL")):
        yield beside(
            f"{penalty}, 200 stocks in 4 periods",
            partial(go.joint_graphical_lasso, covs, 0.15, 0.05, penalty=penalty),
            "GGLasso",
            lambda tol, name=name: ADMM_MGL(covs, 0.15, 0.05, name, start, tol=tol, rtol=tol)[0][
                "Theta"
            ],
            partial(joint_objective, covs, 0.15, 0.05, penalty),
            50,
        )
    cov = correlation(returns)
    yield beside(
        "latent, 452 stocks",
        partial(go.latent_graphical_lasso, cov, 0.1, 1),
        "GGLasso",
        lambda tol: ADMM_SGL(cov, 0.1, np.eye(452), tol=tol, rtol=tol, latent=True, mu1=1)[0],
        lambda found: latent_objective(cov, 0.1, 1, found["Theta"], found["L"]),
        8,
    )


def with_nilearn() -> Row:
    """Its objective is ours with alpha 0, and weights that sum to 1."""
    subjects = tables_of(changing_precisions("lattice", 100, 20, 0.1, 0), 150, 0)
    subjects = [(rows - rows.mean(axis=0)) / rows.std(axis=0) for rows in subjects]
    covs = [correlation(rows) for rows in subjects]
    return beside(
        "group, 20 subjects of 100 regions",
        partial(go.joint_graphical_lasso, covs, 0, 0.5),
        "nilearn",
        lambda tol: group_sparse_covariance(subjects, 0.5 / 20, max_iter=200, tol=100 * tol)[
            1
        ].transpose(2, 0, 1),
        partial(joint_objective, covs, 0, 0.5, "group"),
        None,
    )


def at_size() -> Iterator[Row]:
    genes = leukaemia()
    genes = genes[:, np.argsort(genes.var(axis=0))[-5000:]]
    code = (
        'suppressMessages(library(ALL)); data(ALL); result <- startsWith(as.character(ALL$BT), "B")'
    )
    is_b_cell = r_bridge.run(code)[1].ravel() == 1
    cells = [correlation(genes[rows]) for rows in (is_b_cell, ~is_b_cell)]
    periods = tables_of(changing_precisions("random", 50, 100, 0.02, 0, in_turn=True), 50, 0)
    for case, covs, alpha, coupling, penalty in (
        ("5,000 genes in B- and T-cell patients", cells, 0.65, 0.1, "group"),
        ("5,000 genes in B- and T-cell patients", cells, 0.65, 0.1, "fused"),
        ("100 periods of 50 variables", [correlation(rows) for rows in periods], 0.1, 0.5, "fused"),
    ):
        seconds, found = best_time(
            partial(go.joint_graphical_lasso, covs, alpha, coupling, penalty=penalty)
        )
        assert found.converged
        yield Row(f"{penalty}, {case}", duration(seconds), "", f"{len(found.to_frame()):,} edges")


def compared(case: str, learn: Callable, draws: list[tuple[list, list]]) -> Row:
    """Each draw has a table and a truth for each condition."""

    def f1(fit: Callable) -> float:
        scores = (
            go.metrics.edge_scores(*pair).f1
            for tables, truths in draws
            for pair in zip(fit(tables), truths, strict=True)
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            return float(np.mean(list(scores)))

    ours, plain, stepwise = (
        f1(learn),
        *(f1(partial(map, partial(go.learn_network, method=m))) for m in ("glasso", "stepwise")),
    )
    return Row(
        case,
        f"{ours:.2f}",
        f"glasso {plain:.2f}, stepwise {stepwise:.2f}",
        "F1",
        "higher",
        ours > plain,
    )


def recovery() -> Iterator[Row]:
    for penalty, shape, p, count, moved, n in (
        ("group", "random", 60, 4, 0.1, 100),
        ("group", "stars", 100, 2, 0.2, 200),
        ("group", "random", 40, 3, 0.9, 200),
        ("group", "random", 30, 3, 0.1, 2000),
        ("fused_all", "lattice", 100, 3, 0.1, 100),
        ("fused", "random", 30, 12, 0.05, 60),
    ):
        truths = [
            changing_precisions(shape, p, count, moved, s, in_turn=penalty == "fused")
            for s in DRAWS
        ]
        draws = [(tables_of(truth, n, s), truth) for s, truth in zip(DRAWS, truths, strict=True)]
        yield compared(
            f"{penalty}, {count} × {n} × {p}, {shape}, {moved:.0%} moved",
            partial(go.learn_networks, penalty=penalty),
            draws,
        )
    latent = partial(map, partial(go.learn_network, method="latent"))
    for shape, p, n, factors in (
        ("random", 60, 500, 2),
        ("lattice", 100, 1000, 5),
        ("stars", 100, 200, 1),
        ("random", 60, 500, 0),
    ):
        truths = [signed_precision(shape, p, s) for s in DRAWS]
        draws = [
            ([confounded(truth, n, factors, 0.5, s)], [truth])
            for s, truth in zip(DRAWS, truths, strict=True)
        ]
        yield compared(f"latent, {n} × {p}, {shape}, {factors} hidden", latent, draws)


def rows() -> Iterator[Row]:
    yield from with_gglasso()
    yield with_nilearn()
    yield from at_size()
    yield from recovery()
