"""How alpha is to be chosen, and what came of that. The search itself is the library's."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from graphopt import _core
from graphopt._base.checks import as_choice, as_count, as_number
from graphopt._base.errors import warn
from graphopt._networks.observations import Source
from graphopt._networks.results.network import Network
from graphopt._networks.solvers.covariance import as_alphas

# Each criterion's number in the C++ enumeration.
_CRITERIA = {"given": 0, "banerjee": 0, "ebic": 1, "bic": 1, "cv": 2, "stars": 3, "n_edges": 4}


@dataclass(frozen=True)
class Choice:
    """`learn_network`'s arguments of the same names."""

    alpha: Any
    n_edges: Any
    alphas: Any
    n_alphas: Any
    min_ratio: Any
    gamma: Any
    score: Any
    cv: Any
    n_subsamples: Any
    instability: Any

    @property
    def criterion(self) -> str:
        if not isinstance(self.alpha, str):
            as_number(self.alpha, "alpha")
        named = ("ebic", "bic", "cv", "stars", "banerjee")
        name = as_choice(self.alpha, "alpha", named) if isinstance(self.alpha, str) else "given"
        if self.n_edges is not None and name != "ebic":
            raise ValueError("give either alpha or n_edges")
        return name if self.n_edges is None else "n_edges"

    def _alphas(self, source: Source) -> list[float]:
        if self.criterion == "given":
            return [as_number(self.alpha, "alpha")]
        if self.criterion == "banerjee":
            return [_core.banerjee_alpha(source.scales**2, source.shared_rows(), 0.05)]
        if self.alphas is not None and not as_alphas(self.alphas):
            raise ValueError("alphas is empty; give at least one value")
        return [] if self.alphas is None else as_alphas(self.alphas)

    def _resamples(self, source: Source, rng: np.random.Generator) -> list[list[int]]:
        rows = len(source.values)
        if self.criterion == "cv" and source.is_table:
            folds = as_count(self.cv, "cv", 2)
            if rows < 3 * folds:
                raise ValueError(
                    f"{folds} folds need {3 * folds} rows; lower cv, or use alpha='ebic'"
                )
            return [fold.tolist() for fold in np.array_split(rng.permutation(rows), folds)]
        if self.criterion == "stars" and source.is_table:
            taken = max(int(min(10 * math.sqrt(rows), 0.8 * rows)), 3)
            count = as_count(self.n_subsamples, "n_subsamples", 2)
            return [np.sort(rng.choice(rows, taken, replace=False)).tolist() for _ in range(count)]
        return []

    def settings(self, source: Source, rng: np.random.Generator) -> dict[str, Any]:
        n_edges = 0 if self.n_edges is None else as_count(self.n_edges, "n_edges", 0)
        if n_edges > source.size * (source.size - 1) // 2:
            raise ValueError(
                f"n_edges is {n_edges}, more than the pairs of {source.size} variables"
            )
        if not 0 <= as_number(self.gamma, "gamma") < math.inf:
            raise ValueError(f"gamma must be finite and not negative, but is {self.gamma}")
        if self.min_ratio is not None and (
            self.alphas is not None or self.criterion in ("given", "banerjee", "n_edges")
        ):
            raise ValueError(
                "min_ratio sets a grid to choose from, so leave out alphas, n_edges or a "
                "fixed alpha"
            )
        return {
            "criterion": _CRITERIA[self.criterion],
            "alphas": self._alphas(source),
            "n_alphas": as_count(self.n_alphas, "n_alphas"),
            "min_ratio": None if self.min_ratio is None else as_number(self.min_ratio, "min_ratio"),
            "gamma": 0.0 if self.criterion == "bic" else float(self.gamma),
            "score_penalized": as_choice(self.score, "score", ("refit", "penalized")) != "refit",
            "instability": as_number(self.instability, "instability"),
            "n_edges": n_edges,
            "resamples": self._resamples(source, rng),
        }

    def warn_of(self, network: Network, at_end: int) -> None:
        wanted = self.n_edges
        if wanted is not None and abs(network.n_edges - wanted) > 2 + 0.1 * wanted:
            warn(
                f"the nearest to n_edges={wanted} that was found is {network.n_edges}", UserWarning
            )
        if at_end:
            which, beyond = ("least", "smaller") if at_end < 0 else ("largest", "larger")
            remedy = (
                f"add {beyond} values to alphas"
                if self.alphas is not None
                else "lower min_ratio"
                if self.min_ratio is not None and at_end < 0
                else "try another criterion"
            )
            warn(
                f"the chosen alpha, {network.alpha:.3g}, is the {which} that could be tried, and "
                f"at that end of the path a {beyond} one might do better; {remedy}",
                UserWarning,
            )
