"""Input that comes once for each of several conditions."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from graphopt._base.messages import worded
from graphopt._inputs.frames import Column, Frame, as_table_frame
from graphopt._inputs.labels import as_names, check_unique, listed
from graphopt._inputs.series import Series, as_series, axis_labels, comes_from, is_missing


def by_condition(value: Any, argument: str, what: str) -> dict[Hashable, Any]:
    """From a mapping, a sequence, a stack, or pandas' groups."""
    if comes_from(value, "pandas") and hasattr(value, "ngroups"):
        value = {key: part.drop(columns=value.exclusions, errors="ignore") for key, part in value}
    if isinstance(value, Mapping):
        given = dict(value)
    elif isinstance(value, (list, tuple)) or getattr(value, "ndim", 0) == 3:
        keys = (axis_labels(value)[0] if comes_from(value, "xarray") else None) or range(len(value))
        check_unique(keys, argument)
        given = dict(zip(keys, value, strict=True))
    else:
        raise TypeError(
            f"{argument} must be a mapping or a list of {what}, but is a {type(value).__name__}"
        )
    if not given:
        raise ValueError(f"{argument} is empty; give at least one condition")
    return given


def label_of_each_row(table: Any, frame: Frame, given: Any, argument: str) -> tuple[Frame, Series]:
    """From the labels, or the name of the index or of a column, which then leaves the table."""
    if (
        isinstance(given, Hashable)
        and not hasattr(given, "to_pylist")
        and given in (names := frame.names or ())
    ):
        k = names.index(given)
        categories = list(frame.column(k).categories) or None
        return frame.without_column(k), Series(frame.items(k).tolist(), None, categories)
    if isinstance(given, str) and comes_from(table, "pandas") and given in table.index.names:
        given = table.index.get_level_values(given).tolist()
    if isinstance(given, str) and comes_from(table, "anndata") and given in table.obs:
        given = table.obs[given]
    if isinstance(given, (str, bytes)) or not hasattr(given, "__len__"):
        raise ValueError(
            f"{argument} is {given!r}, but must be a label for each row, or a column"
            + (f": one of {listed(frame.names, 10)}" if frame.names else "")
        )
    series = as_series(given)
    if series is not None:
        rows = axis_labels(table)[0] if comes_from(table, "pandas") else frame.row_labels
        series = series.aligned(rows, argument, "the table's rows")
    if (count := len(given if series is None else series)) != frame.n_rows:
        raise ValueError(f"{argument} has {count} labels, but the table has {frame.n_rows} rows")
    labels = as_names(given if series is None else series.items, frame.n_rows, argument)
    return frame, Series(list(labels), None, series.categories if series else None)


def split_table(table: Any, by: Any, frame: Frame | None = None) -> dict[Hashable, Frame]:
    """`frame` is the table, if that has been read already."""
    frame = frame or as_table_frame(table, "tables")
    if frame.block is not None and np.ndim(frame.block) != 2:
        raise ValueError(
            worded("with `by=`, tables must be one table, but has shape {}", np.shape(frame.block))
        )
    frame, labels = label_of_each_row(table, frame, by, "by")
    rows: dict[Hashable, list[int]] = {}
    for row, label in enumerate(labels.items):
        if is_missing(label):
            raise ValueError(f"by has no value in row {row}; drop such rows, or label them")
        rows.setdefault(label, []).append(row)
    if not rows:
        raise ValueError("the table has no rows to split")
    order: list[Any] = list(rows)
    if labels.categories is not None:
        order.sort(key=labels.categories.index)
    elif Column.of_array(np.fromiter(order, object)).kind == "number" or all(
        hasattr(label, "year") for label in order
    ):
        order.sort()
    return {label: frame.on_rows(rows[label]) for label in order}
