"""Rankings of regulations, beside GENIE3."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from sklearn.metrics import average_precision_score

import graphopt as go
from gene_cases import genie3, ridge, simulated, undirected_precision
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


def on_a_genome(path: Path) -> Iterator[Row]:
    stored = np.load(path)
    data, gold, is_scored = stored["x"].astype(float), stored["gold"], stored["scored"]
    regulators = np.flatnonzero(is_scored.any(axis=1))

    def precision(scores: np.ndarray) -> float:
        return float(average_precision_score(gold[is_scored], scores[is_scored]))

    seconds, ranking = best_time(partial(go.rank_edges, data, regulators=regulators))
    forest_seconds, forest = best_time(partial(genie3, data, regulators), most=1)
    ours, case = precision(ranking.scores), "real E. coli"
    peers = {
        "ridge": ridge(data, regulators),
        "GENIE3": forest,
        "correlation": abs(np.corrcoef(data.T)),
    }
    beside = "; ".join(f"{name}, {precision(scores):.3f}" for name, scores in peers.items())
    verdict = f"average precision; chance is {gold[is_scored].mean():.3f}"
    yield Row(case, f"{ours:.3f}", beside, verdict, "≥ 0.1", ours >= 0.1)
    yield speedup(case, seconds, "GENIE3", forest_seconds, 50)
    shuffled = np.random.default_rng(0).permuted(data, axis=0)
    false = np.sum(go.rank_edges(shuffled, regulators=regulators).scores > 0.5)
    yield Row(
        f"{case}, shuffled",
        f"{false}",
        "",
        f"scores above 0.5; {np.sum(ranking.scores > 0.5):,} when intact",
    )


def rows() -> Iterator[Row]:
    if folder := os.environ.get("GRAPHOPT_TABLES"):
        yield from on_a_genome(Path(folder, "ecoli.npz"))
    if path := os.environ.get("GRAPHOPT_DREAM4"):
        stored = np.load(path)
        for k in (1, 2):
            yield from compared(f"DREAM4 network {k}", [(stored[f"x{k}"], stored[f"gold{k}"])])
    yield from compared("4 simulated, 100 × 100", [simulated(seed) for seed in range(10, 14)])
    yield from compared("simulated, 1,000 × 50", [simulated(14, size=50, rows=1000)])
    yield from compared("simulated, 40 × 200", [simulated(15, size=200, rows=40)])
    for case, regulators in (("", None), (", 1,500 regulators", range(0, 12_000, 8))):
        used, seconds, _ = peak_memory(partial(go.rank_edges, leukaemia(), regulators=regulators))
        size = f"{used / 1e9:.2f} GB"
        yield Row(f"12,625 real genes{case}", duration(seconds), "", size, "< 13 s", seconds < 13)
