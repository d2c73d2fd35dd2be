"""Chooses alpha from the data."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from graphopt import _core
from graphopt._base.checks import Floats, to_parts
from graphopt._base.control import controlled
from graphopt._base.errors import UnboundedError, holding_warnings
from graphopt._base.jobs import Jobs
from graphopt._networks.correlations import Correlations
from graphopt._networks.fitting import Fitter
from graphopt._networks.methods import Method
from graphopt._networks.network import Network, Selection

_STARS_LIMIT = 0.05


def _selection(criterion: str, path: list[Network], scores: Any, chosen: int) -> Selection:
    alphas = np.array([network.alpha for network in path])
    return Selection(criterion, alphas, np.array(scores[: len(path)], float), chosen, tuple(path))


def _loss(source: Correlations, precision: Any, n_threads: int | None) -> float:
    """tr(S P) - logdet P: minus twice the log-likelihood of a row, up to a constant."""
    with controlled(n_threads) as control:
        log_det = _core.sparse_log_determinant(to_parts(precision, "precision"), control)
    return source.trace_with(precision) - log_det


def _rough_refit(fitter: Fitter, network: Network) -> Network:
    """Accurate to a fraction of one edge's price. The slight ridge makes it exist for any edges."""
    tol = min(max(1 / (fitter.source.n_rows * fitter.source.size), 1e-7), 1e-4)
    with holding_warnings():
        return fitter.refit(network, ridge=1e-3, tol=tol, max_iter=100)


def by_information(fitter: Fitter, alphas: Floats, criterion: str, gamma: float) -> Selection:
    """The extended BIC of each graph's maximum-likelihood fit (Foygel and Drton, 2010)."""
    rows, size = fitter.source.n_rows, fitter.source.size
    path: list[Network] = []
    scores: list[float] = []
    for network in fitter.descend(list(alphas)):
        try:
            loss = _loss(
                fitter.source, _rough_refit(fitter, network).precision, fitter.jobs.n_threads
            )
        except (UnboundedError, MemoryError):
            if not path:
                raise
            break
        price = (network.n_edges + size) * math.log(rows) + 4 * gamma * network.n_edges * math.log(
            size
        )
        path.append(network)
        scores.append(rows * loss + price)
        fitter.jobs.report("alphas", len(path), len(alphas))
        # The rest of the path is dearer, and unlikely to win this far past the best.
        best = int(np.argmin(scores))
        if len(path) > best + 3 and network.n_edges > 1.5 * path[best].n_edges + size / 4:
            break
    return _selection(criterion, path, scores, int(np.argmin(scores)))


def by_size(fitter: Fitter, n_edges: int) -> Selection:
    """Steps down until there are enough edges, and then bisects."""
    too_few, too_many = 2 * fitter.alpha_range()[0], 0.0
    alpha, path = too_few / 2, list[Network]()
    while len(path) < 60 and not (path and too_few - too_many <= 1e-5 * too_few):
        try:
            path.append(fitter.fit(alpha, path[-1] if path else None))
            if path[-1].n_edges == n_edges:
                break
            enough = path[-1].n_edges > n_edges
        except UnboundedError:
            if not path:
                raise
            enough = True
        too_few, too_many = (too_few, alpha) if enough else (alpha, too_many)
        alpha = (
            math.sqrt(too_few * too_many) if too_many else alpha * (0.8 if len(path) < 15 else 0.4)
        )
        fitter.jobs.report("alphas", len(path), None)
        if alpha < 1e-7 * float(path[0].alpha or 0):
            break
    path.sort(key=lambda network: -float(network.alpha or 0))
    misses = [abs(network.n_edges - n_edges) for network in path]
    return _selection("n_edges", path, misses, int(np.argmin(misses)))


