"""Data that is not independent Gaussian rows: recovery, negative controls, replication and cost."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from scipy import sparse

import graphopt as go
from measure import Row, best_times, cost, duration, peak_memory
from observed_cases import AUTO, LENSES, cell_counts, dephased, draw, shuffled
from workloads import leukaemia, stock_returns

METHODS = ("stepwise", "glasso")
SEEDS = range(10)
SPLITS = range(3)
# A real table's negative control, and what its user tells the library.
TABLES = {
    "symptoms": (shuffled, {**AUTO, "missing": "em"}),
    "fmri": (dephased, {"time_series": True}),
    "gut": (shuffled, {"correlation": "compositional"}),
    "cells": (shuffled, {"correlation": "counts"}),
}


def learn(table: np.ndarray, method: str, options: dict) -> go.Network:
    """With no options, this is the plain call of someone who ignores its warnings."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if not options and np.isnan(table).any():
            table = np.where(np.isnan(table), np.nanmean(table, axis=0), table)
        return go.learn_network(table, method=method, **options)


def each_method(measure: Callable[[str], float], digits: int) -> tuple[np.ndarray, str]:
    values = np.array([measure(method) for method in METHODS])
    return values, " / ".join(f"{value:.{digits}f}" for value in values)


def mean_f1(draws: list[tuple[np.ndarray, np.ndarray]], options: dict, method: str) -> float:
    scores = (go.metrics.edge_scores(learn(x, method, options), truth) for x, truth in draws)
    return float(np.mean([score.f1 for score in scores]))


def mean_edges(tables: list[np.ndarray], options: dict, method: str) -> float:
    return float(np.mean([learn(table, method, options).n_edges for table in tables]))


def control(case: str, tables: list[np.ndarray], options: dict, most: float, result: str) -> Row:
    edges, ours = each_method(partial(mean_edges, tables, options), 1)
    plain = each_method(partial(mean_edges, tables, {}), 1)[1]
    return Row(case, ours, f"plain, {plain}", result, f"≤ {most}", edges.max() <= most)


def simulated() -> Iterator[Row]:
    overall = []
    for name, lens in LENSES.items():
        draws = [draw(name, seed) for seed in SEEDS]
        scores, ours = each_method(partial(mean_f1, draws, lens.options), 2)
        overall.append(scores)
        plain = each_method(partial(mean_f1, draws, {}), 2)[1]
        yield Row(f"{name}, {lens.rows} × {len(draws[0][1])}", ours, f"plain, {plain}", "F1")
    stepwise, glasso = np.mean(overall, axis=0)
    met = stepwise >= 0.9 and glasso >= 0.82
    yield Row("all eight", f"{stepwise:.2f} / {glasso:.2f}", "", "F1", "≥ 0.90 / 0.82", met)
    for name, lens in LENSES.items():
        tables = [draw(name, seed, unrelated=True)[0] for seed in SEEDS]
        yield control(f"{name}, unrelated", tables, lens.options, 1, "false edges")


def real_controls() -> Iterator[Row]:
    tables = {"stocks": (stock_returns()[:, :100], shuffled, AUTO)}
    if folder := os.environ.get("GRAPHOPT_TABLES"):
        for name, how in TABLES.items():
            tables[name] = (np.load(Path(folder, f"{name}.npz"))["x"].astype(float), *how)
    for name, (table, spoil, options) in tables.items():
        intact = each_method(partial(mean_edges, [table], options), 0)[1]
        spoilt = [spoil(table, np.random.default_rng(seed)) for seed in SEEDS]
        case = f"real {name}, {len(table)} × {table.shape[1]}, {spoil.__name__}"
        yield control(case, spoilt, options, 2, f"false edges; {intact} when intact")


def agreement(table: np.ndarray, options: dict, method: str) -> float:
    """Between random halves of the rows: the edges in both networks, over those in either."""
    shares = []
    for seed in SPLITS:
        halves = np.array_split(np.random.default_rng(seed).permutation(table), 2)
        one, other = ({e[:2] for e in learn(x, method, options).edges()} for x in halves)
        shares.append(len(one & other) / max(len(one | other), 1))
    return float(np.mean(shares))


def replication() -> Iterator[Row]:
    genes = leukaemia()
    genes = genes[:, np.argsort(-genes.var(axis=0))[:1000]]
    for name, table in {"452 real stocks": stock_returns(), "1,000 real genes": genes}.items():
        ours, plain = (each_method(partial(agreement, table, how), 2)[1] for how in (AUTO, {}))
        yield Row(f"halves of {name}", ours, f"plain, {plain}", "Jaccard index")


def costs() -> Iterator[Row]:
    rng = np.random.default_rng(0)
    z = go.datasets.sample(go.datasets.scale_free_precision(50), 1000)
    cases = {
        name: (lens.see(z / z.std(axis=0), rng), lens.options) for name, lens in LENSES.items()
    }
    cases["polychoric"] = (cases["floored items"][0], {"correlation": "polychoric"})
    ratios = []
    for name, method in product(cases, METHODS):
        table, options = cases[name]
        (ours, _), (plain, _) = best_times(
            partial(learn, table, method, options), partial(learn, z, method, {}), budget=0.5
        )
        ratios.append((ours / plain, f"the dearest model at 1,000 × 50 ({name}, {method})", ours))
    ratio, case, seconds = max(ratios)
    yield cost(case, seconds, "plain", seconds / ratio, 100)

    z = go.datasets.sample(go.datasets.band_precision(2000), 20_000)
    cells = sparse.csr_array(rng.binomial(cell_counts(z / z.std(axis=0), rng).astype(int), 0.1))
    del z
    for method in METHODS:
        work = partial(go.learn_network, cells, method=method, correlation="counts")
        used, seconds, network = peak_memory(work)
        f1 = go.metrics.edge_scores(network, go.datasets.band_precision(2000)).f1
        case = f"sparse counts, 20,000 × 2,000, {method}"
        yield Row(case, duration(seconds), "", f"{used / 1e9:.1f} GB, F1 {f1:.2f}")


def rows() -> Iterator[Row]:
    yield from simulated()
    yield from real_controls()
    yield from replication()
    yield from costs()
