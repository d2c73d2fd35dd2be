"""The arguments that every function of a covariance matrix shares."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from scipy import sparse

from graphopt import _core
from graphopt._base.checks import (
    Floats,
    Names,
    SparseParts,
    as_symmetric,
    as_vector,
    from_parts,
    name_strings,
    to_parts,
)
from graphopt._base.control import controlled_by
from graphopt._base.errors import changed, warn_unused
from graphopt._base.messages import worded
from graphopt._base.options import assigned
from graphopt._inputs.labels import places_of
from graphopt._inputs.matrices import Square, one_for_each
from graphopt._precision.keywords import DEFAULTS
from graphopt._precision.results.advice import warn_unless_converged
from graphopt._precision.results.network import Network

_Network = TypeVar("_Network", bound=Network)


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

    @contextmanager
    def solving(
        self, keywords: Mapping[str, Any]
    ) -> Iterator[tuple[_core.GlassoOptions, SparseParts | None]]:
        """The library's options, and the warm start."""
        options, init = assigned(_core.GlassoOptions(), keywords), keywords.get("init")
        options.names = name_strings(self.names)
        warn_if_route_unused(keywords)
        if (groups := keywords.get("groups")) is not None:
            options.groups = self._numbered_groups(groups)
        start = None if init is None else self.start_from(init)
        with controlled_by(keywords) as options.control:
            yield options, start

    def checked(self, keywords: Mapping[str, Any], *networks: _Network) -> list[_Network]:
        solver = keywords.get("solver", "auto")
        warn_unless_converged(*networks, variances=self.matrix.diagonal(), solver=solver)
        return list(networks)

    def _numbered_groups(self, groups: Any) -> list[int]:
        groups = one_for_each(groups, self.names, self.size, "groups", "cov")
        if isinstance(groups, str) or np.shape(groups) != (self.size,):
            raise ValueError(f"groups must give one label for each of the {self.size} variables")
        numbers: dict[Any, int] = {}
        return [numbers.setdefault(label, len(numbers)) for label in np.asarray(groups, object)]


def warn_if_route_unused(keywords: Mapping[str, Any]) -> None:
    if (solver := keywords.get("solver", "auto")) != "auto" and keywords.get("route") == "dense":
        warn_unused(worded("with `solver={!r}`, which is always dense", solver), "route")


def as_alphas(alphas: Any) -> list[float]:
    if np.ndim(alphas) == 0:
        raise ValueError(
            worded("alphas must be a sequence; `n_alphas=` sets the length of the default path")
        )
    return list(as_vector(alphas, "alphas"))


def path_alphas(
    alphas: Any, default_path: Callable[[int, float], list[float]], **shape: Any
) -> list[float]:
    if alphas is not None:
        warn_unused("beside alphas", *changed(DEFAULTS, **shape))
        return as_alphas(alphas)
    grid = assigned(_core.AlphaGrid(), shape)
    return default_path(grid.n_alphas, grid.min_ratio)
