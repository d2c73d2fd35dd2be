"""Chooses one of the four capacity types, and converts to it without changing any value."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphopt import _core
from graphopt._base.checks import as_choice

CAPACITY_TYPES = tuple(map(np.dtype, ("int32", "int64", "float32", "float64")))


def _is_repeated(array: NDArray[Any]) -> bool:
    return not any(array.strides)


def _fits(array: NDArray[Any], dtype: np.dtype[Any]) -> bool:
    """By type, except that a single number is judged by its value."""
    if array.size == 0:
        return True
    if not _is_repeated(array):
        return bool(np.can_cast(array.dtype, dtype))
    value = array.flat[0]
    with np.errstate(all="ignore"):
        same_kind = value.dtype.kind != "f" or dtype.kind == "f"
        return bool(same_kind and value.astype(dtype).item() == value.item())


def common_type(arrays: Iterable[NDArray[Any]]) -> np.dtype[Any]:
    arrays = list(arrays)
    floats = any(array.dtype.kind == "f" and array.size for array in arrays)
    narrow, wide = CAPACITY_TYPES[2:] if floats else CAPACITY_TYPES[:2]
    return narrow if all(_fits(array, narrow) for array in arrays) else wide


def as_capacities(array: NDArray[Any], dtype: np.dtype[Any], name: str) -> NDArray[Any]:
    """Floats may round to a narrower float. Nothing else may change."""
    with np.errstate(all="ignore"):
        converted = np.require(array, dtype, ["C", "A"])
        if array.dtype.kind == "f" and dtype.kind == "f":
            narrowed = dtype.itemsize < array.itemsize
            exact = not narrowed or np.array_equal(np.isinf(array), np.isinf(converted))
        elif array.dtype == dtype or (array.itemsize < dtype.itemsize and array.dtype.kind != "f"):
            exact = True
        else:
            exact = np.array_equal(converted.astype(array.dtype), array) and np.array_equal(
                converted < 0, array < 0
            )
    if not exact:
        raise ValueError(
            f"{name} holds a value that {dtype} cannot represent; use int64 for large integers, "
            "float64 for fractions or inf, and one kind throughout"
        )
    return converted


def routines_for(dtype: np.dtype[Any]) -> Any:
    return getattr(_core, dtype.name)


def as_flow_solver(solver: str) -> Any:
    solvers = _core.FlowSolver.__members__
    return solvers[as_choice(solver, "solver", tuple(solvers))]
