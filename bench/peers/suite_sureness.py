"""The edge tests' error rates, where their assumptions hold and where not; ordinal answers."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import signal

import graphopt as go
import r_bridge
from measure import Row, best_time, duration, speedup
from observed_cases import LENSES, draw
from workloads import PANEL, sample, stock_returns

DRAWS = 20
SPLITS = 100


def error_rates(truth: np.ndarray, data: np.ndarray, **options: object) -> tuple[float, ...]:
    """Coverage of real edges, false discoveries and F1 at 5%, and how often two halves differ."""
    pairs = np.triu_indices(len(truth), 1)
    wanted = -(truth / np.sqrt(np.outer(np.diag(truth), np.diag(truth))))[pairs]
    tests, real = go.edge_tests(data, **options), wanted != 0
    covered = (tests.lower[pairs] <= wanted) & (wanted <= tests.upper[pairs])
    found = tests.q_value[pairs] <= 0.05
    is_whole = not np.isnan(data).any()  # or some columns may begin late
    halves = go.compare_networks(
        *(np.array_split(data, 2) if is_whole else (data[::2], data[1::2])), **options
    )
    return (
        covered[real].mean(),
        np.sum(found & ~real) / max(found.sum(), 1),
        2 * np.sum(found & real) / (found.sum() + real.sum()),
        np.mean(halves.p_value[pairs] < 0.05),
    )


def judged(case: str, rates: np.ndarray, *, is_promised: bool) -> Row:
    covered, false, f1, differ = rates
    return Row(
        case,
        f"{covered:.1%} covered, {false:.1%} false",
        f"halves differ in {differ:.1%}",
        f"F1 {f1:.2f}",
        "≥ 93%, ≤ 7%" * is_promised,
        covered >= 0.93 and false <= 0.07,
    )


def broken_assumptions() -> Iterator[Row]:
    make, rows = PANEL["questionnaire"]

    def heavy(data: np.ndarray, seed: int) -> np.ndarray:
        return data / np.sqrt(np.random.default_rng([1, seed]).chisquare(5, (rows, 1)))

    def in_time(data: np.ndarray, _: int) -> np.ndarray:
        return signal.lfilter([1], [1, -0.6], data, axis=0)

    warnings.simplefilter("ignore", go.DataWarning)  # the plain calls are meant to ignore it
    ranks = {"correlation": "nonparanormal"}
    cases = {
        "skewed: exponentials of the answers": (lambda x, _: np.exp(x / x.std(axis=0)), {}),
        "the same, nonparanormal": (lambda x, _: np.exp(x / x.std(axis=0)), ranks),
        "heavy tails: Student's rows, 5 degrees": (heavy, {}),
        'the same, `correlation="auto"`': (heavy, {"correlation": "auto"}),
        "each row correlates at 0.6 with the last": (in_time, {}),
        "the same, `time_series=True`": (in_time, {"time_series": True}),
    }
    for case, (distort, options) in cases.items():
        draws = ((make(s), distort(sample(make(s), rows, s), s)) for s in range(DRAWS))
        rates = np.mean([error_rates(*draw, **options) for draw in draws], axis=0)
        yield judged(case, rates, is_promised=False)


def observation_models() -> Iterator[Row]:
    for name, lens in LENSES.items():
        draws = (draw(name, seed) for seed in range(DRAWS))
        rates = np.mean(
            [error_rates(-truth, data, **lens.options) for data, truth in draws], axis=0
        )
        yield replace(
            judged(name, rates, is_promised=False),
            target="≥ 91%, ≤ 8%",
            met=rates[0] >= 0.91 and rates[1] <= 0.08,
        )


def real_halves() -> Iterator[Row]:
    tables = {"452 stocks": stock_returns()}
    for name, columns in (("bfi", "1:25"), ("sai", "4:23"), ("msqR", "1:67")):
        tables[f"`{name}`"] = r_bridge.run(f"result <- na.omit(psychTools::{name}[, {columns}])")[1]
    for name, table in tables.items():
        splits = [
            np.array_split(np.random.default_rng(s).permutation(table), 2) for s in range(SPLITS)
        ]
        plain, auto = (
            np.mean(
                [
                    go.compare_networks(*halves, correlation=kind).network().n_edges > 0
                    for halves in splits
                ]
            )
            for kind in ("pearson", "auto")
        )
        yield Row(
            f"random halves of {name}",
            f"{plain:.0%} differ",
            f'{auto:.0%} with `"auto"`',
            "",
            "≤ 10%",
            max(plain, auto) <= 0.1,
        )


def ordinal_answers() -> Iterator[Row]:
    answers = r_bridge.run("result <- na.omit(psychTools::bfi[, 1:25])")[1]
    warm = "x <- as.data.frame(x); invisible(qgraph::cor_auto(x[, 1:3], verbose=FALSE)); "
    theirs, wanted = r_bridge.run(
        warm + "result <- timed(qgraph::cor_auto(x, verbose=FALSE))", answers
    )
    ours, full = best_time(
        lambda: go.learn_network(answers, correlation="polychoric", alpha=0, tol=1e-12)
    )
    error = np.abs(
        full.covariance / np.outer(*[np.sqrt(np.diag(full.covariance))] * 2) - wanted
    ).max()
    yield speedup(f"polychoric correlations, within {error:.0e}", ours, "`cor_auto`", theirs, 20)
    for kind, matrix in (("pearson", np.corrcoef(answers.T)), ("polychoric", wanted)):
        call = f"suppressWarnings(qgraph::EBICglasso(x, {len(answers)}))"
        edges = np.triu(r_bridge.run(f"result <- {call}", matrix)[1], 1) != 0
        found = go.learn_network(
            answers, correlation=kind, score="penalized", n_alphas=100, min_ratio=0.01
        )
        differing = np.sum(edges != np.triu(found.adjacency.toarray()))
        yield Row(
            f"qgraph's grid, {kind}",
            f"{found.n_edges} edges",
            f"`EBICglasso`, {edges.sum()}",
            f"{differing} differ",
            "≤ 2",
            differing <= 2,
        )
    seconds = best_time(lambda: go.bootstrap_network(answers, n_subsets=0, n_jobs=2))[0]
    yield Row("1,000 resamples, `n_jobs=2`", duration(seconds))


def rows() -> Iterator[Row]:
    f1 = []
    for name, (make, n) in PANEL.items():
        rates = np.mean([error_rates(make(s), sample(make(s), n, s)) for s in range(DRAWS)], axis=0)
        f1.append(rates[2])
        yield judged(name, rates, is_promised=True)
    yield Row("all seven", "", "", f"F1 {np.mean(f1):.3f}", "≥ 0.75", np.mean(f1) >= 0.75)
    yield from broken_assumptions()
    yield from observation_models()
    yield from real_halves()
    yield from ordinal_answers()
