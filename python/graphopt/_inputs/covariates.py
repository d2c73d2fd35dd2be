"""Reads `covariates` and `subjects`, which may be columns of the table or come beside it."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphopt._base.checks import Floats, as_floats
from graphopt._base.messages import worded
from graphopt._inputs.conditions import label_of_each_row
from graphopt._inputs.frames import Column, Frame, as_frame, as_table_frame
from graphopt._inputs.labels import as_names, listed, order_of
from graphopt._inputs.row_design import RowDesign
from graphopt._inputs.series import Series, as_series, axis_labels, comes_from, is_missing

_MOST_LEVELS = 2000  # each is a column of the regression


def _numbered(items: Any) -> NDArray[np.intp]:
    numbers: dict[Hashable, int] = {}
    codes = [-1 if is_missing(x) else numbers.setdefault(x, len(numbers)) for x in items]
    return np.array(codes, np.intp)


def _as_regressors(name: Hashable, column: Column) -> Floats:
    """A number is one column. A category, ordered or not, has an indicator for each level."""
    if column.kind == "number":
        values = as_floats(column.values, "covariates")
        if np.isinf(values).any():
            raise ValueError(f"covariate {listed([name])} holds an infinite value; remove that")
        return values[:, None]
    codes = _numbered(column.values)
    levels = codes.max(initial=0) + 1
    if levels > min(_MOST_LEVELS, max(len(codes) // 2, 2)):
        raise ValueError(
            f"covariate {listed([name])} is not numeric, and has {levels} levels in "
            f"{len(codes)} rows; "
            + worded("convert dates to numbers, and give people or samples as `subjects=`")
        )
    return np.where(codes[:, None] < 0, np.nan, codes[:, None] == np.arange(levels))


def _named_columns(
    data: Any, frame: Frame, names: list[Hashable]
) -> tuple[Frame, list[tuple[Hashable, Column]]]:
    found = []
    for name in names:
        if name in (frame.names or ()):
            k = (frame.names or ()).index(name)
            found.append((name, frame.column(k)))
            frame = frame.without_column(k)
        elif comes_from(data, "anndata") and name in data.obs:
            annotations = as_frame(data.obs[[name]], "covariates")
            assert annotations is not None
            found.append((name, annotations.column(0)))
        else:
            raise ValueError(
                f"covariates names {listed([name])}, which is not a column of data, such as "
                f"{listed(frame.names or (), 5)}; give names, or a table with a row for each row"
            )
    return frame, found


def _given_columns(data: Any, frame: Frame, covariates: Any) -> list[tuple[Hashable, Column]]:
    if as_series(covariates) is not None:
        covariates = {getattr(covariates, "name", None) or 0: covariates}
    table = as_frame(covariates, "covariates")
    if table is None:
        block = covariates if isinstance(covariates, np.ndarray) else np.array(covariates, object)
        if block.ndim not in (1, 2):
            raise ValueError(
                f"covariates must be names of columns, or a table, but has shape {block.shape}"
            )
        table = Frame(None, block=block[:, None] if block.ndim == 1 else block)
    rows = axis_labels(data)[0] if comes_from(data, "pandas") else frame.row_labels
    own = axis_labels(covariates)[0] if comes_from(covariates, "pandas") else table.row_labels
    if (order := order_of(own, rows, "covariates", "the table's rows", extra=True)) is not None:
        table = table.on_rows(order.tolist())
    if table.n_rows != frame.n_rows:
        raise ValueError(f"covariates has {table.n_rows} rows, but data has {frame.n_rows}")
    names = table.names or range(table.block.shape[1])
    return [(name, table.column(k)) for k, name in enumerate(names)]


def with_row_design(data: Any, covariates: Any, subjects: Any, names: Any) -> tuple[Frame, Any]:
    """The table with its design, less the columns that this took, and what is left of `names`."""
    frame = as_table_frame(data, "data")
    if np.ndim(frame.block) not in (0, 2) or (np.ndim(frame.block) == 0 and not frame.series):
        raise ValueError("data must be a table, with a row for each observation")
    if isinstance(covariates, (str, int)):
        covariates = [covariates]
    by_name = isinstance(covariates, (list, tuple)) and len(covariates) < frame.n_rows
    by_name = by_name and all(isinstance(name, Hashable) for name in covariates)
    if frame.names is None and ((by_name and covariates) or isinstance(subjects, (str, int))):
        size = frame.block.shape[1]
        is_whole = np.iterable(names) and len(list(names)) == size
        frame = replace(frame, names=as_names(names, size) if is_whole else tuple(range(size)))
        names = None if is_whole else names
    labels: Series | None = None
    if subjects is not None:
        frame, labels = label_of_each_row(data, frame, subjects, "subjects")
    columns: list[tuple[Hashable, Column]] = []
    if by_name:
        frame, columns = _named_columns(data, frame, list(covariates))
    elif covariates is not None:
        columns = _given_columns(data, frame, covariates)
    regressors = np.hstack(
        [np.empty((frame.n_rows, 0)), *(_as_regressors(*one) for one in columns)]
    )
    design = RowDesign(
        regressors,
        tuple(name for name, _ in columns),
        None if labels is None else _numbered(labels.items),
    )
    return replace(frame, design=design), names
