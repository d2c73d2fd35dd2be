"""Recognises the labelled containers that users bring, without importing their packages."""

from __future__ import annotations

import numbers
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from graphopt._base.checks import Names, as_floats, as_real
from graphopt._base.messages import worded
from graphopt._inputs.row_design import RowDesign
from graphopt._inputs.series import Series, as_series, axis_labels, comes_from, is_missing

_UNORDERED = "categories without an order"


def index_labels(index: Any) -> Names:
    """Of a pandas index, unless it is the numbering that pandas gives by default."""
    is_default = type(index).__name__ == "RangeIndex" and (index.start, index.step) == (0, 1)
    return None if is_default and index.name is None else tuple(index.tolist())


@dataclass(frozen=True)
class Column:
    values: NDArray[Any]  # numbers, with NaN for a missing value, or else objects
    kind: str  # "number", "ordered" for the ranks of categories, or the name of another type
    categories: Sequence[Any] = ()  # of an ordered one

    @classmethod
    def of_array(cls, array: NDArray[Any], kind: str | None = None) -> Column:
        if array.dtype.kind in "biuf":
            return cls(array, "number")
        if array.dtype == object:
            items = [np.nan if is_missing(item) else item for item in array]
            if all(is_number(item) for item in items):
                whole = all(isinstance(item, numbers.Integral) for item in items)
                return cls(np.array(items) if whole else np.array(items, float), "number")
        return cls(array.astype(object), kind or str(array.dtype))

    @classmethod
    def of_series(cls, series: Any) -> Column:
        """From an array, a Narwhals series, or one of ours."""
        if isinstance(series, np.ndarray):
            return cls.of_array(series)
        kind = None
        if not isinstance(series, Series):
            import narwhals as nw

            kind = str(dtype := series.dtype)
            is_complete = (dtype.is_numeric() or dtype == nw.Boolean) and series.null_count() == 0
            if is_complete and (plain := series.to_numpy()).dtype.kind in "biuf":
                return cls(plain, "number")
            if dtype in (nw.Categorical, nw.Enum):
                kind = _UNORDERED
        read = as_series(series) or Series(series.to_list())
        if read.categories is not None:
            rank = {level: k for k, level in enumerate(read.categories)}
            return cls(
                np.array([rank.get(x, np.nan) for x in read.items], float),
                "ordered",
                read.categories,
            )
        items = np.fromiter(read.items, object, len(read))
        # Even numbers are only names, if they are categories without an order.
        return cls(items, kind) if kind == _UNORDERED else cls.of_array(items, kind)


def is_number(value: object) -> bool:
    return isinstance(value, (numbers.Real, np.bool_)) or type(value).__name__ == "Decimal"


@dataclass(frozen=True)
class Frame:
    """Named columns: one `block` of numbers, or else `series`, which are read when needed."""

    names: Names
    row_labels: Names = None
    block: Any = None
    series: tuple[Any, ...] = ()
    axis_names: tuple[Hashable, Hashable] = (None, None)
    design: RowDesign | None = None

    def column(self, k: int) -> Column:
        if self.block is not None:
            column = self.block[:, [k]]
            return Column.of_array(
                (column.toarray() if sparse.issparse(column) else np.asarray(column))[:, 0]
            )
        return Column.of_series(self.series[k])

    def items(self, k: int) -> NDArray[Any]:
        """A column's own values, to be used as labels."""
        column = self.column(k)
        if column.kind != "ordered":
            return column.values
        levels = np.fromiter([*column.categories, None], object)
        return np.asarray(levels[np.nan_to_num(column.values, nan=-1).astype(np.intp)])

    @property
    def n_rows(self) -> int:
        return (
            int(self.block.shape[0])
            if self.block is not None
            else len(self.series[0])
            if self.series
            else 0
        )

    def on_rows(self, rows: list[int]) -> Frame:
        labels = tuple(rows if self.row_labels is None else (self.row_labels[k] for k in rows))
        block = None if self.block is None else self.block[rows]
        return replace(
            self,
            row_labels=labels,
            design=self.design and self.design.on_rows(rows),
            block=block,
            series=tuple(one[rows] for one in self.series),
        )

    def without_column(self, k: int) -> Frame:
        assert self.names is not None
        others = [*range(k), *range(k + 1, len(self.names))]
        block = None if self.block is None else self.block[:, others]
        return replace(
            self,
            names=tuple(self.names[j] for j in others),
            block=block,
            series=self.series[:k] + self.series[k + 1 :],
        )

    def with_first_column_as_labels(self) -> Frame:
        assert self.names is not None
        labels = tuple(self.items(0).tolist())
        return replace(self, names=self.names[1:], row_labels=labels, series=self.series[1:])


