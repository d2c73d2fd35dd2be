"""The options of each of `learn_network`'s methods, and the arguments that it cannot take."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from graphopt import _core
from graphopt._base.checks import as_choice, as_count, as_member, as_number, as_optional_number
from graphopt._precision.scale_free import SOLVERS
from graphopt._prior.degree_prior import degree_weights


def _set_prior(options: _core.LearnOptions, size: int, **shape: Any) -> None:
    as_choice(options.solver, "solver", SOLVERS)
    options.degree_weights = degree_weights(size, **shape)


def _set_reweighting(
    options: _core.LearnOptions, size: int, epsilon: Any = None, beta: Any = None
) -> None:
    if epsilon is not None:
        options.reweighting.epsilon = as_number(epsilon, "epsilon")
    options.reweighting.beta = as_optional_number(beta, "beta")


def _set_isee(
    options: _core.LearnOptions, size: int, threshold: Any = None, n_permutations: Any = 5
) -> None:
    options.isee_threshold = as_optional_number(threshold, "threshold")
    options.isee_permutations = as_count(n_permutations, "n_permutations")


def _set_latent(options: _core.LearnOptions, size: int, rank_penalty: Any = None) -> None:
    options.rank_penalty = as_optional_number(rank_penalty, "rank_penalty")


def _set_rule(options: _core.LearnOptions, size: int, rule: Any = "and") -> None:
    options.rule = as_member(rule, "rule", _core.EdgeRule)


@dataclass(frozen=True)
class Method:
    solver_options: tuple[str, ...] = ("tol", "max_iter")
    own_options: tuple[str, ...] = ()
    set_own: Callable[..., None] = lambda options, size: None
    no_alpha: str = ""  # why it takes none
    has_units: bool = True
    takes_knowledge: bool = True
    takes_grid: bool = True  # and a choice of score, and a refit
    criteria: tuple[str, ...] | None = None  # if it does not take them all


METHODS = {
    "glasso": Method(("solver", "route", "penalize_diagonal", "tol", "max_iter")),
    "stepwise": Method(
        ("tol",),
        no_alpha="the stepwise method sets its own price for an edge",
        criteria=("ebic",),
    ),
    "scale_free": Method(
        ("solver", "tol", "max_iter"),
        ("prior", "beta", "epsilon", "decay"),
        _set_prior,
        takes_knowledge=False,
    ),
    "reweighted": Method(own_options=("epsilon", "beta"), set_own=_set_reweighting),
    "isee": Method(
        (),
        ("threshold", "n_permutations"),
        _set_isee,
        no_alpha="ISEE sets its own penalty, and threshold= fixes its threshold",
        has_units=False,
        takes_knowledge=False,
        criteria=("ebic", "cv", "n_edges"),
    ),
    "latent": Method(
        own_options=("rank_penalty",),
        set_own=_set_latent,
        has_units=False,
        takes_knowledge=False,
        takes_grid=False,
        criteria=("ebic", "bic", "given"),
    ),
    "neighborhood": Method(("max_iter",), ("rule",), _set_rule, has_units=False),
}
