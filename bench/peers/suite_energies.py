"""Markov random fields that one cut cannot solve."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import gco
import numpy as np
import thinqpbo
from maxflow import fastmin
from skimage import data
from skimage.transform import downscale_local_mean

import graphopt as go
from measure import Row, best_time, best_times, duration, speedup


def repulsive_grid(side: int, noise: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The unary costs, the pairs and their Potts weights, of which a tenth are negative."""
    rng, ids = np.random.default_rng(0), np.arange(side**2).reshape(side, side)
    pairs = np.c_[
        np.r_[ids[:-1].ravel(), ids[:, :-1].ravel()], np.r_[ids[1:].ravel(), ids[:, 1:].ravel()]
    ]
    weights = rng.random(len(pairs)) * np.where(rng.random(len(pairs)) < 0.1, -1, 1)
    return noise * rng.normal(size=(side**2, 2)), pairs, weights


def by_thinqpbo(
    unary: np.ndarray, pairs: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, float]:
    """What it proves, and its time without the loops that build its graph and read it."""
    graph = thinqpbo.QPBODouble(len(unary), len(pairs))
    graph.add_node(len(unary))
    for node, costs in enumerate(unary.tolist()):
        graph.add_unary_term(node, *costs)
    for (i, j), weight in zip(pairs.tolist(), weights.tolist(), strict=True):
        graph.add_pairwise_term(i, j, 0, weight, weight, 0)
    seconds, _ = best_time(
        lambda: (graph.solve(), graph.compute_weak_persistencies()), most=1, pause=0
    )
    return np.array([graph.get_label(node) >= 0 for node in range(len(unary))]), seconds


def binary(noise: float) -> Iterator[Row]:
    unary, pairs, weights = problem = repulsive_grid(512, noise)
    solve = partial(go.minimize_energy, unary, pairs=pairs, weights=weights)
    (ours, best), (alone, unimproved), (theirs, (proven, solving)) = best_times(
        solve, partial(solve, time_limit=0), partial(by_thinqpbo, *problem)
    )
    assert best.proven[proven].all() and unimproved.proven[proven].all()
    yield speedup(f"512², a tenth repulsive, noise {noise:g}", ours, "thinqpbo", theirs, 2)
    yield speedup("the same, without improvement (`time_limit=0`)", alone, "thinqpbo", theirs, 2)
    beside = f"thinqpbo, {proven.mean():.2%}, in {duration(solving)} once built"
    yield Row("the same", f"{best.proven.mean():.2%}", beside, "proven")


def model(path: Path) -> Row:
    stored = dict(np.load(path))
    solve = partial(go.minimize_energy, stored["unary"], stored["pairwise"], pairs=stored["pairs"])
    seconds, best = best_time(solve)
    above = (best.energy - stored["best"]) / abs(stored["best"])
    result = f"energy {above:+.3%}; bound {best.gap / abs(best.energy):.1%} below"
    is_met = above <= 1e-3 and seconds <= 2.5
    return Row(
        f"real {path.stem}",
        duration(seconds),
        "toulbar2's best in 25 s",
        result,
        "0.1% in 2.5 s",
        is_met,
    )


def disparity_costs(path: str) -> np.ndarray:
    left, right = (np.load(path)[name].astype(int) for name in ("left", "right"))
    unary = np.full((*left.shape[:2], 16), 765, np.int32)
    for shift in range(16):
        unary[:, shift:, shift] = abs(left[:, shift:] - right[:, : left.shape[1] - shift]).sum(-1)
    return unary


def motorcycle_costs() -> np.ndarray:
    views = data.stereo_motorcycle()[:2]
    left, right = (downscale_local_mean(view[:, :740], (4, 4, 1)).round() for view in views)
    costs = [abs(left - np.roll(right, shift, 1)).sum(2).clip(0, 60) for shift in range(16)]
    return np.stack(costs, -1).astype(np.int32)


def swaps(name: str, unary: np.ndarray) -> Row:
    table = 10 * np.minimum(np.subtract.outer(range(16), range(16)) ** 2, 9).astype(np.int32)
    (ours, found), (theirs, labels) = best_times(
        partial(go.alpha_beta_swap, unary, table),
        partial(gco.cut_grid_graph_simple, unary, table, n_iter=-1, connect=4, algorithm="swap"),
        budget=12,
    )
    change = (
        found.energy
        / fastmin.energy_of_grid_labeling(unary, table, labels.reshape(unary.shape[:2]))
        - 1
    )
    assert change <= 0
    case = f"real {name}, truncated quadratic, `alpha_beta_swap` (energy {change:+.1%})"
    return speedup(case, ours, "gco-wrapper", theirs, 3)


def stereo(unary: np.ndarray) -> Iterator[Row]:
    steps = abs(np.subtract.outer(range(16), range(16)))
    for case, table, moves in (
        ("truncated linear", 20 * np.minimum(steps, 2), go.alpha_expansion),
        ("truncated quadratic", 10 * np.minimum(steps**2, 9), go.alpha_beta_swap),
        ("linear", 10 * steps, go.alpha_expansion),
    ):
        seconds, best = best_time(partial(go.minimize_energy, unary, table))
        plain_seconds, plain = best_time(partial(moves, unary, table))
        beside = f"our `{moves.__name__}`, {duration(plain_seconds)}"
        gap = best.gap / best.energy
        result = f"energy {best.energy / plain.energy - 1:+.3%}; bound {gap:.3%} below"
        yield Row(f"real stereo, {case}", duration(seconds), beside, result, "0.1%", gap <= 1e-3)


def rows() -> Iterator[Row]:
    for noise in (1, 0.4):
        yield from binary(noise)
    if folder := os.environ.get("GRAPHOPT_TABLES"):
        yield from (model(Path(folder, f"{name}.npz")) for name in ("deer", "haplotype"))
    yield swaps("motorcycle", motorcycle_costs())
    if path := os.environ.get("GRAPHOPT_STEREO"):
        yield swaps("stereo", disparity_costs(path))
        yield from stereo(disparity_costs(path))
