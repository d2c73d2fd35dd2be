"""The layout of a grid's edges."""

from __future__ import annotations

import math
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

    Raises
    ------
    ValueError
        If `neighbors` does not suit `ndim`.

    See Also
    --------
    grid_cut : Takes an array for each offset.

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


def _is_one_number(values: Any) -> bool:
    return not isinstance(values, (list, tuple)) and np.ndim(values) == 0


def _as_offsets(offsets: Any, ndim: int) -> list[Shape]:
    steps = as_real(offsets, "offsets")
    if steps.ndim != 2 or steps.shape[1] != ndim:
        raise ValueError(
            f"offsets must list steps of {ndim} numbers each, as grid_offsets({ndim}) does, but "
            f"has shape {steps.shape}"
        )
    if not np.all((steps == np.rint(steps)) & (np.abs(steps.astype(float)) < 2**30)):
        raise ValueError("offsets must hold whole numbers of pixels")
    for k in np.flatnonzero(~steps.any(axis=1))[:1]:
        raise ValueError(f"offsets[{k}] is zero, which joins each pixel to itself")
    return list(map(tuple, steps.astype(int).tolist()))


def offsets_for(
    values: Any, ndim: int, name: str, neighbors: int | None, offsets: Any
) -> list[Shape]:
    """The neighbourhood that was named, or else the one that has an array in `values` for each."""
    if offsets is not None:
        if neighbors is not None:
            raise ValueError("give neighbors or offsets, not both")
        return _as_offsets(offsets, ndim)
    if _is_one_number(values):
        return grid_offsets(ndim, neighbors)
    counts = {ndim, (3**ndim - 1) // 2} if neighbors is None else {neighbors // 2}
    if len(values) not in counts:
        raise ValueError(
            f"{name} must hold {' or '.join(map(str, sorted(counts)))} arrays, one for each offset "
            f"of graphopt.grid_offsets({ndim}, neighbors), but holds {len(values)}; for any other "
            "neighbourhood, give offsets"
        )
    return grid_offsets(ndim, neighbors or 2 * len(values))


def spread_over(array: NDArray[Any], lead: Shape, shape: Shape, name: str) -> NDArray[Any]:
    """An array for each grid of a batch, whose axes are `lead`. One grid's serves for them all."""
    if lead and array.shape == shape:
        return np.broadcast_to(array, lead + shape)
    return spread(array, lead + shape, name)


def as_families(
    values: Any, shape: Shape, name: str, offsets: list[Shape], lead: Shape = ()
) -> list[NDArray[Any]]:
    """One array for each offset, from a sequence of arrays or numbers, or from one number."""
    if _is_one_number(values):
        values = [values] * len(offsets)
    if len(values) != len(offsets):
        raise ValueError(
            f"{name} must hold {len(offsets)} arrays, one for each offset, but holds {len(values)}"
        )
    n_edges = sum(math.prod(family_shape(shape, offset)) for offset in offsets)
    # The least that any search needs: a capacity, and its residuals both ways.
    _core.require_memory(
        12.0 * n_edges * math.prod(lead), f"a grid of {n_edges} edges", "use fewer offsets"
    )
    return [
        spread_over(
            as_real(family, f"{name}[{k}]"), lead, family_shape(shape, offset), f"{name}[{k}]"
        )
        for k, (family, offset) in enumerate(zip(values, offsets, strict=True))
    ]


def grid_pairs(shape: Shape, offsets: list[Shape]) -> Ints:
    """The ends of a grid's edges, one offset after another."""
    return _core.grid_pairs(shape, offsets).reshape(-1, 2)
