"""A known Gaussian network, seen as people measure it: in answers, counts and time series."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.signal import lfilter
from scipy.stats import norm

from workloads import questionnaire_precision, signed_precision

Generator = np.random.Generator


def floored_items(z: np.ndarray, rng: Generator) -> np.ndarray:
    """Four-point answers, most of them at the floor, as symptoms are."""
    first = rng.uniform(-0.2, 0.9, z.shape[1])
    return sum(1.0 * (z > first + step) for step in (0, 0.7, 1.3))


def yes_or_no(z: np.ndarray, rng: Generator) -> np.ndarray:
    return 1.0 * (z > norm.isf(rng.uniform(0.07, 0.4, z.shape[1])))


def mixed(z: np.ndarray, rng: Generator) -> np.ndarray:
    """In turn: yes or no, five points, a skewed amount, and an amount that is often zero."""
    forms = [
        yes_or_no(z, rng),
        np.digitize(z, [-1.2, -0.4, 0.4, 1.2]),
        np.exp(z),
        np.expm1(z).clip(0),
    ]
    return np.choose(np.arange(z.shape[1]) % 4, forms)


def with_missing(z: np.ndarray, rng: Generator) -> np.ndarray:
    """Cells go missing more often where the first column is high, and three columns begin late."""
    lost = rng.random(z.shape) < np.where(z[:, :1] > 0.5, 0.35, 0.08)
    lost[:, 0] = False
    lost[: -len(z) // 12, -3:] = True
    return np.where(lost, np.nan, z)


def heavy_tails(z: np.ndarray, rng: Generator) -> np.ndarray:
    return z / np.sqrt(rng.chisquare(4, (len(z), 1)) / 4)


def in_time(z: np.ndarray, rng: Generator) -> np.ndarray:
    return lfilter([1], [1, -0.75], z, axis=0)


def cell_counts(z: np.ndarray, rng: Generator) -> np.ndarray:
    """Cells read to unequal depths; mean counts run from 0.3 to 30."""
    depth = rng.lognormal(0, 0.6, (len(z), 1))
    return rng.poisson(depth * np.exp(rng.uniform(-1.5, 3, z.shape[1]) + 0.8 * z)).astype(float)


def read_shares(z: np.ndarray, rng: Generator) -> np.ndarray:
    """A microbiome: only each taxon's share of a sample's reads means anything."""
    amounts = np.exp(rng.normal(0, 1.5, z.shape[1]) + 1.2 * z)
    reads = rng.lognormal(8.5, 0.6, len(z)).astype(int)
    return rng.multinomial(reads, amounts / amounts.sum(axis=1, keepdims=True)).astype(float)


@dataclass(frozen=True)
class Lens:
    see: Callable[[np.ndarray, Generator], np.ndarray]
    network: Callable[[Generator], np.ndarray]
    rows: int
    options: dict = field(default_factory=dict)  # what its user tells the library


def _scales(rng: Generator) -> np.ndarray:
    return questionnaire_precision(int(rng.integers(1 << 30)))


def _random(rng: Generator) -> np.ndarray:
    return signed_precision("random", 50, int(rng.integers(1 << 30)), degree=3)


AUTO = {"correlation": "auto"}
LENSES = {
    "floored items": Lens(floored_items, _scales, 800, AUTO),
    "yes or no": Lens(yes_or_no, _scales, 2000, AUTO),
    "mixed": Lens(mixed, _random, 1000, AUTO),
    "missing": Lens(with_missing, _random, 600, {"missing": "em"}),
    "heavy tails": Lens(heavy_tails, _random, 500, AUTO),
    "in time": Lens(in_time, _random, 600, {"time_series": True}),
    "cell counts": Lens(cell_counts, _random, 1500, {"correlation": "counts"}),
    "read shares": Lens(read_shares, _random, 500, {"correlation": "compositional"}),
}


def draw(name: str, seed: int, unrelated: bool = False) -> tuple[np.ndarray, np.ndarray]:
    """The table, and the true partial correlations. With `unrelated`, there are no edges."""
    lens, rng = LENSES[name], np.random.default_rng(seed)
    precision = lens.network(rng)
    if unrelated:
        precision = np.eye(len(precision))
    covariance, unit = np.linalg.inv(precision), np.sqrt(np.diag(precision))
    z = rng.standard_normal((lens.rows, len(precision))) @ np.linalg.cholesky(covariance).T
    return lens.see(z / np.sqrt(np.diag(covariance)), rng), -precision / np.outer(unit, unit)


# Negative controls: each column keeps its own character, and loses every tie to the others.


def shuffled(table: np.ndarray, rng: Generator) -> np.ndarray:
    return rng.permuted(table.astype(float), axis=0)


def dephased(series: np.ndarray, rng: Generator) -> np.ndarray:
    """Each column keeps its autocorrelation."""
    spectrum = np.fft.rfft(series - series.mean(axis=0), axis=0)
    return np.fft.irfft(
        spectrum * np.exp(2j * np.pi * rng.random(spectrum.shape)), len(series), axis=0
    )
