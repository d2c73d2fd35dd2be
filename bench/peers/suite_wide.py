"""Tables that are one large component."""

from __future__ import annotations

import time
from collections.abc import Iterator

import numpy as np

import graphopt as go
from field_cases import chain, lattice
from measure import Row, best_time, cost, duration, peak_memory
from referee import column_violation
from workloads import leukaemia


def single_precision_tiles(data: np.ndarray, side: int = 4000) -> None:
    columns = ((data - data.mean(axis=0)) / data.std(axis=0)).T.astype(np.float32, order="C")
    for first in range(0, len(columns), side):
        for second in range(first, len(columns), side):
            columns[first : first + side] @ columns[second : second + side].T


def fitted(case: str, data: np.ndarray, alpha: float) -> tuple[Row, float, float, float]:
    """A row for the answer; its time, the part of that up to the last tile, and its bytes."""
    start, tiles = time.perf_counter(), []

    def note(state: go.Progress) -> None:
        if state.stage == "tiles":
            tiles.append(time.perf_counter() - start)

    used, seconds, network = peak_memory(lambda: go.learn_network(data, alpha=alpha, progress=note))
    assert network.converged
    off = column_violation(data, alpha, network.precision)
    ours, result = (
        f"{duration(seconds)}, {used / 1e9:.2f} GB",
        f"{network.n_edges:,} edges, off by {off:.0e}",
    )
    return Row(case, ours, "", result, "≤ 2 GB", used <= 2e9), seconds, tiles[-1], used


def rows() -> Iterator[Row]:
    for size in (10_000, 30_000, 100_000):
        row, seconds, pairs, used = fitted(f"chain of {size:,}", data := chain(500, size), 0.25)
        yield row
    yield cost(
        row.case, seconds, "the tiles", best_time(lambda: single_precision_tiles(data))[0], 1.5
    )
    minutes = (100 * pairs + 10 * (seconds - pairs)) / 60
    yield Row("chain of a million, extrapolated", f"{minutes:.0f} minutes, {used / 1e8:.0f} GB")

    row, seconds, _, _ = fitted("300 × 300 lattice", data := lattice(500, (300, 300)), 0.25)
    yield row
    yield cost(
        row.case, seconds, "the tiles", best_time(lambda: single_precision_tiles(data))[0], 1.5
    )
    yield fitted("12,625 genes at alpha 0.5, held dense", leukaemia(), 0.5)[0]
