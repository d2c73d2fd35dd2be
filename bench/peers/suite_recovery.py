"""How near each method comes to networks that are known."""

from __future__ import annotations

import warnings
from collections.abc import Iterator

import numpy as np
from sklearn.covariance import GraphicalLassoCV

import graphopt as go
import r_bridge
from measure import Row
from workloads import PANEL, sample

METHODS = ("stepwise", "glasso")
DRAWS, DRAWS_FOR_PEERS = 10, 2


def by_huge(data: np.ndarray) -> np.ndarray:
    path = 'huge::huge(x, method="glasso", nlambda=20, verbose=FALSE)'
    choice = f'huge::huge.select({path}, criterion="ric", verbose=FALSE)'
    return r_bridge.run(f"set.seed(0); result <- {choice}$refit", data, 600)[1]


def by_scikit_learn(data: np.ndarray) -> np.ndarray:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return GraphicalLassoCV().fit(data / data.std(axis=0)).precision_


def f1(found: np.ndarray, truth: np.ndarray) -> float:
    found, truth = np.triu(found, 1) != 0, np.triu(truth, 1) != 0
    return float(2 * np.sum(found & truth) / (found.sum() + truth.sum()))


def judged(method: str, truth: np.ndarray, data: np.ndarray) -> tuple[float, float, float]:
    """F1, the relative error of the partial correlations, and their size on the true edges."""
    wanted = -np.triu(truth / np.sqrt(np.outer(np.diag(truth), np.diag(truth))), 1)
    found = np.triu(go.learn_network(data, method=method).partial_correlation.toarray(), 1)
    both = (found != 0) & (wanted != 0)
    return (
        f1(found, wanted),
        float(np.linalg.norm(found - wanted) / np.linalg.norm(wanted)),
        float(np.abs(found[both]).sum() / np.abs(wanted[both]).sum()),
    )


def rows() -> Iterator[Row]:
    means = {}
    for name, (make, n) in PANEL.items():
        draws = [(make(seed), sample(make(seed), n, seed)) for seed in range(DRAWS)]
        ours = np.array([[judged(method, *draw) for method in METHODS] for draw in draws])
        means[name] = ours.mean(axis=0)
        stepwise, glasso = ours[:DRAWS_FOR_PEERS, :, 0].mean(axis=0)
        huge, learn = (
            np.mean([f1(peer(data), truth) for truth, data in draws[:DRAWS_FOR_PEERS]])
            for peer in (by_huge, by_scikit_learn)
        )
        yield Row(
            f"{name}, {n} × {len(draws[0][0])}",
            f"stepwise {stepwise:.2f}, glasso {glasso:.2f}",
            f"huge {huge:.2f}, scikit-learn {learn:.2f}",
            "F1",
        )

    def both(values: np.ndarray) -> str:
        return ", ".join(f"{m} {value:.3f}" for m, value in zip(METHODS, values, strict=True))

    overall, errors = np.mean(list(means.values()), axis=0), means["large questionnaire"][:, 1]
    yield Row("all seven", both(overall[:, 0]), "", "F1", "≥ 0.89", overall[0, 0] >= 0.89)
    yield Row("all seven", both(overall[:, 2]), "", "weights of true edges, over the truth")
    yield Row(
        "large questionnaire", both(errors), "", "relative error", "≤ 0.05", errors[0] <= 0.05
    )
