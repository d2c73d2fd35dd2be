"""Reads a table of data from an array, pandas or Polars."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphopt._base.checks import Floats, Names, as_floats, as_matrix, as_real, column_names


def _column_values(column: Any, name: object) -> NDArray[Any]:
    dtype = column.dtype
    if hasattr(dtype, "is_numeric"):  # Polars
        if dtype.is_numeric() or str(dtype) == "Boolean":
            return np.asarray(column.cast(float).to_numpy())
    elif dtype.kind in "biuf":
        return np.asarray(column.to_numpy(dtype=float, na_value=np.nan))
    elif dtype == np.dtype(object):
        try:
            return as_real(column.to_numpy(na_value=np.nan), "data")
        except (TypeError, ValueError):
            pass
    raise TypeError(f"column {name!r} of data is not numeric ({dtype}); drop it or encode it")


def _frame_values(frame: Any, names: tuple[Any, ...]) -> Any:
    if all(isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in set(frame.dtypes)):
        return frame.to_numpy(dtype=float)
    columns = (column for _, column in frame.items()) if hasattr(frame, "items") else frame
    return np.array([_column_values(*pair) for pair in zip(columns, names, strict=True)], float).T


@dataclass(frozen=True)
class Table:
    """Rows of observations, in which NaN marks a gap."""

    values: Floats
    names: Names

    @classmethod
    def of(cls, data: Any, *, allow_gaps: bool = False) -> Table:
        names = column_names(data)
        if names and hasattr(data, "dtypes"):
            data = _frame_values(data, names)
        elif np.ma.isMaskedArray(data):
            data = np.where(np.ma.getmaskarray(data), np.nan, as_floats(data.data, "data"))
        table = cls(as_matrix(data, "data"), names)
        table._check_shape()
        table._check_columns(allow_gaps)
        return table

    def name_of(self, column: int) -> str:
        return repr(self.names[column]) if self.names else str(column)

    def _check_shape(self) -> None:
        rows, columns = self.values.shape
        if rows < 3 or columns < 1:
            raise ValueError(
                f"data needs at least 3 rows and a column, but has shape {self.values.shape}; "
                "rows are observations, and columns variables"
            )
        if rows == columns and np.all(np.diag(self.values) > 0) and np.isfinite(self.values).all():
            with np.errstate(all="ignore"):
                noise = 1e-6 * np.abs(self.values).max()
                if np.abs(self.values - self.values.T).max() <= noise:
                    raise ValueError(
                        "data is square and symmetric, so it looks like a covariance matrix; pass "
                        "the observations instead, or give it to graphical_lasso"
                    )

    def _check_columns(self, allow_gaps: bool) -> None:
        gaps = np.isnan(self.values)
        lowest, highest = np.fmin.reduce(self.values), np.fmax.reduce(self.values)
        with np.errstate(all="ignore"):
            spread = highest - lowest
        faults = {
            "holds an infinite value; remove it": np.isinf(lowest) | np.isinf(highest),
            'has missing values (NaN); fill them, or use learn_network(..., missing="pairwise")': (
                gaps.any(axis=0) & (not allow_gaps)
            ),
            "has fewer than 3 values; drop it": len(gaps) - gaps.sum(axis=0) < 3,
            "is constant; drop it": spread == 0,
            "has units too extreme for its precision to be a float; rescale it": (
                (spread < 1e-140) | (spread > 1e140)
            ),
        }
        for fault, columns in faults.items():
            if columns.any():
                raise ValueError(f"column {self.name_of(int(columns.argmax()))} of data {fault}")
