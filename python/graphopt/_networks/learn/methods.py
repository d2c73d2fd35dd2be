"""The methods of `learn_network`, and all that differs between them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from graphopt._base.checks import as_choice, as_number
from graphopt._networks.learn.fan_out import Fit, by_blocks, by_components
from graphopt._networks.learn.isee import isee_of_source
from graphopt._networks.learn.neighborhood import RULES
from graphopt._networks.solvers.degree_prior import degree_weights
from graphopt._networks.solvers.latent import latent_of_source
from graphopt._networks.solvers.scale_free import SOLVERS

_PLAIN = {"degree_weights": np.empty(0), "epsilon": 1.0, "beta": None, "both": True}


def _prior(options: dict[str, Any], size: int) -> dict[str, Any]:
    as_choice(options.get("solver", "auto"), "solver", SOLVERS)
    shape = {k: v for k, v in options.items() if k in ("prior", "beta", "epsilon", "decay")}
    return {"degree_weights": degree_weights(size, **shape)}


def _reweighting(options: dict[str, Any], size: int) -> dict[str, Any]:
    return {k: as_number(options[k], k) for k in ("epsilon", "beta") if options.get(k) is not None}


def _rule(options: dict[str, Any], size: int) -> dict[str, Any]:
    return {"both": as_choice(options.get("rule", "and"), "rule", RULES) == "and"}


@dataclass(frozen=True)
class Method:
    number: int  # in the C++ enumeration
    options: tuple[str, ...]
    read_options: Callable[[dict[str, Any], int], dict[str, Any]] = lambda options, size: {}
    no_alpha: str = ""  # why it takes none
    has_units: bool = True
    takes_knowledge: bool = True
    takes_grid: bool = True  # and a choice of score, and a refit
    criteria: tuple[str, ...] | None = None  # if it does not take them all
    learn: Callable[..., Any] | None = None  # in place of the library's learn_network
    spread: Fit | None = None  # how one fit is shared among jobs

    def settings(self, options: dict[str, Any], size: int) -> dict[str, Any]:
        return {"method": self.number, **_PLAIN, **self.read_options(options, size)}


METHODS = {
    "glasso": Method(
        0, ("solver", "route", "penalize_diagonal", "tol", "max_iter"), spread=by_components
    ),
    "stepwise": Method(
        4,
        ("tol",),
        no_alpha="the stepwise method sets its own price for an edge",
        criteria=("ebic",),
    ),
    "scale_free": Method(
        1,
        ("prior", "beta", "epsilon", "decay", "solver", "tol", "max_iter"),
        _prior,
        takes_knowledge=False,
        spread=by_components,
    ),
    "reweighted": Method(2, ("epsilon", "beta", "tol", "max_iter"), _reweighting),
    "isee": Method(
        0,
        ("threshold", "n_permutations"),
        no_alpha="ISEE sets its own penalty, and threshold= fixes its threshold",
        has_units=False,
        takes_knowledge=False,
        criteria=("ebic", "cv", "n_edges"),
        learn=lambda source, options, choice, settings, rng, jobs: isee_of_source(
            source, options, choice.n_edges, rng, jobs
        ),
    ),
    "latent": Method(
        0,
        ("rank_penalty", "tol", "max_iter"),
        has_units=False,
        takes_knowledge=False,
        takes_grid=False,
        criteria=("ebic", "bic", "given"),
        learn=lambda source, options, choice, settings, rng, jobs: latent_of_source(
            source, options, choice, settings, jobs
        ),
    ),
    "neighborhood": Method(3, ("rule", "max_iter"), _rule, has_units=False, spread=by_blocks),
}
