"""A table that has been read, and the options that say how to read one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from graphopt._base.checks import as_choice, as_count, as_flag
from graphopt._base.errors import optional_import
from graphopt._base.messages import mention
from graphopt._inputs.frames import Frame
from graphopt._inputs.labels import listed
from graphopt._inputs.series import Series

Values: TypeAlias = NDArray[Any] | Series  # a Series holds ordered categories


def as_texts(given: Any, argument: str) -> tuple[str, ...]:
    """From one name or number, or several, or None."""
    if isinstance(given, (str, int, float)):
        return (str(given),)
    if given is not None and (isinstance(given, bytes) or not np.iterable(given)):
        raise TypeError(f"{argument} must be a text or a sequence of them, but is {given!r}")
    return tuple(map(str, () if given is None else given))


@dataclass(kw_only=True)
class TableOptions:
    """As `read_table` describes them."""

    transpose: bool = False
    columns: Any = None
    exclude: Any = None
    index: Any = None
    keep: Any = None
    header: int | None = None
    skip: Any = None
    missing_values: Any = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    layer: str | None = None
    max_bytes: int | None = None

    def __post_init__(self) -> None:
        self.transpose = as_flag(self.transpose, "transpose")
        for name in ("columns", "exclude", "keep", "missing_values"):
            setattr(self, name, as_texts(getattr(self, name), name))
        if self.index is not None and not isinstance(self.index, bool):
            self.index = as_texts(self.index, "index")
        if isinstance(self.header, bool):  # as R takes it
            self.header = int(self.header)
        if self.header is not None:
            self.header = as_count(self.header, "header", 0)
        lines = self.skip if np.iterable(self.skip) else [] if self.skip is None else [self.skip]
        self.skip = {as_count(line, "each line in skip") for line in lines}
        if self.decimal is not None:
            as_choice(self.decimal, "decimal", (".", ","))
        if self.delimiter is not None and (
            not isinstance(self.delimiter, str)
            or len(self.delimiter) != 1
            or self.delimiter in '"\r\n\0'
        ):
            raise ValueError(f"delimiter must be one character, but is {self.delimiter!r}")


def check_present(wanted: Sequence[str], names: Sequence[str], argument: str) -> None:
    known = set(names)
    if lacking := [name for name in wanted if name not in known]:
        raise ValueError(
            mention(argument)
            + f" names {listed(lacking, 5)}, but the columns are {listed(names, 10)}"
        )


@dataclass
class Column:
    name: str
    values: Values
    cells: str | None = None  # as they were written, if it may hold the rows' labels
    fault: str | None = None  # why it cannot be a variable, though it seems meant for one

    @property
    def is_numeric(self) -> bool:
        return isinstance(self.values, np.ndarray) and self.values.dtype.kind in "biuf"

    @property
    def items(self) -> list[Any]:
        return list(self.values.items if isinstance(self.values, Series) else self.values.tolist())


@dataclass
class Sheet:
    columns: list[Column]
    labels: list[Column] = field(default_factory=list)  # of the rows
    notes: list[str] = field(default_factory=list)  # what was understood

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def as_frame(self) -> Frame:
        """For the library, which needs no pandas."""
        levels = [column.items for column in self.labels]
        return Frame(
            tuple(self.names),
            tuple(levels[0] if len(levels) == 1 else zip(*levels, strict=True)) or None,
            series=tuple(column.values for column in self.columns),
            axis_names=(self.labels[0].name or None if len(levels) == 1 else None, None),
        )

    def as_pandas(self) -> Any:
        pandas = optional_import("pandas", "frames")
        frame = pandas.DataFrame(
            {
                k: pandas.Categorical(values.items, values.categories, ordered=True)
                if isinstance(values := column.values, Series)
                else values
                for k, column in enumerate(self.columns)
            }
        )
        frame.columns = self.names
        if self.labels:
            index = pandas.MultiIndex.from_arrays(
                [column.items for column in self.labels],
                names=[column.name or None for column in self.labels],
            )
            frame.index = index if index.nlevels > 1 else index.get_level_values(0)
        return frame
