"""Sparse vector autoregressions: accuracy, a negative control, and speed."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import graphopt as go
from lagged_cases import cross_f1, lagged
from measure import Row, best_times, cost
from observed_cases import dephased


def by_stacking(series: np.ndarray) -> np.ndarray:
    size = series.shape[1]
    return go.learn_network(np.c_[series[:-1], series[1:]]).adjacency.toarray()[:size, size:]


def on_real_series(folder: Path) -> Iterator[Row]:
    diary = np.load(folder / "diary.npz")
    gaps = {"days": diary["date"], "times": diary["beep"], "detrend": True, "correlation": "auto"}
    moods = diary["x"][:, :12].astype(float)
    rng = np.random.default_rng(0)
    for case, series, options in (
        ("fMRI, 240 × 68", np.load(folder / "fmri.npz")["x"].astype(float), {}),
        ("diary, 1,476 × 12", moods, gaps),
    ):
        learn = partial(go.learn_lagged_network, **options)
        false = np.mean([learn(dephased(series, rng)).n_effects for _ in range(20)])
        found = f"false effects; {learn(series).n_effects} when intact"
        yield Row(f"real {case}, dephased", f"{false:.2f}", "", found, "≤ 2", false <= 2)


def rows() -> Iterator[Row]:
    warnings.simplefilter("ignore", go.DataWarning)
    draws = [lagged(30, 500, seed) for seed in range(100, 120)]
    ours, stacked = (
        np.mean([cross_f1(learn(series), effects) for series, effects in draws])
        for learn in (lambda series: go.learn_lagged_network(series).effects[0], by_stacking)
    )
    beside = f"stacked columns, {stacked:.3f}"
    yield Row("simulated, 500 × 30", f"{ours:.3f}", beside, "F1", "≥ 0.97", ours >= 0.97)
    if folder := os.environ.get("GRAPHOPT_TABLES"):
        yield from on_real_series(Path(folder))
    series = lagged(500, 2000, 0)[0]
    (ours, _), (plain, _) = best_times(
        partial(go.learn_lagged_network, series), partial(go.learn_network, series)
    )
    yield cost("simulated, 2,000 × 500", ours, "`learn_network`", plain, 10)
