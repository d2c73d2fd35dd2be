"""Two tables of the same people, row for row."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from graphopt._inputs.frames import Frame, as_table_frame
from graphopt._inputs.labels import check_unique, order_of
from graphopt._inputs.tables import Dropped, Table


def matched_frames(data_a: Any, data_b: Any) -> tuple[Frame, Frame]:
    """The second in the first one's order: by their rows' labels, if both have them."""
    a, b = as_table_frame(data_a, "data_a"), as_table_frame(data_b, "data_b")
    if a.n_rows != b.n_rows:
        raise ValueError(
            f"paired=True needs the same people twice, but data_a has {a.n_rows} rows and data_b "
            f"{b.n_rows}; keep the rows that both have"
        )
    order = order_of(b.row_labels, a.row_labels, "the rows of data_b", "the rows of data_a")
    return a, b if order is None else b.on_rows(order.tolist())


def on_shared_rows(frames: tuple[Frame, Frame], tables: list[Table]) -> list[Table]:
    """A row that either table has dropped leaves both."""
    labels = [frame.row_labels or tuple(range(frame.n_rows)) for frame in frames]
    kept = []
    for own, table in zip(labels, tables, strict=True):
        if gone := set(table.dropped.rows if table.dropped else ()):
            check_unique(own, "the labels of paired rows")
        kept.append(np.array([label not in gone for label in own]))
    shared = kept[0] & kept[1]
    return [
        table
        if np.array_equal(shared, is_kept)
        else replace(
            table,
            values=np.asfortranarray(table.values[shared[is_kept]]),
            design=frame.design and frame.design.keeping(shared),
            dropped=Dropped(
                tuple(own[k] for k in np.flatnonzero(~shared).tolist()),
                table.dropped.columns if table.dropped else (),
            ),
        )
        for frame, table, own, is_kept in zip(frames, tables, labels, kept, strict=True)
    ]
