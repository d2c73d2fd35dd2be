"""Several tables of the same variables."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping
from typing import Any

import numpy as np

from graphopt._base.checks import Floats, Names
from graphopt._base.errors import holding_warnings, warn
from graphopt._base.messages import message_of
from graphopt._inputs.labels import check_unique, is_numbering, order_of, places_of
from graphopt._inputs.tables import KEEPS_MISSING, Dropped, Table


def _read(data: Any, argument: str, reading: dict[str, Any]) -> Table:
    """Errors and warnings say which table they are about."""
    try:
        with holding_warnings() as held:
            table = Table.of(data, **reading)
    except (TypeError, ValueError) as error:
        raise type(error)(f"in {argument}: " + message_of(error)) from None
    for message, category in held:
        warn(f"in {argument}: " + message, category)
    return table


def _columns_at(values: Floats, places: Any) -> Floats:
    if np.array_equal(places, np.arange(values.shape[1])):
        return values
    taken = np.asfortranarray(values.T[places].T)
    taken[:, places < 0] = np.nan
    return taken


def _rearranged(table: Table, places: Any, names: Names, lost: tuple[Hashable, ...]) -> Table:
    """With its columns at these places, and an empty one for -1."""
    dropped = Dropped(table.dropped.rows if table.dropped else (), lost)
    return Table(
        _columns_at(table.values, places),
        names,
        dropped if lost or table.dropped else None,
        ordered=None if table.ordered is None else table.ordered[places] & (places >= 0),
        design=table.design,
    )


def _names_differ(tables: Collection[Table]) -> bool:
    """Whether all have names, which cannot be matched one for one."""
    first, *others = (table.own_names for table in tables)
    if first is None or any(names is None or is_numbering(names) for names in (first, *others)):
        return False
    try:
        with holding_warnings():
            for names in others:
                order_of(names, first, "", "")
    except ValueError:
        return True
    return False


def _with_all_columns(tables: list[Table]) -> list[Table]:
    for table in tables:
        check_unique(table.all_labels, "a condition's columns")
    lost = tuple(
        dict.fromkeys(name for table in tables if table.dropped for name in table.dropped.columns)
    )
    every = dict.fromkeys(name for table in tables for name in table.all_labels)
    names = tuple(name for name in every if name not in lost)
    return [
        _rearranged(table, places_of(names, table.names or ()), names, lost) for table in tables
    ]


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
    if (
        reading.get("may_be_absent")
        and reading["missing"] in KEEPS_MISSING
        and names is None
        and _names_differ(read.values())
    ):
        return _with_all_columns(list(read.values()))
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
        _rearranged(table, places[key][shared], kept if is_named else None, lost)
        for key, table in read.items()
    ]
