"""Poisson learning against its linear system, solved in exact arithmetic."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

import graphopt as go
from exact import inverse, rational
from extreme_cases import Generator, Numbers, binary_unit, graph_pairs, pick

LEAK = Fraction(7, 10)


def _exact_scores(weights: np.ndarray, seeds: np.ndarray) -> Any:
    """Of one component, without self-training, in units of their root mean square."""
    degrees, marks = (
        weights.sum(axis=1),
        rational(1.0 * (seeds[:, None] == np.unique(seeds[seeds > 0]))),
    )
    shares = (degrees / degrees.sum())[:, None]
    leak = LEAK * Fraction(int(np.count_nonzero(seeds)), len(seeds))
    scores = inverse(np.diag((1 + leak) * degrees) - weights) @ (marks / marks.sum(axis=0) - shares)
    return scores.astype(float) / np.sqrt(float((shares * scores**2).sum() / marks.shape[1]))


def propagate_labels(rng: Generator) -> str:
    numbers, size = Numbers.of(rng), int(rng.integers(1, 9))
    pairs, weights = graph_pairs(rng, size), np.zeros((size, size))
    weights[tuple(pairs.T)] = numbers.finite(len(pairs), 0.05)
    weights += weights.T
    seeds = rng.integers(1, 4, size) * (rng.random(size) < 0.4)
    seeds[rng.integers(size)] = 1
    found = go.propagate_labels(weights, seeds, rounds=0, n_threads=1)
    assert found.converged, "so small a system was not solved"
    parts = csgraph.connected_components(sparse.csr_array(weights))[1]
    for inside in (parts == part for part in np.unique(parts)):
        classes = np.unique(seeds[inside & (seeds > 0)])
        if len(classes) < 2:
            assert (found.labels[inside] == classes.sum()).all(), "a label crossed no edge"
            continue
        exact = _exact_scores(rational(weights[np.ix_(inside, inside)]), seeds[inside])
        scores = found.scores[np.ix_(np.isin(found.classes, classes), inside)].T
        errors = abs(scores - exact).max(axis=1)
        assert (errors <= 1e-3 * np.maximum(abs(exact).max(axis=1), 1)).all(), "a score is wrong"
    rounds, unit = pick(rng, [0, 2]), binary_unit(rng)
    plain, scaled = (go.propagate_labels(weights * u, seeds, rounds=rounds) for u in (1, unit))
    assert np.array_equal(plain.scores, scaled.scores), "the unit changes the scores"
    return "solved"


FAMILIES = {"propagate_labels": propagate_labels}
