"""The arguments that every function of a covariance matrix shares."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from graphopt import _core
from graphopt._base.checks import (
    Floats,
    Names,
    as_choice,
    as_count,
    as_flag,
    as_limit,
    as_number,
    as_symmetric,
    as_vector,
    column_names,
    name_strings,
    to_parts,
)
from graphopt._networks.network import Network


@dataclass(frozen=True)
class Covariance:
    matrix: Floats
    names: Names

    @classmethod
    def of(cls, cov: Any) -> Covariance:
        if isinstance(cov, cls):
            return cov
        return cls(as_symmetric(cov, "cov"), column_names(cov))

    @property
    def size(self) -> int:
        return max(
            len(self.matrix), 1
        )  # the library refuses an empty matrix, with a better message

    def check_same_names(self, names: Names, argument: str) -> None:
        """A labelled argument in another order would silently apply to the wrong variables."""
        if names and self.names and names != self.names and set(names) == set(self.names):
            raise ValueError(f"{argument} has the variables of cov in another order; reorder it")

    def settings(
        self,
        control: _core.Control,
        *,
        tol: float,
        max_iter: int | None,
        penalize_diagonal: bool = False,
        init: Any = None,
        history: bool = False,
        solver: str = "auto",
        groups: Any = None,
    ) -> dict[str, Any]:
        if isinstance(init, Network):
            init = init.precision
        return {
            "tol": as_number(tol, "tol"),
            "max_iter": as_limit(max_iter),
            "penalize_diagonal": as_flag(penalize_diagonal, "penalize_diagonal"),
            "init": None if init is None else to_parts(init, "init"),
            "history": as_flag(history, "history"),
            "names": name_strings(self.names),
            "control": control,
            "solver": as_choice(solver, "solver", _core.glasso_solvers()),
            "groups": [] if groups is None else self._numbered_groups(groups),
        }

    def _numbered_groups(self, groups: Any) -> list[int]:
        if isinstance(groups, Mapping) or hasattr(groups, "iloc"):
            keys = self.names or range(self.size)
            if all(key in groups for key in keys):
                groups = [groups[key] for key in keys]
        if isinstance(groups, (str, Mapping)) or np.shape(groups) != (self.size,):
            raise ValueError(f"groups must give one label for each of the {self.size} variables")
        numbers: dict[Any, int] = {}
        return [numbers.setdefault(label, len(numbers)) for label in groups]


def as_alphas(alphas: Any) -> list[float]:
    if np.ndim(alphas) == 0:
        raise ValueError("alphas must be a sequence; n_alphas= sets the length of the default path")
    return list(as_vector(alphas, "alphas"))


def as_path_shape(n_alphas: int, min_ratio: float) -> tuple[int, float]:
    return as_count(n_alphas, "n_alphas"), as_number(min_ratio, "min_ratio")