def _from_narwhals(value: Any) -> Frame | None:
    import narwhals as nw

    if comes_from(value, "pandas") and value.ndim == 2:
        labels = tuple(value.columns.tolist()), index_labels(value.index)
        frame = Frame(*labels, axis_names=(value.index.name, value.columns.name))
        types = set(value.dtypes)
        if len(types) == 1 and isinstance(kind := types.pop(), np.dtype) and kind.kind in "biuf":
            return replace(frame, block=value.to_numpy())
        value = value.set_axis(range(value.shape[1]), axis=1)  # Narwhals wants unique names
        return replace(frame, series=tuple(nw.from_native(value).iter_columns()))
    if (
        comes_from(value, "pyarrow")
        and hasattr(value, "num_rows")
        and not hasattr(value, "to_batches")
    ):
        value = nw.from_arrow(value, backend="pyarrow").to_native()  # a record batch
    table = nw.from_native(value, pass_through=True)
    table = table.collect() if isinstance(table, nw.LazyFrame) else table
    if not isinstance(table, nw.DataFrame):
        return None
    # Arrow and Parquet store a pandas index as columns.
    schema = getattr(value, "schema", None) if comes_from(value, "pyarrow") else None
    stored = getattr(schema, "pandas_metadata", None) or {}
    index = [name for name in stored.get("index_columns", ()) if name in table.columns]
    rows = tuple(table[index[0]].to_list()) if len(index) == 1 else None
    table = table.drop(index)
    return Frame(tuple(table.columns), rows, series=tuple(table.iter_columns()))


def _from_columns(columns: Mapping[Any, Any], argument: str) -> Frame:
    given = list(columns.values())
    is_foreign = any(
        comes_from(one, package) for one in given for package in ("polars", "pyarrow", "xarray")
    )
    if not is_foreign and any(comes_from(one, "pandas") for one in given):
        import pandas as pd  # which the caller has; it aligns the series by their labels

        return _from_narwhals(pd.DataFrame(dict(columns))) or Frame(None)
    read = [np.asarray(one) if (series := as_series(one)) is None else series for one in given]
    rows = next((one.labels for one in read if isinstance(one, Series) and one.labels), None)
    is_flat = all(isinstance(one, Series) or one.ndim == 1 for one in read)
    if not is_flat or len(set(map(len, read))) != 1:
        raise ValueError(f"the columns in {argument} must be sequences of one length")
    aligned = (
        one.aligned(rows, f"column {name!r} of {argument}", "the first")
        if isinstance(one, Series)
        else one
        for name, one in zip(columns, read, strict=True)
    )
    return Frame(tuple(columns), rows, series=tuple(aligned))


def as_frame(value: Any, argument: str) -> Frame | None:
    """None for anything without labels."""
    if isinstance(value, Frame):
        return value
    if isinstance(value, np.ndarray) and value.dtype.names and value.ndim == 1:
        return _from_columns({name: value[name] for name in value.dtype.names}, argument)
    if isinstance(value, (np.ndarray, list, tuple, str, numbers.Number)) or sparse.issparse(value):
        return None
    if comes_from(value, "anndata"):
        if value.X is None:
            raise ValueError(
                f"{argument} has no X; " + worded("pass one of its layers, with `names=`")
            )
        block = value.X.to_memory() if hasattr(value.X, "to_memory") else value.X
        return Frame(tuple(value.var_names), tuple(value.obs_names), block)
    if comes_from(value, "xarray") and not isinstance(value, Mapping):
        if value.ndim != 2:
            return None
        rows, names = axis_labels(value)
        return Frame(names, rows, value.to_numpy(), axis_names=value.dims)
    if isinstance(value, Mapping):
        return _from_columns(value, argument)
    return _from_narwhals(value)


def as_table_frame(data: Any, argument: str) -> Frame:
    """Any table of observations, with labels or without."""
    if np.ma.isMaskedArray(data):
        data = np.where(np.ma.getmaskarray(data), np.nan, as_floats(data.data, argument))
    if sparse.issparse(data):
        return Frame(None, block=data.tocsr())
    return as_frame(data, argument) or Frame(None, block=as_real(data, argument))
