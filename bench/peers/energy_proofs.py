"""Random fields in every kind of units, and what brute force says of the answers to them."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

import graphopt as go

Generator = np.random.Generator
ROUNDING = 1e-11  # of the terms that make up an energy


@dataclass(frozen=True)
class Model:
    unary: np.ndarray
    pairs: np.ndarray
    tables: np.ndarray  # one, or one for each pair
    weights: np.ndarray

    def solve(self, function: Any = go.minimize_energy, **options: Any) -> Any:
        edges = {"pairs": self.pairs, "weights": self.weights}
        return function(self.unary, self.tables, **edges, n_threads=1, **options)

    def terms(self, x: np.ndarray) -> np.ndarray:
        """A row for each row of labels."""
        x, labels = np.atleast_2d(x), self.unary.shape[1]
        live = np.flatnonzero(self.weights)
        tables = np.broadcast_to(self.tables, (len(self.pairs), labels, labels))
        paired = tables[live, x[:, self.pairs[live, 0]], x[:, self.pairs[live, 1]]]
        return np.c_[self.unary[np.arange(len(self.unary)), x], self.weights[live] * paired]

    def energies(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Of each row of labels, and how far rounding may move it."""
        terms = self.terms(x)
        return terms.sum(axis=1), ROUNDING * np.abs(np.nan_to_num(terms, posinf=0)).sum(axis=1)

    def every_labelling(self) -> np.ndarray:
        size, labels = self.unary.shape
        return np.indices([labels] * size, np.int8).reshape(size, -1).T

    def in_units(self, unit: float) -> Model:
        return replace(self, unary=unit * self.unary, weights=unit * self.weights)


def _pairs(size: int, rng: Generator) -> np.ndarray:
    later = np.arange(1, size)
    every = np.array(list(itertools.combinations(range(size), 2)), int).reshape(-1, 2)
    shapes = [
        every,
        every[rng.random(len(every)) < 0.5],
        np.c_[later, later - 1],
        np.c_[0 * later, later],
        rng.integers(size, size=(rng.integers(4 * size), 2)),  # with loops and repeats
    ]
    return shapes[rng.choice([0, 0, 1, 1, 2, 3, 4, 4])]


def _tables(count: int, labels: int, rng: Generator) -> np.ndarray:
    steps = np.subtract.outer(range(labels), range(labels)).astype(float)
    kind, noise = rng.integers(7), rng.normal(size=(count, labels, labels))
    if kind < 2:
        return noise if kind == 0 else abs(noise)
    if kind == 2:
        return -abs(noise).cumsum(axis=1).cumsum(axis=2)  # submodular
    shape = [steps != 0, abs(steps), steps**2, np.minimum(steps**2, 2)][kind - 3]
    return shape * abs(noise[:, :1, :1])


def _forbid(tables: np.ndarray, cost: float, rng: Generator) -> np.ndarray:
    steps = np.subtract.outer(*[range(tables.shape[-1])] * 2)
    scattered = rng.random(tables.shape) < 0.15
    masks = [abs(steps) > 1, steps > 0, steps == 0, steps != 0, scattered, scattered & (steps != 0)]
    return np.where(masks[rng.integers(len(masks))], cost, tables)


def draw(rng: Generator, sizes: list[tuple[int, int]] | None = None) -> Model:
    """By default it is small enough for brute force, and often too large for the library's."""
    sizes = sizes or [(1, 3), (3, 1), (5, 2), (12, 2), (4, 3), (8, 3), (8, 3), (7, 4), (6, 5)]
    size, labels = sizes[rng.integers(len(sizes))]
    pairs = _pairs(size, rng)
    unary = rng.normal(0, rng.choice([0, 0.3, 2]), (size, labels))
    is_shared = rng.random() < 0.5
    tables = _tables(1 if is_shared else len(pairs), labels, rng)
    weights = rng.choice([[1.0] * 4, [-1, 0, 1, 2.5], [0, 1, 1, 3]][rng.integers(3)], len(pairs))
    if rng.random() < 0.3:
        unary, tables = np.rint(2 * unary), np.rint(2 * tables)
    if rng.random() < 0.4:
        weights = weights * 10 ** rng.choice(rng.uniform(-20, 20, 4), len(pairs))
    if rng.random() < 0.15:
        unary = unary * 10 ** rng.uniform(-20, 20, (size, rng.choice([1, labels])))
    if labels > 1 and rng.random() < 0.5:
        cost, weights = rng.choice([np.inf, np.inf, 1e18]), abs(weights)
        tables = _forbid(tables, cost, rng)
        is_ruled_out = rng.random(unary.shape) < 0.1
        unary[is_ruled_out & ~is_ruled_out.all(axis=1, keepdims=True)] = cost
    model = Model(unary, pairs, tables[0] if is_shared else tables, weights)
    return model.in_units(10.0 ** rng.integers(-18, 19))


def _check_claims(model: Model, best: go.BoundedLabeling, least: float, agreeing: float) -> None:
    """`least` is the most that the optimum can be, and `agreeing` the least that can be had with
    the proven labels."""
    (energy,), (slack,) = model.energies(best.labels)
    assert best.energy == energy or abs(best.energy - energy) <= slack, "the energy is wrong"
    assert best.lower_bound <= min(least + slack, best.energy), "the bound is false"
    assert agreeing <= least + slack, "a proven label is in no optimum"


