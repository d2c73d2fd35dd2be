"""Hands the pass over all pairs of a wide table out to joblib's or Dask's workers."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np

from graphopt import _core
from graphopt._base.control import controlled
from graphopt._base.jobs import Jobs
from graphopt._networks.observations import Source

# Each job standardises its own columns. At this width that costs a tenth of their products.
_TILE_WIDTH = 12_000


def _screen_tile(shared: Any, tile: tuple[range, range]) -> Any:
    values, settings, threshold, n_threads = shared
    left, right = tile
    columns = np.array([*left, *right] if left != right else left, np.int32)
    with controlled(n_threads) as control:
        own = {"scales": settings["scales"][columns], "most_held": 0, "control": control}
        first, second, bounds, complete = _core.large_pairs(
            np.asfortranarray(values[:, columns]),
            threshold,
            len(left) * (left != right),
            settings | own,
        )
    return columns[first], columns[second], bounds, complete


class TileScreen:
    """Called with a threshold, it gives each tile's large pairs. It remembers the last ones."""

    def __init__(self, source: Source, jobs: Jobs) -> None:
        self._source, self._jobs = source, jobs
        self._threshold = np.inf
        self._found: list[Any] = []

    def __call__(self, threshold: float) -> list[Any]:
        if threshold < self._threshold or not self._found:
            source, count = self._source, max(-(-self._source.size // _TILE_WIDTH), 2)
            cuts = np.linspace(0, source.size, count + 1).astype(int)
            strips = itertools.starmap(range, itertools.pairwise(cuts))
            tiles = list(itertools.combinations_with_replacement(strips, 2))
            shared = (source.values, source.settings(), threshold, self._jobs.n_threads)
            self._found = self._jobs.map("tiles", _screen_tile, shared, tiles)
            self._threshold = threshold
        return self._found
