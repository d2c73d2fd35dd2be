"""Parametric cuts, and total variation, whose level sets are cuts, against exact arithmetic."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

import graphopt as go
from cut_proofs import coupled_edges, is_refused
from exact import Arc, CutProblem, Number, arcs_of, is_near, rational
from extreme_cases import (
    GRIDS,
    Generator,
    Numbers,
    binary_unit,
    flat,
    graph_pairs,
    graph_size,
    grid_pairs,
    pick,
)

ROUNDING = 1e-10  # of each number that was given, as the manual states


@dataclass
class Levels:
    """The cuts with the terminals ``source + t * source_slope`` and ``sink + t * sink_slope``."""

    source: np.ndarray
    sink: np.ndarray
    source_slope: np.ndarray
    sink_slope: np.ndarray
    arcs: list[Arc]

    def at(self, t: float) -> CutProblem:
        value = Fraction(t)
        source, sink = self.source + value * self.source_slope, self.sink + value * self.sink_slope
        return CutProblem(source, sink, self.arcs)

    def sizes_at(self, t: float) -> CutProblem:
        parts = self.source, self.sink, self.source_slope, self.sink_slope
        source, sink, source_slope, sink_slope = (abs(part) for part in parts)
        return Levels(source, sink, source_slope, sink_slope, self.arcs).at(abs(t))

    def check(self, t: float, side: Sequence[bool], is_exact: bool = False) -> None:
        """No rival may be cheaper by more than the rounding of the terms in which the two differ.

        So a part of the graph must be right in its own scale, however large the rest is.
        """
        problem, sizes = self.at(t), self.sizes_at(t)
        best = problem.smallest_cut()
        assert best is not None, "every cut is infinite, but one was returned"
        if list(side) == best:
            return
        assert not is_exact, f"the cut at {t} is not the smallest"
        paid, own = problem.capacity(side), sizes.terms(side)
        assert paid < math.inf, f"the cut at {t} breaks a constraint"
        wrong = np.not_equal(side, best)
        for flipped in [wrong & side, wrong & best, *np.eye(len(best), dtype=bool)[wrong]]:
            rival = (flipped ^ side).tolist()
            terms = list(zip(own, sizes.terms(rival), strict=True))
            differing = [
                a + b for k, (a, b) in enumerate(terms) if a != b or flipped[k : k + 1].any()
            ]
            cost = problem.capacity(rival)
            assert cost >= paid or is_near(paid, cost, differing, ROUNDING), (
                f"the cut at {t} is not a minimum"
            )


def probes(rng: Generator, thresholds: np.ndarray, bounds: tuple[float, float]) -> list[float]:
    """Values just beside some thresholds, far from all, and at the bounds."""
    finite = np.unique(thresholds[np.isfinite(thresholds)])
    some = rng.permutation(finite)[:5]
    between = [(a + b) / 2 for a, b in pairwise(finite)][:2]
    far = [0, 1e-70, -1e-70, 1e90, -1e90, *bounds]
    values = [*(some * (1 - 1e-7)), *(some * (1 + 1e-7)), *between, *far]
    return [float(t) for t in values if math.isfinite(t) and bounds[0] <= t <= bounds[1]]


def parametric_cut(rng: Generator) -> str:
    """On a graph or a grid. A third are closures, whose arcs are constraints or nearly so."""
    numbers, is_grid, is_closure = Numbers.of(rng), rng.random() < 0.3, rng.random() < 0.3
    rates = Numbers.of(rng, "whole" if numbers.is_exact else pick(rng, [numbers.style, "even"]))
    shape = pick(rng, GRIDS) if is_grid else (graph_size(rng, 1),)
    steps = go.grid_offsets(len(shape)) if is_grid else []
    families = grid_pairs(shape, steps) if is_grid else [graph_pairs(rng, shape[0])]
    pairs = flat(families).reshape(-1, 2)
    source, sink = numbers.capacities((2, *shape), 0.4, np.inf if is_closure else 4)
    if rng.random() < 0.3:
        source = numbers.signed(shape)
    slopes = rates.finite(shape, pick(rng, [0, 0.4]))
    slopes.flat[rng.integers(slopes.size)] = rates.positive(())
    on_source = rng.random(shape) < pick(rng, [0, 0.5, 1])
    source_slope, sink_slope = pick(rng, [1, -1]) * slopes * [on_source, on_source - 1]
    forward, backward = (
        [numbers.capacities(family.shape[:-1]) for family in families] for _ in range(2)
    )
    if is_closure:
        ample = pick(rng, [np.inf, np.inf, 1024 * float(numbers.positive(()))])
        forward, backward = ([np.full_like(one, c) for one in forward] for c in (ample, 0))
    ends = np.sort(numbers.signed(2)) / rates.unit
    bounds = (
        ends[0] if rng.random() < 0.3 else -math.inf,
        ends[1] if rng.random() < 0.3 and ends[0] < ends[1] else math.inf,
    )

    def solve(unit: float = 1, step: float = 1) -> go.ParametricCut:
        """The capacities are in one unit, and the parameter in another."""
        ahead, back = ([unit * one for one in both] for both in (forward, backward))
        layout: dict[str, Any] = {"edges": ahead, "reverse": back, "offsets": steps}
        if not is_grid:
            matrix = np.zeros(2 * shape)
            matrix[tuple(pairs.T)], matrix[tuple(pairs.T[::-1])] = ahead[0], back[0]
            layout = {"graph": matrix}
        return go.parametric_cut(
            unit * source,
            unit * sink,
            source_slope=source_slope * (unit / step),
            sink_slope=sink_slope * (unit / step),
            bounds=(bounds[0] * step, bounds[1] * step),
            n_threads=1,
            **layout,
        )

    a, b, c, d = (rational(one.ravel()) for one in (source, sink, source_slope, sink_slope))
    levels = Levels(a, b, c, d, arcs_of(pairs, flat(forward), flat(backward)))
    if levels.at(0).smallest_cut() is None:
        assert is_refused(solve), "every cut is infinite, but one was returned"
        return "refused"
    found = solve()
    for t in probes(rng, found.thresholds, bounds):
        cut = found.cut(t)
        side = cut.source_side.ravel().tolist()
        levels.check(t, side, numbers.is_exact and t not in found.breakpoints)
        capacity, sizes = levels.at(t).capacity(side), levels.sizes_at(t).terms(side)
        if t not in found.breakpoints:
            assert is_near(cut.flow, capacity, sizes, ROUNDING), f"the flow at {t} is wrong"
    step = binary_unit(rng)
    scaled = solve(binary_unit(rng), step)
    assert np.array_equal(found.thresholds * step, scaled.thresholds), "the units matter"
    return "solved"


def select_edges_path(rng: Generator) -> str:
    numbers, unit, upper = Numbers.of(rng), binary_unit(rng), np.triu_indices(4, 1)
    scores, coupling, arcs = coupled_edges(numbers)
    plain, scaled = (
        go.select_edges_path(scores * u, [(a, b, price * u) for a, b, price in coupling])
        for u in (1, unit)
    )
    zeros, thresholds = rational(np.zeros(6)), plain.thresholds[upper]
    levels = Levels(rational(scores[upper]), zeros, zeros, zeros + 1, arcs)
    for t in probes(rng, thresholds, (-math.inf, math.inf)):
        levels.check(t, (thresholds > t).tolist(), numbers.is_exact and t not in thresholds)
    assert np.array_equal(plain.thresholds * unit, scaled.thresholds), "the unit matters"
    return "solved"


def exact_fit(values: np.ndarray, weights: np.ndarray, arcs: list[Arc]) -> np.ndarray:
    """A set of nodes is level at its mean, or the cut there divides it."""
    fit, pulls = values.copy(), values * weights
    parts = [(list(range(len(values))), Fraction(0))]
    while parts:
        nodes, level = parts.pop()
        place = {i: k for k, i in enumerate(nodes)}
        if weights[nodes].any():
            level = pulls[nodes].sum() / weights[nodes].sum()
        fit[nodes] = level
        inner = [(i, j, capacity) for i, j, capacity in arcs if i in place and j in place]
        renumbered = [(place[i], place[j], capacity) for i, j, capacity in inner]
        side = CutProblem(pulls[nodes], level * weights[nodes], renumbered).smallest_cut()
        if side is None or not any(side):
            continue
        for i, j, capacity in inner:
            if side[place[i]] and not side[place[j]]:
                pulls[i] -= capacity
                pulls[j] += capacity
        parts += [([i for i in nodes if side[place[i]] == high], level) for high in (True, False)]
    return fit


def _variation(x: np.ndarray, values: np.ndarray, weights: np.ndarray, arcs: list[Arc]) -> Number:
    steps = sum(capacity * (x[i] - x[j]) for i, j, capacity in arcs if x[i] > x[j])
    return (weights * (x - values) ** 2).sum() / 2 + steps


def total_variation(rng: Generator) -> str:
    """On a signal, a grid or a graph."""
    numbers, layout = Numbers.of(rng), pick(rng, ["signal", "grid", "graph"])
    shape = pick(rng, GRIDS) if layout == "grid" else (graph_size(rng, 1),)
    steps = np.eye(len(shape), dtype=int).tolist()
    families = [graph_pairs(rng, shape[0])] if layout == "graph" else grid_pairs(shape, steps)
    pairs, size = flat(families).reshape(-1, 2), math.prod(shape)
    values = numbers.signed(shape) + pick(rng, [0, 0, 0, 2.0**30]) * numbers.unit
    counts = Numbers.of(rng, pick(rng, [numbers.style, "whole"]))
    weights = counts.finite(shape, pick(rng, [0, 0, 0.3])) if rng.random() < 0.6 else None
    strength = 1 if weights is None else counts.unit
    prices = [strength * numbers.capacities(family.shape[:-1], 0.1) for family in families]

    def solve(unit: float = 1, count: float = 1) -> go.Denoised:
        own = [one * (unit * count) for one in prices]
        given: dict[str, Any] = {"weight": own, "offsets": steps}
        if layout == "graph":
            matrix = np.zeros((size, size))
            matrix[tuple(pairs.T)] = matrix[tuple(pairs.T[::-1])] = own[0]
            given = {"weight": 1, "graph": matrix}
        data_weights = None if weights is None else weights * count
        return go.total_variation(values * unit, data_weights=data_weights, n_threads=1, **given)

    holds = np.ones(size) if weights is None else weights.ravel()
    joined = pairs[flat(prices) > 0]
    links = sparse.coo_array((np.ones(len(joined)), tuple(joined.T)), (size, size))
    if not np.bincount(csgraph.connected_components(links, directed=False)[1], holds).all():
        try:
            solve()
        except ValueError as error:
            assert "missing" in str(error), str(error)
            return "refused"
        raise AssertionError("a value that nothing determines was filled in")
    found = solve()
    data = rational(values.ravel()), rational(holds), arcs_of(pairs, flat(prices), flat(prices))
    objective = _variation(rational(found.values.ravel()), *data)
    assert objective < math.inf, "values that an infinite weight ties together differ"
    assert is_near(found.objective, objective, [objective], 1e-13), "the objective is wrong"
    assert objective - _variation(exact_fit(*data), *data) <= found.gap, "the gap is no bound"
    levels = Levels(data[0] * data[1], 0 * data[1], 0 * data[1], data[1], data[2])
    for t in probes(rng, found.values, (-math.inf, math.inf)):
        levels.check(t, (found.values.ravel() > t).tolist())
    unit = binary_unit(rng)
    scaled = solve(unit, 1 if weights is None else binary_unit(rng))
    assert np.array_equal(found.values * unit, scaled.values), "the units matter"
    return "solved" if found.gap <= 1e-6 * found.objective else "solved, with a wide gap"


FAMILIES = {
    family.__name__: family for family in (parametric_cut, select_edges_path, total_variation)
}
