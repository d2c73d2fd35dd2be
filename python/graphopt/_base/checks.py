"""Converts arguments to the types that the library takes, or says why it cannot."""

from __future__ import annotations

import numbers
from collections.abc import Collection, Hashable
from functools import lru_cache
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from graphopt import _core
from graphopt._base.messages import mention

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int32]
Names: TypeAlias = tuple[Hashable, ...] | None
SparseParts: TypeAlias = tuple[Floats, Ints, Ints]

MOST_ITEMS = 2**31 - 65
_COPIED_AT_ONCE = 2**17  # values; a piece fits in the cache, and Ctrl-C is heard between pieces


def _scalar(value: object) -> object:
    return value.item() if isinstance(value, np.ndarray) and value.ndim == 0 else value


def as_number(value: object, name: str) -> float:
    value = _scalar(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(mention(name) + f" must be a number, but is {value!r}")
    try:
        return float(value)
    except OverflowError:
        raise ValueError(mention(name) + " is too large for a float") from None


def as_integer(value: object, name: str) -> int:
    value = _scalar(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(mention(name) + f" must be an integer, but is {value!r}")
    if abs(int(value)) > MOST_ITEMS:
        raise ValueError(mention(name) + f" must be below 2**31 in size, but is {value}")
    return int(value)


def as_count(value: object, name: str, least: int = 1) -> int:
    if (count := as_integer(value, name)) < least:
        raise ValueError(mention(name) + f" must be at least {least}, but is {count}")
    return count


def as_flag(value: object, name: str) -> bool:
    if not isinstance(value, (bool, np.bool_)):
        raise TypeError(mention(name) + f" must be True or False, but is {value!r}")
    return bool(value)


def as_text(value: object, name: str) -> str:
    if not isinstance(value, str):
        raise ValueError(mention(name) + f" must be a name, but is {value!r}")
    return value.encode(errors="replace").decode()


def as_choice(value: object, name: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        listing = ", ".join(map(repr, choices))
        raise ValueError(mention(name) + f" is {value!r}, but must be one of {listing}")
    return value


def as_member(value: object, name: str, choices: Any) -> Any:
    """The member of this name, in one of the library's enumerations."""
    members = choices.__members__
    return members[as_choice(value, name, members)]


def as_generator(random_state: Any) -> np.random.Generator:
    if isinstance(random_state, np.random.RandomState):
        random_state = random_state.randint(2**31)
    try:
        return np.random.default_rng(random_state)
    except (TypeError, ValueError):
        raise ValueError(
            mention("random_state")
            + f" must be an integer from 0 up, a Generator or None, not {random_state!r}"
        ) from None


def as_real(value: Any, name: str) -> NDArray[Any]:
    """An array of booleans, integers or floats in native byte order, copied only if need be."""
    if sparse.issparse(value):
        value = value.toarray()
    if np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries; fill them first")
    try:
        array = np.asarray(value)
        if array.dtype == object and all(isinstance(x, numbers.Real) for x in array.flat):
            array = array.astype(float)
    except (ValueError, OverflowError) as error:
        raise ValueError(f"{name} is not a regular array of numbers: {error}") from None
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, but its dtype is {array.dtype}")
    return array.astype(array.dtype.newbyteorder("="), copy=False)


def as_floats(value: Any, name: str, order: Literal["C", "F"] = "C") -> Floats:
    given = as_real(value, name)
    if given.dtype == np.float64 and given.flags[order] and given.flags.aligned:
        return given
    _core.require_memory(8.0 * given.size, f"{name}, as {given.shape} floats,", "make it smaller")
    with np.errstate(over="ignore"):  # a long double that overflows is refused as infinite later
        if given.size <= _COPIED_AT_ONCE:
            return np.array(given, np.float64, order=order)
        array, step = (
            np.empty(given.shape, order=order),
            max(_COPIED_AT_ONCE * len(given) // given.size, 64),
        )
        for first in range(0, len(given), step):
            array[first : first + step] = given[first : first + step]
    return array


def as_vector(value: Any, name: str) -> Floats:
    array = as_real(value, name)
    if array.ndim != 1:
        raise ValueError(f"{name} must be a sequence of numbers, but has shape {array.shape}")
    return as_floats(array, name)


def as_matrix(value: Any, name: str) -> Floats:
    """A column-major matrix."""
    array = as_real(value, name)
    if array.ndim != 2:
        raise ValueError(f"{name} must be a matrix, but has shape {array.shape}")
    return as_floats(array, name, "F")


def as_symmetric(value: Any, name: str) -> Floats:
    """As `as_matrix`, but a row-major square is transposed rather than copied."""
    array = as_real(value, name)
    is_square = array.ndim == 2 and array.shape[0] == array.shape[1]
    return as_matrix(array.T if is_square and array.flags.c_contiguous else array, name)


def as_indices(value: Any, name: str) -> Ints:
    """Whole numbers, which may be stored as floats. The library checks their range."""
    array = as_real(value, name)
    if array.dtype.kind == "b" and array.size:
        raise TypeError(f"{name} must hold indices, not booleans; use numpy.flatnonzero on a mask")
    if array.size and array.dtype != np.int32:
        if array.dtype.kind == "f" and not np.array_equal(array, np.rint(array)):
            raise ValueError(f"{name} must hold whole numbers")
        for extreme in (array.min(), array.max()):
            if abs(extreme.item()) > MOST_ITEMS:
                raise ValueError(f"{name} holds {extreme}, which is out of range for an index")
    return np.require(array, np.int32, ["C", "A"])


def spread(array: NDArray[Any], shape: tuple[int, ...], name: str) -> NDArray[Any]:
    """An array of this shape. Only a scalar is repeated: wider broadcasting would hide mistakes."""
    if array.ndim == 0:
        return np.broadcast_to(array, shape)
    if array.shape != shape:
        raise ValueError(f"{name} must be a number or have shape {shape}, but has {array.shape}")
    return array


def name_strings(names: Names) -> list[str]:
    return [str(name).encode(errors="replace").decode() for name in names or ()]


def to_parts(matrix: Any, name: str, tidy: bool = True) -> SparseParts:
    """The compressed rows of a square matrix, sorted and without repeats.

    Without `tidy`, rows that hold nothing negative may come in any order, and with repeats.
    """
    if not sparse.issparse(matrix):
        matrix = as_matrix(matrix, name)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"{name} must be a square matrix, but has shape {matrix.shape}")
    if matrix.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, but its dtype is {matrix.dtype}")
    if matrix.shape[0] > MOST_ITEMS:
        raise ValueError(f"{name} has too many rows; at most {MOST_ITEMS} are supported")
    # Converted first, so that repeats cannot wrap. The caller's arrays are shared, never changed.
    rows = sparse.csr_array(matrix if matrix.dtype == np.float64 else matrix.astype(np.float64))
    rows.check_format(full_check=True)
    if (tidy or not rows.data.min(initial=0) >= 0) and not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
    if rows.nnz > MOST_ITEMS:
        raise ValueError(f"{name} has too many entries; at most {MOST_ITEMS} are supported")
    return (
        np.require(rows.data, np.float64, ["C", "A"]),
        np.require(rows.indices, np.int32, ["C", "A"]),
        np.require(rows.indptr, np.int32, ["C", "A"]),
    )


@lru_cache(maxsize=16)
def _empty_state(size: int) -> dict[str, Any]:
    return {**vars(sparse.csr_array((size, size))), "indptr": None}


def from_parts(parts: SparseParts) -> sparse.csr_array:
    """The parts are trusted, since SciPy's checks take longer than a small solve."""
    matrix = sparse.csr_array.__new__(sparse.csr_array)
    vars(matrix).update(_empty_state(len(parts[2]) - 1))
    matrix.data, matrix.indices, matrix.indptr = parts
    return matrix


def symmetric_matrix(size: int, rows: Any, columns: Any, values: Any) -> sparse.csr_array:
    """The matrix with these off-diagonal entries and their mirror images, stored even if zero."""
    ends = (np.concatenate([rows, columns]), np.concatenate([columns, rows]))
    ends = (ends[0].astype(np.int32), ends[1].astype(np.int32))  # before 1.15, csgraph needs that
    return sparse.csr_array((np.concatenate([values, values]), ends), shape=(size, size))
