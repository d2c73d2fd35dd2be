"""The matrix that a table's network is learnt from, held whole only where it must be."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from graphopt import _core
from graphopt._base.checks import Floats
from graphopt._base.control import controlled
from graphopt._base.errors import warn

KINDS = ("pearson", "spearman", "kendall", "nonparanormal")

# Up to this many variables, holding the whole matrix is quicker than screening it again and again.
_SMALL = 1500


def _latent(correlations: Floats, kind: str) -> Floats:
    """What a rank correlation implies for the Gaussian behind the data (Liu et al., 2012)."""
    if kind in ("spearman", "kendall"):
        correlations *= np.pi / (6 if kind == "spearman" else 2)
        np.sin(correlations, out=correlations)
        correlations *= 2 if kind == "spearman" else 1
    return correlations


def _scores(values: Floats, kind: str) -> Floats:
    if kind in ("pearson", "kendall"):
        return values
    from scipy.stats import rankdata  # slow to import

    gaps = np.isnan(values)
    ranks = rankdata(np.where(gaps, np.inf, values), axis=0) / (np.sum(~gaps, axis=0) + 1)
    ranks[gaps] = np.nan
    return np.asfortranarray(ranks if kind == "spearman" else special.ndtri(ranks))


def _standardized(values: Floats) -> tuple[Floats, Floats]:
    """A column that happens to be constant in a fold or subsample gets independent noise."""
    constant = np.flatnonzero(values.min(axis=0) == values.max(axis=0))
    if len(constant):
        values = values.copy(order="F")
        values[:, constant] = np.random.default_rng(0).normal(size=(len(values), len(constant)))
    return _core.standardize(np.asfortranarray(values))


@dataclass(frozen=True)
class Correlations:
    """Either `whole` or the products of `columns`, with each entry times its two `scales`."""

    kind: str
    n_rows: int
    scales: Floats
    columns: Floats | None
    whole: Floats | None

    @classmethod
    def of(cls, values: Floats, kind: str, scales: Floats, n_threads: int | None) -> Correlations:
        scores, n_rows = _scores(values, kind), len(values)
        if kind != "kendall" and not np.isnan(values).any():
            columns = _standardized(scores)[0]
            if len(scales) > _SMALL:
                return cls(kind, n_rows, scales, columns, None)
            with controlled(n_threads):
                return cls(
                    kind, n_rows, scales, columns, _latent(_core.column_products(columns), kind)
                )

        with controlled(n_threads) as control:
            whole = _core.pairwise_correlation(
                np.asfortranarray(scores), kind == "kendall", control
            )
        if unknown := np.count_nonzero(np.isnan(whole)) // 2:
            warn(
                f"{unknown} pairs of columns share too few rows, and count as uncorrelated",
                UserWarning,
            )
        shared_rows = np.sum(np.mean(~np.isnan(values), axis=1) ** 2)
        whole = _latent(np.nan_to_num(whole, copy=False), kind)
        return cls(kind, max(round(shared_rows), 3), scales, None, whole)

    @property
    def size(self) -> int:
        return len(self.scales)

    @property
    def is_scaled(self) -> bool:
        return bool(np.any(self.scales != 1))

    def block(self, variables: NDArray[Any]) -> Floats:
        if self.whole is None:
            assert self.columns is not None
            block = _latent(
                _core.column_products(np.asfortranarray(self.columns[:, variables])), self.kind
            )
        elif len(variables) == self.size and not self.is_scaled:
            return self.whole
        else:
            block = self.whole[np.ix_(variables, variables)]
        if self.is_scaled:
            block *= self.scales[variables]
            block *= self.scales[variables, None]
        return block

    def screen(self, threshold: float, control: _core.Control) -> tuple[list[list[int]], float]:
        """Sets of variables with no entry above `threshold` between them, and the largest entry."""
        if self.whole is not None:
            entries = np.abs(self.block(np.arange(self.size)))
            np.fill_diagonal(entries, 0)
            return [list(range(self.size))], float(entries.max())
        assert self.columns is not None
        columns = np.asfortranarray(self.columns * self.scales) if self.is_scaled else self.columns
        if self.kind == "spearman":
            threshold = 6 / np.pi * math.asin(min(threshold, 2) / 2)
        components, largest = _core.screen_columns(columns, threshold, control)
        return components, float(_latent(np.array([largest]), self.kind)[0])

    def factor(self) -> Floats:
        """Columns of unit length with these products, once any negative eigenvalues are removed."""
        if self.columns is not None and self.kind != "spearman":
            return self.columns
        values, vectors = np.linalg.eigh(self.block(np.arange(self.size)))
        factor = (vectors[:, values > 1e-12] * np.sqrt(values[values > 1e-12])).T
        return np.asfortranarray(factor / np.linalg.norm(factor, axis=0))

    def trace_with(self, precision: Any) -> float:
        """tr(S P) for a sparse P."""
        entries = precision.tocoo()
        if self.whole is not None:
            products = self.whole[entries.row, entries.col]
        else:
            assert self.columns is not None
            rows, step = self.columns.T, 1 + 2**21 // self.n_rows
            parts = (slice(start, start + step) for start in range(0, entries.nnz, step))
            dots = [
                np.einsum("ij,ij->i", rows[entries.row[k]], rows[entries.col[k]]) for k in parts
            ]
            products = _latent(np.concatenate(dots), self.kind)
        return float(
            np.sum(products * entries.data * self.scales[entries.row] * self.scales[entries.col])
        )
