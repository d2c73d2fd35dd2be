"""Chooses one of the four capacity types, and converts to it without changing any value."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphopt import _core
from graphopt._base.checks import MOST_ITEMS, as_choice

CAPACITY_TYPES = tuple(map(np.dtype, ("int32", "int64", "float32", "float64")))
_SOLVERS = _core.FlowSolver.__members__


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


def as_capacity_families(
    arrays: list[NDArray[Any]], dtype: np.dtype[Any], name: str
) -> list[NDArray[Any]]:
    """Arrays that repeat one number share their memory, since a grid may have many."""
    longest: dict[bytes, NDArray[Any]] = {}
    converted = {}
    for k in sorted(range(len(arrays)), key=lambda k: -arrays[k].size):
        array = arrays[k]
        if array.size == 0 or not _is_repeated(array):
            converted[k] = as_capacities(array, dtype, name)
            continue
        key = array.dtype.char.encode() + array.flat[0].tobytes()
        if key not in longest:
            number = as_capacities(np.array(array.flat[0]), dtype, name)
            longest[key] = np.full(array.size, number)
        converted[k] = longest[key][: array.size].reshape(array.shape)
    return [converted[k] for k in range(len(arrays))]


def routines_for(dtype: np.dtype[Any]) -> Any:
    return getattr(_core, dtype.name)


def as_flow_solver(solver: str) -> Any:
    return _SOLVERS[as_choice(solver, "solver", tuple(_SOLVERS))]


def has_plain_options(return_flows: Any, solver: Any, n_threads: Any, progress: Any) -> bool:
    """Whether a small cut may go to the library in one step, which then checks it."""
    return (
        return_flows is False
        and progress is None
        and type(solver) is str
        and solver == "auto"
        and (n_threads is None or (type(n_threads) is int and 0 < n_threads <= MOST_ITEMS))
    )
