"""The arguments that every function of a covariance matrix shares."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from scipy import sparse

from graphopt import _core
from graphopt._base.checks import (
    Floats,
    Names,
    SparseParts,
    as_choice,
    as_count,
    as_flag,
    as_limit,
    as_member,
    as_number,
    as_symmetric,
    as_vector,
    from_parts,
    name_strings,
    to_parts,
)
from graphopt._base.errors import changed, warn_unused
from graphopt._inputs.labels import places_of
from graphopt._inputs.matrices import Square, one_for_each
from graphopt._precision.results.network import Network

_Options = TypeVar("_Options", bound=_core.SolveOptions)
_LassoOptions = TypeVar("_LassoOptions", bound=_core.GlassoOptions)


@dataclass(frozen=True)
class Covariance:
    matrix: Floats
    names: Names

    @classmethod
    def of(cls, cov: Any) -> Covariance:
        if isinstance(cov, cls):
            return cov
        given = Square.of(cov, "cov")
        return cls(as_symmetric(given.values, "cov"), given.names)

    @property
    def size(self) -> int:
        return max(
            len(self.matrix), 1
        )  # the library refuses an empty matrix, with a better message

    def start_from(self, init: Any) -> SparseParts:
        """By name. A variable that `init` lacks starts without edges."""
        given = (
            Square(init.precision, init.names)
            if isinstance(init, Network)
            else Square.of(init, "init")
        )
        parts = to_parts(given.values, "init")
        if given.names is None or self.names is None or given.names == self.names:
            return parts
        places = places_of(self.names, given.names)
        known = np.flatnonzero(places >= 0)
        if len(self.names) != len(self.matrix) or (
            len(known) == 0 and len(given.names) == self.size
        ):
            return parts
        choice = sparse.csr_array(
            (np.ones(len(known)), (known, places[known])), (self.size, len(given.names))
        )
        variances = self.matrix.diagonal()
        alone = np.divide(
            1, variances, out=np.zeros(self.size), where=(places < 0) & (variances > 1e-300)
        )
        return to_parts(choice @ from_parts(parts) @ choice.T + sparse.diags_array(alone), "init")

    def warm_start(self, init: Any) -> SparseParts | None:
        return None if init is None else self.start_from(init)

    def options(self, *, groups: Any = None, **solving: Any) -> _core.GlassoOptions:
        options = set_solver(_core.GlassoOptions(), self.names, **solving)
        if groups is not None:
            options.groups = self._numbered_groups(groups)
        return options

    def _numbered_groups(self, groups: Any) -> list[int]:
        groups = one_for_each(groups, self.names, self.size, "groups", "cov")
        if isinstance(groups, str) or np.shape(groups) != (self.size,):
            raise ValueError(f"groups must give one label for each of the {self.size} variables")
        numbers: dict[Any, int] = {}
        return [numbers.setdefault(label, len(numbers)) for label in np.asarray(groups, object)]


def set_stopping(options: _Options, names: Names, tol: float, max_iter: int | None) -> _Options:
    options.tol = as_number(tol, "tol")
    options.max_iter = as_limit(max_iter)
    options.names = name_strings(names)
    return options


def set_solver(
    options: _LassoOptions,
    names: Names,
    *,
    tol: float = 1e-6,
    max_iter: int | None = None,
    penalize_diagonal: bool = False,
    history: bool = False,
    solver: str = "auto",
    route: str = "auto",
) -> _LassoOptions:
    options.penalize_diagonal = as_flag(penalize_diagonal, "penalize_diagonal")
    options.history = as_flag(history, "history")
    options.solver = as_choice(solver, "solver", _core.glasso_solvers())
    options.route = as_member(route, "route", _core.Route)
    if solver != "auto" and route == "dense":
        warn_unused(f"with solver={solver!r}, which is always dense", "route")
    return set_stopping(options, names, tol, max_iter)


def as_alphas(alphas: Any) -> list[float]:
    if np.ndim(alphas) == 0:
        raise ValueError("alphas must be a sequence; n_alphas= sets the length of the default path")
    return list(as_vector(alphas, "alphas"))


def warn_of_unused_grid(n_alphas: int, min_ratio: float) -> None:
    warn_unused("beside alphas", *changed(n_alphas=(n_alphas, 20), min_ratio=(min_ratio, 0.05)))


def as_path_shape(n_alphas: int, min_ratio: float) -> tuple[int, float]:
    return as_count(n_alphas, "n_alphas"), as_number(min_ratio, "min_ratio")
