"""One column from any library, with its labels, its order of categories and its missing values."""

from __future__ import annotations

import numbers
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from graphopt._base.checks import Names
from graphopt._inputs.labels import order_of


def comes_from(value: object, package: str) -> bool:
    return any(kind.__module__.partition(".")[0] == package for kind in type(value).__mro__)


def axis_labels(array: Any) -> list[Names]:
    """Each axis's labels, for pandas and xarray."""
    if comes_from(array, "xarray"):
        return [
            tuple(array.indexes[d].tolist()) if d in array.indexes else None for d in array.dims
        ]
    return [tuple(axis.tolist()) for axis in array.axes]


def is_missing(value: object) -> bool:
    if isinstance(value, numbers.Real):
        return value != value
    return value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant")


@dataclass(frozen=True)
class Series:
    items: list[Any]  # None where a value is missing
    labels: Names = None
    categories: list[Any] | None = None  # in their order, if they were declared to have one

    def __len__(self) -> int:
        return len(self.items)

    def __getitem__(self, rows: Any) -> Series:
        labels = self.labels and tuple(self.labels[k] for k in rows)
        return replace(self, items=[self.items[k] for k in rows], labels=labels)

    def aligned(self, wanted: Names, argument: str, other: str) -> Series:
        """In the order of these labels, if both sides have labels. It may have more."""
        order = order_of(self.labels, wanted, argument, other, extra=True)
        return self if order is None else self[order]


def _ordered_categories(value: Any) -> list[Any] | None:
    dtype = getattr(value, "dtype", None)
    if comes_from(value, "polars"):  # its Categorical has only the order of appearance
        return (
            list(dtype.categories) if dtype is not None and type(dtype).__name__ == "Enum" else None
        )
    if dtype is not None and getattr(dtype, "ordered", False):
        return list(dtype.categories)
    if hasattr(dtype, "pyarrow_dtype"):
        value = (
            getattr(value, "array", value).__arrow_array__()
            if comes_from(value, "pandas")
            else value
        )
    if comes_from(value, "pyarrow") and getattr(value.type, "ordered", False):
        chunks = getattr(value, "chunks", [value])
        return list(dict.fromkeys(x for chunk in chunks for x in chunk.dictionary.to_pylist()))
    return None


def as_series(value: Any) -> Series | None:
    """None unless it is a column of pandas, Polars, Arrow or xarray, or a masked vector."""
    if isinstance(value, Series):
        return value
    if comes_from(value, "narwhals") and hasattr(value, "to_native"):
        value = value.to_native()
    labels = None
    if comes_from(value, "pyarrow") and hasattr(value, "null_count"):
        items = value.to_pylist()
    elif comes_from(value, "polars") and hasattr(value, "to_list"):
        items = value.to_list()
    elif getattr(value, "ndim", None) != 1:
        return None
    elif comes_from(value, "xarray") and hasattr(value, "to_series"):
        labels, value = axis_labels(value)[0], value.to_series()
        items = value.tolist()
    elif comes_from(value, "pandas") or np.ma.isMaskedArray(value):
        labels, items = axis_labels(value)[0] if hasattr(value, "axes") else None, value.tolist()
    else:
        return None
    return Series(
        [None if is_missing(item) else item for item in items], labels, _ordered_categories(value)
    )
