"""The layout of a grid's edges."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphopt import _core
from graphopt._base.checks import MOST_ITEMS, Ints, as_count, as_real, spread

Shape = tuple[int, ...]


def grid_offsets(ndim: int, neighbors: int | None = None) -> list[Shape]:
    """List the offsets of a grid's edge families, in the order that their arrays are given.

    Family k joins each pixel ``x`` to ``x + offsets[k]``. Its array is shorter than the grid by one
    along each axis on which the offset is not zero, and holds an edge at the lowest corner of its
    two pixels.

    Parameters
    ----------
    ndim : int
        1, 2 or 3.
    neighbors : int, optional
        4 or 8 in 2-D, 6 or 26 in 3-D. The default is the fewer.

    Returns
    -------
    list of tuple
        The axes in order, and then the diagonals.

    Examples
    --------
    >>> import graphopt as go
    >>> go.grid_offsets(2, 8)
    [(1, 0), (0, 1), (1, -1), (1, 1)]
    """
    if as_count(ndim, "ndim") > 3:
        raise ValueError(f"ndim must be 1, 2 or 3, but is {ndim}")
    return [tuple(step[-ndim:]) for step in _core.grid_offsets(ndim, neighbor_count(neighbors))]


def neighbor_count(neighbors: int | None) -> int:
    return 0 if neighbors is None else as_count(neighbors, "neighbors")


def check_grid_shape(shape: Shape, name: str) -> None:
    if not 1 <= len(shape) <= 3:
        raise ValueError(f"{name} must span 1, 2 or 3 grid axes, but spans the shape {shape}")
    if np.prod(shape, dtype=object) > MOST_ITEMS:
        raise ValueError(f"{name} has too many pixels; at most {MOST_ITEMS} are supported")


def family_shape(shape: Shape, offset: Shape) -> Shape:
    return tuple(max(extent - abs(step), 0) for extent, step in zip(shape, offset, strict=True))


def as_families(
    values: Any, shape: Shape, name: str, neighbors: int | None = None
) -> list[NDArray[Any]]:
    """One array for each edge family, from a sequence of arrays or numbers, or from one number."""
    if not isinstance(values, (list, tuple)) and np.ndim(values) == 0:
        values = [values] * len(grid_offsets(len(shape), neighbors))
    counts = {len(shape), (3 ** len(shape) - 1) // 2} if neighbors is None else {neighbors // 2}
    if len(values) not in counts:
        raise ValueError(
            f"{name} must hold {' or '.join(map(str, sorted(counts)))} arrays, one for each offset "
            f"of graphopt.grid_offsets({len(shape)}, neighbors), but holds {len(values)}"
        )
    offsets = grid_offsets(len(shape), neighbors or 2 * len(values))
    return [
        spread(as_real(family, f"{name}[{k}]"), family_shape(shape, offset), f"{name}[{k}]")
        for k, (family, offset) in enumerate(zip(values, offsets, strict=True))
    ]


def edge_ends(shape: Shape, families: int) -> Iterator[tuple[Ints, Ints]]:
    """Each family's tails and heads, as flat pixel numbers in the family's shape."""
    pixels = np.arange(np.prod(shape), dtype=np.int32).reshape(shape)
    part = {0: slice(None), 1: slice(None, -1), -1: slice(1, None)}
    for offset in grid_offsets(len(shape), 2 * families):
        yield pixels[tuple(part[s] for s in offset)], pixels[tuple(part[-s] for s in offset)]
