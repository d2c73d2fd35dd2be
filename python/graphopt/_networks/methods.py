"""The methods of `learn_network`, and all that differs between them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from graphopt._networks.degree_prior import degree_weights
from graphopt._networks.glasso import graphical_lasso, graphical_lasso_path
from graphopt._networks.network import Network
from graphopt._networks.reweighted import reweighted_l1
from graphopt._networks.scale_free import scale_free, scale_free_path


def _flat_prices(size: int, options: dict[str, Any]) -> tuple[float, float]:
    return 1.0, 1.0


def _degree_prices(size: int, options: dict[str, Any]) -> tuple[float, float]:
    shape = {k: v for k, v in options.items() if k in ("prior", "beta", "epsilon", "decay")}
    weights = degree_weights(size, **shape)
    return (float(weights[0]) or 1.0, float(weights[-1])) if size > 1 else (1.0, 1.0)


def _reweighted_prices(size: int, options: dict[str, Any]) -> tuple[float, float]:
    return 1 / options.get("epsilon", 1.0), 0.0


@dataclass(frozen=True)
class Method:
    options: tuple[str, ...]
    solve: Callable[..., Network] | None = None  # from a covariance; the others regress columns
    solve_path: Callable[..., list[Network]] | None = None
    # What an edge pays for a unit of alpha: at first, and at least.
    prices: Callable[[int, dict[str, Any]], tuple[float, float]] = _flat_prices
    has_alpha: bool = True


METHODS = {
    "glasso": Method(
        ("solver", "penalize_diagonal", "tol", "max_iter"), graphical_lasso, graphical_lasso_path
    ),
    "scale_free": Method(
        ("prior", "beta", "epsilon", "decay", "tol", "max_iter"),
        scale_free,
        scale_free_path,
        _degree_prices,
    ),
    "reweighted": Method(
        ("epsilon", "beta", "tol", "max_iter"), reweighted_l1, prices=_reweighted_prices
    ),
    "isee": Method(("threshold", "n_permutations"), has_alpha=False),
    "neighborhood": Method(("rule", "max_iter")),
}
