"""Several tables of the same variables."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from graphopt._base.checks import Floats
from graphopt._base.errors import holding_warnings, warn
from graphopt._inputs.labels import order_of
from graphopt._inputs.tables import Dropped, Table


def _read(data: Any, argument: str, reading: dict[str, Any]) -> Table:
    """Errors and warnings say which table they are about."""
    try:
        with holding_warnings() as held:
            table = Table.of(data, **reading)
    except (TypeError, ValueError) as error:
        raise type(error)(f"in {argument}: {error}") from None
    for message, category in held:
        warn(f"in {argument}: {message}", category)
    return table


def _columns_at(values: Floats, places: Any) -> Floats:
    if np.array_equal(places, np.arange(values.shape[1])):
        return values
    return np.asfortranarray(values.T[places].T)


def aligned_tables(tables: Mapping[str, Any], *, names: Any = None, **reading: Any) -> list[Table]:
    """In the first one's order of columns. A column that one table drops leaves them all.

    The keys are what messages call the tables.
    """
    first, *_ = tables
    read = {
        key: _read(data, key, {**reading, "names": names if key == first else None})
        for key, data in tables.items()
    }
    own = read[first].own_names or read[first].given_names
    wanted = read[first].all_labels
    places = {}  # of each wanted column among a table's values, or -1
    for key, table in read.items():
        labels = table.all_labels
        order = order_of(table.own_names, own, key, first)
        if len(labels) != len(wanted):
            raise ValueError(
                f"{first} has {len(wanted)} columns, but {key} has {len(labels)}; give both the "
                "same variables"
            )
        gone = set(table.dropped.columns if table.dropped else ())
        is_kept = np.array([label not in gone for label in labels])
        position = np.where(is_kept, np.cumsum(is_kept) - 1, -1)
        places[key] = position if order is None else position[order]
    shared = np.all([position >= 0 for position in places.values()], axis=0)
    if not shared.any():
        raise ValueError("no column varies in all of the tables; leave out the smallest")
    named = [table.given_names for table in read.values() if table.given_names]
    wanted = named[0] if named else wanted
    kept = tuple(label for label, stays in zip(wanted, shared, strict=True) if stays)
    lost = tuple(label for label, stays in zip(wanted, shared, strict=True) if not stays)
    is_named = bool(lost or named)
    return [
        Table(
            _columns_at(table.values, places[key][shared]),
            kept if is_named else None,
            Dropped(table.dropped.rows if table.dropped else (), lost)
            if lost or table.dropped
            else None,
        )
        for key, table in read.items()
    ]
