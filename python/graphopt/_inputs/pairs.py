"""Sets of pairs of variables, such as prior knowledge."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from scipy import sparse

from graphopt._base.checks import Names, SparseParts, as_real, from_parts, to_parts
from graphopt._inputs.edges import Nodes, end_columns, rows_of_view
from graphopt._inputs.frames import as_frame
from graphopt._inputs.matrices import aligned_square
from graphopt._inputs.series import comes_from


def _listed_pairs(value: Any, size: int, argument: str) -> list[Any] | None:
    """None for a matrix."""
    if hasattr(value, "edges") and callable(value.edges):  # a Network, or NetworkX
        return [edge[:2] for edge in value.edges()]
    if comes_from(value, "networkx"):
        value = [row[:2] if isinstance(row, tuple) else row for row in rows_of_view(value)[0]]
    if (
        sparse.issparse(value)
        or isinstance(value, (str, Mapping))
        or not isinstance(value, Iterable)
    ):
        return None
    if (frame := as_frame(value, argument)) is not None:
        ends = end_columns(frame)
        return (
            None
            if ends is None
            else list(zip(*(frame.items(k).tolist() for k in ends), strict=True))
        )
    rows = value.tolist() if isinstance(value, np.ndarray) else list(value)
    if not isinstance(rows, list) or not all(
        isinstance(row, (list, tuple, set, frozenset)) for row in rows
    ):
        return None
    is_square = len(rows) == size and all(len(row) == size for row in rows)
    if is_square and (size != 2 or isinstance(next(iter(rows[0])), (bool, np.bool_))):
        return None
    return [tuple(row) for row in rows] if all(len(row) == 2 for row in rows) else None


def as_pair_set(value: Any, names: Names, size: int, argument: str) -> SparseParts | None:
    """From pairs of names or positions, or a matrix that is true in either triangle."""
    if value is None:
        return None
    is_mask = isinstance(value, np.ndarray) and value.dtype == bool
    if not is_mask and (pairs := _listed_pairs(value, size, argument)) is not None:
        ends = Nodes(size, names).numbers_of([end for pair in pairs for end in pair], argument)
        matrix = sparse.csr_array((np.ones(len(pairs)), (ends[::2], ends[1::2])), (size, size))
        return to_parts(matrix, argument)
    given = aligned_square(value, names, argument, "the variables")
    if np.shape(given if sparse.issparse(given) else as_real(given, argument)) != (size, size):
        raise ValueError(f"{argument} must be pairs of names, or a {size} by {size} boolean matrix")
    matrix = from_parts(
        to_parts(
            given if sparse.issparse(given) else sparse.csr_array(as_real(given, argument) != 0),
            argument,
        )
    )
    return to_parts(matrix != 0, argument)
