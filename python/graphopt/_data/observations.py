"""What a network is learnt from: a table and its observation model, or a covariance matrix."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from graphopt import _core
from graphopt._base.checks import (
    Floats,
    Names,
    as_choice,
    as_number,
    as_symmetric,
    name_strings,
)
from graphopt._base.errors import DataWarning, changed, warn, warn_unused
from graphopt._base.messages import mention, worded
from graphopt._base.options import assigned
from graphopt._data.data_model import DataModel
from graphopt._data.keywords import DEFAULTS
from graphopt._inputs.conditions import by_condition, split_table
from graphopt._inputs.covariates import with_row_design
from graphopt._inputs.labels import as_names, listed, places_of
from graphopt._inputs.matrices import Square
from graphopt._inputs.paired import matched_frames, on_shared_rows
from graphopt._inputs.row_design import RowDesign
from graphopt._inputs.series import as_series
from graphopt._inputs.table_sets import aligned_tables
from graphopt._inputs.tables import Dropped, Table

_KINDS = {
    "continuous": _core.ColumnKind.continuous,
    "ordinal": _core.ColumnKind.ordinal,
    "binary": _core.ColumnKind.ordinal,
    "zero_inflated": _core.ColumnKind.zero_inflated,
}
_READS_KINDS = ("auto", "polychoric")
_READS_AMOUNTS = ("pearson", "counts", "compositional")  # the others need only an order


@dataclass(frozen=True)
class Source:
    """The library's observations, and what only Python knows of them."""

    observations: _core.Observations
    size: int
    n_rows: int  # 0 for a covariance
    options: DataOptions
    names: Names
    dropped: Dropped | None = None
    design: RowDesign | None = None
    values: Floats | None = None  # the rows that `observations` borrows
    given_samples: float | None = None  # behind a covariance

    @property
    def n_samples(self) -> float | None:
        return self.n_rows or self.given_samples

    @cached_property
    def deviations(self) -> Floats:
        return self.observations.deviations()

    @property
    def scales(self) -> Floats:
        """The standard deviations of the variables that the penalty applies to."""
        return np.ones(self.size) if self.options.standardize else self.deviations

    def units(self, summary: _core.DataSummary) -> Floats:
        """What the library's precision matrix lacks of the data's units."""
        if not self.options.standardize:
            return np.ones(self.size)
        return self.deviations * np.where(summary.retained > 0, summary.retained, 1)

    def model(self, summary: _core.DataSummary) -> DataModel:
        labels, design = self.names or range(self.size), self.design
        kinds: dict[Hashable, str] = dict.fromkeys(labels, "continuous")
        if self.options.correlation != "pearson":
            kinds = {
                name: kind.name
                for name, kind in zip(labels, self.observations.kinds(), strict=True)
            }
        if spent := [labels[k] for k in np.flatnonzero(summary.retained == 0).tolist()]:
            warn(
                f"covariates or subjects explain all of {listed(spent, 10)}, so that has no real "
                "edges; leave it out of the data",
                DataWarning,
            )
        return DataModel(
            self.options.correlation,
            kinds,
            self.options.missing,
            design.covariate_names if design else (),
            None if design is None or design.subjects is None else len(np.unique(design.subjects)),
            bool(self.options.time_series),
            tuple(labels[k] for k in summary.differenced),
            summary.prewhitened,
            summary.tail_freedom,
            summary.effective_rows,
        )


