"""Rankings of regulations, beside GENIE3."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import partial

import numpy as np

import graphopt as go
from gene_cases import genie3, simulated, undirected_precision
from measure import Row, best_time, duration, peak_memory, speedup
from workloads import leukaemia


def compared(case: str, draws: list[tuple[np.ndarray, np.ndarray]]) -> Iterator[Row]:
    def measured(rank, data: np.ndarray, gold: np.ndarray) -> tuple[float, float]:
        seconds, scores = best_time(partial(rank, data), budget=1)
        return seconds, undirected_precision(scores, gold)

    ours, theirs = (
        np.mean([measured(rank, *draw) for draw in draws], axis=0)
        for rank in (lambda data: go.rank_edges(data).scores, genie3)
    )
    yield Row(
        case,
        f"{ours[1]:.3f}",
        f"GENIE3, {theirs[1]:.3f}",
        "average precision",
        "higher",
        ours[1] > theirs[1],
    )
    yield speedup(case, ours[0], "GENIE3", theirs[0], 50)


def rows() -> Iterator[Row]:
    if path := os.environ.get("GRAPHOPT_DREAM4"):
        stored = np.load(path)
        for k in (1, 2):
            yield from compared(f"DREAM4 network {k}", [(stored[f"x{k}"], stored[f"gold{k}"])])
    yield from compared("4 simulated, 100 × 100", [simulated(seed) for seed in range(10, 14)])
    yield from compared("simulated, 1,000 × 50", [simulated(14, size=50, rows=1000)])
    yield from compared("simulated, 40 × 200", [simulated(15, size=200, rows=40)])
    used, seconds, _ = peak_memory(partial(go.rank_edges, leukaemia()))
    yield Row("12,625 genes", duration(seconds), "", f"{used / 1e9:.2f} GB", "< 2 GB", used < 2e9)
