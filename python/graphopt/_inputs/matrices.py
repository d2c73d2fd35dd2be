"""Square matrices, and other arrays, whose axes may be labelled."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from graphopt._base.checks import Names, as_real
from graphopt._inputs.frames import Frame, as_frame
from graphopt._inputs.labels import listed, order_of
from graphopt._inputs.series import axis_labels, comes_from


def labelled_block(frame: Frame, argument: str) -> tuple[NDArray[Any], Names, Names]:
    """The numbers, and the labels of rows and columns. A first column of text labels the rows."""
    if frame.block is not None:
        return as_real(frame.block, argument), frame.row_labels, frame.names
    if len(frame.series) > 1 and frame.column(0).kind != "number":
        frame = frame.with_first_column_as_labels()
    columns = [frame.column(k) for k in range(len(frame.series))]
    names = frame.names or ()
    if bad := [name for name, c in zip(names, columns, strict=True) if c.kind != "number"]:
        raise TypeError(f"{argument} must hold real numbers, but the columns {listed(bad)} do not")
    block = np.array([column.values for column in columns]).T if columns else np.empty((0, 0))
    return as_real(block, argument), frame.row_labels, frame.names


@dataclass(frozen=True)
class Square:
    """A matrix whose rows are in the order of its columns. Its reader checks the shape."""

    values: Any  # as it was given, if it has no labels
    names: Names = None

    @classmethod
    def of(cls, value: Any, argument: str) -> Square:
        if isinstance(value, cls):
            return value
        if (frame := as_frame(value, argument)) is None:
            return cls(value)
        block, rows, names = labelled_block(frame, argument)
        if rows and names and len(rows) == len(names):
            order = order_of(rows, names, f"{argument}'s rows", f"{argument}'s columns")
            block = block if order is None else block[order]
        return cls(block, names)

    def aligned(self, names: Names, argument: str, other: str) -> Any:
        """The values in the order of these names."""
        order = order_of(self.names, names, argument, other)
        if order is None or self.values.shape != (len(order),) * 2:
            return self.values
        if sparse.issparse(self.values):
            return sparse.csr_array(self.values)[order][:, order]
        return self.values[np.ix_(order, order)]


def aligned_square(value: Any, names: Names, argument: str, other: str) -> Any:
    return Square.of(value, argument).aligned(names, argument, other)


def is_labelled(value: object) -> bool:
    return (comes_from(value, "pandas") and hasattr(value, "axes")) or (
        comes_from(value, "xarray") and hasattr(value, "to_numpy")
    )


def aligned_like(value: Any, model: Any, argument: str, other: str) -> Any:
    """An array in the order of `model`'s axes and labels, if both come with labels.

    `model` may have one axis more, such as an image's channels.
    """
    if not (is_labelled(value) and is_labelled(model)):
        return value
    wanted = axis_labels(model)
    if (
        comes_from(value, "xarray")
        and comes_from(model, "xarray")
        and set(value.dims) <= set(model.dims)
    ):
        value = value.transpose(*(dim for dim in model.dims if dim in value.dims))
        wanted = [wanted[model.dims.index(dim)] for dim in value.dims]
    array = value.to_numpy()
    for axis, (found, labels) in enumerate(zip(axis_labels(value), wanted, strict=False)):
        if (order := order_of(found, labels, argument, other)) is not None:
            array = array.take(order, axis)
    return array


def one_for_each(value: Any, names: Names, size: int, argument: str, other: str) -> Any:
    """From a mapping, or anything indexed by name, a sequence in the order of `names`."""
    if isinstance(value, Mapping):
        wanted = names or tuple(range(size))
        if lacking := [name for name in wanted if name not in value]:
            raise ValueError(
                f"{argument} lacks {listed(lacking)}; it must cover every variable of {other}"
            )
        return [value[name] for name in wanted]
    if not is_labelled(value):
        return value
    labels, items = axis_labels(value)[0], value.to_numpy()
    order = order_of(labels, names, argument, other, extra=True)
    return items if order is None else items[order]