def check_small(rng: Generator) -> str:
    """The answer must be exact, and the same in other units."""
    model = draw(rng)
    every = model.every_labelling()
    energies, slacks = model.energies(every)
    least = (energies + slacks).min()
    try:
        best = model.solve()
    except ValueError as error:
        assert least == np.inf, f"an allowed model is refused: {error}"
        return "refused"
    agrees = (every[:, best.proven] == best.labels[best.proven]).all(axis=1)
    _check_claims(model, best, least, (energies - slacks)[agrees].min())
    assert best.energy - model.energies(best.labels)[1] <= least < np.inf, "it is not the optimum"
    unit = 2.0 ** rng.integers(-20, 21)
    twin = model.in_units(unit).solve()
    assert np.array_equal(twin.labels, best.labels) and np.array_equal(twin.proven, best.proven)
    assert twin.lower_bound == best.lower_bound * unit, "the units matter"
    return "solved" if best.proven.all() else "unproven"


def check_search(rng: Generator) -> str:
    """On a model that is beyond elimination, but has the optimum of a small one."""
    model = draw(rng, [(12, 2), (8, 3), (7, 4)])
    energies, slacks = model.energies(every := model.every_labelling())
    large, first_copy = _blown_up(model, rng)
    try:
        best = large.solve(time_limit=rng.choice([0, 0.02]))
    except ValueError as error:
        assert energies.min() == np.inf, f"an allowed model is refused: {error}"
        return "refused"
    proven, labels = best.proven[first_copy], best.labels[first_copy]
    agrees = (every[:, proven] == labels[proven]).all(axis=1)
    _check_claims(large, best, (energies + slacks).min(), (energies - slacks)[agrees].min())
    return "solved" if best.proven.all() else "bounded"


def _blown_up(model: Model, rng: Generator) -> tuple[Model, np.ndarray]:
    """Each node gets copies that must agree, and its edges go to any of them. The optimum stays."""
    (size, labels), copies = model.unary.shape, 30
    ids = np.arange(size * copies).reshape(size, copies)
    ties = ids[:, list(itertools.combinations(range(copies), 2))].reshape(-1, 2)
    pairs = ids[model.pairs, rng.integers(copies, size=model.pairs.shape)]
    unary = np.zeros((ids.size, labels))
    unary[ids[:, 0]] = model.unary
    tables = np.concatenate(
        [
            np.broadcast_to(model.tables, (len(pairs), labels, labels)),
            np.broadcast_to(np.where(np.eye(labels), 0, np.inf), (len(ties), labels, labels)),
        ]
    )
    return Model(unary, np.r_[pairs, ties], tables, np.r_[model.weights, np.ones(len(ties))]), ids[
        :, 0
    ]


def check_moves(rng: Generator) -> str:
    """If it has converged, no move may lower the energy."""
    model = draw(rng, [(1, 3), (7, 2), (7, 3), (6, 4)])
    function = [go.alpha_expansion, go.alpha_beta_swap][rng.integers(2)]
    try:
        found = model.solve(function)
    except ValueError as error:
        is_unsuited = any(
            word in str(error) for word in ("metric", "favours", "negative", "forbids")
        )
        assert is_unsuited or model.energies(model.every_labelling())[0].min() == np.inf, error
        return "refused"
    x, (size, labels) = found.labels, model.unary.shape
    (energy,), (slack,) = model.energies(x)
    assert found.converged and (found.energy == energy or abs(found.energy - energy) <= slack)
    subsets = np.array(list(itertools.product([False, True], repeat=size)))
    for a, b in itertools.permutations(range(labels), 2):
        swapped = np.where(np.isin(x, [a, b]), np.where(subsets, a, b), x)
        moved = swapped if function is go.alpha_beta_swap else np.where(subsets, a, x)
        energies, slacks = model.energies(moved)
        assert (energies + slacks).min() >= energy - slack, "a move lowers the energy"
    return "solved" if math.isfinite(energy) else "forbidden"


def check_graph_cut(rng: Generator) -> str:
    """The paper's energy, which one cut minimises for two labels."""
    shape = [(1, 9), (9, 1), (3, 4), (2, 2, 3)][rng.integers(4)]
    unit = 10.0 ** rng.integers(-18, 19)
    image, seeds = unit * rng.random(shape), np.zeros(shape, int)
    seeds.flat[rng.choice(seeds.size, 2, replace=False)] = 1, 2
    beta = rng.choice([1, 30, 300]) / unit**2
    found = go.graph_cut(image, seeds, beta=beta, region_weight=0, n_threads=1)
    edges = sparse.triu(go.image_graph(image, beta=beta), format="coo")
    unary = np.where((seeds.reshape(-1, 1) != [1, 2]) & (seeds.reshape(-1, 1) > 0), np.inf, 0)
    model = Model(unary, np.c_[edges.row, edges.col], 1 - np.eye(2), edges.data)
    (energy,), (slack,) = model.energies(found.labels.ravel() - 1)
    assert found.converged and abs(found.energy - energy) <= slack, "the energy is wrong"
    assert energy - slack <= model.energies(model.every_labelling())[0].min(), "it is not the least"
    return "solved"


FAMILIES = {
    "energy": check_small,
    "energy_search": check_search,
    "moves": check_moves,
    "graph_cut": check_graph_cut,
}
