"""Tables that are one large component."""

from __future__ import annotations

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


def fitted(case: str, data: np.ndarray, alpha: float | str) -> tuple[Row, float]:
    """A row for the answer, and its time."""
    used, seconds, network = peak_memory(lambda: go.learn_network(data, alpha=alpha))
    assert network.converged
    off = column_violation(data, network.alpha, network.precision)
    ours, result = (
        f"{duration(seconds)}, {used / 1e9:.2f} GB",
        f"{network.n_edges:,} edges, off by {off:.0e}",
    )
    return Row(case, ours, "", result, "≤ 2 GB", used <= 2e9), seconds


def rows() -> Iterator[Row]:
    for size in (10_000, 30_000, 100_000):
        row, seconds = fitted(f"chain of {size:,}", data := chain(500, size), 0.25)
        yield row
    yield cost(
        row.case, seconds, "the tiles", best_time(lambda: single_precision_tiles(data))[0], 1.5
    )
    yield fitted("chain of 30,000, alpha by EBIC", chain(500, 30_000), "ebic")[0]

    row, seconds = fitted("300 × 300 lattice", data := lattice(500, (300, 300)), 0.25)
    yield row
    yield cost(
        row.case, seconds, "the tiles", best_time(lambda: single_precision_tiles(data))[0], 1.5
    )
    yield fitted("12,625 genes at alpha 0.5, held dense", leukaemia(), 0.5)[0]


if __name__ == "__main__":  # too long for every run
    print(
        fitted("chain of a million", chain(500, 1_000_000).astype(np.float32), 0.25)[0].markdown()
    )
