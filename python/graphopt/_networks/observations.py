"""What a network is learnt from: a table and its observation model, or a covariance matrix."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from graphopt import _core
from graphopt._base.checks import Floats, Names, as_flag, as_member, as_number, name_strings
from graphopt._inputs.labels import as_names
from graphopt._inputs.table_sets import aligned_tables
from graphopt._inputs.tables import Dropped, Table
from graphopt._networks.solvers.covariance import Covariance

# Up to this many variables, holding the whole matrix is quicker than screening it in tiles.
_SMALL = 1500


@dataclass(frozen=True)
class Source:
    """The library's observations, and what only Python knows of them."""

    observations: _core.Observations
    size: int
    n_rows: int  # 0 for a covariance
    standardize: bool
    names: Names
    dropped: Dropped | None = None

    @cached_property
    def deviations(self) -> Floats:
        return self.observations.deviations()

    @property
    def scales(self) -> Floats:
        """The standard deviations of the variables that the penalty applies to."""
        return np.ones(self.size) if self.standardize else self.deviations

    @property
    def units(self) -> Floats:
        """What is left of the data's standard deviations."""
        return self.deviations if self.standardize else np.ones(self.size)


@dataclass(frozen=True, kw_only=True)
class DataOptions:
    """The arguments that say what the data is, which every statistical call reads here."""

    correlation: Any = "pearson"
    standardize: Any = True
    names: Any = None
    missing: Any = None
    constant: Any = None

    def read(
        self, data: Any, cov: Any = None, n_samples: Any = None, most_held: int | None = None
    ) -> Source:
        if (data is None) == (cov is None) or (cov is None) != (n_samples is None):
            raise ValueError("give either data, or cov and n_samples")
        if cov is not None:
            return self._of_covariance(cov, n_samples)
        return self.of_table(Table.of(data, **self._table_options()), most_held)

    def read_all(self, tables: Mapping[str, Any], most_held: int | None = None) -> list[Source]:
        """Tables of the same variables. The keys are what messages call them."""
        return [
            self.of_table(table, most_held)
            for table in aligned_tables(tables, **self._table_options())
        ]

    def of_table(self, table: Table, most_held: int | None = None) -> Source:
        options = _core.ObservationOptions()
        options.kind = self._kind
        options.standardize = as_flag(self.standardize, "standardize")
        options.most_held = _SMALL if most_held is None else most_held
        rows, size = table.values.shape
        observations = _core.Observations(table.values, options)
        return Source(observations, size, rows, options.standardize, table.names, table.dropped)

    @property
    def _kind(self) -> _core.CorrelationKind:
        return as_member(self.correlation, "correlation", _core.CorrelationKind)

    def _table_options(self) -> dict[str, Any]:
        return {
            "names": self.names,
            "missing": self.missing,
            "constant": self.constant,
            "takes_missing": True,
            "takes_ranks": self._kind != _core.CorrelationKind.pearson,
        }

    def _of_covariance(self, cov: Any, n_samples: Any) -> Source:
        if (
            self._kind != _core.CorrelationKind.pearson
            or self.missing is not None
            or self.constant is not None
        ):
            raise ValueError("correlation, missing and constant apply to data, not to cov")
        given, standardize = Covariance.of(cov), as_flag(self.standardize, "standardize")
        names = given.names if self.names is None else as_names(self.names, given.size)
        observations = _core.Observations.of_covariance(
            given.matrix, as_number(n_samples, "n_samples"), standardize, name_strings(names)
        )
        return Source(observations, given.size, 0, standardize, names)
