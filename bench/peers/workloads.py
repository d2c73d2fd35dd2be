"""The fixed problems on which speed and accuracy targets are stated.

Needs scikit-image for its bundled photographs, and R's package huge for the stocks.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import networkx as nx
import numpy as np
from scipy import ndimage, sparse
from skimage import color, data
from sklearn.neighbors import kneighbors_graph

import r_bridge


@dataclass(frozen=True)
class Glasso:
    """Minimise -logdet(P) + tr(cov P) + alpha * sum of |P_ij| over i != j."""

    cov: np.ndarray
    alpha: float


@dataclass(frozen=True)
class Grid:
    """A 4- or 6-connected cut. edges[axis] is one shorter along that axis and holds both ways."""

    source: np.ndarray
    sink: np.ndarray
    edges: tuple[np.ndarray, ...]


@dataclass(frozen=True)
class Walk:
    """A random-walker problem in scikit-image's convention: seed 0 means unlabelled."""

    image: np.ndarray
    seeds: np.ndarray
    beta: float = 130.0


def sample(precision: np.ndarray, n: int, seed: int) -> np.ndarray:
    """Draw n rows from the zero-mean Gaussian with this precision."""
    noise = np.random.default_rng(seed).standard_normal((len(precision), n))
    return np.linalg.solve(np.linalg.cholesky(precision).T, noise).T


def band_precision(p: int, diagonal: float = 1.25, beside: float = -0.5) -> np.ndarray:
    return diagonal * np.eye(p) + beside * (np.eye(p, k=1) + np.eye(p, k=-1))


def scale_free_precision(p: int, seed: int, m: int = 2) -> np.ndarray:
    """Preferential attachment, m edges a node, weights -0.2, diagonal 0.5 + 0.2 * degree."""
    rng = np.random.default_rng(seed)
    precision = np.zeros((p, p))
    ends: list[int] = []
    for node in range(m, p):
        targets = set() if ends else set(range(m))
        while len(targets) < m:
            targets.add(ends[rng.integers(len(ends))])
        for target in sorted(targets):
            precision[node, target] = precision[target, node] = -0.2
            ends += [node, target]
    return precision + np.diag(0.5 - precision.sum(axis=1))


def _with_diagonal(upper: np.ndarray, least_eigenvalue: float) -> np.ndarray:
    matrix = upper + upper.T
    return matrix + (least_eigenvalue - np.linalg.eigvalsh(matrix)[0]) * np.eye(len(matrix))