@dataclass(frozen=True)
class Resampling:
    """All that a job needs to fit a path on some of the rows."""

    values: Floats
    kind: str
    scales: Floats
    method: Method
    options: dict[str, Any]
    alphas: list[float]
    n_threads: int | None

    @classmethod
    def like(cls, fitter: Fitter, values: Floats, alphas: Floats) -> Resampling:
        source, threads = fitter.source, fitter.jobs.n_threads
        return cls(
            values, source.kind, source.scales, fitter.method, fitter.options, list(alphas), threads
        )

    def fitter(self, rows: Any) -> Fitter:
        with holding_warnings():  # a pair that is too thin in some of the rows is no news
            source = Correlations.of(self.values[rows], self.kind, self.scales, self.n_threads)
        return Fitter(source, self.method, self.options, Jobs(n_threads=self.n_threads))


def _held_out_losses(shared: Resampling, held_out: Any) -> Floats:
    train = shared.fitter(np.setdiff1d(np.arange(len(shared.values)), held_out))
    test = shared.fitter(held_out).source
    losses = np.full(len(shared.alphas), np.inf)
    for k, network in enumerate(train.path(shared.alphas)):
        fitted = _rough_refit(train, network) if shared.method.solve is None else network
        losses[k] = _loss(test, fitted.precision, shared.n_threads)
    return losses


def by_cross_validation(
    fitter: Fitter, values: Floats, alphas: Floats, n_folds: int, rng: np.random.Generator
) -> Selection:
    if len(values) < 3 * n_folds:
        raise ValueError(f"{n_folds} folds need {3 * n_folds} rows; lower cv, or use alpha='ebic'")
    folds = np.array_split(rng.permutation(len(values)), n_folds)
    shared = Resampling.like(fitter, values, alphas)
    scores = np.mean(fitter.jobs.map("folds", _held_out_losses, shared, folds), axis=0)
    path = fitter.path(list(alphas))
    return _selection("cv", path, scores, int(np.argmin(scores[: len(path)])))


def _subsample_edges(shared: Resampling, rows: Any) -> list[sparse.csr_array]:
    """Stops once a sixth of all pairs are edges, which is far past any stable choice."""
    graphs = []
    for network in shared.fitter(rows).descend(shared.alphas):
        graphs.append(network.adjacency)
        if network.n_edges > max(network.n_variables**2 / 12, 500):
            break
    return graphs


def by_stability(
    fitter: Fitter, values: Floats, alphas: Floats, n_subsamples: int, rng: np.random.Generator
) -> Selection:
    """The least alpha at which subsamples agree (Liu, Roeder and Wasserman, 2010)."""
    rows, size = values.shape
    taken = max(int(min(10 * math.sqrt(rows), 0.8 * rows)), 3)
    subsamples = [np.sort(rng.choice(rows, taken, replace=False)) for _ in range(n_subsamples)]
    shared = Resampling.like(fitter, values, alphas)
    paths = fitter.jobs.map("subsamples", _subsample_edges, shared, subsamples)
    instability = []
    for graphs in zip(*paths, strict=False):
        share = sum(graphs[1:], graphs[0].astype(float)).data / n_subsamples
        instability.append(2 * np.sum(share * (1 - share)) / max(size * (size - 1), 1))
    stable = int(np.sum(np.maximum.accumulate(instability) <= _STARS_LIMIT))
    path = fitter.path(list(alphas[: min(stable + 1, len(instability))]))
    return _selection("stars", path, instability, max(min(stable, len(path)) - 1, 0))


def strongest_edges(network: Network, n_edges: int) -> Network:
    """Keeps the entries of a precision matrix that have the largest partial correlations."""
    upper = sparse.triu(abs(network.partial_correlation), k=1, format="coo")
    best = np.argsort(-upper.data, kind="stable")[:n_edges]
    kept = sparse.csr_array((np.ones(len(best)), (upper.row[best], upper.col[best])), upper.shape)
    mask = kept + kept.T + sparse.eye_array(network.n_variables)
    return replace(network, selection=None, _precision=sparse.csr_array(network.precision * mask))
