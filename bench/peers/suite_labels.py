"""Tissue, many objects, thick slices, and graphs with few labels. Some tables are not bundled."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import graphlearning
import numpy as np
from scipy import ndimage, sparse
from skimage.segmentation import watershed

import graphopt as go
import label_cases as cases
import rare_classes
import scan_cases
from label_cases import dice, object_overlap
from measure import Row, best_time, best_times, cost, duration, peak_memory, speedup

HEART_SPACING = (6.5, 1, 1)  # typical; the files do not have their own
DRAWS = 20


def scored(case: str, ours: float, peer: str, theirs: float, score: str, least: float = 0) -> Row:
    return Row(
        case,
        f"{ours:.3f}",
        f"{peer}, {theirs:.3f}",
        score,
        f"≥ {least}" * bool(least),
        ours >= least,
    )


def tissue() -> Iterator[Row]:
    image, seeds, truth = cases.brain()
    noise, (y, x, _) = cases.smooth_noise(image.shape, 0, 0), np.indices(image.shape) / 100
    copies = {
        "brain": (image, seeds, truth),
        "brain, with 10% noise": (image + 0.1 * noise, seeds, truth),
        "brain, with a bias field": (
            image * (0.8 + 0.4 * y + 0.3 * np.sin(3 * x)) + 0.02 * noise,
            seeds,
            truth,
        ),
        "three textures of one brightness": cases.textures(2),
    }
    for case, (image, seeds, truth) in copies.items():
        medians = [np.median(image[seeds == k]) for k in (1, 2, 3)]
        nearest = 1 + np.abs(image[..., None] - medians).argmin(axis=-1)
        seconds, found = best_time(partial(go.segment, image, seeds))
        ours, theirs = (dice(one, truth, (2, 3)) for one in (found.labels, nearest))
        yield scored(
            case,
            ours,
            "nearest median",
            theirs,
            f"Dice, in {duration(seconds)}",
            0.95 * (case == "brain"),
        )


def by_watershed(image: np.ndarray, seeds: np.ndarray, of_gradient: bool = True) -> np.ndarray:
    smooth = ndimage.gaussian_gradient_magnitude if of_gradient else ndimage.gaussian_filter
    return watershed(smooth(image, 1.5), seeds)


def instances(
    case: str, image: np.ndarray, seeds: np.ndarray, truth: np.ndarray, least: float = 0
) -> Iterator[Row]:
    (ours, found), (theirs, basins) = best_times(
        partial(go.segment, image, seeds),
        partial(by_watershed, image, seeds),
        budget=2,
    )
    best = max(object_overlap(one, truth) for one in (basins, by_watershed(image, seeds, False)))
    yield scored(case, object_overlap(found.labels, truth), "watershed", best, "overlap", least)
    if least:
        yield cost(case, ours, "watershed", theirs, 3)


def few_labels(classes: np.ndarray, each: int, seed: int) -> np.ndarray:
    rng, seeds = np.random.default_rng(seed), np.zeros_like(classes)
    for label in range(1, classes.max() + 1):
        seeds[rng.choice(np.flatnonzero(classes == label), each, replace=False)] = label
    return seeds


def by_graphlearning(
    weights: sparse.csr_array, seeds: np.ndarray, solver: str = "conjugate_gradient"
) -> np.ndarray:
    model = graphlearning.ssl.poisson(sparse.csr_matrix(weights), solver=solver)
    return 1 + model.fit_predict(np.flatnonzero(seeds), seeds[seeds > 0] - 1)


def citations(stored: np.lib.npyio.NpzFile) -> Iterator[Row]:
    ends, classes = stored["edges"].T, stored["labels"].astype(int) + 1
    weights = sparse.csr_array((np.ones(ends.shape[1]), tuple(ends)), shape=(len(classes),) * 2)
    part = sparse.csgraph.connected_components(weights, directed=False)[1]
    kept = part == np.bincount(part).argmax()
    weights, classes = (weights + weights.T)[kept][:, kept], classes[kept]
    for each, least in ((1, 0.6), (3, 0.68), (10, 0.72)):
        draws = [few_labels(classes, each, seed) for seed in range(DRAWS)]
        ours = np.mean([(go.propagate_labels(weights, s).labels == classes)[s == 0] for s in draws])
        theirs = np.mean([(by_graphlearning(weights, s) == classes)[s == 0] for s in draws])
        yield scored(f"Cora, {each} a class", ours, "GraphLearning", theirs, "accuracy", least)


def large_graph() -> Iterator[Row]:
    rng = np.random.default_rng(1)
    classes = rng.integers(1, 11, 70_000)
    weights = go.neighbor_graph(
        rng.normal(size=(70_000, 8)) + 1.9 * rng.normal(size=(11, 8))[classes]
    )
    seeds = few_labels(classes, 1, 0)
    solvers = ("conjugate_gradient", "gradient_descent")
    (ours, found), *others = best_times(
        partial(go.propagate_labels, weights, seeds),
        *(partial(by_graphlearning, weights, seeds, one) for one in solvers),
        budget=15,
    )
    for solver, (theirs, _) in zip(("its default", "gradient descent"), others, strict=True):
        yield speedup("70,000 points, 10 labels", ours, f"GraphLearning, {solver}", theirs, 5)
    labels = others[0][1]
    yield scored(
        "the same",
        np.mean(found.labels == classes),
        "GraphLearning",
        np.mean(labels == classes),
        "accuracy",
    )


def real_tables(folder: Path) -> Iterator[Row]:
    nuclei, hearts = (np.load(folder / f"{name}.npz") for name in ("nuclei", "hearts"))
    image, truth = nuclei["image"].astype(float), nuclei["truth"].astype(int)
    yield from instances("125 nuclei", image, cases.dots_on(truth), truth, 0.79)
    noisy = image + image.std() / 2 * cases.smooth_noise(image.shape, 0, 0)
    yield from instances("the same, with noise", noisy, cases.dots_on(truth), truth)
    scores = []
    for name in hearts["names"]:
        image, seeds, truth = (hearts[f"{name}_{part}"] for part in ("image", "seeds", "truth"))
        methods = (go.segment, go.random_walker)
        scores.append(
            [
                dice(one(image, seeds, spacing=HEART_SPACING).labels, truth + 1, (2, 3, 4))
                for one in methods
            ]
        )
    ours, theirs = np.mean(scores, axis=0)
    yield scored("8 hearts, as objects", ours, "our random walker", theirs, "Dice", 0.835)
    yield from citations(np.load(folder / "cora.npz"))


def scans(folder: Path) -> Iterator[Row]:
    def mean_dice(method: Callable[..., Any], examples: list[scan_cases.Case]) -> float:
        found = (method(image, seeds) for image, seeds, _ in examples)
        labels = (getattr(one, "labels", one) for one in found)
        return float(np.mean([dice(a, b[2], (1,)) for a, b in zip(labels, examples, strict=True)]))

    organs = list(scan_cases.organs(folder))
    basins = mean_dice(lambda image, seeds: by_watershed(image.astype(float), seeds), organs)
    for method, least in ((go.segment, 0.84), (go.random_walker, 0.81), (go.graph_cut, 0.72)):
        case = f"6 organs in CT, by `{method.__name__}`"
        yield scored(case, mean_dice(method, organs), "watershed", basins, "Dice", least)
    for name, least in (("vessels", 0.58), ("membranes", 0.73)):
        examples = list(scan_cases.thin_structures(folder, name))
        ours, theirs = (mean_dice(one, examples) for one in (go.segment, go.random_walker))
        yield scored(name, ours, "our random walker", theirs, "Dice", least)
    overlaps = [
        [
            object_overlap(found * (truth > 0), truth)
            for found in (go.segment(image, dots).labels, by_watershed(-1.0 * image, dots, False))
        ]
        for image, dots, truth in scan_cases.neurites(folder)
    ]
    ours, theirs = np.mean(overlaps, axis=0)
    yield scored("neurites", ours, "watershed", theirs, "overlap", 0.86)
    vessels = np.load(folder / "vessels.npz")
    scores = [
        [dice(one, truth, (1,)) for one in (go.segment(image, prior=rough).labels, rough > 127)]
        for image, rough, truth in zip(
            *(vessels[k] for k in ("images", "network", "truth")), strict=True
        )
    ]
    ours, theirs = np.mean(scores, axis=0)
    yield scored("a U-Net's vessels as `prior`", ours, "itself", theirs, "Dice")


def rows() -> Iterator[Row]:
    yield from tissue()
    for kind, case in (("nuclei", "touching nuclei"), ("walled", "cells with stained membranes")):
        yield from instances(f"simulated {case}", *cases.cells((400, 400), 200, kind, 0.15, 2))
    for count in (100, 10_000):
        image, seeds, _ = cases.cells((1500, 1500), count, "nuclei", 0.15, 2)
        used, seconds, _ = peak_memory(partial(go.segment, image, seeds))
        yield Row(
            f"{count:,} objects in 1500²",
            duration(seconds),
            "",
            f"{used / image.size:.0f} bytes a pixel",
        )
    if folder := os.environ.get("GRAPHOPT_TABLES"):
        yield from scans(Path(folder))
        yield from real_tables(Path(folder))
    yield from rare_classes.rare_digits()
    yield from large_graph()
