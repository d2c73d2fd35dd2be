"""Networks from tables of data."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np
from sklearn.covariance import GraphicalLassoCV

import graphopt as go
import r_bridge
from measure import Row, best_time, cost, duration, peak_memory, speedup
from referee import logdet
from workloads import band_precision, leukaemia, sample, stock_returns


def chain_data(n: int, p: int, seed: int = 0) -> np.ndarray:
    """Rows of the band model, as the autoregression that it is, without its p by p matrix."""
    data = np.random.default_rng(seed).normal(size=(p, n))
    for j in range(1, p):
        data[j] += 0.5 * data[j - 1]
    return data.T


def isee_accuracy() -> Iterator[Row]:
    f1, ours, lasso = [], [], []
    for seed in range(10):
        order = np.random.default_rng(seed).permutation(500)
        truth = band_precision(500)[np.ix_(order, order)]
        data = sample(truth, 200, seed)
        network = go.isee(data)
        f1.append(go.metrics.edge_scores(network, truth).f1)
        ours.append(np.linalg.norm(network.precision - truth))
        path = go.graphical_lasso_path(np.cov(data.T, bias=True), np.geomspace(0.4, 0.1, 15))
        lasso.append(min(np.linalg.norm(step.precision - truth) for step in path))
    case = "ISEE, shuffled band, p = 500, mean of 10"
    yield Row(case, "", "", f"edge F1 {np.mean(f1):.3f}", "≥ 0.9", np.mean(f1) >= 0.9)
    beside = f"the graphical lasso's best, {np.mean(lasso):.2f}"
    yield Row(
        case,
        "",
        beside,
        f"Frobenius error {np.mean(ours):.2f}",
        "lower",
        np.mean(ours) < np.mean(lasso),
    )


def within(case: str, work, unit: str, unit_work, most: float, gigabytes: float) -> Iterator[Row]:
    used, seconds, network = peak_memory(work)
    assert network.converged
    yield cost(case, seconds, unit, best_time(unit_work)[0], most)
    yield Row(
        f"{case}, memory",
        f"{used / 1e9:.2f} GB",
        "",
        f"{network.n_edges} edges",
        f"< {gigabytes} GB",
        used < gigabytes * 1e9,
    )


def neighborhoods() -> Row:
    data = sample(band_precision(4000), 200, 0)
    ours, network = best_time(lambda: go.neighborhood_selection(data, 0.3))
    call = 'huge::huge(x, lambda=0.3, method="mb", sym="and", verbose=FALSE)'
    theirs, edges = r_bridge.run(f"result <- sum(timed({call})$path[[1]]) / 2", data)
    assert abs(edges.item() - network.n_edges) < 0.02 * network.n_edges  # huge divides by n - 1
    return speedup("neighbourhood selection, p = 4000", ours, "huge", theirs, 15)


def cross_validation() -> Row:
    data = stock_returns()[:, :150]
    data, unseen = np.delete(data, np.s_[::5], axis=0), data[::5]
    # The units too must owe nothing to the unseen days.
    data, unseen = ((rows - data.mean(axis=0)) / data.std(axis=0) for rows in (data, unseen))
    ours, network = best_time(lambda: go.learn_network(data, alpha="cv"))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        theirs, model = best_time(lambda: GraphicalLassoCV().fit(data))
    losses = (
        (np.vdot(np.cov(unseen.T), precision) - logdet(precision)) / 150
        for precision in (network.precision.toarray(), model.precision_)
    )
    case = '`alpha="cv"`, 150 stocks (loss on unseen days {:.3f}, theirs {:.3f})'.format(*losses)
    return speedup(case, ours, "`GraphicalLassoCV()`", theirs, 30)


def real_tables() -> Iterator[Row]:
    genes, stocks = leukaemia(), stock_returns()
    for method in ("glasso", "stepwise"):
        yield from within(
            f'`method="{method}"`, 12,625 genes',
            partial(go.learn_network, genes, method=method),
            "one `np.corrcoef`",
            lambda: np.corrcoef(genes.T),
            8,
            1.5,
        )
    for criterion in ("ebic", "cv", "stars"):
        seconds, network = best_time(partial(go.learn_network, stocks, alpha=criterion))
        case = f'`alpha="{criterion}"`, 452 stocks'
        yield Row(case, duration(seconds), "", f"{network.n_edges} edges")


def tiled_correlation(data: np.ndarray) -> None:
    for first in range(0, data.shape[1], 2000):
        for second in range(first, data.shape[1], 2000):
            data[:, first : first + 2000].T @ data[:, second : second + 2000]


def rows() -> Iterator[Row]:
    yield from isee_accuracy()
    band = chain_data(200, 10_000)
    yield from within(
        "ISEE, band, p = 10,000",
        lambda: go.isee(band),
        "one `X.T @ X`",
        lambda: band.T @ band,
        60,
        1,
    )
    yield neighborhoods()
    yield cross_validation()
    yield from real_tables()

    rng, sizes = (
        np.random.default_rng(0),
        [3000, 2000, 1000] + [200] * 40 + [20] * 800 + [1] * 20_000,
    )
    module = np.repeat(np.arange(len(sizes)), sizes)
    genes = rng.normal(size=(200, len(sizes)))[:, module] * rng.uniform(0.5, 1, 50_000)
    genes = np.asfortranarray((genes + rng.normal(size=genes.shape))[:, rng.permutation(50_000)])
    case = "glasso, p = 50,000, modules of up to 3000"
    yield from within(
        case,
        lambda: go.learn_network(genes, alpha=0.42),
        "the tiled correlation",
        lambda: tiled_correlation(genes),
        3,
        2,
    )
