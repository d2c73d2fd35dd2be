"""The arguments that every function of a covariance matrix shares."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from graphopt import _core
from graphopt._checks import (
    Floats,
    Names,
    as_count,
    as_flag,
    as_floats,
    as_limit,
    as_number,
    as_symmetric,
    column_names,
    name_strings,
    to_parts,
)
from graphopt._network import Network


@dataclass(frozen=True)
class Covariance:
    matrix: Floats
    names: Names

    @classmethod
    def of(cls, cov: Any) -> Covariance:
        if isinstance(cov, cls):
            return cov
        return cls(as_symmetric(cov, "cov"), column_names(cov))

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
        }

    def alphas(
        self, alphas: Any, n_alphas: int, min_ratio: float, control: _core.Control
    ) -> list[float]:
        """The given values, or else the graphical lasso's default path."""
        if alphas is None:
            count, ratio = as_count(n_alphas, "n_alphas"), as_number(min_ratio, "min_ratio")
            return _core.default_alphas(
                self.matrix, count, ratio, name_strings(self.names), control
            )
        values = as_floats(alphas, "alphas")
        if np.ndim(alphas) != 1:
            raise ValueError(
                f"alphas must be a sequence of numbers, but has shape {np.shape(alphas)}; "
                "n_alphas= sets the length of the default path"
            )
        return list(values)
