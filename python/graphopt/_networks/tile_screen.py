"""Hands the pass over all pairs of a wide table out to joblib's or Dask's workers."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np

from graphopt import _core
from graphopt._base.control import controlled
from graphopt._base.jobs import Jobs
from graphopt._networks.correlations import Source

# Each job standardises its own columns, which takes a tenth as long as their products at this width.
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
            source = self._source
            cuts = np.linspace(0, source.size, max(-(-source.size // _TILE_WIDTH), 2) + 1).astype(
                int
            )
            tiles = list(
                itertools.combinations_with_replacement(
                    itertools.starmap(range, itertools.pairwise(cuts)), 2
                )
            )
            shared = (source.values, source.settings(), threshold, self._jobs.n_threads)
            self._found, self._threshold = (
                self._jobs.map("tiles", _screen_tile, shared, tiles),
                threshold,
            )
        return self._found