def signed_precision(shape: str, p: int, seed: int, degree: float = 4) -> np.ndarray:
    """Weights of 0.2 to 0.5 and of either sign, on a graph of that shape."""
    rng, side = np.random.default_rng(seed), round(p**0.5)
    i, j = np.indices((p, p))
    if shape == "random":
        joined = rng.random((p, p)) < degree / p
    elif shape == "lattice":
        joined = abs(i // side - j // side) + abs(i % side - j % side) == 1
    else:
        joined = i == j - j % 10  # stars of ten
    weights = rng.choice([-1, 1], (p, p)) * rng.uniform(0.2, 0.5, (p, p))
    return _with_diagonal(np.triu(joined * weights, 1), 0.2)


def questionnaire_precision(seed: int) -> np.ndarray:
    """Five scales of five items, with a few bridges from each scale to the next."""
    rng = np.random.default_rng(seed)
    i, j = np.indices((25, 25))
    weights = ((i < j) & (i // 5 == j // 5)) * rng.uniform(0.15, 0.35, (25, 25))
    weights += 0.2 * ((j == i + 5) & (rng.random((25, 1)) < 0.3))
    return _with_diagonal(-weights, 0.1)


# Networks with a known answer: a precision matrix from a seed, and the number of rows to draw.
PANEL: dict[str, tuple[Callable[[int], np.ndarray], int]] = {
    "questionnaire": (questionnaire_precision, 1000),
    "large questionnaire": (questionnaire_precision, 20_000),
    "random": (lambda seed: signed_precision("random", 100, seed), 400),
    "lattice": (lambda seed: signed_precision("lattice", 196, seed), 250),
    "stars": (lambda seed: signed_precision("stars", 200, seed), 200),
    "scale-free": (lambda seed: scale_free_precision(100, seed), 500),
    "band": (lambda seed: band_precision(500, 1, 0.45), 100),
}


def factor_data(n: int, p: int, seed: int) -> np.ndarray:
    """Expression-like data: modules of about 50 variables on top of one global factor."""
    rng = np.random.default_rng(seed)
    modules = rng.standard_normal((n, p // 50))[:, rng.integers(p // 50, size=p)]
    shared = rng.standard_normal((n, 1)) * rng.uniform(0, 0.8, p)
    return modules * rng.uniform(0.3, 1.5, p) + shared + rng.standard_normal((n, p))


@cache
def stock_returns() -> np.ndarray:
    """452 S&P 500 stocks over 1,258 days: `stockdata` of the R package huge (Zhao, Liu et al.)."""
    prices = r_bridge.run('data(stockdata, package="huge"); result <- stockdata$data')[1]
    return np.diff(np.log(prices), axis=0)


def leukaemia() -> np.ndarray:
    """12,625 genes of 128 patients: the R package ALL (Chiaretti et al., 2004)."""
    code = "suppressMessages(library(ALL)); data(ALL); result <- t(Biobase::exprs(ALL))"
    return r_bridge.run(code)[1]


def correlation(rows: np.ndarray) -> np.ndarray:
    matrix = np.corrcoef(rows, rowvar=False)
    return (matrix + matrix.T) / 2


def blobs(side: int, seed: int) -> np.ndarray:
    """A noisy two-phase volume with phases at 0.3 and 0.7."""
    rng = np.random.default_rng(seed)
    phase = ndimage.gaussian_filter(rng.standard_normal((side,) * 3), side / 20) > 0
    return 0.3 + 0.4 * phase + 0.2 * rng.standard_normal(phase.shape)


def contrast(image: np.ndarray, strength: float) -> tuple[np.ndarray, ...]:
    steps = [np.diff(image, axis=axis) ** 2 for axis in range(image.ndim)]
    beta = 1 / (2 * np.mean([step.mean() for step in steps]))
    return tuple((1 + strength * np.exp(-beta * step)).astype(np.int32) for step in steps)


def regional_cut(image: np.ndarray, dark: float, bright: float, strength: float) -> Grid:
    """Every pixel has a data term: short augmenting paths."""
    source, sink = (np.rint(1000 * (image - mean) ** 2).astype(np.int32) for mean in (dark, bright))
    return Grid(source, sink, contrast(image, strength))


def seeded_cut(image: np.ndarray, radius: float) -> Grid:
    """Only a central disc and the border touch the terminals: long augmenting paths."""
    axes = np.meshgrid(*(np.linspace(-1, 1, n) for n in image.shape), indexing="ij")
    inside = sum(axis**2 for axis in axes) < radius**2
    border = np.max(np.abs(axes), axis=0) == 1
    hard = np.int32(100_000)
    return Grid(inside * hard, border * hard, contrast(image, 100))


def scattered_seeds(image: np.ndarray, n_labels: int, n_seeds: int, seed: int) -> Walk:
    """Seeds at random pixels, labelled by intensity quantile."""
    spots = np.random.default_rng(seed).choice(image.size, n_seeds, replace=False)
    values = image.ravel()[spots]
    cuts = np.quantile(values, np.linspace(0, 1, n_labels + 1)[1:-1])
    seeds = np.zeros(image.size, np.int32)
    seeds[spots] = 1 + np.digitize(values, cuts)
    return Walk(image, seeds.reshape(image.shape))


def retina() -> np.ndarray:
    return color.rgb2gray(data.retina())


def cloud(n: int, dimensions: int, seed: int) -> sparse.csr_array:
    """Ten nearest neighbours of Gaussian points. The outliers hang on by very small weights."""
    points = np.random.default_rng(seed).normal(size=(n, dimensions))
    graph = kneighbors_graph(points, 10, mode="distance")
    graph.data = np.exp(-(graph.data**2) / np.mean(graph.data**2))
    return sparse.csr_array(graph.maximum(graph.T))


def social(n: int, seed: int) -> sparse.csr_array:
    return nx.to_scipy_sparse_array(nx.barabasi_albert_graph(n, 5, seed), dtype=float)


def scattered_labels(n: int, seed: int) -> np.ndarray:
    seeds = np.zeros(n, int)
    seeds[np.random.default_rng(seed).choice(n, 100, replace=False)] = 1 + np.arange(100) % 4
    return seeds


GLASSO: dict[str, Callable[[], Glasso]] = {
    "stocks-0.3": lambda: Glasso(correlation(stock_returns()), 0.3),
    "stocks-0.05": lambda: Glasso(correlation(stock_returns()), 0.05),
    "scale-free-1000": lambda: Glasso(
        correlation(sample(scale_free_precision(1000, 0), 500, 0)), 0.1
    ),
    "modules-2000": lambda: Glasso(correlation(factor_data(100, 2000, 0)), 0.4),
    "chain-4000": lambda: Glasso(correlation(sample(band_precision(4000), 1000, 0)), 0.2),
}

CUTS: dict[str, Callable[[], Grid]] = {
    "retina-regional": lambda: regional_cut(retina(), 0.38, 0.48, 100),
    "camera-seeded": lambda: seeded_cut(data.camera() / 255, 0.2),
    "blobs-128-regional": lambda: regional_cut(blobs(128, 0), 0.3, 0.7, 100),
    "blobs-64-seeded": lambda: seeded_cut(blobs(64, 0), 0.3),
}

WALKS: dict[str, Callable[[], Walk]] = {
    "camera-4": lambda: scattered_seeds(data.camera() / 255, 4, 40, 0),
    "retina-3": lambda: scattered_seeds(retina(), 3, 60, 0),
    "blobs-96-2": lambda: scattered_seeds(ndimage.gaussian_filter(blobs(96, 0), 1), 2, 100, 0),
}

WALK_GRAPHS: dict[str, Callable[[], sparse.csr_array]] = {
    "cloud-3d": lambda: cloud(200_000, 3, 0),
    "cloud-8d": lambda: cloud(50_000, 8, 0),
    "social": lambda: social(300_000, 0),
}
