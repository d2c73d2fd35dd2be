"""How to learn a network: `learn_network`'s arguments, checked and given the library's types."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

from graphopt import _core
from graphopt._base.checks import (
    as_choice,
    as_count,
    as_flag,
    as_member,
    as_number,
    as_optional_number,
)
from graphopt._base.errors import changed, warn_unused
from graphopt._data.observations import Source
from graphopt._inputs.pairs import as_pair_set
from graphopt._precision.covariance import as_alphas, set_solver
from graphopt._statistics.learn.methods import METHODS

_CRITERIA = {
    "ebic": _core.Criterion.information,
    "bic": _core.Criterion.information,
    "cv": _core.Criterion.cross_validation,
    "stars": _core.Criterion.stability,
    "banerjee": _core.Criterion.banerjee,
    "given": _core.Criterion.given,
    "n_edges": _core.Criterion.edge_count,
}


@dataclass(frozen=True, kw_only=True)
class Recipe:
    method: Any = "glasso"
    alpha: Any = "ebic"
    n_edges: Any = None
    allowed: Any = None
    required: Any = None
    refit: Any = False
    alphas: Any = None
    n_alphas: Any = 20
    min_ratio: Any = None
    gamma: Any = 0.5
    score: Any = "refit"
    cv: Any = 5
    n_subsamples: Any = 20
    instability: Any = 0.05
    options: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        method = METHODS[as_choice(self.method, "method", METHODS)]
        known = method.own_options + method.solver_options
        for name in self.options.keys() - known:
            raise TypeError(
                f"method {self.method!r} has no option {name!r}; it takes {', '.join(known)}"
            )

    @classmethod
    def of(cls, arguments: dict[str, Any]) -> Recipe:
        """Any that it does not know are the method's own options."""
        known = {one.name for one in fields(cls)} - {"options"}
        rest = {name: value for name, value in arguments.items() if name not in known}
        return cls(**{name: arguments[name] for name in known & arguments.keys()}, options=rest)

    @cached_property
    def criterion(self) -> str:
        if not isinstance(self.alpha, str):
            as_number(self.alpha, "alpha")
        named = ("ebic", "bic", "cv", "stars", "banerjee")
        name = as_choice(self.alpha, "alpha", named) if isinstance(self.alpha, str) else "given"
        if self.n_edges is not None and name != "ebic":
            raise ValueError("give either alpha or n_edges")
        return name if self.n_edges is None else "n_edges"

    @property
    def settings(self) -> dict[str, Any]:
        """What a methods section needs, beside the result itself."""
        return {
            "criterion": self.criterion,
            "gamma": float(self.gamma),
            "score": self.score,
            "cv": self.cv,
            "refit": bool(self.refit),
            "knowledge": self.allowed is not None or self.required is not None,
        }

    def for_source(self, source: Source) -> _core.LearnOptions:
        method, options = METHODS[self.method], _core.LearnOptions()
        options.method = as_member(self.method, "method", _core.Method)
        options.refit = as_flag(self.refit, "refit")
        self._check_pairing(source)
        set_solver(options, source.names, **self._among(method.solver_options))
        method.set_own(options, source.size, **self._among(method.own_options))
        options.allowed = as_pair_set(self.allowed, source.names, source.size, "allowed")
        options.required = as_pair_set(self.required, source.names, source.size, "required")
        self._set_criterion(options, source.size)
        if "tol" in self.options:
            options.resample_tol = options.tol
        self._warn_of_unused()
        return options

    def _among(self, names: tuple[str, ...]) -> dict[str, Any]:
        return {name: value for name, value in self.options.items() if name in names}

    def _check_pairing(self, source: Source) -> None:
        name, method, criterion = self.method, METHODS[self.method], self.criterion
        is_refused = method.criteria is not None and criterion not in method.criteria
        has_grid = self.alphas is not None or self.min_ratio is not None
        has_knowledge = self.allowed is not None or self.required is not None
        if method.no_alpha and (is_refused or self.min_ratio is not None):
            raise ValueError(f"{method.no_alpha}, so leave alpha and n_edges out, and min_ratio")
        if not method.takes_grid and (
            is_refused or has_grid or self.refit or self.score != "refit"
        ):
            raise ValueError(
                f"{name!r} takes a number, 'ebic' or 'bic' for alpha, and no n_edges, alphas, "
                "min_ratio, score or refit"
            )
        if criterion == "banerjee" and name != "glasso":
            raise ValueError(
                f"alpha='banerjee' is a guarantee about the graphical lasso, not about {name!r}; "
                "use 'ebic'"
            )
        if not (source.options.standardize or method.has_units):
            raise ValueError(f"{name!r} is free of units, so standardize must be True")
        if has_knowledge and not method.takes_knowledge:
            raise ValueError(
                f"{name!r} takes no allowed or required edges; use 'glasso', 'stepwise', "
                "'reweighted' or 'neighborhood'"
            )
        is_one_alpha = criterion in ("given", "banerjee", "n_edges")
        if self.min_ratio is not None and (self.alphas is not None or is_one_alpha):
            raise ValueError(
                "min_ratio sets a grid to choose from, so leave out alphas, n_edges or a "
                "fixed alpha"
            )

    def _warn_of_unused(self) -> None:
        method, criterion = METHODS[self.method], self.criterion
        is_bic = not method.no_alpha and criterion in ("ebic", "bic")
        has_grid = (
            method.takes_grid and not method.no_alpha and (is_bic or criterion in ("cv", "stars"))
        )
        chooses_rank = self.method == "latent" and self.options.get("rank_penalty") is None
        is_used = {
            "alpha": not method.no_alpha,
            "alphas": has_grid,
            "n_alphas": has_grid and self.alphas is None,
            "gamma": (is_bic or chooses_rank) and criterion != "bic",
            "score": is_bic and self.method != "neighborhood",
            "cv": has_grid and criterion == "cv",
            "n_subsamples": criterion == "stars",
            "instability": criterion == "stars",
            "refit": self.method != "stepwise",
        }
        unused = {
            name: (getattr(self, name), getattr(Recipe, name))
            for name, used in is_used.items()
            if not used
        }
        choice = "n_edges" if criterion == "n_edges" else f"alpha={self.alpha!r}"
        choice += " and alphas" * (has_grid and self.alphas is not None)
        warn_unused(
            f"with method={self.method!r}" + f" and {choice}" * (not method.no_alpha),
            *changed(**unused),
        )

    def _set_criterion(self, options: _core.LearnOptions, size: int) -> None:
        criterion = self.criterion
        options.criterion = _CRITERIA[criterion]
        options.n_edges = 0 if self.n_edges is None else as_count(self.n_edges, "n_edges", 0)
        if options.n_edges > size * (size - 1) // 2:
            raise ValueError(f"n_edges is {self.n_edges}, more than the pairs of {size} variables")
        if not 0 <= as_number(self.gamma, "gamma") < math.inf:
            raise ValueError(f"gamma must be finite and not negative, but is {self.gamma}")
        options.gamma = 0.0 if criterion == "bic" else float(self.gamma)
        options.n_alphas = as_count(self.n_alphas, "n_alphas")
        options.min_ratio = as_optional_number(self.min_ratio, "min_ratio")
        options.score_penalized = as_choice(self.score, "score", ("refit", "penalized")) != "refit"
        options.instability = as_number(self.instability, "instability")
        if criterion == "cv":
            options.n_folds = as_count(self.cv, "cv", 2)
        if criterion == "stars":
            options.n_subsamples = as_count(self.n_subsamples, "n_subsamples", 2)
        if criterion == "given":
            options.alphas = [as_number(self.alpha, "alpha")]
        elif criterion != "banerjee" and self.alphas is not None:
            options.alphas = as_alphas(self.alphas)
            if not options.alphas:
                raise ValueError("alphas is empty; give at least one value")
