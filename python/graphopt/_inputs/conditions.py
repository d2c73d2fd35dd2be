"""Input that comes once for each of several conditions."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from graphopt._base.checks import as_real
from graphopt._inputs.frames import Column, Frame, as_frame, axis_labels, comes_from, is_missing
from graphopt._inputs.labels import as_names, check_unique, listed
from graphopt._inputs.matrices import one_for_each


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


def _labels_of_rows(table: Any, frame: Frame, by: Any) -> tuple[Frame, list[Any], Any]:
    """The table without that column, the labels, and numbers that order them, if there are any."""
    if isinstance(by, Hashable) and by in (names := frame.names or ()):
        k = names.index(by)
        column = frame.column(k)
        return (
            frame.without_column(k),
            frame.items(k).tolist(),
            column.values if column.kind == "ordered" else None,
        )
    if isinstance(by, str) and comes_from(table, "anndata") and by in table.obs:
        by = table.obs[by]
    if isinstance(by, (str, bytes)) or not hasattr(by, "__len__"):
        raise ValueError(
            f"by is {by!r}, but must be a label for each row, or a column"
            + (f": one of {listed(frame.names, 10)}" if frame.names else "")
        )
    is_ordered = comes_from(by, "pandas") and getattr(by.dtype, "ordered", False)
    categories = list(by.dtype.categories) if is_ordered else []
    if comes_from(by, "pandas") and hasattr(by, "axes") and comes_from(table, "pandas"):
        by = one_for_each(
            by.astype(object), tuple(table.index.tolist()), frame.n_rows, "by", "the table's rows"
        )
    if len(by) != frame.n_rows:
        raise ValueError(f"by has {len(by)} labels, but the table has {frame.n_rows} rows")
    labels = list(as_names(by, frame.n_rows, "by"))
    ranks = {category: k for k, category in enumerate(categories)}
    return frame, labels, [ranks.get(label) for label in labels] if is_ordered else None


def split_table(table: Any, by: Any) -> dict[Hashable, Frame]:
    frame = as_frame(table, "tables") or Frame(None, block=as_real(table, "tables"))
    if frame.block is not None and np.ndim(frame.block) != 2:
        raise ValueError(
            f"with by=, tables must be one table, but has shape {np.shape(frame.block)}"
        )
    frame, labels, ranks = _labels_of_rows(table, frame, by)
    rows: dict[Hashable, list[int]] = {}
    for row, label in enumerate(labels):
        if is_missing(label):
            raise ValueError(f"by has no value in row {row}; drop such rows, or label them")
        rows.setdefault(label, []).append(row)
    if not rows:
        raise ValueError("the table has no rows to split")
    order: list[Any] = list(rows)
    if ranks is not None:
        order.sort(key=lambda label: ranks[rows[label][0]])
    elif Column.of_array(np.fromiter(order, object)).kind == "number" or all(
        hasattr(label, "year") for label in order
    ):
        order.sort()
    return {label: frame.on_rows(rows[label]) for label in order}
