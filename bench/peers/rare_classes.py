"""One digit against the rest, from a random tenth of the labels."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from sklearn.datasets import load_digits

import graphopt as go
from measure import Row

DRAWS = 10


def rare_digits() -> Iterator[Row]:
    """The mean over all ten digits, and the worst of them."""
    images, digits = load_digits(return_X_y=True)
    graph, scores = go.neighbor_graph(images), np.zeros((10, DRAWS, 2))
    for digit, draw in np.ndindex(10, DRAWS):
        classes = 1 + (digits == digit)
        seeds = classes * (np.random.default_rng(draw).random(len(digits)) < 0.1)
        for k, method in enumerate((go.propagate_labels, go.random_walker_graph)):
            scores[digit, draw, k] = np.mean((method(graph, seeds).labels == classes)[seeds == 0])
    by_digit = scores.mean(axis=1)
    ours, theirs = by_digit.mean(axis=0)
    case, peer = "one digit against the rest, a tenth labelled", "our random walker"
    yield Row(case, f"{ours:.3f}", f"{peer}, {theirs:.3f}", "accuracy", "≥ 0.99", ours >= 0.99)
    ours, theirs = by_digit.min(axis=0)
    yield Row("the same, the worst digit", f"{ours:.3f}", f"{peer}, {theirs:.3f}", "accuracy")
