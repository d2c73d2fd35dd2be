"""Tables of the same people, row for row."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from graphopt._base.messages import worded
from graphopt._inputs.frames import Frame, as_table_frame
from graphopt._inputs.labels import check_unique, order_of
from graphopt._inputs.tables import Dropped, Table


def matched_frames(tables: Mapping[str, Any]) -> list[Frame]:
    """All in the first one's order: by their rows' labels, if they have them."""
    (title, first), *others = ((key, as_table_frame(one, key)) for key, one in tables.items())
    frames = [first]
    for key, frame in others:
        if frame.n_rows != first.n_rows:
            raise ValueError(
                worded(
                    "`paired=True` needs the same people twice, but {} has {} rows and {} {}; keep "
                    "the rows that both have",
                    title,
                    first.n_rows,
                    key,
                    frame.n_rows,
                )
            )
        order = order_of(
            frame.row_labels, first.row_labels, f"the rows of {key}", f"the rows of {title}"
        )
        frames.append(frame if order is None else frame.on_rows(order.tolist()))
    return frames


def on_shared_rows(frames: list[Frame], tables: list[Table]) -> list[Table]:
    """A row that any table has dropped leaves them all."""
    labels = [frame.row_labels or tuple(range(frame.n_rows)) for frame in frames]
    kept = []
    for own, table in zip(labels, tables, strict=True):
        if gone := set(table.dropped.rows if table.dropped else ()):
            check_unique(own, "the labels of paired rows")
        kept.append(np.array([label not in gone for label in own]))
    shared = np.all(kept, axis=0)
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
