"""What a network is learnt from: a table, or a covariance and its number of rows."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from graphopt import _core
from graphopt._base.checks import Floats, Names, as_choice, as_flag, as_number
from graphopt._inputs.labels import as_names
from graphopt._inputs.tables import Dropped, Table
from graphopt._networks.solvers.covariance import Covariance

# In the order of the C++ enumeration.
KINDS = ("pearson", "spearman", "kendall", "nonparanormal", "polychoric")

# Up to this many variables, holding the whole matrix is quicker than screening it in tiles.
_SMALL = 1500


@dataclass(frozen=True)
class Source:
    values: Floats  # rows of data, or a covariance
    is_table: bool
    n_samples: float
    deviations: Floats
    standardize: bool
    names: Names
    kind: str = "pearson"
    dropped: Dropped | None = None

    @classmethod
    def of(
        cls,
        data: Any,
        cov: Any,
        n_samples: Any,
        correlation: Any,
        standardize: Any,
        names: Any,
        missing: Any,
        constant: Any,
    ) -> Source:
        """From `learn_network`'s arguments of these names."""
        kind = as_choice(correlation, "correlation", KINDS)
        standardize = as_flag(standardize, "standardize")
        if (data is None) == (cov is None) or (cov is None) != (n_samples is None):
            raise ValueError("give either data, or cov and n_samples")
        if cov is None:
            table = Table.of(
                data,
                names=names,
                missing=missing,
                constant=constant,
                takes_gaps=True,
                takes_ranks=kind != "pearson",
            )
            return cls.of_table(table, kind, standardize)
        if kind != "pearson" or missing is not None or constant is not None:
            raise ValueError("correlation, missing and constant apply to data, not to cov")
        return cls.of_covariance(cov, n_samples, names, standardize)

    @classmethod
    def of_table(cls, table: Table, kind: str, standardize: bool) -> Source:
        deviations = np.nanstd(table.values, axis=0)
        return cls(
            table.values,
            True,
            len(table.values),
            deviations,
            standardize,
            table.names,
            kind,
            table.dropped,
        )

    @classmethod
    def of_covariance(cls, cov: Any, n_samples: Any, names: Any, standardize: bool) -> Source:
        given = Covariance.of(cov)
        labels = given.names if names is None else as_names(names, given.size)
        with np.errstate(invalid="ignore"):  # the library names a bad variance
            deviations = np.sqrt(given.matrix.diagonal())
        return cls(
            given.matrix, False, as_number(n_samples, "n_samples"), deviations, standardize, labels
        )

    def on_rows(self, rows: Any) -> Source:
        """A resample. It keeps the whole table's units, since a column may be constant in it."""
        return replace(self, values=np.asfortranarray(self.values[rows]), n_samples=len(rows))

    @property
    def size(self) -> int:
        return int(self.values.shape[1])

    @property
    def has_gaps(self) -> bool:
        return self.is_table and bool(np.isnan(self.values).any())

    @property
    def is_tiled(self) -> bool:
        is_pair_by_pair = self.kind in ("kendall", "polychoric") or self.has_gaps
        return self.is_table and self.size > _SMALL and not is_pair_by_pair

    @property
    def scales(self) -> Floats:
        """The deviations of the variables that the penalty applies to."""
        return np.ones(self.size) if self.standardize else self.deviations

    @property
    def units(self) -> Floats:
        """What is left of the deviations."""
        return self.deviations if self.standardize else np.ones(self.size)

    def shared_rows(self) -> float:
        """With gaps, the mean number of rows that two columns have in common."""
        if not self.has_gaps:
            return self.n_samples
        return max(round(float(np.sum(np.mean(~np.isnan(self.values), axis=1) ** 2))), 3)

    def settings(self) -> dict[str, Any]:
        return {"correlation": KINDS.index(self.kind), "scales": self.scales, "most_held": _SMALL}

    def learn(self, settings: dict[str, Any]) -> dict[str, Any]:
        if self.is_table:
            return _core.learn_from_data(self.values, settings)
        return _core.learn_from_covariance(self.values, self.n_samples, self.standardize, settings)
