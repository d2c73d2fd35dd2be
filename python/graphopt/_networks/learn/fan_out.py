"""Shares the work of `learn_network` among joblib's or Dask's workers."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from graphopt import _core
from graphopt._base.control import controlled
from graphopt._base.jobs import Jobs
from graphopt._base.stopping import stopped
from graphopt._networks.learn.neighborhood import fit_neighborhoods
from graphopt._networks.observations import Source
from graphopt._networks.results.network import Network, components_of, network_from

# Takes the library's settings, which hold one alpha. None means that there is nothing to share.
Fit: TypeAlias = Callable[[str, Source, dict[str, Any], Jobs], Network | None]


def _solve_resample(shared: Any, job: tuple[Any, list[float], bool]) -> Any:
    values, settings, n_threads = shared
    rows, alphas, held_out = job
    with controlled(n_threads) as control:
        return _core.solve_resample(
            np.asfortranarray(values),
            rows.tolist(),
            alphas,
            held_out,
            {**settings, "control": control},
        )


def by_resamples(source: Source, settings: dict[str, Any], jobs: Jobs) -> Callable[[Any], Any]:
    own: dict[str, Any] = {**settings, "resamples": [], "screen": None}
    shared = (source.values, own, jobs.n_threads)
    return lambda items: jobs.map(
        "folds" if items[0][2] else "subsamples", _solve_resample, shared, items
    )


def _bundles(components: Sequence[Collection[int]]) -> list[NDArray[np.intp]]:
    """Small components travel together, and the solver splits them again."""
    bundles: list[list[int]] = [[]]
    for component in components:
        if bundles[-1] and len(bundles[-1]) + len(component) > 400:
            bundles.append([])
        bundles[-1].extend(component)
    return [np.sort(bundle) for bundle in bundles]


def _solve_bundle(shared: Any, variables: NDArray[np.intp]) -> Network:
    method, values, settings, n_threads = shared
    names = [settings["names"][k] if settings["names"] else str(k) for k in variables]
    with controlled(n_threads) as control:
        own = {"scales": settings["scales"][variables], "names": names, "control": control}
        learnt = _core.learn_from_data(np.asfortranarray(values[:, variables]), settings | own)
    return network_from(learnt["network"], method, None)


def by_components(
    method: str, source: Source, settings: dict[str, Any], jobs: Jobs
) -> Network | None:
    least_price = min(settings["degree_weights"], default=1)
    if not (source.is_tiled and (threshold := settings["alphas"][0] * least_price) > 0):
        return None
    # The library would ask for this much, so the tiles serve again if it is left the work.
    tiles = settings["screen"](_core.screened_share * threshold)
    first, second, bounds = (np.concatenate([tile[k] for tile in tiles]) for k in range(3))
    ends = first[bounds > threshold], second[bounds > threshold]
    graph = sparse.csr_array((np.ones(len(ends[0])), ends), (source.size, source.size))
    components = sorted(components_of(graph), key=len, reverse=True)
    if len(components[0]) > _core.largest_always_dense:
        return None  # a worker would screen it all over again
    bundles = _bundles(components)
    shared = (method, source.values, {**settings, "screen": None}, jobs.n_threads)
    parts = jobs.map("components", _solve_bundle, shared, bundles)
    order = np.argsort(np.concatenate(bundles))
    precision = sparse.csr_array(sparse.block_diag([part.precision for part in parts]))
    precision = precision[order][:, order]
    precision.sort_indices()
    return replace(
        parts[0],
        gap=sum((part.gap or 0) * part.n_variables for part in parts) / len(order),
        **stopped(*(part.stop_reason for part in parts)),
        n_iter=max(part.n_iter for part in parts),
        _precision=precision,
        _trace_and_penalty=sum(part._trace_and_penalty or 0 for part in parts),
    )


def by_blocks(method: str, source: Source, settings: dict[str, Any], jobs: Jobs) -> Network | None:
    if not source.is_table or source.has_gaps:
        return None
    with controlled(jobs.n_threads) as control:
        columns = _core.correlation_factor(source.values, {**settings, "control": control})
    rule = "and" if settings["both"] else "or"
    return fit_neighborhoods(
        columns, settings["alphas"][0], rule, settings["max_iter"] or 100, jobs
    )