@dataclass(frozen=True, kw_only=True)
class DataOptions:
    """The arguments that say what the data is, which every statistical call reads here."""

    correlation: str = DEFAULTS["correlation"]
    kinds: Any = None
    standardize: bool = DEFAULTS["standardize"]
    names: Any = None
    missing: str | None = None
    constant: str | None = None
    covariates: Any = None
    subjects: Any = None
    time_series: bool = DEFAULTS["time_series"]

    def __post_init__(self) -> None:
        if self.correlation not in _READS_KINDS:
            warn_unused(
                worded("unless `correlation` is 'auto' or 'polychoric'"), *changed(kinds=self.kinds)
            )

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> DataOptions:
        """It takes its own from among these."""
        own = {name: keywords[name] for name in keywords.keys() & cls.__annotations__}
        assigned(_core.ObservationOptions(), own)  # before the table is read
        return cls(**own)

    def _library_options(self) -> _core.ObservationOptions:
        options = assigned(_core.ObservationOptions(), vars(self))
        if self.missing == "em":
            options.missing = _core.MissingValues.em
        return options

    def read(self, data: Any, cov: Any = None, n_samples: Any = None) -> Source:
        if (data is None) == (cov is None) or (cov is None) != (n_samples is None):
            raise ValueError("give either data, or cov and n_samples")
        if cov is not None:
            return self._of_covariance(cov, n_samples)
        return self.of_table(self.table_of(data))

    def table_of(self, data: Any, **reading: Any) -> Table:
        data, names = self._with_design(data, self.covariates, self.subjects)
        return Table.of(data, names=names, **{**self._table_options(), **reading})

    def read_groups(
        self, tables: Any, by: Any, title: str, *, paired: bool
    ) -> dict[Hashable, Source]:
        """Samples of the same variables, which if `paired` are of the same rows.

        `title` is a format that turns a group's name into what messages call it.
        """
        groups, names = self._by_condition(tables, by, "data_a")
        if len(groups) < 2:
            raise ValueError("a comparison needs at least two groups, but there is one")
        given = {title.format(name): table for name, table in groups.items()}
        frames = matched_frames(given) if paired else None
        given = given if frames is None else dict(zip(given, frames, strict=True))
        read = aligned_tables(given, names=names, **self._table_options())
        read = read if frames is None else on_shared_rows(frames, read)
        return dict(zip(groups, self._alike(read), strict=True))

    def _by_condition(self, tables: Any, by: Any, argument: str) -> tuple[dict[Any, Any], Any]:
        """From one table and `by`, or from a table for each condition."""
        if by is None:
            return self._with_designs(
                by_condition(tables, argument, "tables, or one table with by=")
            )
        frame, names = self._with_design(tables, self.covariates, self.subjects)
        return dict(split_table(tables, by, None if frame is tables else frame)), names

    def read_conditions(
        self, tables: Any, by: Any, *, may_be_short: bool
    ) -> dict[Hashable, Source]:
        given, names = self._by_condition(tables, by, "tables")
        read = aligned_tables(
            {f"condition {key!r}": table for key, table in given.items()},
            names=names,
            may_be_absent=True,
            may_be_short=may_be_short,
            **self._table_options(),
        )
        return dict(zip(given, self._alike(read), strict=True))

    def _alike(self, tables: list[Table]) -> list[Source]:
        """Each column has one kind in all of them."""
        sources = [self.of_table(table) for table in tables]
        alike = _core.with_shared_kinds([source.observations for source in sources])
        return [
            replace(source, observations=one) for source, one in zip(sources, alike, strict=True)
        ]

    def _with_designs(self, tables: Mapping[Any, Any]) -> tuple[dict[Any, Any], Any]:
        """Each table with its own design, and what is left of `names`."""
        given, names = {}, self.names
        for k, (key, table) in enumerate(tables.items()):
            own = (_of_condition(one, list(tables), k) for one in (self.covariates, self.subjects))
            given[key], names = self._with_design(table, *own)
        return given, names

    def of_table(self, table: Table) -> Source:
        options = self._library_options()
        if self.correlation in _READS_KINDS:
            options.column_kinds = self._declared_kinds(table)
        if (design := table.design) is not None:
            options.covariates = design.covariates
            options.subjects = [] if design.subjects is None else design.subjects.tolist()
            options.times = [] if design.times is None else design.times.tolist()
        rows, size = table.values.shape
        observations = _core.Observations(table.values, options)
        return Source(
            observations, size, rows, self, table.names, table.dropped, design, table.values
        )

    def _with_design(self, data: Any, covariates: Any, subjects: Any) -> tuple[Any, Any]:
        if covariates is None and subjects is None and not self.time_series:
            return data, self.names
        return with_row_design(data, covariates, subjects, self.names)

    def _table_options(self) -> dict[str, Any]:
        return {
            "missing": self.missing,
            "constant": self.constant,
            "takes_missing": True,
            "takes_ranks": self.correlation not in _READS_AMOUNTS,
            "takes_two_levels": self.correlation == "auto",
        }

    def _declared_kinds(self, table: Table) -> list[_core.ColumnKind]:
        labels = table.names or tuple(range(table.values.shape[1]))
        ordered = np.zeros(len(labels), bool) if table.ordered is None else table.ordered
        kinds = [_core.ColumnKind.ordinal if one else _core.ColumnKind.unknown for one in ordered]
        given = {} if self.kinds is None else self.kinds
        if (series := as_series(given)) is not None and series.labels is not None:
            given = dict(zip(series.labels, series.items, strict=True))
        if not isinstance(given, Mapping):
            raise TypeError(f"kinds must map names of columns to their kinds, but is {given!r}")
        dropped = table.dropped.columns if table.dropped else ()
        for (name, kind), place in zip(given.items(), places_of(list(given), labels), strict=True):
            if place >= 0:
                kinds[place] = _KINDS[as_choice(kind, f"kinds[{name!r}]", _KINDS)]
            elif name not in dropped:
                raise ValueError(f"kinds names {name!r}, which is not a column of data")
        return kinds

    def _of_covariance(self, cov: Any, n_samples: Any) -> Source:
        of_rows = ("correlation", "missing", "constant", "covariates", "subjects", "time_series")
        for name in changed(DEFAULTS, **{name: getattr(self, name) for name in of_rows}):
            raise ValueError(mention(name) + " applies to rows of data, not to a covariance matrix")
        given = Square.of(cov, "cov")
        matrix, count = as_symmetric(given.values, "cov"), as_number(n_samples, "n_samples")
        names = given.names if self.names is None else as_names(self.names, len(matrix))
        observations = _core.Observations.of_covariance(
            matrix, count, bool(self.standardize), name_strings(names)
        )
        return Source(observations, len(matrix), 0, self, names, given_samples=count)


def _of_condition(given: Any, conditions: list[Hashable], k: int) -> Any:
    """Names of columns serve every condition. Anything else comes once for each."""
    if isinstance(given, Mapping) and set(given) == set(conditions):
        return given[conditions[k]]
    is_each = isinstance(given, (list, tuple)) and len(given) == len(conditions)
    return given[k] if is_each and all(np.ndim(one) > 0 for one in given) else given
