"""Fits one method to a table's correlations, a bundle of components at a time."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from graphopt._base.checks import Floats
from graphopt._base.control import controlled
from graphopt._base.errors import UnboundedError
from graphopt._base.jobs import Jobs
from graphopt._base.stopping import stopped
from graphopt._networks.correlations import Correlations
from graphopt._networks.glasso import graphical_lasso
from graphopt._networks.methods import Method
from graphopt._networks.neighborhood import fit_neighborhoods
from graphopt._networks.network import Network

Variables = NDArray[np.intp]


def _bundles(components: Sequence[Collection[int]]) -> list[Variables]:
    """Small components travel together, and the solver splits them again."""
    bundles: list[list[int]] = [[]]
    for component in components:
        if bundles[-1] and len(bundles[-1]) + len(component) > 400:
            bundles.append([])
        bundles[-1].extend(component)
    return [np.sort(bundle) for bundle in bundles]


def _joined(bundles: list[Variables], parts: list[Network]) -> Network:
    if len(parts) == 1:
        return parts[0]
    order = np.argsort(np.concatenate(bundles))
    precision = sparse.csr_array(sparse.block_diag([part.precision for part in parts]))[order][
        :, order
    ]
    precision.sort_indices()
    return replace(
        parts[0],
        gap=sum((part.gap or 0) * part.n_variables for part in parts) / len(order),
        **stopped(*(part.stop_reason for part in parts)),
        n_iter=max(part.n_iter for part in parts),
        _precision=precision,
        _trace_and_penalty=sum(part._trace_and_penalty or 0 for part in parts),
    )


def _solve_bundle(shared: Any, item: tuple[Variables, float, Any]) -> Network:
    (source, solve, options), (variables, alpha, init) = shared, item
    with controlled(options["n_threads"]):
        network: Network = solve(source.block(variables), alpha, init=init, **options)
    return network


def _refit_bundle(shared: Any, item: tuple[Variables, Any]) -> Network:
    (source, ridge, options, n_threads), (variables, edges) = shared, item
    with controlled(n_threads):
        cov = source.block(variables)
    penalty = np.where(edges.toarray(), 0, np.inf)
    np.fill_diagonal(penalty, ridge * cov.diagonal())
    return replace(graphical_lasso(cov, penalty, n_threads=n_threads, **options), alpha=None)


@dataclass(frozen=True)
class Fitter:
    """Its networks are of the variables as `source` has them, without names."""

    source: Correlations
    method: Method
    options: dict[str, Any]
    jobs: Jobs

    @cached_property
    def _factor(self) -> Floats:
        return self.source.factor()

    @cached_property
    def _weights(self) -> tuple[float, float]:
        """What an edge pays for a unit of alpha: at first, and at least."""
        return self.method.prices(self.source.size, self.options)

    def alpha_range(self) -> tuple[float, float]:
        """From about where edges begin, down to well inside the noise of a correlation."""
        with controlled(self.jobs.n_threads, self.jobs.listener) as control:
            largest = self.source.screen(math.inf, control)[1]
        size, rows = self.source.size, self.source.n_rows
        noise = math.sqrt(math.log(size) / rows) * np.median(self.source.scales) ** 2
        least = float(np.clip(noise * (0.25 if size < rows else 0.5), 1e-3 * largest, largest / 2))
        return largest / self._weights[0], least / self._weights[0]

    def fit(self, alpha: float, previous: Network | None = None) -> Network:
        if self.method.solve is None:
            rule, max_iter = self.options.get("rule", "and"), self.options.get("max_iter", 100)
            return fit_neighborhoods(self._factor, alpha, rule, max_iter, self.jobs)
        bundles = [np.arange(self.source.size)]
        if self.source.whole is None and alpha * self._weights[1] > 0:
            with controlled(self.jobs.n_threads, self.jobs.listener) as control:
                bundles = _bundles(self.source.screen(alpha * self._weights[1], control)[0])
        starts = (None if previous is None else previous.precision[b][:, b] for b in bundles)
        items = [(bundle, alpha, start) for bundle, start in zip(bundles, starts, strict=True)]
        running = {"n_threads": self.jobs.n_threads, "progress": self.jobs.inner_listener}
        shared = (self.source, self.method.solve, self.options | running)
        return _joined(bundles, self.jobs.map("components", _solve_bundle, shared, items))

    def descend(self, alphas: Sequence[float]) -> Iterator[Network]:
        """A network for each alpha in turn, until they stop existing or fitting in memory."""
        network = None
        for alpha in alphas:
            try:
                network = self.fit(float(alpha), network)
            except (UnboundedError, MemoryError):
                if network is None:
                    raise
                return
            yield network

    def path(self, alphas: Sequence[float]) -> list[Network]:
        """As `descend`, but quicker where the solver has a path of its own."""
        solve = self.method.solve_path
        if solve is not None and self.source.whole is not None:
            try:
                cov = self.source.block(np.arange(self.source.size))
                return list(solve(cov, alphas, n_threads=self.jobs.n_threads, **self.options))
            except UnboundedError:
                pass
        return list(self.descend(alphas))

    def refit(self, network: Network, ridge: float = 0.0, **options: Any) -> Network:
        """The maximum-likelihood estimate on a network's edges."""
        component = connected_components(network.adjacency)[1]
        order = np.argsort(component, kind="stable")
        bundles = _bundles(np.split(order, np.flatnonzero(np.diff(component[order])) + 1))
        items = [(bundle, network.adjacency[bundle][:, bundle]) for bundle in bundles]
        shared = (self.source, ridge, options, self.jobs.n_threads)
        return _joined(bundles, self.jobs.map("components", _refit_bundle, shared, items))
