"""Markov random fields that one cut cannot solve."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import gco
import numpy as np
import pytoulbar2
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


def by_toulbar2(model: dict[str, np.ndarray], seconds: int) -> tuple[float, float, float]:
    """Its best energy, its lower bound, and its time without building the model."""
    forbidden = 1e7
    solver = pytoulbar2.CFN(forbidden / 10, resolution=6)
    for node, costs in enumerate(model["unary"]):
        solver.AddVariable(f"x{node}", range(len(costs)))
        solver.AddFunction([node], np.minimum(costs, forbidden).tolist())
    for pair, table in zip(model["pairs"].tolist(), model["pairwise"], strict=True):
        solver.AddFunction(pair, np.minimum(table, forbidden).ravel().tolist())
    took, found = best_time(lambda: solver.Solve(timeLimit=seconds), most=1, pause=0)
    return found[1], min(solver.GetDDualBound(), found[1]), took


def spin_glass(side: int) -> dict[str, np.ndarray]:
    pairs, rng = repulsive_grid(side, 0)[1], np.random.default_rng(0)
    tables = rng.normal(size=(len(pairs), 1, 1)) * (1 - np.eye(2))
    return {"unary": rng.normal(0, 0.1, (side**2, 2)), "pairs": pairs, "pairwise": tables}


def assignment(size: int) -> dict[str, np.ndarray]:
    pairs = np.argwhere(np.triu(np.ones((size, size)), 1))
    tables = np.broadcast_to(np.diag([np.inf] * size), (len(pairs), size, size))
    return {
        "unary": np.random.default_rng(0).random((size, size)),
        "pairs": pairs,
        "pairwise": tables,
    }


def beside_toulbar2(
    case: str, model: dict[str, np.ndarray], limits: tuple[int | None, ...] = (None,)
) -> Iterator[Row]:
    def standing(energy: float, bound: float) -> str:
        gap = (energy - bound) / abs(energy)
        return "optimal" if gap < 1e-6 else f"bound {gap:.1%} below"

    model = {name: model[name] for name in ("unary", "pairs", "pairwise")}
    energy, bound, theirs = by_toulbar2(model, 25)
    peer = f"toulbar2, {duration(theirs)}, {standing(energy, bound)}"
    for limit in limits:
        seconds, best = best_time(partial(go.minimize_energy, **model, time_limit=limit))
        above = (best.energy - energy) / abs(energy)
        result = f"energy {round(above, 5) + 0:+.3%}; {standing(best.energy, best.lower_bound)}"
        is_met = above <= 1e-3 and best.gap <= 0.25 * abs(best.energy)
        name = case if limit is None else f"the same, `time_limit={limit}`"
        yield Row(name, duration(seconds), peer, result, "0.1%, and a bound within 25%", is_met)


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
        yield from beside_toulbar2("real deer", np.load(Path(folder, "deer.npz")), (None, 25))
        yield from beside_toulbar2("real haplotype", np.load(Path(folder, "haplotype.npz")))
    for side in (12, 50):
        yield from beside_toulbar2(f"a spin glass, {side}²", spin_glass(side))
    for size in (9, 20):
        yield from beside_toulbar2(f"an assignment of {size}", assignment(size))
    yield swaps("motorcycle", motorcycle_costs())
    if path := os.environ.get("GRAPHOPT_STEREO"):
        yield swaps("stereo", disparity_costs(path))
        yield from stereo(disparity_costs(path))
